//! A layer between redb and the disk that checksums every page, since redb's reads check none.
//!
//! After the header page and the journal, the file is groups of one page of checksums and the 1,024 pages that it
//! covers. redb never overwrites a page that a commit uses, and syncs before it publishes one, so a
//! crash can part a page from its checksum only where nothing will read it.

use std::collections::hash_map::Entry;
use std::io::ErrorKind;
use std::ops::{Bound, Range};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use redb::{BackendError, StorageBackend};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::failure::damage;
use super::header;
use super::journal::JOURNAL_END;

pub(super) const PAGE: usize = 4096;
const PAGE_BYTES: u64 = PAGE as u64;
const GROUP: u64 = PAGE_BYTES / 4;
/// redb doubles a file up to this many pages, and then adds this many at a time.
const REGION: u64 = 1 << 20;

type Outcome<T = ()> = Result<T, BackendError>;

#[derive(Debug)]
pub(super) struct CheckedPages {
    disk: Arc<dyn StorageBackend>,
    /// Pages of checksums by group. Another process may outdate one, so a mismatch reads it again.
    checksums: Mutex<FxHashMap<u64, Vec<u8>>>,
    /// redb refuses all work after one failed call; this tells the owner to open it afresh.
    failed: Arc<AtomicBool>,
}

/// Pages are counted from the first after the header.
fn page_offset(page: u64) -> u64 {
    checksums_offset(page / GROUP) + (1 + page % GROUP) * PAGE_BYTES
}

fn checksums_offset(group: u64) -> u64 {
    JOURNAL_END + group * (GROUP + 1) * PAGE_BYTES
}

/// How many pages redb is told there are. Its buddy allocator uses its smallest free blocks first,
/// and any other size has some at the far end, which would stretch the file to twice its contents.
fn capacity(pages: u64) -> u64 {
    pages.next_power_of_two().min(pages.next_multiple_of(REGION))
}

fn checksum(page: u64, bytes: &[u8]) -> [u8; 4] {
    (crc32fast::hash(bytes) ^ page as u32).to_le_bytes()
}

/// Splits one of redb's reads or writes where groups end: each run's first page, and its bytes.
fn runs(offset: u64, length: usize) -> Outcome<impl Iterator<Item = (u64, Range<usize>)>> {
    if !offset.is_multiple_of(PAGE_BYTES) || !length.is_multiple_of(PAGE) {
        return Err(damage("a page lies off the page boundaries"));
    }
    let mut done = 0;
    Ok(std::iter::from_fn(move || {
        let page = (offset + done as u64) / PAGE_BYTES - 1;
        let run = done..length.min(done + (GROUP - page % GROUP) as usize * PAGE);
        done = run.end;
        (!run.is_empty()).then_some((page, run))
    }))
}

impl CheckedPages {
    pub(super) fn new(disk: Arc<dyn StorageBackend>, failed: Arc<AtomicBool>) -> CheckedPages {
        CheckedPages { disk, checksums: Mutex::default(), failed }
    }

    /// How many of redb's pages the file holds after its header; none if it ends before they begin.
    pub(super) fn stored_pages(&self) -> Outcome<Option<u64>> {
        let after_journal = (self.disk.len()? / PAGE_BYTES).checked_sub(JOURNAL_END / PAGE_BYTES);
        Ok(after_journal.map(|pages| pages - pages.div_ceil(GROUP + 1)))
    }

    pub(super) fn read_unchecked(&self, offset: u64, out: &mut [u8]) -> Outcome {
        runs(offset, out.len())?.try_for_each(|(page, run)| self.disk.read(page_offset(page), &mut out[run]))
    }

    fn read_checked(&self, offset: u64, out: &mut [u8]) -> Outcome {
        self.read_unchecked(offset, out)?;
        for (page, bytes) in (offset / PAGE_BYTES - 1..).zip(out.chunks(PAGE)) {
            self.check(page, checksum(page, bytes))?;
        }
        Ok(())
    }

    fn check(&self, page: u64, found: [u8; 4]) -> Outcome {
        let agrees = |sums: &[u8]| sums[(page % GROUP) as usize * 4..].starts_with(&found);
        let mut cached = self.checksums.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = cached.entry(page / GROUP);
        if matches!(&slot, Entry::Occupied(sums) if agrees(sums.get())) {
            return Ok(());
        }
        let mut sums = vec![0; PAGE];
        self.disk.read(checksums_offset(page / GROUP), &mut sums)?;
        if agrees(slot.insert_entry(sums).get()) {
            return Ok(());
        }
        Err(damage(format!("the page at byte {} fails its checksum", page_offset(page))))
    }

    fn write_checked(&self, offset: u64, data: &[u8]) -> Outcome {
        for (first, run) in runs(offset, data.len())? {
            let bytes = &data[run];
            let pages = (first..).zip(bytes.chunks(PAGE));
            let sums: SmallVec<[u8; 16]> = pages.flat_map(|(page, bytes)| checksum(page, bytes)).collect();
            let slot = (first % GROUP) as usize * 4;
            self.disk.write(page_offset(first), bytes)?;
            self.disk.write(checksums_offset(first / GROUP) + slot as u64, &sums)?;
            let mut cached = self.checksums.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(cached) = cached.get_mut(&(first / GROUP)) {
                cached[slot..slot + sums.len()].copy_from_slice(&sums);
            }
        }
        Ok(())
    }

    fn noted<T>(&self, outcome: Outcome<T>) -> Outcome<T> {
        outcome.map_err(|error| {
            self.failed.store(true, Ordering::Relaxed);
            match error {
                BackendError::Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
                    damage("it has been cut short")
                }
                other => other,
            }
        })
    }
}

impl StorageBackend for CheckedPages {
    fn len(&self) -> Outcome<u64> {
        // A file that holds only its identity is one that redb has yet to set up.
        Ok(self.noted(self.stored_pages())?.map_or(0, |pages| (1 + capacity(pages)) * PAGE_BYTES))
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Outcome {
        self.noted(match offset {
            0 => header::read_root(&*self.disk, out),
            _ => self.read_checked(offset, out),
        })
    }

    fn write(&self, offset: u64, data: &[u8]) -> Outcome {
        self.noted(match offset {
            0 => header::write_root(&*self.disk, data),
            _ => self.write_checked(offset, data),
        })
    }

    fn set_len(&self, length: u64) -> Outcome {
        let most = length.div_ceil(PAGE_BYTES).saturating_sub(1).max(1);
        // Writes extend the file, so it need only be long enough for `len` to cover this length.
        let least = capacity(most) - (capacity(most) / 2).clamp(1, REGION) + 1;
        let pages = self.noted(self.stored_pages())?.unwrap_or(0).max(least).min(most);
        self.noted(self.disk.set_len(page_offset(pages - 1) + PAGE_BYTES))
    }

    fn sync_data(&self) -> Outcome {
        self.noted(self.disk.sync_data())
    }

    fn close(&self) -> Outcome {
        self.disk.close()
    }

    fn try_lock_range(&self, start: Bound<u64>, end: Bound<u64>) -> Outcome<bool> {
        self.disk.try_lock_range(start, end)
    }

    fn try_lock_shared_range(&self, start: Bound<u64>, end: Bound<u64>) -> Outcome<bool> {
        self.disk.try_lock_shared_range(start, end)
    }

    fn lock_range(&self, start: Bound<u64>, end: Bound<u64>) -> Outcome {
        self.disk.lock_range(start, end)
    }

    fn lock_shared_range(&self, start: Bound<u64>, end: Bound<u64>) -> Outcome {
        self.disk.lock_shared_range(start, end)
    }

    fn unlock_range(&self, start: Bound<u64>, end: Bound<u64>) -> Outcome {
        self.disk.unlock_range(start, end)
    }

    fn query_lock_range(&self, start: Bound<u64>, end: Bound<u64>) -> Outcome<bool> {
        self.disk.query_lock_range(start, end)
    }
}
