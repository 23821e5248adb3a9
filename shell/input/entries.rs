//! Groups lines into entries: a `:command`, or code that is run as one commit.

use super::lines::{LONGEST_ENTRY_BYTES, Line, Lines};
use crate::commands;
use crate::failure::Failure;
use crate::session::Session;
use std::io;
use uypo_engine::Completeness;

pub struct Entry {
    line: u32,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    /// As few lines as make whole statements.
    Statement,
    /// Everything up to the next `:command`.
    Paste,
}

impl Entry {
    /// `before_waiting` is called whenever the next line has yet to arrive.
    pub fn read(
        lines: &Lines,
        grouping: Grouping,
        mut before_waiting: impl FnMut() -> Result<(), Failure>,
    ) -> Result<Option<Entry>, Failure> {
        let mut next = || {
            if !lines.is_ready() {
                before_waiting()?;
            }
            lines.next().map_err(unreadable)?.map(decoded).transpose()
        };
        let (line, mut text) = loop {
            match next()? {
                None => return Ok(None),
                Some((line, text)) if is_command(text.as_bytes()) => return Ok(Some(Entry { line, text })),
                Some((_, text)) if is_blank(text.as_bytes()) => {}
                Some(first) => break first,
            }
        };
        let mut completeness = Completeness::default();
        let mut is_complete = completeness.is_complete_with(&text);
        loop {
            let wanted = if is_complete { lines_that_continue(lines, grouping)? } else { 1 };
            if wanted == 0 {
                return Ok(Some(Entry { line, text }));
            }
            for _ in 0..wanted {
                let Some((_, more)) = next()? else { return Ok(Some(Entry { line, text })) };
                is_complete = completeness.is_complete_with(&more);
                text.extend(["\n", &more]);
            }
            if text.len() > LONGEST_ENTRY_BYTES {
                let message =
                    format!("the statement on line {line} is over {} MiB", LONGEST_ENTRY_BYTES >> 20);
                return Err(Failure::usage(message, "look for a bracket that is never closed"));
            }
        }
    }

    /// `source` names the input in messages.
    pub fn run(&self, session: &mut Session, source: &str) -> Result<(), Failure> {
        let (start, was_timing) = (std::time::Instant::now(), session.is_timing);
        let result = self.run_untimed(session, source);
        if was_timing && session.is_timing {
            let took = format!("Time: {:.3} ms", start.elapsed().as_secs_f64() * 1e3);
            session.console.line(session.report_stream(), &took)?;
        }
        result
    }

    fn run_untimed(&self, session: &mut Session, source: &str) -> Result<(), Failure> {
        let code = self.text.trim_start();
        if self.is_command() {
            return commands::run(session, code);
        }
        refuse_command_without_colon(session, code.trim_end())?;
        // The statement that this continues has been run already.
        let continued = code.strip_prefix('.').filter(|rest| rest.starts_with(char::is_alphabetic));
        let continued = continued.map(|rest| format!("That.{rest}"));
        let report =
            session.interpreter.run_at(source, self.line, continued.as_ref().unwrap_or(&self.text))?;
        session.show_report(&report)
    }

    pub fn is_command(&self) -> bool {
        is_command(self.text.as_bytes())
    }

    pub fn line(&self) -> u32 {
        self.line
    }
}

/// Left to run, the word would park, and wait for a Global of its name.
fn refuse_command_without_colon(session: &mut Session, word: &str) -> Result<(), Failure> {
    match ["exit", "quit", "help"].into_iter().find(|command| command.eq_ignore_ascii_case(word)) {
        Some(command) if !session.interpreter.completions(word)?.names.iter().any(|name| name == word) => {
            Err(Failure::usage(
                format!("{word} is not in the Dictionary"),
                format!("the command is :{command}"),
            ))
        }
        _ => Ok(()),
    }
}

/// How many of the coming lines belong to an entry that is complete as it stands.
fn lines_that_continue(lines: &Lines, grouping: Grouping) -> Result<usize, Failure> {
    let continues = |line: &[u8]| match grouping {
        _ if is_blank(line) => None,
        Grouping::Statement => Some(line.trim_ascii_start().starts_with(b".")),
        Grouping::Paste => Some(!is_command(line)),
    };
    let mut ahead = 0;
    loop {
        match lines.peek(ahead, continues).map_err(unreadable)? {
            Some(None) => ahead += 1,
            Some(Some(true)) => return Ok(ahead + 1),
            _ => return Ok(0),
        }
    }
}

fn is_command(line: &[u8]) -> bool {
    line.trim_ascii_start().starts_with(b":")
}

fn is_blank(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'/', b'/', ..])
}

fn decoded(Line { number, bytes }: Line) -> Result<(u32, String), Failure> {
    String::from_utf8(bytes).map(|text| (number, text)).map_err(|_| {
        Failure::usage(
            format!("line {number} of the input is not UTF-8"),
            "convert it, or give the file to `uypo run`, which reads other encodings",
        )
    })
}

fn unreadable(cause: io::Error) -> Failure {
    Failure::of_file("standard input", cause)
}
