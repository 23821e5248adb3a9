//! Making, dropping and listing indexes. The records keep their entries right.

use super::asked::{Asked, Of, Origin};
use super::property::Property;
use crate::catalog::{self, Structure};
use crate::error::Error;
use crate::heap::Value;
use crate::records::IndexRecord;
use crate::symbol::Symbol;
use crate::syntax::{self, Source};
use crate::vm::{Machine, Outcome, program};
use std::fmt;
use std::rc::Rc;

/// A stored index, which serves a Structure and all its kinds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Index {
    /// The Structure's Label.
    pub structure: String,
    pub property: String,
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.structure, self.property)
    }
}

pub fn list(machine: &mut Machine) -> Outcome<Vec<Index>> {
    let records = machine.heap.schema();
    let mut indexes = Vec::new();
    for IndexRecord { structure, property } in records.indexes()? {
        let label = records.structure(&structure)?.map(|record| record.label.to_string());
        let structure = label.unwrap_or_else(|| format!("@{}", structure.address));
        indexes.push(Index { structure, property: property.to_string() });
    }
    indexes.sort();
    Ok(indexes)
}

/// Says whether the index is new.
pub fn create(machine: &mut Machine, name: &str) -> Outcome<bool> {
    let (structure, index) = named(machine, name)?;
    if machine.heap.schema().indexes()?.contains(&index) {
        return Ok(false);
    }
    let property = Property::named(machine.heap.bindings.get(Symbol::MAIN, index.property));
    if property.is_computed() {
        let message = format!("{} is worked out when asked for, so no index can hold it", index.property);
        return Err(Error::request(message, "store the value under another name, and index that").into());
    }
    let asked = Asked::default();
    asked.add(property, Of::Items);
    asked.check(machine, &Origin::Instances(structure)).map_err(as_request)?;
    set(machine, index, true).map(|()| true)
}

pub fn drop(machine: &mut Machine, name: &str) -> Outcome<()> {
    let (_, index) = named(machine, name)?;
    if !machine.heap.schema().indexes()?.contains(&index) {
        return Err(
            Error::request(format!("there is no index {}", name.trim()), "list them with :indexes").into()
        );
    }
    let is_last = machine
        .heap
        .schema()
        .indexes()?
        .iter()
        .all(|other| *other == index || other.property != index.property);
    if is_last && let Some(guarded) = crate::constraints::relying_on_index(machine, index.property)? {
        let message = format!("the Must_Be_Unique of {guarded} looks values up in {}", name.trim());
        return Err(Error::request(message, format!("evolve {guarded} without that constraint first")).into());
    }
    set(machine, index, false)
}

fn set(machine: &mut Machine, index: IndexRecord, is_present: bool) -> Outcome<()> {
    machine.heap.write(|_, batch| {
        batch.indexes.push((index, is_present));
        Ok(())
    })
}

/// What `Person.City` names. Every version of a Structure shares the first one's indexes.
fn named(machine: &mut Machine, name: &str) -> Outcome<(Rc<Structure>, IndexRecord)> {
    let malformed = || {
        Error::request(
            format!("'{name}' names no index"),
            "give a Structure and a property, as in Person.City",
        )
    };
    let source = Source::new("index", name.trim());
    let chain = syntax::parse_chain(&source).map_err(|_| malformed())?;
    let (Some((last, owner)), Some((written, _))) = (chain.terms.split_last(), name.trim().rsplit_once('.'))
    else {
        return Err(malformed().into());
    };
    let is_name =
        |term: &syntax::Term| term.label().is_some() || matches!(term.kind, syntax::TermKind::At(_));
    let property = last.label().filter(|_| owner.iter().all(is_name)).ok_or_else(malformed)?;
    let declared = match owner {
        [only] if let Some(label) = only.label() => {
            let binding = machine.heap.bindings.get(Symbol::MAIN, label);
            catalog::structure_named(&mut machine.heap, &binding)?.map(Value::Structure)
        }
        _ => None,
    };
    let found = match declared {
        Some(structure) => structure,
        None => program::evaluate(machine, &Source::new("index", written), &[]).map_err(as_request)?,
    };
    match found {
        Value::Structure(structure) if !structure.is_built_in() => {
            let first_version = catalog::definition(&mut machine.heap, &structure)?.first_version.clone();
            Ok((structure, IndexRecord { structure: first_version, property }))
        }
        _ => Err(Error::request(
            format!("{written} is not a declared Structure"),
            "see what there is with :tree",
        )
        .into()),
    }
}

fn as_request(exit: crate::vm::Exit) -> crate::vm::Exit {
    match exit.into_stall() {
        Ok(stall) => Error::request(stall.reason, stall.suggestion.unwrap_or_default()).into(),
        Err(other) => other,
    }
}
