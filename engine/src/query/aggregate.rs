//! `Sum`, `Min`, `Max`, `Mean`, `Median` and `Std_Dev`, fed one value at a time. All pass over Null.

use super::key::Key;
use super::ordering::{self, Comparable};
use super::source::Source;
use super::summary::Summary;
use crate::heap::Value;
use crate::number::Number;
use crate::records::Datum;
use crate::stalls::Stall;
use crate::values;
use crate::vm::{Machine, Outcome};
use std::cmp::Ordering;

pub struct Aggregate {
    verb: &'static str,
    count: i64,
    state: State,
}

enum State {
    Sum(Number),
    Mean(Number),
    /// The best so far, which a later value replaces if it stands to it in this order.
    Extreme(Ordering, Option<(Comparable, Value)>),
    Median(Vec<Number>),
    /// Welford's running figures, over the exact distances from the first value.
    Spread {
        first: Option<Number>,
        mean: f64,
        squares: f64,
    },
}

impl Aggregate {
    pub fn named(verb: &'static str) -> Option<Aggregate> {
        let state = match verb {
            "Sum" => State::Sum(0.into()),
            "Mean" => State::Mean(0.into()),
            "Min" => State::Extreme(Ordering::Less, None),
            "Max" => State::Extreme(Ordering::Greater, None),
            "Median" => State::Median(Vec::new()),
            "Std_Dev" => State::Spread { first: None, mean: 0.0, squares: 0.0 },
            _ => return None,
        };
        Some(Aggregate { verb, count: 0, state })
    }

    #[inline]
    pub fn add_item(&mut self, machine: &mut Machine, key: &Key, source: &mut Source) -> Outcome<()> {
        match key.plain(source) {
            Some(Datum::Number(number)) => self.add_number(number),
            _ => {
                let value = key.read(machine, source)?;
                self.add_value(machine, value)
            }
        }
    }

    /// Adds the whole Numbers that these values begin with, as far as plain addition will do, and says how many.
    pub fn add_wholes(&mut self, values: &[Value]) -> usize {
        let (State::Sum(Number::Whole(total)) | State::Mean(Number::Whole(total))) = &mut self.state else {
            return 0;
        };
        let (mut sum, mut count) = (*total, 0);
        while let Some(Value::Whole(whole)) = values.get(count)
            && let Some(next) = sum.checked_add(*whole)
        {
            (sum, count) = (next, count + 1);
        }
        *total = sum;
        self.count += count as i64;
        count
    }

    pub fn add_value(&mut self, machine: &mut Machine, value: Value) -> Outcome<()> {
        if let Some(number) = value.as_number() {
            return self.add_number(&number);
        }
        if value.is_null() {
            return Ok(());
        }
        if matches!(self.state, State::Extreme(..)) {
            self.contend(ordering::for_order(machine, &value)?, || value);
            return Ok(());
        }
        if let Some(number) = values::acting_as(&mut machine.heap, &value)?.as_number() {
            return self.add_number(&number);
        }
        let (verb, given) = (self.verb, values::described(&mut machine.heap, &value)?);
        let suggestion = match value {
            Value::Object(_) => format!("Name the property to use, as in {verb}.Age"),
            _ if crate::stalls::conversion("Number", &value).is_some() => {
                "Convert it with To.Number, or leave it out with Where".to_owned()
            }
            _ => "Leave it out with Where".to_owned(),
        };
        Err(Stall::new(format!("{verb} needs Numbers, not {given}")).suggest(suggestion).into())
    }

    fn contend(&mut self, key: Comparable, value: impl FnOnce() -> Value) {
        if let State::Extreme(better, best) = &mut self.state
            && best.as_ref().is_none_or(|(best, _)| key.cmp(best) == *better)
        {
            *best = Some((key, value()));
        }
    }

    #[inline]
    fn add_number(&mut self, number: &Number) -> Outcome<()> {
        self.count += 1;
        match &mut self.state {
            State::Sum(total) | State::Mean(total) => *total = total.add(number)?,
            State::Extreme(..) => self.contend(Comparable::Number(number.clone()), || number.clone().into()),
            State::Median(numbers) => numbers.push(number.clone()),
            State::Spread { first, mean, squares } => {
                let distance = number.sub(first.get_or_insert_with(|| number.clone()))?.to_float();
                let step = distance - *mean;
                *mean += step / self.count as f64;
                *squares += step * (distance - *mean);
            }
        }
        Ok(())
    }

    pub fn takes_summary(&self) -> bool {
        matches!(self.state, State::Sum(_) | State::Mean(_) | State::Extreme(..))
    }

    pub fn is_extreme(&self) -> bool {
        matches!(self.state, State::Extreme(..))
    }

    /// Takes the place of adding each item.
    pub fn add_summary(&mut self, summary: Summary) -> Outcome<()> {
        for number in summary.total.iter().chain(summary.extremes.iter().flatten()) {
            self.add_number(number)?;
        }
        self.count = summary.numbers;
        Ok(())
    }

    pub fn finish(self) -> Outcome<Value> {
        Ok(match self.state {
            State::Sum(total) => total.into(),
            State::Extreme(_, best) => best.map_or(Value::Null, |(_, value)| value),
            State::Mean(total) if self.count > 0 => total.div(&self.count.into())?.into(),
            State::Median(mut numbers) if !numbers.is_empty() => {
                let count = numbers.len();
                let (below, middle, _) = numbers.select_nth_unstable(count / 2);
                match below.iter().max().filter(|_| count % 2 == 0) {
                    Some(lower) => lower.add(middle)?.div(&2.into())?.into(),
                    None => middle.clone().into(),
                }
            }
            State::Spread { squares, .. } if self.count > 1 => {
                // An infinite distance leaves no figure at all, which is an overflow too.
                let squares = if squares.is_nan() { f64::INFINITY } else { squares };
                Number::from_float((squares / (self.count - 1) as f64).sqrt())?.into()
            }
            State::Mean(_) | State::Median(_) | State::Spread { .. } => Value::Null,
        })
    }
}
