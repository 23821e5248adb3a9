//! A walk over the versions table that copies nothing.

use std::ops::Bound;

use redb::ReadableTable;
use smallvec::SmallVec;

use super::failure::{Failure, guarded};
use super::row::{self, BEFORE_VERSIONS, Tag};
use super::tables::{Snapshot, Table, count_operation};
use crate::Result;

/// A stored row, lent for one step.
pub(crate) struct LentRow<'a> {
    joined: &'a [u8],
    value: &'a [u8],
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
    /// Shows `visit` the rows from the first version of `from` on.
    #[inline]
    pub(crate) fn walk(&self, from: &[u8], mut visit: impl FnMut(LentRow) -> Result<Next>) -> Result<()> {
        let (table, mut start) = (self.table(Table::Versions), row::join(from, BEFORE_VERSIONS));
        guarded(|| {
            loop {
                count_operation();
                let mut cursor = table.lower_bound(Bound::Included(&*start)).map_err(Failure::into_error)?;
                start = loop {
                    count_operation();
                    let Some((joined, value)) = cursor.next().map_err(Failure::into_error)? else {
                        return Ok(());
                    };
                    let (joined, value) = (joined.value(), value.value());
                    match visit(LentRow { joined, value })? {
                        Next::Step => {}
                        Next::Seek(suffix) => break row::join(row::split(joined).0, &suffix),
                        Next::Stop => return Ok(()),
                    }
                };
            }
        })
    }
}
