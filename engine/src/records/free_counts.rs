//! The unused counts under 4.1, as runs keyed by their end. A dictionary that uses none has no entry.

use super::Records;
use super::archive::unreadable;
use super::codec::{decode_count, encode_count};
use super::keys::{self, Key, space};
use crate::symbol::Symbol;
use std::ops::Range;
use std::sync::LazyLock;
use uypo_store::{Address, StoreError};

/// Higher counts are never reached by counting, so they are not tracked.
const MAX_COUNT: u64 = 1 << 62;
const EVERY_COUNT: Range<u64> = 1..u64::MAX;

static WORKSPACE: LazyLock<Option<Address>> = LazyLock::new(|| "4.1".parse().ok());

/// The count of an Address directly under 4.1.
pub(crate) fn workspace_count(address: &Address) -> Option<u64> {
    let direct = address.is_under(WORKSPACE.as_ref()?) && address.depth() == 3;
    direct.then(|| address.count())?.filter(|count| (1..MAX_COUNT).contains(count))
}

/// The Address with this count under 4.1.
pub(crate) fn workspace_address(count: u64) -> Option<Address> {
    Some(WORKSPACE.as_ref()?.child(count))
}

fn runs_of(dictionary: Symbol) -> Key {
    Key::new(space::FREE_RANGE).symbol(dictionary)
}

pub(super) fn key(dictionary: Symbol, end: u64) -> Key {
    runs_of(dictionary).number(end)
}

/// Groups counts into runs of neighbours, in order.
pub(super) fn runs(mut counts: Vec<u64>) -> Vec<Range<u64>> {
    counts.sort_unstable();
    let neighbours = counts.chunk_by(|a, b| a + 1 == *b);
    neighbours.filter_map(|run| Some(*run.first()?..*run.last()? + 1)).collect()
}

impl Records {
    /// The first run of unused counts under 4.1 at or after `from`. The last run ends at `u64::MAX`.
    pub fn free_range(&self, dictionary: Symbol, from: u64) -> Result<Range<u64>, StoreError> {
        let run = self.run_ending_after(dictionary, from)?;
        Ok(run.start.max(from)..run.end)
    }

    fn run_ending_after(&self, dictionary: Symbol, count: u64) -> Result<Range<u64>, StoreError> {
        let prefix = runs_of(dictionary);
        let from = key(dictionary, count.saturating_add(1));
        let Some(entry) = self.view.range(&from, &prefix.clone().after_prefix()).next() else {
            return Ok(EVERY_COUNT);
        };
        let (key, payload) = entry?;
        let start = decode_count(&payload).ok_or_else(|| unreadable(&key))?;
        Ok(start..keys::parse(&key, prefix.len(), |parts| parts.number())?)
    }

    fn put_run(&mut self, dictionary: Symbol, run: Range<u64>) -> Result<(), StoreError> {
        if run.is_empty() || run == EVERY_COUNT {
            self.view.remove(&key(dictionary, run.end));
        } else {
            self.view.put(&key(dictionary, run.end), &encode_count(run.start)?);
        }
        Ok(())
    }

    /// Marks a run as used. If one of its counts already is, gives that and changes nothing.
    pub(super) fn take_counts(
        &mut self,
        dictionary: Symbol,
        run: Range<u64>,
    ) -> Result<Option<u64>, StoreError> {
        let free = self.run_ending_after(dictionary, run.start)?;
        if free.start > run.start || free.end < run.end {
            return Ok(Some(if free.start > run.start { run.start } else { free.end }));
        }
        self.put_run(dictionary, run.end..free.end)?;
        if free.start < run.start {
            self.put_run(dictionary, free.start..run.start)?;
        }
        Ok(None)
    }

    pub(super) fn release_counts(
        &mut self,
        dictionary: Symbol,
        mut run: Range<u64>,
    ) -> Result<(), StoreError> {
        let above = self.run_ending_after(dictionary, run.end)?;
        if above.start == run.end {
            run.end = above.end;
        }
        let below = key(dictionary, run.start);
        if let Some(start) = self.read(&below, decode_count)? {
            self.view.remove(&below);
            run.start = start;
        }
        self.put_run(dictionary, run)
    }
}
