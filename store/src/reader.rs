//! Many point reads of one View, without allocating or searching afresh for each.

use crate::lineage::{Lineage, VersionCursor};
use crate::{Result, View};

/// Reads keys in any order, fastest when each is a little above the last.
///
/// Once used, it holds a read transaction, so drop it when the loop is done.
pub struct Reader {
    view: View,
    cursor: Option<VersionCursor>,
    /// The cursor has passed no version of any key above this one.
    last_key: Vec<u8>,
}

impl Reader {
    pub(crate) fn new(view: View) -> Reader {
        Reader { view, cursor: None, last_key: Vec::new() }
    }

    pub fn get(&mut self, key: &[u8]) -> Result<Option<&[u8]>> {
        if let Some(value) = self.view.in_memory(key) {
            return Ok(value.as_deref());
        }
        let lineage = &*self.view.stored;
        let is_ascending = key > &self.last_key[..];
        self.last_key.clear();
        self.last_key.extend_from_slice(key);
        match find(&mut self.cursor, lineage, key, is_ascending) {
            Ok(true) => self.cursor.as_ref().map_or(Ok(None), VersionCursor::value),
            Ok(false) => Ok(None),
            Err(error) => {
                self.cursor = None;
                Err(error)
            }
        }
        .map_err(|error| lineage.disk.name_file(error))
    }
}

#[inline]
fn find(
    cursor: &mut Option<VersionCursor>,
    lineage: &Lineage,
    key: &[u8],
    is_ascending: bool,
) -> Result<bool> {
    let cursor = match cursor {
        Some(cursor) if is_ascending => cursor,
        _ => cursor.insert(VersionCursor::at(lineage, key, 1)?),
    };
    Ok(cursor.find(lineage, key)?.is_some())
}
