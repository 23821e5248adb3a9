//! Which stored versions a commit sees, and a cursor that finds them.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::catalog::CommitRecord;
use crate::disk::{AFTER_VERSIONS, Cursor, Disk, Entry, Snapshot, Table, Tag, order};
use crate::{Result, StoreError, varint};

/// A seek costs about as much as this many steps.
pub(crate) const STEPS_PER_SEEK: usize = 8;

/// Who wrote a version. As a suffix it sorts by line, then by commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stamp {
    pub(crate) line: u64,
    pub(crate) commit: u64,
}

pub(crate) type Suffix = SmallVec<[u8; 16]>;

impl Stamp {
    pub(crate) fn suffix(self) -> Suffix {
        let mut suffix = Suffix::new();
        varint::write(self.line, &mut suffix);
        varint::write(self.commit, &mut suffix);
        suffix
    }

    #[inline]
    pub(crate) fn from_suffix(mut suffix: &[u8]) -> Result<Stamp> {
        match (varint::read(&mut suffix), varint::read(&mut suffix)) {
            (Some(line), Some(commit)) => Ok(Stamp { line, commit }),
            _ => Err(StoreError::damaged("a version names no commit")),
        }
    }
}

/// A stored commit and the fork points above it. A line is younger than the line it grew from, so
/// a key's visible version is the visible one with the greatest stamp.
pub(crate) struct Lineage {
    pub(crate) disk: Arc<Disk>,
    tip: Stamp,
    tip_suffix: Suffix,
    /// Nearest first.
    forks: Arc<[Stamp]>,
    collections: u64,
}

impl Lineage {
    pub(crate) fn new(disk: Arc<Disk>, tip: Stamp, forks: Arc<[Stamp]>, collections: u64) -> Lineage {
        Lineage { disk, tip, tip_suffix: tip.suffix(), forks, collections }
    }

    /// The greatest visible stamp that is not above this one.
    #[inline]
    pub(crate) fn visible_at_or_below(&self, stamp: Stamp) -> Option<Stamp> {
        let limit = if self.tip.line <= stamp.line {
            self.tip
        } else {
            *self.forks.get(self.forks.partition_point(|fork| fork.line > stamp.line))?
        };
        Some(limit.min(stamp))
    }

    pub(crate) fn snapshot(&self) -> Result<Arc<Snapshot>> {
        let snapshot = self.disk.snapshot()?;
        if snapshot.state.collections != self.collections {
            CommitRecord::read(&snapshot, self.tip.commit)?;
        }
        Ok(snapshot)
    }
}

/// The value that a version holds; none if it is a removal.
#[inline]
pub(crate) fn value_of(version: &Entry) -> Result<Option<&[u8]>> {
    match version.content()? {
        (Tag::Value, value) => Ok(Some(value)),
        (Tag::Removal, _) => Ok(None),
        _ => Err(StoreError::damaged("a version is of the wrong kind")),
    }
}

/// Moves forward through the versions table, stepping over short runs and seeking past long ones.
pub(crate) struct VersionCursor {
    snapshot: Arc<Snapshot>,
    rows: Cursor,
    pub(crate) current: Option<Entry>,
}

impl VersionCursor {
    /// Starts at the newest version of `key` that `lineage` could see, or at the next key.
    pub(crate) fn at(lineage: &Lineage, key: &[u8]) -> Result<VersionCursor> {
        let snapshot = lineage.snapshot()?;
        let mut rows = snapshot.from(Table::Versions, key, &lineage.tip_suffix)?;
        Ok(VersionCursor { current: rows.next()?, rows, snapshot })
    }

    pub(crate) fn seek(&mut self, lineage: &Lineage, key: &[u8]) -> Result<()> {
        self.seek_position(key, &lineage.tip_suffix)
    }

    fn seek_position(&mut self, key: &[u8], suffix: &[u8]) -> Result<()> {
        self.rows = self.snapshot.from(Table::Versions, key, suffix)?;
        self.step()
    }

    #[inline]
    pub(crate) fn step(&mut self) -> Result<()> {
        self.current = self.rows.next()?;
        Ok(())
    }

    /// Moves to the first row at or after a position, in at most `steps` steps and one seek.
    #[inline]
    fn advance(&mut self, key: &[u8], suffix: &[u8], mut steps: usize) -> Result<()> {
        while self.current.as_ref().is_some_and(|entry| order(entry.position(), (key, suffix)).is_lt()) {
            if steps == 0 {
                return self.seek_position(key, suffix);
            }
            steps -= 1;
            self.step()?;
        }
        Ok(())
    }

    pub(crate) fn advance_past(&mut self, key: &[u8]) -> Result<()> {
        self.advance(key, AFTER_VERSIONS, STEPS_PER_SEEK)
    }

    /// Moves to the next version of `key` that `lineage` sees, and gives its stamp. The cursor
    /// must not be beyond that version. It steps at most `steps` times before each seek.
    #[inline]
    pub(crate) fn find(&mut self, lineage: &Lineage, key: &[u8], steps: usize) -> Result<Option<Stamp>> {
        let mut stepped = 0;
        while let Some(entry) = &self.current {
            let (found, suffix) = entry.position();
            match found.cmp(key) {
                std::cmp::Ordering::Greater => break,
                std::cmp::Ordering::Less if stepped < steps => {
                    stepped += 1;
                    self.step()?;
                }
                std::cmp::Ordering::Less => self.seek(lineage, key)?,
                std::cmp::Ordering::Equal => {
                    let stamp = Stamp::from_suffix(suffix)?;
                    match lineage.visible_at_or_below(stamp) {
                        Some(visible) if visible == stamp => return Ok(Some(stamp)),
                        Some(visible) => self.advance(key, &visible.suffix(), steps)?,
                        None => break,
                    }
                }
            }
        }
        Ok(None)
    }

    #[inline]
    pub(crate) fn value(&self) -> Result<Option<&[u8]>> {
        self.current.as_ref().map_or(Ok(None), value_of)
    }
}
