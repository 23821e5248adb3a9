//! Reads the definitions out of a dictionary written in Markdown. It runs nothing and never fails.
//!
//! `document` finds the fences; `words`, `pieces` and `items` cut their code into statements without
//! trusting it to parse; `declare` places whatever has an Address; `describe` adds the rest.

mod catalogue;
mod declare;
mod describe;
mod document;
mod items;
mod ledger;
mod names;
mod outlines;
mod pieces;
mod places;
#[cfg(test)]
mod tests;
mod values;
mod words;

use crate::records::StructureRecord;
use crate::symbol::Symbol;
use crate::syntax::{Diagnostic, Source, Span};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// In Address order, so parents come before children.
    pub structures: Vec<Found>,
    /// Where each rule is. They parse, and are still to be checked.
    pub rules: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
    /// One for each line of code that was not wholly loaded, in order.
    pub passed_over: Vec<PassedOver>,
    pub properties: usize,
    /// Fenced lines that are neither blank nor a comment.
    pub code_lines: usize,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    pub record: StructureRecord,
    /// Its Address was chosen rather than written.
    pub automatic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassedOver {
    pub line: u32,
    /// Trimmed, with control characters escaped.
    pub text: String,
    pub reason: Reason,
}

/// Why a line of code was not loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    #[error("usage, which loading does not run")]
    Usage,
    #[error("a usage sketch that makes or changes an Instance")]
    Sketch,
    #[error("free notation, not Uypocode")]
    FreeNotation,
    #[error("about {0}, which this file does not declare")]
    Undeclared(Symbol),
    #[error("an assertion with no Label for its key")]
    NoKey,
    #[error("in a fence marked as another language")]
    OtherLanguage,
    #[error("nested deeper than an Address can go")]
    TooDeep,
}

pub fn read(source: &Arc<Source>, dictionary: Symbol) -> Reading {
    let mut ledger = ledger::Ledger::new(source);
    let document = document::scan(&mut ledger);
    let fences: Vec<Vec<items::Item>> = (document.fences.iter())
        .map(|fence| items::read(&words::Code::new(&document.text, fence.code.clone()), &mut ledger))
        .collect();

    let mut catalogue = catalogue::Catalogue::new(&document, dictionary, ledger);
    let statements = declare::declare_all(&mut catalogue, &fences);
    describe::describe_all(&mut catalogue, &statements);
    catalogue.finish()
}
