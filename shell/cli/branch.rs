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
  uypo branch garden.db Spring main~3
  uypo branch garden.db --discard Orchard";

/// List the branches, or make or discard one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Branch {
    /// The database file
    db: PathBuf,
    /// The branch to make or discard
    name: Option<String>,
    /// Where it begins; without this, at the head of its parent, which --branch chooses
    #[arg(value_name = "REV")]
    at: Option<String>,
    /// Discard it instead
    #[arg(short, long, requires = "name", conflicts_with = "at")]
    discard: bool,
    #[command(flatten)]
    database: DatabaseOptions,
}

impl Branch {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let access = if self.name.is_some() { Access::Write } else { Access::Read };
        let mut session = self.database.open(Some(&self.db), access, console)?;
        match &self.name {
            None => render::show_branches(&session)?,
            Some(name) if self.discard => {
                let discarded = session.interpreter.discard_branch(name)?;
                let revive = format!("uypo branch {}", render::as_argument(&self.db.to_string_lossy()));
                render::show_discard(&session, name, &discarded, &revive)?;
            }
            Some(name) => {
                let fork = session.interpreter.create_branch(name, self.at.as_deref())?;
                session.announce(format!("Created: Branch {name} at {fork}"))?;
            }
        }
        Ok(Status::Done)
    }
}
