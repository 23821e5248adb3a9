//! For tests: a disk in memory that fails on demand, and a count of the store's operations.

use std::cell::Cell;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redb::{BackendError, StorageBackend};

use super::header::SECTOR;
use super::memory::grant_all_locks;
use super::source::{Medium, Source};
use super::{Disk, creation};
use crate::format::{FORMAT, MIGRATIONS};
use crate::{Result, Store};

thread_local! {
    static OPERATIONS: Cell<u64> = const { Cell::new(0) };
}

pub(super) fn count_operation() {
    OPERATIONS.set(OPERATIONS.get() + 1);
}

/// How many seeks, steps and writes this thread has made in any store's tables.
pub fn table_operations() -> u64 {
    OPERATIONS.get()
}

/// What a power cut does to the writes made since the last sync.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unsynced {
    Kept,
    Dropped,
    /// Each sector of each write lands or not, by a generator with this seed.
    Torn(u64),
}

/// A disk whose writes, resizes and syncs are counted from zero and can be made to fail. Clones
/// are the same disk. It has no locks, so open one Store on it at a time.
#[derive(Clone, Debug, Default)]
pub struct FaultyDisk(Arc<Mutex<Platter>>);

#[derive(Debug, Default)]
struct Platter {
    current: Vec<u8>,
    synced: Vec<u8>,
    unsynced: Vec<Change>,
    operations: u64,
    failing: std::ops::Range<u64>,
    capacity: Option<u64>,
}

#[derive(Debug)]
enum Change {
    Write(usize, Vec<u8>),
    Resize(usize),
}

fn write_into(bytes: &mut Vec<u8>, offset: usize, data: &[u8]) {
    resize(bytes, bytes.len().max(offset + data.len()));
    bytes[offset..offset + data.len()].copy_from_slice(data);
}

// `Vec::resize` fills byte by byte in unoptimised builds, which is where this disk runs.
fn resize(bytes: &mut Vec<u8>, length: usize) {
    bytes.truncate(length);
    bytes.extend_from_slice(&vec![0; length - bytes.len()]);
}

impl Change {
    fn apply(&self, bytes: &mut Vec<u8>) {
        match self {
            Change::Write(offset, data) => write_into(bytes, *offset, data),
            Change::Resize(length) => resize(bytes, *length),
        }
    }
}

impl Platter {
    fn attempt(&mut self, reaching: u64) -> io::Result<()> {
        self.operations += 1;
        if self.failing.contains(&(self.operations - 1)) {
            return Err(io::Error::other("the disk failed"));
        }
        if self.capacity.is_some_and(|capacity| reaching > capacity.max(self.current.len() as u64)) {
            return Err(ErrorKind::StorageFull.into());
        }
        Ok(())
    }

    fn change(&mut self, reaching: u64, change: Change) -> Result<(), BackendError> {
        self.attempt(reaching)?;
        change.apply(&mut self.current);
        self.unsynced.push(change);
        Ok(())
    }
}

impl FaultyDisk {
    pub fn new() -> FaultyDisk {
        FaultyDisk::default()
    }

    /// A healthy disk that holds these bytes, laid out as in a file.
    pub fn holding(bytes: Vec<u8>) -> FaultyDisk {
        let platter = Platter { current: bytes.clone(), synced: bytes, ..Platter::default() };
        FaultyDisk(Arc::new(Mutex::new(platter)))
    }

    fn platter(&self) -> MutexGuard<'_, Platter> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.platter().current.clone()
    }

    /// How many writes, resizes and syncs have been tried.
    pub fn operations(&self) -> u64 {
        self.platter().operations
    }

    /// Fails the operation with this number, and no other.
    pub fn fail_once(&self, operation: u64) {
        self.platter().failing = operation..operation.saturating_add(1);
    }

    /// Fails the operation with this number and every later one.
    pub fn fail_from(&self, operation: u64) {
        self.platter().failing = operation..u64::MAX;
    }

    /// Reports a full disk instead of growing past this size.
    pub fn limit_size(&self, bytes: u64) {
        self.platter().capacity = Some(bytes);
    }

    /// Ends all failures and lifts the limit on size.
    pub fn heal(&self) {
        let mut platter = self.platter();
        (platter.failing, platter.capacity) = (0..0, None);
    }

    /// A new, healthy disk with what a power cut at this moment would leave.
    pub fn after_power_cut(&self, unsynced: Unsynced) -> FaultyDisk {
        let platter = self.platter();
        let mut random = match unsynced {
            Unsynced::Kept => return FaultyDisk::holding(platter.current.clone()),
            Unsynced::Dropped => return FaultyDisk::holding(platter.synced.clone()),
            Unsynced::Torn(seed) => fastrand::Rng::with_seed(seed),
        };
        let mut bytes = platter.synced.clone();
        for change in &platter.unsynced {
            match change {
                Change::Write(offset, data) => {
                    for (index, sector) in data.chunks(SECTOR).enumerate().filter(|_| random.bool()) {
                        write_into(&mut bytes, offset + index * SECTOR, sector);
                    }
                }
                Change::Resize(_) if random.bool() => change.apply(&mut bytes),
                Change::Resize(_) => {}
            }
        }
        FaultyDisk::holding(bytes)
    }
}

impl Store {
    /// Opens the database on `disk` for writing. An empty disk gets a new one, at one stroke as a
    /// file does, without counting any operation.
    pub fn open_on(disk: FaultyDisk) -> Result<Store> {
        if disk.platter().current.is_empty() {
            let (image, mut platter) = (creation::empty_image()?, disk.platter());
            (platter.current, platter.synced) = (image.clone(), image);
        }
        let source = Source { medium: Medium::Private(Arc::new(Drive(disk))), format: FORMAT };
        Store::on(Disk::connect(source, true)?, MIGRATIONS, true)
    }
}

/// Keeps redb's trait out of the public interface.
#[derive(Debug)]
struct Drive(FaultyDisk);

impl StorageBackend for Drive {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.0.platter().current.len() as u64)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let platter = self.0.platter();
        let bytes = platter.current.get(offset as usize..offset as usize + out.len());
        out.copy_from_slice(bytes.ok_or(io::Error::from(ErrorKind::UnexpectedEof))?);
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.0.platter().change(offset + data.len() as u64, Change::Write(offset as usize, data.to_vec()))
    }

    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        self.0.platter().change(length, Change::Resize(length as usize))
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        let mut platter = self.0.platter();
        platter.attempt(0)?;
        for change in std::mem::take(&mut platter.unsynced) {
            change.apply(&mut platter.synced);
        }
        Ok(())
    }

    grant_all_locks!();
}
