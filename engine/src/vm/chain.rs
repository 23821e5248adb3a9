//! Runs a chain from left to right.

use super::{Cursor, Exit, Machine, Outcome, Usage, call, control, operand, resolve};
use crate::compile::{Arithmetic, Chain, Step, StepKind};
use crate::heap::Value;
use crate::stalls::{Site, Stall};
use crate::symbol::Symbol;
use crate::values;

/// The chain's value. Only with [`Usage::PASSABLE`] can it be `Unset`.
pub fn evaluate(machine: &mut Machine, chain: &Chain, usage: Usage) -> Outcome<Value> {
    let mut cursor = Cursor::new(chain, usage);
    let mut value = operand::term(machine, &mut cursor)?;
    let mut last_subject = Value::Unset;
    while let Some(step) = cursor.advance() {
        let at = cursor.at - 1;
        let result = match (&step.kind, &value) {
            (StepKind::Word(word), &Value::Whole(left))
                if let Some(verb) = word.arithmetic
                    && word.binding.no_relation_at.get() == machine.heap.schema_epoch() =>
            {
                match operand::argument(machine, &mut cursor) {
                    Ok(Value::Whole(right)) if let Some(answer) = arithmetic(verb, left, right) => Ok(answer),
                    Ok(argument) => resolve::built_in_with(machine, &value, word, argument, &cursor),
                    exit => exit,
                }
            }
            (StepKind::Word(word), _) => resolve::step(machine, &value, word, &mut cursor),
            (StepKind::Then(then), _) => {
                let is_taken = values::is_truthy(&mut machine.heap, &value)?;
                let Some(arm) = (if is_taken { Some(&then.taken) } else { then.otherwise.as_ref() }) else {
                    last_subject = value;
                    value = if usage.has(Usage::PASSABLE) { Value::Unset } else { Value::Null };
                    break;
                };
                cursor = Cursor::new(arm, usage);
                value = operand::term(machine, &mut cursor)?;
                last_subject = Value::Unset;
                continue;
            }
            _ => other_step(machine, &value, step, &mut cursor),
        };
        let next = match result {
            Ok(next) => next,
            Err(exit) => interrupted(machine, &cursor, at, exit, &value)?,
        };
        let subject = std::mem::replace(&mut value, next);
        if usage.has(Usage::REMEMBERED) {
            last_subject = subject;
        }
    }
    if usage.has(Usage::REMEMBERED) {
        machine.context.it = if last_subject.is_set() { last_subject } else { value.clone() };
    }
    Ok(value)
}

#[inline]
pub fn value(machine: &mut Machine, chain: &Chain) -> Outcome<Value> {
    evaluate(machine, chain, Usage::VALUE)
}

/// Absent where the answer is not a small whole Number or a Boolean.
#[inline]
fn arithmetic(verb: Arithmetic, left: i64, right: i64) -> Option<Value> {
    Some(match verb {
        Arithmetic::Add => Value::Whole(left.checked_add(right)?),
        Arithmetic::Sub => Value::Whole(left.checked_sub(right)?),
        Arithmetic::Mul => Value::Whole(left.checked_mul(right)?),
        Arithmetic::Mod => Value::Whole((right > 0).then(|| left.rem_euclid(right))?),
        Arithmetic::Eq => Value::Boolean(left == right),
        Arithmetic::Gt => Value::Boolean(left > right),
        Arithmetic::Lt => Value::Boolean(left < right),
        Arithmetic::Gte => Value::Boolean(left >= right),
        Arithmetic::Lte => Value::Boolean(left <= right),
    })
}

/// A step that is not a Label: an index, or something that gives an index or a name.
fn other_step(machine: &mut Machine, subject: &Value, step: &Step, cursor: &mut Cursor) -> Outcome<Value> {
    match (&step.kind, subject) {
        (StepKind::Digits(_, indexes), _) if !indexes.is_empty() => index_all(machine, subject, indexes),
        // What came before was a property called Cycle or Times.
        (StepKind::Operation(_), _) => Ok(subject.clone()),
        (_, Value::Logic(logic)) => {
            cursor.at -= 1;
            call::unnamed(machine, logic, cursor)
        }
        _ => {
            cursor.at -= 1;
            let accessor = operand::single(machine, cursor)?;
            match &accessor {
                Value::Whole(_) | Value::Number(_) => item_at(machine, subject, &accessor),
                Value::Text(name) => resolve::by_name(machine, subject, Symbol::new(name), cursor),
                Value::Logic(logic) => call::with_item(machine, logic, subject, 0),
                _ => {
                    let (left, right) = (
                        values::brief(&mut machine.heap, subject)?,
                        values::brief(&mut machine.heap, &accessor)?,
                    );
                    Err(Stall::new(format!("No verb joins {left} to {right}"))
                        .suggest("Put a verb between them, as in A.Add.B")
                        .into())
                }
            }
        }
    }
}

pub fn index_all(machine: &mut Machine, subject: &Value, indexes: &[usize]) -> Outcome<Value> {
    indexes.iter().try_fold(subject.clone(), |list, &index| item_at(machine, &list, &Value::count(index)))
}

pub fn item_at(machine: &mut Machine, subject: &Value, index: &Value) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let Value::List(list) = values::acting_as(heap, subject)? else {
        let (what, index) = (values::brief(heap, subject)?, values::brief(heap, index)?);
        return Err(Stall::new(format!("{what} is no List, so it has no item {index}"))
            .suggest("Index a List, or use At for a character of a Text")
            .into());
    };
    let position = index.as_whole().and_then(|whole| usize::try_from(whole).ok());
    match position.map(|position| heap.item(&list, position)).transpose()?.flatten() {
        Some(item) => crate::catalog::resolve_concept(heap, item),
        None => Err(Stall::out_of_range(&values::brief(heap, index)?, heap.length(&list)?).into()),
    }
}

/// Gives a new stall or halt its place and Mode, and offers a stall to the handlers, which may resume with a value.
#[cold]
pub fn interrupted(
    machine: &mut Machine,
    cursor: &Cursor,
    at: usize,
    mut exit: Exit,
    subject: &Value,
) -> Outcome<Value> {
    let site = || {
        let span_of = |index: usize| cursor.steps.get(index).map(|step| step.span).unwrap_or_default();
        Site {
            source: cursor.source.clone(),
            expression: span_of(0).to(span_of(cursor.at.max(at + 1) - 1)),
            step: span_of(at),
        }
    };
    if let Some(halt) = exit.halt_mut().filter(|halt| halt.place.is_none()) {
        halt.place = Some(site().place());
        halt.expression = site().text().to_owned();
        halt.call_stack = machine.stack.call_names().iter().map(Symbol::to_string).collect();
    }
    let Some(stall) = exit.stall_mut().filter(|stall| stall.site.is_none()) else { return Err(exit) };
    stall.site = Some(site());
    if subject.is_set() {
        match crate::catalog::mode_of(&mut machine.heap, subject) {
            Ok(found) => (stall.mode, stall.mode_from) = found,
            Err(other) => drop(other.into_stall()?),
        }
    }
    control::offer(machine, exit)
}
