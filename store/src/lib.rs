//! The versioned, branching record store under uypo.

mod address;
mod error;
mod ids;

pub use address::{Address, AddressError};
pub use error::{Result, StoreError};
pub use ids::{CommitId, IdError, ObjectId};
