//! `uypo gc`.

use super::options::{Access, DatabaseOptions};
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render::counted;
use indicatif::HumanBytes;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  uypo gc garden.db
  uypo gc garden.db --keep 30d";

/// Drop what no branch, tag, State or parked statement reaches, and compact the file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Gc {
    /// The database file
    db: PathBuf,
    /// Drop history older than this too, except for tags, States and what merges need
    #[arg(long, value_name = "DURATION")]
    keep: Option<String>,
}

impl Gc {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        let mut session = DatabaseOptions::default().open(Some(&self.db), Access::Write, console)?;
        let collected = session.interpreter.collect_garbage(self.keep.as_deref())?;
        let (before, after) = (collected.bytes_before, collected.bytes_after);
        let (commits, versions) =
            (counted(collected.commits, "commit"), counted(collected.versions, "stored version"));
        console.say(format!("Dropped {commits} and {versions}"))?;
        let [saved, before, after] = [before.saturating_sub(after), before, after].map(HumanBytes);
        console.say(format!("Saved {saved}: the file went from {before} to {after}"))?;
        if !collected.compacted {
            console.note(
                "A reader has the file open, so it could not shrink; the freed space will be used again",
            )?;
        }
        Ok(Status::Done)
    }
}
