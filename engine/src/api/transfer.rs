//! Data in and out, as CSV, TSV, JSON and JSON Lines.

use super::{Answer, Interpreter};
use crate::error::Error;
use crate::syntax::Source;
use crate::tabular::Format;
use crate::transfer::import::{self, ImportOptions, Imported};
use crate::transfer::{destination, export};
use crate::vm::program;
use std::io::Write;
use std::path::Path;

impl Interpreter {
    /// Makes an Instance of each row of a file, as one transaction. Once the file has been checked,
    /// `progress` is told from time to time how many rows are done, and how many there are.
    pub fn import(
        &mut self,
        path: impl AsRef<Path>,
        options: &ImportOptions,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Imported, Error> {
        let path = path.as_ref();
        let message = format!("import {} as {}", path.display(), options.structure);
        let (imported, events) =
            self.transaction(&message, |machine| import::import(machine, path, options, &mut progress))?;
        Ok(Imported { events, ..imported })
    }

    /// Writes the rows of a read-only query to a file, which is replaced whole or not at all, and says how
    /// many there were. With no `format`, the extension gives it.
    pub fn export(
        &mut self,
        expression: &str,
        path: impl AsRef<Path>,
        format: Option<Format>,
    ) -> Result<usize, Error> {
        let path = path.as_ref();
        let format = destination::format_for(path, format)?;
        destination::check(path, self.path())?;
        let source = Source::new(super::INPUT, expression);
        let answer = self.reading(|machine| program::evaluate(machine, &source, &[]))?;
        destination::replace(path, |out| {
            self.inspecting(|machine| export::rows(machine, &answer, format, out))
        })
    }

    /// Writes an answer as [`Interpreter::export`] would: a row for each item.
    pub fn write_rows(
        &mut self,
        answer: &Answer,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<usize, Error> {
        self.inspecting(|machine| export::rows(machine, &answer.0, format, out))
    }

    /// As [`Interpreter::write_rows`], but JSON keeps the answer's own shape: `3` is `3`, and no row.
    pub fn write_answer(
        &mut self,
        answer: &Answer,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        self.inspecting(|machine| export::answer(machine, &answer.0, format, out))
    }
}
