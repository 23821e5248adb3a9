//! CSV, TSV, JSON and JSON Lines, read from bytes and written to a stream. It knows no interpreter and no file.

mod column;
mod dates;
mod decode;
mod delimited;
mod guard;
mod json;
mod json_rows;
mod json_writer;
mod labels;
mod layout;
mod numerals;
mod options;
mod problems;
mod scanner;
#[cfg(test)]
mod tests;
mod writer;

pub use json_writer::write_json;
pub use options::{DateOrder, DecimalMark, Delimiter, Format, Options};
pub use problems::{Problem, TableError, TableWarning};
pub use writer::TableWriter;

use crate::number::Number;
use crate::symbol::Symbol;
use crate::time::Time;
use compact_str::CompactString;
use problems::{Caution, Report};

pub const MAX_COLUMNS: usize = 16_384;

/// One value in a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    Null,
    Boolean(bool),
    Number(Number),
    Text(CompactString),
    Time(Time),
    List(Vec<Cell>),
    /// The keys of a Record that was read from a file are distinct Labels.
    Record(Vec<(Symbol, Cell)>),
}

impl Cell {
    /// How deep Lists and Records may nest. Reading and writing both refuse more.
    pub const MAX_DEPTH: usize = 200;
}

/// The line a row starts on, and a value for each column. None is a key that a JSON object lacks.
pub type Row = (usize, Vec<Option<Cell>>);

/// A file that has been checked from end to end. It holds the file's text, and never all of its rows.
#[derive(Debug)]
pub struct Table {
    text: String,
    outline: Outline,
    body: Body,
    warnings: Vec<TableWarning>,
}

/// What the first pass learns, whatever the format.
#[derive(Debug, Default)]
struct Outline {
    headers: Vec<String>,
    columns: Vec<Symbol>,
    row_count: usize,
}

#[derive(Debug)]
enum Body {
    Delimited(delimited::Plan),
    Json(json_rows::Plan),
}

impl Table {
    /// Checks every row and decides each column's type. `name` gives the format, and the place in messages.
    pub fn read(name: &str, bytes: Vec<u8>, options: &Options) -> Result<Table, TableError> {
        let mut report = Report::new(name);
        let text = decode::decode(bytes, options.encoding.as_deref(), &mut report)?;
        if text.trim().is_empty() && options.format.or(Format::from_path(name)) != Some(Format::JsonLines) {
            return Err(report.error(1, Problem::Empty));
        }
        let format =
            options.format.or(Format::from_path(name)).unwrap_or_else(|| Format::from_content(&text));
        let (outline, body) = match format {
            Format::Csv | Format::Tsv => delimited::check(&text, format, options, &mut report)?,
            Format::Json | Format::JsonLines => json_rows::check(&text, format, options, &mut report)?,
        };
        Ok(Table { text, outline, body, warnings: report.into_warnings() })
    }

    /// A distinct Label for each column.
    pub fn columns(&self) -> &[Symbol] {
        &self.outline.columns
    }

    /// The position of the column with this Label, or with this header as the file spells it.
    pub fn column_named(&self, name: &str) -> Option<usize> {
        self.outline.position(name)
    }

    /// Reads a column as Text because the stored rows have Text there, unless the format has types of its own.
    pub fn match_stored_text(&mut self, name: &str, column: usize) {
        if let (Body::Delimited(plan), Some(&label)) = (&mut self.body, self.outline.columns.get(column))
            && plan.keep_as_text(column)
        {
            self.warnings.retain(|warning| warning.caution.read_column() != Some(label));
            self.warnings.push(TableWarning {
                file: name.into(),
                line: plan.first_line(),
                caution: Caution::StoredText(label),
            });
        }
    }

    pub fn warnings(&self) -> &[TableWarning] {
        &self.warnings
    }

    pub fn row_count(&self) -> usize {
        self.outline.row_count
    }

    /// Reads the rows one at a time. This cannot fail, since `read` has been over the same text.
    pub fn rows(&self) -> Box<dyn Iterator<Item = Row> + Send + '_> {
        match &self.body {
            Body::Delimited(plan) => Box::new(plan.rows(&self.text)),
            Body::Json(plan) => Box::new(plan.rows(&self.text)),
        }
    }
}

impl Outline {
    fn position(&self, name: &str) -> Option<usize> {
        let by_label = self.columns.iter().position(|label| *label == name);
        by_label.or_else(|| self.headers.iter().position(|header| header.trim() == name.trim()))
    }

    /// For each column, whether `--text` names it.
    fn kept_as_text(&self, options: &Options) -> Result<Vec<bool>, Problem> {
        let mut kept = vec![false; self.columns.len()];
        for name in &options.text {
            let columns =
                || self.columns.iter().take(30).map(|label| label.as_str()).collect::<Vec<_>>().join(", ");
            let unknown = || Problem::UnknownColumn { name: name.clone(), columns: columns() };
            kept[self.position(name).ok_or_else(unknown)?] = true;
        }
        Ok(kept)
    }
}
