//! Applies each row of a file, and reports the changes to those who wait and those who check.
//!
//! Most rows go straight into the records. A row for which code must run, to normalise a value or to make
//! a default, goes through the working set in a second pass, exactly as `New` or an assignment would.

use super::cells::{cell_of, fits, value_of};
use super::import::bad_row;
use super::keys::Matches;
use super::storing::Storing;
use crate::catalog::{self, Entry, Structure};
use crate::compile::How;
use crate::heap::{Change, Heap, Value};
use crate::records::{Datum, ObjectRecord, StructureId, Target, Wait};
use crate::symbol::{Symbol, symbol};
use crate::tabular::{Cell, Row, Table};
use crate::vm::{Machine, Outcome, ownership, property};
use crate::{builtins, constraints};
use compact_str::ToCompactString;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use uypo_store::ObjectId;

const ROWS_BETWEEN_REPORTS: usize = 4_096;

pub struct Applying<'a> {
    file: &'a str,
    table: &'a Table,
    matches: Matches,
    /// The line of each Instance that a constraint may object to.
    lines: &'a mut Vec<(ObjectId, usize)>,
    prototypes: FxHashMap<StructureId, Demands>,
}

/// What a prototype asks of whatever writes its Instances.
#[derive(Clone, Copy)]
struct Demands {
    has_directives: bool,
    normalises: bool,
    /// Each new Instance gets its own copy of a List, its own part or its own time.
    makes_defaults: bool,
}

/// Whether a row updated a stored Instance. Absent if it must wait for the second pass.
type Applied = Option<bool>;

impl<'a> Applying<'a> {
    pub fn new(
        file: &'a str,
        table: &'a Table,
        matches: Matches,
        lines: &'a mut Vec<(ObjectId, usize)>,
    ) -> Self {
        Applying { file, table, matches, lines, prototypes: FxHashMap::default() }
    }

    /// Says how many Instances were updated.
    pub fn run(
        mut self,
        machine: &mut Machine,
        structure: &Rc<Structure>,
        progress: &mut dyn FnMut(u64, u64),
    ) -> Outcome<usize> {
        let (total, mut done, mut updated) = (self.table.row_count(), 0_usize, 0);
        let mut count = |is_updated: bool| {
            (done, updated) = (done + 1, updated + usize::from(is_updated));
            if done.is_multiple_of(ROWS_BETWEEN_REPORTS) || done == total {
                progress(done as u64, total as u64);
            }
        };
        let mut storing = Storing::new(&mut machine.heap, &structure.id)?;
        let mut put_off = Vec::new();
        for (position, row) in self.table.rows().enumerate() {
            machine.clock.tick()?;
            let row = self.checked(row)?;
            let applied = match self.matches.instance(position) {
                Some(id) => self.update(machine, &mut storing, id, row)?,
                None => self.create(&mut machine.heap, &mut storing, structure, row)?,
            };
            applied.map_or_else(|| put_off.push(position), &mut count);
        }
        storing.finish(&mut machine.heap)?;
        let rows = self.table.rows().enumerate().filter(|(at, _)| put_off.binary_search(at).is_ok());
        for (position, row) in rows.take(put_off.len()) {
            machine.clock.tick()?;
            let (line, cells) = self.checked(row)?;
            let result = self.through_working_set(machine, structure, position, (line, cells));
            count(result.map_err(|exit| super::import::blaming(exit, self.file, line))?);
        }
        Ok(updated)
    }

    fn checked(&self, (line, mut cells): Row) -> Outcome<Row> {
        if !cells.iter().flatten().all(fits) {
            return Err(bad_row(
                self.file,
                line,
                "a Text or List here is over the size limit; split it".into(),
            ));
        }
        if self.matches.are_text
            && let Some(Some(key)) = self.matches.column.and_then(|column| cells.get_mut(column))
            && let Cell::Number(number) = key
        {
            *key = Cell::Text(number.to_compact_string());
        }
        Ok((line, cells))
    }

    fn demands(&mut self, heap: &mut Heap, prototype: &StructureId) -> Outcome<Demands> {
        if let Some(known) = self.prototypes.get(prototype) {
            return Ok(*known);
        }
        heap.note_change(Change::Other(Wait::Instances(prototype.clone())));
        let structure = heap.structure(prototype);
        let family = catalog::family(heap, &structure)?;
        let demands = Demands {
            has_directives: family.properties.iter().any(|(key, _)| catalog::is_directive(*key)),
            normalises: family.property(symbol!("On_Write")).is_some(),
            makes_defaults: !family.per_instance.is_empty(),
        };
        self.prototypes.insert(prototype.clone(), demands);
        Ok(demands)
    }

    /// Constraints need to hear of every Instance, which costs memory, so only they do.
    fn report(
        &mut self,
        heap: &mut Heap,
        demands: Demands,
        prototype: &StructureId,
        id: ObjectId,
        line: usize,
    ) {
        if demands.has_directives {
            heap.note_change(Change::Instance(prototype.clone(), id));
            self.lines.push((id, line));
        }
    }

    fn create(
        &mut self,
        heap: &mut Heap,
        storing: &mut Storing,
        structure: &Structure,
        (line, cells): Row,
    ) -> Outcome<Applied> {
        let demands = self.demands(heap, &structure.id)?;
        if demands.normalises || demands.makes_defaults {
            return Ok(None);
        }
        let id = storing.create(heap, self.table.columns(), cells)?;
        self.report(heap, demands, &structure.id, id, line);
        Ok(Some(false))
    }

    /// The cells that an update may set: all but the key.
    fn settable(&self, cells: Vec<Option<Cell>>) -> impl Iterator<Item = (Symbol, Cell)> + use<'a> {
        let (key, columns) = (self.matches.column, self.table.columns().iter().zip(cells).enumerate());
        columns.filter(move |(at, _)| Some(*at) != key).filter_map(|(_, (name, cell))| Some((*name, cell?)))
    }

    fn update(
        &mut self,
        machine: &mut Machine,
        storing: &mut Storing,
        id: ObjectId,
        row: Row,
    ) -> Outcome<Applied> {
        let (line, cells) = row;
        let Some(object) = storing.records.object(id)? else { return Ok(None) };
        let Some(prototype) = object.layout.prototype.clone() else { return Ok(None) };
        let demands = self.demands(&mut machine.heap, &prototype)?;
        let owns_instances =
            object.fields().any(|(field, it)| field.child.is_some() && matches!(it, Datum::Instance(_)));
        if demands.normalises || object.frozen || owns_instances {
            return Ok(None);
        }
        let mut changes = Vec::new();
        for (name, cell) in self.settable(cells) {
            if exported(machine, &object, &prototype, name)?.as_ref() != Some(&cell) {
                changes.push((name, cell));
            }
        }
        if changes.is_empty() {
            return Ok(Some(false));
        }
        // This comes first: after a `Set`, it would be taken to mean that one property alone.
        self.report(&mut machine.heap, demands, &prototype, id, line);
        changes
            .iter()
            .for_each(|(name, _)| machine.heap.note_change(Change::Set(Target::Property(id, *name))));
        storing.update(&mut machine.heap, object, changes).map(|()| Some(true))
    }

    fn through_working_set(
        &mut self,
        machine: &mut Machine,
        structure: &Rc<Structure>,
        position: usize,
        (line, cells): Row,
    ) -> Outcome<bool> {
        let Some(id) = self.matches.instance(position) else {
            let cells = self.table.columns().iter().zip(cells);
            let given =
                cells.filter_map(|(name, cell)| Some((*name, value_of(&mut machine.heap, cell?)))).collect();
            let instance = builtins::instantiate(machine, structure, given, false)?;
            self.lines.extend(instance.as_instance().and_then(|made| made.id()).map(|id| (id, line)));
            return Ok(false);
        };
        self.lines.push((id, line));
        let object = machine.heap.instance(id);
        let (owner, mut is_updated) = (Value::Object(object.clone()), false);
        for (name, cell) in self.settable(cells) {
            let stored = match property::find(&mut machine.heap, &owner, name, &Default::default())? {
                Some(Entry::Value(value)) => Some(cell_of(machine, &value)?),
                _ => None,
            };
            if stored.as_ref() == Some(&cell) {
                continue;
            }
            let value = value_of(&mut machine.heap, cell);
            let value = constraints::normalised_for(machine, &object, name, value)?;
            if stored != Some(cell_of(machine, &value)?) {
                ownership::bind_property(machine, &object, name, value, How::Set)?;
                is_updated = true;
            }
        }
        machine.heap.fold_if_large().map(|()| is_updated)
    }
}

/// The cell that an export would give. A row with the same cell changes nothing, so a Reference, which is
/// exported as Text, survives the way out and back.
fn exported(
    machine: &mut Machine,
    object: &ObjectRecord,
    prototype: &StructureId,
    name: Symbol,
) -> Outcome<Option<Cell>> {
    let heap = &mut machine.heap;
    let value = match object.get(name) {
        Some(datum) => heap.value(datum.clone()),
        None => {
            let structure = heap.structure(prototype);
            match catalog::family(heap, &structure)?.property(name) {
                Some(Entry::Value(value)) => value.clone(),
                _ => return Ok(None),
            }
        }
    };
    cell_of(machine, &value).map(Some)
}
