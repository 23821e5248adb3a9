//! `uypo merge`.

use super::options::{Access, DatabaseOptions, RunOptions};
use crate::commands::abort_merge;
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use std::path::PathBuf;
use uypo_engine::Prefer;

const EXAMPLES: &str = "\
Examples:
  uypo merge garden.db Orchard
  uypo merge garden.db main --branch Orchard --theirs
  uypo merge garden.db --abort";

/// Merge a branch into main, or into --branch; conflicts change nothing and exit with 1
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Merge {
    /// The database file
    db: PathBuf,
    /// The branch, or any REV, whose changes are brought in; without it, that of the merge in progress
    #[arg(value_name = "REV")]
    source: Option<String>,
    /// Settle each conflict that has no stored choice with this branch's value
    #[arg(long, group = "way")]
    ours: bool,
    /// Settle each with the value of REV
    #[arg(long, group = "way")]
    theirs: bool,
    /// Give up the merge, and forget its choices
    #[arg(long, group = "way")]
    abort: bool,
    #[command(flatten)]
    database: DatabaseOptions,
    #[command(flatten)]
    running: RunOptions,
}

impl Merge {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = self.database.open(Some(&self.db), Access::Write, console)?;
        self.running.apply(&mut session);
        let no_merge = || Failure::usage("no merge is in progress", "name the branch to merge");
        let source = match self.source {
            Some(source) => source,
            None => session.interpreter.merge_in_progress()?.ok_or_else(no_merge)?,
        };
        if self.abort {
            return abort_merge(&mut session, &source).map(|()| Status::Done);
        }
        let prefer = self.ours.then_some(Prefer::Ours).or(self.theirs.then_some(Prefer::Theirs));
        let merge = session.interpreter.merge(&source, prefer)?;
        let done = format!("Merged: {source} into {}", session.interpreter.branch());
        let advice =
            "Settle them all with --ours or --theirs, or one at a time with :resolve in `uypo shell`";
        Ok(render::show_merge(&session, &merge, &done, advice)?.max(session.status()?))
    }
}
