//! Opening redb on a file or another disk: waiting for other writers, and repair after a crash.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::ops::Bound;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use redb::backends::FileBackend;
use redb::{ConcurrencyMode, Database, DatabaseError, ReadOnlyDatabase, ReadableDatabase, StorageBackend};

use super::failure::{Failure, backend_error, guarded, io_error, silence_guarded_panics};
use super::header;
use super::memory::MemoryDisk;
use super::pages::CheckedPages;
use super::tables::{Snapshot, Writer};
use crate::{Result, StoreError};

const PATIENCE: Duration = Duration::from_secs(5);
/// Caches fill only with pages that are used, so these are ceilings.
pub(super) const READER_CACHE: usize = 24 << 20;
const WRITER_CACHE: usize = 256 << 20;
/// The byte that redb's one writer locks, as its design document specifies.
const WRITER_BYTE: u64 = 1 << 62;

/// Where the bytes are, and the newest format that may be opened there.
#[derive(Clone)]
pub(super) struct Source {
    pub(super) medium: Medium,
    pub(super) format: u32,
}

#[derive(Clone)]
pub(super) enum Medium {
    /// The path to open, which is absolute, and the path as the user gave it.
    File(Arc<Path>, Arc<Path>),
    Private(Arc<dyn StorageBackend>),
}

impl Source {
    pub(super) fn file(path: &Path, format: u32) -> Source {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        Source { medium: Medium::File(absolute.into(), path.into()), format }
    }

    pub(super) fn path(&self) -> Option<&Arc<Path>> {
        match &self.medium {
            Medium::File(_, shown) => Some(shown),
            Medium::Private(_) => None,
        }
    }

    pub(super) fn name_file(&self, error: StoreError) -> StoreError {
        match (error, self.path()) {
            (StoreError::InUse { .. }, Some(path)) => StoreError::InUse { path: path.to_path_buf() },
            (error, path) => error.in_file(path.map(|path| &**path)),
        }
    }

    pub(super) fn unidentified(&self, writable: bool) -> Result<Arc<dyn StorageBackend>> {
        let (path, shown) = match &self.medium {
            Medium::File(path, shown) => (path, shown),
            Medium::Private(disk) => return Ok(disk.clone()),
        };
        // Opening a pipe would wait for its other end.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(StoreError::NotADatabase { path: shown.to_path_buf() });
        }
        match File::options().read(true).write(writable).open(path) {
            Ok(file) => Ok(Arc::new(FileBackend::new(file))),
            Err(error) => Err(match error.kind() {
                ErrorKind::NotFound => StoreError::Missing { path: shown.to_path_buf() },
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem if writable => {
                    self.identified(false).err().unwrap_or(StoreError::ReadOnly { path: None })
                }
                _ => io_error(error),
            }),
        }
    }

    pub(super) fn identify(&self, disk: &dyn StorageBackend) -> Result<()> {
        header::identify(disk, self.path().map_or(Path::new("the disk"), |path| path), self.format)
    }

    pub(super) fn identified(&self, writable: bool) -> Result<Arc<dyn StorageBackend>> {
        let disk = self.unidentified(writable)?;
        self.identify(&*disk)?;
        // redb would set up a new database in what looks empty to it.
        if disk.len().map_err(backend_error)? < 2 * super::pages::PAGE as u64 {
            return Err(StoreError::damaged("it has been cut short"));
        }
        Ok(disk)
    }

    /// The file under a private layer that takes all writes. Real writers are kept out meanwhile.
    pub(super) fn private_copy(&self) -> Result<Arc<dyn StorageBackend>> {
        let disk = self.identified(false)?;
        exclude_writers(&*disk)?;
        Ok(Arc::new(MemoryDisk::over(disk).map_err(backend_error)?))
    }
}

/// Keeps writers out until `disk` is closed or dropped.
pub(super) fn exclude_writers(disk: &dyn StorageBackend) -> Result<()> {
    let byte = Bound::Included(WRITER_BYTE);
    let is_locked = disk.try_lock_shared_range(byte, byte).map_err(backend_error)?;
    is_locked.then_some(()).ok_or_else(|| DatabaseError::DatabaseAlreadyOpen.into_error())
}

enum Handle {
    Writing(Database),
    Reading(ReadOnlyDatabase),
}

/// One opening of redb.
pub(super) struct Connection {
    handle: Handle,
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
        let pages = CheckedPages::new(disk, failed.clone());
        let database = guarded(|| settings.create_with_backend(pages).map_err(Failure::into_error))?;
        Ok(Connection { handle: Handle::Writing(database), is_durable: true, failed })
    }

    /// Opens for reading; none if the file needs repair first.
    pub(super) fn reading(
        disk: Arc<dyn StorageBackend>,
        settings: &redb::Builder,
    ) -> Result<Option<Connection>> {
        let failed = Arc::new(AtomicBool::new(false));
        let pages = CheckedPages::new(disk, failed.clone());
        guarded(|| match settings.open_read_only_with_backend(pages) {
            Ok(database) => {
                Ok(Some(Connection { handle: Handle::Reading(database), is_durable: false, failed }))
            }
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

    pub(super) fn write(&self, work: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        let Handle::Writing(database) = &self.handle else {
            return Err(StoreError::ReadOnly { path: None });
        };
        guarded(|| {
            let write = database.begin_write().map_err(Failure::into_error)?;
            work(&mut Writer::new(&write)?)?;
            write.commit().map_err(Failure::into_error)
        })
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

    pub(super) fn close(self) -> Result<()> {
        guarded(|| {
            match self.handle {
                Handle::Writing(database) => database.close(),
                Handle::Reading(database) => database.close(),
            }
            .map_err(Failure::into_error)
        })
    }
}
