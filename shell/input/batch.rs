//! Runs piped or `-c` input, an entry at a time. Entries share a disk flush, and their output waits for it.

use super::{Entry, Grouping, Lines};
use crate::failure::{Failure, Status};
use crate::render;
use crate::session::Session;
use std::time::{Duration, Instant};
use uypo_engine::{Error, Stream};

const LONGEST_UNSETTLED: Duration = Duration::from_millis(250);

/// Carries on after an error, but not after a halt or a fault of the file or the streams.
pub fn run_batch(session: &mut Session, source: &str, lines: &Lines) -> Result<Status, Failure> {
    let result = run_entries(session, source, lines).map_err(|failure| session.unfinished(failure));
    session.settle().and(result)?;
    session.status()
}

fn run_entries(session: &mut Session, source: &str, lines: &Lines) -> Result<(), Failure> {
    let mut settled_at = Instant::now();
    while !session.is_over {
        let Some(entry) = Entry::read(lines, Grouping::Statement, || session.settle())? else { break };
        let is_alone = entry.is_command() || may_wait_for_input(session, &entry, lines);
        let console = &session.console;
        let is_watched = console.is_terminal(Stream::Out) && !console.is_empty();
        if is_alone || is_watched || console.is_full() || settled_at.elapsed() > LONGEST_UNSETTLED {
            session.settle()?;
            settled_at = Instant::now();
        }
        let shares_flush = !is_alone && !is_watched && session.interpreter.path().is_some();
        session.interpreter.defer_flushes(shares_flush);
        session.console.hold(shares_flush);
        match entry.run(session, source) {
            Ok(()) => {}
            Err(failure) if ends_the_input(&failure) => return Err(failure),
            Err(failure) => {
                session.raise_status(failure.status());
                let place = format!("{source}:{}: ", entry.line());
                render::show_failure_at(&session.console, &place, &failure)?;
            }
        }
    }
    Ok(())
}

/// Waiting releases the output, and nothing can be made durable in the middle of a statement.
fn may_wait_for_input(session: &Session, entry: &Entry, lines: &Lines) -> bool {
    let reads = || ["Capture", "Prompt"].iter().any(|word| entry.text.contains(word));
    !lines.is_ready() || (!session.input.is_ready() && reads())
}

fn ends_the_input(failure: &Failure) -> bool {
    matches!(
        failure,
        Failure::Output(_) | Failure::Engine(Error::Halted(_) | Error::Storage(_) | Error::OutputClosed)
    )
}
