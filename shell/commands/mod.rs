//! The shell's `:commands`, as one table that running, `:help`, completion and the manual all read.

mod arguments;
mod branches;
mod files;
mod help;
mod history;
mod indexes;
mod inferences;
mod listings;
mod looking;
mod saving;
mod topics;
pub mod transfer;
mod waiting;
mod why;

pub use arguments::Arguments;
pub use branches::abort_merge;
pub use help::help_topics;
pub use saving::save_to_file;

use crate::failure::Failure;
use crate::session::Session;

/// One table for each file here. `:help` shows the groups in the order of their first rows.
static TABLES: &[&[Command]] = &[
    // Keep `help` last: `:help` ends with how to leave.
    listings::COMMANDS,
    inferences::COMMANDS,
    looking::COMMANDS,
    indexes::COMMANDS,
    why::COMMANDS,
    waiting::COMMANDS,
    branches::COMMANDS,
    history::COMMANDS,
    files::COMMANDS,
    transfer::COMMANDS,
    saving::COMMANDS,
    help::COMMANDS,
];

pub struct Command {
    /// Without the colon.
    pub name: &'static str,
    pub group: &'static str,
    /// What follows the name, such as `FILE [as NAME]`.
    pub usage: &'static str,
    pub summary: &'static str,
    pub completes: Completes,
    pub run: fn(&mut Session, &Arguments) -> Result<(), Failure>,
}

/// What Tab offers for a command's arguments.
#[derive(Clone, Copy)]
pub enum Completes {
    Nothing,
    File,
    Branch,
    /// Labels, and after a dot what the Object has.
    Code,
    /// Code, and after it a file.
    CodeThenFile,
    /// A Structure, and after a dot its properties.
    Property,
    /// Commands, verbs and the other pages of `:help`.
    Topic,
    Words(&'static [&'static str]),
}

impl Command {
    pub fn synopsis(&self) -> String {
        format!(":{} {}", self.name, self.usage).trim_end().to_owned()
    }
}

pub fn all() -> impl Iterator<Item = &'static Command> {
    TABLES.iter().copied().flatten()
}

/// In the order of each group's first row.
pub fn groups() -> Vec<(&'static str, Vec<&'static Command>)> {
    let mut groups: Vec<(&str, Vec<&Command>)> = Vec::new();
    for command in all() {
        match groups.iter_mut().find(|(name, _)| *name == command.group) {
            Some((_, members)) => members.push(command),
            None => groups.push((command.group, vec![command])),
        }
    }
    groups
}

pub fn named(name: &str) -> Option<&'static Command> {
    all().find(|command| command.name == name)
}

/// Runs a line that starts with `:`.
pub fn run(session: &mut Session, line: &str) -> Result<(), Failure> {
    let line = line.trim().trim_start_matches(':');
    let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let command = named(name).ok_or_else(|| {
        let help = match nearest(name, all().map(|command| command.name)) {
            Some(meant) => format!("did you mean :{meant}?"),
            None => ":help lists them".to_owned(),
        };
        Failure::usage(format!("there is no command :{name}"), help)
    })?;
    (command.run)(session, &Arguments::new(command, rest.trim()))
}

/// The name that was most likely meant: one that begins so, or is a slip or two away.
fn nearest<'n>(typed: &str, names: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let typed: String = typed.chars().take(40).flat_map(char::to_lowercase).collect();
    let slips = |name: &str| match name.to_lowercase() {
        name if name == typed => 0,
        name if !typed.is_empty() && name.starts_with(&typed) => 1,
        name => strsim::osa_distance(&typed, &name),
    };
    names.min_by_key(|name| slips(name)).filter(|name| slips(name) <= 1 + typed.len() / 6)
}
