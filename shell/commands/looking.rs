//! `:tree`, `:describe`, `:find`, `:format` and `:timer`.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::render::{self, Format};
use crate::session::Session;
use clap::ValueEnum;

const MOST_FOUND: usize = 50;
const FORMATS: &[&str] = &["plain", "table", "json", "jsonl", "csv", "tsv", "markdown", "dot", "mermaid"];

pub const COMMANDS: &[Command] = &[
    Command {
        name: "tree",
        group: "Looking",
        usage: "[ADDRESS|LABEL]",
        summary: "Draw the dictionary, or what lies under one Object",
        completes: Completes::Code,
        run: tree,
    },
    Command {
        name: "describe",
        group: "Looking",
        usage: "LABEL|ADDRESS",
        summary: "Show an Object's Doc and parents, and where each property comes from",
        completes: Completes::Code,
        run: describe,
    },
    Command {
        name: "find",
        group: "Looking",
        usage: "WORDS",
        summary: "Search Labels, values and Docs",
        completes: Completes::Nothing,
        run: find,
    },
    Command {
        name: "format",
        group: "Looking",
        usage: "[FORMAT]",
        summary: "Print results as plain, table, json, jsonl, csv, tsv, markdown, dot or mermaid",
        completes: Completes::Words(FORMATS),
        run: format,
    },
    Command {
        name: "timer",
        group: "Looking",
        usage: "[on|off]",
        summary: "Say how long each entry takes",
        completes: Completes::Words(&["on", "off"]),
        run: timer,
    },
];

fn tree(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let lines = session.interpreter.tree(arguments.text)?;
    Ok(session.console.say(if lines.is_empty() {
        "Nothing here yet".into()
    } else {
        render::draw_tree(&lines)
    })?)
}

fn describe(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    if arguments.text.is_empty() {
        return Err(arguments.misuse());
    }
    Ok(session.console.say(session.interpreter.describe(arguments.text)?)?)
}

fn find(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    if arguments.text.is_empty() {
        return Err(arguments.misuse());
    }
    Ok(session.console.say(session.interpreter.find(arguments.text, MOST_FOUND)?)?)
}

fn format(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    if arguments.text.is_empty() {
        let format = session.format.unwrap_or(Format::default_for(&session.console));
        return Ok(session.console.say(format!("Format: {}", format!("{format:?}").to_lowercase()))?);
    }
    let unknown = |_| {
        let message = format!("there is no format `{}`", render::one_line(arguments.text));
        Failure::usage(message, format!("use one of {}", FORMATS.join(", ")))
    };
    session.format = Some(Format::from_str(arguments.text, true).map_err(unknown)?);
    Ok(())
}

fn timer(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    session.is_timing = match arguments.words()?.as_slice() {
        [] => !session.is_timing,
        ["on"] => true,
        ["off"] => false,
        _ => return Err(arguments.misuse()),
    };
    session.announce(if session.is_timing { "Timer: on" } else { "Timer: off" })
}
