//! Between Instances or Records and their payloads. Decoding is the inner loop of every scan.

use super::archive::{Frozen, InstanceV1, RecordV1, open, seal, unreadable};
use super::codec::packed;
use super::keys::KeyParts;
use super::model::{Datum, Field, Layout, ObjectRecord, Row};
use super::packing::{Unpacker, lineage_bytes, lineage_from};
use super::{layouts, packed_datum};
use crate::symbol::Symbol;
use rustc_hash::FxHashMap;
use std::sync::{Arc, LazyLock};
use uypo_store::{ObjectId, StoreError, View};

const FROZEN: u8 = 1;
const LABELLED: u8 = 2;
const RANKED: u8 = 4;

impl ObjectRecord {
    /// An empty Record, for `Rows::next_into` to fill.
    pub fn blank() -> ObjectRecord {
        static EMPTY: LazyLock<Arc<Layout>> = LazyLock::new(Arc::default);
        let id = ObjectId { counter: 0, lineage: 0 };
        ObjectRecord { id, layout: EMPTY.clone(), values: Vec::new(), frozen: false, row: None }
    }

    /// The value of an own property.
    pub fn get(&self, name: Symbol) -> Option<&Datum> {
        self.values.get(self.layout.fields.iter().position(|field| field.name == name)?)
    }

    pub fn fields(&self) -> impl Iterator<Item = (Field, &Datum)> {
        self.layout.fields.iter().copied().zip(&self.values)
    }

    /// Each own property's child count and value, by name.
    pub(crate) fn properties(&self) -> FxHashMap<Symbol, (Option<u32>, &Datum)> {
        self.fields().map(|(field, value)| (field.name, (field.child, value))).collect()
    }
}

pub(super) fn encode(object: &ObjectRecord, layout: u64) -> Result<Vec<u8>, StoreError> {
    let Some(row) = &object.row else {
        let values = packed(|out| out.write_all(&object.values))?;
        return seal(&RecordV1 { layout, frozen: object.frozen, values });
    };
    let rank = Some(row.rank).filter(|rank| *rank != object.id);
    let flags = u8::from(object.frozen) * FROZEN
        + u8::from(row.label.is_some()) * LABELLED
        + u8::from(rank.is_some()) * RANKED;
    let packed = packed(|out| {
        out.write(&object.id.counter).write_all(row.label.as_slice()).write_all(rank.as_slice());
        out.write_all(&object.values)
    })?;
    let lineage = lineage_bytes(object.id.lineage);
    seal(&InstanceV1 { layout, created_at: row.created_at, lineage, flags, packed })
}

pub(super) fn is_instance(payload: &[u8]) -> bool {
    payload.first() == Some(&InstanceV1::TAG)
}

/// What is packed before an Instance's values.
pub(super) struct ObjectHead {
    id: ObjectId,
    label: Option<Symbol>,
    pub rank: ObjectId,
}

impl ObjectHead {
    #[inline]
    pub fn read(stored: &rkyv::Archived<InstanceV1>, input: &mut Unpacker) -> Option<ObjectHead> {
        let id = ObjectId { counter: input.read()?, lineage: lineage_from(stored.lineage) };
        let label = if stored.flags & LABELLED != 0 { Some(input.read()?) } else { None };
        let rank = if stored.flags & RANKED != 0 { input.read()? } else { id };
        Some(ObjectHead { id, label, rank })
    }
}

/// Fills in all of `object` but its layout and values, and gives the layout's hash and the packed values.
#[inline]
pub(super) fn open_object<'a>(
    key: &[u8],
    payload: &'a [u8],
    object: &mut ObjectRecord,
) -> Option<(u64, Unpacker<'a>)> {
    let mut parts = KeyParts(key.get(1..)?);
    if !is_instance(payload) {
        let stored = open::<RecordV1>(payload)?;
        (object.id, object.frozen, object.row) = (parts.id()?, stored.frozen, None);
        return Some((stored.layout.to_native(), Unpacker::new(&stored.values)));
    }
    let stored = open::<InstanceV1>(payload)?;
    let mut input = Unpacker::new(&stored.packed);
    let ObjectHead { id, label, rank } = ObjectHead::read(stored, &mut input)?;
    object.id = id;
    object.frozen = stored.flags & FROZEN != 0;
    object.row = Some(Row {
        dictionary: parts.symbol()?,
        address: parts.address()?,
        label,
        created_at: stored.created_at.to_native(),
        rank,
    });
    Some((stored.layout.to_native(), input))
}

/// Decodes one Object after another, remembering the last layout and which of its fields are wanted.
#[derive(Default)]
pub(super) struct ObjectDecoder {
    only: Option<Vec<Symbol>>,
    last: Option<(u64, Arc<Layout>)>,
    wanted: Vec<bool>,
}

impl ObjectDecoder {
    pub fn only(fields: &[Symbol]) -> ObjectDecoder {
        ObjectDecoder { only: Some(fields.to_vec()), ..ObjectDecoder::default() }
    }

    pub fn decode(&mut self, view: &View, key: &[u8], payload: &[u8]) -> Result<ObjectRecord, StoreError> {
        let mut object = ObjectRecord::blank();
        self.decode_into(view, key, payload, &mut object)?;
        Ok(object)
    }

    #[inline]
    pub fn decode_into(
        &mut self,
        view: &View,
        key: &[u8],
        payload: &[u8],
        object: &mut ObjectRecord,
    ) -> Result<(), StoreError> {
        let (hash, mut input) = open_object(key, payload, object).ok_or_else(|| unreadable(key))?;
        let layout = match &self.last {
            Some((last, layout)) if *last == hash => layout,
            _ => {
                let layout = layouts::load(view, hash)?;
                let wants = |name| self.only.as_ref().is_none_or(|only| only.contains(&name));
                self.wanted = layout.fields.iter().map(|field| wants(field.name)).collect();
                &self.last.insert((hash, layout)).1
            }
        };
        if layout.prototype.is_some() != object.row.is_some() {
            return Err(unreadable(key));
        }
        if !Arc::ptr_eq(&object.layout, layout) {
            object.layout = layout.clone();
        }
        self.read_values(&mut input, &mut object.values).ok_or_else(|| unreadable(key))
    }

    #[inline]
    fn read_values(&self, input: &mut Unpacker, values: &mut Vec<Datum>) -> Option<()> {
        values.resize(self.wanted.len(), Datum::Null);
        for (value, wanted) in values.iter_mut().zip(&self.wanted) {
            if *wanted {
                *value = input.read()?;
            } else {
                packed_datum::skip(input)?;
                if !matches!(value, Datum::Null) {
                    *value = Datum::Null;
                }
            }
        }
        input.finish()
    }
}
