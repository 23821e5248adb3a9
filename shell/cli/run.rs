//! `uypo run`.

use super::options::{DatabaseOptions, RunOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use crate::session::Session;
use crate::watchdog::bounded;
use std::path::{Path, PathBuf};
use uypo_engine::{Event, LoadOptions, Report};

const EXAMPLES: &str = "\
Examples:
  uypo run hello.upc
  uypo run water.upc --db garden.db --stall-mode strict";

/// Run a program as one transaction
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// The program
    file: PathBuf,
    /// The database file, made if there is none; without it, nothing is kept
    #[arg(long)]
    db: Option<PathBuf>,
    #[command(flatten)]
    database: DatabaseOptions,
    #[command(flatten)]
    running: RunOptions,
}

impl Run {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        require_file(&self.file)?;
        let mut options = LoadOptions::default();
        options.message = Some(format!("run {}", self.file.display()));
        self.database.create_for(self.db.as_deref(), console, |session| {
            self.running.apply(session);
            let report = bounded(&mut session.interpreter, self.running.limits.timeout, |it| {
                it.load(&self.file, &options)
            })
            .map_err(|error| session.unfinished(error))?;
            close(session, &report)
        })
    }
}

/// Checked before the database is opened, so that a mistyped name leaves no empty database behind.
pub fn require_file(path: &Path) -> Result<(), Failure> {
    match path.try_exists() {
        Ok(false) => {
            Err(Failure::usage(format!("{} does not exist", path.display()), "check the name and the folder"))
        }
        _ => Ok(()),
    }
}

/// Ends a run or a load: its warnings and notices, then what is still stalled.
pub fn close(session: &mut Session, report: &Report) -> Result<Status, Failure> {
    let is_notice = |event: &&Event| matches!(event, Event::Warning(_) | Event::Dropped(_));
    let notices: Vec<Event> = report.events.iter().filter(is_notice).cloned().collect();
    render::show_events(session, &notices)?;
    render::show_closing_report(session)?;
    session.status()
}
