//! Versions of a Structure. A successor's record holds only what it overrides or removes.

use super::declare::{same_property, same_text, write};
use super::{Declared, Placement, Structure, Update, meaning, store_drafts};
use crate::heap::Heap;
use crate::records::{Property, Records, StructureId, StructureRecord};
use crate::stalls::Stall;
use crate::symbol::{Name, Symbol, symbol};
use crate::syntax::{Declaration, Source, TermKind};
use crate::vm::Outcome;
use std::rc::Rc;
use uypo_store::{Address, StoreError};

pub(super) fn is_removal(record: &StructureRecord, property: &Property) -> bool {
    record.predecessor.is_some() && property.key == "Remove"
}

pub(super) fn removed_keys(record: &StructureRecord) -> Vec<Symbol> {
    let removals = record.properties.iter().filter(|property| is_removal(record, property));
    let words = removals
        .filter_map(|property| property.value.as_deref())
        .flat_map(|text| text.split(|letter: char| "[],\" \n".contains(letter)));
    words.filter(|word| !word.is_empty()).map(Symbol::new).collect()
}

/// A Structure with all that it keeps from its earlier versions, and where the first of those is.
pub(super) fn effective_record(
    schema: &Records,
    id: &StructureId,
) -> Result<Option<(StructureRecord, StructureId)>, StoreError> {
    let mut later: Vec<StructureRecord> = Vec::new();
    let (mut place, mut met) = (Some(id.address.clone()), rustc_hash::FxHashSet::default());
    while let Some(address) = place.filter(|address| met.insert(address.clone())) {
        let Some(record) = schema.structure(&StructureId { dictionary: id.dictionary, address })? else {
            break;
        };
        place = record.predecessor.clone();
        later.push(record);
    }
    let Some(mut whole) = later.pop() else { return Ok(None) };
    let first = whole.id.clone();
    for version in later.into_iter().rev() {
        let removed = removed_keys(&version);
        whole.properties.retain(|property| !removed.contains(&property.key));
        for property in &version.properties {
            match whole
                .properties
                .iter_mut()
                .find(|known| known.key == property.key && !is_removal(&version, property))
            {
                Some(known) => *known = property.clone(),
                None => whole.properties.push(property.clone()),
            }
        }
        if version.contents.is_some() {
            (whole.contents, whole.origin) = (version.contents, version.origin);
        }
        whole.doc = version.doc.or(whole.doc);
        (whole.id, whole.predecessor) = (version.id, version.predecessor);
    }
    Ok(Some((whole, first)))
}

/// Every version of a Structure, oldest first.
pub(super) fn versions(schema: &Records, id: &StructureId) -> Result<Vec<StructureId>, StoreError> {
    let Some((record, first)) = effective_record(schema, id)? else { return Ok(Vec::new()) };
    let mut namesakes = Vec::new();
    for address in schema.structures_named(Name { dictionary: id.dictionary, label: record.label })? {
        namesakes.extend(schema.structure(&StructureId { dictionary: id.dictionary, address })?);
    }
    let mut versions = vec![first];
    while let Some(next) = namesakes
        .iter()
        .position(|other| other.predecessor.as_ref() == versions.last().map(|last| &last.address))
    {
        versions.push(namesakes.swap_remove(next).id);
    }
    Ok(versions)
}

pub fn lineage(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<Vec<Rc<Structure>>> {
    let label = super::definition(heap, structure)?.label();
    heap.note(|| crate::records::Wait::Label(label));
    if structure.is_built_in() {
        return Ok(vec![structure.clone()]);
    }
    Ok(versions(heap.schema(), &structure.id)?.iter().map(|id| heap.structure(id)).collect())
}

/// Runs `Label.Evolve @ Address { … }`. The body may name the version it follows as `Predecessor = @Address`.
pub fn evolve(
    heap: &mut Heap,
    source: &Source,
    dictionary: Symbol,
    declaration: &Declaration,
) -> Outcome<Declared> {
    let label = declaration.label;
    let binding = heap.bindings.get(dictionary, label);
    let own = meaning(heap, &binding)?.structures.first().map(|found| found.id.clone());
    // An imported Structure evolves in its own dictionary.
    let dictionary = own.as_ref().map_or(dictionary, |id| id.dictionary);
    let named = declaration.assertions.iter().filter(|assertion| assertion.key == "Predecessor").find_map(
        |assertion| match &assertion.value.as_ref()?.terms.first()?.kind {
            TermKind::At(address) => Some(StructureId { dictionary, address: address.clone() }),
            _ => None,
        },
    );
    let line = named
        .as_ref()
        .or(own.as_ref())
        .map(|id| versions(heap.schema(), id))
        .transpose()?
        .unwrap_or_default();
    let Some(latest) = line.last().cloned() else {
        return Err(Stall::new(format!("There is no Structure {label} to evolve"))
            .suggest(format!("Declare it first: Structure {label} @ ADDRESS {{ … }}"))
            .missing(label)
            .into());
    };
    let mut record = Placement::new(heap, source, dictionary).record(declaration, latest.address.clone());
    record.properties.retain(|property| property.key != "Predecessor");
    for id in line
        .iter()
        .skip(1)
        .filter(|id| declaration.address.as_ref().is_none_or(|address| *address == id.address))
    {
        if heap.schema().structure(id)?.is_some_and(|stored| same_changes(&stored, &record)) {
            return Ok(Declared::Unchanged(id.clone()));
        }
    }
    if named.is_some_and(|id| id != latest) {
        return Err(Stall::permanent(format!("That version of {label} already has a successor"))
            .suggest(format!("Evolve the latest, at {}", latest.address))
            .into());
    }
    record.id.address = match &declaration.address {
        Some(address) if heap.schema().occupant(dictionary, address)?.is_some() => {
            return Err(Stall::permanent(format!(
                "{label} cannot evolve to {address}: that Address is taken"
            ))
            .suggest("Choose a free Address, or leave it out")
            .into());
        }
        Some(address) => address.clone(),
        None => free_address(heap.schema(), &line[0])?,
    };
    let id = succeed(heap, record, &latest)?;
    let mut placement = Placement::new(heap, source, dictionary);
    declaration.scopes.iter().try_for_each(|scope| placement.scope(scope, Some(&id.address)))?;
    let drafts = placement.drafts;
    store_drafts(heap, source, drafts, Update::Refuse)?;
    Ok(Declared::Evolved(id))
}

fn same_changes(left: &StructureRecord, right: &StructureRecord) -> bool {
    same_text(&left.contents, &right.contents)
        && left.doc == right.doc
        && left.properties.len() == right.properties.len()
        && left.properties.iter().zip(&right.properties).all(|(left, right)| same_property(left, right))
}

/// Evolves the Structure at the record's Address so that its latest version says just what the record does.
pub(super) fn replace(heap: &mut Heap, mut record: StructureRecord) -> Outcome<StructureId> {
    let latest = versions(heap.schema(), &record.id)?.pop().unwrap_or(record.id.clone());
    if let Some((current, _)) = effective_record(heap.schema(), &latest)? {
        let dropped = current.properties.iter().filter(|old| {
            !is_removal(&current, old) && record.properties.iter().all(|new| new.key != old.key)
        });
        let removals: Vec<Property> = dropped
            .map(|old| Property {
                key: symbol!("Remove"),
                value: Some(old.key.to_string()),
                is_constraint: false,
            })
            .collect();
        record.properties.retain(|new| !current.properties.iter().any(|old| same_property(old, new)));
        record.properties.extend(removals);
    }
    record.id.address = free_address(heap.schema(), &record.id)?;
    succeed(heap, record, &latest)
}

fn succeed(heap: &mut Heap, mut record: StructureRecord, latest: &StructureId) -> Outcome<StructureId> {
    record.aliases = heap.schema().structure(latest)?.map(|stored| stored.aliases).unwrap_or_default();
    (record.predecessor, record.is_entry) = (Some(latest.address.clone()), false);
    let id = record.id.clone();
    write(heap, [record])?;
    Ok(id)
}

/// Versions with no Address of their own go under `FIRST.0`, where automatic Addresses never do.
fn free_address(schema: &Records, first: &StructureId) -> Outcome<Address> {
    let area: Address = format!("{}.0", first.address).parse().unwrap_or_else(|_| first.address.clone());
    let mut count = 2;
    while schema.occupant(first.dictionary, &area.child(count))?.is_some() {
        count += 1;
    }
    Ok(area.child(count))
}
