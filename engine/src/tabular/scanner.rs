//! Splits delimited text into rows of cells, without copying.
//!
//! The csv crate cannot serve here: it reads an unclosed quote to the end of the file without complaint,
//! and does not say which cells were quoted, which decides whether their spaces count.

use super::problems::{Problem, excerpt};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug)]
pub(super) struct Field<'a> {
    /// Inside the quotes with `""` still doubled, or else the cell without the spaces around it.
    raw: &'a str,
    pub quoted: bool,
}

impl<'a> Field<'a> {
    /// What types are decided on, which quotes do not change.
    #[inline]
    pub fn trimmed(&self) -> &'a str {
        if self.quoted { trim(self.raw) } else { self.raw }
    }

    pub fn is_filled(&self) -> bool {
        !self.raw.is_empty()
    }

    /// The cell's text. Where rows end in a carriage return, so do the lines in a cell, and both mean a line feed.
    pub fn text(&self, carriage_returns: bool) -> Cow<'a, str> {
        let mut text = Cow::Borrowed(self.raw);
        if self.quoted && text.contains('"') {
            text = text.replace("\"\"", "\"").into();
        }
        if self.quoted && carriage_returns && text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        text
    }
}

#[inline]
fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim(),
    }
}

/// Counts LF, CRLF and CR.
pub(super) fn line_ends(text: &str) -> usize {
    let bytes = text.as_bytes();
    let ends_line =
        |(at, byte): &(usize, &u8)| **byte == b'\n' || **byte == b'\r' && bytes.get(at + 1) != Some(&b'\n');
    bytes.iter().enumerate().filter(ends_line).count()
}

/// The start of a line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub offset: usize,
    pub line: usize,
}

impl Position {
    pub const START: Position = Position { offset: 0, line: 1 };

    pub fn next_line(self, text: &str) -> Option<Position> {
        let end = self.offset + text[self.offset..].find(['\n', '\r'])?;
        Some(Position {
            offset: end + if text[end..].starts_with("\r\n") { 2 } else { 1 },
            line: self.line + 1,
        })
    }
}

pub(super) struct Scanner<'a> {
    text: &'a str,
    delimiter: u8,
    pub position: Position,
    /// The cells of the row last read.
    pub fields: Vec<Field<'a>>,
    /// Whether that row ended in CR or CRLF; for a last row with no line end, whether the one before did.
    pub carriage_returns: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, delimiter: u8, position: Position) -> Scanner<'a> {
        let carriage_returns = text[..position.offset].trim_end_matches('\n').ends_with('\r');
        Scanner { text, delimiter, position, fields: Vec::new(), carriage_returns }
    }

    /// Reads the next row that is not blank, and gives its start. After an error, `position` has its line.
    pub fn next_row(&mut self) -> Result<Option<Position>, Problem> {
        while self.position.offset < self.text.len() {
            let start = self.position;
            self.read_row()?;
            // `""` and then bare delimiters is how a row of Nulls is written.
            let marked = matches!(&self.fields[..], [first, rest @ ..] if first.quoted && !rest.iter().any(|field| field.quoted));
            if marked || self.fields.iter().any(Field::is_filled) {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }

    fn read_row(&mut self) -> Result<(), Problem> {
        let bytes = self.text.as_bytes();
        let mut at = self.position.offset;
        self.fields.clear();
        loop {
            let start = self.skip_spaces(at);
            let quoted = if bytes.get(start) == Some(&b'"') { self.quoted(start)? } else { None };
            let (field, end) = quoted.unwrap_or_else(|| {
                let length = bytes[start..].iter().position(|byte| self.ends_cell(*byte));
                let end = length.map_or(bytes.len(), |length| start + length);
                (Field { raw: trim(&self.text[start..end]), quoted: false }, end)
            });
            if self.fields.len() <= super::MAX_COLUMNS {
                self.fields.push(field);
            } else if field.is_filled() {
                return Err(Problem::TooManyColumns);
            }
            at = end + 1;
            match bytes.get(end) {
                Some(byte) if *byte == self.delimiter => continue,
                Some(byte) => self.carriage_returns = *byte == b'\r',
                None => {}
            }
            at += usize::from(bytes[end..].starts_with(b"\r\n"));
            self.position = Position { offset: at.min(bytes.len()), line: self.position.line + 1 };
            return Ok(());
        }
    }

    /// The quoted cell that opens here and where it ends, or None if it only starts with a quoted word.
    fn quoted(&mut self, open: usize) -> Result<Option<(Field<'a>, usize)>, Problem> {
        let bytes = self.text.as_bytes();
        let unclosed = || Problem::UnclosedQuote(excerpt(&self.text[open + 1..]));
        let (mut close, mut has_lines) = (open + 1, false);
        loop {
            match bytes.get(close).ok_or_else(unclosed)? {
                b'"' if bytes.get(close + 1) == Some(&b'"') => close += 1,
                b'"' => break,
                b'\n' | b'\r' => has_lines = true,
                _ => {}
            }
            close += 1;
        }
        let raw = &self.text[open + 1..close];
        let end = self.skip_spaces(close + 1);
        if bytes.get(end).is_some_and(|byte| !self.ends_cell(*byte)) {
            return if raw.bytes().any(|byte| self.ends_cell(byte)) { Err(unclosed()) } else { Ok(None) };
        }
        if has_lines {
            self.position.line += line_ends(raw);
        }
        Ok(Some((Field { raw, quoted: true }, end)))
    }

    #[inline]
    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    #[inline]
    fn skip_spaces(&self, mut at: usize) -> usize {
        while self.delimiter != b' ' && self.text.as_bytes().get(at) == Some(&b' ') {
            at += 1;
        }
        at
    }
}
