//! Where a database's bytes are, and opening them once they are known to be ours.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::ops::Bound;
use std::path::Path;
use std::sync::Arc;

use redb::backends::FileBackend;
use redb::{DatabaseError, StorageBackend};

use super::failure::{Failure, backend_error, io_error};
use super::header;
use super::journal::JOURNAL_END;
use super::memory::MemoryDisk;
use crate::{Result, StoreError};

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
        if disk.len().map_err(backend_error)? < JOURNAL_END + super::pages::PAGE as u64 {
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
