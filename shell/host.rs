//! What a running program reaches outside the database: the console, standard input and files.

use crate::console::{Console, harmless};
use crate::input::Lines;
use std::io::{self, IsTerminal, Write};
use uypo_engine::{Host, Stream};

pub struct ConsoleHost {
    pub console: Console,
    pub input: Lines,
    pub allows_files: bool,
}

impl Host for ConsoleHost {
    fn emit(&mut self, stream: Stream, line: &str) -> io::Result<()> {
        self.console.emit(stream, line)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        // Whoever is to answer may be waiting to see the question.
        if !self.input.is_ready() {
            self.console.flush()?;
        }
        Ok(self.input.next()?.map(|line| String::from_utf8_lossy(&line.bytes).into_owned()))
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        if !io::stdin().is_terminal() || !self.console.is_terminal(Stream::Error) {
            return None;
        }
        self.console.flush().ok()?;
        write!(io::stderr(), "{}", harmless(question)).ok()?;
        self.read_line().ok()?
    }

    fn allows_files(&mut self) -> bool {
        self.allows_files
    }
}
