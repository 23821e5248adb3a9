//! Tests of the records, and an editor that writes them as the interpreter would.

mod derived_entries;
pub(crate) mod editor;
mod fixture;
mod formats;
