//! The commands that look at the past and go back to it.

use super::branches::side;
use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::render::{self, as_argument, one_line};
use crate::session::Session;
use uypo_engine::{Commit, Error, Interpreter, Merge, Prefer, Report, printable};

const GROUP: &str = "History";
const LOG_LENGTH: usize = 30;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "diff",
        group: GROUP,
        usage: "[A [B]]",
        summary: "Show what differs from one REV to another, or to here; alone, this branch's own changes",
        completes: Completes::Branch,
        run: diff,
    },
    Command {
        name: "log",
        group: GROUP,
        usage: "[REV] [-n COUNT]",
        summary: "Draw the commits of every branch, or of one REV, with the statement behind each",
        completes: Completes::Branch,
        run: log,
    },
    Command {
        name: "history",
        group: GROUP,
        usage: "PLACE",
        summary: "List each value that a Global, an Instance or a property has had, and what set it",
        completes: Completes::Code,
        run: |session, arguments| match arguments.text {
            "" => Err(arguments.misuse()),
            place => render::show_history(session, place),
        },
    },
    Command {
        name: "tag",
        group: GROUP,
        usage: "[NAME [REV] | drop NAME]",
        summary: "Name this commit or a REV for good; alone, list the tags",
        completes: Completes::Branch,
        run: tag,
    },
    Command {
        name: "undo",
        group: GROUP,
        usage: "",
        summary: "Take back the last change, as a new commit; repeat it to go further back",
        completes: Completes::Nothing,
        run: |session, arguments| step(session, arguments, "Undone", Interpreter::undo),
    },
    Command {
        name: "redo",
        group: GROUP,
        usage: "",
        summary: "Take back the last :undo",
        completes: Completes::Nothing,
        run: |session, arguments| step(session, arguments, "Redone", Interpreter::redo),
    },
    Command {
        name: "revert",
        group: GROUP,
        usage: "REV [--ours|--theirs]",
        summary: "Reverse the change of one commit, keeping all that came after it",
        completes: Completes::Branch,
        run: |session, arguments| one_change(session, arguments, "Reverted", Interpreter::revert),
    },
    Command {
        name: "pick",
        group: GROUP,
        usage: "REV [--ours|--theirs]",
        summary: "Make here the change that one commit made elsewhere",
        completes: Completes::Branch,
        run: |session, arguments| one_change(session, arguments, "Picked", Interpreter::pick),
    },
    Command {
        name: "restore",
        group: GROUP,
        usage: "REV",
        summary: "Bring back the Instances, Globals and parked statements of a REV, as a new commit",
        completes: Completes::Branch,
        run: restore,
    },
];

fn diff(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    match &arguments.words()?[..] {
        words @ ([] | [_] | [_, _]) => {
            render::show_diff(session, words.first().copied(), words.get(1).copied())
        }
        _ => Err(arguments.misuse()),
    }
}

fn log(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let (revision, count) = match arguments.words()?[..] {
        [] => (None, None),
        ["-n", count] => (None, Some(count)),
        [revision] => (Some(revision), None),
        [revision, "-n", count] | ["-n", count, revision] => (Some(revision), Some(count)),
        _ => return Err(arguments.misuse()),
    };
    let limit = count.map_or(Ok(LOG_LENGTH), str::parse).map_err(|_| arguments.misuse())?;
    render::show_log(session, revision, limit)
}

fn tag(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let (name, at) = match arguments.words()?[..] {
        [] => return list_tags(session),
        ["drop"] => return Err(arguments.misuse()),
        ["drop", name] => {
            let commit = session.interpreter.drop_tag(name)?;
            return session.announce(format!("Dropped: tag {}, which was at {commit}", printable(name)));
        }
        [flag, ..] if flag.starts_with("--") => return Err(arguments.misuse()),
        [name] => (name, None),
        [name, at] => (name, Some(at)),
        _ => return Err(arguments.misuse()),
    };
    let commit = session.interpreter.create_tag(name, at)?;
    session.announce(format!("Tagged: {commit} as {name}"))
}

fn list_tags(session: &Session) -> Result<(), Failure> {
    let tags = session.interpreter.tags()?;
    if tags.is_empty() {
        session.console.say("No tags")?;
    }
    tags.iter()
        .try_for_each(|(name, commit)| Ok(session.console.say(format!("{}  {commit}", printable(name)))?))
}

type Step = fn(&mut Interpreter) -> Result<(Commit, Report), Error>;

fn step(session: &mut Session, arguments: &Arguments, done: &str, take: Step) -> Result<(), Failure> {
    arguments.expect_none()?;
    let (commit, report) = take(&mut session.interpreter)?;
    session.announce(format!("{done}: {} ({})", one_line(&commit.message), commit.id))?;
    session.show_report(&report)
}

type Change = fn(&mut Interpreter, &str, Option<Prefer>) -> Result<Merge, Error>;

fn one_change(session: &mut Session, arguments: &Arguments, done: &str, make: Change) -> Result<(), Failure> {
    let (revision, prefer) = match arguments.words()?[..] {
        [revision] => (revision, None),
        [option, revision] if option.starts_with("--") => {
            (revision, Some(side(option).ok_or_else(|| arguments.misuse())?))
        }
        [revision, option] => (revision, Some(side(option).ok_or_else(|| arguments.misuse())?)),
        _ => return Err(arguments.misuse()),
    };
    let merge = make(&mut session.interpreter, revision, prefer)?;
    let advice = format!("Add --ours or --theirs after {} to settle them all one way", as_argument(revision));
    let status = render::show_merge(session, &merge, &format!("{done}: {revision}"), &advice)?;
    session.has_open_conflicts = status != crate::failure::Status::Done;
    Ok(())
}

fn restore(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let [revision] = arguments.words()?[..] else { return Err(arguments.misuse()) };
    let report = session.interpreter.restore(revision)?;
    session.announce(format!("Restored: {}", printable(revision)))?;
    session.show_report(&report)
}
