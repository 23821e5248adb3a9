//! The marker entries that a record gives rise to. Writing and verifying both go by these.

use super::holders::{self, Holding, Referent};
use super::keys::{self, Key, Marked};
use super::model::{ObjectRecord, Property, StructureRecord, WaitingKind, WaitingRecord, is_directive};
use crate::symbol::Name;

pub(super) fn structure_markers(structure: &StructureRecord) -> Vec<Key> {
    let dictionary = structure.id.dictionary;
    let key = |label| keys::structure_label(Name { dictionary, label }).bytes(structure.id.address.key());
    let asserts = |test: fn(&Property) -> bool, mark| {
        structure.properties.iter().any(test).then(|| keys::marked(mark).structure_id(&structure.id))
    };
    let names = structure.aliases.iter().copied().chain([structure.label]).map(key);
    names
        .chain(asserts(|property| is_directive(property.key), Marked::HasDirective))
        .chain(asserts(|property| property.key == "Inverse", Marked::HasInverse))
        .collect()
}

pub(super) fn waiting_markers(waiting: &WaitingRecord) -> Vec<Key> {
    let target = match &waiting.kind {
        WaitingKind::Parked(parked) => parked.target.as_ref(),
        WaitingKind::Watcher { .. } => None,
    };
    waiting
        .waits
        .iter()
        .map(keys::wait)
        .chain(target.map(keys::target))
        .map(|key| key.id(waiting.id))
        .collect()
}

pub(super) fn holding_of(object: &ObjectRecord) -> Holding {
    if object.row.is_some() { Holding::Instance(object.id) } else { Holding::Record(object.id) }
}

pub(super) fn holder_markers(referents: &[Referent], holding: Holding) -> impl Iterator<Item = Key> {
    referents.iter().map(move |referent| holders::key(*referent, holding))
}
