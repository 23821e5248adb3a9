//! `uypo discard`.

use super::options::{Access, DatabaseOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  uypo discard garden.db Orchard";

/// Drop a branch
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Discard {
    /// The database file
    db: PathBuf,
    /// The branch
    name: String,
}

impl Discard {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = DatabaseOptions::default().open(Some(&self.db), Access::Write, console)?;
        let discarded = session.interpreter.discard_branch(&self.name)?;
        let revive = format!("uypo branch {}", render::as_argument(&self.db.to_string_lossy()));
        render::show_discard(&session, &self.name, &discarded, &revive)?;
        Ok(Status::Done)
    }
}
