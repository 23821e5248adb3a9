//! The unversioned names of a database: branches, tags and notes.

use crate::catalog::{BranchRecord, Shelf, decode, encode};
use crate::disk::Tag;
use crate::{Bytes, CommitId, Result, Store, StoreError};

/// The branch that every database has.
pub const MAIN: &str = "main";

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BranchInfo {
    pub name: String,
    /// The branch that this one was made from, which may since have been discarded.
    pub parent: Option<String>,
    /// The commit that it was made at.
    pub fork: CommitId,
    pub head: CommitId,
    /// When it was made, in microseconds.
    pub created: i64,
}

impl BranchInfo {
    fn new(name: String, record: BranchRecord) -> BranchInfo {
        let BranchRecord { head, fork, parent, created } = record;
        BranchInfo { name, parent, fork: CommitId(fork), head: CommitId(head), created }
    }
}

fn text(name: &[u8]) -> String {
    String::from_utf8_lossy(name).into_owned()
}

impl Store {
    fn branch_record(&self, name: &str) -> Result<Option<BranchRecord>> {
        let row = self.ledger.row(&Shelf::Branches.key(name.as_bytes()), Tag::Branch)?;
        row.map(|payload| decode(&payload)).transpose()
    }

    pub(crate) fn existing_branch(&self, name: &str) -> Result<BranchRecord> {
        self.branch_record(name)?.ok_or_else(|| StoreError::NoSuchBranch { name: name.into() })
    }

    pub(crate) fn put_branch(&mut self, name: &str, record: &BranchRecord) -> Result<()> {
        let row = (Tag::Branch, encode(record)?.into());
        self.ledger.pending.rows.insert(Shelf::Branches.key(name.as_bytes()), Some(row));
        Ok(())
    }

    pub fn head(&self, branch: &str) -> Result<Option<CommitId>> {
        Ok(self.branch_record(branch)?.map(|record| CommitId(record.head)))
    }

    pub fn branch(&self, name: &str) -> Result<Option<BranchInfo>> {
        Ok(self.branch_record(name)?.map(|record| BranchInfo::new(name.into(), record)))
    }

    /// The live branches, by name.
    pub fn branches(&self) -> Result<Vec<BranchInfo>> {
        let rows = self.ledger.rows(&[Shelf::Branches as u8], Tag::Branch)?;
        rows.iter().map(|(name, payload)| Ok(BranchInfo::new(text(name), decode(payload)?))).collect()
    }

    /// Starts a branch at any commit, copying nothing. `parent` is only recorded.
    pub fn create_branch(&mut self, name: &str, parent: &str, at: CommitId, time_micros: i64) -> Result<()> {
        if self.branch_record(name)?.is_some() {
            return Err(StoreError::BranchExists { name: name.into() });
        }
        self.ledger.commit(at.0)?;
        let record =
            BranchRecord { head: at.0, fork: at.0, parent: Some(parent.into()), created: time_micros };
        self.put_branch(name, &record)
    }

    /// Commits that were made on it keep the old name.
    pub fn rename_branch(&mut self, old: &str, new: &str) -> Result<()> {
        if self.branch_record(new)?.is_some() {
            return Err(StoreError::BranchExists { name: new.into() });
        }
        let record = self.existing_branch(old)?;
        self.discard_branch(old)?;
        self.put_branch(new, &record)
    }

    /// Frees the name. The branch's commits stay readable until they are collected.
    pub fn discard_branch(&mut self, name: &str) -> Result<()> {
        if name == MAIN {
            return Err(StoreError::MainIsPermanent);
        }
        let existed = self.ledger.set_row(Shelf::Branches.key(name.as_bytes()), Tag::Branch, None)?;
        existed.then_some(()).ok_or_else(|| StoreError::NoSuchBranch { name: name.into() })
    }

    /// Names a commit, moving the tag if it exists.
    pub fn set_tag(&mut self, name: &str, commit: CommitId) -> Result<()> {
        self.ledger.commit(commit.0)?;
        self.ledger.set_row(Shelf::Tags.key(name.as_bytes()), Tag::Pin, Some(&encode(&commit.0)?)).map(drop)
    }

    /// Whether there was such a tag.
    pub fn remove_tag(&mut self, name: &str) -> Result<bool> {
        self.ledger.set_row(Shelf::Tags.key(name.as_bytes()), Tag::Pin, None)
    }

    pub fn tag(&self, name: &str) -> Result<Option<CommitId>> {
        let row = self.ledger.row(&Shelf::Tags.key(name.as_bytes()), Tag::Pin)?;
        row.map(|payload| decode(&payload).map(CommitId)).transpose()
    }

    /// The tags, by name.
    pub fn tags(&self) -> Result<Vec<(String, CommitId)>> {
        let rows = self.ledger.rows(&[Shelf::Tags as u8], Tag::Pin)?;
        rows.iter().map(|(name, payload)| Ok((text(name), CommitId(decode(payload)?)))).collect()
    }

    /// A small entry that belongs to no branch and has no history.
    pub fn note(&self, key: &[u8]) -> Result<Option<Bytes>> {
        self.ledger.row(&Shelf::Notes.key(key), Tag::Note)
    }

    pub fn set_note(&mut self, key: &[u8], value: Option<&[u8]>) -> Result<()> {
        self.ledger.set_row(Shelf::Notes.key(key), Tag::Note, value).map(drop)
    }

    /// The notes whose keys start with `prefix`, in order, with their whole keys.
    pub fn notes(&self, prefix: &[u8]) -> Result<Vec<(Bytes, Bytes)>> {
        Ok(self.ledger.rows(&Shelf::Notes.key(prefix), Tag::Note)?.into_iter().collect())
    }
}
