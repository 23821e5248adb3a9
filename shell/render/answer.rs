//! Prints results. Every one, in the shell or from a subcommand, goes through [`show_answer`].

use super::{graph, markdown, table};
use crate::console::{Console, harmless};
use crate::failure::Failure;
use crate::session::Session;
use std::io::{self, Write};
use uypo_engine::{Answer, FileFormat, Stream, printable};

const MOST_ROWS_ON_A_TERMINAL: usize = 40;
const USUAL_WIDTH: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// As Emit would write it; the default in a pipe or a file
    Plain,
    /// Instances and Records as a table; the default on a terminal
    Table,
    /// One JSON value
    Json,
    /// One JSON value for each item
    Jsonl,
    /// A header, then a row for each item
    Csv,
    /// The same, with tabs
    Tsv,
    /// A Markdown table
    Markdown,
    /// A Graphviz graph of the items and what they refer to
    Dot,
    /// The same graph for Mermaid
    Mermaid,
}

impl Format {
    pub fn default_for(console: &Console) -> Format {
        if console.is_terminal(Stream::Out) { Format::Table } else { Format::Plain }
    }
}

pub fn show_answer(session: &mut Session, answer: &Answer) -> Result<(), Failure> {
    let (interpreter, console) = (&mut session.interpreter, &session.console);
    let mut data = DataOut(console.clone());
    match session.format.unwrap_or(Format::default_for(console)) {
        Format::Plain if session.format.is_none() => console.say(harmless(&interpreter.text(answer)?))?,
        Format::Plain => console.emit(Stream::Out, &interpreter.text(answer)?)?,
        Format::Table => show_table(session, answer)?,
        Format::Json => interpreter.write_answer(answer, FileFormat::Json, &mut data)?,
        Format::Jsonl => interpreter.write_answer(answer, FileFormat::JsonLines, &mut data)?,
        Format::Csv => interpreter.write_answer(answer, FileFormat::Csv, &mut data)?,
        Format::Tsv => interpreter.write_answer(answer, FileFormat::Tsv, &mut data)?,
        Format::Markdown => {
            markdown::lines(&interpreter.grid(answer, usize::MAX)?).try_for_each(|line| console.say(line))?
        }
        Format::Dot => graph::dot(&interpreter.graph(answer)?).try_for_each(|line| console.say(line))?,
        Format::Mermaid => {
            graph::mermaid(&interpreter.graph(answer)?).try_for_each(|line| console.say(line))?
        }
    }
    Ok(())
}

fn show_table(session: &mut Session, answer: &Answer) -> Result<(), Failure> {
    let console = &session.console;
    let width = console.is_terminal(Stream::Out).then(|| console.width().unwrap_or(USUAL_WIDTH));
    let grid = session.interpreter.grid(answer, width.map_or(usize::MAX, |_| MOST_ROWS_ON_A_TERMINAL))?;
    let text = if grid.has_objects && !grid.columns.is_empty() {
        table::draw(&grid, width)
    } else if grid.rows.len() < grid.total && !grid.has_objects {
        format!("[{}, …]\n{} of {} items", printable(&grid.items.join(", ")), grid.rows.len(), grid.total)
    } else {
        harmless(&session.interpreter.text(answer)?).into_owned()
    };
    Ok(console.say(text)?)
}

/// Standard output for rows of data: exact in a file or a pipe, harmless on a terminal.
/// Each write is one or more whole rows, so none splits a character.
pub struct DataOut(pub Console);

impl Write for DataOut {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.is_terminal(Stream::Out) {
            self.0.write_all(harmless(&String::from_utf8_lossy(bytes)).as_bytes())?;
        } else {
            self.0.write_all(bytes)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Write::flush(&mut self.0)
    }
}
