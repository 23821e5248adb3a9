//! Why a request to the interpreter failed. Whatever the error, the request has changed nothing in the database.

use crate::report::{Place, StallReport};
use crate::syntax::{Diagnostic, printable};
use std::fmt;
use std::io;
use std::path::Path;
use uypo_store::StoreError;

/// Why a request failed. It prints as a message with the cause and the next step.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source does not parse.
    #[error("{}", joined(.0))]
    Syntax(Vec<Diagnostic>),
    /// The source declares Structures that differ from the stored ones.
    #[error("{}", joined(.0))]
    Refused(Vec<Diagnostic>),
    /// `Must` or `Assert` failed, or something stalled in the strict stall mode.
    #[error("{0}")]
    Halted(Box<Halt>),
    /// An expression whose value was asked for stalled.
    #[error("{0}")]
    Stalled(Box<StallReport>),
    #[error("interrupted; the statement was undone")]
    Interrupted,
    #[error("stopped after {} s, the time allowed; nothing was changed. Allow more with --timeout", .0.as_secs_f64())]
    TimedOut(std::time::Duration),
    /// A query tried to change the dictionary.
    #[error(
        "a query is read-only, and this one changes the dictionary; use `uypo run` or `uypo shell` for that"
    )]
    ReadOnly,
    #[error(transparent)]
    Storage(#[from] StoreError),
    #[error("{}: {message}", printable(.path))]
    File { path: String, message: String },
    /// A file cannot be imported, because of what is on this line.
    #[error("{}:{line}: {}", printable(.path), printable(.message))]
    BadRow { path: String, line: usize, message: String },
    /// Whoever was reading the output has stopped.
    #[error("the output was closed")]
    OutputClosed,
    /// The request itself makes no sense, such as a branch that does not exist.
    #[error("{}; {}", printable(.message), printable(.help))]
    Request { message: String, help: String },
}

fn joined(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n")
}

impl Error {
    pub(crate) fn request(message: impl Into<String>, help: impl Into<String>) -> Error {
        Error::Request { message: message.into(), help: help.into() }
    }

    pub(crate) fn of_file(path: &Path, error: &io::Error) -> Error {
        let help = match error.kind() {
            io::ErrorKind::NotFound => "; check the name and the folder",
            io::ErrorKind::IsADirectory => "; name a file",
            io::ErrorKind::StorageFull => "; free some space and try again",
            _ => "",
        };
        Error::File { path: path.display().to_string(), message: format!("{error}{help}") }
    }

    pub(crate) fn of_output(error: io::Error) -> Error {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Error::OutputClosed
        } else {
            Error::of_file(Path::new("output"), &error)
        }
    }
}

/// Why a program halted, and where.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Halt {
    pub message: String,
    /// What failed, when the message is the program's own.
    pub cause: Option<String>,
    pub place: Option<Place>,
    pub expression: String,
    /// The running calls, outermost first.
    pub call_stack: Vec<String>,
    pub suggestion: Option<String>,
}

impl Halt {
    pub(crate) fn new(message: String) -> Halt {
        Halt { message, ..Halt::default() }
    }

    pub(crate) fn because(self, cause: String) -> Halt {
        Halt { cause: Some(cause), ..self }
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Halt: {}", printable(&self.message))?;
        if let Some(cause) = &self.cause {
            write!(f, "\n  Cause: {}", printable(cause))?;
        }
        if let Some(place) = &self.place {
            write!(f, "\n  At: {place}: {}", crate::report::one_line(&self.expression))?;
        }
        match self.call_stack.as_slice() {
            [] => {}
            [first @ .., _] if first.len() >= 24 => {
                let (start, end) = (&self.call_stack[..12], &self.call_stack[self.call_stack.len() - 12..]);
                write!(
                    f,
                    "\n  Call stack: {} > ({} more) > {}",
                    start.join(" > "),
                    self.call_stack.len() - 24,
                    end.join(" > ")
                )?;
            }
            calls => write!(f, "\n  Call stack: {}", calls.join(" > "))?,
        }
        self.suggestion
            .iter()
            .try_for_each(|suggestion| write!(f, "\n  Suggestion: {}", printable(suggestion)))
    }
}
