//! The commands that make, list and drop indexes, and that show how a query is answered.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::session::Session;

const GROUP: &str = "Queries";

pub const COMMANDS: &[Command] = &[
    Command {
        name: "index",
        group: GROUP,
        usage: "STRUCTURE.PROPERTY",
        summary: "Store an index, which serves equality, ranges and order",
        completes: Completes::Property,
        run: index,
    },
    Command {
        name: "indexes",
        group: GROUP,
        usage: "[drop STRUCTURE.PROPERTY]",
        summary: "List the indexes of this branch, or drop one",
        completes: Completes::Words(&["drop"]),
        run: indexes,
    },
    Command {
        name: "explain",
        group: GROUP,
        usage: "QUERY",
        summary: "Run a query read-only, and show its plan and the rows read and returned",
        completes: Completes::Code,
        run: explain,
    },
];

fn index(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let [name] = arguments.words()?[..] else { return Err(arguments.misuse()) };
    let is_new = session.interpreter.create_index(name)?;
    session.announce(format!("{} {name}", if is_new { "Created index" } else { "There is already an index" }))
}

fn indexes(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    match arguments.words()?[..] {
        [] => {
            let indexes = session.interpreter.indexes()?;
            session.console.say(if indexes.is_empty() { "No indexes" } else { "Indexes:" })?;
            Ok(indexes.iter().try_for_each(|index| session.console.say(format!("  {index}")))?)
        }
        ["drop", name] => {
            session.interpreter.drop_index(name)?;
            session.announce(format!("Dropped index {name}"))
        }
        _ => Err(arguments.misuse()),
    }
}

fn explain(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    if arguments.text.is_empty() {
        return Err(arguments.misuse());
    }
    let plans = session.interpreter.explain(arguments.text)?;
    if plans.is_empty() {
        session.console.say("No plan: this does not use All")?;
    }
    for plan in plans {
        plan.to_string().lines().try_for_each(|line| session.console.say(line))?;
    }
    Ok(())
}
