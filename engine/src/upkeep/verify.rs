//! Checking the file, and then the records of every version that has a name or is held.

use super::{Result, named_commits};
use crate::records::{Meanings, Records};
use crate::syntax::printable;
use rustc_hash::FxHashSet;
use uypo_store::{Store, StoreError};

/// What a sound database holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    pub commits: u64,
    pub branches: u64,
    /// Stored versions of records, over all commits.
    pub versions: u64,
    /// The distinct commits, named by a branch, a tag or a State, whose indexes and references were checked.
    pub dictionaries: u64,
}

pub fn verify(store: &Store) -> Result<Verification> {
    let file = store.verify()?;
    let (mut pending, mut met, mut dictionaries) = (named_commits(store)?, FxHashSet::default(), 0);
    while let Some((commit, name)) = pending.pop() {
        if !met.insert(commit) {
            continue;
        }
        let records = match store.view(commit) {
            // Restoring old history can bring back a State that a collection took.
            Err(StoreError::NoSuchCommit { .. }) => continue,
            view => Records::new(view?),
        };
        if let [first, rest @ ..] = &records.verify()?[..] {
            let entry = Meanings::new(records).of(&first.key);
            let what = entry.map_or_else(|| first.to_string(), |entry| format!("{entry} {}", first.fault));
            let more = if rest.is_empty() { String::new() } else { format!(" (and {} more)", rest.len()) };
            return Err(StoreError::damaged(printable(&format!("in {name}, {what}{more}"))));
        }
        pending.extend(records.states()?.into_iter().map(|state| (state, format!("the State {state}"))));
        dictionaries += 1;
    }
    Ok(Verification { commits: file.commits, branches: file.branches, versions: file.versions, dictionaries })
}
