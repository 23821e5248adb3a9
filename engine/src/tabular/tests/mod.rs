//! Tests of reading and writing tables, and what they share.

mod json;
mod round_trip;
mod saved_files;
mod typing;

use super::{Cell, Format, Options, Table, TableWriter};

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Table {
    read_with(name, bytes, |_| {})
}

fn read_with(name: &str, bytes: impl AsRef<[u8]>, choose: impl Fn(&mut Options)) -> Table {
    let mut options = Options::default();
    choose(&mut options);
    Table::read(name, bytes.as_ref().into(), &options).unwrap_or_else(|error| panic!("{error}"))
}

fn cells(table: &Table) -> Vec<Vec<Option<Cell>>> {
    let rows: Vec<_> = table.rows().map(|(_, cells)| cells).collect();
    assert_eq!(rows.len(), table.row_count());
    rows
}

/// The table as JSON Lines, which shows each value's type.
fn shown(table: &Table) -> String {
    let mut writer = TableWriter::new(Format::JsonLines, table.columns(), Vec::new());
    cells(table).iter().for_each(|row| writer.row(row).unwrap());
    String::from_utf8(writer.finish().unwrap()).unwrap().trim_end().replace('\n', " ")
}

#[track_caller]
fn assert_mentions(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} should mention {parts:?}");
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, parts: &[&str]) {
    let error = Table::read(name, bytes.as_ref().into(), &Options::default()).unwrap_err();
    assert_mentions(&error.to_string(), parts);
}

#[track_caller]
fn assert_warned(table: &Table, parts: &[&str]) {
    let warnings: Vec<String> = table.warnings().iter().map(ToString::to_string).collect();
    assert_mentions(&warnings.join("\n"), parts);
}
