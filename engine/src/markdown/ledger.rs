//! Accounts for every line of code, and gathers the warnings.

use super::{Found, PassedOver, Reading, Reason};
use crate::syntax::{Diagnostic, Source, Span, printable};

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// Prose, a blank line or a comment.
    NoCode,
    /// If it stays so, it is listed as free notation: no line can drop out unseen.
    Unread,
    Loaded,
    PassedOver(Reason),
}

pub struct Ledger<'source> {
    pub source: &'source Source,
    lines: Vec<Fate>,
    warnings: Vec<Diagnostic>,
    rules: Vec<Span>,
}

impl<'source> Ledger<'source> {
    pub fn new(source: &'source Source) -> Self {
        let (last, _) = source.line_around(source.text.len());
        Ledger { source, lines: vec![Fate::NoCode; last + 1], warnings: Vec::new(), rules: Vec::new() }
    }

    pub fn count_as_code(&mut self, line_index: usize) {
        if let Some(fate) = self.lines.get_mut(line_index) {
            *fate = Fate::Unread;
        }
    }

    pub fn loaded(&mut self, span: Span) {
        self.settle(span, Fate::Loaded);
    }

    pub fn rule(&mut self, span: Span) {
        self.rules.push(span);
        self.loaded(span);
    }

    pub fn pass_over(&mut self, span: Span, reason: Reason) {
        self.settle(span, Fate::PassedOver(reason));
    }

    /// A line stays listed once any part of it has been passed over.
    fn settle(&mut self, span: Span, outcome: Fate) {
        let [first, last] = [span.start, span.end].map(|offset| self.source.line_around(offset as usize).0);
        for fate in self.lines.get_mut(first..=last).unwrap_or_default() {
            if matches!(fate, Fate::Unread | Fate::Loaded) {
                *fate = outcome;
            }
        }
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.warnings.push(Diagnostic::warning(self.source, span, message).with_help(help));
    }

    pub fn into_reading(mut self, structures: Vec<Found>) -> Reading {
        let first_line = self.source.origin(Span::default()).line;
        let numbered = self.source.text.split('\n').zip(&self.lines).zip(first_line..=u32::MAX);
        let passed_over = numbered.filter_map(|((text, fate), line)| {
            let reason = match fate {
                Fate::NoCode | Fate::Loaded => return None,
                Fate::Unread => Reason::FreeNotation,
                Fate::PassedOver(reason) => *reason,
            };
            Some(PassedOver { line, text: printable(text.trim()), reason })
        });
        self.warnings.sort_by_key(|warning| (warning.line, warning.column));
        Reading {
            passed_over: passed_over.collect(),
            properties: structures.iter().map(|found| found.record.properties.len()).sum(),
            code_lines: self.lines.iter().filter(|fate| **fate != Fate::NoCode).count(),
            warnings: self.warnings,
            rules: self.rules,
            structures,
        }
    }
}
