//! `uypo branch`.

use super::options::{Access, DatabaseOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  uypo branch garden.db
  uypo branch garden.db Orchard
  uypo branch garden.db Spring main~3";

/// List the branches, or make one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Branch {
    /// The database file
    db: PathBuf,
    /// The branch to make
    name: Option<String>,
    /// Where it begins; without this, at the head of its parent, which --branch chooses
    #[arg(value_name = "REV")]
    at: Option<String>,
    #[command(flatten)]
    database: DatabaseOptions,
}

impl Branch {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let access = if self.name.is_some() { Access::Write } else { Access::Read };
        let mut session = self.database.open(Some(&self.db), access, console)?;
        match &self.name {
            None => render::show_branches(&session)?,
            Some(name) => {
                let fork = session.interpreter.create_branch(name, self.at.as_deref())?;
                session.announce(format!("Created: Branch {name} at {fork}"))?;
            }
        }
        Ok(Status::Done)
    }
}
