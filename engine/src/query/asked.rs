//! The properties that a query has named, so that a typo stalls rather than giving an empty answer.
//!
//! A name is judged against all that the query began with, not against what it happened to read. So neither
//! an index nor an earlier `Where` changes whether it stalls.

use super::access;
use super::property::{Held, Property};
use super::source::is_gone;
use crate::catalog::{self, Structure};
use crate::heap::Value;
use crate::records::{Classes, ObjectRecord};
use crate::stalls::{self, Stall};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome, property};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// What a query begins with.
#[derive(Clone)]
pub enum Origin {
    Instances(Rc<Structure>),
    Items(Rc<Vec<Value>>),
}

/// Clones share one list, since a block adds to it as it runs.
#[derive(Clone, Default)]
pub struct Asked(Rc<RefCell<Vec<Question>>>);

type Question = (Rc<Property>, Of);

/// What a property is asked of.
#[derive(Clone, Copy, PartialEq)]
pub enum Of {
    Items,
    /// What the items lead to, as `Name` is in `Parent.Name`.
    Others,
}

impl Asked {
    pub fn add(&self, property: Property, of: Of) -> Rc<Property> {
        let property = Rc::new(property);
        self.0.borrow_mut().push((property.clone(), of));
        property
    }

    /// The names asked of the items themselves.
    pub fn names(&self) -> Vec<Symbol> {
        self.0.borrow().iter().filter(|(_, of)| *of == Of::Items).map(|(property, _)| property.name).collect()
    }

    /// Stalls on the first name that nothing has. Gives the number of rows that it took to tell.
    pub fn check(&self, machine: &mut Machine, origin: &Origin) -> Outcome<u64> {
        let mut rows_read = 0;
        for (property, of) in self.0.take().into_iter().filter(|(property, _)| !property.is_seen.get()) {
            let origin = match (of, property.lacked_by.take()) {
                (Of::Items, _) => origin.clone(),
                (Of::Others, Value::Unset) => continue,
                (Of::Others, owner) if owner.as_instance().is_some() => {
                    Origin::Instances(catalog::kind_of_value(&mut machine.heap, &owner)?)
                }
                (Of::Others, owner) => Origin::Items(Rc::new(vec![owner])),
            };
            let others = match &origin {
                Origin::Instances(structure) => {
                    lacking_in_rows(machine, structure, &property, &mut rows_read)?
                }
                Origin::Items(items) => lacking_in(machine, items, &property)?,
            };
            if let Some(others) = others {
                return Err(unknown(machine, &origin, property.name, &others)?.into());
            }
        }
        Ok(rows_read)
    }
}

impl Origin {
    /// Whether the first item has this property, which tells it from a verb or a Label of the same name.
    pub fn begins_with_owner_of(&self, machine: &mut Machine, name: Symbol) -> Outcome<bool> {
        let first = match self {
            Origin::Instances(structure) => super::instances(machine, structure)?.next(machine)?,
            Origin::Items(items) => items.first().cloned(),
        };
        match first {
            Some(item) if !is_gone(machine, &item)? => {
                Ok(property::find(&mut machine.heap, &item, name, &Default::default())?.is_some())
            }
            _ => Ok(false),
        }
    }
}

/// The names that there are instead, if there are items and none has the property.
type Lacking = Option<BTreeSet<Symbol>>;

fn lacking_in(machine: &mut Machine, items: &[Value], wanted: &Property) -> Outcome<Lacking> {
    let mut others: Lacking = None;
    for item in items.iter().filter(|item| !item.is_null()) {
        machine.clock.tick()?;
        if is_gone(machine, item)? {
            continue;
        }
        if !matches!(wanted.held_by(&mut machine.heap, item)?, Held::Missing) {
            return Ok(None);
        }
        let names = property::all(&mut machine.heap, item)?.into_iter().map(|(name, _)| name);
        others.get_or_insert_default().extend(names);
    }
    Ok(others)
}

fn lacking_in_rows(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    wanted: &Property,
    rows_read: &mut u64,
) -> Outcome<Lacking> {
    let kinds = access::kinds_with_rows(machine, structure)?;
    let mut names = BTreeSet::new();
    for kind in kinds.iter().chain([structure]) {
        names.extend(catalog::family(&mut machine.heap, kind)?.properties.iter().map(|(name, _)| *name));
    }
    if wanted.is_computed() || names.contains(&wanted.name) {
        return Ok(None);
    }
    let locals = crate::builtins::local_instances(machine, structure)?;
    match lacking_in(machine, &locals, wanted)? {
        Some(others) => names.extend(others),
        None if !locals.is_empty() || kinds.is_empty() => return Ok(None),
        None => {}
    }
    let records = machine.heap.fold()?.clone();
    for kind in &kinds {
        if records.index_classes(&kind.id, wanted.name, Classes::All, false).next().transpose()?.is_some() {
            return Ok(None);
        }
    }
    let mut row = ObjectRecord::blank();
    for kind in &kinds {
        let (mut rows, mut known) = (records.instances(&kind.id).only(&[]), Arc::default());
        while rows.next_into(&mut row)? {
            machine.clock.tick()?;
            *rows_read += 1;
            if !Arc::ptr_eq(&known, &row.layout) {
                known = row.layout.clone();
                names.extend(known.fields.iter().map(|field| field.name));
                if names.contains(&wanted.name) {
                    return Ok(None);
                }
            }
        }
    }
    Ok(Some(names))
}

fn unknown(
    machine: &mut Machine,
    origin: &Origin,
    name: Symbol,
    others: &BTreeSet<Symbol>,
) -> Outcome<Stall> {
    const NAMES_SHOWN: usize = 12;
    let what = match origin {
        Origin::Instances(structure) => catalog::definition(&mut machine.heap, structure)?.label().as_str(),
        Origin::Items(_) => "item",
    };
    let names = || others.iter().map(|other| other.as_str());
    let suggestion = match stalls::nearest(name.as_str(), names()) {
        Some(near) => format!("Did you mean '{near}'?"),
        None if others.is_empty() => "They have no properties; use a block on Item itself".to_owned(),
        None => {
            let more = if others.len() > NAMES_SHOWN { ", …" } else { "" };
            format!("Use one that exists: {}{more}", names().take(NAMES_SHOWN).collect::<Vec<_>>().join(", "))
        }
    };
    // The owner is a List, so that nothing takes the name for a Global to ask for, or for a value yet to come.
    let stall = Stall::new(format!("No {what} has a '{name}' property")).suggest(suggestion).missing(name);
    Ok(Stall { owner: machine.heap.new_list(Vec::new()), ..stall })
}
