//! `:load`.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::render::{self, counted};
use crate::session::Session;
use std::collections::HashSet;
use uypo_engine::{Event, LoadOptions, printable};

pub const COMMANDS: &[Command] = &[Command {
    name: "load",
    group: "Files",
    usage: "FILE [--as NAME] [--update] [--passed-over]",
    summary: "Run a .upc file or take in a .md dictionary; evolve what changed; list the lines not loaded",
    completes: Completes::File,
    run: load,
}];

fn load(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let mut words = arguments.words()?;
    let mut take_flag = |flag: &str| words.extract_if(.., |word| *word == flag).count() > 0;
    let mut options = LoadOptions::default();
    options.update = take_flag("--update");
    let lists_lines = take_flag("--passed-over");
    let file = match words.as_slice() {
        [file] => Arguments::path(file),
        [file, "as" | "As" | "--as", name] => {
            options.as_name = Some((*name).to_owned());
            Arguments::path(file)
        }
        _ => return Err(arguments.misuse()),
    };
    let mut report = session.interpreter.load(&file, &options)?;
    let registered = report.events.iter().filter(|event| matches!(event, Event::Registered(_))).count();
    // A statement that stalled and woke within the file is no news.
    let number_of = |event: &Event| match event {
        Event::Stalled(stall) => stall.number,
        _ => None,
    };
    let parked: HashSet<u64> = report.events.iter().filter_map(number_of).collect();
    let pending: HashSet<u64> = session.interpreter.unresolved()?.iter().filter_map(|it| it.number).collect();
    report.events.retain(|event| match event {
        Event::Registered(_) | Event::AlreadyRegistered(_) | Event::Created(_) => false,
        Event::Stalled(stall) => stall.number.is_none_or(|number| pending.contains(&number)),
        Event::Resolved(stall) => stall.number.is_none_or(|number| !parked.contains(&number)),
        _ => true,
    });
    session.show_report(&report)?;
    match &report.markdown {
        Some(summary) => render::show_markdown_summary(session, &file, summary, lists_lines),
        None => {
            let name = printable(&file.display().to_string());
            session.announce(format!("Loaded {name}: {}", counted(registered, "new Structure")))
        }
    }
}
