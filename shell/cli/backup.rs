//! `uypo backup`.

use crate::console::Console;
use crate::failure::{Failure, Status};
use indicatif::HumanBytes;
use std::path::PathBuf;
use uypo_engine::{Interpreter, printable};

/// Copy every branch and all history to a new file, even while a shell has the database open
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  uypo backup garden.db garden-monday.db")]
pub struct Backup {
    /// The database file
    db: PathBuf,
    /// The file to make; an existing one is never replaced
    copy: PathBuf,
}

impl Backup {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let bytes = HumanBytes(Interpreter::open_read_only(&self.db)?.backup(&self.copy)?);
        console.say(format!("Backed up: {} ({bytes})", printable(&self.copy.to_string_lossy())))?;
        Ok(Status::Done)
    }
}
