//! Input to the shell, from bytes to entries that have been run.

mod batch;
mod entries;
mod lines;

pub use batch::run_batch;
pub use entries::{Entry, Grouping};
pub use lines::Lines;
