//! A readable, writable picture of one commit.

use std::fmt;
use std::sync::Arc;

use crate::lineage::{Lineage, VersionCursor};
use crate::{CommitId, Reader, Result, Scan};

/// A key or a value.
pub type Bytes = Arc<[u8]>;

/// New values by key; none is a removal.
pub(crate) type Changes = im::OrdMap<Bytes, Option<Bytes>>;

/// A commit plus the changes made since. Cloning copies nothing, and a View holds no transaction.
///
/// It stays valid across later commits, flushes and rollbacks. It stops reading when its commit is
/// collected, or when the Store of its file is dropped.
#[derive(Clone)]
pub struct View {
    pub(crate) base: CommitId,
    pub(crate) changes: Changes,
    /// The sum of the commits between `stored` and `base`, which were not flushed at the time.
    pub(crate) unflushed: Changes,
    pub(crate) stored: Arc<Lineage>,
}

impl View {
    /// The commit that the changes start from.
    pub fn base(&self) -> CommitId {
        self.base
    }

    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    pub fn get(&self, key: &[u8]) -> Result<Option<Bytes>> {
        match self.in_memory(key) {
            Some(value) => Ok(value.clone()),
            None => get_stored(&self.stored, key).map_err(|error| self.stored.disk.name_file(error)),
        }
    }

    #[inline]
    pub(crate) fn in_memory(&self, key: &[u8]) -> Option<&Option<Bytes>> {
        self.changes.get(key).or_else(|| self.unflushed.get(key))
    }

    pub fn put(&mut self, key: &[u8], value: &[u8]) {
        self.changes.insert(key.into(), Some(value.into()));
    }

    pub fn remove(&mut self, key: &[u8]) {
        self.changes.insert(key.into(), None);
    }

    /// The entries with `from <= key < before`, ascending.
    pub fn range(&self, from: &[u8], before: &[u8]) -> Scan {
        Scan::new(self, from, Some(before), false)
    }

    /// The entries with `from <= key < before`, descending.
    pub fn range_reversed(&self, from: &[u8], before: &[u8]) -> Scan {
        Scan::new(self, from, Some(before), true)
    }

    /// The entries whose keys start with `prefix`, ascending.
    pub fn prefix(&self, prefix: &[u8]) -> Scan {
        Scan::new(self, prefix, end_of_prefix(prefix).as_deref(), false)
    }

    /// The entries whose keys start with `prefix`, descending.
    pub fn prefix_reversed(&self, prefix: &[u8]) -> Scan {
        Scan::new(self, prefix, end_of_prefix(prefix).as_deref(), true)
    }

    pub fn reader(&self) -> Reader {
        Reader::new(self.clone())
    }

    /// This View as the commit `id` that holds `changes` on top of it.
    pub(crate) fn committed(self, id: CommitId, changes: &Changes) -> View {
        let mut unflushed = self.unflushed;
        if unflushed.len() < changes.len() {
            let older = std::mem::replace(&mut unflushed, changes.clone());
            let kept = older.iter().filter(|(key, _)| !changes.contains_key(*key));
            unflushed.extend(kept.map(|(key, value)| (key.clone(), value.clone())));
        } else {
            unflushed.extend(changes.iter().map(|(key, value)| (key.clone(), value.clone())));
        }
        View { base: id, changes: Changes::new(), unflushed, stored: self.stored }
    }
}

pub(crate) fn get_stored(lineage: &Lineage, key: &[u8]) -> Result<Option<Bytes>> {
    let mut cursor = VersionCursor::at(lineage, key, 1)?;
    match cursor.find(lineage, key)? {
        Some(_) => Ok(cursor.value()?.map(Bytes::from)),
        None => Ok(None),
    }
}

/// The least key above all that start with `prefix`, if there is one.
fn end_of_prefix(prefix: &[u8]) -> Option<Vec<u8>> {
    let last = prefix.iter().rposition(|byte| *byte != 0xff)?;
    let mut end = prefix[..=last].to_vec();
    end[last] += 1;
    Some(end)
}

impl fmt::Debug for View {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "View({} with {} changes)", self.base, self.changes.len())
    }
}
