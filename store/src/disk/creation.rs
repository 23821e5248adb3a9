//! Making a database: in memory, or as a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use redb::StorageBackend;
use redb::backends::FileBackend;
use tempfile::NamedTempFile;

use super::connection::{Connection, READER_CACHE, settings};
use super::failure::{backend_error, io_error};
use super::header;
use super::memory::MemoryDisk;
use super::writer::Writer;
use crate::format::FORMAT;
use crate::{Result, StoreError, catalog};

pub(super) fn set_up(
    disk: Arc<dyn StorageBackend>,
    fill: impl FnOnce(&mut Writer) -> Result<()>,
) -> Result<Connection> {
    header::write_format(&*disk, FORMAT).map_err(backend_error)?;
    let mut connection = Connection::writing(disk, &settings(READER_CACHE))?;
    connection.write(fill)?;
    Ok(connection)
}

/// The bytes of a new database. Making them in memory saves redb's many syncs.
pub(super) fn empty_image() -> Result<Vec<u8>> {
    let disk = Arc::new(MemoryDisk::default());
    set_up(disk.clone(), catalog::write_empty)?.close()?;
    let mut image = vec![0; disk.len().map_err(backend_error)? as usize];
    disk.read(0, &mut image).map_err(backend_error)?;
    Ok(image)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let open = |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
    tempfile::Builder::new().prefix(".uypo-").make_in(folder_of(path), open)
}

fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder_of(path))?.sync_all() } else { Ok(()) }
}

/// Puts a new database at `path` if nothing, or an empty file, is there.
pub(super) fn create_if_absent(path: &Path) -> Result<()> {
    let is_empty = |metadata: &fs::Metadata| metadata.is_file() && metadata.len() == 0;
    let placeholder = match fs::metadata(path) {
        Ok(metadata) if is_empty(&metadata) => Some(metadata),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        _ => return Ok(()),
    };
    let image = empty_image()?;
    let place = || -> io::Result<()> {
        let path = &if placeholder.is_some() { fs::canonicalize(path)? } else { path.into() };
        let mut draft = draft_beside(path)?;
        draft.write_all(&image)?;
        draft.as_file().sync_all()?;
        if let Some(placeholder) = &placeholder {
            // Of two processes that found the same empty file, only the first may replace it.
            let turn = File::options().write(true).open(path)?;
            if is_empty(&turn.metadata()?) {
                turn.lock()?;
            }
            if is_empty(&fs::metadata(path)?) {
                draft.as_file().set_permissions(placeholder.permissions())?;
                draft.persist(path)?;
            }
        } else if let Err(refusal) = draft.persist_noclobber(path)
            && refusal.error.kind() != ErrorKind::AlreadyExists
        {
            return Err(refusal.error);
        }
        sync_folder(path)
    };
    place().map_err(io_error)
}

/// Writes a new file with the rows that `fill` gives, and answers its size. Nothing is replaced.
pub(crate) fn write_new_file(path: &Path, fill: impl FnOnce(&mut Writer) -> Result<()>) -> Result<u64> {
    let taken = || StoreError::AlreadyExists { path: path.into() };
    if fs::symlink_metadata(path).is_ok() {
        return Err(taken());
    }
    let write = || {
        let draft = draft_beside(path).map_err(io_error)?;
        set_up(Arc::new(FileBackend::new(draft.reopen().map_err(io_error)?)), fill)?.close()?;
        let file = draft.persist_noclobber(path).map_err(|refusal| match refusal.error.kind() {
            ErrorKind::AlreadyExists => taken(),
            _ => io_error(refusal.error),
        })?;
        file.sync_all().and_then(|()| sync_folder(path)).map_err(io_error)?;
        Ok(file.metadata().map_err(io_error)?.len())
    };
    write().map_err(|error: StoreError| error.in_file(Some(path)))
}
