//! Checking a whole file: its pages, its records and the graph of its commits.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::{Commits, all_commits, retention};
use crate::catalog::{self, BranchRecord, Shelf};
use crate::disk::{Snapshot, Table, Tag};
use crate::lineage::{Stamp, value_of};
use crate::{CommitId, MAIN, Result, Store, StoreError};

/// What a sound file holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    pub commits: u64,
    pub branches: u64,
    /// Versions of keys, over all commits.
    pub versions: u64,
}

impl Store {
    /// Reads everything flushed, and fails with [`StoreError::Damaged`] at the first fault.
    pub fn verify(&self) -> Result<Verified> {
        let disk = &self.ledger.disk;
        disk.check_pages().map_err(|error| disk.name_file(error))?;
        self.ledger.read(|snapshot| {
            let commits = all_commits(snapshot)?;
            check_graph(&commits, snapshot.state.next_commit)?;
            let branches = check_names(snapshot, &commits)?;
            let versions = check_versions(snapshot, &commits)?;
            Ok(Verified { commits: commits.len() as u64, branches, versions })
        })
    }
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(StoreError::damaged(fault())) }
}

fn check_graph(commits: &Commits, next_commit: u64) -> Result<()> {
    let mut expected = commits.clone();
    retention::relink(&mut expected);
    commits.values().zip(expected.values()).try_for_each(|(commit, expected)| {
        let has_parent = commit.parent.map_or(commit.number == 0, |parent| commits.contains_key(&parent));
        require(commit == expected && has_parent && commit.number < next_commit, || {
            format!("commit {} does not fit among its ancestors", CommitId(commit.number))
        })
    })
}

fn check_names(snapshot: &Snapshot, commits: &Commits) -> Result<u64> {
    require(snapshot.get(&Shelf::Branches.key(MAIN.as_bytes()))?.is_some(), || format!("it has no {MAIN}"))?;
    let mut branches = 0;
    catalog::each_row(snapshot, &[], |row| {
        let named = match row.content()? {
            (Tag::Branch, payload) => {
                let branch: BranchRecord = catalog::decode(payload)?;
                branches += 1;
                vec![branch.head, branch.fork]
            }
            (Tag::Pin, payload) => vec![catalog::decode(payload)?],
            _ => vec![],
        };
        require(named.iter().all(|commit| commits.contains_key(commit)), || {
            let name = String::from_utf8_lossy(row.key().get(1..).unwrap_or_default());
            format!("{name:?} names a missing commit")
        })
    })?;
    Ok(branches)
}

/// Each commit's versions must be exactly those it lists; sums of hashes compare the two sets.
fn check_versions(snapshot: &Snapshot, commits: &Commits) -> Result<u64> {
    let mut sums: FxHashMap<u64, u64> = FxHashMap::default();
    let (mut rows, mut versions) = (snapshot.all(Table::Versions)?, 0);
    while let Some(version) = rows.next()? {
        value_of(version.content()?)?;
        let stamp = Stamp::from_suffix(version.position().1)?;
        require(commits.get(&stamp.commit).is_some_and(|commit| commit.stamp() == stamp), || {
            format!("a version belongs to the missing commit {}", CommitId(stamp.commit))
        })?;
        let sum = sums.entry(stamp.commit).or_default();
        *sum = sum.wrapping_add(xxh3_64(version.key()));
        versions += 1;
    }
    for commit in commits.values() {
        let mut listed = 0u64;
        commit.each_key(snapshot, &mut |key| listed = listed.wrapping_add(xxh3_64(key)))?;
        require(listed == sums.get(&commit.number).copied().unwrap_or(0), || {
            format!("commit {} lists other keys than it holds", CommitId(commit.number))
        })?;
    }
    Ok(versions)
}
