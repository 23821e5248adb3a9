//! Stores drafts of Structures, unless something different is already at their Addresses.

use super::evolve;
use crate::error::Error;
use crate::heap::Heap;
use crate::records::{Occupant, Property, StructureId, StructureRecord};
use crate::syntax::{Diagnostic, Source, Span, same_code};
use crate::vm::Outcome;
use rustc_hash::FxHashMap;
use uypo_store::Address;

#[derive(Clone)]
pub struct Draft {
    pub record: StructureRecord,
    pub span: Span,
    /// A triple's assertions may follow it one statement at a time, so it may match only part of what is stored.
    pub is_triple: bool,
    /// A stored triple that is still open.
    pub is_reopened: bool,
}

/// What to do about a Structure whose text has changed.
#[derive(Clone, Copy, PartialEq)]
pub enum Update {
    Refuse,
    Evolve,
}

pub enum Declared {
    New(StructureId),
    /// The Address of the new version.
    Evolved(StructureId),
    Unchanged(StructureId),
    /// An open triple gained assertions, or was passed over.
    Extended(StructureId),
}

/// Stores all of the drafts, or with [`Error::Refused`] none.
pub fn store_drafts(
    heap: &mut Heap,
    source: &Source,
    drafts: Vec<Draft>,
    update: Update,
) -> Outcome<Vec<Declared>> {
    let (mut outcomes, mut refusals) = (Vec::new(), Vec::new());
    let mut accepted: FxHashMap<Address, StructureRecord> = FxHashMap::default();
    let mut changed = Vec::new();
    for mut draft in drafts {
        let id = draft.record.id.clone();
        let occupant = match accepted.get(&id.address) {
            Some(earlier) => Some(Occupant::Structure(earlier.clone())),
            None if id.address.section() == 4 => heap.fold()?.occupant(id.dictionary, &id.address)?,
            None => heap.schema().occupant(id.dictionary, &id.address)?,
        };
        let outcome = match occupant {
            None => Declared::New(id.clone()),
            Some(Occupant::Structure(_)) if draft.is_reopened => Declared::Extended(id.clone()),
            Some(Occupant::Structure(stored)) if stored.label == draft.record.label => {
                if stored.is_entry && !draft.record.is_entry {
                    draft.record.contents = draft.record.contents.or(stored.contents);
                    Declared::New(id.clone())
                } else if is_known(heap, &draft, &stored, update)? {
                    outcomes.push(Declared::Unchanged(id));
                    continue;
                } else if update == Update::Evolve && !accepted.contains_key(&id.address) {
                    changed.push(draft.record);
                    continue;
                } else {
                    refusals.push(changed_text(source, &draft));
                    continue;
                }
            }
            Some(other) => {
                refusals.push(clash(source, &draft, &other));
                continue;
            }
        };
        outcomes.push(outcome);
        accepted.insert(id.address, draft.record);
    }
    if !refusals.is_empty() {
        return Err(Error::Refused(refusals).into());
    }
    write(heap, accepted.into_values())?;
    for record in changed {
        outcomes.push(Declared::Evolved(evolve::replace(heap, record)?));
    }
    Ok(outcomes)
}

pub(super) fn write(heap: &mut Heap, records: impl IntoIterator<Item = StructureRecord>) -> Outcome<()> {
    let structures: Vec<_> = records.into_iter().map(|record| (record.id.clone(), Some(record))).collect();
    if structures.is_empty() {
        return Ok(());
    }
    heap.write(|_, batch| {
        batch.structures = structures;
        Ok(())
    })
}

/// Whether the draft says nothing new. An update must match the latest version; otherwise any will do.
fn is_known(heap: &Heap, draft: &Draft, stored: &StructureRecord, update: Update) -> Outcome<bool> {
    let record = &draft.record;
    let is_copy = StructureRecord { origin: record.origin.clone(), ..stored.clone() } == *record;
    if record.is_entry && !stored.is_entry
        || is_copy && (update == Update::Refuse || record.predecessor.is_some())
    {
        return Ok(true);
    }
    let mut versions = evolve::versions(heap.schema(), &stored.id)?;
    if update == Update::Evolve {
        versions.drain(..versions.len().saturating_sub(1));
    }
    let mut known = Vec::new();
    for id in &versions {
        known.extend(evolve::effective_record(heap.schema(), id)?.map(|(version, _)| version));
    }
    let may_be_part = draft.is_triple && update == Update::Refuse;
    let candidates = if known.is_empty() { std::slice::from_ref(stored) } else { &known };
    Ok(candidates.iter().any(|version| {
        let kept = version.properties.iter().filter(|property| !evolve::is_removal(version, property));
        same_text(&record.contents, &version.contents)
            && (may_be_part || kept.count() == record.properties.len())
            && (record.doc.is_none() || update == Update::Refuse || record.doc == version.doc)
            && record
                .properties
                .iter()
                .all(|property| version.properties.iter().any(|other| same_property(property, other)))
    }))
}

pub(super) fn same_text(left: &Option<String>, right: &Option<String>) -> bool {
    match (left, right) {
        (Some(left), Some(right)) => left == right || same_code(left, right),
        _ => left.is_none() && right.is_none(),
    }
}

pub(super) fn same_property(left: &Property, right: &Property) -> bool {
    left.key == right.key && left.is_constraint == right.is_constraint && same_text(&left.value, &right.value)
}

pub(super) fn same_constraints(left: &StructureRecord, right: &StructureRecord) -> bool {
    let covers = |some: &StructureRecord, others: &StructureRecord| {
        let mut constraints = some.properties.iter().filter(|property| property.is_constraint);
        constraints.all(|property| others.properties.iter().any(|other| same_property(property, other)))
    };
    covers(left, right) && covers(right, left)
}

fn changed_text(source: &Source, draft: &Draft) -> Diagnostic {
    let (label, address) = (draft.record.label, &draft.record.id.address);
    Diagnostic::error(source, draft.span, format!("a different {label} is already at {address}, and a Structure cannot change")).with_help(format!(
        "make a new version with `{label}.Evolve @ ADDRESS {{ … }}` or `uypo load --update`, give this one a free Address, \
         or keep the file apart with `uypo load --as NAME` (`:load FILE as NAME`)"
    ))
}

fn clash(source: &Source, draft: &Draft, occupant: &Occupant) -> Diagnostic {
    let holder = match occupant {
        Occupant::Structure(stored) => format!("the Structure {}", stored.label),
        Occupant::Instance(_) => "an Instance".to_owned(),
        Occupant::Global(label) => format!("the Global {label}"),
    };
    let (label, address) = (draft.record.label, &draft.record.id.address);
    Diagnostic::error(source, draft.span, format!("{label} cannot be at {address}: {holder} is already there"))
        .with_help("give it a free Address, or give the file an address space of its own with `uypo load --as NAME` (`:load FILE as NAME`)")
}
