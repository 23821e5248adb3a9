//! The groups of options that several subcommands share, and the one place that opens a database.

use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::session::Session;
use clap::{Args, ValueEnum};
use std::path::Path;
use std::time::Duration;
use uypo_engine::{Interpreter, StallMode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// For writing, making the file if there is none.
    Create,
    /// For writing a file that must exist.
    Write,
    /// For reading only, beside any writer.
    Read,
}

// Which part of a database to work on.
#[derive(Args, Default)]
pub struct DatabaseOptions {
    /// Work on this branch instead of main
    #[arg(long, value_name = "NAME")]
    pub branch: Option<String>,
}

impl DatabaseOptions {
    /// With no path, the database is in memory.
    pub fn open(&self, path: Option<&Path>, access: Access, console: &Console) -> Result<Session, Failure> {
        // A new file has only main, so asking for another branch must not leave an empty one behind.
        let other_branch = self.branch.as_deref().filter(|name| *name != "main");
        let mut interpreter = match (path, access) {
            (None, _) => Interpreter::in_memory(),
            (Some(path), Access::Create) if other_branch.is_none() => Interpreter::open(path),
            (Some(path), Access::Create | Access::Write) => Interpreter::open_existing(path),
            (Some(path), Access::Read) => Interpreter::open_read_only(path),
        }?;
        other_branch.map_or(Ok(()), |name| interpreter.switch_branch(name))?;
        Ok(Session::new(interpreter, console))
    }

    /// Does `work` on a database that is made if there is none. If it fails, a file that was made for it and
    /// holds nothing is removed.
    pub fn create_for(
        &self,
        path: Option<&Path>,
        console: &Console,
        work: impl FnOnce(&mut Session) -> Result<Status, Failure>,
    ) -> Result<Status, Failure> {
        let new_file = path.filter(|path| path.symlink_metadata().is_err());
        let mut session = self.open(path, Access::Create, console)?;
        let result = work(&mut session);
        // The file is still held, so no other writer can have added to it since it was found empty.
        if let Some(path) = new_file.filter(|_| result.is_err() && is_untouched(&mut session.interpreter)) {
            // The failure of the work is the one to tell of.
            _ = std::fs::remove_file(path);
        }
        result
    }
}

fn is_untouched(interpreter: &mut Interpreter) -> bool {
    interpreter.log(&["main"], 2).is_ok_and(|commits| commits.len() == 1)
        && interpreter.branch_names().is_ok_and(|names| names.len() == 1)
        && interpreter.tags().is_ok_and(|tags| tags.is_empty())
}

// Which version of a database to read.
#[derive(Args)]
pub struct VersionOptions {
    #[command(flatten)]
    database: DatabaseOptions,
    /// Read the database as it was at a branch, a tag, a State's Label, a commit, REV~N or a time
    #[arg(long, value_name = "REV")]
    at: Option<String>,
}

impl VersionOptions {
    pub fn open(&self, path: &Path, console: &Console) -> Result<Session, Failure> {
        let mut session = self.database.open(Some(path), Access::Read, console)?;
        if let Some(revision) = &self.at {
            session.interpreter.view_at(revision)?;
        }
        Ok(session)
    }
}

// The bounds on any code that is run.
#[derive(Args)]
pub struct LimitOptions {
    /// Keep programs from reading or writing files
    #[arg(long)]
    no_files: bool,
    /// Stop and undo a run, a query or a shell statement that takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

impl LimitOptions {
    pub fn apply(&self, session: &mut Session) {
        session.allow_files(!self.no_files);
        session.interpreter.set_timeout(self.timeout);
    }
}

// For the subcommands whose statements can park.
#[derive(Args)]
pub struct RunOptions {
    /// What a statement that stalls does
    #[arg(long, value_name = "MODE", value_enum, ignore_case = true, default_value_t = OnStall::Lenient)]
    stall_mode: OnStall,
    #[command(flatten)]
    pub limits: LimitOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum OnStall {
    Lenient,
    Strict,
    Speculative,
    Interactive,
}

impl RunOptions {
    pub fn apply(&self, session: &mut Session) {
        self.limits.apply(session);
        session.interpreter.set_stall_mode(match self.stall_mode {
            OnStall::Lenient => StallMode::Lenient,
            OnStall::Strict => StallMode::Strict,
            OnStall::Speculative => StallMode::Speculative,
            OnStall::Interactive => StallMode::Interactive,
        });
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number
        .and_then(|number| Duration::try_from_secs_f64(number).ok())
        .filter(|duration| !duration.is_zero())
        .ok_or("give a number of seconds above 0, such as 30 or 0.5")
}
