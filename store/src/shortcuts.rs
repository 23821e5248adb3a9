//! Remembered differences between two lines that merge back and forth.
//!
//! The way between their commits along first parents goes back to their fork, however lately they merged. So a
//! merge notes which keys really differed between its base and what it merged, and the next way between the two
//! lines crosses there. Any such crossing gives a right answer, since a commit's values never change.

use crate::catalog::{CommitRecord, Shelf};
use crate::disk::Tag;
use crate::key_list::{self, KeyList};
use crate::{Bytes, CommitId, Result, Store, StoreError};

/// Two commits on different lines, and the keys that differ between them.
pub(crate) struct Shortcut {
    pub(crate) ends: [CommitId; 2],
    pub(crate) keys: Vec<Bytes>,
}

/// `ends` are in order of line.
fn shortcut_key(ends: [&CommitRecord; 2]) -> Vec<u8> {
    Shelf::Shortcuts.key(ends.map(|end| end.line.to_be_bytes()).as_flattened())
}

impl Store {
    /// The shortcut between the lines of two commits, which are in order of line, if it passes fewer commits.
    pub(crate) fn shortcut(&self, ends: [&CommitRecord; 2]) -> Result<Option<Shortcut>> {
        let Some(row) = self.ledger.row(&shortcut_key(ends), Tag::Shortcut)? else { return Ok(None) };
        let ([first, second, ..], _) = row.as_chunks::<8>() else {
            return Err(StoreError::damaged("a shortcut between two lines does not decode"));
        };
        let numbers = [first, second].map(|number| u64::from_le_bytes(*number));
        let mut detour = 0;
        for (end, number) in ends.into_iter().zip(numbers) {
            detour += end.height.abs_diff(self.ledger.linked(number)?.height);
        }
        // The older line is walked down to the younger's fork, or further.
        let fork = self.ledger.linked(ends[1].fork.unwrap_or(0))?;
        let below = if fork.line == ends[0].line { fork.height } else { 0 };
        if detour > ends[0].height.abs_diff(below) + ends[1].height {
            return Ok(None);
        }
        let mut keys = Vec::new();
        key_list::decode(&row[16..], &mut |key| keys.push(key.into()))?;
        Ok(Some(Shortcut { ends: numbers.map(CommitId), keys }))
    }

    /// Notes a shortcut for merging `theirs` into `ours`, if they had taken in our line since they left it.
    pub(crate) fn note_shortcut(&mut self, ours: &CommitRecord, theirs: CommitId) -> Result<()> {
        let Some(&base) = self.merge_bases(CommitId(ours.number), theirs)?.first() else { return Ok(()) };
        let mut ends = [self.ledger.commit(base.0)?, self.ledger.commit(theirs.0)?];
        if ends[0].line != ours.line || ends[1].line == ours.line || ends[1].fork == Some(base.0) {
            return Ok(());
        }
        let (mut before, mut after) = (self.view(base)?.reader(), self.view(theirs)?.reader());
        let mut keys = KeyList::default();
        for key in self.changed_keys(base, theirs)? {
            if before.get(&key)? != after.get(&key)? {
                keys.push(&key);
            }
        }
        ends.sort_by_key(|end| end.line);
        let key = shortcut_key([&ends[0], &ends[1]]);
        let row = [ends.map(|end| end.number.to_le_bytes()).as_flattened(), &keys.chunks.concat()].concat();
        self.ledger.set_row(key, Tag::Shortcut, Some(&row)).map(drop)
    }

    /// They may name commits that a collection drops.
    pub(crate) fn forget_shortcuts(&mut self) -> Result<()> {
        for lines in self.ledger.rows(&[Shelf::Shortcuts as u8], Tag::Shortcut)?.into_keys() {
            self.ledger.set_row(Shelf::Shortcuts.key(&lines), Tag::Shortcut, None)?;
        }
        Ok(())
    }
}
