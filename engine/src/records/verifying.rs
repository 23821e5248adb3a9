//! Checking a view: every record decodes, its references hold, and the derived entries are what the records imply.

use super::archive::{MARKER, WaitingCountV1, seal, unreadable};
use super::free_counts::{self, runs, workspace_count};
use super::holders::{Holding, Referent, referents};
use super::keys::{self, Key, space};
use super::model::{Datum, ObjectRecord, StructureId, WaitingKind};
use super::objects::{self, ObjectDecoder};
use super::pages::Page;
use super::{CHUNK, Records, codec, derived, indexes, layouts, packed_datum};
use crate::symbol::Symbol;
use std::collections::BTreeMap;
use std::fmt;
use uypo_store::{Address, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// Checks that `payload` is a well-formed record of the kind that `key` calls for.
pub fn decode_any(key: &[u8], payload: &[u8]) -> Result<()> {
    let object = || {
        let (_, input) = objects::open_object(key, payload, &mut ObjectRecord::blank())?;
        packed_datum::unpack_all(input.bytes, &mut Vec::new())
    };
    let decoded = match key.first().copied().unwrap_or_default() {
        space::PLACE if objects::is_instance(payload) => object(),
        space::PLACE => codec::decode_global_place(payload).map(drop),
        space::RECORD if !objects::is_instance(payload) => object(),
        space::DICTIONARY => codec::decode_dictionary(payload).map(drop),
        space::GLOBAL => codec::decode_global(payload).map(drop),
        space::LIST => match keys::parse(key, 1, |parts| parts.id().map(|_| parts.number()))? {
            Some(_) => codec::decode_list_chunk(payload).map(drop),
            None => codec::decode_list_head(payload).map(drop),
        },
        space::STRUCTURE => codec::decode_structure(key, payload).map(drop),
        space::WAITING => codec::decode_waiting(key, payload).map(drop),
        space::LAYOUT => layouts::decode(payload).filter(|(hash, _)| *keys::layout(*hash) == *key).map(drop),
        space::INSTANCE_COUNT | space::FREE_RANGE => codec::decode_count(payload).map(drop),
        space::ID_PAGE | space::RANK_PAGE => Page::decode(payload).map(drop),
        space::WAITING_COUNT => codec::decode_waiting_count(payload).map(drop),
        space::INDEX_ENTRY => indexes::decode_entry(payload).map(drop),
        space::INDEX
        | space::HOLDER
        | space::STRUCTURE_LABEL
        | space::MARKED
        | space::TARGET
        | space::WAIT => (payload == MARKER).then_some(()),
        _ => None,
    };
    decoded.ok_or_else(|| unreadable(key))
}

/// Something wrong with one entry.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub key: Vec<u8>,
    pub fault: Fault,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("does not decode")]
    Unreadable,
    #[error("is missing")]
    Missing,
    #[error("disagrees with the records that it derives from")]
    Wrong,
    #[error("belongs to no record")]
    Stray,
    #[error("has the id, rank or Address of another record")]
    Duplicate,
    #[error("refers to a List or Record that is not stored")]
    MissingContainer,
    #[error("uses a layout that is not stored")]
    MissingLayout,
    #[error("is an Instance of the Structure at {0}, which is not stored")]
    MissingPrototype(Address),
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the entry {} {}", self.key.escape_ascii(), self.fault)
    }
}

impl Records {
    /// Reads everything. An error is the store's own: bad records are among the problems.
    pub fn verify(&self) -> Result<Vec<Problem>> {
        let mut check = Check { indexed: self.indexed_properties()?, ..Check::default() };
        let derived_from = [b'a'];
        for entry in self.view.range(&[], &derived_from) {
            let (key, payload) = entry?;
            if decode_any(&key, &payload).and_then(|()| check.primary(self, &key, &payload)).is_err() {
                check.report(&key, Fault::Unreadable);
            }
        }
        check.totals(self)?;
        for entry in self.view.range(&derived_from, &[u8::MAX]) {
            let (key, payload) = entry?;
            check.compare(&key, &payload);
        }
        for (key, payload) in std::mem::take(&mut check.found) {
            check.compare(&key, &payload);
        }
        for key in std::mem::take(&mut check.expected).into_keys() {
            check.report(&key, Fault::Missing);
        }
        Ok(check.problems)
    }
}

#[derive(Default)]
struct Check {
    problems: Vec<Problem>,
    indexed: Vec<Symbol>,
    decoder: ObjectDecoder,
    expected: BTreeMap<Key, Vec<u8>>,
    /// The places of Globals, which are derived but stand among the Instances.
    found: Vec<(Key, Vec<u8>)>,
    pages: BTreeMap<Key, Page>,
    counts: BTreeMap<Symbol, Vec<u64>>,
    instances: BTreeMap<StructureId, (u64, Key)>,
    layout: Option<u64>,
    parked: u64,
    watchers: u64,
}

impl Check {
    fn report(&mut self, key: &[u8], fault: Fault) {
        self.problems.push(Problem { key: key.to_vec(), fault });
    }

    fn compare(&mut self, key: &[u8], payload: &[u8]) {
        match self.expected.remove(&Key::default().bytes(key)) {
            Some(expected) if expected == payload => {}
            Some(_) => self.report(key, Fault::Wrong),
            None => self.report(key, Fault::Stray),
        }
    }

    fn expect_markers(&mut self, keys: impl IntoIterator<Item = Key>) {
        self.expected.extend(keys.into_iter().map(|key| (key, MARKER.to_vec())));
    }

    fn holds(&mut self, records: &Records, key: &[u8], holding: Holding, held: &[Referent]) -> Result<()> {
        self.expect_markers(derived::holder_markers(held, holding));
        for referent in held {
            let container = match referent {
                Referent::List(id) => keys::list_head(*id),
                Referent::Record(id) => keys::record(*id),
                _ => continue,
            };
            if records.view.get(&container)?.is_none() {
                self.report(key, Fault::MissingContainer);
            }
        }
        Ok(())
    }

    fn primary(&mut self, records: &Records, key: &[u8], payload: &[u8]) -> Result<()> {
        let bad = || unreadable(key);
        match key.first().copied().unwrap_or_default() {
            space::PLACE if !objects::is_instance(payload) => {
                self.found.push((Key::default().bytes(key), payload.to_vec()));
            }
            space::PLACE | space::RECORD => self.object(records, key, payload)?,
            space::GLOBAL => {
                let name = keys::parse(key, 1, |parts| parts.name())?;
                let global = codec::decode_global(payload).ok_or_else(bad)?;
                self.holds(records, key, Holding::Global(name), &referents([&global.value]))?;
                if let Some(address) = &global.address {
                    self.counts.entry(name.dictionary).or_default().extend(workspace_count(address));
                    let place = codec::encode_global_place(name.label)?;
                    if self.expected.insert(keys::place(name.dictionary, address), place).is_some() {
                        self.report(key, Fault::Duplicate);
                    }
                }
            }
            space::LIST => self.list_part(records, key, payload)?,
            space::STRUCTURE => {
                let structure = codec::decode_structure(key, payload).ok_or_else(bad)?;
                self.expect_markers(derived::structure_markers(&structure));
            }
            space::WAITING => {
                let waiting = codec::decode_waiting(key, payload).ok_or_else(bad)?;
                self.expect_markers(derived::waiting_markers(&waiting));
                self.holds(records, key, Holding::Waiting(waiting.id), &waiting.referents())?;
                match waiting.kind {
                    WaitingKind::Parked(_) => self.parked += 1,
                    WaitingKind::Watcher { .. } => self.watchers += 1,
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn list_part(&mut self, records: &Records, key: &[u8], payload: &[u8]) -> Result<()> {
        let (id, chunk) = keys::parse(key, 1, |parts| Some((parts.id()?, parts.number())))?;
        let end = records.list_end(id)?;
        let full_chunks = end.as_ref().map_or(0, |end| end.start / CHUNK);
        let (number, items): (usize, Vec<Datum>) = match chunk {
            Some(number) => (number as usize, codec::decode_list_chunk(payload).unwrap_or_default()),
            None => (full_chunks, end.map(|end| end.items).unwrap_or_default()),
        };
        if chunk.is_some() && number >= full_chunks {
            self.report(key, Fault::Stray);
        } else if let Some(before) = number.checked_sub(1).map(|before| keys::list_chunk(id, before))
            && records.view.get(&before)?.is_none()
        {
            self.report(&before, Fault::Missing);
        }
        self.holds(records, key, Holding::Chunk(id, number), &referents(&items))
    }

    fn object(&mut self, records: &Records, key: &[u8], payload: &[u8]) -> Result<()> {
        let layout = objects::open_object(key, payload, &mut ObjectRecord::blank()).map(|(hash, _)| hash);
        if let Some(hash) = layout.filter(|_| layout != self.layout) {
            match records.view.get(&keys::layout(hash))? {
                Some(_) => self.layout = layout,
                None => self.report(key, Fault::MissingLayout),
            }
        }
        let object = self.decoder.decode(&records.view, key, payload)?;
        self.holds(records, key, derived::holding_of(&object), &referents(&object.values))?;
        let (Some(row), Some(prototype)) = (&object.row, &object.layout.prototype) else { return Ok(()) };
        let place = Key::default().bytes(key);
        for (page, id) in
            [(keys::id_page(object.id), object.id), (keys::rank_page(prototype, row.rank), row.rank)]
        {
            if !self.pages.entry(page).or_default().insert(id, place.clone()) {
                self.report(key, Fault::Duplicate);
            }
        }
        self.counts.entry(row.dictionary).or_default().extend(workspace_count(&row.address));
        self.instances.entry(prototype.clone()).or_insert((0, place)).0 += 1;
        for property in &self.indexed {
            self.expected.extend(indexes::entry(&object, *property)?);
        }
        Ok(())
    }

    fn totals(&mut self, records: &Records) -> Result<()> {
        for (key, page) in std::mem::take(&mut self.pages) {
            self.expected.insert(key, page.encode()?);
        }
        for (prototype, (count, first)) in std::mem::take(&mut self.instances) {
            self.expected.insert(keys::instance_count(&prototype), codec::encode_count(count)?);
            if prototype.dictionary != Symbol::BUILT_IN
                && records.view.get(&keys::structure(&prototype))?.is_none()
            {
                self.report(&first, Fault::MissingPrototype(prototype.address));
            }
        }
        for (dictionary, used) in std::mem::take(&mut self.counts).into_iter().filter(|it| !it.1.is_empty()) {
            let mut start = 1;
            for run in runs(used).into_iter().chain(std::iter::once(u64::MAX..u64::MAX)) {
                if start < run.start {
                    self.expected
                        .insert(free_counts::key(dictionary, run.start), codec::encode_count(start)?);
                }
                start = run.end;
            }
        }
        if self.parked + self.watchers > 0 {
            let counts = WaitingCountV1 { parked: self.parked, watchers: self.watchers };
            self.expected.insert(Key::new(space::WAITING_COUNT), seal(&counts)?);
        }
        Ok(())
    }
}
