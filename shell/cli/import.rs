//! `uypo import`.

use super::options::{DatabaseOptions, RunOptions};
use super::run::{close, require_file};
use crate::commands::transfer::{self, ImportFlags};
use crate::console::Console;
use crate::failure::{Failure, Status};
use std::path::PathBuf;
use uypo_engine::Report;

const EXAMPLES: &str = "\
Examples:
  uypo import shop.db customers.csv --as Customer
  uypo import shop.db changes.json --as Customer --key Email
  uypo import shop.db orders.csv --as Order --dates dmy --text Code";

/// Make an Instance of each row of a CSV, TSV, JSON or JSON Lines file, as one transaction
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Import {
    /// The database file, made if there is none
    db: PathBuf,
    /// The file to read, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    flags: ImportFlags,
    #[command(flatten)]
    database: DatabaseOptions,
    #[command(flatten)]
    running: RunOptions,
}

impl Import {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let file = if self.file.as_os_str() == "-" { "/dev/stdin".into() } else { self.file };
        require_file(&file)?;
        self.database.create_for(Some(&self.db), console, |session| {
            self.running.apply(session);
            let mut imported = transfer::import(session, &file, self.flags)?;
            let mut report = Report::default();
            report.events = std::mem::take(&mut imported.events);
            session.announce(imported)?;
            close(session, &report)
        })
    }
}
