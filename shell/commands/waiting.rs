//! The commands for parked statements and watchers.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::render::{self, counted, one_line};
use crate::session::Session;

const GROUP: &str = "Stalls and watchers";

pub const COMMANDS: &[Command] = &[
    Command {
        name: "stalls",
        group: GROUP,
        usage: "[drop ID|all]",
        summary: "List the parked statements and what each waits for, or give up on some",
        completes: Completes::Words(&["drop", "all"]),
        run: stalls,
    },
    Command {
        name: "retry",
        group: GROUP,
        usage: "",
        summary: "Run every parked statement again, for what changed outside the database",
        completes: Completes::Nothing,
        run: retry,
    },
    Command {
        name: "watches",
        group: GROUP,
        usage: "[drop ID|all]",
        summary: "List the watchers, or drop some",
        completes: Completes::Words(&["drop", "all"]),
        run: watches,
    },
];

enum Request {
    List,
    /// With no number, all.
    Drop(Option<u64>),
}

fn request(arguments: &Arguments) -> Result<Request, Failure> {
    match arguments.words()?.as_slice() {
        [] => Ok(Request::List),
        ["drop", "all"] => Ok(Request::Drop(None)),
        ["drop", id] => {
            Ok(Request::Drop(Some(id.trim_start_matches('#').parse().map_err(|_| arguments.misuse())?)))
        }
        _ => Err(arguments.misuse()),
    }
}

fn stalls(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let Request::Drop(number) = request(arguments)? else { return render::show_stalls(session) };
    let count = session.interpreter.drop_stalls(number)?;
    session.announce(format!("Dropped {}", counted(count, "stall")))
}

fn retry(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    arguments.expect_none()?;
    let report = session.interpreter.retry()?;
    session.show_report(&report)?;
    match session.interpreter.pending_count()? {
        0 => session.announce("No pending stalls"),
        count => session.announce(format!("{} still pending", counted(count, "stall"))),
    }
}

fn watches(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    if let Request::Drop(number) = request(arguments)? {
        let count = session.interpreter.drop_watchers(number)?;
        return session.announce(format!("Dropped {}", counted(count, "watcher")));
    }
    let watchers = session.interpreter.watchers()?;
    session.console.say(if watchers.is_empty() { "No watchers" } else { "Watchers:" })?;
    for it in watchers {
        let (chain, block) = (one_line(&it.chain), one_line(&it.block));
        session.console.say(format!("  #{} {chain} runs {block} ({})", it.number, it.place))?;
    }
    Ok(())
}
