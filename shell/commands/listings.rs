//! The commands that show what the dictionary holds, and the one that clears the Workspace.

use super::{Arguments, Command, Completes};
use crate::console::harmless;
use crate::failure::Failure;
use crate::render::counted;
use crate::session::Session;
use std::ops::ControlFlow;
use uypo_engine::{WorkspaceEntry, printable};

const GROUP: &str = "Dictionary";
/// What a person at a terminal is shown of the Workspace, unless they ask for all.
const MOST_ON_A_TERMINAL: usize = 200;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "dictionary",
        group: GROUP,
        usage: "[all]",
        summary: "Show the Structures, the Workspace and the imported dictionaries",
        completes: Completes::Words(&["all"]),
        run: dictionary,
    },
    Command {
        name: "structures",
        group: GROUP,
        usage: "[DICTIONARY]",
        summary: "List the Structures, or those of an imported dictionary",
        completes: Completes::Code,
        run: structures,
    },
    Command {
        name: "instances",
        group: GROUP,
        usage: "[all]",
        summary: "List the Instances; a terminal gets the first 200 unless you say all",
        completes: Completes::Words(&["all"]),
        run: instances,
    },
    Command {
        name: "context",
        group: GROUP,
        usage: "",
        summary: "Show It, That, the settings and the top level's Locals",
        completes: Completes::Nothing,
        run: context,
    },
    Command {
        name: "reset",
        group: GROUP,
        usage: "",
        summary: "Remove every Instance, Global and parked statement; Structures stay",
        completes: Completes::Nothing,
        run: reset,
    },
];

fn dictionary(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let most = most_shown(session, arguments)?;
    list_structures(session, None)?;
    list_workspace(session, "Workspace:", most, true)?;
    let imported = session.interpreter.dictionaries()?;
    if !imported.is_empty() {
        session.console.say(format!("Imported dictionaries: {}", printable(&imported.join(", "))))?;
    }
    Ok(())
}

fn structures(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    match *arguments.words()?.as_slice() {
        [] => list_structures(session, None),
        [name] if session.interpreter.dictionaries()?.iter().any(|known| known == name) => {
            list_structures(session, Some(name))
        }
        [name] => Err(Failure::usage(format!("no dictionary {name} is imported"), ":dictionary lists them")),
        _ => Err(arguments.misuse()),
    }
}

fn instances(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    list_workspace(session, "Instances:", most_shown(session, arguments)?, false)
}

fn most_shown(session: &Session, arguments: &Arguments) -> Result<usize, Failure> {
    match arguments.words()?.as_slice() {
        [] if session.is_interactive => Ok(MOST_ON_A_TERMINAL),
        [] | ["all"] => Ok(usize::MAX),
        _ => Err(arguments.misuse()),
    }
}

fn list_structures(session: &mut Session, dictionary: Option<&str>) -> Result<(), Failure> {
    let structures = session.interpreter.structures(dictionary)?;
    session.console.say(if structures.is_empty() { "Structures:\n  (none)" } else { "Structures:" })?;
    Ok(structures.iter().try_for_each(|structure| session.console.say(format!("  {structure}")))?)
}

fn list_workspace(session: &mut Session, title: &str, most: usize, has_globals: bool) -> Result<(), Failure> {
    let console = &session.console;
    console.say(title)?;
    let (mut count, mut written) = (0, Ok(()));
    session.interpreter.visit_workspace(|entry| {
        let line = match entry {
            WorkspaceEntry::Instance(instance) => instance.to_string(),
            WorkspaceEntry::Global { address, label, value } if has_globals => {
                format!("{address} {label} = {value}")
            }
            _ => return ControlFlow::Continue(()),
        };
        count += 1;
        let line = if count > most { "… add `all` to the command for the rest" } else { &line };
        written = console.say(format!("  {}", printable(line)));
        if written.is_err() || count > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(if count == 0 { console.say("  (none)") } else { written }?)
}

fn context(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    arguments.expect_none()?;
    let fields = session.interpreter.context()?.fields;
    session.console.say("Context:")?;
    Ok(fields
        .iter()
        .try_for_each(|(name, value)| session.console.say(format!("  {name}: {}", harmless(value))))?)
}

fn reset(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    arguments.expect_none()?;
    let count = session.interpreter.reset()?;
    session.announce(format!("Workspace cleared: {} removed", counted(count, "Object")))
}
