//! What the interpreter tells of a run, as plain data that prints as the shell shows it.

use crate::catalog::{self, Entry, Mode, Structure};
use crate::heap::{Heap, Object, Value};
use crate::records::{Origin, StructureId};
use crate::symbol::Symbol;
use crate::syntax::{Diagnostic, printable};
use crate::vm::Outcome;
use std::fmt;
use std::rc::Rc;
use uypo_store::{Address, ObjectId};

/// Something that happened during a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    Registered(StructureSummary),
    /// An identical Structure was stored already.
    AlreadyRegistered(StructureSummary),
    /// The summary is of the new version.
    Evolved(StructureSummary),
    /// A top-level statement gave a new Instance.
    Created(InstanceSummary),
    Stalled(Box<StallReport>),
    /// A parked statement woke and completed.
    Resolved(Box<StallReport>),
    /// A parked assignment was dropped, because a later statement set its target.
    Dropped(Box<StallReport>),
    /// A program discarded this Branch, whose unmerged work ends at this commit.
    Discarded(String, uypo_store::CommitId),
    Warning(Box<Diagnostic>),
    /// Queries keep scanning for a property that an index, named as in `Person.City`, would find.
    IndexSuggested(String),
}

impl Event {
    pub(crate) fn warning(warning: Diagnostic) -> Event {
        Event::Warning(Box::new(warning))
    }

    pub(crate) fn into_warning(self) -> Option<Diagnostic> {
        if let Event::Warning(warning) = self { Some(*warning) } else { None }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let structure = |f: &mut fmt::Formatter<'_>, verb: &str, it: &StructureSummary| {
            write!(f, "{verb}: Structure {} at {} (Mode: {})", it.label, it.address, it.mode)
        };
        match self {
            Event::Registered(summary) => structure(f, "Registered", summary),
            Event::AlreadyRegistered(summary) => structure(f, "Already registered", summary),
            Event::Evolved(summary) => structure(f, "Evolved", summary),
            Event::Created(it) => {
                let label = it.label.as_ref().map(|label| format!(" {label}")).unwrap_or_default();
                write!(f, "Created: Instance{label} at {} (Prototype: {})", it.address, it.prototype)
            }
            Event::Stalled(stall) => stall.fmt(f),
            Event::Resolved(stall) => write!(f, "Resolved: {}", one_line(&stall.statement)),
            Event::Dropped(stall) => write!(
                f,
                "Dropped: {} ({}), since a later statement set its target",
                one_line(&stall.statement),
                stall.statement_place
            ),
            Event::Discarded(name, head) => write!(
                f,
                "Discarded: {name}, with unmerged work. Until the next gc, :branch NAME {head} brings it back"
            ),
            Event::Warning(warning) => warning.fmt(f),
            Event::IndexSuggested(index) => {
                write!(
                    f,
                    "Hint: queries keep reading every row for {index}; `:index {index}` would spare that"
                )
            }
        }
    }
}

/// A position in source text. Lines and columns count from 1; a line of 0 means no position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl Place {
    pub(crate) fn to_origin(&self) -> Origin {
        Origin { file: self.file.clone(), line: self.line, column: self.column }
    }
}

impl From<Origin> for Place {
    fn from(Origin { file, line, column }: Origin) -> Place {
        Place { file, line, column }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", printable(&self.file), self.line, self.column)
    }
}

/// A statement that stalled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StallReport {
    /// Its number among the parked statements; absent if it is not parked.
    pub number: Option<u64>,
    pub statement: String,
    pub statement_place: Place,
    /// The chain that stalled, as far as it got. It may be inside a function that the statement called.
    pub expression: String,
    pub place: Place,
    pub reason: String,
    pub missing: Option<String>,
    /// That of the Subject of the step that stalled.
    pub mode: Mode,
    pub mode_from: Option<String>,
    pub suggestion: Option<String>,
    /// Filled in when pending stalls are listed.
    pub waits_for: Vec<String>,
    /// The branch it is parked on, and its id there.
    pub(crate) record: Option<(Symbol, ObjectId)>,
}

impl StallReport {
    /// The branch that it is parked on.
    pub fn branch(&self) -> Option<&str> {
        self.record.as_ref().map(|(branch, _)| branch.as_str())
    }
}

impl fmt::Display for StallReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Stall: {}\n  Mode: {}", printable(&self.reason), self.mode)?;
        if let Some(giver) = &self.mode_from {
            write!(f, " (inherited from {giver})")?;
        }
        if self.mode == Mode::Strict && self.missing.is_some() {
            write!(f, "\n  Inference: Blocked")?;
        }
        if let Some(suggestion) = &self.suggestion {
            write!(f, "\n  Suggestion: {}", printable(suggestion))?;
        }
        if self.place.line > 0 {
            write!(f, "\n  Expression: {} ({})", one_line(&self.expression), self.place)?;
        }
        if self.statement != self.expression {
            write!(f, "\n  Statement: {} ({})", one_line(&self.statement), self.statement_place)?;
        }
        Ok(())
    }
}

/// Source text on one short line that is safe for a terminal.
pub(crate) fn one_line(source: &str) -> String {
    const LONGEST: usize = 100;
    let joined = source.lines().take(LONGEST).map(str::trim).collect::<Vec<_>>().join(" ");
    let end = joined.floor_char_boundary(LONGEST);
    format!("{}{}", printable(&joined[..end]), if end < joined.len() { "…" } else { "" })
}

/// One line of `:structures`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StructureSummary {
    pub address: Address,
    pub label: String,
    /// As source text.
    pub contents: Option<String>,
    pub mode: Mode,
    pub is_relation: bool,
    pub(crate) id: StructureId,
}

impl StructureSummary {
    pub(crate) fn of(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<StructureSummary> {
        let definition = catalog::definition(heap, structure)?;
        Ok(StructureSummary {
            address: structure.id.address.clone(),
            label: definition.label().to_string(),
            contents: match &definition.contents {
                Some(Entry::Value(Value::Logic(_))) => Some("Logic".to_owned()),
                _ => definition.record.contents.clone(),
            },
            mode: catalog::mode_of(heap, &Value::Structure(structure.clone()))?.0,
            is_relation: definition.relation.is_some(),
            id: structure.id.clone(),
        })
    }
}

impl fmt::Display for StructureSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let contents =
            self.contents.as_deref().map(|text| format!(" : {}", one_line(text))).unwrap_or_default();
        write!(f, "{} {}{contents} (Mode: {})", self.address, self.label, self.mode)
    }
}

/// One line of `:instances`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InstanceSummary {
    pub address: Address,
    pub label: Option<String>,
    pub prototype: String,
}

impl InstanceSummary {
    /// Absent for what is no row: a Record, a Local Instance, or one that is gone.
    pub(crate) fn of(heap: &mut Heap, object: &Rc<Object>) -> Outcome<Option<InstanceSummary>> {
        let found = if heap.is_gone(object)? {
            None
        } else {
            heap.open(object).map(|body| body.row.clone().zip(body.shape.prototype.clone()))?
        };
        let Some((row, prototype)) = found else { return Ok(None) };
        let prototype = catalog::definition(heap, &prototype)?.label().to_string();
        Ok(Some(InstanceSummary {
            address: row.address,
            label: row.label.map(|label| label.to_string()),
            prototype,
        }))
    }
}

impl fmt::Display for InstanceSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = self.label.as_ref().map(|label| format!(" {label}")).unwrap_or_default();
        write!(
            f,
            "{}{label} : {prototype}.New (Prototype: {prototype})",
            self.address,
            prototype = self.prototype
        )
    }
}
