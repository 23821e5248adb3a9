//! A disk in memory: empty at first, or a private layer of changes over a file.

use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redb::{BackendError, StorageBackend};
use rustc_hash::FxHashMap;

use super::pages::PAGE;

/// Grants every lock, for a disk that no other process can see.
macro_rules! grant_all_locks {
    () => {
        $crate::disk::memory::grant_all_locks! {
            try_lock_range: bool = true, try_lock_shared_range: bool = true, query_lock_range: bool = false,
            lock_range: () = (), lock_shared_range: () = (), unlock_range: () = ()
        }
    };
    ($($method:ident: $kind:ty = $answer:expr),+) => {$(
        fn $method(&self, _: std::ops::Bound<u64>, _: std::ops::Bound<u64>) -> Result<$kind, BackendError> {
            Ok($answer)
        }
    )+};
}
pub(super) use grant_all_locks;

#[derive(Debug, Default)]
pub(super) struct MemoryDisk {
    under: Option<Arc<dyn StorageBackend>>,
    content: Mutex<Content>,
}

#[derive(Debug, Default)]
struct Content {
    length: u64,
    /// How much of the disk underneath shows through; the rest reads as zeros.
    inherited: u64,
    written: FxHashMap<u64, Vec<u8>>,
}

/// Splits a span at page boundaries: the page, the offset in it, and the part of the span.
fn pieces(offset: u64, length: usize) -> impl Iterator<Item = (u64, usize, Range<usize>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let at = offset + done as u64;
        let within = (at % PAGE as u64) as usize;
        let part = done..length.min(done + PAGE - within);
        done = part.end;
        (!part.is_empty()).then_some((at / PAGE as u64, within, part))
    })
}

impl MemoryDisk {
    pub(super) fn over(under: Arc<dyn StorageBackend>) -> Result<MemoryDisk, BackendError> {
        let length = under.len()?;
        let content = Content { length, inherited: length, written: FxHashMap::default() };
        Ok(MemoryDisk { under: Some(under), content: Mutex::new(content) })
    }

    fn content(&self) -> MutexGuard<'_, Content> {
        self.content.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read_under(&self, inherited: u64, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let (shown, zeros) =
            out.split_at_mut(inherited.saturating_sub(offset).min(out.len() as u64) as usize);
        zeros.fill(0);
        self.under.as_ref().filter(|_| !shown.is_empty()).map_or(Ok(()), |under| under.read(offset, shown))
    }
}

impl StorageBackend for MemoryDisk {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.content().length)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let content = self.content();
        if offset + out.len() as u64 > content.length {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        for (page, within, part) in pieces(offset, out.len()) {
            match content.written.get(&page) {
                Some(bytes) => out[part.clone()].copy_from_slice(&bytes[within..within + part.len()]),
                None => self.read_under(content.inherited, offset + part.start as u64, &mut out[part])?,
            }
        }
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        let mut content = self.content();
        content.length = content.length.max(offset + data.len() as u64);
        for (page, within, part) in pieces(offset, data.len()) {
            if !content.written.contains_key(&page) {
                let mut bytes = vec![0; PAGE];
                self.read_under(content.inherited, page * PAGE as u64, &mut bytes)?;
                content.written.insert(page, bytes);
            }
            let bytes = content.written.entry(page).or_default();
            bytes[within..within + part.len()].copy_from_slice(&data[part]);
        }
        Ok(())
    }

    /// Lengths are whole pages.
    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        let mut content = self.content();
        if length < content.length {
            content.written.retain(|page, _| page * (PAGE as u64) < length);
        }
        content.length = length;
        content.inherited = content.inherited.min(length);
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn close(&self) -> Result<(), BackendError> {
        self.under.as_ref().map_or(Ok(()), |under| under.close())
    }

    grant_all_locks!();
}
