//! Hands out the lowest free Address under 4.1, seeing both the records and the changes not yet folded.

use super::Heap;
use crate::symbol::Symbol;
use crate::vm::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;
use uypo_store::Address;

#[derive(Default)]
pub struct Addresses(FxHashMap<Symbol, Counts>);

#[derive(Default)]
struct Counts {
    /// What is left of the run of free counts last read from the records.
    run: Range<u64>,
    freed: BTreeSet<u64>,
    /// Counts beyond `run.start` that are in use, whatever the records say.
    taken: FxHashSet<u64>,
}

impl Addresses {
    /// After a fold, the records know all.
    pub fn forget(&mut self) {
        self.0.clear();
    }

    pub fn exchange(&mut self, dictionary: Symbol, old: Option<&Address>, new: Option<&Address>) {
        let counts = self.0.entry(dictionary).or_default();
        if let Some(count) = old.and_then(top_count) {
            counts.freed.insert(count);
            if count >= counts.run.start {
                counts.taken.insert(count);
            }
        }
        if let Some(count) = new.and_then(top_count) {
            counts.freed.remove(&count);
            if count >= counts.run.start {
                counts.taken.insert(count);
            }
        }
    }
}

fn top_count(address: &Address) -> Option<u64> {
    (address.parent().as_ref() == Some(crate::catalog::global_area())).then(|| address.count()).flatten()
}

impl Heap {
    pub fn take_address(&mut self, dictionary: Symbol) -> Outcome<Address> {
        let counts = self.addresses.0.entry(dictionary).or_default();
        loop {
            if counts.run.is_empty() {
                counts.run = self.records.free_range(dictionary, counts.run.end.max(1))?;
            }
            let count = match counts.freed.first() {
                Some(&freed) if freed <= counts.run.start => {
                    counts.freed.remove(&freed);
                    freed
                }
                _ => {
                    counts.run.start += 1;
                    if counts.taken.remove(&(counts.run.start - 1)) {
                        continue;
                    }
                    counts.run.start - 1
                }
            };
            return Ok(crate::catalog::global_area().child(count));
        }
    }

    /// How many Instances the branch has.
    pub fn population(&mut self) -> Outcome<u64> {
        self.note(|| crate::records::Wait::Workspace);
        if let Some(known) = self.population {
            return Ok(known);
        }
        let records = self.fold()?;
        let mut total = 0;
        for prototype in records.prototypes()? {
            total += records.instance_count(&prototype)?;
        }
        self.population = Some(total);
        Ok(total)
    }

    pub(super) fn count_instances(&mut self, change: i64) {
        self.population = self.population.map(|known| known.saturating_add_signed(change));
    }
}
