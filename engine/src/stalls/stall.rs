//! A stall on its way out of running code.

use crate::catalog::Mode;
use crate::error::Halt;
use crate::heap::{Heap, MAX_LIST_LENGTH, Value};
use crate::report::{Place, StallReport};
use crate::symbol::{Symbol, symbol};
use crate::syntax::{Source, Span};
use crate::values;
use crate::vm::Outcome;
use std::sync::Arc;

#[derive(Default)]
pub struct Stall {
    pub reason: String,
    pub suggestion: Option<String>,
    /// The Label or property that was looked for.
    pub missing: Option<Symbol>,
    /// What lacks it; `Unset` for a Label. `Null` also if a verb was given Null, or an Instance is gone.
    /// For a broken constraint, the Instance that breaks it.
    pub owner: Value,
    /// False if no change could ever resolve it.
    pub parks: bool,
    pub mode: Mode,
    pub mode_from: Option<Symbol>,
    /// Filled in by the chain it arose in.
    pub site: Option<Site>,
}

pub struct Site {
    pub source: Arc<Source>,
    /// The chain as far as it got.
    pub expression: Span,
    pub step: Span,
}

impl Site {
    pub fn place(&self) -> Place {
        self.source.origin(self.step).into()
    }

    pub fn text(&self) -> &str {
        self.source.slice(self.expression)
    }
}

impl Stall {
    pub fn new(reason: impl Into<String>) -> Stall {
        Stall { parks: true, ..Stall::permanent(reason) }
    }

    /// One that is reported and never retried.
    pub fn permanent(reason: impl Into<String>) -> Stall {
        Stall { reason: reason.into(), ..Stall::default() }
    }

    pub fn suggest(self, suggestion: impl Into<String>) -> Stall {
        Stall { suggestion: Some(suggestion.into()), ..self }
    }

    pub fn missing(self, label: Symbol) -> Stall {
        Stall { missing: Some(label), ..self }
    }

    /// Names the Instance that breaks a constraint.
    pub fn blaming(self, culprit: Value) -> Stall {
        Stall { owner: culprit, ..self }
    }

    /// Marks it as arising from Null where a value was needed.
    pub fn on_null(self, is_null: bool) -> Stall {
        if is_null { Stall { owner: Value::Null, ..self } } else { self }
    }

    /// Whether a property was absent or Null, so that the answer is unknown rather than the code wrong.
    pub fn lacks_value(&self) -> bool {
        self.owner.is_null()
            || self.missing.is_some()
                && matches!(self.owner, Value::Object(_) | Value::Structure(_) | Value::Concept(_))
    }

    /// From an error whose message reads "cause; next step".
    pub fn of_error(error: &dyn std::fmt::Display) -> Stall {
        let message = error.to_string();
        match message.split_once("; ") {
            Some((cause, next_step)) => Stall::new(capitalised(cause)).suggest(capitalised(next_step)),
            None => {
                Stall::new(capitalised(&message)).suggest("Change the value, or give a fallback with Try")
            }
        }
    }

    pub fn of_file(action: &str, path: &str, error: &std::io::Error) -> Stall {
        Stall::new(format!("Cannot {action} {path}: {error}"))
            .suggest("Put that right and use :retry, or give a fallback with Try")
    }

    pub fn of_halt(halt: &Halt) -> Stall {
        let site = halt.place.as_ref().map(|place| {
            let span = Span::of(0..halt.expression.len());
            Site {
                source: Source::at(&place.to_origin(), halt.expression.as_str()),
                expression: span,
                step: span,
            }
        });
        Stall { site, ..Stall::permanent(&halt.message) }
    }

    pub fn unknown_label(label: Symbol, implicit_subject: &Value) -> Stall {
        let suggestion = match label.as_str() {
            "Item" | "Index" => format!("{label} has a meaning only inside a Cycle or Times"),
            "Subject" | "Argument" => {
                format!("{label} has a meaning only in a Relation that is given one: A.Verb.B")
            }
            "Self" => "Self has a meaning only in the Logic of an Object".to_owned(),
            name if name.starts_with('?') => {
                format!("A variable has a meaning only in a rule or a Match: Match.[{label}.Property.?Value]")
            }
            _ => format!("Define it with '{label} := ...'"),
        };
        Stall {
            owner: implicit_subject.clone(),
            ..Stall::new(format!("{label} is not in the Dictionary")).suggest(suggestion).missing(label)
        }
    }

    pub fn no_property(heap: &mut Heap, owner: &Value, label: Symbol) -> Outcome<Stall> {
        let name = values::brief(heap, owner)?;
        let is_strict = crate::catalog::mode_of(heap, owner)?.0 == Mode::Strict;
        let suggestion = match owner {
            Value::Object(_) if !crate::syntax::is_label(&name) => {
                format!("Set its {label}, or give a fallback with Try")
            }
            Value::Object(_) if is_strict => format!("Add '{name} : {label} = ...' or change Mode to Open"),
            Value::Object(_) => format!("Add '{name} : {label} = ...'"),
            Value::Structure(structure) if !structure.is_built_in() => format!(
                "Declare a Relation {label}, or add it with '{name}.Evolve {{ {name} : {label} = ... }}'"
            ),
            Value::Concept(_) => {
                format!("{name} is only a Concept: declare it with 'Structure {name} @ ADDRESS {{ ... }}'")
            }
            Value::Null => "Set the value first, or give a fallback with Try".to_owned(),
            _ => format!("Define {label} as a Relation or a function"),
        };
        Ok(Stall {
            owner: owner.clone(),
            ..Stall::new(format!("No '{label}' property on {name}")).suggest(suggestion).missing(label)
        })
    }

    pub fn structure_change(label: Symbol) -> Stall {
        Stall::permanent(format!("Cannot modify Structure {label}"))
            .suggest(format!("Create an Instance with {label}.New, or a new version with {label}.Evolve"))
    }

    pub fn frozen() -> Stall {
        Stall::permanent("Cannot modify what is frozen, or part of a Structure")
            .suggest("Change a Copy of it")
    }

    pub fn list_too_long() -> Stall {
        Stall::permanent(format!("A List can hold at most {MAX_LIST_LENGTH} items"))
            .suggest("Keep the items as Instances, or split the List")
    }

    pub fn out_of_range(index: &str, length: usize) -> Stall {
        let suggestion = length.checked_sub(1).map_or("There are no items yet".to_owned(), |last| {
            format!("Use a whole Number from 0 to {last}")
        });
        Stall::new(format!("Index {index} is out of range")).suggest(suggestion)
    }

    /// What `Stall` gives in a fallback or a handler.
    pub fn to_record(&self, heap: &mut Heap) -> Value {
        let text = |text: Option<&str>| text.map_or(Value::Null, Value::text);
        let fields = [
            (symbol!("Expression"), text(self.site.as_ref().map(Site::text))),
            (symbol!("Reason"), Value::text(&self.reason)),
            (symbol!("Missing"), text(self.missing.map(Symbol::as_str))),
            (symbol!("Mode"), self.mode.to_value(heap)),
            (symbol!("Suggestion"), text(self.suggestion.as_deref())),
        ];
        heap.new_record(fields)
    }

    /// `statement` is where it stopped, if that is known.
    pub fn report(&self, statement: Option<&Site>) -> StallReport {
        let site = self.site.as_ref().or(statement);
        StallReport {
            number: None,
            statement: statement.or(site).map(Site::text).unwrap_or_default().to_owned(),
            statement_place: statement.or(site).map(Site::place).unwrap_or_default(),
            expression: site.map(Site::text).unwrap_or_default().to_owned(),
            place: site.map(Site::place).unwrap_or_default(),
            reason: self.reason.clone(),
            missing: self.missing.map(|label| label.to_string()),
            mode: self.mode,
            mode_from: self.mode_from.map(|label| label.to_string()),
            suggestion: self.suggestion.clone(),
            waits_for: Vec::new(),
            record: None,
        }
    }
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
