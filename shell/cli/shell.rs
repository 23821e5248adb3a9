//! `uypo shell`.

use super::options::{Access, DatabaseOptions, RunOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::input::{Lines, run_batch};
use crate::render::{self, Format};
use crate::terminal;
use std::io::IsTerminal;
use std::path::PathBuf;
use uypo_engine::{Error, StoreError, Stream};

const EXAMPLES: &str = "\
Examples:
  uypo shell garden.db
  uypo shell garden.db -c 'Fern.Height = 12' -c :stalls
  uypo shell garden.db --quiet < chores.upc";

/// Work on a database a statement at a time, at a terminal or from a pipe
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Shell {
    /// The database file, made if there is none; without it, nothing is kept
    db: Option<PathBuf>,
    /// Run these statements and :commands instead of standard input; may be repeated
    #[arg(short = 'c', long = "command", value_name = "TEXT", allow_hyphen_values = true)]
    commands: Vec<String>,
    /// Print only what is emitted, and errors
    #[arg(short, long)]
    quiet: bool,
    /// How results print
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    database: DatabaseOptions,
    #[command(flatten)]
    running: RunOptions,
}

impl Shell {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let open = |access| self.database.open(self.db.as_deref(), access, console);
        let mut session = match open(Access::Create) {
            Err(Failure::Engine(Error::Storage(StoreError::ReadOnly { .. }))) => open(Access::Read)?,
            opened => opened?,
        };
        self.running.apply(&mut session);
        (session.is_quiet, session.format) = (self.quiet, self.format);
        if self.commands.is_empty() && std::io::stdin().is_terminal() && console.is_terminal(Stream::Out) {
            return terminal::run(session);
        }
        let (source, lines) = if self.commands.is_empty() {
            ("<stdin>", session.input.clone())
        } else {
            ("<command>", Lines::of_text(&self.commands.join("\n")))
        };
        let status = run_batch(&mut session, source, &lines)?;
        if self.quiet && status == Status::Unresolved {
            render::show_closing_report(&mut session)?;
        }
        Ok(status)
    }
}
