//! A user's Relations: choosing among those of one Label, and running the one that fits.

use super::resolve::{built_in_with, has_built_in, typed};
use super::{Cursor, Machine, Outcome, Usage, call, operand};
use crate::catalog::relations::{Relation, UNCONSTRAINED, nearness};
use crate::catalog::{self, Meaning};
use crate::compile::{Pronoun, Word};
use crate::heap::{CallEnd, Value};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::values;
use std::rc::Rc;

/// The Relation that this step last ran, if that was for an Object of the same shape.
#[inline(always)]
pub fn last_relation(machine: &Machine, object: &crate::heap::Object, word: &Word) -> Option<Rc<Relation>> {
    let (shape, epoch, relation) =
        &*std::cell::Ref::filter_map(word.relation.borrow(), Option::as_ref).ok()?;
    (*shape == machine.heap.shape_at_hand(object)
        && *epoch == machine.heap.schema_epoch()
        && machine.heap.reads.is_none())
    .then(|| relation.clone())
}

/// `Unset` if no Relation of this name takes the Subject, or a built-in fits it better.
pub fn by_relation(
    machine: &mut Machine,
    subject: &Value,
    word: &Word,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    let shape =
        subject.as_instance().map(|object| machine.heap.shape_at_hand(object)).filter(|serial| *serial != 0);
    let meaning = catalog::meaning(&mut machine.heap, &word.binding)?;
    let mut candidates = taking_subject(machine, &meaning, subject)?;
    let built_in = typed(word.binding.builtins, subject);
    if built_in.is_some() {
        candidates.retain(|(distance, _)| *distance == 0);
    }
    if has_built_in(machine, subject, word)? {
        candidates.retain(|(_, relation)| !relation.is_incidental);
    }
    let wants_argument = candidates.iter().any(|(_, relation)| relation.takes_argument)
        && (candidates.iter().all(|(_, relation)| relation.takes_argument)
            || operand::has_argument(machine, cursor)?);
    candidates.retain(|(_, relation)| relation.takes_argument == wants_argument);
    let converse =
        meaning.relations.iter().find(|relation| !relation.converses.is_empty() && built_in.is_none());
    match candidates.iter().min_by_key(|(distance, _)| *distance) {
        None if converse.is_none() => return Ok(Value::Unset),
        Some((distance, relation))
            if candidates.iter().all(|(_, relation)| {
                relation.converses.is_empty()
                    && (relation.argument.is_empty()
                        || candidates.len() == 1 && built_in.is_none() && converse.is_none())
            }) =>
        {
            // A match through an Instance's own assertion holds for that Instance alone.
            if let Some(shape) = shape.filter(|_| {
                meaning.relations.len() == 1 && (*distance == UNCONSTRAINED || *distance < 1 << 30)
            }) {
                word.relation.replace(Some((shape, machine.heap.schema_epoch(), relation.clone())));
            }
            return run_relation(machine, relation, subject, word, cursor);
        }
        _ => {}
    }
    let argument = operand::argument(machine, cursor)?;
    let best = taking_argument(machine, &candidates, &argument)?;
    match (best.as_ref(), converse) {
        (Some(relation), _) if relation.converses.is_empty() => {
            call_relation(machine, relation, subject, &argument, word, cursor.usage_here())
        }
        (None, None) if built_in.is_some() => built_in_with(machine, subject, word, argument, cursor),
        (best, converse) => {
            let first = machine.atomically(|machine| match best {
                Some(relation) => call_relation(machine, relation, subject, &argument, word, Usage::VALUE),
                None => Err(no_overload(machine, word.label, subject, Some(&argument))?.into()),
            });
            match best.or(converse) {
                Some(relation) if first.as_ref().is_err_and(|exit| exit.stall().is_some()) => {
                    swapped(machine, relation, subject, &argument, word)?.map_or(first, Ok)
                }
                _ => first,
            }
        }
    }
}

type Candidates = Vec<(u32, Rc<Relation>)>;

fn taking_subject(machine: &mut Machine, meaning: &Meaning, subject: &Value) -> Outcome<Candidates> {
    let mut candidates = Vec::new();
    for relation in meaning.relations.iter().filter(|_| !subject.is_null()) {
        candidates.extend(
            nearness(&mut machine.heap, subject, &relation.subject)?
                .map(|distance| (distance, relation.clone())),
        );
    }
    Ok(candidates)
}

fn taking_argument(
    machine: &mut Machine,
    candidates: &Candidates,
    argument: &Value,
) -> Outcome<Option<Rc<Relation>>> {
    let mut fitting = Vec::new();
    for (subject_distance, relation) in candidates {
        fitting.extend(
            nearness(&mut machine.heap, argument, &relation.argument)?
                .map(|distance| ((*subject_distance, distance), relation)),
        );
    }
    Ok(fitting.into_iter().min_by_key(|(distances, _)| *distances).map(|(_, relation)| relation.clone()))
}

/// Asks a Symmetric Relation, or an Inverse one, the other way round.
fn swapped(
    machine: &mut Machine,
    relation: &Relation,
    subject: &Value,
    argument: &Value,
    word: &Word,
) -> Outcome<Option<Value>> {
    for label in &relation.converses {
        let binding = machine.heap.bindings.get(relation.dictionary, *label);
        let meaning = catalog::meaning(&mut machine.heap, &binding)?;
        let candidates = taking_subject(machine, &meaning, argument)?;
        if let Some(converse) = taking_argument(machine, &candidates, subject)? {
            match machine.atomically(|machine| {
                call_relation(machine, &converse, argument, subject, word, Usage::VALUE)
            }) {
                Ok(value) => return Ok(Some(value)),
                Err(exit) => drop(exit.into_stall()?),
            }
        }
    }
    Ok(None)
}

pub fn run_relation(
    machine: &mut Machine,
    relation: &Relation,
    subject: &Value,
    word: &Word,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    let takes_argument =
        relation.takes_argument && (subject.is_set() || operand::has_argument(machine, cursor)?);
    let argument = if takes_argument { operand::argument(machine, cursor)? } else { Value::Unset };
    let is_known_to_fit = relation.argument.is_empty()
        || !argument.is_set()
        || relation.takes_numbers && matches!(argument, Value::Whole(_));
    if !is_known_to_fit && nearness(&mut machine.heap, &argument, &relation.argument)?.is_none() {
        return Err(no_overload(machine, word.label, subject, Some(&argument))?.into());
    }
    call_relation(machine, relation, subject, &argument, word, cursor.usage_here())
}

fn call_relation(
    machine: &mut Machine,
    relation: &Relation,
    subject: &Value,
    argument: &Value,
    word: &Word,
    usage: Usage,
) -> Outcome<Value> {
    let stalls = machine.ledger.stalls;
    let pronouns = [(Pronoun::Subject, subject), (Pronoun::Argument, argument), (Pronoun::Owner, subject)];
    let result = call::with_pronouns(machine, &relation.logic, relation.label, &pronouns, usage);
    word.binding.last_call.set(CallEnd::of(&result, machine.ledger.stalls > stalls));
    result
}

pub fn no_overload(
    machine: &mut Machine,
    verb: Symbol,
    subject: &Value,
    argument: Option<&Value>,
) -> Outcome<Stall> {
    let mut given = format!("{} as its Subject", values::described(&mut machine.heap, subject)?);
    if let Some(argument) = argument {
        given += &format!(" with {} as its Argument", values::described(&mut machine.heap, argument)?);
    }
    let suggestion = if subject.is_null() {
        "Set the value first, or give a fallback with Try".to_owned()
    } else {
        format!("See the types it takes with :help {verb}, or declare a Relation {verb} for these")
    };
    Ok(Stall::new(format!("{verb} does not take {given}"))
        .suggest(suggestion)
        .on_null(subject.is_null() || argument.is_some_and(Value::is_null)))
}
