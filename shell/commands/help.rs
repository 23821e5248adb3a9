//! `:help`, and leaving the shell.

use super::topics::{self, TOPICS, Topic};
use super::{Arguments, Command, Completes};
use crate::console::Console;
use crate::failure::Failure;
use crate::session::Session;
use nu_ansi_term::Style;
use std::collections::BTreeSet;
use std::io;
use uypo_engine::{Stream, VerbPage};

const PIPED_WIDTH: usize = 110;
const GROUP: &str = "Shell";

pub const COMMANDS: &[Command] = &[
    Command {
        name: "help",
        group: GROUP,
        usage: "[COMMAND|VERB|TOPIC|verbs]",
        summary: "List the commands, or explain one command, verb or part of the language",
        completes: Completes::Topic,
        run: help,
    },
    Command {
        name: "exit",
        group: GROUP,
        usage: "",
        summary: "Leave the shell, as Ctrl-D does",
        completes: Completes::Nothing,
        run: exit,
    },
    Command {
        name: "quit",
        group: GROUP,
        usage: "",
        summary: "The same as :exit",
        completes: Completes::Nothing,
        run: exit,
    },
];

fn help(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let console = &session.console;
    let topic = match *arguments.words()?.as_slice() {
        [] => return Ok(overview(console)?),
        [topic] => topic,
        _ => return Err(arguments.misuse()),
    };
    if topic == "verbs" {
        return Ok(verb_index(console)?);
    }
    let page = topics::named(topic);
    page.map_or(Ok(()), |page| topic_page(console, page))?;
    if let Some(command) = super::named(topic.trim_start_matches(':')) {
        console.say(heading(console, &command.synopsis()))?;
        return Ok(console.say(wrapped(console, "  ", command.summary))?);
    }
    let label = topic.rsplit('.').next().unwrap_or(topic);
    let pages: Vec<VerbPage> =
        VerbPage::all().filter(|page| page.label.eq_ignore_ascii_case(label)).collect();
    if pages.is_empty() && page.is_none() {
        let help = match known_here_as(label)
            .or_else(|| super::nearest(topic.trim_start_matches(':'), help_topics()))
        {
            Some(meant) => format!("did you mean :help {meant}?"),
            None => ":help lists the commands, and :help verbs the built-in verbs".to_owned(),
        };
        return Err(Failure::usage(format!("no command or built-in verb is called {topic}"), help));
    }
    Ok(pages.iter().try_for_each(|page| verb_page(console, page))?)
}

/// All that `:help` can be asked about.
pub fn help_topics<'t>() -> impl Iterator<Item = &'t str> {
    let names = super::all().map(|command| command.name).chain(TOPICS.iter().map(|topic| topic.name));
    names.chain(VerbPage::all().map(|page| page.label)).chain(["verbs"]).map(|name| -> &'t str { name })
}

/// The verb for what other query languages call so.
fn known_here_as(word: &str) -> Option<&'static str> {
    match word.to_lowercase().as_str() {
        "count" | "size" | "len" => Some("Length"),
        "average" | "avg" => Some("Mean"),
        "distinct" => Some("Unique"),
        "limit" => Some("Take"),
        "order_by" => Some("Sort_By"),
        _ => None,
    }
}

fn topic_page(console: &Console, topic: &Topic) -> io::Result<()> {
    console.say(format!("{}  (docs/{}.md)", heading(console, topic.name), topic.page))?;
    console.say(wrapped(console, "  ", topic.summary))?;
    topic.example.iter().try_for_each(|line| console.say(format!("    > {line}")))?;
    console.say(format!("    {}", topic.gives))
}

fn overview(console: &Console) -> io::Result<()> {
    console.say(wrapped(console, "", "Type a statement, such as 6.Mul.7, or a command:"))?;
    let names = |commands: &[&Command]| commands.iter().map(|it| format!(":{}", it.name)).collect();
    listed(console, super::groups().iter().map(|(group, commands)| (*group, names(commands))).collect())?;
    let more = ":help load explains a command, :help Cycle a verb, and :help verbs lists the verbs.";
    console.say(wrapped(console, "", more))?;
    let names: Vec<&str> = TOPICS.iter().map(|topic| topic.name).collect();
    console.say(wrapped(console, "", &format!(":help also explains {}.", names.join(", "))))?;
    console.say(wrapped(console, "", "Tab completes, Ctrl-R searches history, Ctrl-C stops, Ctrl-D leaves."))
}

fn verb_index(console: &Console) -> io::Result<()> {
    let pages: Vec<VerbPage> = VerbPage::all().collect();
    let chapter = |pages: &[VerbPage]| {
        let labels: BTreeSet<String> = pages.iter().map(|page| page.label.to_owned()).collect();
        Some((pages.first()?.chapter, labels.into_iter().collect()))
    };
    listed(console, pages.chunk_by(|one, next| one.chapter == next.chapter).filter_map(chapter).collect())
}

/// Each title with its words beside it, or under it where there is no room.
fn listed(console: &Console, groups: Vec<(&str, Vec<String>)>) -> io::Result<()> {
    let column = groups.iter().map(|(title, _)| title.len() + 4).max().unwrap_or(0);
    for (title, words) in groups {
        let (title, words) = (format!("  {title}"), words.join(" "));
        if console.width().is_some_and(|width| width < 2 * column + 10) {
            console.say(format!("{}\n{}", heading(console, &title), wrapped(console, "    ", &words)))?;
        } else {
            let beside = wrapped(console, &" ".repeat(column), &words);
            console.say(heading(console, &title) + beside.get(title.len()..).unwrap_or_default())?;
        }
    }
    Ok(())
}

fn verb_page(console: &Console, page: &VerbPage) -> io::Result<()> {
    let address = page.address.map(|address| format!(", at {address}")).unwrap_or_default();
    console.say(format!("{}  ({}{address})", heading(console, &page.form), page.chapter))?;
    console.say(wrapped(console, "  ", page.summary))?;
    page.example.lines().try_for_each(|line| console.say(format!("    > {line}")))?;
    page.gives.lines().try_for_each(|line| console.say(format!("    {line}")))
}

fn heading(console: &Console, text: &str) -> String {
    console.paint(Stream::Out, Style::new().bold(), text)
}

fn wrapped(console: &Console, indent: &str, text: &str) -> String {
    let options = textwrap::Options::new(console.width().unwrap_or(PIPED_WIDTH)).break_words(false);
    textwrap::fill(text, options.initial_indent(indent).subsequent_indent(indent))
}

fn exit(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    arguments.expect_none()?;
    session.is_over = true;
    Ok(())
}
