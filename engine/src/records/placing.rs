//! Writing what has an Address: Instances and Globals, and Records along with them.
//!
//! Everything leaves its old place first and takes its new one in `finish`, so places can be swapped.

use super::archive::unreadable;
use super::free_counts::{runs, workspace_address, workspace_count};
use super::holders::{Holding, referents};
use super::keys::{self, Key};
use super::layouts::LayoutWriter;
use super::model::{GlobalRecord, ObjectRecord, Row, StructureId};
use super::objects::{self, ObjectDecoder};
use super::pages::OpenPages;
use super::writing::Writer;
use super::{codec, derived, indexes, refused};
use crate::symbol::{Name, Symbol};
use rustc_hash::FxHashMap;
use uypo_store::{Address, ObjectId, StoreError};

type Result<T> = std::result::Result<T, StoreError>;
type InstanceParts<'a> = (&'a Row, &'a StructureId);

#[derive(Default)]
struct Counts {
    released: Vec<u64>,
    taken: Vec<u64>,
}

pub(super) struct Placing<'a> {
    writer: &'a mut Writer,
    indexed: Vec<Symbol>,
    layouts: LayoutWriter,
    decoder: ObjectDecoder,
    pages: OpenPages,
    counts: FxHashMap<Symbol, Counts>,
    growth: FxHashMap<StructureId, i64>,
    /// Payloads to put once everything has left, each with its Address if only a read can tell that it is free.
    arrivals: Vec<(Key, Vec<u8>, Option<Address>)>,
    ranks: Vec<(Key, ObjectId, Key)>,
}

fn taken(address: Option<Address>) -> StoreError {
    let address = address.map(|address| address.to_string()).unwrap_or_default();
    refused(format!("the Address {address} is already in use; choose another"))
}

fn instance_parts(object: Option<&ObjectRecord>) -> Option<InstanceParts<'_>> {
    object?.row.as_ref().zip(object?.layout.prototype.as_ref())
}

impl<'a> Placing<'a> {
    pub fn new(writer: &'a mut Writer, indexed: Vec<Symbol>) -> Placing<'a> {
        let (layouts, decoder, pages, counts, growth, arrivals, ranks) = Default::default();
        Placing { writer, indexed, layouts, decoder, pages, counts, growth, arrivals, ranks }
    }

    pub fn object(&mut self, id: ObjectId, new: Option<&ObjectRecord>) -> Result<()> {
        let view = &mut self.writer.records.view;
        let stored = new.map(|new| {
            let whole = new.values.len() == new.layout.fields.len();
            if new.id != id || !whole || new.row.is_some() != new.layout.prototype.is_some() {
                return Err(refused(format!(
                    "the Object given for {id} does not match its id or its layout"
                )));
            }
            let place = |row: &Row| keys::place(row.dictionary, &row.address);
            let key = new.row.as_ref().map_or_else(|| keys::record(id), place);
            Ok((key, objects::encode(new, self.layouts.store(view, &new.layout)?)?))
        });
        let stored = stored.transpose()?;
        // An id never passes between an Instance and a Record, which spares new Instances a read.
        let old_key = match self.pages.page(view, keys::id_page(id))?.get(id) {
            Some(place) => Some((place.clone(), true)),
            None => new.is_none_or(|new| new.row.is_none()).then(|| (keys::record(id), false)),
        };
        let mut old = None;
        if let Some((key, expected)) = old_key {
            match view.get(&key)? {
                Some(payload) if stored.as_ref().is_some_and(|new| new.0 == key && new.1 == *payload) => {
                    return Ok(());
                }
                Some(payload) => old = Some(self.decoder.decode(view, &key, &payload)?),
                None if expected => return Err(unreadable(&key)),
                None => {}
            }
        }
        let old = old.as_ref();
        if old.zip(new).is_some_and(|(old, new)| old.row.is_some() != new.row.is_some()) {
            return Err(refused(format!("the id {id} belongs to an Instance, so a Record cannot take it")));
        }
        let Some(either) = new.or(old) else { return Ok(()) };
        let held = |object: Option<&ObjectRecord>| object.map(|it| referents(&it.values)).unwrap_or_default();
        self.writer.replace_referents(derived::holding_of(either), &held(old), &held(new));
        if either.row.is_some() {
            self.index(old, new)?;
            return self.instance(id, instance_parts(old), instance_parts(new).zip(stored));
        }
        match stored {
            Some((key, payload)) => self.writer.records.view.put(&key, &payload),
            None => self.writer.records.view.remove(&keys::record(id)),
        }
        Ok(())
    }

    fn index(&mut self, old: Option<&ObjectRecord>, new: Option<&ObjectRecord>) -> Result<()> {
        for property in &self.indexed {
            let entry =
                |object: Option<_>| object.map_or(Ok(None), |object| indexes::entry(object, *property));
            let (old, new) = (entry(old)?, entry(new)?);
            if old != new {
                old.iter().for_each(|(key, _)| self.writer.records.view.remove(key));
                self.arrivals.extend(new.map(|(key, payload)| (key, payload, None)));
            }
        }
        Ok(())
    }

    fn instance(
        &mut self,
        id: ObjectId,
        old: Option<InstanceParts>,
        new: Option<(InstanceParts, (Key, Vec<u8>))>,
    ) -> Result<()> {
        let both = old.zip(new.as_ref().map(|(parts, _)| *parts));
        let stays =
            both.is_some_and(|((a, _), (b, _))| a.dictionary == b.dictionary && a.address == b.address);
        let keeps_rank = stays && both.is_some_and(|((a, was), (b, now))| a.rank == b.rank && was == now);
        if let Some((row, prototype)) = old {
            if !keeps_rank {
                self.pages
                    .page(&self.writer.records.view, keys::rank_page(prototype, row.rank))?
                    .remove(row.rank);
                self.grow(prototype, -1);
            }
            if !stays {
                self.pages.page(&self.writer.records.view, keys::id_page(id))?.remove(id);
                self.leave(row.dictionary, &row.address);
            }
        }
        let Some(((row, prototype), (key, payload))) = new else { return Ok(()) };
        if !keeps_rank {
            self.ranks.push((keys::rank_page(prototype, row.rank), row.rank, key.clone()));
            self.grow(prototype, 1);
        }
        if stays {
            self.writer.records.view.put(&key, &payload);
        } else {
            self.pages.page(&self.writer.records.view, keys::id_page(id))?.insert(id, key.clone());
            self.arrive(row.dictionary, &row.address, key, payload);
        }
        Ok(())
    }

    fn grow(&mut self, prototype: &StructureId, step: i64) {
        match self.growth.get_mut(prototype) {
            Some(growth) => *growth += step,
            None => drop(self.growth.insert(prototype.clone(), step)),
        }
    }

    pub fn global(&mut self, name: Name, new: Option<&GlobalRecord>) -> Result<()> {
        let payload = new.map(codec::encode_global);
        let Some(old) = self.writer.replace(&keys::global(name), payload, codec::decode_global)? else {
            return Ok(());
        };
        let held = |global: Option<&GlobalRecord>| referents(global.map(|global| &global.value));
        self.writer.replace_referents(Holding::Global(name), &held(old.as_ref()), &held(new));
        let (was, now) = (old.and_then(|old| old.address), new.and_then(|new| new.address.as_ref()));
        if was.as_ref() != now {
            was.iter().for_each(|address| self.leave(name.dictionary, address));
            if let Some(address) = now {
                let payload = codec::encode_global_place(name.label)?;
                self.arrive(name.dictionary, address, keys::place(name.dictionary, address), payload);
            }
        }
        Ok(())
    }

    fn leave(&mut self, dictionary: Symbol, address: &Address) {
        self.writer.records.view.remove(&keys::place(dictionary, address));
        self.counts.entry(dictionary).or_default().released.extend(workspace_count(address));
    }

    fn arrive(&mut self, dictionary: Symbol, address: &Address, key: Key, payload: Vec<u8>) {
        let count = workspace_count(address);
        self.counts.entry(dictionary).or_default().taken.extend(count);
        self.arrivals.push((key, payload, count.is_none().then(|| address.clone())));
    }

    pub fn finish(mut self) -> Result<()> {
        let records = &mut self.writer.records;
        for (dictionary, counts) in self.counts {
            for run in runs(counts.released) {
                records.release_counts(dictionary, run)?;
            }
            for run in runs(counts.taken) {
                if let Some(count) = records.take_counts(dictionary, run)? {
                    return Err(taken(workspace_address(count)));
                }
            }
        }
        for (key, payload, unchecked) in self.arrivals {
            if unchecked.is_some() && records.view.get(&key)?.is_some() {
                return Err(taken(unchecked));
            }
            records.view.put(&key, &payload);
        }
        for (page, rank, place) in self.ranks {
            if !self.pages.page(&records.view, page)?.insert(rank, place) {
                return Err(refused(format!("two Instances of one Structure have the rank {rank}")));
            }
        }
        for (prototype, growth) in self.growth.iter().filter(|(_, growth)| **growth != 0) {
            match records.instance_count(prototype)?.saturating_add_signed(*growth) {
                0 => records.view.remove(&keys::instance_count(prototype)),
                count => records.view.put(&keys::instance_count(prototype), &codec::encode_count(count)?),
            }
        }
        self.pages.write(&mut records.view)
    }
}
