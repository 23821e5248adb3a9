//! Runs a chain from left to right.

use super::{Cursor, Exit, Machine, Outcome, Usage, call, control, operand, resolve, shortcut};
use crate::compile::{Chain, Step, StepKind};
use crate::heap::{Scalar, Value};
use crate::stalls::{Site, Stall};
use crate::symbol::Symbol;
use crate::values;

/// The chain's value. Only with [`Usage::PASSABLE`] can it be `Unset`.
#[inline(always)]
pub fn evaluate(machine: &mut Machine, chain: &Chain, usage: Usage) -> Outcome<Value> {
    match shortcut::take(machine, chain, usage) {
        Scalar::Miss => walk(machine, chain, usage),
        scalar => Ok(scalar.to_value()),
    }
}

#[inline(always)]
pub fn value(machine: &mut Machine, chain: &Chain) -> Outcome<Value> {
    evaluate(machine, chain, Usage::VALUE)
}

/// As [`evaluate`], once the chain's shortcut has been tried. The arms of a `Then` are run by turning
/// round this loop, so a ladder of `Else`s takes no stack.
pub fn walk(machine: &mut Machine, mut chain: &Chain, usage: Usage) -> Outcome<Value> {
    loop {
        let Some(Step { kind: StepKind::Then(then), .. }) = chain.steps.last() else {
            return steps(machine, &mut Cursor::new(chain, usage));
        };
        let is_taken = match shortcut::condition(machine, chain, usage) {
            Some(is_taken) => is_taken,
            None => {
                let mut cursor = Cursor::new(chain, usage);
                let condition = steps(machine, &mut cursor)?;
                // A loop may have taken the Then as part of its operation.
                if cursor.is_done() {
                    return Ok(condition);
                }
                values::is_truthy(&mut machine.heap, &condition)?
            }
        };
        chain = match (is_taken, &then.otherwise) {
            (true, _) => &then.taken,
            (false, Some(otherwise)) => otherwise,
            (false, None) => return Ok(if usage.has(Usage::PASSABLE) { Value::Unset } else { Value::Null }),
        };
        match shortcut::take(machine, chain, usage) {
            Scalar::Miss => {}
            scalar => return Ok(scalar.to_value()),
        }
    }
}

/// Takes the steps up to the end, or up to a `Then`.
#[inline]
fn steps(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Value> {
    let mut value = operand::term(machine, cursor)?;
    let mut last_subject = None;
    let is_remembered = cursor.usage.has(Usage::REMEMBERED);
    while let Some(step) = cursor.peek() {
        let at = cursor.at;
        cursor.at += 1;
        // It can no longer become `It`, and this step can use its memory.
        last_subject.take().into_iter().for_each(Value::discard);
        let result = match &step.kind {
            StepKind::Word(word) => match (word.arithmetic, &value) {
                (Some(verb), &Value::Whole(left))
                    if word.binding.keeps_numbers_at.get() == machine.heap.schema_epoch() =>
                {
                    match operand::argument(machine, cursor) {
                        Ok(Value::Whole(right))
                            if let answer @ (Scalar::Whole(_) | Scalar::Truth(_)) =
                                shortcut::arithmetic(verb, left, right) =>
                        {
                            Ok(answer.to_value())
                        }
                        Ok(argument) => resolve::built_in_with(machine, &value, word, argument, cursor),
                        exit => exit,
                    }
                }
                (_, Value::Text(_)) => resolve::step_on_text(machine, &value, word, cursor),
                _ => resolve::step(machine, &value, word, cursor),
            },
            StepKind::Then(_) => {
                cursor.at = at;
                break;
            }
            _ => other_step(machine, &value, step, cursor),
        };
        let next = match result {
            Ok(next) => next,
            Err(exit) => interrupted(machine, cursor, at, exit, &value)?,
        };
        let subject = std::mem::replace(&mut value, next);
        if is_remembered {
            last_subject = Some(subject);
        } else {
            subject.discard();
        }
    }
    if is_remembered {
        machine.context.it = last_subject.unwrap_or_else(|| value.clone());
    }
    Ok(value)
}

/// A step that is not a Label: an index, or something that gives an index or a name.
pub fn other_step(
    machine: &mut Machine,
    subject: &Value,
    step: &Step,
    cursor: &mut Cursor,
) -> Outcome<Value> {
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
        crate::stalls::advise(&mut machine.heap, stall, subject, cursor, at)?;
        match crate::catalog::mode_of(&mut machine.heap, subject) {
            Ok(found) => (stall.mode, stall.mode_from) = found,
            Err(other) => drop(other.into_stall()?),
        }
    }
    control::offer(machine, exit)
}
