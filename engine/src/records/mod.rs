//! One branch's dictionary as typed records over a store View. docs/records.md specifies the keys and formats.

mod archive;
mod codec;
mod delta;
mod derived;
mod free_counts;
mod holders;
mod indexes;
mod keys;
mod layouts;
mod meanings;
pub mod model;
mod objects;
mod packed_datum;
mod packing;
mod pages;
mod placing;
mod reading;
mod remains;
mod rows;
mod sources;
#[cfg(test)]
pub(crate) mod tests;
mod unordered;
mod verifying;
mod writing;

pub use holders::Holder;
pub use indexes::{Classes, Gathered, IndexScan};
pub use model::*;
pub use reading::Occupant;
pub use rows::Rows;
pub use unordered::{Unordered, UnorderedRow};
#[cfg(any(test, feature = "internals"))]
pub use verifying::decode_any;
pub use writing::Batch;

pub(crate) use delta::Delta;
pub(crate) use free_counts::{workspace_address, workspace_count};
pub(crate) use holders::{Referent, referents};
pub(crate) use keys::Key;
pub(crate) use meanings::Meanings;
pub(crate) use remains::Remains;

use uypo_store::{StoreError, View};

/// How many items of a List are stored together.
pub const CHUNK: usize = 64;

/// Cloning is O(1), and a clone never sees later changes.
#[derive(Clone)]
pub struct Records {
    view: View,
}

impl Records {
    pub fn new(view: View) -> Records {
        Records { view }
    }

    pub fn view(&self) -> &View {
        &self.view
    }
}

/// A batch that cannot be stored. The file is unharmed.
fn refused(why: impl Into<String>) -> StoreError {
    StoreError::Refused(why.into())
}
