//! Prints branches, differences, conflicts and history.

use super::commit_graph::Graph;
use super::{counted, one_line, show_events};
use crate::failure::{Failure, Status};
use crate::session::Session;
use nu_ansi_term::Color;
use std::collections::BTreeMap;
use unicode_width::UnicodeWidthStr;
use uypo_engine::{Commit, Conflict, Discarded, Held, Merge, Prefer, Resolution, Stream, printable};

/// A merge names only this many of its conflicts; `:conflicts` lists them all.
const MOST_CONFLICTS_SHOWN: usize = 20;

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

fn held(value: Option<&Held>) -> String {
    value.map_or("(absent)".to_owned(), Held::to_string)
}

/// Its time, and the statement behind it.
fn commit_story(commit: &Commit) -> String {
    match commit.time_text() {
        Some(time) => format!("{time}  {}", one_line(&commit.message)),
        None => "(the empty beginning)".to_owned(),
    }
}

/// A name as one argument, in quotes if it needs them.
pub fn as_argument(name: &str) -> String {
    let name = printable(name);
    if name.contains([' ', '\'']) { format!("\"{name}\"") } else { name }
}

pub fn show_branches(session: &Session) -> Result<(), Failure> {
    let mut rows = Vec::new();
    for branch in session.interpreter.branches()? {
        let mark = if branch.name == session.interpreter.branch() { '*' } else { ' ' };
        let standing = branch.parent.as_deref().map_or(String::new(), |parent| {
            format!("{} ahead of {}, {} behind", branch.ahead, printable(parent), branch.behind)
        });
        let last = format!("{}  {}", branch.head.id, commit_story(&branch.head));
        rows.push([format!("{mark} {}", printable(&branch.name)), standing, last]);
    }
    let [names, standings] =
        [0, 1].map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    for [name, standing, last] in &rows {
        let gap = if standings == 0 { 0 } else { standings + 2 };
        session.console.say(format!("{}  {}{last}", padded(name, names), padded(standing, gap)))?;
    }
    Ok(())
}

/// `revive` is the command that makes a branch, without its arguments.
pub fn show_discard(
    session: &Session,
    name: &str,
    discarded: &Discarded,
    revive: &str,
) -> Result<(), Failure> {
    session.announce(format!("Discarded: {}", printable(name)))?;
    if discarded.unmerged > 0 {
        let (work, name) = (counted(discarded.unmerged, "unmerged commit"), as_argument(name));
        let advice = format!(
            "It had {work}. Until the next gc, this brings it back: {revive} {name} {}",
            discarded.head
        );
        session.console.say(advice)?;
    }
    Ok(())
}

/// With one REV, from there to the current branch. With none, the branch's own changes, or on `main` the last commit.
pub fn show_diff(session: &mut Session, from: Option<&str>, to: Option<&str>) -> Result<(), Failure> {
    let interpreter = &mut session.interpreter;
    let current = interpreter.branch().to_owned();
    let from = match from {
        Some(from) => from.to_owned(),
        None => interpreter.comparison_point()?.to_string(),
    };
    let to = to.unwrap_or(&current);
    let differences = interpreter.diff(&from, to)?;
    let (console, span) = (&session.console, printable(&format!("from {from} to {to}")));
    if differences.is_empty() {
        return session.announce(format!("No differences {span}"));
    }
    session.announce(format!("{} {span}:", counted(differences.len(), "difference")))?;
    let paint = |colour: Color, text: &str| console.paint(Stream::Out, colour.normal(), text);
    for difference in differences {
        let steps = difference.property.iter().map(|property| format!(".{}", printable(property)));
        let place = format!("{}{}", difference.object, steps.collect::<String>());
        let whole = |value: &Held| {
            if value.to_string() == place { place.clone() } else { format!("{place}: {value}") }
        };
        console.say(match (&difference.was, &difference.now) {
            (Some(was), Some(now)) => {
                let (was, now) = (paint(Color::Red, &was.to_string()), paint(Color::Green, &now.to_string()));
                format!("{} {place}: {was} -> {now}", paint(Color::Yellow, "~"))
            }
            (Some(was), None) => paint(Color::Red, &format!("- {}", whole(was))),
            (None, now) => paint(Color::Green, &format!("+ {}", now.as_ref().map_or(place.clone(), whole))),
        })?;
    }
    Ok(())
}

/// The commits that lead to a REV, or to any branch.
pub fn show_log(session: &mut Session, revision: Option<&str>, limit: usize) -> Result<(), Failure> {
    let interpreter = &mut session.interpreter;
    let branches = interpreter.branch_names()?;
    let heads: Vec<&str> =
        revision.map_or_else(|| branches.iter().map(String::as_str).collect(), |only| vec![only]);
    let commits = interpreter.log(&heads, limit.saturating_add(1))?;
    let mut names: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for branch in &branches {
        names.entry(interpreter.revision(branch)?).or_default().push(printable(branch));
    }
    for (tag, commit) in interpreter.tags()? {
        names.entry(commit).or_default().push(format!("tag {}", printable(&tag)));
    }
    let (console, mut graph) = (&session.console, Graph::new());
    for commit in commits.iter().take(limit) {
        let id = console.paint(Stream::Out, Color::Yellow.normal(), &commit.id.to_string());
        let names = names.get(&commit.id).map_or(String::new(), |names| {
            console.paint(Stream::Out, Color::Cyan.bold(), &format!(" ({})", one_line(&names.join(", "))))
        });
        console.say(format!(
            "{}{id}{names}  {}",
            graph.line(commit.id, &commit.parents),
            commit_story(commit)
        ))?;
    }
    if commits.len() > limit {
        session.announce("… and older commits; -n COUNT shows more")
    } else {
        Ok(())
    }
}

pub fn show_history(session: &mut Session, place: &str) -> Result<(), Failure> {
    let versions = session.interpreter.history(place)?;
    if versions.is_empty() {
        return Ok(session.console.say(format!("{} has never been set on this branch", one_line(place)))?);
    }
    let values: Vec<String> = versions.iter().map(|version| held(version.value.as_ref())).collect();
    let width = values.iter().map(|value| value.width()).max().unwrap_or(0).min(40);
    for (version, value) in versions.iter().zip(values) {
        let commit = &version.commit;
        session.console.say(format!("{}  {}  {}", padded(&value, width), commit.id, commit_story(commit)))?;
    }
    Ok(())
}

pub fn show_conflicts(session: &Session, stream: Stream, conflicts: &[Conflict]) -> Result<(), Failure> {
    for conflict in conflicts {
        let standing = match &conflict.resolution {
            None => conflict.reason.clone(),
            Some(Resolution::Take(Prefer::Ours)) => "settled as ours".to_owned(),
            Some(Resolution::Value(value)) => format!("settled as {value}"),
            Some(_) => "settled as theirs".to_owned(),
        };
        let place = session.console.paint(stream, Color::Yellow.bold(), &conflict.place);
        session.console.line(stream, &format!("#{} {place}: {standing}", conflict.number))?;
        for (side, value) in
            [("base:  ", &conflict.base), ("ours:  ", &conflict.ours), ("theirs:", &conflict.theirs)]
        {
            session.console.line(stream, &format!("    {side} {}", held(value.as_ref())))?;
        }
    }
    Ok(())
}

/// Tells how a merge, a pick or a revert went. `done` says what it did, and `advice` what to do about conflicts.
pub fn show_merge(session: &Session, merge: &Merge, done: &str, advice: &str) -> Result<Status, Failure> {
    if merge.conflicts.is_empty() {
        let settled = if merge.settled == 0 {
            String::new()
        } else {
            format!(", settling {}", counted(merge.settled, "conflict"))
        };
        session.announce(match merge.commit {
            Some(commit) => format!("{} ({commit}){settled}", printable(done)),
            None => format!("Nothing to change on {}", printable(session.interpreter.branch())),
        })?;
        if !session.is_quiet {
            show_events(session, &merge.events)?;
        }
        return Ok(Status::Done);
    }
    let (stream, count) = (session.report_stream(), merge.conflicts.len());
    session.console.line(stream, &format!("{}, so nothing was changed:", counted(count, "conflict")))?;
    show_conflicts(session, stream, &merge.conflicts[..count.min(MOST_CONFLICTS_SHOWN)])?;
    if count > MOST_CONFLICTS_SHOWN {
        session.console.line(stream, &format!("… and {} more", count - MOST_CONFLICTS_SHOWN))?;
    }
    session.console.line(stream, &printable(advice))?;
    Ok(Status::Unresolved)
}
