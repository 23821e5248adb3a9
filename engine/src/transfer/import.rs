//! Turns the rows of a file into new and updated Instances, and reports the changes to those who wait or check.

use super::cells::{cell_of, fits, value_of};
use super::keys::{self, Matches};
use super::storing::Storing;
use super::target;
use crate::catalog::{self, Entry, Structure};
use crate::error::Error;
use crate::heap::Change;
use crate::records::{Datum, ObjectRecord, StructureId, Target, Wait};
use crate::report::Event;
use crate::symbol::Symbol;
use crate::syntax::printable;
use crate::tabular::{Cell, Options, Row, Table};
use crate::vm::{Exit, Machine, Outcome};
use compact_str::ToCompactString;
use rustc_hash::FxHashMap;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::rc::Rc;
use uypo_store::ObjectId;

/// The file's text is held in memory, so an endless one must be refused.
const MAX_FILE_BYTES: u64 = 2 << 30;
const ROWS_BETWEEN_REPORTS: usize = 4_096;

/// What to import a file as, and how to read it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The Structure that each row becomes an Instance of. It is declared if it is missing.
    pub structure: String,
    /// A column, by header or Label. A row updates the Instance that has the same value there.
    pub key: Option<String>,
    pub file: Options,
}

impl ImportOptions {
    pub fn new(structure: impl Into<String>) -> ImportOptions {
        ImportOptions { structure: structure.into(), key: None, file: Options::default() }
    }
}

/// What an import did. It prints as one line of counts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Imported {
    pub structure: String,
    pub created: usize,
    pub updated: usize,
    /// Rows whose key matched an Instance that had their values already.
    pub unchanged: usize,
    /// Choices made in reading the file, each with its `file:line`, and safe for a terminal.
    pub warnings: Vec<String>,
    /// The Structure's declaration, and the parked statements that woke.
    pub events: Vec<Event>,
}

impl fmt::Display for Imported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Imported { structure, created, updated, unchanged, .. } = self;
        let total = created + updated + unchanged;
        write!(f, "Imported {total} {} as {structure}", if total == 1 { "row" } else { "rows" })?;
        if total > *created {
            write!(f, ": {created} new, {updated} updated, {unchanged} unchanged")?;
        }
        Ok(())
    }
}

pub(super) fn bad_row(file: &str, line: usize, message: String) -> Exit {
    Error::BadRow { path: file.to_owned(), line, message }.into()
}

fn read(path: &Path, name: &str, options: &Options) -> Outcome<Table> {
    let failed = |error| Error::of_file(path, &error);
    let file = std::fs::File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if size <= MAX_FILE_BYTES {
        bytes.reserve_exact(size as usize);
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if size.max(bytes.len() as u64) > MAX_FILE_BYTES {
        let message = format!("it is over {} GiB, the limit for one import; split it", MAX_FILE_BYTES >> 30);
        return Err(Error::File { path: name.to_owned(), message }.into());
    }
    Table::read(name, bytes, options).map_err(|error| bad_row(name, error.line, error.problem.to_string()))
}

pub fn import(
    machine: &mut Machine,
    path: &Path,
    options: &ImportOptions,
    progress: &mut dyn FnMut(u64, u64),
) -> Outcome<Imported> {
    let label = crate::api::label(&options.structure)?;
    let file = path.display().to_string();
    let table = read(path, &file, &options.file)?;
    machine.clock.check()?;
    let structure = target::structure(machine, label, table.columns())?;
    let matches = match &options.key {
        Some(key) => keys::matches(machine, &file, &table, key, &structure)?,
        None => Matches::default(),
    };
    let created = table.row_count() - matches.count();
    check_capacity(machine, created)?;
    let mut importing = Importing {
        file: &file,
        table: &table,
        matches,
        progress,
        done: 0,
        directives: FxHashMap::default(),
    };
    let updated = importing.write(machine, &structure)?;
    (importing.progress)(table.row_count() as u64, table.row_count() as u64);
    machine.clock.check()?;
    Ok(Imported {
        structure: label.to_string(),
        created,
        updated,
        unchanged: table.row_count() - created - updated,
        warnings: table.warnings().iter().map(|warning| printable(&warning.to_string())).collect(),
        events: Vec::new(),
    })
}

fn check_capacity(machine: &mut Machine, created: usize) -> Outcome<()> {
    let Some(capacity) = machine.settings.capacity else { return Ok(()) };
    let room = capacity.saturating_sub(machine.heap.population()?);
    if created as u64 > room {
        let message =
            format!("the Workspace has room for {room} more Instances, and the file has {created} new rows");
        return Err(Error::request(message, "delete some, or raise Workspace.Capacity").into());
    }
    Ok(())
}

struct Importing<'i> {
    file: &'i str,
    table: &'i Table,
    matches: Matches,
    progress: &'i mut dyn FnMut(u64, u64),
    done: usize,
    /// For each prototype written so far, whether it has directives.
    directives: FxHashMap<StructureId, bool>,
}

impl Importing<'_> {
    /// Says how many Instances were updated.
    fn write(&mut self, machine: &mut Machine, structure: &Rc<Structure>) -> Outcome<usize> {
        // Only `New` can give each Instance its own copy of a List, its own part or its own time.
        let needs_new = !catalog::family(&mut machine.heap, structure)?.per_instance.is_empty();
        let (mut storing, mut updated) = (Storing::new(&mut machine.heap, &structure.id)?, 0);
        for (position, row) in self.table.rows().enumerate() {
            match self.matches.instance(position) {
                Some(id) => updated += usize::from(self.update(machine, &mut storing, id, row)?),
                None if needs_new => machine.clock.tick()?,
                None => {
                    let cells = self.take(machine, row)?;
                    let id = storing.create(&mut machine.heap, self.table.columns(), cells)?;
                    self.report(machine, &structure.id, id)?;
                }
            }
        }
        storing.finish(&mut machine.heap)?;
        for (position, row) in self.table.rows().enumerate().take(if needs_new { usize::MAX } else { 0 }) {
            if self.matches.instance(position).is_none() {
                let cells = self.table.columns().iter().zip(self.take(machine, row)?);
                let given =
                    cells.filter_map(|(name, cell)| Some((*name, value_of(&mut machine.heap, cell?))));
                let given = given.collect();
                crate::builtins::instantiate(machine, structure, given, false)?;
            }
        }
        Ok(updated)
    }

    /// Counts a row as done, and gives its cells ready to store.
    fn take(&mut self, machine: &mut Machine, (line, mut cells): Row) -> Outcome<Vec<Option<Cell>>> {
        if self.done.is_multiple_of(ROWS_BETWEEN_REPORTS) {
            (self.progress)(self.done as u64, self.table.row_count() as u64);
        }
        self.done += 1;
        machine.clock.tick()?;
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
        Ok(cells)
    }

    /// Says whether the row changed anything.
    fn update(
        &mut self,
        machine: &mut Machine,
        storing: &mut Storing,
        id: ObjectId,
        row: Row,
    ) -> Outcome<bool> {
        let (line, cells) = (row.0, self.take(machine, row)?);
        let Some(object) = storing.records.object(id)? else { return Ok(false) };
        let Some(prototype) = object.layout.prototype.clone() else { return Ok(false) };
        let mut changes = Vec::new();
        for (column, (name, cell)) in self.table.columns().iter().zip(cells).enumerate() {
            let Some(cell) = cell.filter(|_| Some(column) != self.matches.column) else { continue };
            if has_value(machine, &object, &prototype, *name, &cell)? {
                continue;
            }
            let is_owned = |(field, datum): (crate::records::Field, &Datum)| {
                field.name == *name && field.child.is_some() && matches!(datum, Datum::Instance(_))
            };
            let refusal = if object.frozen {
                format!("this row would change {name} of a frozen Instance; remove the row")
            } else if object.fields().any(is_owned) {
                format!(
                    "this row would replace {name}, a child Instance; delete that first, or remove the column"
                )
            } else {
                machine.heap.note_change(Change::Set(Target::Property(id, *name)));
                changes.push((*name, cell));
                continue;
            };
            return Err(bad_row(self.file, line, refusal));
        }
        if changes.is_empty() {
            return Ok(false);
        }
        storing.update(&mut machine.heap, object, changes)?;
        self.report(machine, &prototype, id).map(|()| true)
    }

    /// Waiting statements need only the prototype. Constraints need every Instance, which costs memory.
    fn report(&mut self, machine: &mut Machine, prototype: &StructureId, id: ObjectId) -> Outcome<()> {
        let heap = &mut machine.heap;
        let has_directives = match self.directives.get(prototype) {
            Some(known) => *known,
            None => {
                heap.note_change(Change::Other(Wait::Instances(prototype.clone())));
                let structure = heap.structure(prototype);
                let found = target::has_directives(heap, &structure)?;
                *self.directives.entry(prototype.clone()).or_insert(found)
            }
        };
        if has_directives {
            heap.note_change(Change::Instance(prototype.clone(), id));
        }
        Ok(())
    }
}

/// Whether an export of the Instance would give this cell. So a Reference survives an export and an import.
fn has_value(
    machine: &mut Machine,
    object: &ObjectRecord,
    prototype: &StructureId,
    name: Symbol,
    cell: &Cell,
) -> Outcome<bool> {
    let heap = &mut machine.heap;
    let value = match object.get(name) {
        Some(datum) => heap.value(datum.clone()),
        None => {
            let structure = heap.structure(prototype);
            match catalog::family(heap, &structure)?.property(name) {
                Some(Entry::Value(value)) => value.clone(),
                _ => return Ok(false),
            }
        }
    };
    Ok(cell_of(machine, &value)? == *cell)
}
