//! Between Objects and rows: import, export, and the rows that a table shows. `tabular` knows the files.

mod applying;
mod cells;
pub mod destination;
pub mod export;
pub mod grid;
pub mod import;
mod keys;
mod rows;
mod stored;
mod storing;
mod target;
