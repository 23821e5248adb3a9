//! What a running program reaches outside the database: the console, standard input and files.

use crate::console::Console;
use crate::input::Lines;
use crate::terminal;
use std::io::{self, IsTerminal, Write};
use uypo_engine::{Host, Stream, printable};

pub struct ConsoleHost {
    pub console: Console,
    pub input: Lines,
    pub allows_files: bool,
}

impl ConsoleHost {
    fn answer(&self, question: &str) -> io::Result<Option<String>> {
        if !self.input.is_ready() {
            // Whoever is to answer may be waiting to see what came before.
            self.console.flush()?;
        }
        self.console.spinner().aside(|| {
            if !self.input.is_ready() && self.console.can_move_cursor() && io::stdin().is_terminal() {
                return terminal::read_answer(question);
            }
            io::stderr().write_all(question.as_bytes())?;
            Ok(self.input.next()?.map(|line| String::from_utf8_lossy(&line.bytes).into_owned()))
        })
    }
}

impl Host for ConsoleHost {
    fn emit(&mut self, stream: Stream, line: &str) -> io::Result<()> {
        self.console.emit(stream, line)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.answer("")
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        let has_terminal = io::stdin().is_terminal() && self.console.is_terminal(Stream::Error);
        has_terminal.then(|| self.answer(&printable(question)).ok()?)?
    }

    fn allows_files(&mut self) -> bool {
        self.allows_files
    }
}
