//! Reads the steps of a chain into one [`Query`], up to the first that a pipeline does not know.

use super::aggregate::Aggregate;
use super::asked::{Asked, Of, Origin};
use super::filter::Filter;
use super::key::{Key, Keys};
use super::plan::{End, Query, Sorting, Stage};
use super::property::Property;
use crate::catalog;
use crate::compile::{Role, Step, StepKind, Word};
use crate::heap::Value;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, lookup, operand};

/// The cursor has just passed `All`, or for a List the first verb.
pub fn read(machine: &mut Machine, origin: Origin, cursor: &mut Cursor) -> Outcome<Query> {
    // In `Lists.Cycle.Sort.First` the later steps are for the loop's result, not for this item.
    let before = cursor.at.checked_sub(2).and_then(|at| cursor.steps.get(at));
    let is_operation = matches!(before, Some(Step { kind: StepKind::Operation(_), .. }));
    let is_list = matches!(origin, Origin::Items(_));
    let query =
        Query { origin, stages: Vec::new(), end: End::List, asked: Asked::default(), written: Vec::new() };
    let mut reader = Reader { machine, query };
    if is_list {
        cursor.at = cursor.at.saturating_sub(1);
        reader.verb(cursor)?;
    }
    while !is_operation && reader.can_take(cursor.peek_word())? && reader.verb(cursor)? {}
    Ok(reader.query)
}

struct Reader<'m> {
    machine: &'m mut Machine,
    query: Query,
}

impl Reader<'_> {
    fn is_built_in(&mut self, word: &Word) -> Outcome<bool> {
        Ok(catalog::meaning(&mut self.machine.heap, &word.binding)?.relations.is_empty())
    }

    fn can_take(&mut self, next: Option<&Word>) -> Outcome<bool> {
        let Some(word) = next.filter(|_| matches!(self.query.end, End::List)) else { return Ok(false) };
        // After Select the items are others, with other properties, so whatever names one starts afresh.
        let is_selected = self.query.stages.iter().any(|stage| matches!(stage, Stage::Select(_)));
        let is_positional = matches!(word.label.as_str(), "Take" | "Drop" | "First" | "Last" | "Length");
        Ok((is_positional || !is_selected) && !word.binding.builtins.is_empty() && self.is_built_in(word)?)
    }

    /// Takes the next verb with its Argument, or takes nothing and says so.
    fn verb(&mut self, cursor: &mut Cursor) -> Outcome<bool> {
        let start = cursor.at;
        let Some((step, verb)) = cursor.peek().and_then(|step| Some((step, step.word()?))) else {
            return Ok(false);
        };
        cursor.at += 1;
        if !self.stage(verb, cursor)? {
            let Some(end) = self.end(verb, cursor)? else {
                cursor.at = start;
                return Ok(false);
            };
            self.query.end = end;
        }
        let last = cursor.steps.get(cursor.at - 1).unwrap_or(step);
        self.query.written.push(step.span.to(last.span));
        Ok(true)
    }

    fn stage(&mut self, verb: &Word, cursor: &mut Cursor) -> Outcome<bool> {
        let keys = Keys { asked: &self.query.asked, of: Of::Items, verb };
        let machine = &mut *self.machine;
        let stage = match verb.label.as_str() {
            "Where" => Stage::Where(Filter::take(machine, &keys, cursor)?),
            "Take" => Stage::Take(count(machine, verb, cursor)?),
            "Drop" => Stage::Drop(count(machine, verb, cursor)?),
            "Select" => Stage::Select(columns(machine, &keys, cursor)?),
            "Descending" => Stage::Sort(Sorting { key: Key::Itself, is_descending: true }),
            "Sort" | "Sort_By" => {
                let key = if verb.label == "Sort" { Key::Itself } else { keys.take(machine, cursor)? };
                Stage::Sort(Sorting { key, is_descending: cursor.take("Descending") })
            }
            _ => return Ok(false),
        };
        match (self.query.stages.last_mut(), stage) {
            (Some(Stage::Where(earlier)), Stage::Where(next)) => earlier.extend(next),
            (_, stage) => self.query.stages.push(stage),
        }
        Ok(true)
    }

    fn end(&mut self, verb: &Word, cursor: &mut Cursor) -> Outcome<Option<End>> {
        Ok(Some(match verb.label.as_str() {
            "Length" => End::Length,
            "First" => End::First,
            "Last" => End::Last,
            "Unique" => End::Unique(self.optional_key(verb, cursor)?),
            "Group_By" => {
                End::Group(Keys { asked: &self.query.asked, of: Of::Items, verb }.take(self.machine, cursor)?)
            }
            "Cycle" => match self.cycled_aggregate(cursor)? {
                Some(end) => end,
                None if matches!(self.query.origin, Origin::Instances(_)) => End::Cycle,
                None => return Ok(None),
            },
            label => match Aggregate::named(label) {
                Some(aggregate) => End::Aggregate(aggregate, self.optional_key(verb, cursor)?),
                None => return Ok(None),
            },
        }))
    }

    /// A Label that follows is a key if it is no verb, or if the first item has such a property.
    fn optional_key(&mut self, verb: &Word, cursor: &mut Cursor) -> Outcome<Key> {
        let is_key = match cursor.peek().map(|step| &step.kind) {
            Some(StepKind::Word(word)) if crate::builtins::is_grammar(word.label) => false,
            Some(StepKind::Word(word)) => {
                !operand::is_verb(self.machine, word)?
                    || self.query.origin.begins_with_owner_of(self.machine, word.label)?
            }
            Some(StepKind::Logic(..) | StepKind::Group(_) | StepKind::List(_) | StepKind::Constant(_)) => {
                true
            }
            _ => false,
        };
        if !is_key {
            return Ok(Key::Itself);
        }
        Keys { asked: &self.query.asked, of: Of::Items, verb }.take(self.machine, cursor)
    }

    /// `Cycle.Age.Sum`, which needs no List of the ages.
    fn cycled_aggregate(&mut self, cursor: &mut Cursor) -> Outcome<Option<End>> {
        let [operation, name, verb, rest @ ..] = &cursor.steps[cursor.at..] else { return Ok(None) };
        let (StepKind::Operation(_), Some(name), Some(verb)) = (&operation.kind, name.word(), verb.word())
        else {
            return Ok(None);
        };
        let Some(aggregate) = Aggregate::named(verb.label.as_str()) else { return Ok(None) };
        let has_no_key = match rest.first().map(|step| &step.kind) {
            None | Some(StepKind::Then(_)) => true,
            Some(StepKind::Word(next)) => operand::is_verb(self.machine, next)?,
            Some(_) => false,
        };
        let meaning = catalog::meaning(&mut self.machine.heap, &name.binding)?;
        let variable = lookup::variable(self.machine, name)?;
        let is_only_a_name = name.binding.builtins.is_empty()
            && !variable.is_set()
            && meaning.structures.is_empty()
            && meaning.built_in.is_none()
            && meaning.dictionary.is_none()
            && !matches!(name.label.as_str(), "It" | "That");
        let is_property = name.role == Role::Plain
            && !matches!(variable, Value::Logic(_))
            && (is_only_a_name || self.query.origin.begins_with_owner_of(self.machine, name.label)?);
        if !(has_no_key && is_property && self.is_built_in(verb)?) {
            return Ok(None);
        }
        cursor.at += 3;
        Ok(Some(End::Aggregate(aggregate, Key::Cycled(Property::named(name.binding.clone()).into()))))
    }
}

fn count(machine: &mut Machine, verb: &Word, cursor: &mut Cursor) -> Outcome<usize> {
    let argument = operand::argument(machine, cursor)?;
    match values::acting_as(&mut machine.heap, &argument)?.as_number() {
        Some(number) if number.is_whole() && !number.is_negative() => {
            Ok(number.as_whole().and_then(|whole| usize::try_from(whole).ok()).unwrap_or(usize::MAX))
        }
        _ => {
            let (verb, given) = (verb.label, values::brief(&mut machine.heap, &argument)?);
            Err(Stall::new(format!("{verb} needs a whole Number that is not negative, not {given}"))
                .suggest(format!("Write it as in {verb}.5"))
                .into())
        }
    }
}

/// `[Name, Parent.Name]`, `(Name, Years = Age)` or `Name`.
fn columns(machine: &mut Machine, keys: &Keys, cursor: &mut Cursor) -> Outcome<Vec<(Symbol, Key)>> {
    let step = cursor.advance().ok_or_else(|| keys.misuse())?;
    let written: Vec<(Option<Symbol>, &[Step])> = match &step.kind {
        StepKind::List(chains) => chains.iter().map(|chain| (None, &*chain.steps)).collect(),
        StepKind::Group(arguments) => arguments.iter().map(|it| (it.name, &*it.value.steps)).collect(),
        _ => vec![(None, std::slice::from_ref(step))],
    };
    let column = |(name, steps): (Option<Symbol>, &[Step])| {
        let key = keys.of_steps(machine, steps)?;
        let name = match (name, &key) {
            (Some(name), _) => name,
            (None, Key::Path(first, rest)) => Symbol::new(
                &rest.iter().fold(first.name.to_string(), |path, next| format!("{path}_{}", next.name)),
            ),
            (None, _) => {
                return Err(Stall::permanent("This column of Select has no name")
                    .suggest("Name it, as in Select.(Name, Months = { Item.Age.Mul.12 })")
                    .into());
            }
        };
        Ok((name, key))
    };
    written.into_iter().map(column).collect()
}
