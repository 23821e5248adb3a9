//! Opening a database, committing to it and making that durable.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;

use crate::catalog::{CommitRecord, FileState};
use crate::disk::{Disk, Snapshot, Writer};
use crate::format::{self, FORMAT, MIGRATIONS, Migration};
use crate::ledger::Ledger;
use crate::pending::{Pending, PendingCommit};
use crate::view::Changes;
use crate::{CommitId, ObjectId, Result, StoreError, StoreMark, View};

/// Observed counters are capped here, so that the file's counter cannot run out.
const GREATEST_OBSERVED: u64 = 1 << 62;

/// What opening a file may do to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Read it, beside any other readers and a writer.
    Read,
    /// Be its one writer; it must exist.
    Write,
    /// As `Write`, but a missing or empty file becomes a new database.
    Create,
}

/// What a commit says about itself.
#[derive(Clone, Debug)]
pub struct CommitNote {
    message: String,
    time: i64,
    merged: Option<CommitId>,
}

impl CommitNote {
    pub fn new(message: impl Into<String>, time_micros: i64) -> CommitNote {
        CommitNote { message: message.into(), time: time_micros, merged: None }
    }

    /// Makes `other` the commit's second parent.
    pub fn merging(self, other: CommitId) -> CommitNote {
        CommitNote { merged: Some(other), ..self }
    }
}

/// A database of versioned keys.
///
/// Commits, branches, tags and notes are pending in memory until [`Store::flush`]; every read sees
/// them. Dropping the Store drops them.
pub struct Store {
    pub(crate) ledger: Ledger,
    /// Rises whenever pending work is written or given up, which outdates every mark.
    epoch: u64,
    /// Neither counter is rolled back, so no id means two things within one Store.
    next_commit: u64,
    next_id: ObjectId,
    closes_on_drop: bool,
}

fn random() -> u64 {
    RandomState::new().hash_one((std::process::id(), std::time::SystemTime::now()))
}

impl Store {
    pub fn open(path: &Path, access: Access) -> Result<Store> {
        Store::on(Disk::open(path, access, FORMAT)?, MIGRATIONS, true)
    }

    /// A new database that lasts as long as this Store or any of its Views.
    pub fn in_memory() -> Result<Store> {
        Store::on(Disk::in_memory()?, MIGRATIONS, false)
    }

    pub(crate) fn on(disk: Disk, migrations: &[Migration], closes_on_drop: bool) -> Result<Store> {
        format::migrate(&disk, migrations).map_err(|error| disk.name_file(error))?;
        let next_id = ObjectId { counter: 0, lineage: random() & ObjectId::LINEAGE_MASK };
        let mut store =
            Store { ledger: Ledger::new(disk), epoch: 0, next_commit: 0, next_id, closes_on_drop };
        store.catch_up()?;
        Ok(store)
    }

    /// Moves the counters past those in the file.
    fn catch_up(&mut self) -> Result<()> {
        let state = self.ledger.disk.snapshot()?.state;
        self.next_commit = self.next_commit.max(state.next_commit);
        if state.next_object > self.next_id.counter {
            self.next_id.counter = state.next_object.next_multiple_of(ObjectId::PAGE);
        }
        Ok(())
    }

    pub fn path(&self) -> Option<&Path> {
        self.ledger.disk.path()
    }

    pub fn is_read_only(&self) -> bool {
        !self.ledger.disk.is_writable()
    }

    /// Makes a read-only Store drop its pending work and see the newest commits from its next read
    /// on. Until that read it holds no transaction, so call this before idling too.
    pub fn refresh(&mut self) -> Result<()> {
        if self.is_read_only() {
            self.take_pending();
            self.ledger.disk.release();
            self.catch_up()?;
            self.ledger.disk.release();
        }
        Ok(())
    }

    pub fn new_id(&mut self) -> ObjectId {
        let id = self.next_id;
        self.next_id.counter += 1;
        id
    }

    /// Makes later ids sort after one that came from elsewhere.
    pub fn observe_id(&mut self, id: ObjectId) {
        self.next_id.counter = self.next_id.counter.max(id.counter.min(GREATEST_OBSERVED) + 1);
    }

    pub fn view(&self, commit: CommitId) -> Result<View> {
        self.ledger.view(commit)
    }

    /// Adds the changes of `view`, whose base must be the branch's head, as a pending commit.
    ///
    /// Changes equal to what is stored are dropped. With none left and nothing merged, the answer
    /// is the head. Carry on from a fresh View of the answer.
    pub fn commit(&mut self, branch: &str, view: &View, note: CommitNote) -> Result<CommitId> {
        let mut record = self.existing_branch(branch)?;
        if record.head != view.base.0 {
            return Err(StoreError::BranchMoved { name: branch.into() });
        }
        let base = self.view(view.base)?;
        let changes = real_changes(&base, &view.changes)?;
        match note.merged {
            Some(merged) => drop(self.ledger.commit(merged.0)?),
            None if changes.is_empty() => return Ok(view.base),
            None => {}
        }
        self.catch_up()?;
        let number = self.next_commit;
        let parent = self.ledger.linked(record.head)?.into_owned();
        note.merged.map_or(Ok(()), |merged| self.note_shortcut(&parent, merged))?;
        let owns_line = record.head != record.fork || record.parent.is_none();
        let mut commit = CommitRecord {
            number,
            merged: note.merged.map(CommitId::number),
            line: if owns_line { parent.line } else { number },
            time: note.time,
            branch: branch.into(),
            message: note.message,
            ..CommitRecord::default()
        };
        commit.follow(&parent);
        record.head = number;
        self.put_branch(branch, &record)?;
        self.next_commit += 1;
        let view = base.committed(CommitId(number), &changes);
        self.ledger.pending.commits.insert(number, Arc::new(PendingCommit { record: commit, changes, view }));
        Ok(CommitId(number))
    }

    pub fn mark(&self) -> StoreMark {
        StoreMark { pending: self.ledger.pending.clone(), epoch: self.epoch }
    }

    /// Drops the pending work done since `mark`. What has been flushed meanwhile stays.
    pub fn rollback(&mut self, mark: StoreMark) {
        self.ledger.pending = if mark.epoch == self.epoch { mark.pending } else { Pending::default() };
    }

    pub fn has_pending(&self) -> bool {
        !self.ledger.pending.is_empty()
    }

    pub(crate) fn take_pending(&mut self) -> Pending {
        self.epoch += 1;
        std::mem::take(&mut self.ledger.pending)
    }

    /// Writes all pending work in one durable transaction. On failure that work is dropped, and
    /// the Store goes on from what the file holds.
    pub fn flush(&mut self) -> Result<()> {
        if !self.has_pending() {
            return Ok(());
        }
        let pending = self.take_pending();
        let (disk, flush_token) = (&self.ledger.disk, random());
        if !disk.is_writable() {
            return Err(disk.name_file(StoreError::ReadOnly { path: None }));
        }
        let work = |before: &Snapshot, writer: &mut Writer| {
            // After a failure the file is closed for a while, and another writer may have had it.
            if pending.commits.get_min().is_some_and(|(first, _)| *first < before.state.next_commit) {
                return Err(StoreError::InUse { path: Default::default() });
            }
            pending.write(writer)?;
            let next_commit = self.next_commit.max(before.state.next_commit);
            let next_object = self.next_id.counter.max(before.state.next_object);
            FileState { next_commit, next_object, flush_token, ..before.state }.write(writer)
        };
        let written = if pending.is_small() { disk.append(work) } else { disk.write(work) };
        // A failure after the commit point leaves the work in the file, and reopening syncs it.
        let landed =
            || disk.snapshot().is_ok_and(|now| now.state.flush_token == flush_token) && disk.is_durable();
        written.or_else(|error| if landed() { Ok(()) } else { Err(error) })
    }
}

/// `changes` without those that `base` already has. Sharing the map makes this copy nothing else.
fn real_changes(base: &View, changes: &Changes) -> Result<Changes> {
    let (mut real, mut reader) = (changes.clone(), base.reader());
    for (key, value) in changes {
        if reader.get(key)? == value.as_deref() {
            real.remove(key);
        }
    }
    Ok(real)
}

impl Drop for Store {
    fn drop(&mut self) {
        if self.closes_on_drop {
            self.ledger.disk.close();
        }
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Store").field("path", &self.path()).finish_non_exhaustive()
    }
}
