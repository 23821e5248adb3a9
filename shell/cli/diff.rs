//! `uypo diff`.

use super::options::{Access, DatabaseOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  uypo diff garden.db main Orchard
  uypo diff garden.db main~5
  uypo diff garden.db --branch Orchard";

/// Show what differs between two versions, property by property
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Diff {
    /// The database file
    db: PathBuf,
    /// The earlier REV; without it, the branch's own changes are shown, or on main the last commit's
    from: Option<String>,
    /// The later REV; without it, the head of the branch
    to: Option<String>,
    #[command(flatten)]
    database: DatabaseOptions,
}

impl Diff {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.database.open(Some(&self.db), Access::Read, console)?;
        render::show_diff(&mut session, self.from.as_deref(), self.to.as_deref())?;
        Ok(Status::Done)
    }
}
