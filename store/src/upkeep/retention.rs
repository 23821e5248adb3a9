//! Which commits a collection keeps.
//!
//! A merge base is always one of the two commits asked about, a fork point, or a commit that was
//! merged. Keeping those, and every path between them, keeps the merge bases of all kept commits.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Commits;
use crate::catalog::CommitRecord;

/// The commits that stay, linked to one another.
pub(super) fn kept(commits: &Commits, pinned: BTreeSet<u64>, keep_since: Option<i64>) -> Commits {
    let mut reached = pinned.clone();
    let mut reachable = Commits::new();
    for commit in commits.values().rev() {
        if commit.parent.is_none() || reached.contains(&commit.number) {
            reached.extend(commit.parent.into_iter().chain(commit.merged));
            reachable.insert(commit.number, commit.clone());
        }
    }
    if let Some(since) = keep_since {
        let mut wanted = pinned;
        wanted.insert(0);
        // With its parents kept, a recent commit still shows its own changes and no others.
        for recent in reachable.values().filter(|commit| commit.time >= since) {
            wanted.extend([Some(recent.number), recent.parent, recent.merged].into_iter().flatten());
        }
        drop_detours(&mut reachable, &wanted);
        for commit in reachable.values() {
            wanted.extend(commit.fork);
            let merged = commit.merged.filter(|merged| reachable.contains_key(merged));
            wanted.extend(merged.into_iter().flat_map(|merged| [merged, commit.number]));
        }
        reachable.retain(|number, _| wanted.contains(number));
        relink(&mut reachable);
    }
    reachable
}

/// Drops each line that nobody wants and that only left one other line and returned to it. Such a
/// line adds no ancestry between other commits, and its changes live on in the merges.
fn drop_detours(commits: &mut Commits, wanted: &BTreeSet<u64>) {
    let line_of = |number| commits.get(&number).map_or(0, |commit| commit.line);
    let mut neighbours: BTreeMap<u64, BTreeSet<u64>> = BTreeMap::new();
    let mut needed: BTreeSet<u64> = wanted.iter().map(|number| line_of(*number)).collect();
    for commit in commits.values() {
        for other in commit.fork.into_iter().chain(commit.merged).map(line_of) {
            if other != commit.line {
                neighbours.entry(commit.line).or_default().insert(other);
                neighbours.entry(other).or_default().insert(commit.line);
            }
        }
    }
    // A line's children are younger than it, so they are decided first.
    while let Some((line, others)) = neighbours.pop_last() {
        match others.first() {
            Some(only) if others.len() == 1 && !needed.contains(&line) => {
                neighbours.entry(*only).or_default().remove(&line);
            }
            _ => _ = needed.insert(line),
        }
    }
    commits.retain(|_, commit| needed.contains(&commit.line));
}

/// Makes each commit follow the one before it on its line, and forgets merges of absent commits.
/// Every fork point must be present.
pub(super) fn relink(commits: &mut Commits) {
    let mut last_on_line: FxHashMap<u64, u64> = FxHashMap::default();
    let mut linked = Commits::new();
    for (number, commit) in std::mem::take(commits) {
        let merged = commit.merged.filter(|merged| linked.contains_key(merged));
        let mut commit = CommitRecord { merged, ..commit };
        let parent = last_on_line.insert(commit.line, number).or(commit.fork);
        if let Some(parent) = parent.and_then(|parent| linked.get(&parent)) {
            commit.follow(parent);
        }
        linked.insert(number, commit);
    }
    *commits = linked;
}
