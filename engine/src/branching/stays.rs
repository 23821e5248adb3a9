//! Running a block on another Branch or in a State, and coming back whatever happens there.

use super::{check_attached, live_head, past_is_fixed, records_at};
use crate::builtins::copy_of_data;
use crate::constraints;
use crate::heap::{Change, Value};
use crate::records::{Records, Wait};
use crate::stalls;
use crate::symbol::Symbol;
use crate::vm::{Exit, Machine, Outcome, ownership};
use uypo_store::CommitId;

type Work<'w> = &'w mut dyn FnMut(&mut Machine) -> Outcome<Value>;

/// Makes what has been done so far a commit. In the past there must be nothing to commit.
pub fn commit(machine: &mut Machine) -> Outcome<CommitId> {
    check_attached(machine)?;
    if !machine.session.whereabouts.is_in_the_past {
        return machine.heap.commit(&machine.session.message, None);
    }
    let view = machine.heap.fold()?.view().clone();
    let unchanged = machine.heap.store.view(view.base())?;
    for key in machine.heap.store.changed_keys_between(&unchanged, &view)? {
        if unchanged.get(&key)? != view.get(&key)? {
            return Err(past_is_fixed().into());
        }
    }
    Ok(view.base())
}

/// `keeps_value` says that the result is used, so that its Lists and Records must be copied out.
pub fn on_branch(machine: &mut Machine, branch: Symbol, keeps_value: bool, work: Work) -> Outcome<Value> {
    let head = live_head(machine, branch)?;
    if branch == machine.heap.branch() && !machine.session.whereabouts.is_in_the_past {
        let value = work(machine)?;
        return if keeps_value { carried(machine, value) } else { Ok(value) };
    }
    let records = records_at(machine, head)?;
    let result = stay(machine, branch, records, keeps_value, work);
    if machine.heap.store.head(branch.as_str())? != Some(head) {
        machine.heap.note_change(Change::Other(Wait::Label(branch)));
    }
    result
}

pub fn in_state(machine: &mut Machine, state: CommitId, work: Work) -> Outcome<Value> {
    let (branch, records) = (machine.heap.branch(), records_at(machine, state)?);
    // The present is committed while it can still be written.
    commit(machine)?;
    let was_in_the_past = std::mem::replace(&mut machine.session.whereabouts.is_in_the_past, true);
    let mut result = stay(machine, branch, records, true, work);
    machine.session.whereabouts.is_in_the_past = was_in_the_past;
    // Nothing that it could wait for will ever change.
    if let Some(stall) = result.as_mut().err().and_then(Exit::stall_mut).filter(|stall| stall.parks) {
        stall.parks = false;
        stall.suggestion =
            Some(format!("That is so in State {state}, which never changes: give a fallback with Try"));
    }
    result
}

/// A fault undoes the whole stay, which is also the way back. Any other exit keeps it.
fn stay(
    machine: &mut Machine,
    branch: Symbol,
    there: Records,
    keeps_value: bool,
    work: Work,
) -> Outcome<Value> {
    let home = machine.heap.branch();
    let released = std::mem::take(&mut machine.context.released);
    machine.session.whereabouts.departed.push(home);
    let result = machine.atomically(|machine| {
        let left_at = commit(machine)?;
        machine.heap.note_change(Change::Departed);
        machine.heap.switch(branch, there)?;
        let ending = visit(machine, keeps_value, work)?;
        commit(machine)?;
        // A block inside this one may have gone home and changed it.
        let is_fixed = machine.session.whereabouts.is_in_the_past;
        let back_at = if is_fixed { left_at } else { live_head(machine, home)? };
        let here = records_at(machine, back_at)?;
        machine.heap.switch(home, here)?;
        machine.heap.note_change(Change::Returned);
        ending
    });
    machine.session.whereabouts.departed.pop();
    machine.context.released = released;
    result
}

/// Runs the block, and then does on its branch all that the end of a top-level statement would.
fn visit(machine: &mut Machine, keeps_value: bool, work: Work) -> Outcome<Outcome<Value>> {
    machine.atomically(|machine| {
        let mark = machine.mark();
        let result = work(machine);
        let ending = finish(machine, result, keeps_value).and_then(|ending| {
            let context = &machine.context;
            let in_flight = (context.it.clone(), context.that.clone(), context.passing.clone());
            ownership::reclaim(machine)?;
            constraints::check(machine, mark.trail)?;
            stalls::wake(machine, mark.trail)?;
            (machine.context.it, machine.context.that, machine.context.passing) = in_flight;
            Ok(ending)
        });
        machine.keep(mark);
        ending
    })
}

/// Copies out whatever value is leaving, and tells a fault from the exits that only steer.
fn finish(machine: &mut Machine, result: Outcome<Value>, keeps_value: bool) -> Outcome<Outcome<Value>> {
    match result {
        Ok(value) if keeps_value => carried(machine, value).map(Ok),
        Err(fault @ Exit::Fault(_)) => Err(fault),
        Err(exit @ (Exit::Yield | Exit::Resume)) => {
            let passing = std::mem::take(&mut machine.context.passing);
            machine.context.passing = carried(machine, passing)?;
            Ok(Err(exit))
        }
        other => Ok(other),
    }
}

fn carried(machine: &mut Machine, value: Value) -> Outcome<Value> {
    if value.as_instance().is_some() { Ok(value) } else { copy_of_data(machine, &value) }
}
