//! The catalog as a Store sees it: pending work laid over what is on disk.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::catalog::{self, CommitRecord};
use crate::disk::{Disk, Snapshot, Tag};
use crate::lineage::{Lineage, Stamp};
use crate::pending::Pending;
use crate::view::Changes;
use crate::{Bytes, CommitId, Result, StoreError, View};

const CACHED_FORKS: usize = 256;

pub(crate) struct Ledger {
    pub(crate) disk: Arc<Disk>,
    pub(crate) pending: Pending,
    /// A stored commit and the fork points above it, which never change.
    forks: Mutex<FxHashMap<u64, Arc<[Stamp]>>>,
}

impl Ledger {
    pub(crate) fn new(disk: Disk) -> Ledger {
        Ledger { disk: Arc::new(disk), pending: Pending::default(), forks: Mutex::default() }
    }

    /// Reads from the disk, naming the file in any error.
    pub(crate) fn read<T>(&self, work: impl FnOnce(&Snapshot) -> Result<T>) -> Result<T> {
        work(&*self.disk.snapshot()?).map_err(|error| self.disk.name_file(error))
    }

    pub(crate) fn row(&self, key: &[u8], tag: Tag) -> Result<Option<Bytes>> {
        match self.pending.rows.get(key) {
            Some(row) => Ok(row.as_ref().map(|(_, payload)| payload.clone())),
            None => self.read(|stored| stored.get(key)?.map(|row| Ok(row.payload(tag)?.into())).transpose()),
        }
    }

    /// Sets or removes a row, unless it is that way already.
    pub(crate) fn set_row(&mut self, key: Vec<u8>, tag: Tag, payload: Option<&[u8]>) -> Result<bool> {
        let differs = self.row(&key, tag)?.as_deref() != payload;
        if differs {
            self.pending.rows.insert(key, payload.map(|payload| (tag, payload.into())));
        }
        Ok(differs)
    }

    /// The rows under `prefix`, keyed without their shelf.
    pub(crate) fn rows(&self, prefix: &[u8], tag: Tag) -> Result<BTreeMap<Bytes, Bytes>> {
        let mut rows = BTreeMap::new();
        self.read(|stored| {
            catalog::each_row(stored, prefix, |row| {
                rows.insert(Bytes::from(&row.key()[1..]), row.payload(tag)?.into());
                Ok(())
            })
        })?;
        for (key, row) in
            self.pending.rows.range(prefix.to_vec()..).take_while(|row| row.0.starts_with(prefix))
        {
            match row {
                Some((_, payload)) => rows.insert(key[1..].into(), payload.clone()),
                None => rows.remove(&key[1..]),
            };
        }
        Ok(rows)
    }

    pub(crate) fn commit(&self, number: u64) -> Result<Cow<'_, CommitRecord>> {
        match self.pending.commits.get(&number) {
            Some(commit) => Ok(Cow::Borrowed(&commit.record)),
            None => self.read(|stored| CommitRecord::read(stored, number)).map(Cow::Owned),
        }
    }

    /// A commit that another record names, so that its absence is damage.
    pub(crate) fn linked(&self, number: u64) -> Result<Cow<'_, CommitRecord>> {
        self.commit(number).map_err(|error| match error {
            StoreError::NoSuchCommit { id } => {
                self.disk.name_file(StoreError::damaged(format!("commit {id} is missing")))
            }
            other => other,
        })
    }

    pub(crate) fn each_key(&self, commit: &CommitRecord, visit: &mut impl FnMut(&[u8])) -> Result<()> {
        match self.pending.commits.get(&commit.number) {
            Some(pending) => pending.changes.keys().for_each(|key| visit(key)),
            None => self.read(|stored| commit.each_key(stored, visit))?,
        }
        Ok(())
    }

    pub(crate) fn view(&self, id: CommitId) -> Result<View> {
        if let Some(commit) = self.pending.commits.get(&id.0) {
            return Ok(commit.view.clone());
        }
        let collections = self.disk.snapshot()?.state.collections;
        let commit = self.commit(id.0)?;
        let forks = commit.fork.map_or_else(|| Ok(Arc::default()), |fork| self.forks_from(fork))?;
        let stored = Arc::new(Lineage::new(self.disk.clone(), commit.stamp(), forks, collections));
        Ok(View { base: id, changes: Changes::new(), unflushed: Changes::new(), stored })
    }

    fn forks_from(&self, nearest: u64) -> Result<Arc<[Stamp]>> {
        let mut cache = self.forks.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(forks) = cache.get(&nearest) {
            return Ok(forks.clone());
        }
        let mut forks = Vec::new();
        let mut next = Some(nearest);
        while let Some(number) = next {
            if let Some(above) = cache.get(&number) {
                forks.extend_from_slice(above);
                break;
            }
            let commit = self.linked(number)?;
            forks.push(commit.stamp());
            next = commit.fork;
        }
        if cache.len() >= CACHED_FORKS {
            cache.clear();
        }
        Ok(cache.entry(nearest).or_insert(forks.into()).clone())
    }
}
