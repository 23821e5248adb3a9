//! Comparing, merging and going back between versions of a dictionary, with no interpreter.
//!
//! Each operation costs what changed. One that changes data gives new `Records` built on the current ones,
//! for the caller to commit or drop.

mod collect;
mod diff;
mod history;
mod merge;
mod restore;
mod revision;
mod sameness;
mod shown;
mod subject;
#[cfg(test)]
mod tests;

pub use collect::collect;
pub use diff::diff;
pub use history::{Followed, Version, history};
pub use merge::{Choice, Choices, Conflict, Merged, Side, apply_change, merge};
pub use restore::restore;
pub use revision::{RevisionError, resolve};
pub use shown::Shown;
pub use subject::Subject;

use crate::records::{Datum, Records};
use uypo_store::{CommitId, Store, StoreError};

type Result<T, E = StoreError> = std::result::Result<T, E>;

fn records_at(store: &Store, commit: CommitId) -> Result<Records> {
    store.view(commit).map(Records::new)
}

/// A Label that holds a State or a Branch is a way to reach versions, not a part of any.
fn is_handle(value: &Datum) -> bool {
    matches!(value, Datum::State(_) | Datum::Branch(_))
}
