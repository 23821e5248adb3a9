//! Writes an answer to a stream, holding one row's cells at a time.

use super::cells::cell_of;
use super::rows::{self, Columns, Items};
use crate::error::Error;
use crate::heap::Value;
use crate::tabular::{Cell, Format, TableWriter, write_json};
use crate::vm::{Machine, Outcome};
use std::io::Write;

/// Writes a row for each item, and says how many.
pub fn rows(machine: &mut Machine, answer: &Value, format: Format, out: &mut dyn Write) -> Outcome<usize> {
    let items = Items::of(&mut machine.heap, answer)?;
    let columns = Columns::of(machine, &items, usize::MAX)?;
    let mut writer = TableWriter::new(format, &columns.names, out);
    for index in 0..items.count {
        let item = items.get(machine, index)?;
        writer.row(&columns.row(machine, &item, cell_of)?).map_err(Error::of_output)?;
    }
    writer.finish().map_err(Error::of_output)?;
    Ok(items.count)
}

/// JSON in the answer's own shape, an item on each line. CSV and TSV are always rows.
pub fn answer(machine: &mut Machine, answer: &Value, format: Format, out: &mut dyn Write) -> Outcome<()> {
    if matches!(format, Format::Csv | Format::Tsv) {
        return rows(machine, answer, format, out).map(drop);
    }
    let items = Items::of(&mut machine.heap, answer)?;
    let is_array = format == Format::Json && items.is_list();
    let mut line = Vec::from(if !is_array {
        ""
    } else if items.count == 0 {
        "["
    } else {
        "[\n"
    });
    for index in 0..items.count {
        let item = items.get(machine, index)?;
        let cell = if rows::has_properties(&mut machine.heap, &item)? {
            let fields = rows::fields(machine, &item)?.into_iter();
            Cell::Record(
                fields.map(|(name, value)| Ok((name, cell_of(machine, &value)?))).collect::<Outcome<_>>()?,
            )
        } else {
            cell_of(machine, &item)?
        };
        write_json(&cell, &mut line).map_err(Error::of_output)?;
        line.extend(if is_array && index + 1 < items.count { ",\n" } else { "\n" }.bytes());
        out.write_all(&line).map_err(Error::of_output)?;
        line.clear();
    }
    line.extend(if is_array { "]\n" } else { "" }.bytes());
    Ok(out.write_all(&line).and_then(|()| out.flush()).map_err(Error::of_output)?)
}
