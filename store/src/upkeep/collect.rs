//! Dropping unwanted commits and their versions.
//!
//! A dropped commit's *heir* is the next kept commit on its line. The heir takes over the newest
//! dropped version of each key, so that it reads as before; without an heir the versions go.

use std::collections::{BTreeMap, BTreeSet};

use super::{Commits, all_commits, retention};
use crate::catalog::{CommitRecord, FileState};
use crate::disk::{AFTER_VERSIONS, Entry, Snapshot, Table, Tag, Writer};
use crate::key_list::KeyList;
use crate::lineage::Stamp;
use crate::{CommitId, Result, Store};

/// What a collection did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Collected {
    /// How many commits were dropped.
    pub commits: u64,
    /// How many versions of keys were dropped.
    pub versions: u64,
    pub bytes_before: u64,
    pub bytes_after: u64,
    /// False if a reader kept the file from shrinking. The freed space is reused all the same.
    pub compacted: bool,
}

impl Store {
    /// Flushes, drops what no branch, tag or root reaches, and compacts the file. With
    /// `keep_since`, older commits go too, except those named and those that merges depend on.
    /// Take fresh Views afterwards.
    pub fn collect(&mut self, roots: &[CommitId], keep_since: Option<i64>) -> Result<Collected> {
        let mut report = Collected { bytes_before: self.ledger.disk.size()?, ..Collected::default() };
        self.forget_shortcuts()?;
        self.flush()?;
        self.take_pending();
        let heads = self.branches()?.into_iter().map(|branch| branch.head);
        let named = heads.chain(self.tags()?.into_iter().map(|(_, commit)| commit));
        let pinned = named.chain(roots.iter().copied()).map(CommitId::number).collect();
        let disk = &self.ledger.disk;
        disk.write(|before, writer| {
            let commits = all_commits(before)?;
            let kept = retention::kept(&commits, pinned, keep_since);
            report.commits = (commits.len() - kept.len()) as u64;
            if report.commits > 0 {
                let mut sweep = Sweep::new(&commits, &kept);
                sweep.versions(before, writer)?;
                report.versions = sweep.dropped;
                sweep.commits(&commits, kept, writer)?;
            }
            FileState { collections: before.state.collections + 1, ..before.state }.write(writer)
        })?;
        report.compacted = disk.compact()?;
        report.bytes_after = disk.size()?;
        Ok(report)
    }
}

struct Sweep {
    kept: BTreeSet<Stamp>,
    /// The new list of keys for each heir.
    lists: BTreeMap<u64, KeyList>,
    dropped: u64,
}

impl Sweep {
    fn new(commits: &Commits, kept: &Commits) -> Sweep {
        let stamps = kept.values().map(CommitRecord::stamp).collect();
        let mut sweep = Sweep { kept: stamps, lists: BTreeMap::new(), dropped: 0 };
        for dropped in commits.values().filter(|commit| !kept.contains_key(&commit.number)) {
            if let Some(heir) = sweep.heir(dropped.stamp()) {
                sweep.lists.entry(heir.commit).or_default();
            }
        }
        sweep
    }

    /// A kept commit is its own heir.
    fn heir(&self, stamp: Stamp) -> Option<Stamp> {
        self.kept.range(stamp..).next().copied().filter(|heir| heir.line == stamp.line)
    }

    fn versions(&mut self, before: &Snapshot, writer: &mut Writer) -> Result<()> {
        let mut rows = before.all(Table::Versions)?;
        // Held back until it is known whether an older version of its key survives.
        let mut survivor: Option<(Entry, Stamp)> = None;
        while let Some(version) = rows.next()? {
            let newer_heir =
                survivor.as_ref().filter(|newer| newer.0.key() == version.key()).map(|newer| newer.1);
            match self.heir(Stamp::from_suffix(version.position().1)?) {
                Some(heir) if Some(heir) != newer_heir => {
                    if let Some((newer, heir)) = survivor.replace((version, heir)) {
                        self.hand_over(&newer, heir, newer_heir.is_none(), writer)?;
                    }
                }
                _ => {
                    self.dropped += 1;
                    writer.remove(Table::Versions, version.position())?;
                }
            }
        }
        survivor.map_or(Ok(()), |(last, heir)| self.hand_over(&last, heir, true, writer))
    }

    fn hand_over(
        &mut self,
        version: &Entry,
        heir: Stamp,
        is_oldest: bool,
        writer: &mut Writer,
    ) -> Result<()> {
        let Some(keys) = self.lists.get_mut(&heir.commit) else { return Ok(()) };
        let ((key, suffix), (tag, payload)) = (version.position(), version.content()?);
        if is_oldest && tag == Tag::Removal {
            self.dropped += 1;
            return writer.remove(Table::Versions, (key, suffix));
        }
        keys.push(key);
        if *heir.suffix() != *suffix {
            writer.remove(Table::Versions, (key, suffix))?;
            writer.put(Table::Versions, (key, &heir.suffix()), tag, payload)?;
        }
        Ok(())
    }

    fn commits(mut self, commits: &Commits, mut kept: Commits, writer: &mut Writer) -> Result<()> {
        for old in commits.values() {
            let (new, keys) = (kept.remove(&old.number), self.lists.remove(&old.number));
            if new.is_none() || keys.is_some() {
                for chunk in 0..old.key_chunks {
                    writer.remove(Table::Catalog, (&old.chunk_key(chunk), AFTER_VERSIONS))?;
                }
            }
            match (new, keys) {
                (None, _) => {
                    writer.remove(Table::Catalog, (&CommitRecord::key(old.number), AFTER_VERSIONS))?
                }
                (Some(new), Some(keys)) => new.write_with_keys(writer, keys)?,
                (Some(new), None) if new != *old => new.write(writer)?,
                (Some(_), None) => {}
            }
        }
        Ok(())
    }
}
