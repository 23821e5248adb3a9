//! Merging into the current branch, and remembering a merge that conflicts have held up.

use super::{Arrival, arrive_merged, check_writable, commit, live_head, value_of};
use crate::heap::Value;
use crate::symbol::{Symbol, symbol};
use crate::versions::{self, Choices, Conflict, Merged, Side};
use crate::vm::{Machine, Outcome};
use uypo_store::{CommitId, Store, StoreError};

/// Under this and a branch's name, a note holds the source of its unfinished merge.
const ATTEMPT: &str = "merging into ";

/// What merging would give, with the choices stored for `source`. Nothing is changed.
pub fn trial(machine: &mut Machine, source: &str, theirs: CommitId, prefer: Option<Side>) -> Outcome<Merged> {
    let heap = &mut machine.heap;
    let ours = heap.fold()?.clone();
    let choices = Choices { prefer, ..Choices::remembered(&heap.store, heap.branch().as_str(), source)? };
    Ok(versions::merge(&heap.store, &ours, theirs, &choices)?)
}

/// Merges and commits, unless conflicts are left open. Absent if this branch has all of `theirs` already.
pub fn merge(
    machine: &mut Machine,
    source: &str,
    theirs: CommitId,
    prefer: Option<Side>,
) -> Outcome<Option<Merged>> {
    check_writable(machine)?;
    let ours = commit(machine)?;
    if machine.heap.store.is_ancestor(theirs, ours)? {
        return forget_merge(machine, source).map(|()| None);
    }
    let merged = trial(machine, source, theirs, prefer)?;
    if merged.conflicts.is_empty() {
        arrive_merged(machine, &merged, Arrival::NewFacts)?;
        machine.heap.commit(&machine.session.message, Some(theirs))?;
        forget_merge(machine, source)?;
    }
    Ok(Some(merged))
}

pub fn merge_in_progress(store: &Store, into: &str) -> Result<Option<String>, StoreError> {
    let note = store.note(format!("{ATTEMPT}{into}").as_bytes())?;
    Ok(note.map(|source| String::from_utf8_lossy(&source).into_owned()))
}

pub fn note_merge(machine: &mut Machine, source: &str) -> Outcome<()> {
    let heap = &mut machine.heap;
    if merge_in_progress(&heap.store, heap.branch().as_str())?.as_deref() != Some(source) {
        heap.save_world()?;
        heap.store.set_note(format!("{ATTEMPT}{}", heap.branch()).as_bytes(), Some(source.as_bytes()))?;
    }
    Ok(())
}

/// Drops the choices made for merging `source` here.
pub fn forget_merge(machine: &mut Machine, source: &str) -> Outcome<()> {
    let heap = &mut machine.heap;
    let into = heap.branch();
    heap.save_world()?;
    Choices::forget(&mut heap.store, into.as_str(), source)?;
    if merge_in_progress(&heap.store, into.as_str())?.as_deref() == Some(source) {
        heap.store.set_note(format!("{ATTEMPT}{into}").as_bytes(), None)?;
    }
    Ok(())
}

/// Forgets the unfinished merges into or from a branch that is gone.
pub(super) fn forget_attempts(store: &mut Store, branch: &str) -> Result<(), StoreError> {
    for (key, source) in store.notes(ATTEMPT.as_bytes())? {
        if [&key[ATTEMPT.len()..], &source].contains(&branch.as_bytes()) {
            store.set_note(&key, None)?;
        }
    }
    Ok(())
}

/// The open conflicts of merging a Branch here, as a List of Records.
pub fn conflicts(machine: &mut Machine, branch: Symbol) -> Outcome<Value> {
    let theirs = live_head(machine, branch)?;
    super::differences::note_everything(machine);
    let mut records = Vec::new();
    for conflict in trial(machine, branch.as_str(), theirs, None)?.conflicts {
        machine.clock.tick()?;
        let Conflict { subject, property, field, kind, base, ours, theirs, .. } = conflict;
        let path: Vec<&str> = property.into_iter().chain(field).map(Symbol::as_str).collect();
        let fields = [
            (symbol!("Object"), super::differences::subject_value(machine, &subject)?),
            (symbol!("Property"), if path.is_empty() { Value::Null } else { Value::text(path.join(".")) }),
            (symbol!("Base"), value_of(machine, base)),
            (symbol!("Ours"), value_of(machine, ours)),
            (symbol!("Theirs"), value_of(machine, theirs)),
            (symbol!("Reason"), Value::text(kind.to_string())),
        ];
        records.push(machine.heap.new_record(fields));
    }
    Ok(machine.heap.new_list(records))
}
