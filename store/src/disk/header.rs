//! The first page of a file: what the file is, and two checked copies of redb's header.
//!
//! Each of the three blocks has a sector to itself and ends in a CRC-32 of the rest of it.

use std::path::Path;

use redb::{BackendError, StorageBackend};

use super::failure::{backend_error, damage};
use crate::{Result, StoreError};

pub(super) const SECTOR: usize = 512;
const BODY: usize = SECTOR - 4;
/// The bytes that every database file starts with.
pub const MAGIC: &[u8; 12] = b"uypo\0db\r\n\x1a\n\0";

type Block = [u8; SECTOR];

fn sealed(content: &[u8]) -> Block {
    let mut block = [0; SECTOR];
    block[..content.len()].copy_from_slice(content);
    let checksum = crc32fast::hash(&block[..BODY]);
    block[BODY..].copy_from_slice(&checksum.to_le_bytes());
    block
}

fn is_intact(block: &Block) -> bool {
    crc32fast::hash(&block[..BODY]).to_le_bytes() == block[BODY..]
}

/// The three blocks, padded with zeros where the file is too short.
fn read_blocks(disk: &dyn StorageBackend) -> Result<[Block; 3], BackendError> {
    let mut blocks = [[0; SECTOR]; 3];
    let length = disk.len()?.min(3 * SECTOR as u64) as usize;
    disk.read(0, &mut blocks.as_flattened_mut()[..length])?;
    Ok(blocks)
}

pub(super) fn write_format(disk: &dyn StorageBackend, format: u32) -> Result<(), BackendError> {
    disk.write(0, &sealed(&[MAGIC.as_slice(), &format.to_le_bytes()].concat()))
}

/// Refuses, without writing or locking anything, a file that is not ours to open.
pub(super) fn identify(disk: &dyn StorageBackend, path: &Path, supported: u32) -> Result<()> {
    let [identity, first, second] = read_blocks(disk).map_err(backend_error)?;
    let has_magic = identity.starts_with(MAGIC);
    if has_magic && is_intact(&identity) {
        let found = u32::from_le_bytes([identity[12], identity[13], identity[14], identity[15]]);
        if found > supported {
            return Err(StoreError::NewerFormat { path: path.into(), found, supported });
        }
        Ok(())
    } else if has_magic || is_intact(&first) || is_intact(&second) {
        Err(StoreError::damaged("its first block fails its checksum"))
    } else {
        Err(StoreError::NotADatabase { path: path.into() })
    }
}

/// Reads the start of redb's header from the first copy that is intact.
pub(super) fn read_root(disk: &dyn StorageBackend, out: &mut [u8]) -> Result<(), BackendError> {
    let blocks = read_blocks(disk)?;
    let copy = blocks[1..].iter().find(|copy| is_intact(copy)).and_then(|copy| copy.get(..out.len()));
    out.copy_from_slice(copy.ok_or_else(|| damage("both copies of its header fail their checksums"))?);
    Ok(())
}

pub(super) fn write_root(disk: &dyn StorageBackend, header: &[u8]) -> Result<(), BackendError> {
    if header.len() > BODY {
        return Err(BackendError::Unsupported);
    }
    disk.write(SECTOR as u64, [sealed(header); 2].as_flattened())
}

pub(super) fn both_roots_are_intact(disk: &dyn StorageBackend) -> Result<bool, BackendError> {
    Ok(read_blocks(disk)?[1..].iter().all(is_intact))
}
