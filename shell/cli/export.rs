//! `uypo export`.

use super::options::{LimitOptions, VersionOptions};
use crate::commands::transfer;
use crate::console::Console;
use crate::failure::{Failure, Status};
use std::path::PathBuf;
use uypo_engine::FileFormat;

const EXAMPLES: &str = "\
Examples:
  uypo export shop.db Customer.All customers.csv
  uypo export shop.db 'Order.All.Select.[Code, Total]' - --format jsonl";

/// Write the rows of a query as CSV, TSV, JSON or JSON Lines
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Export {
    /// The database file
    db: PathBuf,
    /// The query; each item of its value is a row
    #[arg(allow_hyphen_values = true)]
    expression: String,
    /// The file to write, which is replaced whole or not at all; - is standard output
    file: PathBuf,
    /// csv, tsv, json or jsonl, if the extension does not say
    #[arg(long)]
    format: Option<FileFormat>,
    #[command(flatten)]
    version: VersionOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Export {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.version.open(&self.db, console)?;
        self.limits.apply(&mut session);
        if self.file.as_os_str() != "-" && (self.file.is_file() || !self.file.exists()) {
            // Ending by the signal itself would leave the half-written draft behind, which is all that
            // is at stake if the handler cannot be set.
            let interrupter = session.interpreter.interrupter();
            let _ = ctrlc::set_handler(move || interrupter.interrupt());
        }
        transfer::export(&mut session, &self.expression, &self.file, self.format)?;
        Ok(Status::Done)
    }
}
