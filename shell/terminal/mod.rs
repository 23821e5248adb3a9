//! The shell at a terminal: the banner, and the loop that reads an entry and runs it.

mod completing;
mod editor;
mod highlighting;
mod history;
mod menu;

pub use editor::read_answer;

use crate::failure::{Failure, Status};
use crate::input::{Entry, Grouping, Lines};
use crate::render::{self, counted};
use crate::session::Session;
use reedline::Signal;
use std::io::Write;
use uypo_engine::{Error, printable};

const SOURCE: &str = "<input>";

/// Errors are shown as they come, so the exit code says only whether the shell itself failed.
pub fn run(mut session: Session) -> Result<Status, Failure> {
    session.is_interactive = true;
    let interrupter = session.interpreter.interrupter();
    ctrlc::set_handler(move || interrupter.interrupt())
        .map_err(|cause| broken(std::io::Error::other(cause)))?;
    greet(&session)?;
    if session.console.can_move_cursor() {
        session = converse(session)?;
    } else {
        converse_plainly(&mut session)?;
    }
    session.announce("Goodbye")?;
    Ok(Status::Done)
}

fn greet(session: &Session) -> Result<(), Failure> {
    session.announce(concat!(
        "uypo ",
        env!("CARGO_PKG_VERSION"),
        ", Uypocode REPL v0.3. Type :help for help."
    ))?;
    session.announce(match session.interpreter.path() {
        Some(path) => format!("Database: {}", printable(&path.display().to_string())),
        None => "Working in memory: nothing is kept. To keep it, start with `uypo shell FILE`.".to_owned(),
    })?;
    match session.interpreter.pending_count()? {
        0 => Ok(()),
        count => session.announce(format!("{} pending; :stalls shows what for.", counted(count, "stall"))),
    }
}

fn converse(mut session: Session) -> Result<Session, Failure> {
    let mut editor = editor::line_editor(&session.console)?;
    while !session.is_over {
        let prompt = editor::Prompt::new(session.prompt());
        let signal;
        (session, signal) = completing::lend(session, || editor.read_line(&prompt));
        match signal.map_err(broken)? {
            Signal::Success(text) => {
                // Written now, in case what follows is killed. Losing history is no reason to stop.
                let _ = editor.sync_history();
                let lines = Lines::of_text(&text);
                while !session.is_over
                    && let Some(entry) = Entry::read(&lines, Grouping::Paste, || Ok(()))?
                    && perform(&mut session, &entry)?
                {}
            }
            Signal::CtrlD => break,
            Signal::CtrlC(text) if text.is_empty() => {
                session.announce("To leave, press Ctrl-D or type :exit")?
            }
            _ => {}
        }
    }
    Ok(session)
}

/// For a terminal that only prints, such as an editor's.
fn converse_plainly(session: &mut Session) -> Result<(), Failure> {
    while !session.is_over {
        let (mut console, mut prompt) = (session.console.clone(), Some(session.prompt()));
        let show_prompt = || Ok(console.write_all(prompt.take().as_deref().unwrap_or(". ").as_bytes())?);
        let Some(entry) = Entry::read(&session.input, Grouping::Statement, show_prompt)? else { break };
        perform(session, &entry)?;
    }
    Ok(())
}

/// Says whether it succeeded. If not, the rest of a paste is left, as the rest of a file would be.
fn perform(session: &mut Session, entry: &Entry) -> Result<bool, Failure> {
    session.console.spinner().start();
    let result = entry.run(session, SOURCE);
    session.console.spinner().stop();
    match result {
        Ok(()) => Ok(true),
        Err(failure @ (Failure::Output(_) | Failure::Engine(Error::OutputClosed))) => Err(failure),
        Err(failure) => {
            if matches!(failure, Failure::Engine(Error::Interrupted)) {
                // The terminal has echoed ^C.
                session.console.say("")?;
            }
            render::show_failure(&session.console, &failure)?;
            Ok(false)
        }
    }
}

fn broken(cause: std::io::Error) -> Failure {
    Failure::of_file("the terminal", cause)
}
