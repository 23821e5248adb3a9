//! Building a sound database from the rows of a damaged one, and saying what is missing.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Commits, retention};
use crate::catalog::{self, BranchRecord, CommitRecord, FileState, Shelf};
use crate::disk::{self, AFTER_VERSIONS, Salvaged, SalvagedRow, SalvagedTable, Table, Tag, Writer};
use crate::key_list::{self, KeyList};
use crate::lineage::Stamp;
use crate::{Bytes, CommitId, MAIN, ObjectId, Result, Store};

/// What a recovery saved, and what it could not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovered {
    pub commits: u64,
    pub versions: u64,
    /// Empty only if the new file holds all that the old one did.
    pub lost: Vec<Loss>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Loss {
    /// What `commit` wrote to `key`; the key reads as it did before that commit.
    Version { commit: CommitId, key: Bytes },
    /// A commit's message, time, parents and list of keys. Its surviving changes are kept.
    Commit { commit: CommitId },
    /// A commit's list of keys, so that its lost changes cannot be named.
    KeyList { commit: CommitId },
    /// Branches, tags and notes were pieced together, and may be outdated or missing.
    Names,
    /// The last few flushes before a crash, which were only in the journal.
    Latest,
}

impl fmt::Display for Loss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Loss::Version { commit, key } => write!(out, "what {commit} wrote to key {}", key.escape_ascii()),
            Loss::Commit { commit } => write!(out, "the description of {commit}, and perhaps its changes"),
            Loss::KeyList { commit } => {
                write!(out, "the list of changes in {commit}, and perhaps some of them")
            }
            Loss::Latest => write!(out, "the last commits made before the file was left open"),
            Loss::Names => write!(out, "perhaps the latest changes to branches, tags and notes"),
        }
    }
}

impl Store {
    /// Salvages `from`, which is not changed, into the new file `to`. It works in memory.
    pub fn recover(from: &Path, to: &Path) -> Result<Recovered> {
        let Salvaged { versions, catalog, lacks_latest } =
            disk::salvage(from).map_err(|error| error.in_file(Some(from)))?;
        let mut recovery = Recovery { catalog: &catalog, commits: Commits::new(), lost: BTreeSet::new() };
        recovery.lost.extend(lacks_latest.then_some(Loss::Latest));
        let mut saved = 0;
        disk::write_new_file(to, |writer| {
            let state = recovery.state();
            recovery.gather_commits(&versions, state.map_or(u64::MAX, |state| state.next_commit));
            saved = recovery.write_commits(&versions, writer)?;
            recovery.write_names(writer)?;
            // Ids carry a random lineage, so they stay unique even if their counter starts again.
            let state =
                state.unwrap_or(FileState { next_object: ObjectId::PAGE << 32, ..FileState::default() });
            let after_last = recovery.commits.keys().last().map_or(1, |last| last + 1);
            FileState { next_commit: state.next_commit.max(after_last), ..state }.write(writer)
        })?;
        let commits = recovery.commits.len() as u64;
        Ok(Recovered { commits, versions: saved, lost: recovery.lost.into_iter().collect() })
    }
}

struct Recovery<'a> {
    catalog: &'a SalvagedTable,
    commits: Commits,
    lost: BTreeSet<Loss>,
}

impl<'a> Recovery<'a> {
    fn rows(&self, tag: Tag) -> impl Iterator<Item = &'a SalvagedRow> + use<'a> {
        self.catalog.rows.iter().filter(move |row| row.tag == tag)
    }

    /// The file's counters. An outdated copy says nothing about how many commits there are.
    fn state(&self) -> Option<FileState> {
        let current = self.rows(Tag::FileState).find(|row| row.is_current)?;
        catalog::decode(&current.payload).ok()
    }

    fn gather_commits(&mut self, versions: &SalvagedTable, next_commit: u64) {
        let mut found = Commits::from([(0, CommitRecord::root())]);
        for commit in self.rows(Tag::Commit).filter_map(|row| CommitRecord::from_payload(&row.payload).ok()) {
            // Collection only ever moves a parent back, so the earliest parent is the newest record.
            if found.get(&commit.number).is_none_or(|other| commit.parent < other.parent) {
                found.insert(commit.number, commit);
            }
        }
        let mut undescribed = BTreeSet::new();
        for stamp in versions.rows.iter().filter_map(|row| Stamp::from_suffix(row.position().1).ok()) {
            let key = (&CommitRecord::key(stamp.commit)[..], AFTER_VERSIONS);
            if !found.contains_key(&stamp.commit) && self.catalog.has_gap_within(key, key) {
                let message = "(description lost)".into();
                let commit =
                    CommitRecord { number: stamp.commit, line: stamp.line, message, ..Default::default() };
                undescribed.insert(stamp.commit);
                found.insert(stamp.commit, commit);
            }
        }
        found.split_off(&next_commit);
        // A commit that its successor on the line skips was collected; its rows were in free pages.
        let mut next_on_line: FxHashMap<u64, Option<u64>> = FxHashMap::default();
        for (number, commit) in found.into_iter().rev() {
            let expected = next_on_line.entry(commit.line).or_default();
            if expected.is_none_or(|parent| number <= parent) {
                *expected = commit.parent;
                self.commits.insert(number, commit);
            }
        }
        let links = self.commits.values().flat_map(|commit| [commit.parent, commit.merged]).flatten();
        let absent = links.filter(|link| !self.commits.contains_key(link));
        let undescribed = undescribed.into_iter().filter(|number| self.commits.contains_key(number));
        self.lost.extend(absent.chain(undescribed).map(|number| Loss::Commit { commit: CommitId(number) }));
        self.mend_forks();
        retention::relink(&mut self.commits);
    }

    /// A line whose fork point is lost grows from main as it was at that time.
    fn mend_forks(&mut self) {
        let known = self.commits.values().filter_map(|commit| Some((commit.line, commit.fork?)));
        let known: FxHashMap<u64, u64> = known.collect();
        let numbers: Vec<u64> = self.commits.values().filter(|c| c.line != 0).map(|c| c.number).collect();
        for number in numbers {
            let line = self.commits[&number].line;
            let fork = self.or_main(
                known.get(&line).copied().unwrap_or(line.saturating_sub(1)),
                known.contains_key(&line),
            );
            self.commits.entry(number).and_modify(|commit| commit.fork = Some(fork));
        }
    }

    /// The commit itself if it is `exact` and survives; otherwise main at that time.
    fn or_main(&self, number: u64, exact: bool) -> u64 {
        let mut earlier = self.commits.range(..=number).rev().map(|(_, commit)| commit);
        earlier.find(|commit| commit.line == 0 || (exact && commit.number == number)).map_or(0, |c| c.number)
    }

    /// The keys that a commit says it wrote, if the whole list survives.
    fn listed_keys(&self, commit: &CommitRecord) -> Option<BTreeSet<Bytes>> {
        let mut keys = BTreeSet::new();
        let mut add = |key: &[u8]| _ = keys.insert(Bytes::from(key));
        key_list::decode(&commit.keys, &mut add).ok()?;
        for key in (0..commit.key_chunks).map(|chunk| commit.chunk_key(chunk)) {
            let rows = &self.catalog.rows;
            let row = rows.get(rows.partition_point(|row| row.position().0 < &key[..]))?;
            (row.position().0 == key).then(|| key_list::decode(&row.payload, &mut add).ok())??;
        }
        Some(keys)
    }

    fn write_commits(&mut self, versions: &SalvagedTable, writer: &mut Writer) -> Result<u64> {
        // Two different versions at one position cannot both be right, so neither is trusted.
        let groups = versions.rows.chunk_by(|left, right| left.position() == right.position());
        let mut by_commit: BTreeMap<Stamp, Vec<&SalvagedRow>> = BTreeMap::new();
        for version in groups.filter(|group| group.len() == 1).flatten() {
            by_commit.entry(Stamp::from_suffix(version.position().1)?).or_default().push(version);
        }
        let mut saved = Vec::new();
        for commit in self.commits.values() {
            let id = CommitId(commit.number);
            let is_described = !self.lost.contains(&Loss::Commit { commit: id });
            let mut unfound = self.listed_keys(commit).filter(|_| is_described);
            let mut keys = KeyList::default();
            for version in by_commit.remove(&commit.stamp()).unwrap_or_default() {
                let key = version.position().0;
                if unfound.as_mut().is_none_or(|unfound| unfound.remove(key)) || version.is_current {
                    keys.push(key);
                    saved.push(version);
                }
            }
            match unfound {
                Some(keys) => self.lost.extend(keys.into_iter().map(|key| Loss::Version { commit: id, key })),
                None if is_described && !versions.is_whole() => {
                    _ = self.lost.insert(Loss::KeyList { commit: id })
                }
                None => {}
            }
            commit.clone().write_with_keys(writer, keys)?;
        }
        saved.sort_by(|left, right| disk::order(left.position(), right.position()));
        let mut rest = saved.iter();
        writer.put_ascending(Table::Versions, |row| {
            let Some(version) = rest.next() else { return Ok(false) };
            row.set(version.position().0, version.position().1, version.tag, &version.payload);
            Ok(true)
        })?;
        Ok(saved.len() as u64)
    }

    fn write_names(&mut self, writer: &mut Writer) -> Result<()> {
        if self
            .catalog
            .has_gap_within((&[Shelf::Branches as u8], AFTER_VERSIONS), (&[u8::MAX], AFTER_VERSIONS))
        {
            self.lost.insert(Loss::Names);
        }
        for (key, branch) in self.branches() {
            catalog::put(writer, &key, Tag::Branch, &catalog::encode(&branch)?)?;
        }
        for row in self.rows(Tag::Pin).chain(self.rows(Tag::Note)) {
            let pinned = (row.tag == Tag::Pin).then(|| catalog::decode::<u64>(&row.payload)).transpose()?;
            match pinned.filter(|number| !self.commits.contains_key(number)) {
                Some(number) => _ = self.lost.insert(Loss::Commit { commit: CommitId(number) }),
                None => catalog::put(writer, row.position().0, row.tag, &row.payload)?,
            }
        }
        Ok(())
    }

    fn branches(&mut self) -> BTreeMap<Vec<u8>, BranchRecord> {
        let mut branches = BTreeMap::from([(Shelf::Branches.key(MAIN.as_bytes()), BranchRecord::default())]);
        let mut offer = |key: Vec<u8>, branch: BranchRecord| {
            if branches.get(&key).is_none_or(|other: &BranchRecord| branch.head >= other.head) {
                branches.insert(key, branch);
            }
        };
        // Where a branch's own row may be lost, its commits tell how far it got.
        let mut last_on_line = FxHashMap::default();
        for commit in self.commits.values() {
            let (name, parent) =
                if commit.line == 0 { (MAIN, None) } else { (&*commit.branch, Some(MAIN.into())) };
            let key = Shelf::Branches.key(name.as_bytes());
            let position = (&key[..], AFTER_VERSIONS);
            if !name.is_empty() && self.catalog.has_gap_within(position, position) {
                let fork = commit.fork.unwrap_or(0);
                offer(key, BranchRecord { head: commit.number, fork, parent, created: commit.time });
            }
            last_on_line.insert(commit.line, commit);
        }
        for row in self.rows(Tag::Branch) {
            if let Ok(branch) = catalog::decode(&row.payload) {
                offer(row.position().0.into(), branch);
            }
        }
        let mut owned = BTreeSet::from([0]);
        for (key, branch) in &mut branches {
            let is_own = |last: &&&CommitRecord| match branch.parent {
                None => last.line == 0,
                Some(_) => last.fork == Some(branch.fork) && last.branch.as_bytes() == &key[1..],
            };
            let own_last = last_on_line.values().filter(is_own).map(|last| last.number).max();
            let head = self.commits.get(&branch.head).map(|head| head.number);
            if head.is_none() {
                self.lost.insert(Loss::Commit { commit: CommitId(branch.head) });
            }
            branch.fork = self.or_main(branch.fork, true);
            branch.head = head.or(own_last).unwrap_or(branch.fork);
            // A row from a free page may be outdated. A branch's next commit must go at the end of a line that is
            // its alone, or else begin a new one.
            let Some(head) = self.commits.get(&branch.head) else { continue };
            if branch.parent.is_none() || head.fork == Some(branch.fork) && owned.insert(head.line) {
                branch.head = last_on_line.get(&head.line).map_or(branch.head, |last| last.number);
            } else {
                branch.fork = branch.head;
            }
        }
        branches
    }
}
