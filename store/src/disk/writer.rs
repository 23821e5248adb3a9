//! The rows of one atomic, durable write, on their way to the tables or to an entry in the journal.

use std::ops::Bound;

use redb::CursorError;

use super::failure::Failure;
use super::recent::{self, Recent};
use super::row::{self, Row, RowKey, Tag};
use super::tables::{CATALOG, Raw, Snapshot, Table, VERSIONS, count_operation};
use crate::Result;

/// redb packs a bulk insertion into full pages, each of which the next small commit would split. A
/// spacer row in about every page, removed at the end, leaves room for a few later versions.
const SPACER: [u8; 360] = [0; 360];
const SPACER_INTERVAL: usize = 3500;

pub(crate) struct Writer<'a> {
    target: Target<'a>,
    row: Row,
}

enum Target<'a> {
    Tables(Box<[redb::Table<'a, RowKey, Raw>; 2]>),
    Entry(&'a mut Vec<u8>),
}

impl Target<'_> {
    /// An empty value removes the row.
    fn set(&mut self, table: Table, joined: &[u8], value: &[u8]) -> Result<()> {
        let replaced = match self {
            Target::Tables(tables) if value.is_empty() => tables[table as usize].remove(joined),
            Target::Tables(tables) => tables[table as usize].insert(joined, value),
            Target::Entry(body) => {
                recent::encode(table, joined, value, body);
                return Ok(());
            }
        };
        replaced.map(drop).map_err(Failure::into_error)
    }
}

impl<'a> Writer<'a> {
    /// Begins by moving the journal's rows into the tables.
    pub(super) fn to_tables(write: &'a redb::WriteTransaction, recent: &Recent) -> Result<Writer<'a>> {
        let open = |table| write.open_table(table).map_err(Failure::into_error);
        let mut target = Target::Tables(Box::new([open(VERSIONS)?, open(CATALOG)?]));
        for table in Table::ALL {
            recent.of(table).iter().try_for_each(|row| target.set(table, &row.joined, &row.value))?;
        }
        Ok(Writer { target, row: Row::default() })
    }

    pub(super) fn to_entry(body: &'a mut Vec<u8>) -> Writer<'a> {
        Writer { target: Target::Entry(body), row: Row::default() }
    }

    pub(crate) fn put(&mut self, table: Table, at: (&[u8], &[u8]), tag: Tag, payload: &[u8]) -> Result<()> {
        count_operation();
        self.row.set(at.0, at.1, tag, payload);
        self.target.set(table, &self.row.key, &self.row.value)
    }

    pub(crate) fn remove(&mut self, table: Table, at: (&[u8], &[u8])) -> Result<()> {
        count_operation();
        self.target.set(table, &row::join(at.0, at.1), &[])
    }

    /// Inserts new rows for as long as `fill` sets another and answers true. Rows that are
    /// neighbours in the table are packed into pages without a search for each.
    pub(crate) fn put_ascending(
        &mut self,
        table: Table,
        mut fill: impl FnMut(&mut Row) -> Result<bool>,
    ) -> Result<()> {
        let row = &mut self.row;
        let rows = match &mut self.target {
            Target::Tables(tables) => &mut tables[table as usize],
            Target::Entry(body) => {
                count_operation();
                while fill(row)? {
                    recent::encode(table, &row.key, &row.value, body);
                }
                return Ok(());
            }
        };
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
