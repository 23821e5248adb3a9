//! The built-in verbs and properties, as one table. Resolution, `:help`, completion, `uypo check` and the
//! reference manual all read it, and the tests run every example in it.

mod branches;
mod console;
mod context;
mod copies;
mod files;
mod grammar;
mod instances;
mod kernel;
mod lineage;
mod list;
mod logic;
mod number;
mod queries;
mod reflection;
mod rules;
#[cfg(test)]
mod tests;
mod text;
mod time;
mod walks;

pub use context::change_setting;
pub use copies::of_data as copy_of_data;
pub use instances::{instantiate, local_instances};
pub use reflection::evaluate_text;

use crate::catalog::Structure;
use crate::heap::{Rare, Value};
use crate::symbol::Symbol;
use crate::vm::{Cursor, Machine, Outcome};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::LazyLock;

/// The chapters of the reference, in order.
pub static CHAPTERS: &[(&str, &[Builtin])] = &[
    ("Grammar", grammar::TABLE),
    ("Numbers", number::TABLE),
    ("Text", text::TABLE),
    ("Truth and comparison", logic::TABLE),
    ("Lists", list::TABLE),
    ("Instances", instances::TABLE),
    ("Queries", queries::TABLE),
    ("Walks", walks::TABLE),
    ("Copies", copies::TABLE),
    ("Reflection", reflection::TABLE),
    ("Versions of a Structure", lineage::TABLE),
    ("States and Branches", branches::TABLE),
    ("Rules", rules::TABLE),
    ("Input and output", console::TABLE),
    ("Files", files::TABLE),
    ("Time", time::TABLE),
    ("Inference", crate::inference::TABLE),
    ("Tests", crate::testing::TABLE),
    ("Context and settings", context::TABLE),
];

pub struct Builtin {
    /// Empty for a property. Stored values can refer to it, so it never changes.
    pub address: &'static str,
    pub subject: Kind,
    pub label: &'static str,
    pub action: Action,
    pub summary: &'static str,
    /// A program, and how its last value prints.
    pub example: &'static str,
    pub gives: &'static str,
}

#[derive(Clone, Copy)]
pub enum Action {
    /// No verb, so it stays part of an argument. It may give `Unset` to say that the Subject lacks it.
    Property(fn(&mut Machine, &Value) -> Outcome<Value>),
    Unary(fn(&mut Machine, &Value) -> Outcome<Value>),
    Binary(Kind, fn(&mut Machine, &Value, Value) -> Outcome<Value>),
    Optional(fn(&mut Machine, &Value, Option<Value>) -> Outcome<Value>),
    /// Takes what it needs from the rest of the chain. It may give `Unset`, having taken nothing, to decline.
    Form(fn(&mut Machine, &Value, &mut Cursor) -> Outcome<Value>),
    /// The compiler deals with it.
    Syntax,
}

/// The type of Subject or Argument that a built-in takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It stands at the head of a chain.
    Nothing,
    Any,
    /// Anything but Null.
    Something,
    Number,
    Text,
    Boolean,
    List,
    /// An Instance or a Record.
    Object,
    Structure,
    Logic,
    Address,
    Time,
    Duration,
    File,
    State,
    Branch,
    /// The built-in Structure with this Label.
    Named(&'static str),
}

impl Kind {
    #[inline(always)]
    pub fn admits(self, value: &Value) -> bool {
        match (self, value) {
            (Kind::Any, _)
            | (Kind::Number, Value::Whole(_) | Value::Number(_))
            | (Kind::Text, Value::Text(_))
            | (Kind::Boolean, Value::False | Value::True)
            | (Kind::List, Value::List(_))
            | (Kind::Object, Value::Object(_))
            | (Kind::Structure, Value::Structure(_))
            | (Kind::Logic, Value::Logic(_)) => true,
            (Kind::Something, _) => !value.is_null(),
            (Kind::Named(label), Value::Structure(structure)) => structure.is(label),
            (_, Value::Rare(rare)) => matches!(
                (self, &**rare),
                (Kind::Address, Rare::Address(_))
                    | (Kind::Time, Rare::Time(_))
                    | (Kind::Duration, Rare::Duration(_))
                    | (Kind::File, Rare::File(_))
                    | (Kind::State, Rare::State(_))
                    | (Kind::Branch, Rare::Branch(_))
            ),
            _ => false,
        }
    }

    pub fn name(self) -> String {
        match self {
            Kind::Named(label) => label.to_owned(),
            Kind::Any | Kind::Something => "value".to_owned(),
            other => format!("{other:?}"),
        }
    }
}

pub const fn row(
    address: &'static str,
    subject: Kind,
    label: &'static str,
    action: Action,
    summary: &'static str,
    example: &'static str,
    gives: &'static str,
) -> Builtin {
    Builtin { address, subject, label, action, summary, example, gives }
}

impl Builtin {
    pub fn is_verb(&self) -> bool {
        !matches!(self.action, Action::Property(_)) && self.subject != Kind::Nothing
    }

    pub fn is_grammar(&self) -> bool {
        self.address.starts_with("3.")
    }

    pub fn works_on_null(&self) -> bool {
        self.is_grammar()
            || matches!(self.label, "Eq" | "Not" | "And" | "Or" | "Is" | "To" | "Type" | "Assert")
    }

    pub fn takes_argument(&self) -> bool {
        matches!(self.action, Action::Binary(..) | Action::Optional(_) | Action::Form(_))
            && !matches!(self.label, "Emit" | "All")
    }
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    CHAPTERS.iter().flat_map(|(_, table)| table.iter())
}

pub fn named(label: Symbol) -> &'static [&'static Builtin] {
    static BY_LABEL: LazyLock<FxHashMap<&str, Vec<&Builtin>>> = LazyLock::new(|| {
        let mut by_label: FxHashMap<&str, Vec<&Builtin>> = FxHashMap::default();
        all().for_each(|row| by_label.entry(row.label).or_default().push(row));
        by_label
    });
    BY_LABEL.get(label.as_str()).map_or(&[], Vec::as_slice)
}

pub fn is_grammar(label: Symbol) -> bool {
    named(label).iter().any(|row| row.is_grammar() && row.is_verb())
}

/// The steps on a Structure that no table can list: `V2`, and the Kernel's long names for the verbs.
pub fn by_pattern(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    label: Symbol,
    cursor: &mut Cursor,
) -> Outcome<Option<Value>> {
    match lineage::numbered(machine, structure, label)? {
        None => kernel::operation(machine, structure, label, cursor),
        version => Ok(version),
    }
}

/// Whether the next step asks about a built-in itself, as in `Capture.Address`.
fn is_asked_about(cursor: &Cursor) -> bool {
    cursor
        .peek_word()
        .is_some_and(|next| matches!(next.label.as_str(), "Address" | "Mode" | "Doc" | "Metadata"))
}
