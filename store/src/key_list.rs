//! The sorted keys that one commit wrote, prefix-compressed and cut into chunks.
//!
//! Each key is: how many bytes it shares with the one before, how many follow, and those bytes.
//! A chunk's first key shares nothing, so chunks decode alone.

use crate::{Result, StoreError, varint};

/// Leaves room in one page for the row's key and envelope.
const CHUNK_BYTES: usize = 4040;

#[derive(Default)]
pub(crate) struct KeyList {
    pub(crate) chunks: Vec<Vec<u8>>,
    previous: Vec<u8>,
}

impl KeyList {
    pub(crate) fn push(&mut self, key: &[u8]) {
        let mut shared = key.iter().zip(&self.previous).take_while(|(new, old)| new == old).count();
        if self.chunks.last().is_none_or(|chunk| chunk.len() + key.len() - shared + 4 > CHUNK_BYTES) {
            self.chunks.push(Vec::new());
            shared = 0;
        }
        if let Some(chunk) = self.chunks.last_mut() {
            varint::write(shared as u64, chunk);
            varint::write((key.len() - shared) as u64, chunk);
            chunk.extend_from_slice(&key[shared..]);
        }
        self.previous.clear();
        self.previous.extend_from_slice(key);
    }
}

pub(crate) fn decode(mut chunk: &[u8], visit: &mut impl FnMut(&[u8])) -> Result<()> {
    let mut key = Vec::new();
    while !chunk.is_empty() {
        let mut step = || {
            let shared =
                usize::try_from(varint::read(&mut chunk)?).ok().filter(|shared| *shared <= key.len())?;
            let fresh = usize::try_from(varint::read(&mut chunk)?).ok()?;
            key.truncate(shared);
            key.extend_from_slice(chunk.split_off(..fresh)?);
            Some(())
        };
        step().ok_or_else(|| StoreError::damaged("a commit's list of keys does not decode"))?;
        visit(&key);
    }
    Ok(())
}
