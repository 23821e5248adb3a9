//! A forward cursor over the versions table that copies rows out in batches.
//!
//! A cursor that redb can keep between calls updates eight reference counts for each row. Copying
//! under a borrowed one is cheaper, and a point read is simply a batch of one.

use std::ops::Bound;
use std::sync::Arc;

use smallvec::SmallVec;

use super::row::{self, Tag};
use super::tables::Snapshot;
use super::walk::LentRow;
use crate::Result;

/// A batch is this many times the rows that were used of the last, so it grows only while at
/// least that share of rows is wanted.
const GROWTH: usize = 4;
const MOST_ROWS: usize = 256;
const MOST_BYTES: usize = 16 << 10;

/// Where one row lies in the batch.
#[derive(Clone, Copy)]
struct Bounds {
    key: usize,
    suffix: usize,
    value: usize,
    end: usize,
}

pub(crate) struct Window {
    snapshot: Arc<Snapshot>,
    bytes: Vec<u8>,
    rows: SmallVec<[Bounds; 1]>,
    /// Past the last row only at the end of the table.
    current: usize,
    used: usize,
    reaches_end: bool,
}

impl Window {
    /// Starts at the first row at or after a position, expecting to use about `rows` rows.
    pub(crate) fn at(snapshot: Arc<Snapshot>, key: &[u8], suffix: &[u8], rows: usize) -> Result<Window> {
        let (bytes, empty) = (Vec::with_capacity(160 * rows), SmallVec::new());
        let mut window = Window { snapshot, bytes, rows: empty, current: 0, used: 0, reaches_end: false };
        window.fill(Bound::Included(&row::join(key, suffix)), rows)?;
        Ok(window)
    }

    fn fill(&mut self, from: Bound<&[u8]>, wanted: usize) -> Result<()> {
        self.bytes.clear();
        self.rows.clear();
        (self.current, self.used, self.reaches_end) = (0, 0, false);
        self.reaches_end = self.snapshot.lend(from, |LentRow { joined, value }| {
            let key = self.bytes.len();
            self.bytes.extend_from_slice(joined);
            self.bytes.extend_from_slice(value);
            let suffix = key + row::split(joined).0.len();
            self.rows.push(Bounds { key, suffix, value: key + joined.len(), end: self.bytes.len() });
            Ok(self.rows.len() < wanted && self.bytes.len() < MOST_BYTES)
        })?;
        Ok(())
    }

    /// The logical key and the suffix of the current row.
    #[inline]
    pub(crate) fn position(&self) -> Option<(&[u8], &[u8])> {
        let row = self.rows.get(self.current)?;
        Some((&self.bytes[row.key..row.suffix], &self.bytes[row.suffix..row.value.max(row.suffix + 1) - 1]))
    }

    /// The tag and payload of the current row, once their checksum has been checked.
    #[inline]
    pub(crate) fn content(&self) -> Option<Result<(Tag, &[u8])>> {
        let row = self.rows.get(self.current)?;
        Some(row::unseal(&self.bytes[row.key..row.value], &self.bytes[row.value..row.end]))
    }

    /// Leaves the current row for the next in the batch, or else for the first row at or after a
    /// position, which must lie beyond the current row.
    #[inline]
    pub(crate) fn step_toward(&mut self, key: &[u8], suffix: &[u8]) -> Result<()> {
        self.current += 1;
        if self.current < self.rows.len() || self.reaches_end {
            return Ok(());
        }
        self.fill(Bound::Included(&row::join(key, suffix)), self.next_size())
    }

    /// Moves to the next row.
    pub(crate) fn step(&mut self) -> Result<()> {
        match self.position().filter(|_| self.current + 1 == self.rows.len() && !self.reaches_end) {
            Some((key, suffix)) => self.fill(Bound::Excluded(&row::join(key, suffix)), self.next_size()),
            None => {
                self.current += 1;
                Ok(())
            }
        }
    }

    /// Notes that the current row was wanted.
    #[inline]
    pub(crate) fn count_use(&mut self) {
        self.used += 1;
    }

    fn next_size(&self) -> usize {
        (self.used * GROWTH).clamp(1, MOST_ROWS)
    }
}
