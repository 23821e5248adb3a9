//! What can be wrong with a file, and what is worth a warning.
//!
//! Text from the file is always printed with `{:?}`, so that its control characters cannot reach a terminal.

use super::{Cell, MAX_COLUMNS};
use crate::number::NumberError;
use crate::symbol::Symbol;
use crate::time::TimeError;
use std::fmt;

/// Why a file cannot be read, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{file}:{line}: {problem}")]
#[non_exhaustive]
pub struct TableError {
    pub file: String,
    pub line: usize,
    pub problem: Problem,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    #[error("{given:?} is not one of the choices; use {choices}")]
    BadChoice { given: String, choices: &'static str },
    #[error("the file is empty; check that whatever wrote it finished")]
    Empty,
    #[error("this is {0}, not CSV or JSON text; save or unpack it as CSV in UTF-8 first")]
    NotText(&'static str),
    #[error(
        "{value:?} holds bytes that are not {encoding}; retype it, or name the file's encoding with --encoding"
    )]
    BadBytes { value: String, encoding: &'static str },
    #[error("the quote that opens {0:?} is never closed; close it, and write a quote inside a cell as \"\"")]
    UnclosedQuote(String),
    #[error(
        "this row has {found} {} but the header on line {header_line} has {expected}; add what is missing or \
         quote a cell that holds {delimiter:?}, or else set --delimiter or --header-row",
        if *.found == 1 { "cell" } else { "cells" }
    )]
    CellCount { found: usize, expected: usize, header_line: usize, delimiter: char },
    #[error(
        "there are no column names on this line; give --header-row the line that has them, or 0 for none"
    )]
    NoHeader,
    #[error("there are more than {MAX_COLUMNS} columns, which is the limit; split the file")]
    TooManyColumns,
    #[error("--text names {name:?}, which is not a column; the columns are {columns}")]
    UnknownColumn { name: String, columns: String },
    #[error(
        "{value:?} in column {column} may have its day or its month first; decide with --dates dmy or \
         --dates mdy, or keep it with --text {column}"
    )]
    AmbiguousDate { value: String, column: Symbol },
    #[error(
        "{value:?} in column {column} may have a fraction or a thousands separator; name the decimal mark with \
         --decimal point or --decimal comma, or keep it with --text {column}"
    )]
    AmbiguousNumber { value: String, column: Symbol },
    #[error("this is not valid JSON: expected {expected} but found {}; correct it and import again", found_text(.found))]
    BadJson { expected: &'static str, found: String },
    #[error("a row must be a JSON object such as {{\"Name\": \"Ann\"}}, but this is {0:?}; wrap it in one")]
    NotAnObject(String),
    #[error("the key {0:?} appears twice in one object; remove or rename one")]
    RepeatedKey(String),
    #[error("Lists and Records nest more than {} deep, which is the limit; flatten them", Cell::MAX_DEPTH)]
    TooDeep,
    #[error("{value:?} cannot be read: {cause}; put it in quotes to keep it as Text")]
    BadNumber { value: String, cause: NumberError },
    #[error("{0}")]
    BadTime(TimeError),
}

fn found_text(found: &str) -> String {
    if found.is_empty() { "the end of the file".into() } else { format!("{found:?}") }
}

/// A choice that reading made and that the user should be able to check.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableWarning {
    pub file: String,
    pub line: usize,
    pub caution: Caution,
}

impl fmt::Display for TableWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: warning: {}", self.file, self.line, self.caution)
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Caution {
    #[error(
        "the file is not UTF-8 and was read as {encoding}, which gives {value:?}; if that is wrong, use --encoding"
    )]
    GuessedEncoding { encoding: &'static str, value: String },
    #[error(
        "{title:?} was passed over, as the column names seem to be on line {header_line}; if not, use --header-row"
    )]
    SkippedTitle { title: String, header_line: usize },
    #[error(
        "{0:?} was taken as a column name but looks like data; if the file has no header, use --header-row 0"
    )]
    HeaderLooksLikeData(String),
    #[error("{header:?} has a reserved meaning, so it is named {label}")]
    ReservedHeader { header: String, label: Symbol },
    #[error("{header:?} would have the same Label as another, so it is named {label}")]
    RepeatedHeader { header: String, label: Symbol },
    #[error("{header:?} has nothing to make a Label from, so it is named {label}")]
    UnnamedColumn { header: String, label: Symbol },
    #[error(
        "column {column} stays Text because {value:?} is not {kind} like most of it; correct or empty that \
         cell{flag}, or accept Text with --text {column}"
    )]
    MixedColumn { column: Symbol, value: String, kind: &'static str, flag: &'static str },
    #[error(
        "{value:?} in column {column} was read as {reading}; if that is wrong, use {flag}--text {column}"
    )]
    Assumed { column: Symbol, value: String, reading: String, flag: &'static str },
    #[error(
        "the last row, {0:?}, looks like a total and was read as data; delete it from the file if it is one"
    )]
    TotalRow(String),
    #[error(
        "{value:?} in column {column} was read as a Number but may be a spreadsheet's date; if so, format the \
         column as dates and save it again"
    )]
    SerialDate { column: Symbol, value: String },
    #[error(
        "{0:?} keeps its no-break space or separate accent, so it will not equal the same words typed plainly; \
         retype it if that matters"
    )]
    LookAlike(String),
    #[error(
        "{key:?} is Text here, {value:?}, but a Number in other rows; make it a number or null, or make them all \
         Text with --text"
    )]
    MixedKey { key: String, value: String },
    #[error(
        "the file is one JSON object, so it is one row; to import the items under {0:?}, save that array alone"
    )]
    WrappedRows(String),
    #[error(
        "column {0} stays Text, as it is in the stored rows; accept that with --text {0}, or to change its type, update every row with --key"
    )]
    StoredText(Symbol),
}

impl Caution {
    /// The column, if this is about reading it as Numbers or dates.
    pub(super) fn read_column(&self) -> Option<Symbol> {
        match self {
            Caution::Assumed { column, .. } | Caution::SerialDate { column, .. } => Some(*column),
            _ => None,
        }
    }

    /// The Label given to a header, if that is what this is about.
    pub(super) fn renamed(&self) -> Option<Symbol> {
        match self {
            Caution::ReservedHeader { label, .. }
            | Caution::RepeatedHeader { label, .. }
            | Caution::UnnamedColumn { label, .. } => Some(*label),
            _ => None,
        }
    }
}

/// A value from the file, and its line.
#[derive(Clone, Debug)]
pub(super) struct Example {
    pub line: usize,
    pub value: String,
}

impl Example {
    pub fn new(line: usize, value: &str) -> Example {
        Example { line, value: excerpt(value) }
    }
}

/// The start of a text, up to the end of its first line.
pub(super) fn excerpt(text: &str) -> String {
    text.chars()
        .take(60)
        .enumerate()
        .take_while(|(at, c)| *at == 0 || !matches!(c, '\n' | '\r'))
        .map(|(_, c)| c)
        .collect()
}

/// Puts the file's name on errors, and gathers warnings.
pub(super) struct Report<'a> {
    file: &'a str,
    warnings: Vec<TableWarning>,
}

impl<'a> Report<'a> {
    pub fn new(file: &'a str) -> Report<'a> {
        Report { file, warnings: Vec::new() }
    }

    pub fn error(&self, line: usize, problem: Problem) -> TableError {
        TableError { file: self.file.into(), line, problem }
    }

    pub fn warn(&mut self, line: usize, caution: Caution) {
        self.warnings.push(TableWarning { file: self.file.into(), line, caution });
    }

    pub fn into_warnings(mut self) -> Vec<TableWarning> {
        self.warnings.sort_by_key(|warning| warning.line);
        self.warnings
    }
}
