//! `:help`, and leaving the shell.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::session::Session;

const GROUP: &str = "Shell";

pub const COMMANDS: &[Command] = &[
    Command {
        name: "help",
        group: GROUP,
        usage: "[COMMAND|VERB]",
        summary: "List the commands, or explain one command or verb",
        completes: Completes::Topic,
        run: help,
    },
    Command {
        name: "exit",
        group: GROUP,
        usage: "",
        summary: "Leave the shell, as Ctrl-D does",
        completes: Completes::Nothing,
        run: exit,
    },
    Command {
        name: "quit",
        group: GROUP,
        usage: "",
        summary: "The same as :exit",
        completes: Completes::Nothing,
        run: exit,
    },
];

fn help(session: &mut Session, _: &Arguments) -> Result<(), Failure> {
    Ok(super::all().try_for_each(|it| session.console.say(format!("{}  {}", it.synopsis(), it.summary)))?)
}

fn exit(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    arguments.expect_none()?;
    session.is_over = true;
    Ok(())
}
