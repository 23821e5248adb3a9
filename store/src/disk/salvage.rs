//! Getting rows out of a damaged file without changing it.
//!
//! Each table is read through its tree from both ends, up to the damage. The gap between is filled
//! by searching every page for rows whose own checksums hold. Free pages are searched too, so a row
//! found that way may be an outdated one.

use std::cmp::Ordering;
use std::path::Path;
use std::sync::Arc;

use redb::StorageBackend;

use super::connection::{Connection, READER_CACHE, Source, exclude_writers, patiently, settings};
use super::failure::backend_error;
use super::header;
use super::memory::MemoryDisk;
use super::pages::{CheckedPages, PAGE};
use super::row::{self, Tag};
use super::tables::Table;
use crate::format::FORMAT;
use crate::{Result, StoreError};

#[derive(Clone, PartialEq)]
pub(crate) struct SalvagedRow {
    joined: Box<[u8]>,
    pub(crate) tag: Tag,
    pub(crate) payload: Box<[u8]>,
    /// Whether the tree led to it, which proves it current.
    pub(crate) is_current: bool,
}

impl SalvagedRow {
    pub(crate) fn position(&self) -> (&[u8], &[u8]) {
        row::split(&self.joined)
    }

    fn order(&self, other: &SalvagedRow) -> Ordering {
        row::order(self.position(), other.position())
    }
}

#[derive(Default)]
pub(crate) struct SalvagedTable {
    /// In order. Rows that are not current may share a position.
    pub(crate) rows: Vec<SalvagedRow>,
    /// The current rows on either side of what the tree could not reach.
    gap: Option<(Option<SalvagedRow>, Option<SalvagedRow>)>,
}

impl SalvagedTable {
    pub(crate) fn is_whole(&self) -> bool {
        self.gap.is_none()
    }

    /// Whether the tree failed to reach some position from `first` to `last`.
    pub(crate) fn has_gap_within(&self, first: (&[u8], &[u8]), last: (&[u8], &[u8])) -> bool {
        self.gap.as_ref().is_some_and(|(low, high)| {
            low.as_ref().is_none_or(|low| row::order(low.position(), last).is_lt())
                && high.as_ref().is_none_or(|high| row::order(first, high.position()).is_lt())
        })
    }
}

/// The versions and the catalog.
pub(crate) fn salvage(path: &Path) -> Result<[SalvagedTable; 2]> {
    let source = Source::file(path, FORMAT);
    let file = source.unidentified(false)?;
    // With its first page gone, a database is known only by its rows.
    let refusal = match source.identify(&*file) {
        Ok(()) | Err(StoreError::Damaged { .. }) => None,
        Err(refusal @ StoreError::NotADatabase { .. }) => Some(refusal),
        Err(refusal) => return Err(refusal),
    };
    patiently(|| exclude_writers(&*file)).map_err(|error| source.name_file(error))?;
    let mut tables = Table::ALL.map(|table| read_from_both_ends(&source, table));
    if !tables.iter().all(SalvagedTable::is_whole) {
        search_pages(&all_pages(file)?, &mut tables);
    }
    if tables.iter().all(|table| table.rows.is_empty()) {
        let path = Some(path.into());
        return Err(refusal.unwrap_or(StoreError::Damaged { path, what: "no record survives".into() }));
    }
    for table in &mut tables {
        table.rows.sort_by(|left, right| left.order(right).then_with(|| left.payload.cmp(&right.payload)));
        table.rows.dedup();
    }
    Ok(tables)
}

fn read_from_both_ends(source: &Source, table: Table) -> SalvagedTable {
    let (mut rows, mut from_end) = (Vec::new(), Vec::new());
    if read_tree(source, table, false, &mut rows).is_ok() {
        return SalvagedTable { rows, gap: None };
    }
    let reached_start = read_tree(source, table, true, &mut from_end).is_ok();
    let gap = (!reached_start).then(|| (rows.last().cloned(), from_end.last().cloned()));
    rows.extend(from_end);
    SalvagedTable { rows, gap }
}

fn read_tree(source: &Source, table: Table, reversed: bool, rows: &mut Vec<SalvagedRow>) -> Result<()> {
    let connection = Connection::reading(as_if_closed(source)?, &settings(READER_CACHE))?;
    let connection = connection.ok_or_else(|| StoreError::damaged("it needs repair"))?;
    let snapshot = connection.tables(None)?;
    let mut cursor = if reversed { snapshot.before(table, None)? } else { snapshot.all(table)? };
    while let Some(entry) = cursor.next()? {
        let ((key, suffix), (tag, payload)) = (entry.position(), entry.content()?);
        let joined = row::join(key, suffix)[..].into();
        rows.push(SalvagedRow { joined, tag, payload: payload.into(), is_current: true });
    }
    Ok(())
}

/// The file as if it had been closed cleanly at its last commit. Repair would
/// stop at the first bad page, and reading does not need it. The flags are in byte 9 of redb's header.
fn as_if_closed(source: &Source) -> Result<Arc<dyn StorageBackend>> {
    const RECOVERY_REQUIRED: u8 = 2;
    const PRIMARY_UNFLUSHED: u8 = 8;
    let disk = Arc::new(MemoryDisk::over(source.unidentified(false)?).map_err(backend_error)?);
    let mut root = [0; 320];
    header::read_root(&*disk, &mut root).map_err(backend_error)?;
    root[9] &= !(RECOVERY_REQUIRED | PRIMARY_UNFLUSHED);
    header::write_root(&*disk, &root).map_err(backend_error)?;
    Ok(disk)
}

fn all_pages(file: Arc<dyn StorageBackend>) -> Result<Vec<u8>> {
    let pages = CheckedPages::new(file, Arc::default());
    let mut bytes = vec![0; pages.stored_pages().map_err(backend_error)?.unwrap_or(0) as usize * PAGE];
    for (index, page) in bytes.chunks_mut(PAGE).enumerate() {
        // A page that the disk cannot read yields no rows, like any other bad page.
        let _ = pages.read_unchecked(((1 + index) * PAGE) as u64, page);
    }
    Ok(bytes)
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// Tries each page as one of redb's leaves: two bytes, a 16-bit count, the ends of the keys, the
/// ends of the values, the keys, the values. A large leaf runs on into the following pages.
fn search_pages(pages: &[u8], tables: &mut [SalvagedTable; 2]) {
    for leaf in (0..pages.len()).step_by(PAGE).map(|start| &pages[start..]) {
        let count = word(leaf, 0).unwrap_or(0) >> 16;
        if count > PAGE / 8 {
            continue;
        }
        let field = |index: usize| {
            let start = if index == 0 { 4 + 8 * count } else { word(leaf, 4 * index)? };
            leaf.get(start..word(leaf, 4 + 4 * index)?)
        };
        for (joined, value) in (0..count).filter_map(|index| field(index).zip(field(count + index))) {
            let Ok((tag, payload)) = row::unseal(joined, value) else { continue };
            let table =
                if matches!(tag, Tag::Value | Tag::Removal) { Table::Versions } else { Table::Catalog };
            let (table, position) = (&mut tables[table as usize], row::split(joined));
            if table.has_gap_within(position, position) {
                table.rows.push(SalvagedRow {
                    joined: joined.into(),
                    tag,
                    payload: payload.into(),
                    is_current: false,
                });
            }
        }
    }
}
