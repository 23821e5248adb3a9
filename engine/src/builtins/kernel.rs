//! The Kernel's long names for the built-in Relations, as in `Import.Math.Sum(Subject, Argument)`.
//! They reach the built-in even where a user's Relation has taken its short name.

use super::Action;
use crate::catalog::Structure;
use crate::heap::Value;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::values::is_truthy;
use crate::vm::{Cursor, Machine, Outcome, chain, resolve};

/// For each module, pairs of a long name and a verb.
const OPERATIONS: [(&str, &str); 4] = [
    (
        "Math",
        "Sum Add Difference Sub Product Mul Quotient Div Remainder Mod Equal Eq Greater Gt Less Lt GreaterOrEqual Gte LessOrEqual Lte Negate Neg Absolute Abs",
    ),
    (
        "Text",
        "Concatenate Join CharCount Length CharAt At Substring Slice Contains Has Uppercase Upper Lowercase Lower Equal Eq SplitBy Split",
    ),
    ("Logic", "And And Or Or Not Not Equal Eq"),
    (
        "List",
        "Count Length ElementAt At Contains Has Append Add RemoveFirst Remove Head First Tail Last AllButFirst Rest Reversed Reverse JoinWith Join",
    ),
];

/// The verb that a module knows by this name.
pub fn verb_for(module: &Structure, name: Symbol) -> Option<&'static str> {
    let (_, pairs) = OPERATIONS.iter().find(|(label, _)| module.is(label))?;
    let words: Vec<&str> = pairs.split(' ').collect();
    words.chunks(2).find(|pair| name == pair[0]).map(|pair| pair[1])
}

pub fn operation(
    machine: &mut Machine,
    module: &Structure,
    name: Symbol,
    cursor: &mut Cursor,
) -> Outcome<Option<Value>> {
    let (Some(verb), Some(crate::compile::StepKind::Group(arguments))) =
        (verb_for(module, name), cursor.peek().map(|step| &step.kind))
    else {
        return Ok(None);
    };
    cursor.at += 1;
    let values: Vec<Value> =
        arguments.iter().map(|argument| chain::value(machine, &argument.value)).collect::<Outcome<_>>()?;
    let rows = super::named(Symbol::new(verb));
    let action = values
        .first()
        .and_then(|subject| rows.iter().find(|row| row.subject.admits(subject)))
        .map(|row| row.action);
    Ok(Some(match (action, values.as_slice()) {
        (Some(Action::Unary(run)), [subject]) => run(machine, subject)?,
        (Some(Action::Binary(..)), [subject, argument]) => {
            resolve::binary(machine, rows, subject, argument.clone(), false)?
        }
        (Some(Action::Form(_)), [left, right]) => {
            let (left, right) = (is_truthy(&mut machine.heap, left)?, is_truthy(&mut machine.heap, right)?);
            Value::truth(if verb == "And" { left && right } else { left || right })
        }
        _ => {
            return Err(Stall::new(format!("{name} does not take these values"))
                .suggest(format!("It takes what {verb} does: see :help {verb}"))
                .into());
        }
    }))
}
