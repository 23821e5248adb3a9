//! A user's Relation, and how near its type constraints are to a value.

use super::{Entry, distance};
use crate::heap::{Heap, Logic, Value};
use crate::records::StructureRecord;
use crate::symbol::Symbol;
use crate::syntax::{self, Source};
use crate::vm::Outcome;
use std::rc::Rc;

/// The distance of a value from no constraint at all.
pub const UNCONSTRAINED: u32 = u32::MAX;

pub struct Relation {
    pub label: Symbol,
    pub dictionary: Symbol,
    pub logic: Rc<Logic>,
    /// The choices of type; empty if anything will do.
    pub subject: Vec<Value>,
    pub argument: Vec<Value>,
    pub takes_argument: bool,
    /// Any Number will do as its Argument.
    pub takes_numbers: bool,
    /// Logic outside section 2 with no constraints. Published dictionaries have many, under names such as
    /// `As` or `With`, so one never hides a built-in.
    pub is_incidental: bool,
    /// The Relation that answers with Subject and Argument swapped: itself if Symmetric, or its Inverse.
    pub converses: Vec<Symbol>,
}

impl Relation {
    pub(super) fn new(
        heap: &mut Heap,
        record: &StructureRecord,
        logic: Rc<Logic>,
        properties: &[(Symbol, Entry)],
        constraints: &[(Symbol, Entry)],
    ) -> Outcome<Relation> {
        let value = |among: &[(Symbol, Entry)], key: &str| {
            among.iter().find_map(|(known, entry)| match entry {
                Entry::Value(value) if *known == key => Some(value.clone()),
                _ => None,
            })
        };
        let mut choices = |key: &str| -> Outcome<Vec<Value>> {
            Ok(match value(constraints, key) {
                Some(Value::List(list)) => heap.items(&list)?.to_vec(),
                other => other.into_iter().collect(),
            })
        };
        let (subject, argument) = (choices("Subject")?, choices("Argument")?);
        let is_marked = |key: &str| matches!(value(properties, key), Some(Value::True));
        let mut converses: Vec<Symbol> = is_marked("Symmetric").then_some(record.label).into_iter().collect();
        if let Some(Value::Concept(inverse)) = value(properties, "Inverse") {
            converses.push(inverse.name.label);
        }
        let takes_argument =
            is_marked("Binary") || !argument.is_empty() || !converses.is_empty() || mentions_argument(&logic);
        let is_incidental = record.id.address.section() != 2 && subject.is_empty() && argument.is_empty();
        let takes_numbers = argument.is_empty()
            || argument
                .iter()
                .any(|kind| matches!(kind, Value::Concept(kind) if kind.name.label == "Number"));
        Ok(Relation {
            takes_numbers,
            is_incidental,
            label: record.label,
            dictionary: record.id.dictionary,
            logic,
            subject,
            argument,
            takes_argument,
            converses,
        })
    }
}

fn mentions_argument(logic: &Logic) -> bool {
    let text = &logic.text.source;
    let mut mentions = false;
    if text.contains("Argument")
        && let Ok(chain) = syntax::parse_chain(&Source::new("", text.as_str()))
    {
        syntax::walk_terms(&chain.terms, &mut |term| mentions |= term.is("Argument"));
    }
    mentions
}

/// The distance to the nearest of some choices of type. A choice that is a plain value matches itself.
pub fn nearness(heap: &mut Heap, value: &Value, choices: &[Value]) -> Outcome<Option<u32>> {
    if choices.is_empty() {
        return Ok(Some(UNCONSTRAINED));
    }
    let mut nearest = None;
    for choice in choices {
        let found = match choice {
            Value::Structure(_) | Value::Concept(_) => distance(heap, value, choice)?,
            plain => crate::values::equal(heap, value, plain)?.then_some(0),
        };
        nearest = nearest.into_iter().chain(found).min();
    }
    Ok(nearest)
}
