//! A branch as `.upc` text, and back. docs/saving.md specifies the layout.
//!
//! Both directions work on records and run no code. Text that is loaded and saved again comes out the same,
//! so nothing in it may depend on what loading chooses afresh: the id of a List written in place, or the
//! place where a Structure or a function was declared.

mod declarations;
mod file;
mod load;
mod save;
#[cfg(test)]
mod tests;

pub use file::replace_file;
pub use load::{is_saved, load};
pub use save::{Failure, save};

/// The version of the layout, which the first statement gives.
const FORMAT: u64 = 1;
