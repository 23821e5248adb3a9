//! Getting rows out of a damaged file without changing it.
//!
//! Each table is read through its tree from both ends, up to the damage. The gap between is filled
//! by searching every page for rows whose own checksums hold. Free pages are searched too, so a row
//! found that way may be an outdated one.

use std::cmp::Ordering;
use std::path::Path;
use std::sync::Arc;

use redb::StorageBackend;
use rustc_hash::FxHashSet;

use super::connection::{Connection, READER_CACHE, patiently, settings};
use super::failure::backend_error;
use super::header;
use super::journal::Image;
use super::memory::MemoryDisk;
use super::pages::{CheckedPages, PAGE};
use super::row::{self, Tag};
use super::source::{Source, exclude_writers};
use super::tables::Table;
use crate::catalog::{self, FileState};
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

pub(crate) struct Salvaged {
    pub(crate) versions: SalvagedTable,
    pub(crate) catalog: SalvagedTable,
    /// The journal is damaged, so its flushes from some point on are missing.
    pub(crate) lacks_latest: bool,
}

pub(crate) fn salvage(path: &Path) -> Result<Salvaged> {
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
        search_pages(&all_pages(file.clone())?, &mut tables);
    }
    let lacks_latest = !Image::read(&*file).is_ok_and(|journal| add_journal(&journal, &mut tables));
    if tables.iter().all(|table| table.rows.is_empty()) {
        let path = Some(path.into());
        return Err(refusal.unwrap_or(StoreError::Damaged { path, what: "no record survives".into() }));
    }
    for table in &mut tables {
        table.rows.sort_by(|left, right| left.order(right).then_with(|| left.payload.cmp(&right.payload)));
        table.rows.dedup();
    }
    let [versions, catalog] = tables;
    Ok(Salvaged { versions, catalog, lacks_latest })
}

/// Whether all of it could be read. If the tables do not tell which flush they hold, the journal is believed.
fn add_journal(journal: &Image, tables: &mut [SalvagedTable; 2]) -> bool {
    let mut current = tables[Table::Catalog as usize].rows.iter().filter(|row| row.is_current);
    let state =
        current.find(|row| row.tag == Tag::FileState).and_then(|row| catalog::decode(&row.payload).ok());
    let Some(base) = state.map(|state: FileState| state.flush_token).or(journal.base()) else { return true };
    let replay = journal.replay(base, false);
    for (table, salvaged) in Table::ALL.into_iter().zip(tables) {
        let recent = replay.rows.of(table);
        let replaced: FxHashSet<&[u8]> = recent.iter().map(|row| &*row.joined).collect();
        salvaged.rows.retain(|row| !replaced.contains(&*row.joined));
        salvaged.rows.extend(recent.iter().filter_map(|row| {
            let (tag, payload) = row::unseal(&row.joined, &row.value).ok()?;
            Some(SalvagedRow { joined: row.joined.clone(), tag, payload: payload.into(), is_current: true })
        }));
    }
    !replay.is_damaged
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
