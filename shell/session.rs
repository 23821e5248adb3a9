//! One open database with the console it reports to: what every subcommand and `:command` works on.

use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::host::ConsoleHost;
use crate::input::Lines;
use crate::render::{self, Format};
use uypo_engine::{Interpreter, Report, Stream};

pub struct Session {
    pub interpreter: Interpreter,
    pub console: Console,
    /// Standard input, which piped statements and `Capture` share.
    pub input: Lines,
    /// How results print, if the user has chosen.
    pub format: Option<Format>,
    /// Results, announcements and stall reports are left out.
    pub is_quiet: bool,
    /// A person is typing at a terminal.
    pub is_interactive: bool,
    /// Set by `:timer`.
    pub is_timing: bool,
    /// Set by `:quit`.
    pub is_over: bool,
    /// The last merge, pick or revert was held up by conflicts.
    pub has_open_conflicts: bool,
    status: Status,
}

impl Session {
    pub fn new(interpreter: Interpreter, console: &Console) -> Session {
        let mut session = Session {
            interpreter,
            console: console.clone(),
            input: Lines::of_standard_input(),
            format: None,
            is_quiet: false,
            is_interactive: false,
            is_timing: false,
            is_over: false,
            has_open_conflicts: false,
            status: Status::Done,
        };
        session.allow_files(true);
        session
    }

    pub fn allow_files(&mut self, allows_files: bool) {
        let (console, input) = (self.console.clone(), self.input.clone());
        self.interpreter.set_host(ConsoleHost { console, input, allows_files });
    }

    /// Tells of something done, on standard output, unless the session is quiet.
    pub fn announce(&self, line: impl std::fmt::Display) -> Result<(), Failure> {
        if self.is_quiet { Ok(()) } else { Ok(self.console.say(line)?) }
    }

    /// What a person is shown when the shell is ready for an entry: the branch, once there is more than one.
    pub fn prompt(&self) -> String {
        let branch = self.interpreter.branch();
        let is_alone =
            branch == "main" && self.interpreter.branch_names().is_ok_and(|names| names.len() == 1);
        format!("{}> ", if is_alone { String::new() } else { uypo_engine::printable(branch) })
    }

    /// Where stall reports and warnings go.
    pub fn report_stream(&self) -> Stream {
        if self.is_interactive { Stream::Out } else { Stream::Error }
    }

    /// Prints what a statement or a command did: its events, then its result if that is worth showing.
    pub fn show_report(&mut self, report: &Report) -> Result<(), Failure> {
        if self.is_quiet {
            return Ok(());
        }
        render::show_events(self, &report.events)?;
        match &report.answer {
            Some(answer) if report.is_worth_showing => render::show_answer(self, answer),
            _ => Ok(()),
        }
    }

    /// Makes every commit so far durable, and only then releases the output that tells of them.
    pub fn settle(&mut self) -> Result<(), Failure> {
        self.console.hold(false);
        self.interpreter.flush().inspect_err(|_| self.console.discard())?;
        Ok(self.console.flush()?)
    }

    /// For a failure that left work undone: a closed output must then not pass for success.
    pub fn unfinished(&self, failure: impl Into<Failure>) -> Failure {
        let failure = failure.into();
        if failure.is_closed_output() && self.interpreter.path().is_some() {
            Failure::CutShort
        } else {
            failure
        }
    }

    /// Makes the exit code at least this.
    pub fn raise_status(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// The exit code, were the session to end now.
    pub fn status(&self) -> Result<Status, Failure> {
        let is_stalled = self.status == Status::Done
            && (self.has_open_conflicts || !self.interpreter.unresolved()?.is_empty());
        Ok(if is_stalled { Status::Unresolved } else { self.status })
    }
}
