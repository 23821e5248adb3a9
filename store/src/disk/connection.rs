//! Opening redb on a file or another disk: waiting for other writers, and repair after a crash.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use redb::{ConcurrencyMode, Database, DatabaseError, ReadOnlyDatabase, ReadableDatabase, StorageBackend};

use super::failure::{Failure, guarded, silence_guarded_panics};
use super::journal::{Image, Journal};
use super::pages::CheckedPages;
use super::recent::Recent;
use super::source::Source;
use super::tables::Snapshot;
use super::writer::Writer;
use crate::{Result, StoreError};

const PATIENCE: Duration = Duration::from_secs(5);
/// Caches fill only with pages that are used, so these are ceilings.
pub(super) const READER_CACHE: usize = 24 << 20;
const WRITER_CACHE: usize = 256 << 20;

enum Handle {
    Writing(Database),
    Reading(ReadOnlyDatabase),
}

/// One opening of redb.
pub(super) struct Connection {
    handle: Handle,
    disk: Arc<dyn StorageBackend>,
    /// A writer's, from its first snapshot on.
    journal: Option<Journal>,
    /// Whether writes reach the source.
    pub(super) is_durable: bool,
    failed: Arc<AtomicBool>,
}

pub(super) fn settings(cache: usize) -> redb::Builder {
    silence_guarded_panics();
    let mut settings = redb::Builder::new();
    settings.set_concurrency_mode(ConcurrencyMode::SingleWriter).set_cache_size(cache);
    settings
}

/// Tries again while another process is in the way.
pub(super) fn patiently<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    let start = Instant::now();
    loop {
        match attempt() {
            // The pauses vary so that writers who wait together do not keep colliding.
            Err(StoreError::InUse { .. }) if start.elapsed() < PATIENCE => {
                std::thread::sleep(Duration::from_millis(fastrand::u64(1..8)));
            }
            outcome => return outcome,
        }
    }
}

impl Connection {
    /// Opens for writing, which repairs after a crash, and sets up a disk that has only an identity.
    pub(super) fn writing(disk: Arc<dyn StorageBackend>, settings: &redb::Builder) -> Result<Connection> {
        let failed = Arc::new(AtomicBool::new(false));
        let pages = CheckedPages::new(disk.clone(), failed.clone());
        let database = guarded(|| settings.create_with_backend(pages).map_err(Failure::into_error))?;
        Ok(Connection { handle: Handle::Writing(database), disk, journal: None, is_durable: true, failed })
    }

    /// Opens for reading; none if the file needs repair first.
    pub(super) fn reading(
        disk: Arc<dyn StorageBackend>,
        settings: &redb::Builder,
    ) -> Result<Option<Connection>> {
        let failed = Arc::new(AtomicBool::new(false));
        let pages = CheckedPages::new(disk.clone(), failed.clone());
        guarded(|| match settings.open_read_only_with_backend(pages) {
            Ok(database) => Ok(Some(Connection {
                handle: Handle::Reading(database),
                disk,
                journal: None,
                is_durable: false,
                failed,
            })),
            Err(DatabaseError::RepairAborted) => Ok(None),
            Err(error) => Err(error.into_error()),
        })
    }

    pub(super) fn writer(source: &Source) -> Result<Connection> {
        patiently(|| Connection::writing(source.identified(true)?, &settings(WRITER_CACHE)))
    }

    pub(super) fn reader(source: &Source) -> Result<Connection> {
        let settings = settings(READER_CACHE);
        patiently(|| {
            if let Some(connection) = Connection::reading(source.identified(false)?, &settings)? {
                return Ok(connection);
            }
            // If this fails, another process may be doing the same repair.
            let _ = source.identified(true).and_then(|disk| Connection::writing(disk, &settings)?.close());
            if let Some(connection) = Connection::reading(source.identified(false)?, &settings)? {
                return Ok(connection);
            }
            Connection::private(source)
        })
    }

    /// Opens for writing without changing the source: repairs and writes stay in memory.
    pub(super) fn private(source: &Source) -> Result<Connection> {
        let connection = Connection::writing(source.private_copy()?, &settings(READER_CACHE))?;
        Ok(Connection { is_durable: false, ..connection })
    }

    pub(super) fn takes_writes(&self) -> bool {
        matches!(self.handle, Handle::Writing(_))
    }

    pub(super) fn has_failed(&self) -> bool {
        self.failed.load(Ordering::Relaxed)
    }

    pub(super) fn tables(&self, path: Option<Arc<Path>>) -> Result<Snapshot> {
        guarded(|| {
            let read = match &self.handle {
                Handle::Writing(database) => database.begin_read(),
                Handle::Reading(database) => database.begin_read(),
            };
            Snapshot::without_state(&read.map_err(Failure::into_error)?, path)
        })
    }

    /// The tables and the journal together.
    pub(super) fn snapshot(&mut self, path: Option<Arc<Path>>) -> Result<Snapshot> {
        if let Some(journal) = &self.journal {
            return self.tables(path)?.under(journal.rows.clone());
        }
        // In this order, rows that a writer moves meanwhile are found in one place or the other.
        let image = (!self.takes_writes()).then(|| Image::read(&*self.disk)).transpose()?;
        let tables = self.tables(path)?.under(Recent::default())?;
        let base = tables.state.flush_token;
        let recent = match image {
            Some(image) => image.replay(base, true).whole()?.rows,
            None => {
                let journal = self.noted(Journal::resume(self.disk.clone(), base))?;
                self.journal.insert(journal).rows.clone()
            }
        };
        if recent.is_empty() { Ok(tables) } else { tables.under(recent) }
    }

    fn noted<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.inspect_err(|_| self.failed.store(true, Ordering::Relaxed))
    }

    /// One transaction on the tables, which takes in the journal's rows too.
    pub(super) fn write(&mut self, work: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        let recent = self.journal.as_ref().map(|journal| journal.rows.clone()).unwrap_or_default();
        self.write_after(&recent, work)
    }

    fn write_after(&mut self, recent: &Recent, work: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        let Handle::Writing(database) = &self.handle else {
            return Err(StoreError::ReadOnly { path: None });
        };
        guarded(|| {
            let write = database.begin_write().map_err(Failure::into_error)?;
            work(&mut Writer::to_tables(&write, recent)?)?;
            self.noted(write.commit().map_err(Failure::into_error))
        })?;
        self.journal.iter_mut().for_each(Journal::clear);
        Ok(())
    }

    /// Makes an entry's rows durable, given the newest snapshot. Gives the next, unless the journal was full
    /// and the tables have changed.
    pub(super) fn append(&mut self, before: Arc<Snapshot>, body: &[u8]) -> Result<Option<Snapshot>> {
        let mut recent = before.recent.clone();
        recent.add(body).ok_or_else(|| StoreError::damaged("a flush does not decode"))?;
        let Some(journal) = self.journal.as_mut().filter(|journal| journal.has_room_for(body)) else {
            drop(before);
            return self.write_after(&recent, |_| Ok(())).map(|()| None);
        };
        let after = before.under(recent.clone())?;
        let appended = journal.append(before.state.flush_token, body).map(|()| journal.rows = recent);
        self.noted(appended).map(|()| Some(after))
    }

    /// Leaves the journal empty, so that a closed file is all in its tables.
    fn empty_journal(&mut self) -> Result<()> {
        if !self.takes_writes() || self.has_failed() || self.snapshot(None)?.recent.is_empty() {
            return Ok(());
        }
        self.write(|_| Ok(()))
    }

    /// Packs the file; false if a reader is using it.
    pub(super) fn compact(&mut self) -> Result<bool> {
        let Handle::Writing(database) = &mut self.handle else {
            return Err(StoreError::ReadOnly { path: None });
        };
        guarded(|| match database.compact(redb::CompactionMode::Maximum) {
            Ok(_) => Ok(true),
            Err(redb::CompactionError::TransactionInProgress) => Ok(false),
            Err(error) => Err(error.into_error()),
        })
    }

    pub(super) fn close(mut self) -> Result<()> {
        let emptied = self.empty_journal();
        let closed = guarded(|| {
            match self.handle {
                Handle::Writing(database) => database.close(),
                Handle::Reading(database) => database.close(),
            }
            .map_err(Failure::into_error)
        });
        emptied.and(closed)
    }
}
