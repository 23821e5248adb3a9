//! `:save`.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::session::Session;
use std::path::Path;
use uypo_engine::printable;

pub const COMMANDS: &[Command] = &[Command {
    name: "save",
    group: "Files",
    usage: "FILE",
    summary: "Write this branch as a .upc file that :load takes back in",
    completes: Completes::File,
    run: save,
}];

fn save(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let [file] = arguments.words()?[..] else { return Err(arguments.misuse()) };
    save_to_file(session, &Arguments::path(file))
}

/// Saves, and prints the warnings and a summary.
pub fn save_to_file(session: &mut Session, file: &Path) -> Result<(), Failure> {
    let summary = session.interpreter.save(file)?;
    for warning in &summary.warnings {
        let line = format!("{}: warning: {warning}", printable(&file.display().to_string()));
        session.console.line(session.report_stream(), &line)?;
    }
    session.announce(format!("Saved {}: {summary}", printable(&file.display().to_string())))
}
