//! `uypo recover`.

use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render::counted;
use std::path::PathBuf;
use uypo_engine::{Interpreter, printable};

/// Salvage a damaged database into a new file, and list what is lost; the exit code is 1 if anything is
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  uypo recover garden.db salvaged.db")]
pub struct Recover {
    /// The damaged file, which is not changed
    db: PathBuf,
    /// The file to make; an existing one is never replaced
    new: PathBuf,
}

impl Recover {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let recovery = Interpreter::recover(&self.db, &self.new)?;
        let (branches, commits) = (counted(recovery.branches, "branch"), counted(recovery.commits, "commit"));
        console.say(format!(
            "Recovered: {branches} and {commits} into {}",
            printable(&self.new.to_string_lossy())
        ))?;
        for lost in &recovery.lost {
            console.say(format!("Lost: {lost}"))?;
        }
        for repair in &recovery.repairs {
            console.say(format!("Repaired: {repair}"))?;
        }
        let is_whole = recovery.lost.is_empty() && recovery.repairs.is_empty();
        if is_whole {
            console.say("No data was lost")?;
        }
        if let Some(commit) = recovery.unsound_since {
            console.note(format!(
                "Branches, tags and States are sound. Other history from {commit} on may read incompletely; \
                 `uypo gc --keep 0s` drops it"
            ))?;
        }
        Ok(if is_whole { Status::Done } else { Status::Unresolved })
    }
}
