//! `uypo mcp`.

use super::options::seconds;
use crate::failure::{Failure, Status};
use crate::mcp::{self, Database};
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  uypo mcp garden.db
  uypo mcp garden.db --branch suggestions --timeout 30";

/// Serve a database to a language model, by the Model Context Protocol on standard input and output
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Mcp {
    /// The database file
    db: PathBuf,
    /// The branch for the model's changes, made from main if need be [default: a new llm-N]
    #[arg(long, value_name = "NAME")]
    branch: Option<String>,
    /// Offer no tool that proposes changes
    #[arg(long, conflicts_with = "branch")]
    read_only: bool,
    /// Stop and undo code that runs for longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    timeout: Duration,
}

impl Mcp {
    pub fn run(self) -> Result<Status, Failure> {
        let database = Database::new(self.db, self.branch, self.timeout)?;
        mcp::serve(database, self.read_only).map(|()| Status::Done)
    }
}
