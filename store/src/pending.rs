//! Work that has been accepted but not flushed, and how it is written.

use std::sync::Arc;

use crate::catalog::{self, CommitRecord};
use crate::disk::{AFTER_VERSIONS, SMALL_FLUSH, Table, Tag, Writer};
use crate::key_list::KeyList;
use crate::view::Changes;
use crate::{Bytes, Result, View};

/// Fewer keys than this are inserted one by one, which leaves room in pages for later versions.
const BULK_KEYS: usize = 32;
/// About what a row takes beyond its key and payload.
const ROW_OVERHEAD: usize = 16;

#[derive(Clone, Default)]
pub(crate) struct Pending {
    pub(crate) commits: im::OrdMap<u64, Arc<PendingCommit>>,
    /// Branches, tags and notes by catalog key; none is a removal.
    pub(crate) rows: im::OrdMap<Vec<u8>, Option<(Tag, Bytes)>>,
}

pub(crate) struct PendingCommit {
    pub(crate) record: CommitRecord,
    pub(crate) changes: Changes,
    pub(crate) view: View,
}

/// The pending work of a Store at one moment.
#[derive(Clone)]
pub struct StoreMark {
    pub(crate) pending: Pending,
    pub(crate) epoch: u64,
}

impl Pending {
    pub(crate) fn is_empty(&self) -> bool {
        self.commits.is_empty() && self.rows.is_empty()
    }

    /// Whether it is worth putting in the journal. Looks at no more than would fit there.
    pub(crate) fn is_small(&self) -> bool {
        let records = self.commits.values().map(|commit| commit.record.message.len());
        let versions = self.commits.values().flat_map(|commit| &commit.changes);
        let versions = versions.map(|(key, value)| key.len() + value.as_ref().map_or(0, |value| value.len()));
        let rows = self.rows.iter().map(|(key, row)| key.len() + row.as_ref().map_or(0, |row| row.1.len()));
        let mut sizes = records.chain(versions).chain(rows);
        sizes.try_fold(SMALL_FLUSH, |room, size| room.checked_sub(size + ROW_OVERHEAD)).is_some()
    }

    pub(crate) fn write(&self, writer: &mut Writer) -> Result<()> {
        self.commits.values().try_for_each(|commit| commit.write(writer))?;
        self.rows.iter().try_for_each(|(key, row)| match row {
            Some((tag, payload)) => catalog::put(writer, key, *tag, payload),
            None => writer.remove(Table::Catalog, (key, AFTER_VERSIONS)),
        })
    }
}

impl PendingCommit {
    fn write(&self, writer: &mut Writer) -> Result<()> {
        let suffix = self.record.stamp().suffix();
        let mut keys = KeyList::default();
        let mut versions = self.changes.iter().map(|(key, value)| {
            keys.push(key);
            value.as_deref().map_or((key, Tag::Removal, &[][..]), |value| (key, Tag::Value, value))
        });
        if self.changes.len() < BULK_KEYS {
            versions
                .try_for_each(|(key, tag, value)| writer.put(Table::Versions, (key, &suffix), tag, value))?;
        } else {
            writer.put_ascending(Table::Versions, |row| {
                Ok(versions.next().map(|(key, tag, value)| row.set(key, &suffix, tag, value)).is_some())
            })?;
        }
        self.record.clone().write_with_keys(writer, keys)
    }
}
