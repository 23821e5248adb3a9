//! Chooses automatic Addresses, clear of every Address that the file writes anywhere.

use crate::symbol::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};
use uypo_store::Address;

/// Definitions with no Address and no parent go under `99.0`, far from the sections that dictionaries number.
const FIRST_SPARE_SECTION: u64 = 99;

#[derive(Default)]
pub struct Places {
    used: FxHashSet<Address>,
    /// Unused, but a newcomer there would adopt someone else's children.
    above_written: FxHashSet<Address>,
    sections: FxHashSet<u64>,
    written_children: FxHashMap<(Address, Symbol), Address>,
    /// For an Address found unavailable, the count at which a search may resume.
    shortcuts: FxHashMap<(Address, Purpose), u64>,
    spare_root: Option<Address>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// Its author counted on the numbering, and may have written Addresses below it.
    ScopeEntry,
    Other,
}

impl Places {
    pub fn reserve(&mut self, address: &Address, label: Symbol) {
        self.used.insert(address.clone());
        self.sections.insert(address.section());
        if let Some(parent) = address.parent() {
            self.written_children.entry((parent, label)).or_insert_with(|| address.clone());
        }
        let mut ancestor = address.parent();
        while let Some(above) = ancestor.filter(|above| self.above_written.insert(above.clone())) {
            ancestor = above.parent();
        }
    }

    /// The Address at which the file declares a child of that Label.
    pub fn written_child(&self, parent: &Address, label: Symbol) -> Option<Address> {
        self.written_children.get(&(parent.clone(), label)).cloned()
    }

    pub fn spare_root(&mut self) -> Option<Address> {
        if self.spare_root.is_none() {
            let section = (FIRST_SPARE_SECTION..).find(|section| !self.sections.contains(section))?;
            self.spare_root = Some(section_address(section)?.child(0));
        }
        self.spare_root.clone()
    }

    /// Absent if the parent is as deep as an Address can be.
    pub fn take_child(&mut self, parent: &Address, purpose: Purpose) -> Option<Address> {
        (parent.depth() < Address::MAX_DEPTH).then(|| self.take(parent, 1, purpose))
    }

    pub fn take_sibling(&mut self, address: &Address) -> Address {
        let (parent, count) = address.later_siblings();
        self.take(&parent, count, Purpose::Other)
    }

    fn take(&mut self, parent: &Address, mut count: u64, purpose: Purpose) -> Address {
        let mut visited = Vec::new();
        loop {
            let candidate = parent.child(count);
            let would_adopt = purpose == Purpose::Other && self.above_written.contains(&candidate);
            if !would_adopt && self.used.insert(candidate.clone()) {
                self.shortcuts.extend(visited.into_iter().map(|key| (key, count + 1)));
                return candidate;
            }
            let key = (candidate, purpose);
            count = self.shortcuts.get(&key).copied().unwrap_or(count + 1);
            visited.push(key);
        }
    }
}

fn section_address(section: u64) -> Option<Address> {
    section.to_string().parse().ok()
}
