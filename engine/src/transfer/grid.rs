//! The start of an answer as rows of text, for a person to read.

use super::rows::{self, Columns, Items};
use crate::heap::Value;
use crate::report::InstanceSummary;
use crate::values;
use crate::vm::{Machine, Outcome};

/// Some or all of the items of an answer. The text is as stored, control characters included.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grid {
    /// If any item is an Instance, the first is `Instance`, for its Label or Address.
    pub columns: Vec<String>,
    pub rows: Vec<GridRow>,
    /// How many items the answer has, counting those left out.
    pub total: usize,
    /// Whether any of the rows is an Instance or a Record.
    pub has_objects: bool,
    /// The first items as they print in a List; empty if `has_objects`, or if the answer is no List.
    pub items: Vec<String>,
}

/// A cell for each column, absent where the item has no such property.
pub type GridRow = Vec<Option<GridCell>>;

/// One value in a [`Grid`], as text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GridCell {
    /// As `Emit` writes it.
    pub text: String,
    pub is_number: bool,
    pub is_null: bool,
}

fn cell_of(machine: &mut Machine, value: &Value) -> Outcome<GridCell> {
    let heap = &mut machine.heap;
    let text = match value {
        Value::Object(object) if heap.is_gone(object)? => values::quoted(heap, value)?,
        _ => values::text(heap, value)?,
    };
    Ok(GridCell {
        text,
        is_number: matches!(value, Value::Whole(_) | Value::Number(_)),
        is_null: value.is_null(),
    })
}

pub fn grid(machine: &mut Machine, answer: &Value, limit: usize) -> Outcome<Grid> {
    let items = Items::of(&mut machine.heap, answer)?;
    let columns = Columns::of(machine, &items, limit)?;
    let mut grid = Grid { total: items.count, ..Grid::default() };
    let mut names = Vec::new();
    for index in 0..items.count.min(limit) {
        let item = items.get(machine, index)?;
        grid.rows.push(columns.row(machine, &item, cell_of)?);
        let heap = &mut machine.heap;
        grid.has_objects |= rows::has_properties(heap, &item)?;
        if items.is_list() && !grid.has_objects {
            grid.items.push(values::quoted(heap, &item)?);
        }
        let summary = item.as_instance().map(|instance| InstanceSummary::of(heap, instance)).transpose()?;
        names.push(summary.flatten().map(|it| it.label.unwrap_or_else(|| format!("@{}", it.address))));
    }
    if grid.has_objects {
        grid.items.clear();
    }
    if names.iter().any(Option::is_some) {
        grid.columns.push("Instance".to_owned());
        for (row, name) in grid.rows.iter_mut().zip(names) {
            row.insert(0, name.map(|text| GridCell { text, is_number: false, is_null: false }));
        }
    }
    grid.columns.extend(columns.names.iter().map(|name| name.to_string()));
    Ok(grid)
}
