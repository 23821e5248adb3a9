//! Dropping the versions that nothing reaches.

use super::{Result, records_at};
use std::collections::BTreeSet;
use uypo_store::{Collected, Store};

/// Collects garbage, keeping every State held on a live branch or tag, and every State that those hold.
/// With `keep_since`, in microseconds since 1970, older history goes too.
pub fn collect(store: &mut Store, keep_since: Option<i64>) -> Result<Collected> {
    let mut pending: Vec<_> = store.branches()?.iter().map(|branch| branch.head).collect();
    pending.extend(store.tags()?.iter().map(|(_, commit)| *commit));
    let mut roots = BTreeSet::new();
    while let Some(commit) = pending.pop() {
        if roots.contains(&commit) {
            continue;
        }
        match records_at(store, commit) {
            Ok(records) => pending.extend(records.states()?),
            // Restoring old history can bring back a State that an earlier collection took.
            Err(uypo_store::StoreError::NoSuchCommit { .. }) => continue,
            Err(error) => return Err(error),
        }
        roots.insert(commit);
    }
    store.collect(&Vec::from_iter(roots), keep_since)
}
