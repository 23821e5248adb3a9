//! The ordered key-value interface that the rest of the store sees: snapshots, cursors and writers.

use std::ops::Bound;
use std::path::Path;
use std::sync::Arc;

use redb::{CursorError, OwnedAccessGuard, OwnedRange, ReadOnlyTable, TableDefinition};

use super::failure::{Failure, guarded};
use super::row::{self, AFTER_VERSIONS, Row, RowKey, Tag};
use crate::catalog::FileState;
use crate::{Result, StoreError};

type Raw = &'static [u8];

const VERSIONS: TableDefinition<RowKey, Raw> = TableDefinition::new("versions");
const CATALOG: TableDefinition<RowKey, Raw> = TableDefinition::new("catalog");

/// redb packs a bulk insertion into full pages, each of which the next small commit would split. A
/// spacer row in about every page, removed at the end, leaves room for a few later versions.
const SPACER: [u8; 360] = [0; 360];
const SPACER_INTERVAL: usize = 3500;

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
    tables: [ReadOnlyTable<RowKey, Raw>; 2],
    path: Option<Arc<Path>>,
    pub(crate) state: FileState,
}

impl Snapshot {
    /// The tables alone, with the state of a new file in place of the stored one.
    pub(super) fn without_state(read: &redb::ReadTransaction, path: Option<Arc<Path>>) -> Result<Snapshot> {
        let open = |table| read.open_table(table).map_err(Failure::into_error);
        Ok(Snapshot { tables: [open(VERSIONS)?, open(CATALOG)?], path, state: FileState::default() })
    }

    pub(super) fn table(&self, table: Table) -> &ReadOnlyTable<RowKey, Raw> {
        &self.tables[table as usize]
    }

    pub(crate) fn name_file(&self, error: StoreError) -> StoreError {
        error.in_file(self.path.as_deref())
    }

    /// The catalog's row with this key.
    pub(crate) fn get(&self, key: &[u8]) -> Result<Option<Entry>> {
        let entry = self.from(Table::Catalog, key, AFTER_VERSIONS)?.next()?;
        Ok(entry.filter(|entry| entry.key() == key))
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
        Ok(Cursor { rows, reversed })
    }
}

pub(crate) struct Cursor {
    rows: OwnedRange<RowKey, Raw>,
    reversed: bool,
}

impl Cursor {
    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<Entry>> {
        count_operation();
        guarded(|| match if self.reversed { self.rows.next_back() } else { self.rows.next() } {
            Some(Ok((key, value))) => Ok(Some(Entry { key, value })),
            Some(Err(error)) => Err(error.into_error()),
            None => Ok(None),
        })
    }
}

/// A stored row, still in its page.
pub(crate) struct Entry {
    key: OwnedAccessGuard<RowKey>,
    value: OwnedAccessGuard<Raw>,
}

impl Entry {
    /// The logical key and the suffix.
    #[inline]
    pub(crate) fn position(&self) -> (&[u8], &[u8]) {
        row::split(self.key.value())
    }

    #[inline]
    pub(crate) fn key(&self) -> &[u8] {
        self.position().0
    }

    /// The tag and the payload, once their checksum has been checked.
    #[inline]
    pub(crate) fn content(&self) -> Result<(Tag, &[u8])> {
        row::unseal(self.key.value(), self.value.value())
    }

    pub(crate) fn payload(&self, expected: Tag) -> Result<&[u8]> {
        match self.content()? {
            (tag, payload) if tag == expected => Ok(payload),
            _ => Err(StoreError::damaged("a record is of the wrong kind")),
        }
    }
}

/// The tables inside one atomic, durable write.
pub(crate) struct Writer<'a> {
    tables: [redb::Table<'a, RowKey, Raw>; 2],
    row: Row,
}

impl<'a> Writer<'a> {
    pub(super) fn new(write: &'a redb::WriteTransaction) -> Result<Writer<'a>> {
        let open = |table| write.open_table(table).map_err(Failure::into_error);
        Ok(Writer { tables: [open(VERSIONS)?, open(CATALOG)?], row: Row::default() })
    }

    pub(crate) fn put(&mut self, table: Table, at: (&[u8], &[u8]), tag: Tag, payload: &[u8]) -> Result<()> {
        count_operation();
        self.row.set(at.0, at.1, tag, payload);
        let inserted = self.tables[table as usize].insert(&*self.row.key, &*self.row.value);
        inserted.map(drop).map_err(Failure::into_error)
    }

    pub(crate) fn remove(&mut self, table: Table, at: (&[u8], &[u8])) -> Result<()> {
        count_operation();
        self.tables[table as usize].remove(&*row::join(at.0, at.1)).map(drop).map_err(Failure::into_error)
    }

    /// Inserts new rows for as long as `fill` sets another and answers true. Rows that are
    /// neighbours in the table are packed into pages without a search for each.
    pub(crate) fn put_ascending(
        &mut self,
        table: Table,
        mut fill: impl FnMut(&mut Row) -> Result<bool>,
    ) -> Result<()> {
        let (rows, row) = (&mut self.tables[table as usize], &mut self.row);
        let mut spacers = Vec::new();
        let mut more = fill(row)?;
        while more {
            count_operation();
            let mut cursor = rows.lower_bound_mut(Bound::Included(&*row.key)).map_err(Failure::into_error)?;
            let (mut just_placed, mut packed) = (true, 0);
            while more {
                let size = row.key.len() + row.value.len() + 8;
                let wants_spacer =
                    table == Table::Versions && size <= SPACER.len() && packed >= SPACER_INTERVAL;
                let inserted = if wants_spacer {
                    // A longer suffix sorts directly before the row itself.
                    let (key, suffix) = row::split(&row.key);
                    let spacer = row::join(key, &[suffix, &[0]].concat());
                    cursor.insert_before(&*spacer, &SPACER[..]).map(|()| spacers.push(spacer))
                } else {
                    cursor.insert_before(&*row.key, &*row.value)
                };
                match inserted {
                    Ok(()) if wants_spacer => packed = 0,
                    Ok(()) => (more, packed) = (fill(row)?, packed + size),
                    Err(CursorError::UnorderedKey) if !just_placed => break,
                    Err(error) => return Err(error.into_error()),
                }
                just_placed = false;
            }
            cursor.close().map_err(Failure::into_error)?;
        }
        spacers.iter().try_for_each(|spacer| rows.remove(&**spacer).map(drop).map_err(Failure::into_error))
    }

    /// Copies a whole table into this empty one, checking each row.
    pub(crate) fn copy(&mut self, from: &Snapshot, table: Table) -> Result<()> {
        let mut rows = from.all(table)?;
        self.put_ascending(table, |row| {
            let named = |error| from.name_file(error);
            let Some(entry) = rows.next().map_err(named)? else { return Ok(false) };
            let ((key, suffix), (tag, payload)) = (entry.position(), entry.content().map_err(named)?);
            row.set(key, suffix, tag, payload);
            Ok(true)
        })
    }
}
