//! The rows that are in the journal but not yet in the tables. Every read lays them over the tables.

use std::ops::Bound;
use std::sync::Arc;

use redb::Key;

use super::row::RowKey;
use super::tables::Table;
use crate::varint;

pub(super) struct RecentRow {
    pub(super) joined: Box<[u8]>,
    /// As in a table. Empty for a row that has been removed.
    pub(super) value: Box<[u8]>,
}

/// In order, for each table. The journal is small, so copying these for each flush is cheap.
#[derive(Clone, Default)]
pub(super) struct Recent([Arc<Vec<Arc<RecentRow>>>; 2]);

/// Adds a row to the body of a journal entry: its table, the lengths of its key and value, and then those.
pub(super) fn encode(table: Table, joined: &[u8], value: &[u8], body: &mut Vec<u8>) {
    body.push(table as u8);
    varint::write(joined.len() as u64, body);
    varint::write(value.len() as u64, body);
    body.extend_from_slice(joined);
    body.extend_from_slice(value);
}

impl Recent {
    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(|rows| rows.is_empty())
    }

    pub(super) fn of(&self, table: Table) -> &Arc<Vec<Arc<RecentRow>>> {
        &self.0[table as usize]
    }

    /// How many rows lie before a range that starts at this bound.
    #[inline]
    pub(super) fn count_before(&self, table: Table, start: Bound<&[u8]>) -> usize {
        self.of(table).partition_point(|row| match start {
            Bound::Included(start) => RowKey::compare(&row.joined, start).is_lt(),
            Bound::Excluded(start) => RowKey::compare(&row.joined, start).is_le(),
            Bound::Unbounded => false,
        })
    }

    /// Takes in the body of an entry. None if it is malformed.
    pub(super) fn add(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some(table) = body.split_off_first() {
            let rows = Arc::make_mut(self.0.get_mut(usize::from(*table))?);
            let mut length = || usize::try_from(varint::read(&mut body)?).ok();
            let (key_length, value_length) = (length()?, length()?);
            let (joined, value) = (body.split_off(..key_length)?, body.split_off(..value_length)?);
            let row = Arc::new(RecentRow { joined: joined.into(), value: value.into() });
            match rows.binary_search_by(|other| RowKey::compare(&other.joined, joined)) {
                Ok(at) => rows[at] = row,
                Err(at) => rows.insert(at, row),
            }
        }
        Some(())
    }
}
