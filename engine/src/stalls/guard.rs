//! Runs a statement whose value nobody uses, so that it either completes or changes nothing.

use super::park::{self, Parking};
use super::{Site, Stall, hints};
use crate::compile::{How, Slot, Statement};
use crate::error::{Error, Halt};
use crate::heap::Value;
use crate::report::Event;
use crate::symbol::Symbol;
use crate::vm::{Exit, Machine, Mark, Outcome, StallMode, Usage, chain, control, ownership, place};

pub type Run<'r> = dyn FnMut(&mut Machine) -> Outcome<Value> + 'r;

/// The statement's value, or `Unset` if it stalled.
#[inline]
pub fn guarded(machine: &mut Machine, statement: &Statement, usage: Usage) -> Outcome<Value> {
    guard(machine, Parking { statement, item: None, is_top_level: false }, &mut |machine| {
        chain::walk(machine, &statement.chain, usage)
    })
}

pub fn guarded_top(machine: &mut Machine, statement: &Statement, usage: Usage) -> Outcome<Value> {
    guard(machine, Parking { statement, item: None, is_top_level: true }, &mut |machine| {
        outermost(machine, statement, usage)
    })
}

/// Runs a statement that has no function or loop around it to steer.
pub(super) fn outermost(machine: &mut Machine, statement: &Statement, usage: Usage) -> Outcome<Value> {
    match chain::evaluate(machine, &statement.chain, usage) {
        Err(Exit::Yield) => Ok(std::mem::take(&mut machine.context.passing)),
        other => other.map_err(Exit::astray),
    }
}

/// One turn of `List.Cycle.Verb`, which parks as `Item.Verb`.
pub fn guarded_turn(
    machine: &mut Machine,
    operation: &Statement,
    item: Slot,
    run: &mut Run,
) -> Outcome<Value> {
    guard(machine, Parking { statement: operation, item: Some(item), is_top_level: false }, run)
}

#[inline]
fn guard(
    machine: &mut Machine,
    parking: Parking,
    run: &mut (impl FnMut(&mut Machine) -> Outcome<Value> + ?Sized),
) -> Outcome<Value> {
    let pronouns = (parking.statement.uses_context || parking.is_top_level)
        .then(|| Box::new((machine.context.it.clone(), machine.context.that.clone())));
    let mark = machine.mark();
    match run(machine) {
        Err(exit) if exit.stall().is_some() => {
            let restore = |machine: &mut Machine| {
                if let Some(pronouns) = &pronouns {
                    (machine.context.it, machine.context.that) = (pronouns.0.clone(), pronouns.1.clone());
                }
            };
            stalled(machine, parking, mark, exit.into_stall()?, &restore, &mut |machine| run(machine))
        }
        result => {
            machine.keep(mark);
            result
        }
    }
}

#[cold]
fn stalled(
    machine: &mut Machine,
    parking: Parking,
    mut mark: Mark,
    mut stall: Stall,
    restore: &dyn Fn(&mut Machine),
    run: &mut Run,
) -> Outcome<Value> {
    loop {
        machine.undo(mark)?;
        restore(machine);
        // A rehearsal is thrown away, so there is nothing to park in it.
        if machine.heap.reads.is_some() {
            machine.ledger.stalls += 1;
            return Ok(Value::Unset);
        }
        hints::add_hint(machine, &mut stall, parking.statement.dictionary)?;
        if !(machine.settings.stall_mode == StallMode::Interactive
            && supply(machine, &stall, parking.statement.dictionary)?)
        {
            break;
        }
        machine.effects.wind_to(mark.tape);
        mark = machine.mark();
        match run(machine) {
            Err(exit) if exit.stall().is_some() => stall = exit.into_stall()?,
            result => {
                machine.keep(mark);
                return result;
            }
        }
    }
    if !stall.parks || halts(machine) {
        report(machine, stall, Some(parking.site()))?;
    } else {
        let waits = park::rehearse(machine, mark, run)?;
        restore(machine);
        park::park(machine, parking, &stall, waits, mark)?;
        machine.ledger.stalls += 1;
    }
    Ok(Value::Unset)
}

fn halts(machine: &Machine) -> bool {
    machine.settings.stall_mode == StallMode::Strict && !machine.ledger.is_waking
}

/// Reports a stall that is not parked, or in strict mode halts on it.
pub fn report(machine: &mut Machine, stall: Stall, statement: Option<Site>) -> Outcome<()> {
    let report = stall.report(statement.as_ref());
    if halts(machine) {
        let mut halt = Halt::new(report.reason).because("the stall mode is Strict".to_owned());
        (halt.place, halt.expression, halt.suggestion) =
            (Some(report.place), report.expression, report.suggestion);
        halt.call_stack = machine.stack.call_names().iter().map(Symbol::to_string).collect();
        return Err(Error::Halted(Box::new(halt)).into());
    }
    machine.ledger.stalls += 1;
    machine.events.push(Event::Stalled(Box::new(report)));
    Ok(())
}

/// Asks the host for what is missing, and sets it. Says whether there was an answer.
fn supply(machine: &mut Machine, stall: &Stall, dictionary: Symbol) -> Outcome<bool> {
    let Some(missing) = stall.missing else { return Ok(false) };
    let is_settable = match &stall.owner {
        Value::Object(owner) => !machine.heap.is_gone(owner)?,
        owner => !owner.is_set(),
    };
    let question = format!("{}. Value for {missing} (leave empty to park): ", stall.reason);
    let Some(answer) = is_settable
        .then(|| machine.effects.host.ask(&question))
        .flatten()
        .filter(|answer| !answer.trim().is_empty())
    else {
        return Ok(false);
    };
    let value = control::attempt(machine, |machine| {
        crate::builtins::evaluate_text(machine, &answer, dictionary, Usage::VALUE)
    })?
    .unwrap_or_else(|| Value::text(answer.trim()));
    let set = control::attempt(machine, |machine| {
        if stall.owner.is_set() {
            return place::set_property(machine, &stall.owner, missing, value, How::Set);
        }
        let binding = machine.heap.bindings.get(dictionary, missing);
        ownership::bind_global(machine, &binding, value, How::Set)
    })?;
    Ok(set.is_some())
}
