//! The choices that settle what a file leaves open. Each is a flag of `uypo import`, and parses from its value.

use crate::error::Error;
use std::path::Path;
use std::str::FromStr;

/// How to read a file. Whatever is left unset is worked out from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `--format`
    pub format: Option<Format>,
    /// `--delimiter`
    pub delimiter: Option<Delimiter>,
    /// `--encoding`: a name such as `windows-1252`. A byte-order mark overrides it.
    pub encoding: Option<String>,
    /// `--decimal`
    pub decimal: Option<DecimalMark>,
    /// `--dates`
    pub dates: Option<DateOrder>,
    /// `--header-row`: the line of the column names, counted from 1, or 0 if there are none.
    pub header_row: Option<usize>,
    /// `--text`: columns that stay Text, by Label or by header.
    pub text: Vec<String>,
}

/// How a file lays out its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Csv,
    Tsv,
    Json,
    JsonLines,
}

/// The character between cells: a tab, a space or ASCII punctuation other than the double quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(super) u8);

/// What stands before the fraction in a file's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    Point,
    Comma,
}

/// Whether the day or the month comes first in a file's dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl Format {
    /// The format that a file's extension names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Format> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }

    pub(super) fn from_content(text: &str) -> Format {
        let opening: String = text.chars().filter(|c| !c.is_whitespace()).take(2).collect();
        if matches!(opening.as_str(), "[{" | "[]" | "{\"" | "{}") { Format::Json } else { Format::Csv }
    }
}

fn bad_choice(given: &str, choices: &'static str) -> Error {
    Error::request(format!("{given:?} is not one of the choices"), format!("use {choices}"))
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Format, Error> {
        match text.to_ascii_lowercase().as_str() {
            "csv" => Ok(Format::Csv),
            "tsv" | "tab" => Ok(Format::Tsv),
            "json" => Ok(Format::Json),
            "jsonl" | "ndjson" => Ok(Format::JsonLines),
            _ => Err(bad_choice(text, "csv, tsv, json or jsonl")),
        }
    }
}

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Delimiter, Error> {
        match text.as_bytes() {
            b"tab" | b"\\t" | b"\t" => Ok(Delimiter(b'\t')),
            b"space" | b" " => Ok(Delimiter(b' ')),
            b"comma" => Ok(Delimiter(b',')),
            b"semicolon" => Ok(Delimiter(b';')),
            [mark] if mark.is_ascii_punctuation() && *mark != b'"' => Ok(Delimiter(*mark)),
            _ => Err(bad_choice(text, "comma, semicolon, tab, space or one punctuation mark such as |")),
        }
    }
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<DecimalMark, Error> {
        match text {
            "point" | "dot" | "." => Ok(DecimalMark::Point),
            "comma" | "," => Ok(DecimalMark::Comma),
            _ => Err(bad_choice(text, "point or comma")),
        }
    }
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<DateOrder, Error> {
        match text.to_ascii_lowercase().as_str() {
            "dmy" => Ok(DateOrder::DayFirst),
            "mdy" => Ok(DateOrder::MonthFirst),
            _ => Err(bad_choice(text, "dmy or mdy")),
        }
    }
}
