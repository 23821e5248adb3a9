//! The tools that a model can call.

use super::Database;
use super::replies::{self, bounded};
use crate::failure::Failure;
use uypo_engine::{Error, Event};

const MOST_FOUND: usize = 50;
const MOST_CHANGES_SHOWN: usize = 100;

pub struct Tool {
    pub name: &'static str,
    pub description: &'static str,
    /// The name and description of its one string, if it takes one.
    pub parameter: Option<(&'static str, &'static str)>,
    pub writes: bool,
    pub run: fn(&mut Database, &str) -> Result<Reply, Failure>,
}

pub enum Reply {
    Done(String),
    Refused(String),
}

pub const TOOLS: &[Tool] = &[
    Tool {
        name: "guide",
        description: "The guide to Uypocode, the language of query and propose. Read it first.",
        parameter: None,
        writes: false,
        run: |_, _| Ok(Reply::Done(include_str!("../../docs/language.md").to_owned())),
    },
    Tool {
        name: "query",
        description: "The value of a Uypocode expression. It changes nothing, and sees your unmerged proposals.",
        parameter: Some(("expression", "Such as Dog.Metadata or Dog.All.Length")),
        writes: false,
        run: query,
    },
    Tool {
        name: "describe",
        description: "Whether something is a Structure or an Instance, its Mode, parents and properties, and how it \
            can be changed; or what a built-in verb does. With an empty name, the tree of the whole dictionary.",
        parameter: Some(("name", "A Label, a path such as Dog.Owner, an Address such as 1.4, or empty")),
        writes: false,
        run: describe,
    },
    Tool {
        name: "search",
        description: "The Objects that have all of these words in their Label, values or Doc.",
        parameter: Some(("words", "Separated by spaces, in any letter case")),
        writes: false,
        run: |database, words| Ok(done(database.read()?.interpreter.find(words, MOST_FOUND)?.to_string())),
    },
    Tool {
        name: "stalls",
        description: "The parked statements, each with its reason, its Mode and what it waits for.",
        parameter: None,
        writes: false,
        run: stalls,
    },
    Tool {
        name: "propose",
        description: "Runs Uypocode statements, all or none, on a branch of your own, which a person reviews and \
            merges. It cannot use files or input, or change any other branch.",
        parameter: Some(("code", "Statements, one a line, such as Fido : Color = \"Brown\"")),
        writes: true,
        run: propose,
    },
];

fn done(text: String) -> Reply {
    Reply::Done(bounded(text))
}

fn query(database: &mut Database, expression: &str) -> Result<Reply, Failure> {
    let mut visit = database.read()?;
    let answer = visit.interpreter.query(expression)?;
    let mut text = visit.take_output() + &visit.interpreter.text(&answer)?;
    text.extend(visit.interpreter.inferences().iter().map(|inference| format!("\nInferred {inference}")));
    Ok(done(text))
}

fn describe(database: &mut Database, name: &str) -> Result<Reply, Failure> {
    let mut interpreter = database.read()?.interpreter;
    if name.trim().is_empty() {
        let lines = interpreter.tree("")?;
        return Ok(done(if lines.is_empty() {
            "The dictionary is empty".into()
        } else {
            crate::render::draw_tree(&lines)
        }));
    }
    match interpreter.describe(name) {
        Ok(description) => Ok(done(replies::description(&description))),
        // What a step that nothing declares would mean is a matter of Modes and inference.
        Err(Error::Request { .. } | Error::Stalled(_))
            if name.contains('.') && !name.starts_with(|first: char| first.is_ascii_digit()) =>
        {
            query(database, name)
        }
        Err(error) => Err(error.into()),
    }
}

fn stalls(database: &mut Database, _: &str) -> Result<Reply, Failure> {
    let stalls = database.read()?.interpreter.pending_stalls()?;
    let mut text = format!("Parked statements: {}", stalls.len());
    for stall in stalls {
        if text.len() > replies::LONGEST_REPLY {
            break;
        }
        text += &format!("\n\n{}\n  Waits for: {}", replies::stall(&stall), stall.waits_for.join(", "));
    }
    Ok(done(text))
}

fn propose(database: &mut Database, code: &str) -> Result<Reply, Failure> {
    let mut visit = database.write()?;
    let interpreter = &mut visit.interpreter;
    let (branch, before) = (interpreter.branch().to_owned(), interpreter.revision("~0")?);
    let report = interpreter.run("<proposal>", code)?;
    let stalls = interpreter.unresolved()?;
    if let Some(hopeless) = stalls.iter().find(|stall| stall.number.is_none()) {
        return Ok(Reply::Refused(bounded(format!("Nothing was changed.\n{}", replies::stall(hopeless)))));
    }
    let changes = interpreter.diff(&before.to_string(), &branch)?;
    let mut lines = vec![match changes.len() {
        0 => "Nothing was changed, so there is nothing to review.".to_owned(),
        _ => format!(
            "Proposed on the branch {branch}. A person can review it with `:diff main {branch}` and take it with `:merge {branch}`."
        ),
    }];
    lines.extend(changes.iter().take(MOST_CHANGES_SHOWN).map(replies::difference));
    lines.extend(
        changes
            .len()
            .checked_sub(MOST_CHANGES_SHOWN)
            .filter(|more| *more > 0)
            .map(|more| format!("and {more} more")),
    );
    lines.extend(stalls.iter().map(|stall| format!("Parked: {}", replies::stall(stall))));
    lines.extend(
        report.events.iter().filter(|event| matches!(event, Event::Warning(_))).map(ToString::to_string),
    );
    lines.extend(
        Some(visit.take_output())
            .filter(|output| !output.is_empty())
            .map(|output| format!("Output:\n{output}")),
    );
    if !changes.is_empty() {
        database.keep(visit)?;
    }
    Ok(done(lines.join("\n")))
}
