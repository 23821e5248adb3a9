//! The base of a merge. Where a criss-cross history has several, they are merged into one, oldest first.

use super::conflict::Judge;
use super::{Sides, three_way};
use crate::records::Records;
use crate::versions::{Result, records_at};
use std::collections::{BTreeMap, BTreeSet};
use uypo_store::{CommitId, Store, StoreError};

/// Further down a ladder of criss-crosses than this, the oldest base stands for them all.
const MAX_NESTING: usize = 16;

pub(super) fn common_base(store: &Store, ours: CommitId, theirs: CommitId) -> Result<Records> {
    let mut finder = Finder { store, known: BTreeMap::new() };
    finder.merged(finder.bases(&[ours], theirs)?, 0)
}

struct Finder<'a> {
    store: &'a Store,
    known: BTreeMap<Vec<CommitId>, Records>,
}

impl Finder<'_> {
    /// The latest commits that `other` has in common with any of `group`, in order.
    fn bases(&self, group: &[CommitId], other: CommitId) -> Result<Vec<CommitId>> {
        let mut all = BTreeSet::new();
        for commit in group {
            all.extend(self.store.merge_bases(*commit, other)?);
        }
        let mut latest = Vec::new();
        'candidates: for commit in all.into_iter().rev() {
            for later in latest.iter().filter(|_| group.len() > 1) {
                if self.store.is_ancestor(commit, *later)? {
                    continue 'candidates;
                }
            }
            latest.push(commit);
        }
        latest.reverse();
        Ok(latest)
    }

    fn merged(&mut self, bases: Vec<CommitId>, nesting: usize) -> Result<Records> {
        if let Some(records) = self.known.get(&bases) {
            return Ok(records.clone());
        }
        let first = bases.first().ok_or_else(|| StoreError::damaged("two commits share no history"))?;
        let mut records = records_at(self.store, *first)?;
        for (position, next) in bases.iter().enumerate().skip(1).filter(|_| nesting < MAX_NESTING) {
            let inner = self.bases(&bases[..position], *next)?;
            let (base, theirs) = (self.merged(inner, nesting + 1)?, records_at(self.store, *next)?);
            let sides = Sides { store: self.store, base: &base, ours: &records, theirs: &theirs };
            records = three_way(sides, Judge::for_base())?.records;
        }
        self.known.insert(bases, records.clone());
        Ok(records)
    }
}
