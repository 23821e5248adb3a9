//! The place that a path of Labels leads to, as after `Into`.

use super::place::{Place, item, keyed, named, not_a_place, part_of, peek};
use super::{Cursor, Machine, Outcome, Usage, chain, lookup, operand};
use crate::catalog;
use crate::compile::{Chain, How, Step, StepKind, is_assigning_verb};
use crate::heap::Value;
use crate::records::Target;
use crate::stalls::Stall;

/// The place named after `Into`, `Capture` or `Prompt`, reaching as an argument would.
pub fn from_cursor(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Place> {
    let is_path = |next: &crate::compile::Step| match &next.kind {
        StepKind::Word(word) => !crate::builtins::is_grammar(word.label),
        StepKind::Digits(..) | StepKind::Group(_) => true,
        _ => false,
    };
    let start = cursor.at;
    let Some(word) = cursor.peek_word() else {
        let owner = operand::single(machine, cursor)?;
        return within(machine, owner, cursor)?.ok_or_else(|| not_a_place().into());
    };
    if cursor.steps.get(start + 1).is_some_and(is_path) {
        let is_missing = !lookup::variable(machine, word)?.is_set()
            && word.withs.is_empty()
            && catalog::structure_named(&mut machine.heap, &word.binding)?.is_none();
        let next_is_verb =
            cursor.steps[start + 1].word().map(|next| operand::is_verb(machine, next)).transpose()?
                == Some(true);
        let holds_plain_value = !matches!(
            lookup::variable(machine, word)?,
            Value::Object(_) | Value::Structure(_) | Value::Unset
        );
        if !(next_is_verb && (is_missing || holds_plain_value)) {
            let owner = operand::single(machine, cursor)?;
            if let Some(place) = within(machine, owner, cursor)? {
                return Ok(place);
            }
        }
    }
    cursor.at = start + 1;
    named(machine, word, How::Set)
}

/// Follows properties and indexes from `owner`, and gives the last of them as a place.
fn within(machine: &mut Machine, mut owner: Value, cursor: &mut Cursor) -> Outcome<Option<Place>> {
    let mut place = None;
    while let Some(step) = cursor.peek() {
        let is_last = cursor.at + 1 == cursor.steps.len();
        let next = match &step.kind {
            StepKind::Digits(_, indexes) if !indexes.is_empty() && owner.is_set() => {
                item(machine, &owner, indexes)?
            }
            StepKind::Group(_) if owner.is_set() => {
                let key = operand::single(machine, cursor)?;
                cursor.at -= 1;
                keyed(machine, owner.clone(), &key)?
            }
            StepKind::Word(word) => {
                let is_object = matches!(owner, Value::Object(_) | Value::Structure(_));
                // At the very end, even a verb's name is taken for a new property: the other reading would overwrite the owner.
                let ends_path = is_object && is_last && !crate::builtins::is_grammar(word.label);
                if !(ends_path
                    || operand::takes_label(machine, &owner, word)?
                    || !operand::is_verb(machine, word)?)
                {
                    break;
                }
                if let (Some(Place::Property(above, missing)), false) = (&place, owner.is_set()) {
                    return Err(Stall::no_property(&mut machine.heap, above, *missing)?.into());
                }
                Place::Property(owner.clone(), word.label)
            }
            _ => break,
        };
        cursor.at += 1;
        owner = if cursor.is_done() { Value::Unset } else { peek(machine, &next)? };
        place = Some(next);
    }
    Ok(place)
}

/// What an assignment would set. Finding out may run code, which the caller must undo.
pub fn target(machine: &mut Machine, statement: &Chain) -> Outcome<Option<Target>> {
    let place = match &*statement.steps {
        [Step { kind: StepKind::Assign(assign), .. }] => match (&assign.owner, assign.last.word()) {
            (None, Some(word)) => named(machine, word, assign.how)?,
            (Some(owner), _) => {
                let owner = chain::value(machine, owner)?;
                part_of(machine, owner, assign)?
            }
            (None, None) => return Ok(None),
        },
        steps => {
            let Some(verb) =
                steps.iter().rposition(|step| step.word().is_some_and(|word| is_assigning_verb(word.label)))
            else {
                return Ok(None);
            };
            let mut cursor = Cursor { at: verb + 1, ..Cursor::new(statement, Usage::VALUE) };
            cursor.take("Global");
            from_cursor(machine, &mut cursor)?
        }
    };
    Ok(match place {
        Place::Global(binding) => Some(Target::Global(binding.name)),
        Place::Property(Value::Object(owner), name) => owner.id().map(|id| Target::Property(id, name)),
        Place::Item(list, index) => list.id().map(|id| Target::Item(id, index)),
        _ => None,
    })
}
