//! Work on a whole file: collection, verification, backup and recovery.

mod collect;
mod recover;
mod retention;
mod verify;

use std::collections::BTreeMap;
use std::path::Path;

pub use collect::Collected;
pub use recover::{Loss, Recovered};
pub use verify::Verified;

use crate::catalog::{self, CommitRecord, Shelf};
use crate::disk::{self, Snapshot, Table, Tag};
use crate::{Result, Store};

/// Commits by number, so that parents come first.
type Commits = BTreeMap<u64, CommitRecord>;

fn all_commits(snapshot: &Snapshot) -> Result<Commits> {
    let mut commits = Commits::new();
    catalog::each_row(snapshot, &[Shelf::Commits as u8], |row| {
        let commit = CommitRecord::from_payload(row.payload(Tag::Commit)?)?;
        commits.insert(commit.number, commit);
        Ok(())
    })?;
    Ok(commits)
}

impl Store {
    /// Copies everything flushed, as of one moment, to a new file, and answers that file's size.
    /// Another process may be writing meanwhile. An existing file is never replaced.
    pub fn backup(&self, to: &Path) -> Result<u64> {
        let snapshot = self.ledger.disk.snapshot()?;
        disk::write_new_file(to, |writer| {
            Table::ALL.iter().try_for_each(|table| writer.copy(&snapshot, *table))
        })
    }
}
