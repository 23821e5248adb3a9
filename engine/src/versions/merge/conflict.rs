//! Conflicts, the choices that settle them, and keeping those choices for another day.

use crate::records::Datum;
use crate::symbol::Symbol;
use crate::syntax::printable;
use crate::versions::{Result, Shown, Subject};
use std::collections::BTreeMap;
use std::fmt;
use uypo_store::{Store, StoreError};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// Names it by identity, so it is the same each time the merge is tried.
    pub key: String,
    pub subject: Subject,
    pub property: Option<Symbol>,
    /// The field, if the values stand in a Record that the subject holds.
    pub field: Option<Symbol>,
    pub kind: ConflictKind,
    /// Each is absent where that version lacks it.
    pub base: Option<Shown>,
    pub ours: Option<Shown>,
    pub theirs: Option<Shown>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConflictKind {
    DifferentValues,
    ChangedAndDeleted,
    FrozenAndChanged,
    /// One side deleted an Instance, and the other made a new reference to it.
    DanglingReference,
    DifferentStructures,
    /// Both sides evolved one Structure. The chosen successor becomes the latest, after the other.
    DifferentSuccessors,
}

impl fmt::Display for ConflictKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            ConflictKind::DifferentValues => "different values",
            ConflictKind::ChangedAndDeleted => "changed on one side, deleted on the other",
            ConflictKind::FrozenAndChanged => "frozen on one side, changed on the other",
            ConflictKind::DanglingReference => "referred to on one side, deleted on the other",
            ConflictKind::DifferentStructures => "different Structures at one Address",
            ConflictKind::DifferentSuccessors => "evolved on both sides",
        })
    }
}

impl Conflict {
    pub(super) fn new(
        key: String,
        subject: Subject,
        kind: ConflictKind,
        shown: [Option<Shown>; 3],
    ) -> Conflict {
        let [base, ours, theirs] = shown;
        Conflict { key, subject, property: None, field: None, kind, base, ours, theirs }
    }

    /// Where it is, as in `Ann.Balance`.
    pub fn place(&self) -> String {
        let steps = self.property.iter().chain(&self.field);
        steps.fold(self.subject.to_string(), |place, step| format!("{place}.{}", printable(step.as_str())))
    }

    /// Its key and both sides' values. A choice kept under this lapses if either side changes again.
    pub fn sighting(&self) -> String {
        let sides = [&self.ours, &self.theirs].map(|side| side.as_ref().map(|shown| format!("{shown:#}")));
        format!("{} #{:x}", self.key, xxhash_rust::xxh3::xxh3_64(format!("{sides:?}").as_bytes()))
    }

    /// Whether `Choice::Value` can settle it. For a dangling reference, the value takes the reference's place.
    pub fn takes_a_value(&self) -> bool {
        match (self.kind, &self.subject) {
            (ConflictKind::DanglingReference, _) => true,
            (ConflictKind::FrozenAndChanged, _) => false,
            _ if self.key.starts_with(LIST_KEY) => false,
            (_, Subject::Global(_)) => true,
            (_, Subject::Object { .. }) => {
                self.field.is_some() || self.property.is_some_and(|property| property != "Prototype")
            }
            _ => false,
        }
    }
}

pub(super) const LIST_KEY: &str = "list ";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Ours,
    Theirs,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    Ours,
    Theirs,
    /// A List or Record in it must be stored on one of the sides.
    Value(Datum),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    /// Settles whatever `each` does not.
    pub prefer: Option<Side>,
    /// By `Conflict::key` or `Conflict::sighting`.
    pub each: BTreeMap<String, Choice>,
}

fn note_prefix(into: &str, from: &str) -> Vec<u8> {
    format!("merge {into:?} {from:?} ").into_bytes()
}

impl Choices {
    #[cfg(test)]
    pub fn preferring(side: Side) -> Choices {
        Choices { prefer: Some(side), ..Choices::default() }
    }

    pub fn of(&self, conflict: &Conflict) -> Option<&Choice> {
        if self.each.is_empty() {
            return None;
        }
        self.each.get(&conflict.key).or_else(|| self.each.get(&conflict.sighting()))
    }

    /// Forgets every merge into or from a branch, so that a later one of that name starts afresh.
    pub fn forget_branch(store: &mut Store, branch: &str) -> Result<()> {
        let (into, from) = (format!("merge {branch:?} "), format!("\" {branch:?} "));
        for (key, _) in store.notes(b"merge ")? {
            let text = String::from_utf8_lossy(&key);
            let source = text.find("\" \"").and_then(|at| text.get(at..)).unwrap_or_default();
            if text.starts_with(&into) || source.starts_with(&from) {
                store.set_note(&key, None)?;
            }
        }
        Ok(())
    }

    /// The choices remembered for merging `from` into the branch `into`.
    pub fn remembered(store: &Store, into: &str, from: &str) -> Result<Choices> {
        let (prefix, mut choices) = (note_prefix(into, from), Choices::default());
        for (key, note) in store.notes(&prefix)? {
            let choice = match &note[..] {
                b"o" => Some(Choice::Ours),
                b"t" => Some(Choice::Theirs),
                payload => Datum::from_payload(payload).map(Choice::Value),
            };
            let key = key.strip_prefix(&prefix[..]).and_then(|key| str::from_utf8(key).ok());
            let (key, choice) =
                key.zip(choice).ok_or_else(|| StoreError::damaged("a merge choice does not decode"))?;
            choices.each.insert(key.to_owned(), choice);
        }
        Ok(choices)
    }

    pub fn remember(store: &mut Store, into: &str, from: &str, key: &str, choice: &Choice) -> Result<()> {
        let note = match choice {
            Choice::Ours => b"o".to_vec(),
            Choice::Theirs => b"t".to_vec(),
            Choice::Value(value) => value.to_payload()?,
        };
        store.set_note(&[&note_prefix(into, from), key.as_bytes()].concat(), Some(&note))
    }

    /// For when the merge is done or given up.
    pub fn forget(store: &mut Store, into: &str, from: &str) -> Result<()> {
        store.notes(&note_prefix(into, from))?.iter().try_for_each(|(key, _)| store.set_note(key, None))
    }
}

pub(super) enum Verdict {
    Base,
    Take(Side),
    Value(Datum),
}

impl Verdict {
    /// For a conflict that takes no value.
    pub fn pick<T>(&self, [base, ours, theirs]: [T; 3]) -> T {
        match self {
            Verdict::Base => base,
            Verdict::Take(Side::Theirs) => theirs,
            _ => ours,
        }
    }
}

pub(super) struct Judge<'a> {
    choices: Option<&'a Choices>,
    pub open: Vec<Conflict>,
    pub settled: Vec<Conflict>,
}

impl<'a> Judge<'a> {
    pub fn by(choices: &'a Choices) -> Judge<'a> {
        Judge { choices: Some(choices), open: Vec::new(), settled: Vec::new() }
    }

    /// Merged bases keep the older value of each conflict, so sides that settled it differently conflict again.
    pub fn for_base() -> Judge<'a> {
        Judge { choices: None, open: Vec::new(), settled: Vec::new() }
    }

    pub fn is_for_base(&self) -> bool {
        self.choices.is_none()
    }

    pub fn decide(&mut self, conflict: Conflict) -> Verdict {
        let Some(choices) = self.choices else { return Verdict::Base };
        let verdict = match choices.of(&conflict) {
            Some(Choice::Ours) => Some(Verdict::Take(Side::Ours)),
            Some(Choice::Theirs) => Some(Verdict::Take(Side::Theirs)),
            Some(Choice::Value(value)) if conflict.takes_a_value() => Some(Verdict::Value(value.clone())),
            _ => choices.prefer.map(Verdict::Take),
        };
        if verdict.is_some() { &mut self.settled } else { &mut self.open }.push(conflict);
        verdict.unwrap_or(Verdict::Take(Side::Ours))
    }
}
