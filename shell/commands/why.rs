//! The command that explains an answer.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::session::Session;

pub const COMMANDS: &[Command] = &[Command {
    name: "why",
    group: "Dictionary",
    usage: "GOAL|EXPRESSION",
    summary: "Show how a goal's answer is derived, or what answers each dot of an expression",
    completes: Completes::Code,
    run: why,
}];

fn why(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    if arguments.text.is_empty() {
        return Err(arguments.misuse());
    }
    let explanation = session.interpreter.why(arguments.text)?;
    Ok(explanation.to_string().lines().try_for_each(|line| session.console.say(line))?)
}
