//! Writes Cells as JSON that reads back to the same values.

use super::json::{RECORD_KEY, TIME_KEY};
use super::{Cell, Problem, labels};
use crate::symbol::Symbol;
use std::io::{self, Write};

/// Writes one value on one line, with no line end.
pub fn write_json(cell: &Cell, mut out: impl Write) -> io::Result<()> {
    // A Record at the top, or in a List at the top, is a row: it stays a plain object whatever its keys.
    let write_row = |cell: &Cell, out: &mut _| match cell {
        Cell::Record(fields) => write_object(pairs(fields), 0, out),
        _ => write_value(cell, 0, out),
    };
    match cell {
        Cell::List(items) => write_array(items, &mut out, write_row),
        _ => write_row(cell, &mut out),
    }
}

fn pairs(fields: &[(Symbol, Cell)]) -> impl Iterator<Item = (Symbol, &Cell)> {
    fields.iter().map(|(key, value)| (*key, value))
}

/// Writes a value that lies inside `depth` Lists and Records of its cell.
pub(super) fn write_value<W: Write>(cell: &Cell, depth: usize, out: &mut W) -> io::Result<()> {
    match cell {
        Cell::Null => out.write_all(b"null"),
        Cell::Boolean(truth) => write!(out, "{truth}"),
        // An exponent is what marks a float.
        Cell::Number(number) if number.is_float() => {
            let text = number.to_string();
            write!(out, "{text}{}", if text.contains('e') { "" } else { "e0" })
        }
        Cell::Number(number) => write!(out, "{number}"),
        Cell::Text(text) => write_string(text, out),
        Cell::Time(time) => {
            write!(out, "{{\"{TIME_KEY}\":")?;
            write_string(&time.to_text_with_zone(), out)?;
            out.write_all(b"}")
        }
        Cell::List(_) | Cell::Record(_) if depth >= Cell::MAX_DEPTH => {
            Err(io::Error::new(io::ErrorKind::InvalidInput, Problem::TooDeep))
        }
        Cell::List(items) => write_array(items, out, |item, out| write_value(item, depth + 1, out)),
        Cell::Record(fields) if fields.iter().any(|(key, _)| is_special(key.as_str())) => {
            write!(out, "{{\"{RECORD_KEY}\":")?;
            write_object(pairs(fields), depth + 1, out)?;
            out.write_all(b"}")
        }
        Cell::Record(fields) => write_object(pairs(fields), depth + 1, out),
    }
}

fn is_special(key: &str) -> bool {
    key == TIME_KEY || key == RECORD_KEY || labels::has_reserved_meaning(key)
}

fn write_array<W: Write>(
    items: &[Cell],
    out: &mut W,
    write_item: impl Fn(&Cell, &mut W) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (position, item) in items.iter().enumerate() {
        out.write_all(if position == 0 { b"" } else { b"," })?;
        write_item(item, out)?;
    }
    out.write_all(b"]")
}

pub(super) fn write_object<'a>(
    fields: impl Iterator<Item = (Symbol, &'a Cell)>,
    depth: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    out.write_all(b"{")?;
    for (position, (key, value)) in fields.enumerate() {
        out.write_all(if position == 0 { b"" } else { b"," })?;
        write_string(key.as_str(), out)?;
        out.write_all(b":")?;
        write_value(value, depth, out)?;
    }
    out.write_all(b"}")
}

/// Escapes more than JSON requires: also the controls that a terminal obeys, and Unicode's own line ends.
fn write_string(text: &str, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"\"")?;
    let mut written = 0;
    for (at, found) in
        text.match_indices(|c: char| c.is_control() || matches!(c, '"' | '\\' | '\u{2028}' | '\u{2029}'))
    {
        out.write_all(&text.as_bytes()[written..at])?;
        written = at + found.len();
        match found {
            "\"" | "\\" | "\n" | "\r" | "\t" => write!(out, "{}", found.escape_default())?,
            _ => found.chars().try_for_each(|c| write!(out, "\\u{:04x}", u32::from(c)))?,
        }
    }
    out.write_all(&text.as_bytes()[written..])?;
    out.write_all(b"\"")
}
