//! `Cycle`, `Times` and `While`.

use super::{
    Cursor, Exit, Machine, Outcome, Usage, block, chain, lookup, operand, property, resolve, shortcut,
};
use crate::catalog;
use crate::compile::{Chain, Inline, StepKind, Word};
use crate::heap::{MAX_LIST_LENGTH, Value};
use crate::stalls::{self, Stall};
use crate::values;

/// A loop whose value is only wanted for show stops collecting after this many turns that changed something.
const RESULTS_SHOWN: usize = 10_000;

/// A loop may skip or break, so room is made for at most this many times the results so far.
const MOST_GROWTH: usize = 64;

/// The items of a loop, taken one at a time so that they need not all be in memory.
pub trait Items {
    fn next(&mut self, machine: &mut Machine) -> Outcome<Option<Value>>;

    /// How many are sure to be left.
    fn left(&self) -> usize {
        0
    }
}

impl<T: FnMut(&mut Machine) -> Outcome<Option<Value>>> Items for T {
    #[inline]
    fn next(&mut self, machine: &mut Machine) -> Outcome<Option<Value>> {
        self(machine)
    }
}

/// Items that need no reading.
pub struct Ready<I>(pub I);

impl<I: Iterator<Item = Value>> Items for Ready<I> {
    #[inline]
    fn next(&mut self, _: &mut Machine) -> Outcome<Option<Value>> {
        Ok(self.0.next())
    }

    fn left(&self) -> usize {
        self.0.size_hint().0
    }
}

pub fn run_while(machine: &mut Machine, condition: &Chain, body: &Inline, usage: Usage) -> Outcome<Value> {
    let usage = usage.inner().without(Usage::EFFECT);
    let mut last = Value::Null;
    let mut turns = 0;
    loop {
        let holds = match shortcut::truth(shortcut::take(machine, condition, Usage::VALUE)) {
            Some(holds) => holds,
            None => chain::walk(machine, condition, Usage::VALUE)
                .and_then(|value| values::is_truthy(&mut machine.heap, &value))?,
        };
        if !holds {
            return Ok(last);
        }
        if turns == machine.settings.max_iterations() {
            return Err(Stall::permanent(format!("This While went past {turns} turns"))
                .suggest("Check that the loop ends, or raise Interpreter.Max_Iterations")
                .into());
        }
        turns += 1;
        machine.clock.tick()?;
        let result = block::run(machine, &body.block, usage);
        machine.stack.clear(&body.slots);
        match result {
            Ok(value) => std::mem::replace(&mut last, value.or_null()).discard(),
            Err(Exit::Break) => return Ok(last),
            Err(Exit::Skip) => {}
            Err(other) => return Err(other),
        }
    }
}

/// Runs the operation that follows a `Cycle` or `Times` on each item.
pub fn over(machine: &mut Machine, items: &mut impl Items, cursor: &mut Cursor) -> Outcome<Value> {
    let first = items.next(machine)?;
    let body = match cursor.advance().map(|step| &step.kind) {
        Some(StepKind::Inline(body)) => body,
        Some(StepKind::Operation(body)) => {
            if let Some(word) = cursor.peek_word()
                && is_applied(machine, word, first.as_ref())?
            {
                return applying(machine, first, items, word, body, cursor);
            }
            if body.block.is_empty() {
                return Err(Stall::permanent("These loops are nested too tightly to tell apart")
                    .suggest("Put each operation in braces")
                    .into());
            }
            cursor.at = cursor.steps.len();
            body
        }
        _ => {
            return Err(Stall::permanent("This loop has no operation")
                .suggest("Write one after it, as in Cycle.{ Item.Emit }")
                .into());
        }
    };
    turns(machine, first, items, body, cursor.usage_here(), &mut |machine, usage| {
        block::run(machine, &body.block, usage)
    })
}

/// Whether a Label is a verb or property to apply to each item, rather than the start of a chain of its own.
fn is_applied(machine: &mut Machine, word: &Word, first: Option<&Value>) -> Outcome<bool> {
    let first = first.map(|item| catalog::resolve_concept(&mut machine.heap, item.clone())).transpose()?;
    if let Some(item) = first.filter(|item| matches!(item, Value::Object(_) | Value::Structure(_)))
        && property::find(&mut machine.heap, &item, word.label, &word.position)
            .or_else(|exit| exit.into_stall().map(|_| None))?
            .is_some()
    {
        return Ok(true);
    }
    Ok(match lookup::variable(machine, word)? {
        Value::Logic(_) => true,
        Value::Unset => {
            let meaning = catalog::meaning(&mut machine.heap, &word.binding)?;
            let names_a_thing = meaning.structures.len() > meaning.relations.len()
                || meaning.built_in.is_some()
                || meaning.dictionary.is_some();
            !names_a_thing && !matches!(word.label.as_str(), "It" | "That")
                || word.binding.builtins.iter().any(|row| row.subject != crate::builtins::Kind::Nothing)
        }
        _ => false,
    })
}

/// Applies one verb or property to each item; the chain then goes on with the results.
fn applying(
    machine: &mut Machine,
    first: Option<Value>,
    items: &mut impl Items,
    word: &Word,
    body: &Inline,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    let start = cursor.at;
    cursor.at += 1;
    if takes_argument(machine, word, first.as_ref(), cursor)? {
        operand::skip(machine, cursor)?;
    }
    let (steps, source) = (&cursor.steps[..cursor.at], cursor.source);
    let mut end = cursor.at;
    let is_last = cursor.is_done();
    let result = turns(machine, first, items, body, cursor.usage_here(), &mut |machine, usage| {
        let item = machine.stack.first(&[body.slots.start]);
        let mut apply = |machine: &mut Machine, usage| {
            // With the item in hand, the argument may turn out to reach further than it seemed to.
            let mut turn =
                Cursor { steps: if is_last { steps } else { cursor.steps }, source, at: start + 1, usage };
            let result = resolve::step(machine, &item, word, &mut turn)
                .or_else(|exit| chain::interrupted(machine, &turn, start, exit, &item));
            end = turn.at;
            result
        };
        match body.block.first() {
            Some(written) if usage.has(Usage::EFFECT) => {
                stalls::guarded_turn(machine, written, body.slots.start, &mut |machine| apply(machine, usage))
            }
            _ => apply(machine, if is_last { usage.without(Usage::EFFECT) } else { Usage::VALUE }),
        }
    });
    cursor.at = end.max(if is_last { cursor.at } else { 0 });
    result
}

/// A guess, for a loop with no items, and for telling whether the chain goes on after the operation.
fn takes_argument(
    machine: &mut Machine,
    word: &Word,
    first: Option<&Value>,
    cursor: &Cursor,
) -> Outcome<bool> {
    let is_property = first.is_some_and(|item| {
        matches!(property::find(&mut machine.heap, item, word.label, &word.position), Ok(Some(_)))
    });
    if is_property || !operand::has_argument(machine, cursor)? {
        return Ok(false);
    }
    if let Value::Logic(function) = lookup::variable(machine, word)? {
        return Ok(super::call::code(machine, &function).parameters.len() > 1);
    }
    let relations = &catalog::meaning(&mut machine.heap, &word.binding)?.relations;
    Ok(relations.iter().any(|relation| relation.takes_argument)
        || word.binding.builtins.iter().any(|row| row.takes_argument()))
}

fn turns(
    machine: &mut Machine,
    first: Option<Value>,
    items: &mut impl Items,
    body: &Inline,
    usage: Usage,
    turn: &mut impl FnMut(&mut Machine, Usage) -> Outcome<Value>,
) -> Outcome<Value> {
    machine.stack.loops.push(machine.stack.base + body.slots.start as usize);
    let result = collect(machine, first, items, body, usage.inner(), turn);
    machine.stack.loops.pop();
    result
}

#[inline]
fn collect(
    machine: &mut Machine,
    mut next: Option<Value>,
    items: &mut impl Items,
    body: &Inline,
    mut usage: Usage,
    turn: &mut impl FnMut(&mut Machine, Usage) -> Outcome<Value>,
) -> Outcome<Value> {
    let mut results = Vec::new();
    let (mut index, lines_before) = (0, machine.effects.lines_shown);
    while let Some(item) = next {
        machine.clock.tick()?;
        machine.stack.bind(body.slots.start, item);
        machine.stack.bind(body.slots.start + 1, Value::Whole(index));
        index += 1;
        let result = turn(machine, usage);
        machine.stack.clear(&body.slots);
        match result {
            Ok(value) if usage.has(Usage::VALUE) => results.push(value.or_null()),
            Ok(unwanted) => unwanted.discard(),
            Err(Exit::Skip) => {}
            Err(Exit::Break) => break,
            Err(other) => return Err(other),
        }
        if results.len() >= RESULTS_SHOWN {
            let has_effects = machine.effects.lines_shown > lines_before || machine.heap.has_changes();
            if usage.has(Usage::EFFECT) && (has_effects || results.len() > MAX_LIST_LENGTH) {
                (usage, results) = (Usage::EFFECT, Vec::new());
            } else if results.len() > MAX_LIST_LENGTH {
                return Err(Stall::list_too_long().into());
            } else if results.len() == results.capacity() && !usage.has(Usage::EFFECT) {
                // Doubling would copy a long List, and touch as much memory again.
                results.reserve(items.left().min(MOST_GROWTH * results.len()));
            }
        }
        next = items.next(machine)?;
    }
    Ok(if usage.has(Usage::VALUE) { machine.heap.new_list(results) } else { Value::Null })
}
