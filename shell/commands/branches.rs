//! The commands that make, choose, merge and discard branches.

use super::{Arguments, Command, Completes};
use crate::failure::{Failure, Status};
use crate::render::{self, as_argument, counted};
use crate::session::Session;
use uypo_engine::{Conflict, Prefer, Resolution, Stream, printable};

const GROUP: &str = "Branches";

pub const COMMANDS: &[Command] = &[
    Command {
        name: "branch",
        group: GROUP,
        usage: "[NAME [REV]]",
        summary: "Name the current branch, or make a new one here or at a REV",
        completes: Completes::Branch,
        run: branch,
    },
    Command {
        name: "branches",
        group: GROUP,
        usage: "",
        summary: "List the branches: how far each is ahead and behind, and its last change",
        completes: Completes::Nothing,
        run: |session, arguments| arguments.expect_none().and_then(|()| render::show_branches(session)),
    },
    Command {
        name: "switch",
        group: GROUP,
        usage: "NAME",
        summary: "Work on another branch",
        completes: Completes::Branch,
        run: switch,
    },
    Command {
        name: "merge",
        group: GROUP,
        usage: "[REV] [--ours|--theirs|--abort]",
        summary: "Bring a branch's changes into this one, or finish or give up the merge in progress",
        completes: Completes::Branch,
        run: merge,
    },
    Command {
        name: "conflicts",
        group: GROUP,
        usage: "[REV]",
        summary: "Show base, ours and theirs for each conflict of a merge",
        completes: Completes::Branch,
        run: conflicts,
    },
    Command {
        name: "resolve",
        group: GROUP,
        usage: "[NUMBER|PATH] ours|theirs|= VALUE",
        summary: "Settle one conflict, or the first that is open; the choice is stored",
        completes: Completes::Words(&["ours", "theirs"]),
        run: resolve,
    },
    Command {
        name: "discard",
        group: GROUP,
        usage: "NAME",
        summary: "Drop a branch",
        completes: Completes::Branch,
        run: discard,
    },
];

fn branch(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let (name, at) = match arguments.words()?[..] {
        [] => return Ok(session.console.say(printable(session.interpreter.branch()))?),
        [name] => (name, None),
        [name, at] => (name, Some(at)),
        _ => return Err(arguments.misuse()),
    };
    let fork = session.interpreter.create_branch(name, at)?;
    session.announce(format!("Created: Branch {name} at {fork}; :switch {} works on it", as_argument(name)))
}

fn switch(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let [name] = arguments.words()?[..] else { return Err(arguments.misuse()) };
    session.interpreter.switch_branch(name)?;
    session.announce(format!("On branch {}", printable(name)))
}

fn discard(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let [name] = arguments.words()?[..] else { return Err(arguments.misuse()) };
    let discarded = session.interpreter.discard_branch(name)?;
    render::show_discard(session, name, &discarded, ":branch")
}

pub(super) fn side(word: &str) -> Option<Prefer> {
    match word.trim_start_matches("--").to_lowercase().as_str() {
        "ours" => Some(Prefer::Ours),
        "theirs" => Some(Prefer::Theirs),
        _ => None,
    }
}

/// The merge in progress, or else that of the only branch which conflicts with this one.
fn unfinished_merge(session: &mut Session) -> Result<Option<String>, Failure> {
    let interpreter = &mut session.interpreter;
    if let Some(source) = interpreter.merge_in_progress()? {
        return Ok(Some(source));
    }
    let mut found: Option<String> = None;
    for name in interpreter.branch_names()? {
        if name != interpreter.branch()
            && !interpreter.conflicts(&name)?.is_empty()
            && let Some(other) = found.replace(name)
        {
            let help = format!("choose one, as in :conflicts {}", as_argument(&other));
            return Err(Failure::usage("several branches conflict with this one", help));
        }
    }
    Ok(found)
}

fn no_merge() -> Failure {
    Failure::usage("no merge is in progress", "begin one with :merge NAME")
}

fn merge(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let (source, option) = match arguments.words()?[..] {
        [] => (None, None),
        [option] if option.starts_with("--") => (None, Some(option)),
        [source] => (Some(source), None),
        [option, source] if option.starts_with("--") => (Some(source), Some(option)),
        [source, option] => (Some(source), Some(option)),
        _ => return Err(arguments.misuse()),
    };
    let source = match source {
        Some(source) => source.to_owned(),
        None => session.interpreter.merge_in_progress()?.ok_or_else(no_merge)?,
    };
    if option == Some("--abort") {
        return abort_merge(session, &source);
    }
    let prefer = option.map(|option| side(option).ok_or_else(|| arguments.misuse())).transpose()?;
    let merge = session.interpreter.merge(&source, prefer)?;
    let done = format!("Merged: {source} into {}", session.interpreter.branch());
    let advice = "Settle each with :resolve NUMBER ours|theirs|= VALUE and then :merge, or all with :merge --ours or --theirs";
    session.has_open_conflicts = render::show_merge(session, &merge, &done, advice)? != Status::Done;
    Ok(())
}

pub fn abort_merge(session: &mut Session, source: &str) -> Result<(), Failure> {
    session.interpreter.abort_merge(source)?;
    session.has_open_conflicts = false;
    session.announce(format!("Gave up merging {}, and forgot its choices", printable(source)))
}

fn open_count(conflicts: &[Conflict]) -> usize {
    conflicts.iter().filter(|conflict| conflict.resolution.is_none()).count()
}

fn conflicts(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let source = match arguments.words()?[..] {
        [] => unfinished_merge(session)?,
        [source] => Some(source.to_owned()),
        _ => return Err(arguments.misuse()),
    };
    let Some(source) = source else { return Ok(session.console.say("No conflicts")?) };
    let conflicts = session.interpreter.conflicts(&source)?;
    let merging = printable(&format!("Merging {source} into {}", session.interpreter.branch()));
    if conflicts.is_empty() {
        return Ok(session.console.say(format!("{merging}: no conflicts"))?);
    }
    session.interpreter.begin_merge(&source)?;
    let count = counted(conflicts.len(), "conflict");
    session.console.say(format!("{merging}: {count}, {} open", open_count(&conflicts)))?;
    render::show_conflicts(session, Stream::Out, &conflicts)
}

fn resolve(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    if arguments.text.is_empty() {
        return Err(arguments.misuse());
    }
    let source = unfinished_merge(session)?.ok_or_else(no_merge)?;
    let conflicts = session.interpreter.conflicts(&source)?;
    let (name, resolution) = request(&conflicts, arguments.text)?;
    let number = number_of(session, &source, &conflicts, name)?;
    session.interpreter.resolve(&source, number, &resolution)?;
    let conflicts = session.interpreter.conflicts(&source)?;
    let next = match open_count(&conflicts) {
        0 => ":merge finishes the merge".to_owned(),
        open => format!("{} left", counted(open, "conflict")),
    };
    let mut settled = conflicts.iter().filter(|conflict| conflict.number == number);
    settled.try_for_each(|it| session.announce(format!("Settled: {} as {}; {next}", it.place, choice_of(it))))
}

/// What names the conflict, which may be nothing, and how to settle it. A lone word is never a value, since
/// `1` or `Ann.Salary` would as well name a conflict.
fn request<'t>(conflicts: &[Conflict], text: &'t str) -> Result<(&'t str, Resolution), Failure> {
    if let Some(prefer) = side(text) {
        return Ok(("", Resolution::Take(prefer)));
    }
    let ends_a_name = |character: char| character.is_whitespace() || character == '=';
    // A place as it is listed may hold spaces.
    let listed = conflicts.iter().filter_map(|conflict| {
        text.strip_prefix(&conflict.place)?.starts_with(ends_a_name).then_some(conflict.place.len())
    });
    let (name, rest) = text.split_at(listed.max().or(text.find(ends_a_name)).unwrap_or(text.len()));
    let rest = rest.trim();
    match (side(rest), rest.strip_prefix('=').unwrap_or(rest).trim()) {
        (Some(prefer), _) => Ok((name, Resolution::Take(prefer))),
        (None, "") => Err(Failure::usage(
            format!(
                ":resolve {} does not say both which conflict and how to settle it",
                render::one_line(text)
            ),
            "write :resolve 1 ours, :resolve 1 theirs or :resolve 1 = VALUE",
        )),
        (None, value) => Ok((name, Resolution::Value(value.to_owned()))),
    }
}

/// With no name, that of the first open conflict.
fn number_of(
    session: &mut Session,
    source: &str,
    conflicts: &[Conflict],
    name: &str,
) -> Result<usize, Failure> {
    let number = name.trim_start_matches('#').parse::<usize>().ok();
    let is_meant = |conflict: &&Conflict| match name {
        "" => conflict.resolution.is_none(),
        _ => Some(conflict.number) == number || conflict.place == name,
    };
    let unknown = |message: String| Failure::usage(message, ":conflicts lists them, with their numbers");
    match conflicts.iter().find(is_meant) {
        Some(conflict) => Ok(conflict.number),
        None if name.is_empty() => Err(unknown("no conflict is open".to_owned())),
        None => {
            let found = session.interpreter.conflict_at(source, name)?;
            found.ok_or_else(|| unknown(format!("there is no conflict {}", render::one_line(name))))
        }
    }
}

fn choice_of(conflict: &Conflict) -> String {
    let (side, held) = match &conflict.resolution {
        Some(Resolution::Value(value)) => return printable(value),
        Some(Resolution::Take(Prefer::Ours)) => ("ours", &conflict.ours),
        _ => ("theirs", &conflict.theirs),
    };
    format!(
        "{side}, {}",
        held.as_ref().map_or("absent".to_owned(), |held| render::one_line(&held.to_string()))
    )
}
