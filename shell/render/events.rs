//! Prints announcements, stall reports, warnings and errors as they happen.

use crate::console::{Console, harmless};
use crate::failure::Failure;
use crate::session::Session;
use nu_ansi_term::{Color, Style};
use std::io;
use uypo_engine::{Error, Event, Stream};

/// One entry can stall or wake a statement for every row of a table.
const MOST_STALLS_SHOWN: usize = 10;
const MOST_ANNOUNCEMENTS_ON_A_TERMINAL: usize = 50;

pub fn show_events(session: &Session, events: &[Event]) -> io::Result<()> {
    let (console, reports) = (&session.console, session.report_stream());
    let most_announcements =
        if session.is_interactive { MOST_ANNOUNCEMENTS_ON_A_TERMINAL } else { usize::MAX };
    let (mut stalls, mut announcements) = (0, 0);
    for event in events {
        let (stream, colour) = match event {
            Event::Stalled(_) | Event::Dropped(_) | Event::Warning(_) | Event::IndexSuggested(_) => {
                (reports, Color::Yellow)
            }
            _ => (Stream::Out, Color::Green),
        };
        let is_shown = match event {
            Event::Stalled(_) => {
                stalls += 1;
                stalls <= MOST_STALLS_SHOWN
            }
            Event::Dropped(_) | Event::Warning(_) | Event::IndexSuggested(_) => true,
            _ => {
                announcements += 1;
                announcements <= most_announcements
            }
        };
        if is_shown {
            show_headed(console, stream, colour.normal(), &event.to_string())?;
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
