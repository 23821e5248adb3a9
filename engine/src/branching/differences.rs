//! Differences between versions, as values that a program can use.

use super::{live_head, records_at};
use crate::heap::{Heap, Rare, Value};
use crate::records::{Records, Wait};
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::values;
use crate::versions::{self, Shown, Subject};
use crate::vm::{Machine, Outcome};

pub(super) fn note_everything(machine: &mut Machine) {
    machine.heap.note(|| Wait::Workspace);
    machine.heap.note(|| Wait::Structures);
}

/// A Branch as it stands, with what the running statement has done to it.
pub(super) fn branch_records(machine: &mut Machine, branch: Symbol) -> Outcome<Records> {
    let head = live_head(machine, branch)?;
    if branch != machine.heap.branch() || machine.session.whereabouts.is_in_the_past {
        return records_at(machine, head);
    }
    note_everything(machine);
    Ok(machine.heap.fold()?.clone())
}

fn version(machine: &mut Machine, value: &Value) -> Outcome<Records> {
    match value.as_rare() {
        Some(Rare::State(commit)) => records_at(machine, *commit),
        Some(Rare::Branch(branch)) => branch_records(machine, *branch),
        _ => {
            let given = values::described(&mut machine.heap, value)?;
            Err(Stall::new(format!("Diff compares a State or a Branch with another, not with {given}"))
                .suggest("Compare with Workspace.Branch.Current to see what has changed since")
                .into())
        }
    }
}

/// One Record for each difference between two States or Branches.
pub fn between(machine: &mut Machine, before: &Value, after: &Value) -> Outcome<Value> {
    let (before, after) = (version(machine, before)?, version(machine, after)?);
    let mut records = Vec::new();
    for difference in versions::diff(&machine.heap.store, &before, &after)? {
        machine.clock.tick()?;
        let object = subject_value(machine, &difference.subject)?;
        let values = [difference.was, difference.now].map(|shown| value_of(machine, shown));
        records.push(record(&mut machine.heap, object, difference.property, values));
    }
    Ok(machine.heap.new_list(records))
}

pub(super) fn record(
    heap: &mut Heap,
    object: Value,
    property: Option<Symbol>,
    [was, now]: [Value; 2],
) -> Value {
    heap.new_record([
        (symbol!("Object"), object),
        (symbol!("Property"), property.map_or(Value::Null, |name| Value::text(name.as_str()))),
        (symbol!("Was"), was),
        (symbol!("Now"), now),
    ])
}

/// The Instance if the current branch has it, and otherwise a name as Text.
pub(super) fn subject_value(machine: &mut Machine, subject: &Subject) -> Outcome<Value> {
    if let Subject::Object { id, address: Some(_), .. } = subject {
        let instance = machine.heap.instance(*id);
        if !machine.heap.is_gone(&instance)? {
            return Ok(Value::Object(instance));
        }
    }
    Ok(Value::text(subject.to_string()))
}

/// Null for what is absent. An Instance that the current branch lacks is given by its name.
pub fn value_of(machine: &mut Machine, shown: Option<Shown>) -> Value {
    shown.map_or(Value::Null, |shown| rebuilt(&mut machine.heap, shown))
}

fn rebuilt(heap: &mut Heap, shown: Shown) -> Value {
    match shown {
        Shown::Datum(datum) => heap.value(datum),
        Shown::List(items) => {
            let items = items.into_iter().map(|item| rebuilt(heap, item)).collect();
            heap.new_list(items)
        }
        Shown::Record(fields) => {
            let fields: Vec<_> =
                fields.into_iter().map(|(name, value)| (name, rebuilt(heap, value))).collect();
            heap.new_record(fields)
        }
        Shown::Instance { id, .. }
            if let instance = heap.instance(id)
                && heap.is_gone(&instance).is_ok_and(|is_gone| !is_gone) =>
        {
            Value::Object(instance)
        }
        Shown::Structure { ref id, label }
            if label.is_none() || heap.schema().structure(id).is_ok_and(|found| found.is_some()) =>
        {
            Value::Structure(heap.structure(id))
        }
        Shown::Source(source) => Value::text(source),
        other => Value::text(other.to_string()),
    }
}
