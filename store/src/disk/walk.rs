//! Walks over the versions table that copy nothing.

use std::ops::Bound;

use redb::{Key, ReadableTable};
use smallvec::SmallVec;

use super::failure::{Failure, guarded};
use super::row::{self, BEFORE_VERSIONS, RowKey, Tag};
use super::tables::{Snapshot, Table, count_operation};
use crate::Result;

/// A stored row, lent for one step.
pub(crate) struct LentRow<'a> {
    pub(super) joined: &'a [u8],
    pub(super) value: &'a [u8],
}

impl<'a> LentRow<'a> {
    /// The logical key and the suffix.
    #[inline]
    pub(crate) fn position(&self) -> (&'a [u8], &'a [u8]) {
        row::split(self.joined)
    }

    /// The tag and the payload, once their checksum has been checked.
    #[inline]
    pub(crate) fn content(&self) -> Result<(Tag, &'a [u8])> {
        row::unseal(self.joined, self.value)
    }
}

pub(crate) enum Next {
    Step,
    /// To this suffix of the same key, which must lie beyond the row.
    Seek(SmallVec<[u8; 16]>),
    Stop,
}

impl Snapshot {
    /// Lends rows for as long as `wants_more` says so. True if they ran out first.
    ///
    /// The journal only ever adds versions, so none of its rows hides one in the table.
    #[inline]
    pub(super) fn lend(
        &self,
        from: Bound<&[u8]>,
        mut wants_more: impl FnMut(LentRow) -> Result<bool>,
    ) -> Result<bool> {
        count_operation();
        let mut recent = &self.recent.of(Table::Versions)[self.recent.count_before(Table::Versions, from)..];
        guarded(|| {
            let mut cursor = self.table(Table::Versions).lower_bound(from).map_err(Failure::into_error)?;
            loop {
                let guards = cursor.next().map_err(Failure::into_error)?;
                let stored = guards.as_ref().map(|(joined, value)| (joined.value(), value.value()));
                loop {
                    count_operation();
                    let earlier = recent.first().filter(|row| {
                        stored.is_none_or(|stored| RowKey::compare(&row.joined, stored.0).is_lt())
                    });
                    let Some((joined, value)) = earlier.map(|row| (&*row.joined, &*row.value)).or(stored)
                    else {
                        return Ok(true);
                    };
                    if !wants_more(LentRow { joined, value })? {
                        return Ok(false);
                    }
                    if earlier.is_none() {
                        break;
                    }
                    recent = &recent[1..];
                }
            }
        })
    }

    /// Shows `visit` the rows from the first version of `from` on.
    #[inline]
    pub(crate) fn walk(&self, from: &[u8], mut visit: impl FnMut(LentRow) -> Result<Next>) -> Result<()> {
        let mut next_start = Some(row::join(from, BEFORE_VERSIONS));
        while let Some(start) = next_start.take() {
            self.lend(Bound::Included(&start), |row| {
                let joined = row.joined;
                let next = visit(row)?;
                if let Next::Seek(suffix) = &next {
                    next_start = Some(row::join(row::split(joined).0, suffix));
                }
                Ok(matches!(next, Next::Step))
            })?;
        }
        Ok(())
    }
}
