//! The keys that a value is read from, for following it through history.

use super::holders::{Referent, referents};
use super::keys::{self, Key};
use super::model::Datum;
use super::{CHUNK, Records};
use crate::symbol::Name;
use rustc_hash::FxHashSet;
use uypo_store::{ObjectId, StoreError};

impl Key {
    pub(crate) fn of_global(name: Name) -> Key {
        keys::global(name)
    }

    pub(crate) fn of_waiting(id: ObjectId) -> Key {
        keys::waiting(id)
    }

    pub(crate) fn of_record(id: ObjectId) -> Key {
        keys::record(id)
    }
}

impl Records {
    /// The key of an Instance's record, or else of the page that would lead to it.
    pub(crate) fn key_of_object(&self, id: ObjectId) -> Result<Key, StoreError> {
        Ok(self.place_of(id)?.unwrap_or_else(|| keys::id_page(id)))
    }

    /// The keys of the Lists and Records inside these values, at any depth.
    pub(crate) fn keys_inside<'a>(
        &self,
        values: impl IntoIterator<Item = &'a Datum>,
    ) -> Result<Vec<Key>, StoreError> {
        let (mut pending, mut met, mut found) = (referents(values), FxHashSet::default(), Vec::new());
        while let Some(referent) = pending.pop() {
            match referent {
                Referent::List(id) if met.insert(id) => {
                    let items = self.list(id)?.map(|list| list.items).unwrap_or_default();
                    found.push(keys::list_head(id));
                    found.extend((0..items.len() / CHUNK).map(|chunk| keys::list_chunk(id, chunk)));
                    pending.extend(referents(&items));
                }
                Referent::Record(id) if met.insert(id) => {
                    found.push(keys::record(id));
                    pending.extend(referents(self.record(id)?.iter().flat_map(|record| &record.values)));
                }
                _ => {}
            }
        }
        Ok(found)
    }
}
