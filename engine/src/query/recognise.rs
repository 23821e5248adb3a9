//! Finds the [`Test`] that a block states, such as `{ Item.Age.Gt.20.And.(Item.City.Eq."Oslo") }`.

use super::asked::{Asked, Of};
use super::condition::{Comparison, Operator, Test, simple};
use super::property::Property;
use super::source::is_plain;
use crate::catalog::{self, Entry};
use crate::compile::{Argument, Body, Chain, Pronoun, Role, Slot, StepKind, Word};
use crate::heap::{Logic, Value};
use crate::records::Datum;
use crate::vm::{Cursor, Machine, Outcome, Usage, call, lookup, property};

/// With these limits a Test is shallow enough to walk by recursion.
const MOST_STEPS: usize = 64;
const DEEPEST_GROUP: usize = 4;

pub fn block(machine: &mut Machine, asked: &Asked, logic: &Logic) -> Outcome<Test> {
    let code = call::code(machine, logic);
    let item = match code.parameters.len() {
        // An item that is passed over unrun would throw the count out.
        0 if code.pronouns[Pronoun::Index as usize].is_none() => code.pronouns[Pronoun::Item as usize],
        1 if code.has_plain_parameters => Some(0),
        _ => None,
    };
    let (Some(item), Body::Written(block)) = (item, &code.body) else { return Ok(Test::Opaque) };
    let [only] = &**block else { return Ok(Test::Opaque) };
    let mut recogniser = Recogniser { machine, asked, logic, item, parameters: code.parameters.len() };
    Ok(recogniser.chain(&only.chain, 0)?.unwrap_or(Test::Opaque))
}

struct Recogniser<'r> {
    machine: &'r mut Machine,
    asked: &'r Asked,
    logic: &'r Logic,
    item: Slot,
    parameters: usize,
}

impl Recogniser<'_> {
    fn chain(&mut self, chain: &Chain, depth: usize) -> Outcome<Option<Test>> {
        if chain.steps.len() > MOST_STEPS || depth > DEEPEST_GROUP {
            return Ok(None);
        }
        let mut cursor = Cursor::new(chain, Usage::VALUE);
        let first = match group(&mut cursor) {
            Some(inner) => self.chain(inner, depth + 1)?,
            None => self.comparison(&mut cursor)?,
        };
        let Some(mut test) = first else { return Ok(None) };
        while !cursor.is_done() {
            test = match self.built_in_verb(&mut cursor)? {
                "Not" => Test::Not(Box::new(test)),
                verb @ ("And" | "Or") if let Some(inner) = group(&mut cursor) => {
                    let right = self.chain(inner, depth + 1)?.unwrap_or(Test::Opaque);
                    (if verb == "And" { Test::And } else { Test::Or })(Box::new(test), Box::new(right))
                }
                _ => return Ok(None),
            };
        }
        Ok(Some(test))
    }

    fn comparison(&mut self, cursor: &mut Cursor) -> Outcome<Option<Test>> {
        let (Some(item), Some(name)) = (plain_word(cursor), plain_word(cursor)) else { return Ok(None) };
        if item.slots.first() != Some(&self.item) {
            return Ok(None);
        }
        let after_name = cursor.at;
        let operator = match self.built_in_verb(cursor)? {
            "Eq" => Operator::Eq,
            "Gt" => Operator::Gt,
            "Gte" => Operator::Gte,
            "Lt" => Operator::Lt,
            "Lte" => Operator::Lte,
            "And" | "Or" | "Not" => Operator::Truthy,
            _ if after_name == cursor.steps.len() => Operator::Truthy,
            _ => return Ok(None),
        };
        let wanted = match operator {
            Operator::Truthy => {
                cursor.at = after_name;
                Some(Datum::Null)
            }
            Operator::Eq => self.constant(cursor)?,
            _ => self.constant(cursor)?.filter(|bound| !matches!(bound, Datum::Null | Datum::Boolean(_))),
        };
        let Some(wanted) = wanted else { return Ok(None) };
        let variable = self.variable(name)?;
        let property = self.asked.add(Property::step(self.machine, name, variable)?, Of::Items);
        Ok(Some(Test::Compare(Comparison { property, operator, wanted })))
    }

    /// A plain value that is written out, or held by a Local, a Global or a property of one.
    fn constant(&mut self, cursor: &mut Cursor) -> Outcome<Option<Datum>> {
        if let Some(inner) = group(cursor) {
            let mut inner = Cursor::new(inner, Usage::VALUE);
            return Ok(crate::deep::descend(|| self.constant(&mut inner))?.filter(|_| inner.is_done()));
        }
        let mut value = match cursor.advance().map(|step| &step.kind) {
            Some(StepKind::Constant(value) | StepKind::Digits(value, _)) => value.clone(),
            Some(StepKind::Word(word)) if word.role == Role::Plain && word.withs.is_empty() => {
                self.variable(word)?
            }
            _ => return Ok(None),
        };
        while let Value::Object(owner) = &value
            && !self.machine.heap.is_gone(owner)?
            && let Some(word) = plain_word(cursor)
        {
            match property::find(&mut self.machine.heap, &value, word.label, &word.position)? {
                Some(Entry::Value(held)) => value = held,
                _ => return Ok(None),
            }
        }
        Ok(simple(&value).filter(is_plain))
    }

    /// What a Label in the block names as a Local or a Global. The block has no frame yet.
    fn variable(&mut self, word: &Word) -> Outcome<Value> {
        for &slot in &word.slots {
            let position = (slot as usize).checked_sub(self.parameters).filter(|_| slot != self.item);
            let Some(position) = position else { return Ok(Value::Unset) };
            if let Some(value) = self.logic.captured.get(position).map(|it| it.get()).filter(Value::is_set) {
                return Ok(value);
            }
        }
        Ok(lookup::global(&mut self.machine.heap, &word.binding)?.1)
    }

    /// Takes the next step, and gives its Label unless a Relation or a function has taken that.
    fn built_in_verb(&mut self, cursor: &mut Cursor) -> Outcome<&'static str> {
        let Some(word) = plain_word(cursor) else { return Ok("") };
        let is_taken = matches!(self.variable(word)?, Value::Logic(_))
            || !catalog::meaning(&mut self.machine.heap, &word.binding)?.relations.is_empty();
        Ok(if is_taken { "" } else { word.label.as_str() })
    }
}

fn plain_word<'c>(cursor: &mut Cursor<'c>) -> Option<&'c Word> {
    cursor.advance()?.word().filter(|word| word.role == Role::Plain)
}

/// Takes the next step if it is one chain in parentheses.
fn group<'c>(cursor: &mut Cursor<'c>) -> Option<&'c Chain> {
    let StepKind::Group(arguments) = &cursor.peek()?.kind else { return None };
    let [Argument { name: None, value, .. }] = &**arguments else { return None };
    cursor.at += 1;
    Some(value)
}
