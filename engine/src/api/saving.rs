//! Saving the current branch as Uypocode text.

use super::Interpreter;
use crate::dump::{self, Failure};
use crate::error::Error;
use std::fmt;
use std::io::Write;
use std::path::Path;

/// What a save wrote.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaveSummary {
    pub structures: u64,
    pub instances: u64,
    /// Apart from the Labels of Instances.
    pub globals: u64,
    /// Parked statements and watchers.
    pub waiting: u64,
    pub bytes: u64,
    /// What was left out, and whether the text is too large to load. They are safe to print.
    pub warnings: Vec<String>,
}

impl fmt::Display for SaveSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        write!(f, "{}, ", counted(self.structures, "Structure"))?;
        write!(f, "{}, {}", counted(self.instances, "Instance"), counted(self.globals, "Global"))?;
        if self.waiting > 0 { write!(f, ", {}", counted(self.waiting, "waiting statement")) } else { Ok(()) }
    }
}

impl Interpreter {
    /// Writes the current branch as a `.upc` file, from which [`Interpreter::load`] makes the same dictionary.
    /// The file is replaced whole or not at all, and keeps its permissions. Any database is refused, and so is a
    /// name that promises another format, such as `.csv`.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<SaveSummary, Error> {
        let (path, database) = (path.as_ref(), self.path().map(Path::to_owned));
        self.reading(|machine| {
            let saved = dump::replace_file(path, database.as_deref(), |out| dump::save(machine, out));
            saved.map_err(|failure| match failure {
                Failure::Writing(error) => Error::of_file(path, &error).into(),
                Failure::Other(exit) => exit,
            })
        })
    }

    /// As [`Interpreter::save`], to any stream.
    pub fn save_to(&mut self, out: &mut dyn Write) -> Result<SaveSummary, Error> {
        self.reading(|machine| {
            dump::save(machine, out).map_err(|failure| match failure {
                Failure::Writing(error) => Error::of_output(error).into(),
                Failure::Other(exit) => exit,
            })
        })
    }
}
