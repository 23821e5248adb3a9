//! Following properties from one thing to the next: `Reach` and `Path_To`.

use super::asked::{Asked, Of, Origin};
use super::key::{Key, Keys};
use super::mentions;
use super::ordering::{self, Comparable};
use super::pipeline::push;
use super::source::is_gone;
use crate::catalog::{self, Entry};
use crate::compile::StepKind;
use crate::heap::Value;
use crate::number::Number;
use crate::stalls::Stall;
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, chain, operand, property};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What tells one stop on a walk from another: a Record by identity, and a plain value by what it is.
fn identity(machine: &mut Machine, value: &Value) -> Outcome<Comparable> {
    match value.pointer() {
        Some(pointer) => Ok(Comparable::InMemory(pointer)),
        None => ordering::for_sameness(machine, value),
    }
}

/// Where these values lead: a List to each of its items, and Null or a deleted Instance nowhere.
fn stops(machine: &mut Machine, mut pending: Vec<Value>) -> Outcome<Vec<Value>> {
    let (mut found, mut opened) = (Vec::new(), FxHashMap::default());
    pending.reverse();
    while let Some(next) = pending.pop() {
        machine.clock.tick()?;
        match catalog::resolve_concept(&mut machine.heap, next)? {
            Value::List(list) => {
                if opened.insert(std::rc::Rc::as_ptr(&list), list.clone()).is_none() {
                    pending.extend(machine.heap.items(&list)?.iter().rev().cloned());
                }
            }
            stop if stop.is_null() || is_gone(machine, &stop)? => {}
            stop => push(&mut found, stop)?,
        }
    }
    Ok(found)
}

fn check(machine: &mut Machine, asked: &Asked) -> Outcome<()> {
    asked.check(machine, &Origin::Items(Default::default())).map(drop)
}

pub fn reach(machine: &mut Machine, start: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some(verb) = cursor.at.checked_sub(1).and_then(|at| cursor.steps.get(at)?.word()) else {
        return Ok(Value::Unset);
    };
    let asked = Asked::default();
    let key = Keys { asked: &asked, of: Of::Others, verb }.take(machine, cursor)?;
    let mut found = stops(machine, vec![start.clone()])?;
    let starts = found.len();
    let mut seen = found.iter().map(|it| identity(machine, it)).collect::<Outcome<FxHashSet<_>>>()?;
    let mut visited = 0;
    while let Some(from) = found.get(visited).cloned() {
        visited += 1;
        let onward = key.on(machine, &from)?;
        for stop in stops(machine, vec![onward])? {
            if seen.insert(identity(machine, &stop)?) {
                push(&mut found, stop)?;
            }
        }
    }
    check(machine, &asked)?;
    Ok(machine.heap.new_list(found.split_off(starts)))
}

/// What a search may follow, and what each step costs.
#[derive(Default)]
struct Route {
    via: Option<Key>,
    weight: Option<Key>,
}

struct Visit {
    value: Value,
    from: Option<usize>,
    /// A Record that only leads on, and is left out of the path.
    is_link: bool,
}

pub fn path_to(machine: &mut Machine, start: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some(verb) = cursor.at.checked_sub(1).and_then(|at| cursor.steps.get(at)?.word()) else {
        return Ok(Value::Unset);
    };
    let (asked, mut route) = (Asked::default(), Route::default());
    let keys = Keys { asked: &asked, of: Of::Others, verb };
    let goal = match cursor.peek().map(|step| &step.kind) {
        Some(StepKind::Group(arguments))
            if let [goal, options @ ..] = &**arguments
                && !options.is_empty() =>
        {
            cursor.at += 1;
            for option in options {
                let slot = match option.name.map(|name| name.as_str()).filter(|_| goal.name.is_none()) {
                    Some("Via") => &mut route.via,
                    Some("Weight") => &mut route.weight,
                    _ => {
                        return Err(Stall::permanent("Path_To takes a goal, and then only Via and Weight")
                            .suggest("Write Path_To.(Goal, Via = Roads, Weight = Km)")
                            .into());
                    }
                };
                *slot = Some(keys.of_steps(machine, &option.value.steps)?);
            }
            chain::value(machine, &goal.value)?
        }
        _ => operand::argument(machine, cursor)?,
    };
    let goal = catalog::resolve_concept(&mut machine.heap, goal)?;
    let path = route.search(machine, start, &goal)?;
    check(machine, &asked)?;
    Ok(path.map_or(Value::Null, |path| machine.heap.new_list(path)))
}

impl Route {
    /// Dijkstra's search, by weight and then by steps. Among equals, the way found first wins.
    fn search(&self, machine: &mut Machine, start: &Value, goal: &Value) -> Outcome<Option<Vec<Value>>> {
        let goal_identity = identity(machine, goal)?;
        let mut visits = vec![Visit { value: start.clone(), from: None, is_link: false }];
        let mut frontier = BinaryHeap::from([Reverse((Number::from(0), 0_usize, 0_usize))]);
        let mut settled = FxHashSet::default();
        while let Some(Reverse((cost, steps, at))) = frontier.pop() {
            let here = visits[at].value.clone();
            let known_as = identity(machine, &here)?;
            if known_as == goal_identity {
                return Ok(Some(way_back(&visits, at)));
            }
            if !settled.insert(known_as) {
                continue;
            }
            let onward = self.onward(machine, &here, visits[at].is_link)?;
            for stop in stops(machine, onward)? {
                let known_as = identity(machine, &stop)?;
                let is_goal = known_as == goal_identity;
                let leads_on = matches!(stop, Value::Object(_) | Value::Structure(_))
                    || matches!(self.via, Some(Key::Block(_)));
                if !(is_goal || leads_on) || settled.contains(&known_as) {
                    continue;
                }
                let is_link = !is_goal && self.is_link(machine, &stop)?;
                let cost = cost.add(&self.weight_of(machine, &stop)?)?;
                frontier.push(Reverse((cost, steps + usize::from(!is_link), visits.len())));
                push(&mut visits, Visit { value: stop, from: Some(at), is_link })?;
                if is_goal && self.weight.is_none() {
                    return Ok(Some(way_back(&visits, visits.len() - 1)));
                }
            }
        }
        Ok(None)
    }

    /// A Record is a link unless `Via` leads on from it.
    fn is_link(&self, machine: &mut Machine, stop: &Value) -> Outcome<bool> {
        if !matches!(stop, Value::Object(object) if object.is_record) {
            return Ok(false);
        }
        let onward = self.via.as_ref().map(|via| via.on(machine, stop)).transpose()?;
        Ok(stops(machine, Vec::from_iter(onward))?.is_empty())
    }

    fn onward(&self, machine: &mut Machine, from: &Value, is_link: bool) -> Outcome<Vec<Value>> {
        match (&self.via, from) {
            (Some(via), _) if !is_link => Ok(vec![via.on(machine, from)?]),
            (_, Value::Structure(structure)) => mentions::named_by(&mut machine.heap, structure),
            (_, Value::List(_)) => Ok(vec![from.clone()]),
            _ => {
                let held = |(_, entry)| if let Entry::Value(value) = entry { Some(value) } else { None };
                Ok(property::all(&mut machine.heap, from)?.into_iter().filter_map(held).collect())
            }
        }
    }

    fn weight_of(&self, machine: &mut Machine, stop: &Value) -> Outcome<Number> {
        let Some(key) = &self.weight else { return Ok(0.into()) };
        let weight = key.on(machine, stop)?;
        match values::acting_as(&mut machine.heap, &weight)? {
            Value::Null => Ok(0.into()),
            value if let Some(number) = value.as_number().filter(|it| !it.is_negative()) => Ok(number),
            value => {
                let (name, given) =
                    (values::brief(&mut machine.heap, stop)?, values::brief(&mut machine.heap, &value)?);
                Err(Stall::new(format!("The Weight of {name} is {given}"))
                    .suggest("Make each Weight a Number that is not negative")
                    .into())
            }
        }
    }
}

fn way_back(visits: &[Visit], end: usize) -> Vec<Value> {
    let way = std::iter::successors(visits.get(end), |visit| visits.get(visit.from?));
    let mut path: Vec<Value> = way.filter(|visit| !visit.is_link).map(|visit| visit.value.clone()).collect();
    path.reverse();
    path
}
