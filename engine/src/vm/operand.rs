//! A step as a value: at the head of a chain, or as a verb's argument, with all that the argument reaches.

use super::{
    Cursor, Machine, Outcome, Usage, block, chain, control, lookup, place, property, resolve, trees,
};
use crate::catalog;
use crate::compile::{Argument, Role, Step, StepKind, Word};
use crate::heap::{Logic, Rare, Value};
use crate::records::Field;
use crate::stalls::Stall;
use std::rc::Rc;

/// Takes one term. A function among them takes its own arguments too.
#[inline]
pub fn term(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Value> {
    let at = cursor.at;
    let Some(step) = cursor.advance() else { return Err(no_argument(cursor).into()) };
    let result = match &step.kind {
        StepKind::Digits(Value::Whole(whole), _) => return Ok(Value::Whole(*whole)),
        StepKind::Constant(Value::Text(text)) => return Ok(Value::Text(text.clone())),
        StepKind::Word(word) => match machine.stack.first(&word.slots) {
            Value::Whole(whole) if word.role == Role::Plain => return Ok(Value::Whole(whole)),
            local => lookup::name(machine, word, local, cursor),
        },
        _ => compound(machine, step, cursor),
    };
    match result {
        Err(exit @ super::Exit::Fault(_)) => chain::interrupted(machine, cursor, at, exit, &Value::Unset),
        other => other,
    }
}

#[cold]
fn no_argument(cursor: &Cursor) -> Stall {
    let verb = cursor.steps.last().map_or("", |step| cursor.source.slice(step.span));
    Stall::permanent(format!("{verb} needs an Argument")).suggest(format!("Write one after it: {verb}.VALUE"))
}

fn compound(machine: &mut Machine, step: &Step, cursor: &mut Cursor) -> Outcome<Value> {
    match &step.kind {
        StepKind::Constant(value) | StepKind::Digits(value, _) => Ok(value.clone()),
        StepKind::Group(arguments) => match &**arguments {
            [Argument { name: None, value, .. }] => {
                chain::evaluate(machine, value, cursor.usage_here().without(Usage::REMEMBERED))
            }
            _ => group(machine, arguments),
        },
        StepKind::List(items) => {
            let values = items.iter().map(|item| chain::value(machine, item)).collect::<Outcome<_>>()?;
            Ok(machine.heap.new_list(values))
        }
        StepKind::Logic(..) => Ok(logic(machine, step).map_or(Value::Null, Value::Logic)),
        StepKind::Inline(inline) => {
            let usage = cursor.usage_here();
            let value = block::run(machine, &inline.block, usage)?;
            Ok(if usage.has(Usage::PASSABLE) { value } else { value.or_null() })
        }
        StepKind::Assign(assign) => place::assign(machine, assign),
        StepKind::Governed(governed) => control::govern(machine, governed, cursor),
        StepKind::Break => Err(super::Exit::Break),
        StepKind::Skip => Err(super::Exit::Skip),
        StepKind::At(dictionary, address) => lookup::at_address(machine, *dictionary, address),
        StepKind::Identity(id) => lookup::by_identity(machine, *id),
        StepKind::Tree(tree) => trees::run(machine, tree, cursor.source),
        StepKind::Cases(_) => Err(Stall::permanent("[pattern : result] works only after When")
            .suggest("Write Value.When.[pattern : result]")
            .into()),
        StepKind::Word(_) | StepKind::Then(_) | StepKind::Operation(_) => {
            cursor.at -= 1;
            Err(no_argument(&Cursor { steps: &cursor.steps[..cursor.at], ..*cursor }).into())
        }
    }
}

/// A block as a value, capturing the Locals it mentions.
pub fn logic(machine: &mut Machine, step: &Step) -> Option<Rc<Logic>> {
    let StepKind::Logic(text, captures) = &step.kind else { return None };
    Some(Rc::new(Logic {
        text: text.clone(),
        captured: captures.iter().map(|capture| machine.stack.capture(capture)).collect(),
    }))
}

/// Named values make a Record, and unnamed ones a List.
pub fn group(machine: &mut Machine, arguments: &[Argument]) -> Outcome<Value> {
    let values: Vec<Value> =
        arguments.iter().map(|argument| chain::value(machine, &argument.value)).collect::<Outcome<_>>()?;
    if !arguments.is_empty() && arguments.iter().all(|argument| argument.name.is_none()) {
        return Ok(machine.heap.new_list(values));
    }
    let Some(fields) = arguments
        .iter()
        .map(|argument| Some(Field { name: argument.name?, child: None }))
        .collect::<Option<Vec<_>>>()
    else {
        return Err(Stall::permanent("Some of these values have names and some do not")
            .suggest("Name them all for a Record: (A = 1, B = 2)")
            .into());
    };
    let bare = machine.heap.record_shape();
    Ok(Value::Object(machine.heap.new_object(&bare, fields.into_iter().zip(values))))
}

/// One term, whose value is used.
#[inline]
pub fn single(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Value> {
    let usage = std::mem::replace(&mut cursor.usage, Usage::VALUE);
    // Arguments nest without brackets, as in `F.F.F.1`, so the parser's limit does not bound them.
    let is_shallow = cursor.at < 3;
    let value = if is_shallow { term(machine, cursor) } else { crate::deep::enter(|| term(machine, cursor)) };
    cursor.usage = usage;
    value
}

/// A verb's argument: one term, then the properties of an Object and the indexes of a List.
#[inline]
pub fn argument(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Value> {
    match single(machine, cursor)? {
        value @ (Value::Whole(_) | Value::Text(_)) => Ok(value),
        value if cursor.is_done() => Ok(value),
        value => reach(machine, value, cursor),
    }
}

/// Takes the steps that still belong to an argument.
pub fn reach(machine: &mut Machine, mut value: Value, cursor: &mut Cursor) -> Outcome<Value> {
    while let Some(step) = cursor.peek() {
        let at = cursor.at;
        let result = match (&step.kind, &value) {
            (StepKind::Digits(_, indexes), Value::List(_)) if !indexes.is_empty() => {
                cursor.at += 1;
                chain::index_all(machine, &value, indexes)
            }
            (StepKind::Word(word), _) if takes_label(machine, &value, word)? => {
                cursor.at += 1;
                let usage = std::mem::replace(&mut cursor.usage, Usage::VALUE);
                let result = resolve::step(machine, &value, word, cursor);
                cursor.usage = usage;
                result
            }
            _ => break,
        };
        value = result.or_else(|exit| chain::interrupted(machine, cursor, at, exit, &value))?;
    }
    Ok(value)
}

pub fn takes_label(machine: &mut Machine, value: &Value, word: &Word) -> Outcome<bool> {
    match value {
        Value::Object(object) if machine.heap.is_gone(object)? => Ok(!is_verb(machine, word)?),
        Value::Object(_) | Value::Structure(_) | Value::Concept(_) => {
            let owner = catalog::resolve_concept(&mut machine.heap, value.clone())?;
            Ok(property::find(&mut machine.heap, &owner, word.label, &word.position)?.is_some()
                || !is_verb(machine, word)?)
        }
        Value::Rare(rare) if matches!(**rare, Rare::Dictionary(_)) => {
            Ok(!crate::builtins::is_grammar(word.label))
        }
        _ => Ok(false),
    }
}

/// Whether a Label is a Relation, a Grammar operation or a function.
pub fn is_verb(machine: &mut Machine, word: &Word) -> Outcome<bool> {
    Ok(word.binding.builtins.iter().any(|built_in| built_in.is_verb())
        || matches!(lookup::variable(machine, word)?, Value::Logic(_))
        || !catalog::meaning(&mut machine.heap, &word.binding)?.relations.is_empty()
        || machine.host_functions.has(word.label))
}

/// Whether an optional argument is there: it is not if a verb or nothing follows.
pub fn has_argument(machine: &mut Machine, cursor: &Cursor) -> Outcome<bool> {
    match cursor.peek().map(|step| &step.kind) {
        None | Some(StepKind::Then(_) | StepKind::Operation(_)) => Ok(false),
        Some(StepKind::Word(word)) => match lookup::variable(machine, word)? {
            Value::Logic(_) => Ok(false),
            Value::Unset => Ok(!is_verb(machine, word)? || word.label == "Stall"),
            _ => Ok(!crate::builtins::is_grammar(word.label)),
        },
        Some(_) => Ok(true),
    }
}

pub fn optional(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Option<Value>> {
    has_argument(machine, cursor)?.then(|| argument(machine, cursor)).transpose()
}

/// Passes over an argument that is not evaluated.
pub fn skip(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<()> {
    let Some(first) = cursor.advance() else { return Err(no_argument(cursor).into()) };
    match &first.kind {
        StepKind::Word(word) => {
            if let Value::Logic(function) = lookup::variable(machine, word)?
                && !super::call::code(machine, &function).parameters.is_empty()
                && has_argument(machine, cursor)?
            {
                return crate::deep::descend(|| skip(machine, cursor));
            }
        }
        StepKind::Group(_) | StepKind::List(_) | StepKind::At(..) => {}
        _ => return Ok(()),
    }
    while let Some(step) = cursor.peek() {
        match &step.kind {
            StepKind::Word(word) if !is_verb(machine, word)? => cursor.at += 1,
            StepKind::Digits(..) if first.word().is_some() => cursor.at += 1,
            _ => break,
        }
    }
    Ok(())
}
