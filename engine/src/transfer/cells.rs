//! Between values and the cells of a file.

use crate::error::Error;
use crate::heap::{Heap, MAX_LIST_LENGTH, Rare, Value};
use crate::tabular::Cell;
use crate::values;
use crate::vm::{Machine, Outcome};

/// What no file has a type for, such as a Reference or a Duration, becomes the Text that it prints as.
pub fn cell_of(machine: &mut Machine, value: &Value) -> Outcome<Cell> {
    Copier { machine, parts: 0 }.cell(value, 0)
}

struct Copier<'c> {
    machine: &'c mut Machine,
    /// Sharing can make a small value into a huge tree.
    parts: usize,
}

impl Copier<'_> {
    fn cell(&mut self, value: &Value, depth: usize) -> Outcome<Cell> {
        let heap = &mut self.machine.heap;
        Ok(match value {
            Value::Unset | Value::Null | Value::Captured(_) => Cell::Null,
            truth @ (Value::False | Value::True) => Cell::Boolean(truth.is_true()),
            Value::Whole(whole) => Cell::Number((*whole).into()),
            Value::Number(number) => Cell::Number(number.as_ref().clone()),
            Value::Text(text) => Cell::Text(text.as_ref().clone()),
            Value::Rare(rare) if let Rare::Time(time) = **rare => Cell::Time(time),
            Value::Object(object) if heap.is_gone(object)? => Cell::Null,
            Value::List(list) => {
                let items = heap.items(list)?.to_vec();
                Cell::List(items.iter().map(|item| self.inner(item, depth)).collect::<Outcome<_>>()?)
            }
            Value::Object(record) if record.is_record => {
                let fields = heap.fields(record)?.into_iter();
                let fields = fields.map(|(field, value)| Ok((field.name, self.inner(&value, depth)?)));
                Cell::Record(fields.collect::<Outcome<_>>()?)
            }
            _ => match values::acting_as(heap, value)? {
                meant @ (Value::Object(_) | Value::Structure(_) | Value::Concept(_) | Value::Logic(_))
                | meant @ Value::Rare(_) => Cell::Text(values::text(heap, &meant)?.into()),
                held => self.inner(&held, depth)?,
            },
        })
    }

    fn inner(&mut self, value: &Value, depth: usize) -> Outcome<Cell> {
        self.machine.clock.tick()?;
        self.parts += 1;
        if depth >= Cell::MAX_DEPTH || self.parts > MAX_LIST_LENGTH {
            let message = format!(
                "a value holds itself, nests more than {} deep, or has over {MAX_LIST_LENGTH} parts",
                Cell::MAX_DEPTH
            );
            return Err(Error::request(message, "leave it out with Select").into());
        }
        crate::deep::descend(|| self.cell(value, depth + 1))
    }
}

pub fn value_of(heap: &mut Heap, cell: Cell) -> Value {
    match cell {
        Cell::Null => Value::Null,
        Cell::Boolean(truth) => Value::truth(truth),
        Cell::Number(number) => number.into(),
        Cell::Text(text) => Value::text(text),
        Cell::Time(time) => Rare::Time(time).into(),
        Cell::List(items) => {
            let items = items.into_iter().map(|item| value_of(heap, item)).collect();
            heap.new_list(items)
        }
        Cell::Record(fields) => {
            let fields: Vec<_> =
                fields.into_iter().map(|(name, cell)| (name, value_of(heap, cell))).collect();
            heap.new_record(fields)
        }
    }
}

/// Whether every Text and List in a cell is within the language's limits.
pub fn fits(cell: &Cell) -> bool {
    match cell {
        Cell::Text(text) => text.len() <= values::MAX_TEXT_BYTES,
        Cell::List(items) => items.len() <= MAX_LIST_LENGTH && items.iter().all(fits),
        Cell::Record(fields) => fields.iter().all(|(_, cell)| fits(cell)),
        _ => true,
    }
}
