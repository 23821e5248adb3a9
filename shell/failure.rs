//! How a subcommand or a `:command` can fail, and the exit codes.

use std::path::Path;
use std::{fmt, io};
use uypo_engine::{Error, printable};

/// The exit code. Of two, the greater wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    /// Stalls, conflicts or failed checks remain.
    Unresolved = 1,
    Failed = 2,
    /// The code that a shell reports for a program ended by a closed pipe.
    CutShort = 141,
}

#[derive(Debug)]
pub enum Failure {
    Engine(Error),
    /// The request makes no sense as it was put.
    Usage {
        message: String,
        help: String,
    },
    /// A file or stream that the program itself reads or writes.
    File {
        name: String,
        cause: io::Error,
    },
    Output(io::Error),
    /// The output was closed while there was still work to store.
    CutShort,
}

impl Failure {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Failure {
        Failure::Usage { message: message.into(), help: help.into() }
    }

    pub fn of_file(path: impl AsRef<Path>, cause: io::Error) -> Failure {
        Failure::File { name: path.as_ref().display().to_string(), cause }
    }

    /// Whoever was reading has had enough, as `head` does, which is no fault.
    pub fn is_closed_output(&self) -> bool {
        match self {
            Failure::Engine(error) => matches!(error, Error::OutputClosed),
            Failure::Output(cause) => cause.kind() == io::ErrorKind::BrokenPipe,
            Failure::CutShort => true,
            _ => false,
        }
    }

    pub fn status(&self) -> Status {
        match self {
            Failure::Engine(Error::Stalled(_)) => Status::Unresolved,
            Failure::CutShort => Status::CutShort,
            _ if self.is_closed_output() => Status::Done,
            _ => Status::Failed,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Engine(error)
    }
}

/// `?` on an I/O error means the output; for a file, use [`Failure::of_file`].
impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Failure {
        Failure::Output(cause)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Engine(error) => error.fmt(f),
            Failure::Usage { message, help } => write!(f, "{}; {}", printable(message), printable(help)),
            Failure::File { name, cause } => write!(f, "{}: {cause}", printable(name)),
            Failure::Output(cause) => write!(f, "cannot write the output: {cause}"),
            Failure::CutShort => Error::OutputClosed.fmt(f),
        }
    }
}
