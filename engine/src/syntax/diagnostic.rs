//! An error or a warning about a place in source text.

use super::text::is_unprintable;
use super::{Source, Span, printable};
use std::fmt;
use unicode_width::UnicodeWidthChar;

/// How many characters of a long line an excerpt keeps on each side of the place.
const EXCERPT_REACH: usize = 160;
const LONGEST_MESSAGE: usize = 600;

/// Whether a [`Diagnostic`] stops the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
}

/// None of its text holds a control character, so it is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    pub file: String,
    /// 0 if it is about the file as a whole.
    pub line: u32,
    pub column: u32,
    pub message: String,
    pub help: Option<String>,
    /// The line, or of a very long line the part around the place.
    pub excerpt: String,
    /// How many characters of the excerpt come before the place.
    pub caret: u32,
    /// How many characters the place covers; at least 1.
    pub width: u32,
}

impl Diagnostic {
    pub(crate) fn error(source: &Source, span: Span, message: impl Into<String>) -> Diagnostic {
        let origin = source.origin(span);
        let start = source.text.floor_char_boundary(span.start as usize);
        let (_, line) = source.line_around(start);
        let before = source.text.get(line.start..start).unwrap_or_default();
        let after = source.text.get(start..line.end).unwrap_or_default().trim_end_matches('\r');
        let from = before.char_indices().nth_back(EXCERPT_REACH).map_or(0, |(at, _)| at);
        let before = before.get(from..).unwrap_or_default();
        let covered = after.char_indices().take(EXCERPT_REACH).take_while(|(at, _)| *at < span.range().len());
        Diagnostic {
            line: origin.line,
            column: origin.column,
            excerpt: before.chars().chain(after.chars().take(EXCERPT_REACH)).map(stand_in).collect(),
            caret: before.chars().count() as u32,
            width: covered.count().max(1) as u32,
            ..Diagnostic::about_file(&source.name, message)
        }
    }

    pub(crate) fn warning(source: &Source, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(source, span, message) }
    }

    /// For code whose line is no longer at hand.
    pub(crate) fn warning_at(origin: &crate::records::Origin, message: impl Into<String>) -> Diagnostic {
        let (severity, line, column) = (Severity::Warning, origin.line, origin.column);
        Diagnostic { severity, line, column, ..Diagnostic::about_file(&origin.file, message) }
    }

    /// An error that no one line is to blame for.
    pub fn about_file(name: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            file: printable(name),
            line: 0,
            column: 0,
            message: tidy(&message.into()),
            help: None,
            excerpt: String::new(),
            caret: 0,
            width: 1,
        }
    }

    pub(crate) fn with_help(self, text: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(tidy(&text.into())), ..self }
    }
}

fn tidy(text: &str) -> String {
    match text.char_indices().nth(LONGEST_MESSAGE) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// One character for one, so that the caret stays in place.
fn stand_in(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if is_unprintable(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.severity == Severity::Error { "error" } else { "warning" };
        match self.line {
            0 => write!(f, "{}: {severity}: {}", self.file, self.message)?,
            line => write!(f, "{}:{line}:{}: {severity}: {}", self.file, self.column, self.message)?,
        }
        if !self.excerpt.is_empty() {
            let mut cells = self.excerpt.chars().map(|character| character.width().unwrap_or(1));
            let indent: usize = cells.by_ref().take(self.caret as usize).sum();
            let width: usize = cells.take(self.width as usize).sum();
            write!(f, "\n    {}\n    {}{}", self.excerpt, " ".repeat(indent), "^".repeat(width.max(1)))?;
        }
        match &self.help {
            Some(help) => write!(f, "\n    help: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Diagnostic {}
