//! The command that shows what has been inferred, and why.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::session::Session;

const GROUP: &str = "Dictionary";

pub const COMMANDS: &[Command] = &[Command {
    name: "inferences",
    group: GROUP,
    usage: "",
    summary: "List what has been inferred since the shell started, with confidence and evidence",
    completes: Completes::Nothing,
    run: inferences,
}];

fn inferences(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    arguments.expect_none()?;
    let inferences = session.interpreter.inferences();
    session.console.say(if inferences.is_empty() { "No inferences" } else { "Inferences:" })?;
    for inference in inferences {
        inference.to_string().lines().try_for_each(|line| session.console.say(format!("  {line}")))?;
    }
    Ok(())
}
