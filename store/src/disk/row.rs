//! The layout and order of one row.
//!
//! Key: the logical key, a suffix, and the suffix's length in one byte. Rows sort by logical key
//! and then by suffix descending, so keys need no escaping and a key's newest version comes first.
//! Value: a tag, a four-byte checksum of key, tag and payload, then the payload.

use std::cmp::Ordering;

use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{Result, StoreError};

/// Sorts before every version of a key.
pub(crate) const BEFORE_VERSIONS: &[u8] = &[0xff];
/// Sorts after every version of a key. Rows without versions have this suffix.
pub(crate) const AFTER_VERSIONS: &[u8] = &[];

/// What a payload is. A released layout is frozen: a changed one takes a new tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    Value = 1,
    Removal = 2,
    FileState = 3,
    Commit = 4,
    KeyList = 5,
    Branch = 6,
    Pin = 7,
    Note = 8,
    Shortcut = 9,
}

impl Tag {
    #[inline]
    pub(crate) fn from_byte(byte: u8) -> Option<Tag> {
        use Tag::*;
        [Value, Removal, FileState, Commit, KeyList, Branch, Pin, Note, Shortcut]
            .get(usize::from(byte.wrapping_sub(1)))
            .copied()
    }
}

#[inline]
pub(super) fn join(key: &[u8], suffix: &[u8]) -> SmallVec<[u8; 64]> {
    let mut joined = SmallVec::from_slice(key);
    joined.extend_from_slice(suffix);
    joined.push(suffix.len() as u8);
    joined
}

#[inline]
pub(super) fn split(joined: &[u8]) -> (&[u8], &[u8]) {
    match joined.split_last() {
        Some((length, rest)) => rest.split_at(rest.len().saturating_sub(usize::from(*length))),
        None => (&[], &[]),
    }
}

#[inline]
pub(crate) fn order(left: (&[u8], &[u8]), right: (&[u8], &[u8])) -> Ordering {
    left.0.cmp(right.0).then_with(|| right.1.cmp(left.1))
}

#[inline]
fn checksum(joined: &[u8], tag: u8, payload: &[u8]) -> [u8; 4] {
    (xxh3_64_with_seed(payload, 0) as u32 ^ xxh3_64_with_seed(joined, u64::from(tag)) as u32).to_le_bytes()
}

/// The tag and payload of a stored value, if its checksum holds.
#[inline]
pub(super) fn unseal<'a>(joined: &[u8], value: &'a [u8]) -> Result<(Tag, &'a [u8])> {
    if let Some(([byte, sum @ ..], payload)) = value.split_first_chunk::<5>()
        && *sum == checksum(joined, *byte, payload)
        && let Some(tag) = Tag::from_byte(*byte)
    {
        return Ok((tag, payload));
    }
    Err(StoreError::damaged("a record fails its checksum"))
}

/// A row being written; one is reused for a whole run.
#[derive(Default)]
pub(crate) struct Row {
    pub(super) key: Vec<u8>,
    pub(super) value: Vec<u8>,
}

impl Row {
    pub(crate) fn set(&mut self, key: &[u8], suffix: &[u8], tag: Tag, payload: &[u8]) {
        self.key.clear();
        self.key.extend_from_slice(key);
        self.key.extend_from_slice(suffix);
        self.key.push(suffix.len() as u8);
        self.value.clear();
        self.value.push(tag as u8);
        self.value.extend_from_slice(&checksum(&self.key, tag as u8, payload));
        self.value.extend_from_slice(payload);
    }
}

/// Gives redb the order of rows.
#[derive(Debug)]
pub(super) struct RowKey;

impl redb::Value for RowKey {
    type SelfType<'a> = &'a [u8];
    type AsBytes<'a> = &'a [u8];

    fn fixed_width() -> Option<usize> {
        None
    }

    fn from_bytes<'a>(data: &'a [u8]) -> &'a [u8]
    where
        Self: 'a,
    {
        data
    }

    fn as_bytes<'a, 'b: 'a>(value: &'a &'b [u8]) -> &'a [u8]
    where
        Self: 'b,
    {
        value
    }

    fn type_name() -> redb::TypeName {
        redb::TypeName::new("uypo::RowKey")
    }
}

impl redb::Key for RowKey {
    #[inline]
    fn compare(left: &[u8], right: &[u8]) -> Ordering {
        order(split(left), split(right))
    }
}
