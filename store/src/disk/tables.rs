//! The ordered key-value interface that the rest of the store sees: snapshots and their cursors.

use std::cmp::Ordering;
use std::ops::{Bound, Range};
use std::path::Path;
use std::sync::Arc;

use redb::{Key, OwnedAccessGuard, OwnedRange, ReadOnlyTable, TableDefinition};

use super::failure::{Failure, guarded};
use super::recent::{Recent, RecentRow};
use super::row::{self, AFTER_VERSIONS, RowKey, Tag};
use crate::catalog::FileState;
use crate::{Result, StoreError};

pub(super) type Raw = &'static [u8];

pub(super) const VERSIONS: TableDefinition<RowKey, Raw> = TableDefinition::new("versions");
pub(super) const CATALOG: TableDefinition<RowKey, Raw> = TableDefinition::new("catalog");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Table {
    /// Every version of every logical key.
    Versions,
    /// Commits, branches, tags and notes.
    Catalog,
}

impl Table {
    pub(crate) const ALL: [Table; 2] = [Table::Versions, Table::Catalog];
}

#[inline]
pub(super) fn count_operation() {
    #[cfg(any(test, feature = "faults"))]
    super::faults::count_operation();
}

/// The tables as of one flush.
pub(crate) struct Snapshot {
    tables: Arc<[ReadOnlyTable<RowKey, Raw>; 2]>,
    pub(super) recent: Recent,
    path: Option<Arc<Path>>,
    pub(crate) state: FileState,
}

impl Snapshot {
    /// The tables alone, with the state of a new file in place of the stored one.
    pub(super) fn without_state(read: &redb::ReadTransaction, path: Option<Arc<Path>>) -> Result<Snapshot> {
        let open = |table| read.open_table(table).map_err(Failure::into_error);
        let tables = Arc::new([open(VERSIONS)?, open(CATALOG)?]);
        Ok(Snapshot { tables, recent: Recent::default(), path, state: FileState::default() })
    }

    /// The same tables under these rows of the journal, with the state that they hold together.
    pub(super) fn under(&self, recent: Recent) -> Result<Snapshot> {
        let tables = self.tables.clone();
        let snapshot = Snapshot { tables, recent, path: self.path.clone(), state: self.state };
        Ok(Snapshot { state: FileState::read(&snapshot)?, ..snapshot })
    }

    pub(super) fn table(&self, table: Table) -> &ReadOnlyTable<RowKey, Raw> {
        &self.tables[table as usize]
    }

    pub(crate) fn name_file(&self, error: StoreError) -> StoreError {
        error.in_file(self.path.as_deref())
    }

    /// The catalog's row with this key.
    pub(crate) fn get(&self, key: &[u8]) -> Result<Option<Entry>> {
        let joined = row::join(key, AFTER_VERSIONS);
        let only = Bound::Included(&*joined);
        self.cursor(Table::Catalog, (only, only), false)?.next()
    }

    /// Rows in order, starting at this position.
    pub(crate) fn from(&self, table: Table, key: &[u8], suffix: &[u8]) -> Result<Cursor> {
        self.cursor(table, (Bound::Included(&*row::join(key, suffix)), Bound::Unbounded), false)
    }

    /// Rows in reverse, starting before every version of `key`, or at the end.
    pub(crate) fn before(&self, table: Table, key: Option<&[u8]>) -> Result<Cursor> {
        let end = key.map(|key| row::join(key, row::BEFORE_VERSIONS));
        self.cursor(table, (Bound::Unbounded, end.as_deref().map_or(Bound::Unbounded, Bound::Excluded)), true)
    }

    pub(crate) fn all(&self, table: Table) -> Result<Cursor> {
        self.cursor(table, (Bound::Unbounded, Bound::Unbounded), false)
    }

    fn cursor(&self, table: Table, span: (Bound<&[u8]>, Bound<&[u8]>), reversed: bool) -> Result<Cursor> {
        count_operation();
        let rows = guarded(|| self.table(table).range_owned(span).map_err(Failure::into_error))?;
        let recent = self.recent.of(table).clone();
        let end = match span.1 {
            Bound::Excluded(end) => self.recent.count_before(table, Bound::Included(end)),
            Bound::Included(end) => self.recent.count_before(table, Bound::Excluded(end)),
            Bound::Unbounded => recent.len(),
        };
        let unread = self.recent.count_before(table, span.0)..end;
        Ok(Cursor { rows, upcoming: None, recent, unread, reversed })
    }
}

pub(crate) struct Cursor {
    rows: OwnedRange<RowKey, Raw>,
    /// The table's next row, if a recent one has gone before it.
    upcoming: Option<Entry>,
    recent: Arc<Vec<Arc<RecentRow>>>,
    unread: Range<usize>,
    reversed: bool,
}

impl Cursor {
    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<Entry>> {
        count_operation();
        loop {
            let stored = self.next_stored()?;
            let mut unread = self.unread.clone();
            let Some(at) = (if self.reversed { unread.next_back() } else { unread.next() }) else {
                return Ok(stored);
            };
            let recent = &self.recent[at];
            let order = stored.as_ref().map(|stored| RowKey::compare(&recent.joined, stored.joined()));
            match order.map(|order| if self.reversed { order.reverse() } else { order }) {
                Some(Ordering::Greater) => return Ok(stored),
                Some(Ordering::Less) => self.upcoming = stored,
                Some(Ordering::Equal) | None => {}
            }
            self.unread = unread;
            if !recent.value.is_empty() {
                return Ok(Some(Entry(Held::Recent(recent.clone()))));
            }
        }
    }

    #[inline]
    fn next_stored(&mut self) -> Result<Option<Entry>> {
        if self.upcoming.is_some() {
            return Ok(self.upcoming.take());
        }
        guarded(|| match if self.reversed { self.rows.next_back() } else { self.rows.next() } {
            Some(Ok((key, value))) => Ok(Some(Entry(Held::Stored(key, value)))),
            Some(Err(error)) => Err(error.into_error()),
            None => Ok(None),
        })
    }
}

/// A row, still in its page or among the recent ones.
pub(crate) struct Entry(Held);

enum Held {
    Stored(OwnedAccessGuard<RowKey>, OwnedAccessGuard<Raw>),
    Recent(Arc<RecentRow>),
}

impl Entry {
    #[inline]
    fn joined(&self) -> &[u8] {
        match &self.0 {
            Held::Stored(key, _) => key.value(),
            Held::Recent(row) => &row.joined,
        }
    }

    /// The logical key and the suffix.
    #[inline]
    pub(crate) fn position(&self) -> (&[u8], &[u8]) {
        row::split(self.joined())
    }

    #[inline]
    pub(crate) fn key(&self) -> &[u8] {
        self.position().0
    }

    /// The tag and the payload, once their checksum has been checked.
    #[inline]
    pub(crate) fn content(&self) -> Result<(Tag, &[u8])> {
        match &self.0 {
            Held::Stored(key, value) => row::unseal(key.value(), value.value()),
            Held::Recent(row) => row::unseal(&row.joined, &row.value),
        }
    }

    pub(crate) fn payload(&self, expected: Tag) -> Result<&[u8]> {
        match self.content()? {
            (tag, payload) if tag == expected => Ok(payload),
            _ => Err(StoreError::damaged("a record is of the wrong kind")),
        }
    }
}
