//! `uypo check`.

use super::options::{Access, DatabaseOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render::counted;
use std::path::PathBuf;
use uypo_engine::Severity;

const EXAMPLES: &str = "\
Examples:
  uypo check water.upc
  uypo check water.upc --db garden.db

Exit codes: 0 no errors, though there may be warnings; 1 errors; 2 the file does not parse.";

/// Find what is sure to go wrong in a program, without running it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The program
    file: PathBuf,
    /// The database that it is to run on, which is only read
    #[arg(long)]
    db: Option<PathBuf>,
    #[command(flatten)]
    database: DatabaseOptions,
}

impl Check {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.database.open(self.db.as_deref(), Access::Read, console)?;
        let findings = session.interpreter.check(&self.file)?;
        findings.iter().try_for_each(|finding| console.note(finding))?;
        let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
        if !findings.is_empty() {
            console.note(format!(
                "{}, {}",
                counted(errors, "error"),
                counted(findings.len() - errors, "warning")
            ))?;
        }
        Ok(if errors == 0 { Status::Done } else { Status::Unresolved })
    }
}
