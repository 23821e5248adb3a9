//! `uypo query`.

use super::options::{LimitOptions, VersionOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render::{self, Format};
use crate::watchdog::bounded;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  uypo query garden.db 'Fern.Height'
  uypo query garden.db 'Plant.All.Cycle.Height' --format plain";

/// Print the value of an expression, changing nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Query {
    /// The database file
    db: PathBuf,
    /// The expression; if it stalls, the exit code is 1
    #[arg(allow_hyphen_values = true)]
    expression: String,
    /// How the result prints
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    version: VersionOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Query {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.version.open(&self.db, console)?;
        self.limits.apply(&mut session);
        session.format = self.format.or(Some(Format::default_for(console)));
        let (answer, warnings) = bounded(&mut session.interpreter, self.limits.timeout, |it| {
            it.query_with_warnings(&self.expression)
        })?;
        warnings.iter().try_for_each(|warning| console.note(warning))?;
        render::show_answer(&mut session, &answer)?;
        Ok(Status::Done)
    }
}
