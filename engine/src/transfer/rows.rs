//! An answer as rows and columns, read one row at a time.
//!
//! An Instance or Record has a column for each property, a List has `Column_1` and so on, and any other
//! item has `Value`. An answer that is no List is one row.

use crate::catalog::{self, Entry};
use crate::error::Error;
use crate::heap::{Heap, Value};
use crate::symbol::{Symbol, symbol};
use crate::tabular::MAX_COLUMNS;
use crate::values;
use crate::vm::{Machine, Outcome, control, property};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Items {
    answer: Value,
    pub count: usize,
}

impl Items {
    pub fn of(heap: &mut Heap, answer: &Value) -> Outcome<Items> {
        let answer = values::acting_as(heap, answer)?;
        let count = if let Value::List(list) = &answer { heap.length(list)? } else { 1 };
        Ok(Items { answer, count })
    }

    pub fn is_list(&self) -> bool {
        matches!(self.answer, Value::List(_))
    }

    pub fn get(&self, machine: &mut Machine, index: usize) -> Outcome<Value> {
        machine.clock.tick()?;
        let Value::List(list) = &self.answer else { return Ok(self.answer.clone()) };
        Ok(machine.heap.item(list, index)?.unwrap_or(Value::Null))
    }
}

pub fn has_properties(heap: &mut Heap, item: &Value) -> Outcome<bool> {
    Ok(matches!(item, Value::Object(object) if !heap.is_gone(object)?))
}

/// The columns of one item. What a Structure says about behaviour, rather than data, is left out.
fn entries(heap: &mut Heap, item: &Value) -> Outcome<Vec<(Symbol, Entry)>> {
    if let Value::List(list) = item
        && heap.length(list)? <= MAX_COLUMNS
    {
        let column = |index: usize| Symbol::new(&format!("Column_{}", index + 1));
        let items = heap.items(list)?;
        return Ok(items.iter().enumerate().map(|(at, it)| (column(at), Entry::Value(it.clone()))).collect());
    }
    if !has_properties(heap, item)? {
        return Ok(vec![(symbol!("Value"), Entry::Value(item.clone()))]);
    }
    let mut entries = property::all(heap, item)?;
    if item.as_instance().is_some() {
        let is_setting = |name| name == symbol!("Mode") || name == symbol!("Inference_Pattern");
        entries.retain(|(name, entry)| {
            !(is_setting(*name)
                || catalog::is_directive(*name)
                || matches!(entry, Entry::Value(Value::Logic(_))))
        });
    }
    Ok(entries)
}

/// The values of one item by column. A Structure's expressions are worked out; one that stalls is left out.
pub fn fields(machine: &mut Machine, item: &Value) -> Outcome<Vec<(Symbol, Value)>> {
    let entries = entries(&mut machine.heap, item)?;
    let mut fields = Vec::with_capacity(entries.len());
    for (name, entry) in entries {
        let value = match entry {
            Entry::Value(value) => Some(value),
            Entry::Expression(logic) => {
                control::attempt(machine, |machine| property::work_out(machine, &logic, item, name))?
            }
        };
        fields.extend(value.map(|value| (name, value)));
    }
    Ok(fields)
}

/// The columns of many items, in the order first seen.
#[derive(Default)]
pub struct Columns {
    pub names: Vec<Symbol>,
    positions: FxHashMap<Symbol, usize>,
}

impl Columns {
    pub fn of(machine: &mut Machine, items: &Items, limit: usize) -> Outcome<Columns> {
        let (mut columns, mut shapes) = (Columns::default(), FxHashSet::default());
        for index in 0..items.count.min(limit) {
            let item = items.get(machine, index)?;
            let heap = &mut machine.heap;
            let shape = match &item {
                Value::Object(object) if !heap.is_gone(object)? => Some(heap.open(object)?.shape.clone()),
                _ => None,
            };
            if shape.as_ref().is_some_and(|shape| shapes.contains(&shape.serial)) {
                continue;
            }
            for (name, _) in entries(heap, &item)? {
                if *columns.positions.entry(name).or_insert(columns.names.len()) == columns.names.len() {
                    columns.names.push(name);
                }
            }
            // A field that held Logic here may hold data in the next Object of this shape.
            let is_known = |name: &Symbol| columns.positions.contains_key(name);
            let shape = shape.filter(|shape| shape.layout.fields.iter().all(|field| is_known(&field.name)));
            shapes.extend(shape.map(|shape| shape.serial));
            if columns.names.len() > MAX_COLUMNS {
                let message = format!("the rows have more than {MAX_COLUMNS} columns between them");
                return Err(Error::request(message, "choose some with Select").into());
            }
        }
        Ok(columns)
    }

    /// A cell for each column, absent where the item lacks it.
    pub fn row<T>(
        &self,
        machine: &mut Machine,
        item: &Value,
        convert: impl Fn(&mut Machine, &Value) -> Outcome<T>,
    ) -> Outcome<Vec<Option<T>>> {
        let mut row: Vec<Option<T>> = self.names.iter().map(|_| None).collect();
        for (name, value) in fields(machine, item)? {
            if let Some(cell) = self.positions.get(&name).and_then(|position| row.get_mut(*position)) {
                *cell = Some(convert(machine, &value)?);
            }
        }
        Ok(row)
    }
}
