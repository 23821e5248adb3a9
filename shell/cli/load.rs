//! `uypo load`.

use super::options::{DatabaseOptions, RunOptions};
use super::run::{close, require_file};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use crate::watchdog::bounded;
use std::path::PathBuf;
use uypo_engine::{Event, LoadOptions};

const EXAMPLES: &str = "\
Examples:
  uypo load garden.db plants.md --passed-over
  uypo load garden.db birds.upc --as Birds
  uypo load garden.db plants.md --update";

/// Take a Uypocode file or a Markdown dictionary into a database, as one transaction
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Load {
    /// The database file, made if there is none
    db: PathBuf,
    /// A .upc file, which is run, or a .md file, which is not
    file: PathBuf,
    /// Load it as an imported dictionary of this name, with Addresses of its own
    #[arg(long = "as", value_name = "NAME")]
    as_name: Option<String>,
    /// Evolve the Structures whose text has changed, and list them
    #[arg(long)]
    update: bool,
    /// List each line of Markdown code that was not loaded, with its number and the reason
    #[arg(long)]
    passed_over: bool,
    #[command(flatten)]
    database: DatabaseOptions,
    #[command(flatten)]
    running: RunOptions,
}

impl Load {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        require_file(&self.file)?;
        self.database.create_for(Some(&self.db), console, |session| {
            self.running.apply(session);
            let mut options = LoadOptions::default();
            (options.as_name, options.update) = (self.as_name, self.update);
            let report = bounded(&mut session.interpreter, self.running.limits.timeout, |it| {
                it.load(&self.file, &options)
            })
            .map_err(|error| session.unfinished(error))?;
            for event in report.events.iter().filter(|event| matches!(event, Event::Evolved(_))) {
                console.say(event)?;
            }
            let status = close(session, &report)?;
            if let Some(summary) = &report.markdown {
                render::show_markdown_summary(session, &self.file, summary, self.passed_over)?;
            }
            Ok(status)
        })
    }
}
