//! What Tab offers: commands, their arguments, and code.

use crate::commands::transfer::ImportFlags;
use crate::commands::{self, Arguments, Completes};
use crate::session::Session;
use reedline::{Completer, CompletionResult, Span, Suggestion};
use std::cell::RefCell;
use uypo_engine::{Completeness, Interpreter, printable};

thread_local! {
    /// The editor wants a completer that can be sent between threads, which an interpreter cannot be. It
    /// calls it on this thread all the same.
    static LENT: RefCell<Option<Session>> = const { RefCell::new(None) };
}

/// Lets [`TabCompleter`] use the session while a line is read.
pub fn lend<T>(session: Session, read: impl FnOnce() -> T) -> (Session, T) {
    LENT.set(Some(session));
    let result = read();
    (LENT.take().expect("only this function takes the session back"), result)
}

pub struct TabCompleter;

impl Completer for TabCompleter {
    fn complete(&mut self, text: &str, cursor: usize) -> CompletionResult {
        let before = text.get(..cursor).unwrap_or(text);
        let line = before.rsplit('\n').next().unwrap_or(before).trim_start();
        let offer = LENT.with_borrow_mut(|session| offer(&mut session.as_mut()?.interpreter, line));
        let Offer { replaces, words } = offer.unwrap_or_default();
        let span = Span::new(before.len().saturating_sub(replaces), before.len());
        let suggest = |value: String| Suggestion { value, span, ..Suggestion::default() };
        let words = words.into_iter().filter(|word| printable(word) == *word);
        CompletionResult::fresh(words.map(suggest).collect::<Vec<_>>())
    }
}

#[derive(Default)]
struct Offer {
    /// How many bytes before the cursor.
    replaces: usize,
    words: Vec<String>,
}

fn offer(interpreter: &mut Interpreter, line: &str) -> Option<Offer> {
    let Some(command) = line.strip_prefix(':') else { return code(interpreter, line) };
    let names = || commands::all().map(|command| command.name);
    let Some((name, arguments)) = command.split_once(char::is_whitespace) else {
        return Some(among(command, names()));
    };
    let word = last_word(arguments);
    let command = commands::named(name)?;
    let earlier = arguments.strip_suffix(word).unwrap_or_default().trim();
    match (name, last_word(earlier)) {
        ("import", _) if word.starts_with('-') => {
            return Some(among(word, ImportFlags::names().iter().map(String::as_str)));
        }
        ("import", "--as" | "as") => {
            let structures = interpreter.structures(None).ok()?;
            return Some(among(
                word,
                structures.iter().filter(|it| !it.is_relation).map(|it| it.label.as_str()),
            ));
        }
        ("import" | "export", "--format") => {
            return Some(among(word, ["csv", "tsv", "json", "jsonl"].into_iter()));
        }
        _ => {}
    }
    if word.starts_with('-') {
        return Some(among(word, command.usage.split([' ', '[', ']', '|'])));
    }
    match command.completes {
        Completes::Nothing => None,
        Completes::File => files(word),
        Completes::Branch => {
            let names = interpreter.branch_completions(word.trim_start_matches(['"', '\''])).ok()?;
            Some(Offer { replaces: word.len(), words: names.iter().map(|name| quoted(name, true)).collect() })
        }
        Completes::CodeThenFile
            if !earlier.is_empty() && Completeness::default().is_complete_with(earlier) =>
        {
            files(word)
        }
        Completes::Code | Completes::CodeThenFile => code(interpreter, arguments),
        Completes::Property => match word.rsplit_once('.') {
            // What can be indexed is what can be sorted by.
            Some((structure, start)) => code(interpreter, &format!("{structure}.All.Sort_By.{start}")),
            None => code(interpreter, word),
        },
        Completes::Topic => Some(among(word.trim_start_matches(':'), commands::help_topics())),
        Completes::Words(words) => Some(among(word, words.iter().copied())),
    }
}

fn code(interpreter: &mut Interpreter, typed: &str) -> Option<Offer> {
    let found = interpreter.completions(typed).ok()?;
    let (before, word) = typed.split_at_checked(found.start)?;
    let mut words = found.names;
    // Nearly every Label starts with a capital, which is easily left out.
    if let (true, Some((first, rest))) = (words.is_empty(), word.split_at_checked(1)) {
        words = interpreter.completions(&format!("{before}{}{rest}", first.to_uppercase())).ok()?.names;
    }
    Some(Offer { replaces: word.len(), words })
}

fn among<'w>(word: &str, choices: impl Iterator<Item = &'w str>) -> Offer {
    let mut words: Vec<String> =
        choices.filter(|choice| choice.starts_with(word)).map(str::to_owned).collect();
    words.sort();
    words.dedup();
    Offer { replaces: word.len(), words }
}

/// With its opening quote, if it has one.
fn last_word(arguments: &str) -> &str {
    let (mut start, mut quote) = (0, None);
    for (at, character) in arguments.char_indices() {
        match quote {
            Some(open) if character == open => quote = None,
            None if at == start && matches!(character, '"' | '\'') => quote = Some(character),
            None if character.is_whitespace() => start = at + character.len_utf8(),
            _ => {}
        }
    }
    arguments.get(start..).unwrap_or_default()
}

fn files(word: &str) -> Option<Offer> {
    let typed = word.trim_matches(['"', '\'']);
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = std::fs::read_dir(Arguments::path(if folder.is_empty() { "." } else { folder })).ok()?;
    let choice = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let is_wanted = name.starts_with(start) && (!name.starts_with('.') || !start.is_empty());
        let is_folder = is_wanted.then(|| entry.path().is_dir())?;
        Some(quoted(&format!("{folder}{name}{}", if is_folder { "/" } else { "" }), !is_folder))
    };
    let mut words: Vec<String> = entries.flatten().filter_map(choice).collect();
    words.sort();
    Some(Offer { replaces: word.len(), words })
}

fn quoted(word: &str, is_whole: bool) -> String {
    if !word.contains(char::is_whitespace) && !word.starts_with(['"', '\'']) {
        return word.to_owned();
    }
    format!("\"{}{}", word.replace('\\', "\\\\").replace('"', "\\\""), if is_whole { "\"" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::offer;
    use uypo_engine::Interpreter;

    #[test]
    fn each_argument_is_offered_its_own_sort_of_word() {
        let mut garden = Interpreter::in_memory().unwrap();
        garden.run("garden", "Structure Plant @ 1.1 { Plant : Height = 0 }\nPlant.New.(Pot = 2)").unwrap();
        for (line, words) in [
            (":index Plant.", &["Height", "Pot"][..]),
            (":export Plant.All Cargo.t", &["Cargo.toml"]),
            (":export Plant.All.Select.[Pot, H", &["Height"]),
            (":import plants.csv --as P", &["Plant"]),
            (":import plants.csv --d", &["--dates", "--decimal", "--delimiter"]),
            (":help Must_H", &["Must_Hold"]),
        ] {
            assert_eq!(offer(&mut garden, line).unwrap().words, words, "{line}");
        }
    }
}
