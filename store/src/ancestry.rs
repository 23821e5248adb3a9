//! Where two histories meet, found by a walk that visits only forks and merges.
//!
//! Commits are visited from the highest number down, so all descendants come first. Paint given to
//! a commit holds for the rest of its line, which lets the walk jump from junction to junction.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::catalog::CommitRecord;
use crate::ledger::Ledger;
use crate::{CommitId, Result, Store};

const LEFT: u8 = 1;
const RIGHT: u8 = 2;
/// A merge base or one of its ancestors.
const SETTLED: u8 = 4;

#[derive(Default)]
struct Walk {
    queue: BTreeMap<u64, (CommitRecord, u8)>,
    /// For each line, the height last visited and the paint from there down.
    lines: FxHashMap<u64, (u64, u8)>,
    bases: Vec<CommitId>,
    only_left: u64,
    only_right: u64,
}

impl Walk {
    fn between(ledger: &Ledger, left: CommitId, right: CommitId) -> Result<Walk> {
        let mut walk = Walk::default();
        for (start, paint) in [(left, LEFT), (right, RIGHT)] {
            let commit = ledger.commit(start.0)?.into_owned();
            walk.queue.entry(start.0).or_insert((commit, 0)).1 |= paint;
        }
        while !walk.is_settled()
            && let Some((_, (commit, paint))) = walk.queue.pop_last()
        {
            let paint = walk.visit(&commit, paint);
            for next in [commit.junction.or(commit.parent), commit.merged].into_iter().flatten() {
                match walk.queue.get_mut(&next) {
                    Some(queued) => queued.1 |= paint,
                    None => drop(walk.queue.insert(next, (ledger.linked(next)?.into_owned(), paint))),
                }
            }
        }
        Ok(walk)
    }

    /// On a line that has been entered, its own paint decides: until that is settled, a merge
    /// elsewhere may still lead into the run above the queued commit.
    fn is_settled(&self) -> bool {
        self.queue
            .values()
            .rev()
            .all(|(commit, paint)| self.lines.get(&commit.line).map_or(*paint, |line| line.1) & SETTLED != 0)
    }

    fn visit(&mut self, commit: &CommitRecord, arriving: u8) -> u8 {
        let (height, above) = self.lines.get(&commit.line).copied().unwrap_or_default();
        self.count(above, height.saturating_sub(commit.height + 1));
        let mut paint = above | arriving;
        self.count(paint, 1);
        if paint == LEFT | RIGHT {
            self.bases.push(CommitId(commit.number));
            paint |= SETTLED;
        }
        self.lines.insert(commit.line, (commit.height, paint));
        paint
    }

    fn count(&mut self, paint: u8, commits: u64) {
        match paint {
            LEFT => self.only_left += commits,
            RIGHT => self.only_right += commits,
            _ => {}
        }
    }
}

impl Store {
    /// The common ancestors that are not ancestors of another, newest first. There is always one.
    pub fn merge_bases(&self, a: CommitId, b: CommitId) -> Result<Vec<CommitId>> {
        Ok(Walk::between(&self.ledger, a, b)?.bases)
    }

    /// Whether `descendant` is `ancestor` or follows from it, through merges too.
    pub fn is_ancestor(&self, ancestor: CommitId, descendant: CommitId) -> Result<bool> {
        Ok(self.merge_bases(ancestor, descendant)? == [ancestor])
    }

    /// How many commits only `a` has, and how many only `b` has.
    pub fn ahead_behind(&self, a: CommitId, b: CommitId) -> Result<(u64, u64)> {
        let walk = Walk::between(&self.ledger, a, b)?;
        Ok((walk.only_left, walk.only_right))
    }
}
