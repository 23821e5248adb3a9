//! The frozen record types. A payload is a tag byte and then the rkyv archive of the type with that tag.
//!
//! rkyv reads old bytes as a changed type without complaint, so none of these may ever change:
//! a new shape is a new type with a new tag.

use rkyv::api::high::HighSerializer;
use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::{Failure, Strategy};
use rkyv::ser::allocator::ArenaHandle;
use rkyv::validation::archive::ArchiveValidator;
use rkyv::{Archive, Serialize};
use std::num::NonZeroUsize;
use uypo_store::StoreError;

/// The whole payload of an entry whose key says everything.
pub(super) const MARKER: &[u8] = &[0];

/// No frozen type is recursive, and none nests deeper than this.
const MAX_ARCHIVE_DEPTH: Option<NonZeroUsize> = NonZeroUsize::new(8);

pub(super) trait Frozen: Archive {
    const TAG: u8;
}

macro_rules! frozen {
    ($($(#[$doc:meta])* $tag:literal $name:ident { $($field:ident: $type:ty),+ })+) => {
        #[cfg(test)]
        pub(super) const TAGS: &[u8] = &[$($tag),+];
    $(
        $(#[$doc])*
        #[derive(Archive, Serialize)]
        pub(super) struct $name { $(pub $field: $type),+ }

        impl Frozen for $name {
            const TAG: u8 = $tag;
        }
    )+};
}

frozen! {
    /// `packed` is the id's counter, the Label and the rank if `flags` says so, then the values.
    1 InstanceV1 { layout: u64, created_at: i64, lineage: [u8; 6], flags: u8, packed: Vec<u8> }
    2 RecordV1 { layout: u64, frozen: bool, values: Vec<u8> }
    3 ListHeadV1 { full_chunks: u32, frozen: bool, items: Vec<u8> }
    4 ListChunkV1 { items: Vec<u8> }
    5 GlobalV1 { address: Option<Vec<u8>>, value: Vec<u8> }
    6 GlobalPlaceV1 { label: String }
    7 StructureV1 {
        label: String, aliases: Vec<String>, contents: Option<String>, properties: Vec<PropertyV1>,
        doc: Option<String>, predecessor: Option<Vec<u8>>, is_entry: bool, file: String, line: u32, column: u32
    }
    8 DictionaryV1 { exports: Option<Vec<String>>, imports: Vec<ImportV1>, infers: bool }
    /// `packed` is the origin, the Locals, the waits and the kind.
    9 WaitingV1 { number: u64, dictionary: String, source: String, packed: Vec<u8> }
    /// `packed` is the prototype, if any, then each field's name and child count.
    10 LayoutV1 { packed: Vec<u8> }
    11 PageV1 { entries: Vec<u8> }
    12 CountV1 { count: u64 }
    13 WaitingCountV1 { parked: u64, watchers: u64 }
    /// `packed` is the Instance's id and then the key of its record.
    14 IndexEntryV1 { packed: Vec<u8> }
}

#[derive(Archive, Serialize)]
pub(super) struct PropertyV1 {
    pub key: String,
    pub value: Option<String>,
    pub is_constraint: bool,
}

#[derive(Archive, Serialize)]
pub(super) struct ImportV1 {
    pub dictionary: String,
    pub alias: Option<String>,
}

/// Archives use 32-bit signed offsets.
const MAX_PACKED_BYTES: usize = 1 << 30;

pub(super) fn check_size(bytes: usize) -> Result<(), StoreError> {
    if bytes > MAX_PACKED_BYTES { Err(too_large()) } else { Ok(()) }
}

pub(super) fn too_large() -> StoreError {
    super::refused("one Object, or 64 neighbouring items of a List, would take over 1 GiB; split the data up")
}

pub(super) fn seal<T>(record: &T) -> Result<Vec<u8>, StoreError>
where
    T: Frozen + for<'a> Serialize<HighSerializer<Vec<u8>, ArenaHandle<'a>, Failure>>,
{
    let mut payload = Vec::with_capacity(96);
    payload.push(T::TAG);
    rkyv::api::high::to_bytes_in(record, payload).map_err(|Failure| too_large())
}

/// Validates `payload` as a `T`.
#[inline]
pub(super) fn open<T: Frozen>(payload: &[u8]) -> Option<&T::Archived>
where
    T::Archived: for<'a> CheckBytes<Strategy<ArchiveValidator<'a>, Failure>>,
{
    let archive = payload.strip_prefix(&[T::TAG])?;
    let mut validator = ArchiveValidator::with_max_depth(archive, MAX_ARCHIVE_DEPTH);
    rkyv::api::access_with_context::<T::Archived, _, Failure>(archive, &mut validator).ok()
}

#[cold]
pub(super) fn unreadable(key: &[u8]) -> StoreError {
    StoreError::damaged(format!("the record at key {} does not decode", key.escape_ascii()))
}
