//! Which stored versions a commit sees, and a cursor that finds them.

use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::catalog::CommitRecord;
use crate::disk::{AFTER_VERSIONS, Disk, Snapshot, Tag, Window};
use crate::{Result, StoreError, varint};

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
pub(crate) fn value_of(content: (Tag, &[u8])) -> Result<Option<&[u8]>> {
    match content {
        (Tag::Value, value) => Ok(Some(value)),
        (Tag::Removal, _) => Ok(None),
        _ => Err(StoreError::damaged("a version is of the wrong kind")),
    }
}

/// Moves forward through the versions table, stepping over short runs and seeking past long ones.
pub(crate) struct VersionCursor(Window);

impl VersionCursor {
    /// Starts at the newest version of `key` that `lineage` could see, or at the next key,
    /// expecting to use about `rows` rows.
    pub(crate) fn at(lineage: &Lineage, key: &[u8], rows: usize) -> Result<VersionCursor> {
        Window::at(lineage.snapshot()?, key, &lineage.tip_suffix, rows).map(VersionCursor)
    }

    pub(crate) fn key(&self) -> Option<&[u8]> {
        self.0.position().map(|(key, _)| key)
    }

    pub(crate) fn step(&mut self) -> Result<()> {
        self.0.step()
    }

    pub(crate) fn advance_past(&mut self, key: &[u8]) -> Result<()> {
        while self.key() == Some(key) {
            self.0.step_toward(key, AFTER_VERSIONS)?;
        }
        Ok(())
    }

    /// Moves to the next version of `key` that `lineage` sees, and gives its stamp. The cursor
    /// must not be beyond that version.
    #[inline]
    pub(crate) fn find(&mut self, lineage: &Lineage, key: &[u8]) -> Result<Option<Stamp>> {
        let mut found = None;
        while let Some((current, suffix)) = self.0.position() {
            match current.cmp(key) {
                Ordering::Greater => break,
                Ordering::Less => self.0.step_toward(key, &lineage.tip_suffix)?,
                Ordering::Equal => {
                    let stamp = Stamp::from_suffix(suffix)?;
                    match lineage.visible_at_or_below(stamp) {
                        Some(visible) if visible != stamp => self.0.step_toward(key, &visible.suffix())?,
                        visible => {
                            found = visible;
                            break;
                        }
                    }
                }
            }
        }
        self.0.count_use();
        Ok(found)
    }

    #[inline]
    pub(crate) fn value(&self) -> Result<Option<&[u8]>> {
        self.0.content().map_or(Ok(None), |content| value_of(content?))
    }
}
