//! A call's arguments: taking them from the chain, matching them to parameters, and checking them.

use super::{Cursor, Exit, Machine, Outcome, chain, operand};
use crate::catalog::relations::nearness;
use crate::compile::{self, Argument, Code, StepKind};
use crate::heap::Value;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::values;

#[inline]
pub fn push_arguments(
    machine: &mut Machine,
    code: &Code,
    name: Symbol,
    start: usize,
    cursor: &mut Cursor,
) -> Outcome<()> {
    let given = machine.stack.values.len() - start;
    let wanted = code.parameters.get(given..).unwrap_or_default();
    match cursor.peek().map(|step| &step.kind) {
        _ if wanted.is_empty() => {}
        Some(StepKind::Group(arguments)) => {
            cursor.at += 1;
            if arguments.iter().any(|argument| argument.name.is_some()) {
                push_named(machine, code, name, start, arguments)?;
            } else if arguments.len() > wanted.len() {
                return Err(wrong_count(name, code, given + arguments.len()).into());
            } else {
                for argument in arguments {
                    let value = chain::value(machine, &argument.value)?;
                    machine.stack.values.push(value);
                }
            }
        }
        next => {
            let is_required = wanted[0].default.is_none();
            let names_function = |machine: &mut Machine, word| {
                Ok::<_, Exit>(matches!(super::lookup::variable(machine, word)?, Value::Logic(_)))
            };
            let is_function =
                is_required && matches!(next, Some(StepKind::Word(word)) if names_function(machine, word)?);
            if is_function || operand::has_argument(machine, cursor)? {
                let value = operand::argument(machine, cursor)?;
                machine.stack.values.push(value);
            }
        }
    }
    check_count(machine, code, name, start)
}

#[inline]
pub fn check_count(machine: &Machine, code: &Code, name: Symbol, start: usize) -> Outcome<()> {
    let given = &machine.stack.values[start..];
    let lacks = |(index, parameter): (usize, &compile::Parameter)| {
        parameter.default.is_none() && !given.get(index).is_some_and(Value::is_set)
    };
    if given.len() > code.parameters.len() || code.parameters.iter().enumerate().any(lacks) {
        return Err(wrong_count(name, code, given.iter().filter(|value| value.is_set()).count()).into());
    }
    Ok(())
}

fn push_named(
    machine: &mut Machine,
    code: &Code,
    name: Symbol,
    start: usize,
    arguments: &[Argument],
) -> Outcome<()> {
    let position = |label: Symbol| code.parameters.iter().position(|parameter| parameter.name == label);
    let mut next = machine.stack.values.len() - start;
    if let Some(stranger) =
        arguments.iter().filter_map(|argument| argument.name).find(|label| position(*label).is_none())
    {
        if arguments.iter().any(|argument| argument.name.is_none_or(|label| position(label).is_some()))
            && code.parameters.len() > next + 1
        {
            return Err(Stall::new(format!("{name} has no parameter {stranger}"))
                .suggest(format!("Call it as {}", usage_of(name, code)))
                .into());
        }
        let record = operand::group(machine, arguments)?;
        machine.stack.values.push(record);
        return Ok(());
    }
    machine.stack.values.resize(start + code.parameters.len(), Value::Unset);
    for argument in arguments {
        let index = argument.name.and_then(position).unwrap_or(next);
        next += usize::from(argument.name.is_none());
        if index >= code.parameters.len() {
            return Err(wrong_count(name, code, arguments.len()).into());
        }
        machine.stack.values[start + index] = chain::value(machine, &argument.value)?;
    }
    Ok(())
}

fn usage_of(name: Symbol, code: &Code) -> String {
    format!(
        "{name}.({})",
        code.parameters.iter().map(|parameter| parameter.name.as_str()).collect::<Vec<_>>().join(", ")
    )
}

#[cold]
fn wrong_count(name: Symbol, code: &Code, given: usize) -> Stall {
    let count = code.parameters.len();
    Stall::new(format!(
        "{name} takes {count} argument{}, and was given {given}",
        if count == 1 { "" } else { "s" }
    ))
    .suggest(format!("Call it as {}, or pass it unrun as -> {name}", usage_of(name, code)))
}

pub fn complete_parameters(machine: &mut Machine, code: &Code) -> Outcome<()> {
    for (slot, parameter) in (0..).zip(&code.parameters) {
        let mut value = machine.stack.first(&[slot]);
        if let (false, Some(default)) = (value.is_set(), &parameter.default) {
            value = chain::value(machine, default)?;
            machine.stack.bind(slot, value);
        } else if nearness(&mut machine.heap, &value, &parameter.types)?.is_none() {
            let types: Vec<String> = parameter
                .types
                .iter()
                .map(|kind| values::brief(&mut machine.heap, kind))
                .collect::<Outcome<_>>()?;
            let given = values::described(&mut machine.heap, &value)?;
            return Err(Stall::new(format!(
                "{} must be a {}, not {given}",
                parameter.name,
                types.join(" or a ")
            ))
            .suggest(match types.iter().find_map(|kind| crate::stalls::conversion(kind, &value)) {
                Some(how) => format!("Convert it with {how}"),
                None => format!("Pass a {}", types.join(" or a ")),
            })
            .into());
        }
    }
    Ok(())
}
