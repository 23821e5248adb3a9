//! The versioned, branching record store under uypo. `docs/storage.md` specifies its file.
//!
//! ```
//! use uypo_store::{CommitNote, MAIN, Store};
//!
//! let mut store = Store::in_memory()?;
//! let root = store.head(MAIN)?.expect("every database has main");
//! let mut view = store.view(root)?;
//! view.put(b"tide", b"high");
//! let commit = store.commit(MAIN, &view, CommitNote::new("Record the tide", 0))?;
//! store.flush()?;
//! assert_eq!(store.view(commit)?.get(b"tide")?.as_deref(), Some(&b"high"[..]));
//! assert_eq!(store.view(root)?.get(b"tide")?, None);
//! # Ok::<(), uypo_store::StoreError>(())
//! ```

mod address;
mod ancestry;
mod catalog;
mod disk;
mod error;
mod format;
mod history;
mod ids;
mod key_list;
mod ledger;
mod lineage;
mod names;
mod pending;
mod reader;
mod scan;
mod shortcuts;
mod store;
#[cfg(test)]
mod tests;
mod upkeep;
mod varint;
mod view;
mod visit;

pub use address::{Address, AddressError};
pub use disk::MAGIC;
#[cfg(any(test, feature = "faults"))]
pub use disk::faults;
pub use error::{Result, StoreError};
pub use format::FORMAT;
pub use history::{CommitInfo, Log};
pub use ids::{CommitId, IdError, ObjectId};
pub use names::{BranchInfo, MAIN};
pub use pending::StoreMark;
pub use reader::Reader;
pub use scan::Scan;
pub use store::{Access, CommitNote, Store};
pub use upkeep::{Collected, Loss, Recovered, Verified};
pub use view::{Bytes, View};
