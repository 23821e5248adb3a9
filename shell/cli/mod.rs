//! The command line. Each subcommand is a file here, with its arguments and a `run`.

mod backup;
mod branch;
mod check;
mod completions;
mod diff;
mod discard;
mod export;
mod gc;
mod import;
mod load;
mod log;
mod mcp;
mod merge;
mod notices;
mod options;
mod query;
mod recover;
mod run;
mod save;
mod shell;
mod test;
mod verify;

use crate::console::Console;
use crate::failure::{Failure, Status};
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  uypo shell garden.db                   Open a database, making it if need be
  uypo load garden.db plants.md          Take in a dictionary
  uypo query garden.db 'Fern.Height'     Ask one question
  uypo run water.upc --db garden.db      Run a program as one transaction

Exit codes: 0 done; 1 stalls, conflicts or failed checks remain; 2 error.";

/// A persistent dictionary database with a query shell, stalls that wake, and long-lived branches
#[derive(Parser)]
#[command(name = "uypo", version, after_help = EXAMPLES, max_term_width = 110)]
pub struct CommandLine {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Subcommand)]
enum Action {
    Shell(shell::Shell),
    Run(run::Run),
    Query(query::Query),
    Load(load::Load),
    Import(import::Import),
    Export(export::Export),
    Save(save::Save),
    Check(check::Check),
    Test(test::Test),
    Branch(branch::Branch),
    Diff(diff::Diff),
    Merge(merge::Merge),
    Discard(discard::Discard),
    Log(log::Log),
    Gc(gc::Gc),
    Verify(verify::Verify),
    Backup(backup::Backup),
    Recover(recover::Recover),
    Mcp(mcp::Mcp),
    Completions(completions::Completions),
    Notices(notices::Notices),
}

pub fn run(console: &Console) -> Result<Status, Failure> {
    let Some(action) = CommandLine::parse().action else {
        CommandLine::command().print_help()?;
        return Ok(Status::Done);
    };
    // The shell shows it for one entry at a time.
    if !matches!(action, Action::Shell(_)) {
        console.spinner().start();
    }
    match action {
        Action::Shell(it) => it.run(console),
        Action::Run(it) => it.run(console),
        Action::Query(it) => it.run(console),
        Action::Load(it) => it.run(console),
        Action::Import(it) => it.run(console),
        Action::Export(it) => it.run(console),
        Action::Save(it) => it.run(console),
        Action::Check(it) => it.run(console),
        Action::Test(it) => it.run(console),
        Action::Branch(it) => it.run(console),
        Action::Diff(it) => it.run(console),
        Action::Merge(it) => it.run(console),
        Action::Discard(it) => it.run(console),
        Action::Log(it) => it.run(console),
        Action::Gc(it) => it.run(console),
        Action::Verify(it) => it.run(console),
        Action::Backup(it) => it.run(console),
        Action::Recover(it) => it.run(console),
        Action::Mcp(it) => it.run(),
        Action::Completions(it) => it.run(console),
        Action::Notices(it) => it.run(console),
    }
}
