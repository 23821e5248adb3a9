//! Help and completion, for a shell or an editor.

use super::Interpreter;
use crate::builtins::{Action, Builtin, CHAPTERS, Kind};
use crate::error::Error;

/// The reference entry for one built-in verb or property. A Label has one for each type that it takes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerbPage {
    pub chapter: &'static str,
    pub label: &'static str,
    /// A property has none.
    pub address: Option<&'static str>,
    /// How it is written, with the types it takes: `Number.Add.Number`.
    pub form: String,
    pub summary: &'static str,
    pub example: &'static str,
    /// How the example's last value prints.
    pub gives: &'static str,
}

/// What the end of some half-typed code could become.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completions {
    /// The byte at which the word being typed starts.
    pub start: usize,
    /// The most particular first. Of very many stored Labels, only the first are given.
    pub names: Vec<String>,
}

impl VerbPage {
    /// In the order of the reference.
    pub fn all() -> impl Iterator<Item = VerbPage> {
        CHAPTERS.iter().flat_map(|(chapter, rows)| rows.iter().map(|row| VerbPage::of(chapter, row)))
    }

    fn of(chapter: &'static str, row: &Builtin) -> VerbPage {
        let subject = if row.subject == Kind::Nothing { String::new() } else { row.subject.name() + "." };
        let argument = match row.action {
            Action::Binary(kind, _) => format!(".{}", kind.name()),
            Action::Optional(_) => "[.value]".to_owned(),
            _ => String::new(),
        };
        let Builtin { label, summary, example, gives, .. } = *row;
        let address = Some(row.address).filter(|address| !address.is_empty());
        VerbPage {
            chapter,
            label,
            address,
            form: format!("{subject}{label}{argument}"),
            summary,
            example,
            gives,
        }
    }
}

impl Interpreter {
    /// Labels, or after a dot what that Object has. Nothing is run.
    pub fn completions(&mut self, before_cursor: &str) -> Result<Completions, Error> {
        let (start, names) =
            self.inspecting(|machine| crate::completion::complete(machine, before_cursor))?;
        Ok(Completions { start, names })
    }

    /// The names of the branches that start so.
    pub fn branch_completions(&self, prefix: &str) -> Result<Vec<String>, Error> {
        let names = self.machine.heap.store.branches()?.into_iter().map(|branch| branch.name);
        Ok(names.filter(|name| name.starts_with(prefix)).collect())
    }
}
