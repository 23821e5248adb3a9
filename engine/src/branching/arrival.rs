//! Carrying on with the records that a merge, a restore or an undo gave, and telling those who wait.

use super::{check_writable, commit, records_at};
use crate::heap::Change;
use crate::records::{Records, Wait, WaitingKind};
use crate::versions::{self, Merged};
use crate::vm::{Machine, Outcome};
use uypo_store::CommitId;

#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    /// The values are newer than any parked assignment to them, which is dropped.
    NewFacts,
    /// The values are old ones, and drop nothing.
    OldFacts,
}

/// `records` must be built on the present ones. Whoever ends the statement commits them.
pub fn arrive(machine: &mut Machine, records: Records, arrival: Arrival) -> Outcome<()> {
    let heap = &mut machine.heap;
    let before = heap.fold()?.clone();
    let changes = records.changes_since(&heap.store, &before)?;
    heap.switch(heap.branch(), records.clone())?;
    machine.session.open_triples.clear();
    if arrival == Arrival::NewFacts {
        changes.targets.into_iter().for_each(|target| heap.note_change(Change::Set(target)));
    }
    for wait in changes.waits {
        heap.note_change(if let Wait::Object(id) = wait { Change::Altered(id) } else { Change::Other(wait) });
    }
    let mut touched = [changes.objects, changes.replaced].concat();
    touched.sort_unstable();
    touched.dedup();
    for id in touched {
        machine.clock.tick()?;
        let object = records.object(id)?.map_or_else(|| before.object(id), |object| Ok(Some(object)))?;
        if let Some(prototype) = object.and_then(|object| object.layout.prototype.clone()) {
            heap.note_change(Change::Instance(prototype, id));
        }
    }
    // Noted after the targets, these count as newer than them: they are retried and never dropped.
    changes.arrived.into_iter().for_each(|id| heap.note_change(Change::Parked(id)));
    for id in changes.left {
        if let Some(WaitingKind::Parked(parked)) = before.waiting(id)?.map(|record| record.kind)
            && let Some(kept) = parked.branch.filter(|kept| !super::names::is_in_use(machine, *kept))
        {
            crate::stalls::release_state(&mut machine.heap, kept)?;
        }
    }
    Ok(())
}

/// Takes the result of a merge, a pick or a revert that left no conflict open.
pub fn arrive_merged(machine: &mut Machine, merged: &Merged, arrival: Arrival) -> Outcome<()> {
    arrive(machine, merged.records.clone(), arrival)?;
    merged.overtaken.iter().try_for_each(|id| crate::stalls::supersede(machine, *id))
}

pub fn restore(machine: &mut Machine, state: CommitId) -> Outcome<()> {
    check_writable(machine)?;
    records_at(machine, state)?;
    commit(machine)?;
    let restored = versions::restore(&machine.heap.store, machine.heap.schema(), state)?;
    arrive(machine, restored, Arrival::OldFacts)
}
