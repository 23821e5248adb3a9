//! Drafts for the Structures read from a Markdown dictionary.

use super::Draft;
use crate::heap::Heap;
use crate::markdown::Found;
use crate::records::{Occupant, StructureRecord};
use crate::symbol::Name;
use crate::syntax::{Source, Span};
use crate::vm::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};
use uypo_store::Address;

/// An Address that the reader chose is chosen again if something else is stored there, and the Structures
/// under it follow. They come in Address order, so owners come first.
pub fn published_drafts(heap: &Heap, source: &Source, found: Vec<Found>) -> Outcome<Vec<Draft>> {
    let line_starts: Vec<usize> =
        [0].into_iter().chain(source.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let mut in_file: FxHashSet<Address> = found.iter().map(|found| found.record.id.address.clone()).collect();
    let mut moved: FxHashMap<Address, Address> = FxHashMap::default();
    let mut drafts = Vec::new();
    for Found { mut record, automatic } in found {
        let written = record.id.address.clone();
        if let Some((from, to)) =
            written.parent().filter(|_| automatic).and_then(|parent| moved.get_key_value(&parent))
        {
            record.id.address = written.rebased(from, to);
        }
        if automatic && let Some(free) = another_address(heap, &record, &in_file)? {
            record.id.address = free;
        }
        if record.id.address != written {
            in_file.insert(record.id.address.clone());
            moved.insert(written, record.id.address.clone());
        }
        let start = line_starts.get((record.origin.line as usize).saturating_sub(1)).copied().unwrap_or(0);
        drafts.push(Draft { record, span: Span::of(start..start), is_triple: false, is_reopened: false });
    }
    Ok(drafts)
}

/// Absent if the record can stay where it is.
fn another_address(
    heap: &Heap,
    record: &StructureRecord,
    in_file: &FxHashSet<Address>,
) -> Outcome<Option<Address>> {
    let (schema, dictionary) = (heap.schema(), record.id.dictionary);
    let Some(parent) = record.id.address.parent() else { return Ok(None) };
    let occupant = schema.occupant(dictionary, &record.id.address)?;
    if matches!(&occupant, Some(Occupant::Structure(stored)) if stored.label == record.label) {
        return Ok(None);
    }
    let namesakes = schema.structures_named(Name { dictionary, label: record.label })?;
    let twin = namesakes.into_iter().find(|address| address.parent().as_ref() == Some(&parent));
    if twin.is_some() || occupant.is_none() {
        return Ok(twin);
    }
    let mut count = 1;
    while in_file.contains(&parent.child(count))
        || schema.occupant(dictionary, &parent.child(count))?.is_some()
    {
        count += 1;
    }
    Ok(Some(parent.child(count)))
}
