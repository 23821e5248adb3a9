//! `uypo verify`.

use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render::counted;
use std::path::PathBuf;
use uypo_engine::Interpreter;

/// Check every page, checksum, index and reference; the exit code is 2 if the file is damaged
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  uypo verify garden.db")]
pub struct Verify {
    /// The database file
    db: PathBuf,
}

impl Verify {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let found = Interpreter::open_read_only(&self.db)?.verify()?;
        let (branches, commits) = (counted(found.branches, "branch"), counted(found.commits, "commit"));
        console
            .say(format!("Sound: {branches}, {commits}, {}", counted(found.versions, "stored version")))?;
        Ok(Status::Done)
    }
}
