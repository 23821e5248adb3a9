//! `uypo completions`.

use super::CommandLine;
use crate::console::Console;
use crate::failure::{Failure, Status};
use clap::CommandFactory;
use std::io::Write;

const EXAMPLES: &str = "\
Examples:
  source <(uypo completions bash)
  uypo completions fish > ~/.config/fish/completions/uypo.fish";

/// Print a script that completes uypo's command line
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        // The generator panics if its writer fails, as a closed pipe would.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut CommandLine::command(), "uypo", &mut script);
        console.clone().write_all(&script)?;
        Ok(Status::Done)
    }
}
