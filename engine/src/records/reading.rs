//! Looking records up.

use super::archive::unreadable;
use super::keys::{self, Key, KeyParts, space};
use super::model::*;
use super::objects::{self, ObjectDecoder};
use super::{CHUNK, Records, Rows, codec, pages};
use crate::symbol::{Name, Symbol};
use uypo_store::{Address, ObjectId, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// What stands at an Address.
#[derive(Clone, Debug, PartialEq)]
pub enum Occupant {
    Structure(StructureRecord),
    Instance(ObjectRecord),
    Global(Symbol),
}

impl Records {
    pub(super) fn read<T>(&self, key: &[u8], decode: impl FnOnce(&[u8]) -> Option<T>) -> Result<Option<T>> {
        self.view.get(key)?.map(|payload| decode(&payload).ok_or_else(|| unreadable(key))).transpose()
    }

    /// Reads each key that starts with `prefix`, from byte `offset` on.
    pub(super) fn parse_keys<T, F: Fn(&mut KeyParts) -> Option<T>>(
        &self,
        prefix: &[u8],
        offset: usize,
        read: F,
    ) -> impl Iterator<Item = Result<T>> + use<T, F> {
        self.view.prefix(prefix).map(move |entry| keys::parse(&entry?.0, offset, &read))
    }

    fn decode_all<T>(
        &self,
        prefix: &[u8],
        decode: fn(&[u8], &[u8]) -> Option<T>,
    ) -> impl Iterator<Item = Result<T>> + use<T> {
        self.view.prefix(prefix).map(move |entry| {
            let (key, payload) = entry?;
            decode(&key, &payload).ok_or_else(|| unreadable(&key))
        })
    }

    /// The key of an Instance's record.
    pub(super) fn place_of(&self, id: ObjectId) -> Result<Option<Key>> {
        Ok(self.read(&keys::id_page(id), |page| pages::find(page, id))?.flatten())
    }

    pub fn has_instance(&self, id: ObjectId) -> Result<bool> {
        Ok(self.place_of(id)?.is_some())
    }

    /// An Instance or a Record.
    pub fn object(&self, id: ObjectId) -> Result<Option<ObjectRecord>> {
        let Some(key) = self.place_of(id)? else { return self.record(id) };
        self.object_at(&key)?.filter(|object| object.id == id).map(Some).ok_or_else(|| unreadable(&key))
    }

    /// A Record only.
    pub fn record(&self, id: ObjectId) -> Result<Option<ObjectRecord>> {
        self.object_at(&keys::record(id))
    }

    fn object_at(&self, key: &[u8]) -> Result<Option<ObjectRecord>> {
        self.view
            .get(key)?
            .map(|payload| ObjectDecoder::default().decode(&self.view, key, &payload))
            .transpose()
    }

    pub(super) fn decode_occupant(&self, key: &[u8], payload: &[u8]) -> Result<Occupant> {
        if objects::is_instance(payload) {
            return ObjectDecoder::default().decode(&self.view, key, payload).map(Occupant::Instance);
        }
        let global = codec::decode_global_place(payload).map(Occupant::Global);
        global
            .or_else(|| codec::decode_structure(key, payload).map(Occupant::Structure))
            .ok_or_else(|| unreadable(key))
    }

    pub fn occupant(&self, dictionary: Symbol, address: &Address) -> Result<Option<Occupant>> {
        let key = keys::place(dictionary, address);
        match self.view.get(&key)? {
            Some(payload) => self.decode_occupant(&key, &payload).map(Some),
            None => Ok(self
                .structure(&StructureId { dictionary, address: address.clone() })?
                .map(Occupant::Structure)),
        }
    }

    /// Everything strictly under `ancestor` at any depth, or the whole dictionary, in Address order.
    pub fn under(
        &self,
        dictionary: Symbol,
        ancestor: Option<&Address>,
    ) -> impl Iterator<Item = Result<(Address, Occupant)>> + use<> {
        let scan = |space| {
            let prefix = Key::new(space).symbol(dictionary).bytes(ancestor.map_or(&[], Address::key));
            self.view.range(&prefix.clone().byte(0), &prefix.after_prefix()).peekable()
        };
        let (mut places, mut structures, records) =
            (scan(space::PLACE), scan(space::STRUCTURE), self.clone());
        let merged = std::iter::from_fn(move || match (places.peek(), structures.peek()) {
            (Some(Ok((place, _))), Some(Ok((structure, _)))) if structure.get(1..) < place.get(1..) => {
                structures.next()
            }
            (None, _) | (_, Some(Err(_))) => structures.next(),
            _ => places.next(),
        });
        merged.map(move |entry| {
            let (key, payload) = entry?;
            let (_, address) = keys::parse(&key, 1, |parts| parts.place())?;
            Ok((address, records.decode_occupant(&key, &payload)?))
        })
    }

    pub fn global(&self, name: Name) -> Result<Option<GlobalRecord>> {
        self.read(&keys::global(name), codec::decode_global)
    }

    /// In order, with no repeats.
    fn labels(
        &self,
        space: u8,
        dictionary: Symbol,
        prefix: &str,
    ) -> impl Iterator<Item = Result<Symbol>> + use<> {
        let start = Key::new(space).symbol(dictionary);
        let mut last = None;
        self.parse_keys(&start.clone().open_text(prefix), start.len(), |parts| parts.symbol())
            .filter(move |label| !matches!(label, Ok(label) if last.replace(*label) == Some(*label)))
    }

    pub fn global_labels(
        &self,
        dictionary: Symbol,
        prefix: &str,
    ) -> impl Iterator<Item = Result<Symbol>> + use<> {
        self.labels(space::GLOBAL, dictionary, prefix)
    }

    /// Labels and aliases.
    pub fn structure_labels(
        &self,
        dictionary: Symbol,
        prefix: &str,
    ) -> impl Iterator<Item = Result<Symbol>> + use<> {
        self.labels(space::STRUCTURE_LABEL, dictionary, prefix)
    }

    pub fn list(&self, id: ObjectId) -> Result<Option<ListRecord>> {
        self.list_from(id, 0)
    }

    /// Only the last, partial chunk.
    pub fn list_end(&self, id: ObjectId) -> Result<Option<ListRecord>> {
        self.read(&keys::list_head(id), codec::decode_list_head)
    }

    /// The items from the chunk that holds position `from`, or from the last chunk if that is earlier.
    pub fn list_from(&self, id: ObjectId, from: usize) -> Result<Option<ListRecord>> {
        let Some(end) = self.list_end(id)? else { return Ok(None) };
        if from >= end.start {
            return Ok(Some(end));
        }
        let (mut items, mut reader) = (Vec::new(), self.view.reader());
        for chunk in from / CHUNK..end.start / CHUNK {
            let key = keys::list_chunk(id, chunk);
            items.extend(
                reader.get(&key)?.and_then(codec::decode_list_chunk).ok_or_else(|| unreadable(&key))?,
            );
        }
        items.extend(end.items);
        Ok(Some(ListRecord { start: from / CHUNK * CHUNK, items, frozen: end.frozen }))
    }

    pub fn item(&self, list: ObjectId, index: usize) -> Result<Option<Datum>> {
        let end = self.list_from(list, index)?;
        Ok(end.and_then(|end| end.items.into_iter().nth(index.checked_sub(end.start)?)))
    }

    pub fn structure(&self, id: &StructureId) -> Result<Option<StructureRecord>> {
        let key = keys::structure(id);
        self.read(&key, |payload| codec::decode_structure(&key, payload))
    }

    /// The Structures with this Label or alias, in Address order.
    pub fn structures_named(&self, name: Name) -> Result<Vec<Address>> {
        let prefix = keys::structure_label(name);
        self.parse_keys(&prefix, prefix.len(), |parts| parts.address()).collect()
    }

    /// In Address order.
    pub fn structures(&self, dictionary: Symbol) -> Result<Vec<StructureRecord>> {
        self.decode_all(&Key::new(space::STRUCTURE).symbol(dictionary), codec::decode_structure).collect()
    }

    /// Those whose own record has a constraint or an `On_Write`.
    pub fn structures_with_directives(&self) -> Result<Vec<StructureId>> {
        self.parse_keys(&keys::marked(keys::Marked::HasDirective), 2, |parts| parts.structure_id()).collect()
    }

    pub fn structures_with_inverses(&self) -> Result<Vec<StructureId>> {
        self.parse_keys(&keys::marked(keys::Marked::HasInverse), 2, |parts| parts.structure_id()).collect()
    }

    pub fn dictionary(&self, name: Symbol) -> Result<Option<DictionaryRecord>> {
        self.read(&keys::dictionary(name), codec::decode_dictionary)
    }

    /// Those that have a `DictionaryRecord`, in order.
    pub fn dictionaries(&self) -> Result<Vec<Symbol>> {
        self.parse_keys(&[space::DICTIONARY], 1, |parts| parts.symbol()).collect()
    }

    /// The Instances of exactly this prototype, by rank.
    pub fn instances(&self, prototype: &StructureId) -> Rows {
        Rows::by_rank(&self.view, prototype)
    }

    pub fn instance_count(&self, prototype: &StructureId) -> Result<u64> {
        Ok(self.read(&keys::instance_count(prototype), codec::decode_count)?.unwrap_or(0))
    }

    /// The Structures that have Instances, in order.
    pub fn prototypes(&self) -> Result<Vec<StructureId>> {
        let prototypes = self.parse_keys(&[space::INSTANCE_COUNT], 1, |parts| parts.structure_id());
        let mut prototypes = prototypes.collect::<Result<Vec<_>>>()?;
        prototypes.sort();
        Ok(prototypes)
    }

    pub fn waiting(&self, id: ObjectId) -> Result<Option<WaitingRecord>> {
        let key = keys::waiting(id);
        self.read(&key, |payload| codec::decode_waiting(&key, payload))
    }

    /// Oldest first.
    pub fn all_waiting(&self) -> impl Iterator<Item = Result<WaitingRecord>> + use<> {
        self.decode_all(&[space::WAITING], codec::decode_waiting)
    }

    pub(super) fn waiting_counts(&self) -> Result<(u64, u64)> {
        Ok(self.read(&[space::WAITING_COUNT], codec::decode_waiting_count)?.unwrap_or_default())
    }

    pub fn has_waiting(&self) -> Result<bool> {
        Ok(self.waiting_counts()? != (0, 0))
    }

    pub fn parked_count(&self) -> Result<u64> {
        Ok(self.waiting_counts()?.0)
    }

    /// The statements with exactly this Wait, oldest first.
    pub fn waiting_on(&self, wait: &Wait) -> Result<Vec<ObjectId>> {
        let prefix = keys::wait(wait);
        self.parse_keys(&prefix, prefix.len(), |parts| parts.id()).collect()
    }

    /// The statements that wait on this Object or on any property of it, oldest first.
    pub fn waiting_on_any_part(&self, id: ObjectId) -> Result<Vec<ObjectId>> {
        let prefix = keys::waits_on_object(id);
        let statements = self.parse_keys(&prefix, prefix.len(), |parts| {
            if parts.byte()? == 1 {
                parts.symbol()?;
            }
            parts.id()
        });
        let mut statements = statements.collect::<Result<Vec<_>>>()?;
        statements.sort_unstable();
        statements.dedup();
        Ok(statements)
    }

    /// The parked assignments to this target, oldest first.
    pub fn assigning(&self, target: &Target) -> Result<Vec<ObjectId>> {
        let prefix = keys::target(target);
        self.parse_keys(&prefix, prefix.len(), |parts| parts.id()).collect()
    }
}
