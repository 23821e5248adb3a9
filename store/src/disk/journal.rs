//! A fixed part of the file where a small flush becomes durable with one write and one sync.
//!
//! Entries follow each other from its start, each a head and a body of rows. After the sync, a head with no
//! body is written behind the entry, and the next entry overwrites that. So whatever lies before a sound head
//! has been synced: readers may see it, and if it fails its checksum it is damaged rather than cut off.
//!
//! Each head names the flush that the tables hold. Moving the rows into the tables changes that, and so
//! outdates all the entries in the same transaction.

use std::ops::Bound::Included;
use std::sync::Arc;

use redb::{BackendError, StorageBackend};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::failure::backend_error;
use super::pages::PAGE;
use super::recent::Recent;
use crate::{Result, StoreError};

const START: u64 = PAGE as u64;
const LENGTH: usize = 16 * PAGE;
pub(super) const JOURNAL_END: u64 = START + LENGTH as u64;
/// A larger flush goes straight to the tables.
pub(crate) const SMALL_FLUSH: usize = LENGTH / 4;
/// Four `u64`s: the token of the tables' flush, the body's length, its checksum, and a checksum of those three
/// and of the head's place. Every head starts at a multiple of this.
const HEAD: usize = 32;
/// Held while the journal is read or written, which the system does not make atomic. It lies just below the bytes
/// that redb locks.
const LOCK_BYTE: u64 = (1 << 62) - 1;

fn head(base: u64, at: usize, body: &[u8]) -> [u8; HEAD] {
    let mut words = [base, body.len() as u64, xxh3_64_with_seed(body, base), 0].map(u64::to_le_bytes);
    words[3] = xxh3_64_with_seed(words[..3].as_flattened(), at as u64).to_le_bytes();
    let mut head = [0; HEAD];
    head.copy_from_slice(words.as_flattened());
    head
}

/// The journal's bytes at one moment.
pub(super) struct Image(Vec<u8>);

/// What an [`Image`] holds.
#[derive(Default)]
pub(super) struct Replay {
    pub(super) rows: Recent,
    end: usize,
    /// Entries that had been synced are missing from `rows`.
    pub(super) is_damaged: bool,
}

impl Replay {
    pub(super) fn whole(self) -> Result<Replay> {
        if self.is_damaged {
            Err(StoreError::damaged("its latest commits fail their checksum"))
        } else {
            Ok(self)
        }
    }
}

impl Image {
    pub(super) fn read(disk: &dyn StorageBackend) -> Result<Image> {
        let read = || {
            let mut bytes = vec![0; disk.len()?.min(JOURNAL_END).saturating_sub(START) as usize];
            disk.lock_shared_range(Included(LOCK_BYTE), Included(LOCK_BYTE))?;
            let outcome = if bytes.is_empty() { Ok(()) } else { disk.read(START, &mut bytes) };
            disk.unlock_range(Included(LOCK_BYTE), Included(LOCK_BYTE))?;
            outcome.map(|()| Image(bytes))
        };
        read().map_err(backend_error)
    }

    /// The token, the length and the checksum in a sound head.
    fn head_at(&self, at: usize) -> Option<[u64; 3]> {
        let (words, _) = self.0.get(at..at + HEAD)?.as_chunks::<8>();
        let is_sound = xxh3_64_with_seed(words[..3].as_flattened(), at as u64).to_le_bytes() == words[3];
        is_sound.then(|| [0, 1, 2].map(|word| u64::from_le_bytes(words[word])))
    }

    /// The flush that the first entry says it follows.
    pub(super) fn base(&self) -> Option<u64> {
        self.head_at(0).map(|[base, ..]| base)
    }

    fn body_at(&self, base: u64, at: usize) -> Option<&[u8]> {
        let [_, length, checksum] = self.head_at(at).filter(|head| head[0] == base && head[1] > 0)?;
        let body = self.0[at + HEAD..].get(..usize::try_from(length).ok()?)?;
        (xxh3_64_with_seed(body, base) == checksum).then_some(body)
    }

    /// The entries that follow the flush `base`. Beside a writer, the last may not have been synced yet.
    pub(super) fn replay(&self, base: u64, only_synced: bool) -> Replay {
        let token = base.to_le_bytes();
        let heads = self.0.as_chunks::<HEAD>().0.iter().enumerate().rev();
        let mut heads = heads.filter(|(_, head)| head.starts_with(&token)).map(|(slot, _)| slot * HEAD);
        let synced = heads.find(|at| self.head_at(*at).is_some()).unwrap_or(0);
        let mut replay = Replay::default();
        while (replay.end < synced || !only_synced)
            && let Some(body) = self.body_at(base, replay.end)
        {
            if replay.rows.add(body).is_none() {
                return Replay { is_damaged: true, ..Replay::default() };
            }
            replay.end += HEAD + body.len().next_multiple_of(HEAD);
        }
        Replay { is_damaged: replay.end < synced, ..replay }
    }
}

/// The writer's hold on the journal.
pub(super) struct Journal {
    disk: Arc<dyn StorageBackend>,
    pub(super) rows: Recent,
    base: u64,
    end: usize,
}

impl Journal {
    /// Takes over what an earlier writer left. A sync that failed may have let go of its pages, so they are
    /// written again.
    pub(super) fn resume(disk: Arc<dyn StorageBackend>, base: u64) -> Result<Journal> {
        let image = Image::read(&*disk)?;
        let Replay { rows, end, .. } = image.replay(base, false).whole()?;
        let mut journal = Journal { disk, rows, base, end: 0 };
        if end > 0 {
            journal.extend(image.0.get(..end).unwrap_or(&image.0)).map_err(backend_error)?;
        }
        Ok(journal)
    }

    pub(super) fn has_room_for(&self, body: &[u8]) -> bool {
        self.end + body.len().next_multiple_of(HEAD) + 2 * HEAD <= LENGTH
    }

    /// `base` is the latest flush, which is the tables' own if there is no entry yet.
    pub(super) fn append(&mut self, base: u64, body: &[u8]) -> Result<()> {
        if self.end == 0 {
            self.base = base;
        }
        let mut entry = [&head(self.base, self.end, body), body].concat();
        entry.resize(entry.len().next_multiple_of(HEAD), 0);
        self.extend(&entry).map_err(backend_error)
    }

    fn extend(&mut self, entries: &[u8]) -> Result<(), BackendError> {
        self.write(self.end, entries)?;
        self.disk.sync_data()?;
        self.end += entries.len();
        self.write(self.end, &head(self.base, self.end, &[]))
    }

    /// Call this once the tables hold the rows. The entries are outdated by then, and are wiped only so that no
    /// copy of the data outlives a collection.
    pub(super) fn clear(&mut self) {
        if self.end > 0 {
            let _ = self.write(0, &vec![0; self.end + HEAD]);
        }
        (self.rows, self.end) = (Recent::default(), 0);
    }

    fn write(&self, at: usize, bytes: &[u8]) -> Result<(), BackendError> {
        self.disk.lock_range(Included(LOCK_BYTE), Included(LOCK_BYTE))?;
        let outcome = self.disk.write(START + at as u64, bytes);
        self.disk.unlock_range(Included(LOCK_BYTE), Included(LOCK_BYTE))?;
        outcome
    }
}
