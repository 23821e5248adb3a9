//! Checking a whole database, and making a sound one from a damaged one.

mod mend;
mod recover;
#[cfg(test)]
mod tests;
mod verify;

pub use recover::{Recovery, recover};
pub use verify::{Verification, verify};

use uypo_store::{CommitId, Store, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// Each branch's head and each tag, with the words for it.
fn named_commits(store: &Store) -> Result<Vec<(CommitId, String)>> {
    let heads = store.branches()?.into_iter().map(|it| (it.head, format!("branch {}", it.name)));
    Ok(heads.chain(store.tags()?.into_iter().map(|(name, commit)| (commit, format!("tag {name}")))).collect())
}
