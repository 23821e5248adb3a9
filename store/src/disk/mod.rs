//! The only part that touches redb: an ordered, checksummed key-value store with atomic writes.

mod connection;
mod creation;
mod failure;
#[cfg(any(test, feature = "faults"))]
pub mod faults;
mod header;
mod journal;
mod memory;
mod pages;
mod recent;
mod row;
mod salvage;
mod source;
mod tables;
mod walk;
mod window;
mod writer;

use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock, RwLockWriteGuard};

use connection::{Connection, READER_CACHE, patiently, settings};
pub(crate) use creation::write_new_file;
use failure::{backend_error, io_error};
pub use header::MAGIC;
pub(crate) use journal::SMALL_FLUSH;
pub(crate) use row::{AFTER_VERSIONS, Tag, order};
pub(crate) use salvage::{Salvaged, SalvagedRow, SalvagedTable, salvage};
use source::{Medium, Source};
pub(crate) use tables::{Cursor, Entry, Snapshot, Table};
pub(crate) use walk::Next;
pub(crate) use window::Window;
pub(crate) use writer::Writer;

use crate::catalog;
use crate::format::FORMAT;
use crate::{Access, Result, StoreError};

/// An open database, shared by a Store and its Views.
///
/// Versions are never changed, so any later snapshot serves an earlier View. All Views therefore
/// share the newest one, and none of them keeps old pages from being reused.
pub(crate) struct Disk {
    source: Source,
    is_writable: bool,
    live: RwLock<Live>,
}

#[derive(Default)]
struct Live {
    snapshot: Option<Arc<Snapshot>>,
    connection: Option<Connection>,
    is_closed: bool,
}

impl Live {
    fn disconnect(&mut self) {
        self.snapshot = None;
        // Every write was already durable: a failed close only leaves a repair to the next open.
        let _ = self.connection.take().map(Connection::close);
    }
}

impl Disk {
    /// Opens a file whose format is at most `format`.
    pub(crate) fn open(path: &Path, access: Access, format: u32) -> Result<Disk> {
        if access == Access::Create {
            creation::create_if_absent(path).map_err(|error| error.in_file(Some(path)))?;
        }
        Disk::connect(Source::file(path, format), access != Access::Read)
    }

    pub(crate) fn in_memory() -> Result<Disk> {
        let disk = Arc::new(memory::MemoryDisk::default());
        let connection = creation::set_up(disk.clone(), catalog::write_empty)?;
        Ok(Disk::new(Source { medium: Medium::Private(disk), format: FORMAT }, true, connection))
    }

    fn connect(source: Source, is_writable: bool) -> Result<Disk> {
        let opened = if is_writable { Connection::writer(&source) } else { Connection::reader(&source) };
        let connection = opened.map_err(|error| source.name_file(error))?;
        Ok(Disk::new(source, is_writable, connection))
    }

    fn new(source: Source, is_writable: bool, connection: Connection) -> Disk {
        let live = Live { connection: Some(connection), ..Live::default() };
        Disk { source, is_writable, live: RwLock::new(live) }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.source.path().map(|path| &**path)
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.is_writable
    }

    pub(crate) fn name_file(&self, error: StoreError) -> StoreError {
        self.source.name_file(error)
    }

    fn live(&self) -> RwLockWriteGuard<'_, Live> {
        self.live.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// A working connection, opened afresh if the last one failed. A writer that cannot reopen
    /// its file, as on a full disk, can still read it.
    fn connection<'a>(&self, live: &'a mut Live, to_write: bool) -> Result<&'a mut Connection> {
        if live.is_closed {
            return Err(io_error(std::io::Error::other("it has been closed")));
        }
        if to_write && !self.is_writable {
            return Err(StoreError::ReadOnly { path: None });
        }
        if live.connection.as_ref().is_some_and(|open| open.has_failed() || (to_write && !open.is_durable)) {
            live.disconnect();
        }
        let connection = match live.connection.take() {
            Some(connection) => connection,
            None if !self.is_writable => Connection::reader(&self.source)?,
            None => match Connection::writer(&self.source) {
                Err(StoreError::Io { .. }) if !to_write => Connection::private(&self.source)?,
                outcome => outcome?,
            },
        };
        Ok(live.connection.insert(connection))
    }

    pub(crate) fn snapshot(&self) -> Result<Arc<Snapshot>> {
        if let Live { snapshot: Some(snapshot), connection: Some(connection), .. } =
            &*self.live.read().unwrap_or_else(PoisonError::into_inner)
            && !connection.has_failed()
        {
            return Ok(snapshot.clone());
        }
        let mut live = self.live();
        let snapshot = self.connection(&mut live, false).and_then(|connection| self.snapshot_of(connection));
        let snapshot = Arc::new(snapshot.map_err(|error| self.name_file(error))?);
        Ok(live.snapshot.insert(snapshot).clone())
    }

    fn snapshot_of(&self, connection: &mut Connection) -> Result<Snapshot> {
        connection.snapshot(self.source.path().cloned())
    }

    /// Lets go of the snapshot; the next read takes the newest.
    pub(crate) fn release(&self) {
        self.live().snapshot = None;
    }

    /// Whether the last connection is one whose writes reach the disk.
    pub(crate) fn is_durable(&self) -> bool {
        self.live().connection.as_ref().is_some_and(|connection| connection.is_durable)
    }

    /// One atomic, durable write. `work` is given the tables as they were before it.
    pub(crate) fn write(&self, work: impl FnOnce(&Snapshot, &mut Writer) -> Result<()>) -> Result<()> {
        self.exclusively(|connection| self.write_through(connection, work))
    }

    /// As [`Disk::write`], through the journal. It may add versions, but not change or remove one, and it must
    /// write a new flush token.
    pub(crate) fn append(&self, work: impl FnOnce(&Snapshot, &mut Writer) -> Result<()>) -> Result<()> {
        let mut live = self.live();
        let append = || {
            self.connection(&mut live, true)?;
            let newest = live.snapshot.take();
            let connection = self.connection(&mut live, true)?;
            let before = newest.map_or_else(|| self.snapshot_of(connection).map(Arc::new), Ok)?;
            let mut body = Vec::new();
            work(&before, &mut Writer::to_entry(&mut body))?;
            live.snapshot = connection.append(before, &body)?.map(Arc::new);
            Ok(())
        };
        append().map_err(|error| self.name_file(error))
    }

    fn write_through(
        &self,
        connection: &mut Connection,
        work: impl FnOnce(&Snapshot, &mut Writer) -> Result<()>,
    ) -> Result<()> {
        let before = self.snapshot_of(connection)?;
        connection.write(move |writer| work(&before, writer))
    }

    fn exclusively<T>(&self, work: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        let mut live = self.live();
        live.snapshot = None;
        self.connection(&mut live, true).and_then(work).map_err(|error| self.name_file(error))
    }

    /// Moves to this disk's format: in the file for a writer, and in memory for a reader. The file
    /// is marked first, so that no older program opens it once its rows may have changed.
    pub(crate) fn upgrade(&self, work: impl FnOnce(&Snapshot, &mut Writer) -> Result<()>) -> Result<()> {
        if self.is_writable {
            let disk = self.source.identified(true)?;
            let marked = header::write_format(&*disk, self.source.format).and_then(|()| disk.sync_data());
            marked.map_err(backend_error)?;
            return self.write(work);
        }
        let mut live = self.live();
        live.snapshot = None;
        let connection = match live.connection.take().filter(Connection::takes_writes) {
            Some(private) => private,
            None => patiently(|| Connection::private(&self.source))?,
        };
        self.write_through(live.connection.insert(connection), work)
    }

    /// Packs the file and gives free space back; false if a reader prevented it.
    pub(crate) fn compact(&self) -> Result<bool> {
        self.exclusively(Connection::compact)
    }

    pub(crate) fn size(&self) -> Result<u64> {
        self.source.unidentified(false)?.len().map_err(backend_error)
    }

    /// Reads every page in use from the disk itself, past the cache, and checks the tree.
    pub(crate) fn check_pages(&self) -> Result<()> {
        let mut settings = settings(READER_CACHE);
        settings.set_check_integrity_on_open(true);
        patiently(|| match self.source.private_copy() {
            Ok(copy) if !header::both_roots_are_intact(&*copy).map_err(backend_error)? => {
                Err(StoreError::damaged("one copy of its header fails its checksum"))
            }
            Ok(copy) => Connection::writing(copy, &settings)?.close(),
            // Beside a writer, only the tables hold still for long enough to be checked.
            Err(busy @ StoreError::InUse { .. }) => {
                let mut beside =
                    Connection::reading(self.source.identified(false)?, &settings)?.ok_or(busy)?;
                beside.snapshot(None)?;
                beside.close()
            }
            Err(error) => Err(error),
        })
    }

    /// Frees the file for other processes, even if Views remain. A database in memory lives on.
    pub(crate) fn close(&self) {
        let mut live = self.live();
        live.is_closed = true;
        live.disconnect();
    }
}
