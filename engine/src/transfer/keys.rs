//! Matches the rows of a file to stored Instances by one column.
//!
//! Keys match as they print. JSON has types of its own, so the `12` that is stored as Text may
//! come as a Number.

use super::cells::{cell_of, value_of};
use super::import::{bad_row, blaming};
use crate::catalog::Structure;
use crate::constraints::normalised;
use crate::error::Error;
use crate::records::{Datum, ObjectRecord};
use crate::tabular::{Cell, Table};
use crate::vm::{Machine, Outcome};
use compact_str::{CompactString, ToCompactString};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use uypo_store::ObjectId;

#[derive(Default)]
pub struct Matches {
    /// For each row, the Instance that it updates. Empty when there is no key.
    instances: Vec<Option<ObjectId>>,
    pub column: Option<usize>,
    /// Every stored key is Text, so new keys must be too.
    pub are_text: bool,
}

impl Matches {
    pub fn instance(&self, row: usize) -> Option<ObjectId> {
        self.instances.get(row).copied().flatten()
    }

    pub fn count(&self) -> usize {
        self.instances.iter().flatten().count()
    }
}

fn spelling(datum: &Datum) -> Option<CompactString> {
    match datum {
        Datum::Text(text) => Some(text.clone()).filter(|text| !text.trim().is_empty()),
        Datum::Number(number) => Some(number.to_compact_string()),
        Datum::Boolean(truth) => Some(truth.to_compact_string()),
        Datum::Time(time) => Some(crate::time::Time::utc(time.micros).to_compact_string()),
        _ => None,
    }
}

pub fn matches(
    machine: &mut Machine,
    file: &str,
    table: &Table,
    key: &str,
    structure: &Rc<Structure>,
) -> Outcome<Matches> {
    let Some((column, label)) = table.column_named(key).and_then(|at| Some((at, *table.columns().get(at)?)))
    else {
        if table.row_count() == 0 && table.columns().is_empty() {
            return Ok(Matches::default());
        }
        let columns: Vec<&str> = table.columns().iter().take(30).map(|label| label.as_str()).collect();
        let message = format!("--key names {key:?}, which is not a column of {file}");
        return Err(Error::request(message, format!("the columns are {}", columns.join(", "))).into());
    };
    let mut rows: FxHashMap<CompactString, (usize, usize)> = FxHashMap::default();
    for (row, (line, mut cells)) in table.rows().enumerate() {
        machine.clock.tick()?;
        let cell = cells.get_mut(column).and_then(Option::take).unwrap_or(Cell::Null);
        let value = value_of(&mut machine.heap, cell);
        let value = normalised(machine, structure, label, value).map_err(|exit| blaming(exit, file, line))?;
        let datum = super::storing::scalar(cell_of(machine, &value)?);
        let Ok(datum) = datum else {
            return Err(bad_row(
                file,
                line,
                format!("the key {label} is a List or a Record; choose another --key"),
            ));
        };
        let Some(spelled) = spelling(&datum) else {
            return Err(bad_row(
                file,
                line,
                format!("the key {label} is empty; fill it in, or remove the row"),
            ));
        };
        if let Some((_, first)) = rows.insert(spelled.clone(), (row, line)) {
            let message = format!(
                "{label} {spelled:?} is also the key of line {first}; remove one, or choose another --key"
            );
            return Err(bad_row(file, line, message));
        }
    }
    let mut instances = vec![None; table.row_count()];
    let (mut has_text, mut has_other, mut object) = (false, false, ObjectRecord::blank());
    for kind in crate::query::kinds_with_rows(machine, structure)? {
        let mut stored = machine.heap.schema().instances(&kind.id).only(&[label]);
        while stored.next_into(&mut object)? {
            machine.clock.tick()?;
            let Some((datum, spelled)) = object.get(label).and_then(|it| Some((it, spelling(it)?))) else {
                continue;
            };
            *if matches!(datum, Datum::Text(_)) { &mut has_text } else { &mut has_other } = true;
            if let Some((row, line)) = rows.get(&spelled)
                && instances.get_mut(*row).is_some_and(|found| found.replace(object.id).is_some())
            {
                let message = format!(
                    "several Instances have {label} {spelled:?}; delete all but one, or choose another --key"
                );
                return Err(bad_row(file, *line, message));
            }
        }
    }
    Ok(Matches { instances, column: Some(column), are_text: has_text && !has_other })
}
