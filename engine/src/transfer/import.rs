//! One import: reads the file, finds its Structure and keys, and runs the whole as one statement.

use super::applying::Applying;
use super::keys::{self, Matches};
use super::{stored, target};
use crate::error::Error;
use crate::report::Event;
use crate::syntax::printable;
use crate::tabular::{Options, Table};
use crate::vm::{Exit, Machine, Outcome, program};
use std::fmt;
use std::io::Read;
use std::path::Path;

/// The file's text is held in memory, so an endless one must be refused.
const MAX_FILE_BYTES: u64 = 2 << 30;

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
    /// The defaults, for rows of the Structure with this Label.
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

/// Makes a stall the fault of one row.
pub(super) fn blaming(exit: Exit, file: &str, line: usize) -> Exit {
    let Some(stall) = exit.stall() else { return exit };
    let help = stall.suggestion.as_ref().map(|help| format!(". {help}")).unwrap_or_default();
    bad_row(file, line, format!("{}{help}", stall.reason))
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
    let mut table = read(path, &file, &options.file)?;
    machine.clock.check()?;
    let mut lines = Vec::new();
    let result = program::completed(machine, |machine| {
        let structure = target::structure(machine, label, table.columns())?;
        let (stored, text_columns) = stored::text_columns(machine, &structure, table.columns())?;
        let key = options.key.as_ref().and_then(|key| table.column_named(key));
        key.filter(|key| text_columns.contains(key))
            .into_iter()
            .for_each(|key| table.match_stored_text(&file, key));
        let matches = match &options.key {
            Some(key) => keys::matches(machine, &file, &table, key, &structure)?,
            None => Matches::default(),
        };
        // A file that updates every stored row decides the types afresh.
        if (matches.count() as u64) < stored {
            text_columns.into_iter().for_each(|column| table.match_stored_text(&file, column));
        }
        let created = table.row_count() - matches.count();
        check_capacity(machine, created)?;
        let updated = Applying::new(&file, &table, matches, &mut lines).run(machine, &structure, progress)?;
        machine.clock.check().map(|()| (created, updated))
    });
    let (created, updated) = result.map_err(|exit| {
        let culprit = exit.stall().and_then(|stall| stall.owner.as_instance()?.id());
        match lines.iter().find(|(id, _)| Some(*id) == culprit) {
            Some((_, line)) => blaming(exit, &file, *line),
            None => exit,
        }
    })?;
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
