//! What a step can be inferred to mean, and doing that.

use super::{Question, harmless};
use crate::catalog;
use crate::compile::{How, Word};
use crate::english::{self, Finding, Link};
use crate::heap::Value;
use crate::symbol::{Symbol, symbol};
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, place, property, resolve};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// Another word for this property.
    Property(Symbol),
    /// Another word for this unary Relation.
    Relation(Symbol),
    /// The value of this property names the act.
    NamedBy(Symbol),
    English(Link),
}

#[derive(Clone, Debug)]
pub struct Guess {
    pub reading: Reading,
    pub finding: Finding,
    /// False where the doubt is about the dictionary or the statement, of which a language model knows nothing.
    pub is_open_to_advice: bool,
}

impl Guess {
    pub fn new(reading: Reading, finding: Finding) -> Guess {
        Guess { reading, finding, is_open_to_advice: true }
    }

    /// A guess with no support at all is refused even by a threshold of 0.
    pub fn reaches(&self, threshold: f64) -> bool {
        self.finding.confidence >= threshold && self.finding.confidence > 0.0
    }

    /// Lowers the confidence to `at_most`, for a reason that no further knowledge of English could remove.
    pub fn doubt(&mut self, at_most: f64, reason: String) {
        self.finding.confidence = self.finding.confidence.min(at_most);
        self.finding.evidence.push(reason);
        self.is_open_to_advice = false;
    }
}

impl Reading {
    pub fn perform(self, machine: &mut Machine, question: &Question, cursor: &Cursor) -> Outcome<Value> {
        let subject = &question.subject.value;
        match self {
            Reading::Property(label) | Reading::Relation(label) | Reading::NamedBy(label) => {
                let word = Word::standing_alone(machine.heap.bindings.get(question.dictionary, label));
                let mut nothing_more =
                    Cursor { steps: &[], at: 0, usage: crate::vm::Usage::VALUE, ..*cursor };
                harmless::watched(machine, label, |machine| {
                    resolve::step(machine, subject, &word, &mut nothing_more)
                })
            }
            Reading::English(Link::Kind) => Ok(Value::True),
            Reading::English(Link::Part) => part(machine, question),
            Reading::English(Link::Ability) if subject.as_instance().is_none() => Ok(Value::True),
            Reading::English(Link::Ability) => {
                let mut state = english::present_participle(question.word.as_str());
                if let Some(argument) = &question.argument {
                    state = format!("{state} {}", values::text(&mut machine.heap, &argument.value)?);
                }
                let state = Value::text(state);
                place::set_property(machine, subject, symbol!("State"), state.clone(), How::Set)?;
                Ok(state)
            }
        }
    }

    /// The Subject's State, if an act would overwrite it and it holds data, such as `"Ohio"`.
    pub fn data_in_the_way(self, machine: &mut Machine, subject: &Value) -> Outcome<Option<String>> {
        if self != Reading::English(Link::Ability) || subject.as_instance().is_none() {
            return Ok(None);
        }
        let state = match property::find(&mut machine.heap, subject, symbol!("State"), &Default::default())? {
            None | Some(catalog::Entry::Value(Value::Null)) => return Ok(None),
            Some(catalog::Entry::Value(value)) => value,
            Some(catalog::Entry::Expression(logic)) => return Ok(Some(logic.text.expression().to_owned())),
        };
        let is_condition = match &state {
            Value::Text(text) => text.is_empty() || english::names_condition(text),
            Value::Concept(binding) => english::names_condition(binding.name.label.as_str()),
            _ => false,
        };
        (!is_condition).then(|| values::brief(&mut machine.heap, &state)).transpose()
    }
}

/// The dictionary's Structure for a part, or else its name as Text.
pub fn part(machine: &mut Machine, question: &Question) -> Outcome<Value> {
    let binding = machine.heap.bindings.get(question.dictionary, question.word);
    let meaning = catalog::meaning(&mut machine.heap, &binding)?;
    let declared = meaning.structures.first().filter(|_| meaning.structures.len() > meaning.relations.len());
    Ok(declared.map_or_else(|| Value::text(question.word.as_str()), |found| Value::Structure(found.clone())))
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reading::Property(label) => write!(f, "the property {label}"),
            Reading::Relation(label) => write!(f, "the Relation {label}"),
            Reading::NamedBy(label) => write!(f, "the value of {label}"),
            Reading::English(Link::Kind) => f.write_str("a kind"),
            Reading::English(Link::Part) => f.write_str("a part"),
            Reading::English(Link::Ability) => f.write_str("an ability"),
        }
    }
}

impl fmt::Display for Guess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { confidence, evidence } = &self.finding;
        write!(f, "{}, with confidence {confidence:.2} ({})", self.reading, evidence.join("; "))
    }
}
