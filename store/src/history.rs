//! Reading the past: commits, logs, the keys that changed and the versions of one key.

use std::collections::BTreeSet;

use im::ordmap::DiffItem;

use crate::catalog::CommitRecord;
use crate::ledger::Ledger;
use crate::lineage::{Lineage, VersionCursor};
use crate::{Bytes, CommitId, Result, Store, View};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommitInfo {
    pub id: CommitId,
    /// None only for the root commit.
    pub parent: Option<CommitId>,
    /// The second parent of a merge.
    pub merged: Option<CommitId>,
    /// The branch that it was made on.
    pub branch: String,
    pub message: String,
    /// In microseconds; zero for the root commit.
    pub time: i64,
}

impl CommitInfo {
    fn new(record: CommitRecord) -> CommitInfo {
        CommitInfo {
            id: CommitId(record.number),
            parent: record.parent.map(CommitId),
            merged: record.merged.map(CommitId),
            branch: record.branch,
            message: record.message,
            time: record.time,
        }
    }
}

/// Commits, newest first, down to the root.
pub struct Log<'a> {
    ledger: &'a Ledger,
    upcoming: BTreeSet<CommitId>,
    follows_merges: bool,
}

impl Iterator for Log<'_> {
    type Item = Result<CommitInfo>;

    fn next(&mut self) -> Option<Result<CommitInfo>> {
        let commit = self.ledger.commit(self.upcoming.pop_last()?.0);
        Some(commit.map(|commit| {
            let info = CommitInfo::new(commit.into_owned());
            self.upcoming.extend(info.parent.into_iter().chain(info.merged.filter(|_| self.follows_merges)));
            info
        }))
    }
}

impl Store {
    pub fn commit_info(&self, commit: CommitId) -> Result<CommitInfo> {
        Ok(CommitInfo::new(self.ledger.commit(commit.0)?.into_owned()))
    }

    /// `from` and its first parents.
    pub fn log(&self, from: CommitId) -> Log<'_> {
        Log { ledger: &self.ledger, upcoming: [from].into(), follows_merges: false }
    }

    /// `heads` and all their ancestors, merged ones too, each before its parents.
    pub fn log_all(&self, heads: &[CommitId]) -> Log<'_> {
        Log { ledger: &self.ledger, upcoming: heads.iter().copied().collect(), follows_merges: true }
    }

    /// The newest commit in the branch's log made at or before this time. The root has no time.
    pub fn commit_at(&self, branch: &str, time_micros: i64) -> Result<Option<CommitId>> {
        for commit in self.log(CommitId(self.existing_branch(branch)?.head)) {
            let commit = commit?;
            if commit.time <= time_micros && commit.parent.is_some() {
                return Ok(Some(commit.id));
            }
        }
        Ok(None)
    }

    /// The sorted keys whose values may differ between two commits: those written on the way from
    /// one to the other.
    pub fn changed_keys(&self, a: CommitId, b: CommitId) -> Result<Vec<Bytes>> {
        let mut ends = [self.ledger.commit(a.0)?, self.ledger.commit(b.0)?];
        ends.sort_by_key(|end| end.line);
        if ends[0].line != ends[1].line
            && let Some(mut shortcut) = self.shortcut([&ends[0], &ends[1]])?
        {
            for (end, crossing) in ends.iter().zip(shortcut.ends) {
                shortcut.keys.extend(self.keys_along_first_parents(CommitId(end.number), crossing)?);
            }
            return Ok(sorted(shortcut.keys));
        }
        self.keys_along_first_parents(a, b)
    }

    fn keys_along_first_parents(&self, a: CommitId, b: CommitId) -> Result<Vec<Bytes>> {
        let mut keys = Vec::new();
        let mut ends = [self.ledger.commit(a.0)?, self.ledger.commit(b.0)?];
        // Repeats are dropped whenever the list has doubled, so a key written often is held once.
        let mut tidy_at = 1024;
        while ends[0].number != ends[1].number {
            let newer = &mut ends[usize::from(ends[1].number > ends[0].number)];
            self.ledger.each_key(newer, &mut |key| keys.push(key.into()))?;
            *newer = self.ledger.linked(newer.parent.unwrap_or(0))?;
            if keys.len() > tidy_at {
                keys = sorted(keys);
                tidy_at = tidy_at.max(2 * keys.len());
            }
        }
        Ok(sorted(keys))
    }

    /// As [`Store::changed_keys`], counting the uncommitted changes of both Views.
    pub fn changed_keys_between(&self, a: &View, b: &View) -> Result<Vec<Bytes>> {
        if a.base == b.base {
            let keys = a.changes.diff(&b.changes).map(|difference| match difference {
                DiffItem::Add(key, _) | DiffItem::Remove(key, _) | DiffItem::Update { new: (key, _), .. } => {
                    key.clone()
                }
            });
            return Ok(keys.collect());
        }
        let mut keys = self.changed_keys(a.base, b.base)?;
        keys.extend(a.changes.keys().chain(b.changes.keys()).cloned());
        Ok(sorted(keys))
    }

    /// Each value that `key` has had in the log of `commit`, newest first, with the commit that
    /// wrote it. None is a removal.
    pub fn key_history(&self, commit: CommitId, key: &[u8]) -> Result<Vec<(CommitId, Option<Bytes>)>> {
        let view = self.view(commit)?;
        let mut history = Vec::new();
        let mut next = Some(commit.0);
        while let Some(pending) = next.and_then(|number| self.ledger.pending.commits.get(&number))
            && pending.view.unflushed.contains_key(key)
        {
            history.extend(pending.changes.get(key).map(|value| (pending.view.base, value.clone())));
            next = pending.record.parent;
        }
        stored_history(&view.stored, key, &mut history).map_err(|error| self.ledger.disk.name_file(error))?;
        Ok(history)
    }
}

fn stored_history(lineage: &Lineage, key: &[u8], history: &mut Vec<(CommitId, Option<Bytes>)>) -> Result<()> {
    let mut cursor = VersionCursor::at(lineage, key, 4)?;
    while let Some(stamp) = cursor.find(lineage, key)? {
        history.push((CommitId(stamp.commit), cursor.value()?.map(Bytes::from)));
        cursor.step()?;
    }
    Ok(())
}

/// The stable sort merges the runs that are already in order.
fn sorted(mut keys: Vec<Bytes>) -> Vec<Bytes> {
    keys.sort();
    keys.dedup();
    keys
}
