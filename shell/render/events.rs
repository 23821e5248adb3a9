//! Prints announcements, stall reports, warnings and errors as they happen.

use crate::console::{Console, harmless};
use crate::failure::Failure;
use crate::session::Session;
use nu_ansi_term::{Color, Style};
use std::collections::HashSet;
use std::io;
use uypo_engine::{Error, Event, StallReport, Stream, StructureSummary, printable};

/// One entry can stall or wake a statement for every row of a table.
const MOST_STALLS_SHOWN: usize = 10;
const MOST_ANNOUNCEMENTS_ON_A_TERMINAL: usize = 50;

pub fn show_events(session: &Session, events: &[Event]) -> io::Result<()> {
    let (console, reports) = (&session.console, session.report_stream());
    let most_announcements =
        if session.is_interactive { MOST_ANNOUNCEMENTS_ON_A_TERMINAL } else { usize::MAX };
    let (mut stalls, mut announcements) = (0, 0);
    let ended: HashSet<u64> = events.iter().filter_map(ended_stall).collect();
    for event in events {
        let (stream, colour) = match event {
            Event::Stalled(_)
            | Event::Dropped(_)
            | Event::Discarded(..)
            | Event::Warning(_)
            | Event::IndexSuggested(_) => (reports, Color::Yellow),
            _ => (Stream::Out, Color::Green),
        };
        let is_shown = match event {
            Event::Stalled(_) => {
                stalls += 1;
                stalls <= MOST_STALLS_SHOWN
            }
            Event::Dropped(_) | Event::Discarded(..) | Event::Warning(_) | Event::IndexSuggested(_) => true,
            _ => {
                announcements += 1;
                announcements <= most_announcements
            }
        };
        if is_shown {
            show_headed(console, stream, colour.normal(), &event.to_string())?;
            let advice = match event {
                Event::Stalled(stall) => parking(session, stall, &ended),
                Event::Evolved(structure) => migration(session, structure),
                _ => None,
            };
            advice.map_or(Ok(()), |advice| console.line(reports, &printable(&advice)))?;
        }
    }
    if announcements > most_announcements {
        console.say(format!("… and {} more", announcements - most_announcements))?;
    }
    if stalls > MOST_STALLS_SHOWN {
        let more = super::counted(stalls - MOST_STALLS_SHOWN, "more stall");
        console.line(reports, &format!("… and {more}; :stalls lists those that are parked"))?;
    }
    Ok(())
}

fn ended_stall(event: &Event) -> Option<u64> {
    match event {
        Event::Resolved(stall) | Event::Dropped(stall) => stall.number,
        _ => None,
    }
}

/// That the statement may yet act, unless it is not parked or is among those that have `ended` already.
fn parking(session: &Session, stall: &StallReport, ended: &HashSet<u64>) -> Option<String> {
    let number = stall.number.filter(|number| !ended.contains(number))?;
    let when = match &stall.missing {
        Some(name) => format!("it runs when {name} arrives"),
        None => "it runs again when what it read changes, or on :retry".to_owned(),
    };
    Some(match stall.branch().filter(|branch| *branch != session.interpreter.branch()) {
        Some(branch) => {
            format!("  Parked as #{number} on {branch}: {when}; there, :stalls drop {number} cancels it")
        }
        None => format!("  Parked as #{number}: {when}; :stalls drop {number} cancels it"),
    })
}

fn migration(session: &Session, structure: &StructureSummary) -> Option<String> {
    // The Structure has evolved whether or not this advice can be worked out.
    let count = session.interpreter.unmigrated_count(structure).ok().filter(|count| *count > 0)?;
    let (label, keep, them) =
        (&structure.label, if count == 1 { "keeps" } else { "keep" }, if count == 1 { "it" } else { "them" });
    let how = format!("{label}.All.Cycle.{{ Item.Migrate.({label}.Current) }}");
    Some(format!("  {} {keep} an earlier version; {how} moves {them}", super::counted(count, "Instance")))
}

pub fn show_failure(console: &Console, failure: &Failure) -> io::Result<()> {
    show_failure_at(console, "", failure)
}

/// `place` goes before a message that has none of its own.
pub fn show_failure_at(console: &Console, place: &str, failure: &Failure) -> io::Result<()> {
    let (colour, text) = match failure {
        _ if failure.is_closed_output() => return Ok(()),
        Failure::Engine(Error::Stalled(_)) => (Color::Yellow, failure.to_string()),
        Failure::Engine(Error::Syntax(_) | Error::Refused(_) | Error::Halted(_)) => {
            (Color::Red, failure.to_string())
        }
        _ => (Color::Red, format!("{place}error: {failure}")),
    };
    show_headed(console, Stream::Error, colour.bold(), &text)
}

/// Colours what comes before the first `: ` of each line that is not indented.
fn show_headed(console: &Console, stream: Stream, style: Style, text: &str) -> io::Result<()> {
    harmless(text).lines().try_for_each(|line| match line.split_once(": ") {
        Some((head, rest)) if console.has_colour(stream) && !head.starts_with(' ') => {
            console.line(stream, &format!("{} {rest}", style.paint(format!("{head}:"))))
        }
        _ => console.line(stream, line),
    })
}
