//! Writes a table one row at a time, in any of the four formats.

use super::guard::{GUARD, needs_guard};
use super::json_writer::{write_object, write_value};
use super::{Cell, Format};
use crate::symbol::Symbol;
use std::io::{self, Write};

/// Writes UTF-8 with line feeds, one `write_all` for each row. The table is whole only after `finish`.
pub struct TableWriter<W: Write> {
    format: Format,
    columns: Vec<Symbol>,
    out: W,
    /// What is not yet written: at first the header, then the row being built.
    pending: Vec<u8>,
    has_rows: bool,
}

impl<W: Write> TableWriter<W> {
    pub fn new(format: Format, columns: &[Symbol], out: W) -> TableWriter<W> {
        let mut writer =
            TableWriter { format, columns: columns.to_vec(), out, pending: Vec::new(), has_rows: false };
        if matches!(format, Format::Csv | Format::Tsv) && !columns.is_empty() {
            for (position, label) in columns.iter().enumerate() {
                writer.separate(position);
                push_text(label.as_str(), &mut writer.pending);
            }
            writer.pending.push(b'\n');
        }
        writer
    }

    /// Writes a value for each column. JSON leaves out the key of a None; CSV and TSV leave its cell empty.
    pub fn row(&mut self, cells: &[Option<Cell>]) -> io::Result<()> {
        if cells.len() > self.columns.len() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a row has more values than the table has columns",
            ));
        }
        let start = self.pending.len();
        if let Err(error) = self.push_row(cells) {
            self.pending.truncate(start);
            return Err(error);
        }
        self.has_rows = true;
        let written = self.out.write_all(&self.pending);
        self.pending.clear();
        written
    }

    /// Ends the table, flushes the stream and gives it back.
    pub fn finish(mut self) -> io::Result<W> {
        if self.format == Format::Json {
            self.pending.extend(if self.has_rows { b"\n]\n" } else { b"[]\n" });
        }
        self.out.write_all(&self.pending)?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn push_row(&mut self, cells: &[Option<Cell>]) -> io::Result<()> {
        let fields =
            self.columns.iter().zip(cells).filter_map(|(label, cell)| Some((*label, cell.as_ref()?)));
        match self.format {
            Format::Json => {
                self.pending.extend(if self.has_rows { b",\n" } else { b"[\n" });
                return write_object(fields, 0, &mut self.pending);
            }
            Format::JsonLines => write_object(fields, 0, &mut self.pending)?,
            Format::Csv | Format::Tsv => self.push_cells(cells)?,
        }
        self.pending.push(b'\n');
        Ok(())
    }

    fn push_cells(&mut self, cells: &[Option<Cell>]) -> io::Result<()> {
        let start = self.pending.len();
        for position in 0..self.columns.len() {
            self.separate(position);
            match cells.get(position).and_then(Option::as_ref) {
                None | Some(Cell::Null) => {}
                Some(Cell::Boolean(truth)) => write!(self.pending, "{truth}")?,
                Some(Cell::Number(number)) => write!(self.pending, "{number}")?,
                Some(Cell::Time(time)) => write!(self.pending, "{time}")?,
                Some(Cell::Text(text)) => push_text(text, &mut self.pending),
                Some(nested) => {
                    let mut json = Vec::new();
                    write_value(nested, 0, &mut json)?;
                    push_text(&String::from_utf8_lossy(&json), &mut self.pending);
                }
            }
        }
        // Without this mark, a row of empty cells would be passed over as a blank line.
        if self.pending.len() - start + 1 == self.columns.len() {
            self.pending.splice(start..start, *b"\"\"");
        }
        Ok(())
    }

    fn separate(&mut self, position: usize) {
        if position > 0 {
            self.pending.push(if self.format == Format::Tsv { b'\t' } else { b',' });
        }
    }
}

fn push_text(text: &str, out: &mut Vec<u8>) {
    // Every usual delimiter is quoted, since the reader's spreadsheet may split on another one than ours.
    let quoted = text.bytes().any(|byte| matches!(byte, b',' | b';' | b'\t' | b'|' | b'"' | b'\n' | b'\r'))
        || text.trim() != text;
    out.extend(quoted.then_some(b'"'));
    out.extend(needs_guard(text).then_some(GUARD as u8));
    for piece in text.split_inclusive('"') {
        out.extend(piece.as_bytes());
        out.extend(piece.ends_with('"').then_some(b'"'));
    }
    out.extend(quoted.then_some(b'"'));
}
