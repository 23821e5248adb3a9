//! `Flatten` and `Reduce`, which take a List whole.

use super::pipeline::push;
use super::property::LoneStep;
use crate::compile::{Chain, Pronoun, Step, StepKind};
use crate::heap::{Logic, LogicText, Value};
use crate::stalls::Stall;
use crate::symbol::symbol;
use crate::vm::{Cursor, Machine, Outcome, Usage, call, chain, lookup, operand};
use std::rc::Rc;

fn items(machine: &mut Machine, list: &Value) -> Outcome<Vec<Value>> {
    Ok(if let Value::List(list) = list { machine.heap.items(list)?.to_vec() } else { vec![list.clone()] })
}

pub fn flatten(machine: &mut Machine, list: &Value) -> Outcome<Value> {
    let mut flat = Vec::new();
    for item in items(machine, list)? {
        machine.clock.tick()?;
        match item {
            Value::List(inner) => {
                machine.heap.items(&inner)?.iter().try_for_each(|it| push(&mut flat, it.clone()))?
            }
            other => push(&mut flat, other)?,
        }
    }
    Ok(machine.heap.new_list(flat))
}

enum Operation {
    Logic(Rc<Logic>),
    Verb(LoneStep),
}

pub fn reduce(machine: &mut Machine, list: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let misuse = || {
        Stall::permanent("Reduce needs a verb, a function of two parameters or a block")
            .suggest("Write Reduce.Add, Reduce.{ Subject.Add.Item }, or with a start Reduce.(Add, 0)")
    };
    let (operation, start) = if let Some(found) = operation(machine, cursor)? {
        (found, None)
    } else {
        let Some(StepKind::Group(arguments)) = cursor.advance().map(|step| &step.kind) else {
            return Err(misuse().into());
        };
        match &**arguments {
            [only] => (whole_operation(machine, &only.value)?.ok_or_else(misuse)?, None),
            [first, second] => match whole_operation(machine, &first.value)? {
                Some(found) => (found, Some(chain::value(machine, &second.value)?)),
                None => {
                    let found = whole_operation(machine, &second.value)?.ok_or_else(misuse)?;
                    (found, Some(chain::value(machine, &first.value)?))
                }
            },
            _ => return Err(misuse().into()),
        }
    };
    let mut items = items(machine, list)?.into_iter().enumerate();
    let Some(mut total) = start.or_else(|| items.next().map(|(_, first)| first)) else {
        return Ok(Value::Null);
    };
    for (index, item) in items {
        machine.clock.tick()?;
        total = match &operation {
            Operation::Logic(block) if call::code(machine, block).parameters.is_empty() => {
                let pronouns = [
                    (Pronoun::Subject, &total),
                    (Pronoun::Argument, &item),
                    (Pronoun::Item, &item),
                    (Pronoun::Index, &Value::count(index)),
                ];
                call::with_pronouns(machine, block, symbol!("Reduce"), &pronouns, Usage::VALUE)?
            }
            Operation::Logic(function) => call::with_values(machine, function, &[total, item], Usage::VALUE)?,
            Operation::Verb(verb) => verb.apply(machine, &total, Some(item))?,
        };
    }
    Ok(total)
}

fn whole_operation(machine: &mut Machine, chain: &Chain) -> Outcome<Option<Operation>> {
    let mut cursor = Cursor::new(chain, Usage::VALUE);
    Ok(operation(machine, &mut cursor)?.filter(|_| cursor.is_done()))
}

/// Takes a verb, a function's Label, a block, or a block after its parameters, if one comes next.
fn operation(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Option<Operation>> {
    let (found, length) = match &cursor.steps[cursor.at..] {
        [Step { kind: StepKind::Word(word), .. }, ..] => match lookup::variable(machine, word)? {
            Value::Logic(function) => (Operation::Logic(function), 1),
            Value::Unset if operand::is_verb(machine, word)? => {
                (Operation::Verb(LoneStep::new(word.binding.clone())), 1)
            }
            _ => return Ok(None),
        },
        [head @ Step { kind: StepKind::Group(parameters), .. }, body, ..]
            if parameters.iter().all(|it| {
                it.name.is_none() && matches!(&*it.value.steps, [name] if name.word().is_some())
            }) && let Some(block) = operand::logic(machine, body) =>
        {
            let span = head.span.to(body.span);
            let source = cursor.source.slice(span).to_owned();
            let text = LogicText::new(block.text.dictionary, source, cursor.source.origin(span));
            let text = Rc::new(LogicText { captures: block.text.captures.clone(), ..text });
            (Operation::Logic(Rc::new(Logic { text, captured: block.captured.clone() })), 2)
        }
        [step, ..] if let Some(block) = operand::logic(machine, step) => (Operation::Logic(block), 1),
        _ => return Ok(None),
    };
    cursor.at += length;
    Ok(Some(found))
}
