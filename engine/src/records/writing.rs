//! The one write path: stores a batch of records and keeps every derived entry right.

use super::archive::{MARKER, WaitingCountV1, seal, unreadable};
use super::holders::{self, Holding, Referent, referents};
use super::keys::{self, Key, space};
use super::model::*;
use super::placing::Placing;
use super::{CHUNK, Records, codec, derived, indexes, refused};
use crate::symbol::{Name, Symbol};
use rustc_hash::FxHashSet;
use std::hash::Hash;
use uypo_store::{ObjectId, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// Records to store, or with `None` to remove. Of two entries for one thing, the later counts.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub objects: Vec<(ObjectId, Option<ObjectRecord>)>,
    /// The items before `start` stay.
    pub lists: Vec<(ObjectId, Option<ListRecord>)>,
    pub globals: Vec<(Name, Option<GlobalRecord>)>,
    pub structures: Vec<(StructureId, Option<StructureRecord>)>,
    pub dictionaries: Vec<(Symbol, Option<DictionaryRecord>)>,
    pub waiting: Vec<(ObjectId, Option<WaitingRecord>)>,
    pub indexes: Vec<(IndexRecord, bool)>,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        let Batch { objects, lists, globals, structures, dictionaries, waiting, indexes } = self;
        objects.len() + lists.len() + globals.len() + structures.len() == 0
            && dictionaries.len() + waiting.len() + indexes.len() == 0
    }
}

impl Records {
    /// Stores all of the batch or, on an error, none. Addresses may change hands within it.
    /// Gives the Lists and Records that lost a referrer.
    pub fn apply(&mut self, batch: Batch) -> Result<Vec<ObjectId>> {
        if batch.is_empty() {
            return Ok(Vec::new());
        }
        let mut writer = Writer { records: self.clone(), released: Vec::new() };
        writer.write(batch)?;
        *self = writer.records;
        writer.released.sort_unstable();
        writer.released.dedup();
        Ok(writer.released)
    }
}

fn last_of_each<K: Ord + Hash + Copy, V>(mut entries: Vec<(K, V)>) -> Vec<(K, V)> {
    if !entries.is_sorted_by(|a, b| a.0 < b.0) {
        let mut seen = FxHashSet::default();
        entries.reverse();
        entries.retain(|(key, _)| seen.insert(*key));
        entries.reverse();
    }
    entries
}

pub(super) struct Writer {
    pub records: Records,
    released: Vec<ObjectId>,
}

impl Writer {
    fn write(&mut self, batch: Batch) -> Result<()> {
        for (id, structure) in &batch.structures {
            self.structure(id, structure.as_ref())?;
        }
        for (name, dictionary) in &batch.dictionaries {
            self.replace(
                &keys::dictionary(*name),
                dictionary.as_ref().map(codec::encode_dictionary),
                |_| Some(()),
            )?;
        }
        if !batch.objects.is_empty() || !batch.globals.is_empty() {
            let indexed =
                if batch.objects.is_empty() { Vec::new() } else { self.records.indexed_properties()? };
            let mut placing = Placing::new(self, indexed);
            for (id, object) in last_of_each(batch.objects) {
                placing.object(id, object.as_ref())?;
            }
            for (name, global) in last_of_each(batch.globals) {
                placing.global(name, global.as_ref())?;
            }
            placing.finish()?;
        }
        for (id, list) in &batch.lists {
            self.list(*id, list.as_ref())?;
        }
        self.waiting(&batch.waiting)?;
        self.indexes(&batch.indexes)
    }

    /// Puts or removes a payload. Absent if that changed nothing; otherwise what was there, decoded.
    pub fn replace<T>(
        &mut self,
        key: &[u8],
        payload: Option<Result<Vec<u8>>>,
        decode: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<Option<Option<T>>> {
        let (old, new) = (self.records.view.get(key)?, payload.transpose()?);
        if old.as_deref() == new.as_deref() {
            return Ok(None);
        }
        match new {
            Some(payload) => self.records.view.put(key, &payload),
            None => self.records.view.remove(key),
        }
        old.map(|old| decode(&old).ok_or_else(|| unreadable(key))).transpose().map(Some)
    }

    fn replace_markers(&mut self, mut old: Vec<Key>, mut new: Vec<Key>) {
        old.sort_unstable();
        new.sort_unstable();
        let view = &mut self.records.view;
        old.iter().filter(|key| new.binary_search(key).is_err()).for_each(|key| view.remove(key));
        new.iter().filter(|key| old.binary_search(key).is_err()).for_each(|key| view.put(key, MARKER));
    }

    /// Both are sorted.
    pub fn replace_referents(&mut self, holding: Holding, old: &[Referent], new: &[Referent]) {
        for referent in old.iter().filter(|referent| new.binary_search(referent).is_err()) {
            self.records.view.remove(&holders::key(*referent, holding));
            self.released.extend(referent.container());
        }
        for referent in new.iter().filter(|referent| old.binary_search(referent).is_err()) {
            self.records.view.put(&holders::key(*referent, holding), MARKER);
        }
    }

    fn structure(&mut self, id: &StructureId, new: Option<&StructureRecord>) -> Result<()> {
        if new.is_some_and(|new| new.id != *id) {
            return Err(refused(format!("the Structure given for {} has another Address", id.address)));
        }
        let key = keys::structure(id);
        let decode = |payload: &[u8]| codec::decode_structure(&key, payload);
        if let Some(old) = self.replace(&key, new.map(codec::encode_structure), decode)? {
            let markers = |record: Option<_>| record.map(derived::structure_markers).unwrap_or_default();
            self.replace_markers(markers(old.as_ref()), markers(new));
        }
        Ok(())
    }

    fn list(&mut self, id: ObjectId, new: Option<&ListRecord>) -> Result<()> {
        let old_end = self.records.list_end(id)?;
        let (old_start, old_tail) = old_end.map_or((0, Vec::new()), |end| (end.start, referents(&end.items)));
        let (start, items) = new.map_or((0, &[][..]), |list| (list.start, &list.items));
        if start % CHUNK != 0 || start > old_start {
            return Err(refused(format!("the List {id} has no chunk that starts at item {start}")));
        }
        let (old_last, new_last) = (old_start / CHUNK, (start + items.len()) / CHUNK);
        let mut chunks = items.chunks(CHUNK);
        let mut tail = &[][..];
        for number in start / CHUNK..=old_last.max(new_last) {
            let chunk = chunks.next().unwrap_or_default();
            let payload = (number < new_last).then(|| codec::encode_list_chunk(chunk));
            let key = keys::list_chunk(id, number);
            if number == new_last {
                tail = chunk;
            }
            let old = if number < old_last {
                let Some(old) = self.replace(&key, payload, codec::decode_list_chunk)? else { continue };
                referents(&old.unwrap_or_default())
            } else {
                if let Some(payload) = payload {
                    self.records.view.put(&key, &payload?);
                }
                if number == old_last { old_tail.clone() } else { Vec::new() }
            };
            self.replace_referents(Holding::Chunk(id, number), &old, &referents(chunk));
        }
        let head = new.map(|list| codec::encode_list_head(new_last, list.frozen, tail));
        self.replace(&keys::list_head(id), head, |_| Some(())).map(drop)
    }

    fn waiting(&mut self, statements: &[(ObjectId, Option<WaitingRecord>)]) -> Result<()> {
        if statements.is_empty() {
            return Ok(());
        }
        let (mut parked, mut watchers) = self.records.waiting_counts()?;
        for (id, new) in statements {
            if new.as_ref().is_some_and(|new| new.id != *id) {
                return Err(refused(format!("the statement given for {id} has another id")));
            }
            let key = keys::waiting(*id);
            let decode = |payload: &[u8]| codec::decode_waiting(&key, payload);
            let Some(old) = self.replace(&key, new.as_ref().map(codec::encode_waiting), decode)? else {
                continue;
            };
            let markers =
                |record: &Option<_>| record.as_ref().map(derived::waiting_markers).unwrap_or_default();
            self.replace_markers(markers(&old), markers(new));
            let held = |record: &Option<_>| record.as_ref().map(WaitingRecord::referents).unwrap_or_default();
            self.replace_referents(Holding::Waiting(*id), &held(&old), &held(new));
            for (record, step) in [(&old, -1), (new, 1)] {
                match record.as_ref().map(|record| &record.kind) {
                    Some(WaitingKind::Parked(_)) => parked = parked.saturating_add_signed(step),
                    Some(WaitingKind::Watcher { .. }) => watchers = watchers.saturating_add_signed(step),
                    None => {}
                }
            }
        }
        let counts = (parked > 0 || watchers > 0).then(|| seal(&WaitingCountV1 { parked, watchers }));
        self.replace(&[space::WAITING_COUNT], counts, |_| Some(())).map(drop)
    }

    fn indexes(&mut self, changes: &[(IndexRecord, bool)]) -> Result<()> {
        if changes.is_empty() {
            return Ok(());
        }
        let before = self.records.indexed_properties()?;
        for (index, present) in changes {
            self.replace(&keys::index(index), present.then(|| Ok(MARKER.to_vec())), |_| Some(()))?;
        }
        let after = self.records.indexed_properties()?;
        for dropped in before.iter().filter(|property| !after.contains(property)) {
            for entry in self.records.view.prefix(&indexes::entries_of(*dropped)) {
                self.records.view.remove(&entry?.0);
            }
        }
        let mut object = ObjectRecord::blank();
        for added in after.iter().filter(|property| !before.contains(property)) {
            for prototype in self.records.prototypes()? {
                let mut rows = self.records.instances(&prototype).only(&[*added]);
                while rows.next_into(&mut object)? {
                    if let Some((key, payload)) = indexes::entry(&object, *added)? {
                        self.records.view.put(&key, &payload);
                    }
                }
            }
        }
        Ok(())
    }
}
