//! `uypo log`.

use super::options::{Access, DatabaseOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  uypo log garden.db
  uypo log garden.db Orchard -n 5";

/// Draw the commits as a graph, with the statement behind each
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Log {
    /// The database file
    db: PathBuf,
    /// Show only what leads to this REV; without it or --branch, every branch is shown
    #[arg(value_name = "REV")]
    revision: Option<String>,
    /// Show only the latest COUNT commits
    #[arg(short = 'n', long, value_name = "COUNT")]
    limit: Option<usize>,
    #[command(flatten)]
    database: DatabaseOptions,
}

impl Log {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.database.open(Some(&self.db), Access::Read, console)?;
        let revision = self.revision.or(self.database.branch);
        render::show_log(&mut session, revision.as_deref(), self.limit.unwrap_or(usize::MAX))?;
        Ok(Status::Done)
    }
}
