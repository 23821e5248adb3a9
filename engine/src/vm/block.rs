//! Runs the statements of a block.

use super::{Machine, Outcome, Usage, chain, shortcut};
use crate::compile::Statement;
use crate::heap::{Scalar, Value};
use crate::stalls;

/// The value of the last statement, passing over any `Then` that was not taken; `Unset` if all were, and
/// perhaps if the value is not wanted.
#[inline(always)]
pub fn run(machine: &mut Machine, block: &[Statement], usage: Usage) -> Outcome<Value> {
    let mut value = Value::Unset;
    let last = block.len().wrapping_sub(1);
    for (index, statement) in block.iter().enumerate() {
        let mut own = usage.and(Usage::PASSABLE).without(Usage::REMEMBERED);
        if index != last {
            own = own.without(if statement.may_give_value {
                Usage::TAIL
            } else {
                Usage::TAIL.and(Usage::VALUE)
            });
        }
        let scalar = if statement.is_remembered {
            Scalar::Miss
        } else {
            shortcut::take(machine, &statement.chain, own)
        };
        let result = match scalar {
            Scalar::Miss => in_full(machine, statement, own)?,
            _ if !own.has(Usage::VALUE) => continue,
            _ => scalar.to_value(),
        };
        if result.is_set() {
            std::mem::replace(&mut value, result).discard();
        }
    }
    Ok(value)
}

fn in_full(machine: &mut Machine, statement: &Statement, usage: Usage) -> Outcome<Value> {
    if statement.is_remembered {
        remembered(machine, statement, usage)
    } else if usage.has(Usage::EFFECT) && !statement.steers {
        stalls::guarded(machine, statement, usage)
    } else {
        chain::walk(machine, &statement.chain, usage)
    }
}

fn remembered(machine: &mut Machine, statement: &Statement, usage: Usage) -> Outcome<Value> {
    let usage = usage.and(Usage::VALUE).and(Usage::REMEMBERED);
    let stalls = machine.ledger.stalls;
    let parks_alone = usage.has(Usage::EFFECT) && !statement.steers;
    let value = if parks_alone {
        stalls::guarded(machine, statement, usage)?
    } else {
        chain::evaluate(machine, &statement.chain, usage)?
    };
    remember(machine, &value, stalls);
    Ok(value)
}

/// Makes a statement's result `That`. One that stalled changed nothing, and one with a hole in it is withheld.
pub fn remember(machine: &mut Machine, value: &Value, stalls_before: u64) {
    match (machine.ledger.stalls == stalls_before, value) {
        (true, _) => machine.context.that = value.clone().or_null(),
        (false, Value::Unset) => {}
        (false, _) => machine.context.that = Value::Null,
    }
}
