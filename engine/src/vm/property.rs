//! The first two steps of resolution: containment, then Metadata.

use super::place::Place;
use super::{Cursor, Machine, Outcome, Usage, call, lookup, place};
use crate::catalog::{self, Entry};
use crate::compile::{Pronoun, Role, Word};
use crate::heap::{Heap, Logic, Value};
use crate::symbol::Symbol;
use std::cell::Cell;
use std::rc::Rc;

/// A child or a property, own or inherited, with nothing run. `cache` is the asking step's.
#[inline]
pub fn find(
    heap: &mut Heap,
    subject: &Value,
    label: Symbol,
    cache: &Cell<(u64, u32)>,
) -> Outcome<Option<Entry>> {
    match subject {
        Value::Object(object) => match heap.own_cached(object, label, cache)? {
            Value::Unset => match heap.prototype(object)? {
                Some(prototype) => Ok(catalog::family(heap, &prototype)?.property(label).cloned()),
                None => Ok(None),
            },
            own => Ok(Some(Entry::Value(own))),
        },
        Value::Structure(structure) => match catalog::child(heap, structure, label)? {
            Some(child) => Ok(Some(Entry::Value(Value::Structure(child)))),
            None => Ok(catalog::family(heap, structure)?.property(label).cloned()),
        },
        Value::Logic(logic) => Ok(logic.property(label).map(Entry::Value)),
        _ => Ok(None),
    }
}

/// What a property gives when a step names it. Logic runs, with `Self` its owner.
#[inline]
pub fn read(
    machine: &mut Machine,
    owner: &Value,
    entry: Entry,
    word: &Word,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    match entry {
        Entry::Value(value) if word.role == Role::Place => {
            let value = catalog::resolve_concept(&mut machine.heap, value)?;
            place::ask(machine, &Place::Property(owner.clone(), word.label), value, cursor)
        }
        Entry::Value(Value::Logic(logic)) if matches!(word.role, Role::Plain | Role::Kind) => {
            call::owned(machine, &logic, word, owner, cursor)
        }
        Entry::Value(Value::Structure(child)) if matches!(owner, Value::Structure(_)) => {
            lookup::structure_named(machine, &child, word, owner, cursor)
        }
        Entry::Value(value) => catalog::resolve_concept(&mut machine.heap, value),
        Entry::Expression(logic) => work_out(machine, &logic, owner, word.label),
    }
}

pub fn work_out(machine: &mut Machine, logic: &Rc<Logic>, owner: &Value, name: Symbol) -> Outcome<Value> {
    call::with_pronouns(
        machine,
        logic,
        name,
        &[(Pronoun::Owner, owner), (Pronoun::Subject, owner)],
        Usage::VALUE,
    )
}

/// A property by name, run if it holds Logic.
pub fn get(machine: &mut Machine, subject: &Value, label: Symbol) -> Outcome<Option<Value>> {
    let subject = catalog::resolve_concept(&mut machine.heap, subject.clone())?;
    Ok(match find(&mut machine.heap, &subject, label, &Cell::default())? {
        Some(Entry::Value(Value::Logic(logic)) | Entry::Expression(logic)) => {
            Some(work_out(machine, &logic, &subject, label)?)
        }
        Some(Entry::Value(value)) => Some(catalog::resolve_concept(&mut machine.heap, value)?),
        None => None,
    })
}

/// Every property in the order asserted, inherited ones first, with nothing run.
pub fn all(heap: &mut Heap, subject: &Value) -> Outcome<Vec<(Symbol, Entry)>> {
    match subject {
        Value::Object(object) => {
            let mut properties = match heap.prototype(object)? {
                Some(prototype) => catalog::family(heap, &prototype)?.properties.clone(),
                None => Vec::new(),
            };
            let inherited = properties.len();
            for (field, value) in heap.fields(object)? {
                match properties[..inherited].iter_mut().find(|(name, _)| *name == field.name) {
                    Some((_, entry)) => *entry = Entry::Value(value),
                    None => properties.push((field.name, Entry::Value(value))),
                }
            }
            Ok(properties)
        }
        Value::Structure(structure) => Ok(catalog::family(heap, structure)?.properties.clone()),
        Value::Logic(logic) => {
            Ok(logic.properties().map(|(name, value)| (name, Entry::Value(value))).collect())
        }
        _ => Ok(Vec::new()),
    }
}
