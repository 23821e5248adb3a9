//! An unresolved step, in the terms that English is asked about.

use crate::catalog::{self, Mode};
use crate::compile::Word;
use crate::heap::{Heap, Value};
use crate::symbol::Symbol;
use crate::vm::{Cursor, Machine, Outcome, lookup, operand};
use std::fmt;

pub struct Question {
    pub subject: Party,
    pub word: Symbol,
    pub argument: Option<Party>,
    /// The dictionary that the step was written in.
    pub dictionary: Symbol,
    /// The Subject's.
    pub mode: Mode,
}

/// The Subject or the Argument.
pub struct Party {
    pub value: Value,
    /// Its Prototype's Label, then its parents', nearest first. An Instance's own Label is only a name.
    pub meanings: Vec<&'static str>,
}

/// All that an answer about English depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Wording {
    pub subject: Vec<&'static str>,
    pub word: Symbol,
    pub argument: Option<Vec<&'static str>>,
}

impl Party {
    fn new(heap: &mut Heap, value: &Value) -> Outcome<Party> {
        let value = catalog::resolve_concept(heap, value.clone())?;
        let meanings = match &value {
            Value::Concept(binding) => vec![binding.name.label.as_str()],
            _ => {
                let kind = catalog::kind_of_value(heap, &value)?;
                let family = catalog::family(heap, &kind)?;
                let mut members: Vec<_> = family.members.iter().collect();
                members.sort_by_key(|member| member.distance);
                members.iter().map(|member| member.label.as_str()).collect()
            }
        };
        Ok(Party { value, meanings })
    }

    pub fn kind(&self) -> &'static str {
        self.meanings.first().copied().unwrap_or_default()
    }

    pub fn is_record(&self) -> bool {
        matches!(&self.value, Value::Object(object) if object.is_record)
    }
}

impl Question {
    pub fn new(machine: &mut Machine, subject: &Value, word: &Word, mode: Mode) -> Outcome<Question> {
        let subject = Party::new(&mut machine.heap, subject)?;
        Ok(Question {
            subject,
            word: word.label,
            argument: None,
            dictionary: word.binding.name.dictionary,
            mode,
        })
    }

    /// Takes the Argument that follows, if one does. A Label that names nothing yet stands for its Concept.
    pub fn take_argument(&mut self, machine: &mut Machine, cursor: &mut Cursor) -> Outcome<()> {
        if !operand::has_argument(machine, cursor)? {
            return Ok(());
        }
        let value = match cursor.peek_word() {
            Some(next) if names_nothing(machine, next)? => {
                cursor.at += 1;
                Value::Concept(next.binding.clone())
            }
            _ => operand::argument(machine, cursor)?,
        };
        self.argument = Some(Party::new(&mut machine.heap, &value)?);
        Ok(())
    }

    pub fn wording(&self) -> Wording {
        let argument = self.argument.as_ref().map(|argument| argument.meanings.clone());
        Wording { subject: self.subject.meanings.clone(), word: self.word, argument }
    }
}

pub fn names_nothing(machine: &mut Machine, word: &Word) -> Outcome<bool> {
    Ok(!lookup::variable(machine, word)?.is_set()
        && word.withs.is_empty()
        && word.binding.builtins.iter().all(|row| row.subject != crate::builtins::Kind::Nothing)
        && catalog::meaning(&mut machine.heap, &word.binding)?.dictionary.is_none()
        && catalog::structure_named(&mut machine.heap, &word.binding)?.is_none())
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.subject.kind(), self.word)?;
        self.argument.iter().try_for_each(|argument| write!(f, ".{}", argument.kind()))
    }
}
