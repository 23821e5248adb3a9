//! The tests that use the library or the program from outside, linked as one binary.

mod branch_model;
mod branching;
mod checking;
mod dictionaries;
mod docs;
mod embedding;
mod examples;
mod hints;
mod inference;
mod language;
mod mistakes;
mod output;
mod program;
mod queries;
#[cfg(unix)]
mod reliability;
mod rules;
mod shell;
mod sitting;
mod stalls;
mod terminal;
mod testing;
mod transfer;
