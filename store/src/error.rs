//! What can go wrong in the store, worded for the person who owns the file.

use std::io;
use std::path::{Path, PathBuf};

use crate::CommitId;

pub type Result<T, E = StoreError> = std::result::Result<T, E>;

/// A failure of the store. Each message names the file, the cause and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    #[error("{} is not a uypo database, and was left untouched; check the path", path.display())]
    NotADatabase { path: PathBuf },
    #[error(
        "{} is in format {found}, newer than format {supported} that this uypo reads, and was \
         left untouched; upgrade uypo to open it",
        path.display()
    )]
    NewerFormat { path: PathBuf, found: u32, supported: u32 },
    #[error("{} is damaged: {what}; restore a backup, or salvage it with `uypo recover`", name(path))]
    Damaged { path: Option<PathBuf>, what: String },
    #[error(
        "{} is in use by another process; close that one and try again, or read it with \
         `uypo query`",
        path.display()
    )]
    InUse { path: PathBuf },
    #[error("{} is read-only, so nothing was written; open it for writing, or work on a copy", name(path))]
    ReadOnly { path: Option<PathBuf> },
    #[error("cannot use {}: {cause}; {}", name(path), advice(*kind))]
    Io { path: Option<PathBuf>, kind: io::ErrorKind, cause: String },
    #[error("{} does not exist; check the path, or create it with `uypo shell`", path.display())]
    Missing { path: PathBuf },
    #[error("{} already exists, and was left untouched; choose a new name", path.display())]
    AlreadyExists { path: PathBuf },
    #[error("nothing was stored: {0}")]
    Refused(String),
    #[error("there is no branch named {name:?}; list the branches to see their names")]
    NoSuchBranch { name: String },
    #[error("a branch named {name:?} already exists; choose another name, or discard it first")]
    BranchExists { name: String },
    #[error("the branch \"main\" cannot be discarded; restore an earlier commit instead")]
    MainIsPermanent,
    #[error("there is no commit {id}: it was never made, or has been collected; see the log")]
    NoSuchCommit { id: CommitId },
    #[error("the branch {name:?} has moved since these changes began; make them again on its head")]
    BranchMoved { name: String },
}

impl StoreError {
    /// Stored bytes that do not decode.
    pub fn damaged(what: impl Into<String>) -> StoreError {
        StoreError::Damaged { path: None, what: what.into() }
    }

    /// Names the file in an error that was raised without knowing it.
    pub fn in_file(mut self, file: Option<&Path>) -> StoreError {
        if let StoreError::Damaged { path: path @ None, .. }
        | StoreError::ReadOnly { path: path @ None }
        | StoreError::Io { path: path @ None, .. } = &mut self
        {
            *path = file.map(Path::to_path_buf);
        }
        self
    }
}

fn name(path: &Option<PathBuf>) -> String {
    path.as_ref().map_or_else(|| "the database".to_owned(), |path| path.display().to_string())
}

fn advice(kind: io::ErrorKind) -> &'static str {
    use io::ErrorKind::*;
    match kind {
        StorageFull | QuotaExceeded | FileTooLarge => {
            "the disk is full, and earlier commits are safe: free some space and try again"
        }
        PermissionDenied | ReadOnlyFilesystem => "check the permissions of the file and its folder",
        NotFound | NotADirectory | IsADirectory => "check the path",
        _ => "earlier commits are safe: check the disk and try again",
    }
}
