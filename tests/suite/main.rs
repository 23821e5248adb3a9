//! The tests that use the library or the program from outside, linked as one binary.

mod docs;
mod embedding;
mod inference;
mod language;
mod output;
mod program;
mod queries;
mod shell;
mod terminal;
mod transfer;
