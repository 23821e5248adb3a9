//! Prints results. Every one, in the shell or from a subcommand, goes through [`show_answer`].

use crate::console::harmless;
use crate::failure::Failure;
use crate::session::Session;
use uypo_engine::{Answer, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// As Emit would write it
    Plain,
}

pub fn show_answer(session: &mut Session, answer: &Answer) -> Result<(), Failure> {
    let text = session.interpreter.text(answer)?;
    match session.format {
        Some(Format::Plain) => session.console.emit(Stream::Out, &text)?,
        None => session.console.say(harmless(&text))?,
    }
    Ok(())
}
