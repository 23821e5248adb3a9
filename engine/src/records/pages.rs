//! Pages that lead from neighbouring ids, or ranks, to the keys of their Instances.
//!
//! An entry is a byte holding the id's slot in the page and whether a lineage follows, that lineage if it
//! differs from the last, how many bytes its key shares with the last, and the counted rest of the key.

use super::archive::{PageV1, open, seal, unreadable};
use super::keys::Key;
use super::packing::{Packer, Unpacker, lineage_bytes, lineage_from};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use uypo_store::{ObjectId, StoreError, View};

const NEW_LINEAGE: u8 = 0x80;
const _: () = assert!(ObjectId::PAGE <= NEW_LINEAGE as u64);

/// An id within its page. Slots sort as ids do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot(u8, u64);

impl Slot {
    pub fn in_page(self, page: u64) -> ObjectId {
        ObjectId { counter: page.saturating_mul(ObjectId::PAGE) | u64::from(self.0), lineage: self.1 }
    }

    pub fn of(id: ObjectId) -> Slot {
        Slot((id.counter % ObjectId::PAGE) as u8, id.lineage)
    }
}

/// Steps through a page's entries.
#[derive(Default)]
pub(super) struct PageCursor {
    offset: usize,
    pub slot: Slot,
    pub place: Key,
}

impl PageCursor {
    /// False at the end, and absent if the entries are malformed.
    #[inline]
    pub fn advance(&mut self, entries: &[u8]) -> Option<bool> {
        let mut input = Unpacker::new(entries.get(self.offset..)?);
        let Some(first) = input.byte() else { return Some(false) };
        self.slot.0 = first & !NEW_LINEAGE;
        if first & NEW_LINEAGE != 0 {
            self.slot.1 = lineage_from(input.take(6)?.try_into().ok()?);
        }
        let fits = self.place.replace_end(input.read()?, input.counted()?);
        self.offset = entries.len() - input.bytes.len();
        fits.then_some(true)
    }
}

pub(super) fn entries(payload: &[u8]) -> Option<&[u8]> {
    Some(&open::<PageV1>(payload)?.entries)
}

/// The key that one page gives for `id`. The outer Option is absent if the page is malformed.
pub(super) fn find(payload: &[u8], id: ObjectId) -> Option<Option<Key>> {
    let (entries, mut cursor) = (entries(payload)?, PageCursor::default());
    while cursor.advance(entries)? {
        if cursor.slot == Slot::of(id) {
            return Some(Some(cursor.place));
        }
    }
    Some(None)
}

#[derive(Default)]
pub(super) struct Page {
    entries: Vec<(Slot, Key)>,
    changed: bool,
}

impl Page {
    pub fn decode(payload: &[u8]) -> Option<Page> {
        let (entries, mut cursor, mut page) = (entries(payload)?, PageCursor::default(), Page::default());
        while cursor.advance(entries)? {
            page.entries.push((cursor.slot, cursor.place.clone()));
        }
        Some(page)
    }

    pub fn encode(&self) -> Result<Vec<u8>, StoreError> {
        let mut out = Packer::default();
        let (mut last_lineage, mut last_place) = (0, &[][..]);
        for (Slot(slot, lineage), place) in &self.entries {
            if *lineage == last_lineage {
                out.byte(*slot);
            } else {
                out.byte(slot | NEW_LINEAGE).raw(&lineage_bytes(*lineage));
            }
            let shared = place.iter().zip(last_place).take_while(|(a, b)| a == b).count();
            out.write(&shared).counted(&place[shared..]);
            (last_lineage, last_place) = (*lineage, place);
        }
        seal(&PageV1 { entries: out.bytes })
    }

    fn position(&self, id: ObjectId) -> Result<usize, usize> {
        self.entries.binary_search_by_key(&Slot::of(id), |(slot, _)| *slot)
    }

    pub fn get(&self, id: ObjectId) -> Option<&Key> {
        self.position(id).ok().map(|at| &self.entries[at].1)
    }

    /// False, changing nothing, if the id is already there.
    pub fn insert(&mut self, id: ObjectId, place: Key) -> bool {
        let Err(at) = self.position(id) else { return false };
        self.entries.insert(at, (Slot::of(id), place));
        self.changed = true;
        true
    }

    pub fn remove(&mut self, id: ObjectId) {
        if let Ok(at) = self.position(id) {
            self.entries.remove(at);
            self.changed = true;
        }
    }
}

/// The pages that one batch touches, each read once and written once.
#[derive(Default)]
pub(super) struct OpenPages(FxHashMap<Key, Page>);

impl OpenPages {
    pub fn page(&mut self, view: &View, key: Key) -> Result<&mut Page, StoreError> {
        Ok(match self.0.entry(key) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(closed) => {
                let page = match view.get(closed.key())? {
                    Some(payload) => Page::decode(&payload).ok_or_else(|| unreadable(closed.key()))?,
                    None => Page::default(),
                };
                closed.insert(page)
            }
        })
    }

    pub fn write(self, view: &mut View) -> Result<(), StoreError> {
        for (key, page) in self.0.into_iter().filter(|(_, page)| page.changed) {
            if page.entries.is_empty() {
                view.remove(&key);
            } else {
                view.put(&key, &page.encode()?);
            }
        }
        Ok(())
    }
}
