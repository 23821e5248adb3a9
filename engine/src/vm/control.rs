//! The Grammar that governs the chain to its left: `Try`, `Must`, `Handle`, `Yield` and the rest.

use super::{Cursor, Exit, Machine, Outcome, Usage, call, chain, lookup, loops, operand};
use crate::compile::{Chain, Governed, Governor};
use crate::constraints;
use crate::error::{Error, Halt};
use crate::heap::Value;
use crate::stalls::{self, Stall};
use crate::symbol::symbol;
use crate::values;

pub fn govern(machine: &mut Machine, governed: &Governed, cursor: &mut Cursor) -> Outcome<Value> {
    let guarded = &governed.chain;
    match &governed.by {
        Governor::Yield { may_tail_call } => {
            let usage = if *may_tail_call { Usage::VALUE.and(Usage::TAIL) } else { Usage::VALUE };
            let mut value =
                chain::evaluate(machine, guarded, if cursor.is_done() { usage } else { Usage::VALUE })?;
            std::mem::swap(&mut machine.context.passing, &mut value);
            Err(Exit::Yield)
        }
        Governor::Resume => {
            machine.context.passing = chain::value(machine, guarded)?;
            Err(Exit::Resume)
        }
        Governor::While(body) => loops::run_while(machine, guarded, body, cursor.usage_here()),
        Governor::Try { sets_locals } => run_try(machine, guarded, *sets_locals, cursor),
        Governor::Must => run_must(machine, guarded, cursor),
        Governor::Handle(block) => {
            let enclosing = machine.context.handlers.len();
            let handler = operand::logic(machine, block);
            machine.context.handlers.extend(handler);
            let result = chain::evaluate(machine, guarded, cursor.usage_here().inner());
            machine.context.handlers.truncate(enclosing);
            result
        }
        Governor::Watch(block, watched) => {
            match (operand::logic(machine, watched), operand::logic(machine, block)) {
                (Some(watched), Some(block)) => stalls::watch(machine, &watched, &block),
                _ => Ok(Value::Null),
            }
        }
    }
}

/// Runs `work` whole, or undoes it and gives the stall or halt. No handler outside sees that.
pub fn caught<T>(
    machine: &mut Machine,
    work: impl FnOnce(&mut Machine) -> Outcome<T>,
) -> Outcome<Result<T, Stall>> {
    let handlers = std::mem::take(&mut machine.context.handlers);
    let result = machine.atomically(work);
    machine.context.handlers = handlers;
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(exit) => exit.into_failure().map(Err),
    }
}

pub fn attempt<T>(
    machine: &mut Machine,
    work: impl FnOnce(&mut Machine) -> Outcome<T>,
) -> Outcome<Option<T>> {
    Ok(caught(machine, work)?.ok())
}

/// A fallback may be a function, which would otherwise count as a verb that follows.
fn has_fallback(machine: &mut Machine, cursor: &Cursor) -> Outcome<bool> {
    if let Some(word) = cursor.peek_word()
        && let Value::Logic(function) = lookup::variable(machine, word)?
    {
        let code = call::code(machine, &function);
        let is_given_arguments = matches!(cursor.steps.get(cursor.at + 1).map(|step| &step.kind), Some(crate::compile::StepKind::Group(arguments)) if arguments.len() == code.parameters.len());
        return Ok(is_given_arguments
            || code.parameters.is_empty()
                && code.pronouns[crate::compile::Pronoun::Subject as usize].is_none());
    }
    operand::has_argument(machine, cursor)
}

fn run_try(machine: &mut Machine, guarded: &Chain, sets_locals: bool, cursor: &mut Cursor) -> Outcome<Value> {
    let base = machine.stack.base;
    let locals = if sets_locals { machine.stack.values[base..].to_vec() } else { Vec::new() };
    let result =
        caught(machine, |machine| constraints::upheld(machine, |machine| chain::value(machine, guarded)))?;
    let has_fallback = has_fallback(machine, cursor)?;
    let stall = match result {
        Ok(value) => {
            if has_fallback {
                operand::skip(machine, cursor)?;
            }
            return Ok(value);
        }
        Err(stall) => stall,
    };
    machine.stack.values[base..base + locals.len()].clone_from_slice(&locals);
    if !has_fallback {
        return Ok(Value::Null);
    }
    let is_block = matches!(cursor.peek().map(|step| &step.kind), Some(crate::compile::StepKind::Inline(_)));
    let is_constant = matches!(
        cursor.peek().map(|step| &step.kind),
        Some(crate::compile::StepKind::Constant(_) | crate::compile::StepKind::Digits(..))
    );
    let described = if is_constant { Value::Unset } else { stall.to_record(&mut machine.heap) };
    let outer = std::mem::replace(&mut machine.context.stall, described);
    let usage = cursor.usage;
    cursor.usage = usage.inner();
    let result = if is_block { operand::term(machine, cursor) } else { operand::argument(machine, cursor) };
    (machine.context.stall, cursor.usage) = (outer, usage);
    result
}

fn run_must(machine: &mut Machine, guarded: &Chain, cursor: &mut Cursor) -> Outcome<Value> {
    let reason = match chain::value(machine, guarded) {
        Ok(Value::Null) => "Null failed Must".to_owned(),
        Ok(value) => {
            if operand::has_argument(machine, cursor)? {
                operand::skip(machine, cursor)?;
            }
            return Ok(value);
        }
        Err(exit) => exit.into_stall()?.reason,
    };
    let message = match operand::optional(machine, cursor)? {
        Some(message) => Halt::new(values::text(&mut machine.heap, &message)?).because(reason),
        None => Halt::new(reason),
    };
    Err(Error::Halted(Box::new(message)).into())
}

/// Offers a new stall to each handler, innermost first. A handler runs without itself and those inside it.
pub fn offer(machine: &mut Machine, exit: Exit) -> Outcome<Value> {
    for index in (0..machine.context.handlers.len()).rev() {
        let Some(stall) = exit.stall() else { break };
        let described = stall.to_record(&mut machine.heap);
        let inner = machine.context.handlers.split_off(index);
        let outer = std::mem::replace(&mut machine.context.stall, described);
        let result = call::with_pronouns(machine, &inner[0], symbol!("Handle"), &[], Usage::VALUE);
        machine.context.stall = outer;
        machine.context.handlers.extend(inner);
        match result {
            Err(Exit::Resume) => return Ok(std::mem::take(&mut machine.context.passing)),
            Err(other) => return Err(other),
            Ok(_) => {}
        }
    }
    Err(exit)
}
