//! `uypo merge`.

use super::options::{Access, DatabaseOptions, RunOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use std::path::PathBuf;
use uypo_engine::Prefer;

const EXAMPLES: &str = "\
Examples:
  uypo merge garden.db Orchard
  uypo merge garden.db main --branch Orchard --prefer theirs";

/// Merge a branch into main, or into --branch; conflicts change nothing and exit with 1
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Merge {
    /// The database file
    db: PathBuf,
    /// The branch, or any REV, whose changes are brought in
    #[arg(value_name = "REV")]
    source: String,
    /// The side that settles each conflict which has no stored choice; theirs is REV
    #[arg(long, value_name = "SIDE", value_enum, ignore_case = true)]
    prefer: Option<Side>,
    #[command(flatten)]
    database: DatabaseOptions,
    #[command(flatten)]
    running: RunOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Ours,
    Theirs,
}

impl Merge {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.database.open(Some(&self.db), Access::Write, console)?;
        self.running.apply(&mut session);
        let prefer = self.prefer.map(|side| match side {
            Side::Ours => Prefer::Ours,
            Side::Theirs => Prefer::Theirs,
        });
        let merge = session.interpreter.merge(&self.source, prefer)?;
        let done = format!("Merged: {} into {}", self.source, session.interpreter.branch());
        let advice =
            "Settle them all with --prefer ours or theirs, or one at a time with :resolve in `uypo shell`";
        Ok(render::show_merge(&session, &merge, &done, advice)?.max(session.status()?))
    }
}
