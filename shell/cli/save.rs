//! `uypo save`.

use super::options::VersionOptions;
use crate::commands::save_to_file;
use crate::console::Console;
use crate::failure::{Failure, Status};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  uypo save garden.db garden.upc
  uypo load copy.db garden.upc";

/// Write a branch as readable Uypocode, which `uypo load` takes back in
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Save {
    /// The database file
    db: PathBuf,
    /// The .upc file, which is replaced whole or not at all
    file: PathBuf,
    #[command(flatten)]
    version: VersionOptions,
}

impl Save {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.version.open(&self.db, console)?;
        save_to_file(&mut session, &self.file)?;
        Ok(Status::Done)
    }
}
