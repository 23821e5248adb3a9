//! Index entries, keyed by property, exact prototype, value and rank, and scans over them.

use super::Records;
use super::archive::{IndexEntryV1, open, seal, unreadable};
use super::codec::packed;
use super::keys::{self, Key, space};
use super::model::{Datum, IndexRecord, ObjectRecord, StructureId};
use super::objects::ObjectDecoder;
use super::packing::Unpacker;
use super::rows::Rows;
use crate::symbol::Symbol;
use std::ops::Bound;
use uypo_store::{ObjectId, Scan, StoreError, View};

/// The classes before this one are ordered by value.
const REFERENCE: u8 = 6;
const OTHER: u8 = 7;

fn class(value: &Datum) -> u8 {
    match value {
        Datum::Null => 0,
        Datum::Boolean(_) => 1,
        Datum::Number(_) => 2,
        Datum::Text(_) => 3,
        Datum::Time(_) => 4,
        Datum::Duration(_) => 5,
        Datum::Instance(_) => REFERENCE,
        _ => OTHER,
    }
}

impl Datum {
    /// Whether an index can find this very value.
    pub fn has_index_key(&self) -> bool {
        class(self) != OTHER
    }
}

pub(super) fn entries_of(property: Symbol) -> Key {
    Key::new(space::INDEX_ENTRY).symbol(property)
}

fn with_value(prefix: Key, value: &Datum) -> Key {
    let key = prefix.byte(class(value));
    match value {
        Datum::Boolean(value) => key.byte((*value).into()),
        Datum::Number(number) => {
            let mut bytes = Vec::new();
            number.write_ordered(&mut bytes);
            key.bytes(&bytes)
        }
        Datum::Text(text) => key.text(text),
        Datum::Time(time) => key.signed(time.micros),
        Datum::Duration(duration) => key.signed(duration.micros),
        Datum::Instance(id) => key.id(*id),
        _ => key,
    }
}

/// The entry for one property of `object`, if it is an Instance that has it.
pub(super) fn entry(object: &ObjectRecord, property: Symbol) -> Result<Option<(Key, Vec<u8>)>, StoreError> {
    let (Some(row), Some(prototype), Some(value)) =
        (&object.row, &object.layout.prototype, object.get(property))
    else {
        return Ok(None);
    };
    let key = with_value(entries_of(property).structure_id(prototype), value).id(row.rank);
    let packed = packed(|out| out.write(&object.id).raw(&keys::place(row.dictionary, &row.address)))?;
    Ok(Some((key, seal(&IndexEntryV1 { packed })?)))
}

pub(super) fn decode_entry(payload: &[u8]) -> Option<(ObjectId, Key)> {
    let mut input = Unpacker::new(&open::<IndexEntryV1>(payload)?.packed);
    Some((input.read()?, Key::default().bytes(input.bytes)))
}

/// The ids of the Instances in part of an index.
pub struct IndexScan {
    view: View,
    entries: Option<Box<Scan>>,
}

impl IndexScan {
    /// The same walk, giving the Instances themselves.
    pub fn rows(self) -> Rows {
        Rows::by_index(&self.view.clone(), self)
    }

    pub(super) fn next_entry(&mut self) -> Result<Option<(ObjectId, Key)>, StoreError> {
        let entry = self.entries.as_mut().and_then(Iterator::next).transpose()?;
        entry.map(|(key, payload)| decode_entry(&payload).ok_or_else(|| unreadable(&key))).transpose()
    }
}

/// Instances gathered from several parts of an index, to be read in order of rank.
#[derive(Default)]
pub struct Gathered(Vec<(ObjectId, Key)>);

impl Gathered {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn add(&mut self, rank: ObjectId, place: Key) {
        self.0.push((rank, place));
    }

    pub fn joined(parts: Vec<Gathered>) -> Gathered {
        Gathered(parts.into_iter().flat_map(|part| part.0).collect())
    }

    /// Adds the next Instance of a scan, and gives its id.
    pub fn add_next(&mut self, scan: &mut IndexScan) -> Result<Option<ObjectId>, StoreError> {
        let Some((key, payload)) = scan.entries.as_mut().and_then(Iterator::next).transpose()? else {
            return Ok(None);
        };
        let (id, place) = decode_entry(&payload).ok_or_else(|| unreadable(&key))?;
        // The key ends with the rank, which is nearly always the id. Otherwise the record tells it.
        let rank = if key.ends_with(&Key::default().id(id)) {
            id
        } else {
            let payload = scan.view.get(&place)?.ok_or_else(|| unreadable(&place))?;
            ObjectDecoder::only(&[]).decode(&scan.view, &place, &payload)?.row.map_or(id, |row| row.rank)
        };
        self.add(rank, place);
        Ok(Some(id))
    }

    /// Each Instance once.
    pub fn rows(mut self, records: &Records) -> Rows {
        self.0.sort_unstable_by_key(|(rank, _)| *rank);
        self.0.dedup_by_key(|(rank, _)| *rank);
        Rows::listed(&records.view, self.0)
    }
}

/// A run of the classes of value in an index.
#[derive(Clone, Copy)]
pub enum Classes<'d> {
    All,
    /// Booleans, Numbers, Text, Times and Durations, in that order.
    Ordered,
    /// Those before this value's type, without Null.
    Before(&'d Datum),
    After(&'d Datum),
    /// References to Instances, and all that `Other` covers.
    Unordered,
    /// What has no order and is no Instance: Lists, Records, Structures, Concepts, Logic and the like.
    Other,
}

impl Iterator for IndexScan {
    type Item = Result<ObjectId, StoreError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_entry().transpose().map(|entry| entry.map(|(id, _)| id))
    }
}

impl Records {
    /// Ordered by property.
    pub fn indexes(&self) -> Result<Vec<IndexRecord>, StoreError> {
        self.parse_keys(&Key::new(space::INDEX), 1, |parts| parts.index()).collect()
    }

    pub(super) fn indexed_properties(&self) -> Result<Vec<Symbol>, StoreError> {
        let mut properties: Vec<Symbol> = self.indexes()?.iter().map(|index| index.property).collect();
        properties.dedup();
        Ok(properties)
    }

    /// The Instances of exactly `prototype` whose own `property` lies between the bounds, by value and then rank.
    ///
    /// An unbounded end stays within the type of the other bound; with neither, the scan covers Null, Booleans,
    /// Numbers, Text, Times and Durations, in that order. References to Instances are found by id. Bounds of
    /// two types, or of a type with no order, find nothing.
    pub fn index_scan(
        &self,
        prototype: &StructureId,
        property: Symbol,
        low: Bound<&Datum>,
        high: Bound<&Datum>,
        reversed: bool,
    ) -> IndexScan {
        let prefix = || entries_of(property).structure_id(prototype);
        let class_of = |bound| match bound {
            Bound::Included(value) | Bound::Excluded(value) => Some(class(value)),
            Bound::Unbounded => None,
        };
        let (low_class, high_class) = (class_of(low).or(class_of(high)), class_of(high).or(class_of(low)));
        let from = match low {
            Bound::Included(value) => with_value(prefix(), value),
            Bound::Excluded(value) => with_value(prefix(), value).after_prefix(),
            Bound::Unbounded => prefix().byte(low_class.unwrap_or(0)),
        };
        let before = match high {
            Bound::Included(value) => with_value(prefix(), value).after_prefix(),
            Bound::Excluded(value) => with_value(prefix(), value),
            Bound::Unbounded => prefix().byte(high_class.map_or(REFERENCE, |class| class + 1)),
        };
        let entries = (low_class == high_class && low_class != Some(OTHER) && from < before).then(|| {
            Box::new(if reversed {
                self.view.range_reversed(&from, &before)
            } else {
                self.view.range(&from, &before)
            })
        });
        IndexScan { view: self.view.clone(), entries }
    }

    /// The Instances whose own `property` has no order: references by id and rank, then other kinds by rank.
    pub fn index_others(&self, prototype: &StructureId, property: Symbol) -> IndexScan {
        let prefix = entries_of(property).structure_id(prototype);
        let entries = self.view.range(&prefix.clone().byte(REFERENCE), &prefix.after_prefix());
        IndexScan { view: self.view.clone(), entries: Some(Box::new(entries)) }
    }

    /// The Instances whose own `property` is of these classes, by class, value and rank.
    pub fn index_classes(
        &self,
        prototype: &StructureId,
        property: Symbol,
        classes: Classes,
        reversed: bool,
    ) -> IndexScan {
        let (from, before) = match classes {
            Classes::All => (0, OTHER + 1),
            Classes::Ordered => (1, REFERENCE),
            Classes::Before(value) => (1, class(value)),
            Classes::After(value) => (class(value) + 1, OTHER + 1),
            Classes::Unordered => (REFERENCE, OTHER + 1),
            Classes::Other => (OTHER, OTHER + 1),
        };
        let key = |class| entries_of(property).structure_id(prototype).byte(class);
        let scan = if reversed { View::range_reversed } else { View::range };
        let entries = (from < before).then(|| Box::new(scan(&self.view, &key(from), &key(before))));
        IndexScan { view: self.view.clone(), entries }
    }
}
