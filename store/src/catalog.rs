//! The store's own records, and their keys in the catalog table. Each record type is frozen.

use std::num::NonZeroUsize;

use rkyv::api::high::{HighSerializer, HighValidator};
use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::{Failure, Strategy};
use rkyv::ser::allocator::ArenaHandle;
use rkyv::validation::{Validator, archive::ArchiveValidator, shared::SharedValidator};
use rkyv::{Archive, Deserialize, Serialize};

use crate::disk::{AFTER_VERSIONS, Entry, Snapshot, Table, Tag, Writer};
use crate::format::FORMAT;
use crate::key_list::{self, KeyList};
use crate::lineage::Stamp;
use crate::{CommitId, MAIN, ObjectId, Result, StoreError};

/// The first byte of a catalog key. The newest commit, the file's state and the branches are
/// neighbours, so that a small flush usually rewrites one leaf of this table.
#[derive(Clone, Copy)]
pub(crate) enum Shelf {
    KeyLists = 1,
    Commits = 2,
    FileState = 3,
    Branches = 4,
    Tags = 5,
    Notes = 6,
    Shortcuts = 7,
}

impl Shelf {
    pub(crate) fn key(self, rest: &[u8]) -> Vec<u8> {
        [&[self as u8], rest].concat()
    }
}

/// Visits the stored rows whose keys start with `prefix`.
pub(crate) fn each_row(
    snapshot: &Snapshot,
    prefix: &[u8],
    mut visit: impl FnMut(&Entry) -> Result<()>,
) -> Result<()> {
    let mut rows = snapshot.from(Table::Catalog, prefix, AFTER_VERSIONS)?;
    while let Some(entry) = rows.next()?.filter(|entry| entry.key().starts_with(prefix)) {
        visit(&entry)?;
    }
    Ok(())
}

pub(crate) fn put(writer: &mut Writer, key: &[u8], tag: Tag, payload: &[u8]) -> Result<()> {
    writer.put(Table::Catalog, (key, AFTER_VERSIONS), tag, payload)
}

pub(crate) fn encode<T>(record: &T) -> Result<Vec<u8>>
where
    T: for<'a> Serialize<HighSerializer<Vec<u8>, ArenaHandle<'a>, Failure>>,
{
    rkyv::api::high::to_bytes_in(record, Vec::new()).map_err(|_| StoreError::Io {
        path: None,
        kind: std::io::ErrorKind::InvalidInput,
        cause: "a name or message is too long to store".into(),
    })
}

pub(crate) fn decode<T: Archive>(payload: &[u8]) -> Result<T>
where
    T::Archived: for<'a> CheckBytes<HighValidator<'a, Failure>> + Deserialize<T, Strategy<(), Failure>>,
{
    let archive = ArchiveValidator::with_max_depth(payload, NonZeroUsize::new(8));
    let mut validator = Validator::new(archive, SharedValidator::new());
    rkyv::api::access_with_context::<T::Archived, _, Failure>(payload, &mut validator)
        .and_then(|archived| rkyv::api::deserialize_using(archived, &mut ()))
        .map_err(|_| StoreError::damaged("a record of its history does not decode"))
}

/// The counters of the whole file.
#[derive(Archive, Serialize, Deserialize, Clone, Copy)]
pub(crate) struct FileState {
    pub(crate) format: u32,
    pub(crate) next_commit: u64,
    pub(crate) next_object: u64,
    /// How often garbage has been collected; a View from before must check that its commit remains.
    pub(crate) collections: u64,
    /// Random for each flush, to tell after a failure whether that flush landed.
    pub(crate) flush_token: u64,
}

impl Default for FileState {
    fn default() -> FileState {
        FileState {
            format: FORMAT,
            next_commit: 1,
            next_object: ObjectId::PAGE,
            collections: 0,
            flush_token: 0,
        }
    }
}

impl FileState {
    pub(crate) fn read(snapshot: &Snapshot) -> Result<FileState> {
        let entry = snapshot.get(&[Shelf::FileState as u8])?;
        decode(entry.ok_or_else(|| StoreError::damaged("its counters are missing"))?.payload(Tag::FileState)?)
    }

    pub(crate) fn write(&self, writer: &mut Writer) -> Result<()> {
        put(writer, &[Shelf::FileState as u8], Tag::FileState, &encode(self)?)
    }
}

#[derive(Archive, Serialize, Deserialize, Clone, Default)]
pub(crate) struct BranchRecord {
    pub(crate) head: u64,
    pub(crate) fork: u64,
    pub(crate) parent: Option<String>,
    pub(crate) created: i64,
}

/// A commit. A *line* is the unbroken run of commits that one branch made; it is named by the
/// number that its first commit had.
#[derive(Archive, Serialize, Deserialize, Clone, Default, PartialEq)]
pub(crate) struct CommitRecord {
    pub(crate) number: u64,
    pub(crate) parent: Option<u64>,
    pub(crate) merged: Option<u64>,
    pub(crate) line: u64,
    /// The commit that the line grew from.
    pub(crate) fork: Option<u64>,
    /// How many commits come before this one on the line.
    pub(crate) height: u64,
    /// The nearest earlier commit on the line that is a merge or the line's first.
    pub(crate) junction: Option<u64>,
    pub(crate) time: i64,
    pub(crate) branch: String,
    pub(crate) message: String,
    /// The list of keys if it is short; otherwise it is in `key_chunks` rows of its own.
    pub(crate) keys: Vec<u8>,
    pub(crate) key_chunks: u32,
}

const INLINE_KEY_BYTES: usize = 400;

impl CommitRecord {
    pub(crate) fn root() -> CommitRecord {
        CommitRecord { branch: MAIN.into(), message: "Create the database".into(), ..CommitRecord::default() }
    }

    pub(crate) fn key(number: u64) -> Vec<u8> {
        Shelf::Commits.key(&number.to_be_bytes())
    }

    pub(crate) fn chunk_key(&self, chunk: u32) -> Vec<u8> {
        Shelf::KeyLists.key(&[&self.number.to_be_bytes()[..], &chunk.to_be_bytes()].concat())
    }

    pub(crate) fn stamp(&self) -> Stamp {
        Stamp { line: self.line, commit: self.number }
    }

    /// Links this commit after `parent`, on that commit's line or as the first of its own.
    pub(crate) fn follow(&mut self, parent: &CommitRecord) {
        self.parent = Some(parent.number);
        (self.fork, self.height, self.junction) = if self.line != parent.line {
            (Some(parent.number), 0, None)
        } else if parent.merged.is_some() || parent.junction.is_none() {
            (parent.fork, parent.height + 1, Some(parent.number))
        } else {
            (parent.fork, parent.height + 1, parent.junction)
        };
    }

    /// Every link must lead to an older commit, so that no walk of a damaged graph is endless.
    pub(crate) fn from_payload(payload: &[u8]) -> Result<CommitRecord> {
        let record: CommitRecord = decode(payload)?;
        let links = [record.parent, record.merged, record.fork, record.junction];
        if links.into_iter().flatten().any(|link| link >= record.number) {
            return Err(StoreError::damaged(format!("commit {} follows itself", CommitId(record.number))));
        }
        Ok(record)
    }

    pub(crate) fn read(snapshot: &Snapshot, number: u64) -> Result<CommitRecord> {
        let entry = snapshot.get(&CommitRecord::key(number))?;
        let entry = entry.ok_or(StoreError::NoSuchCommit { id: CommitId(number) })?;
        CommitRecord::from_payload(entry.payload(Tag::Commit)?)
    }

    pub(crate) fn each_key(&self, snapshot: &Snapshot, visit: &mut impl FnMut(&[u8])) -> Result<()> {
        key_list::decode(&self.keys, visit)?;
        for chunk in 0..self.key_chunks {
            let missing =
                || StoreError::damaged(format!("the keys of {} are missing", CommitId(self.number)));
            let entry = snapshot.get(&self.chunk_key(chunk))?.ok_or_else(missing)?;
            key_list::decode(entry.payload(Tag::KeyList)?, visit)?;
        }
        Ok(())
    }

    pub(crate) fn write_with_keys(mut self, writer: &mut Writer, keys: KeyList) -> Result<()> {
        (self.keys, self.key_chunks) = (Vec::new(), 0);
        let is_short = matches!(&keys.chunks[..], [only] if only.len() <= INLINE_KEY_BYTES);
        for chunk in keys.chunks {
            if is_short {
                self.keys = chunk;
            } else {
                put(writer, &self.chunk_key(self.key_chunks), Tag::KeyList, &chunk)?;
                self.key_chunks += 1;
            }
        }
        self.write(writer)
    }

    pub(crate) fn write(&self, writer: &mut Writer) -> Result<()> {
        put(writer, &CommitRecord::key(self.number), Tag::Commit, &encode(self)?)
    }
}

/// The rows of a new database: an empty root commit, and `main` at it.
pub(crate) fn write_empty(writer: &mut Writer) -> Result<()> {
    CommitRecord::root().write(writer)?;
    put(writer, &Shelf::Branches.key(MAIN.as_bytes()), Tag::Branch, &encode(&BranchRecord::default())?)?;
    FileState::default().write(writer)
}
