//! Snapshots of one Instance. Each is an Instance of `Object_Snapshot`, whose `Values` are frozen copies.

use crate::builtins::{copy_of_data, instantiate};
use crate::catalog;
use crate::compile::How;
use crate::heap::{Heap, Object, Value};
use crate::records::{Holder, Wait};
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::values;
use crate::vm::{Machine, Outcome, ownership};
use rustc_hash::FxHashSet;
use std::rc::Rc;

const KIND: &str = "Object_Snapshot";

type Properties = Vec<(Symbol, Value)>;

fn instance<'v>(heap: &mut Heap, verb: &str, value: &'v Value) -> Outcome<&'v Rc<Object>> {
    match value.as_instance() {
        Some(instance) => Ok(instance),
        None => Err(Stall::new(format!("{verb} needs an Instance, not {}", values::described(heap, value)?))
            .suggest("For everything at once, use Workspace.State.Capture")
            .into()),
    }
}

fn properties(heap: &mut Heap, object: &Rc<Object>) -> Outcome<Properties> {
    Ok(heap.fields(object)?.into_iter().map(|(field, value)| (field.name, value)).collect())
}

/// The Instance that a snapshot is of, and its Record of values. Absent for anything but a snapshot.
fn opened(heap: &mut Heap, value: &Value) -> Outcome<Option<(Value, Rc<Object>)>> {
    let Some(object) = value.as_instance() else { return Ok(None) };
    if !heap.prototype(object)?.is_some_and(|prototype| prototype.is(KIND)) {
        return Ok(None);
    }
    Ok(match (heap.own(object, symbol!("Original"))?, heap.own(object, symbol!("Values"))?) {
        (original @ Value::Object(_), Value::Object(values)) => Some((original, values)),
        _ => None,
    })
}

/// `notes` is a Record whose fields, such as `Tag`, the snapshot keeps, or just the Tag.
pub fn take(machine: &mut Machine, subject: &Value, notes: Option<Value>) -> Outcome<Value> {
    let original = instance(&mut machine.heap, "Snapshot", subject)?;
    let own = properties(&mut machine.heap, original)?;
    let shared = machine.heap.new_record(own);
    let copies = copy_of_data(machine, &shared)?;
    freeze_data(&mut machine.heap, &copies)?;
    let mut given = vec![(symbol!("Tag"), Value::Null)];
    match notes {
        Some(Value::Object(record)) if record.is_record => {
            given.extend(properties(&mut machine.heap, &record)?)
        }
        other => given.extend(other.map(|tag| (symbol!("Tag"), tag))),
    }
    given.extend([(symbol!("Original"), subject.clone()), (symbol!("Values"), copies)]);
    let kind = catalog::built_in(&mut machine.heap, KIND);
    instantiate(machine, &kind, given, false)
}

/// Freezes Lists and Records, and leaves the Instances in them alone.
fn freeze_data(heap: &mut Heap, root: &Value) -> Outcome<()> {
    let (mut pending, mut met) = (vec![root.clone()], FxHashSet::default());
    while let Some(value) = pending.pop() {
        match &value {
            Value::List(list) if met.insert(value.pointer()) => {
                pending.extend(heap.items(list)?.iter().cloned());
                heap.freeze_list(list)?;
            }
            Value::Object(record) if record.is_record && met.insert(value.pointer()) => {
                pending.extend(heap.fields(record)?.into_iter().map(|(_, value)| value));
                heap.freeze_object(record)?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// The snapshots of an Instance, oldest first.
pub fn of(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let original = instance(heap, "Snapshots", subject)?;
    let kind = catalog::built_in(heap, KIND);
    heap.note(|| Wait::Instances(kind.id.clone()));
    let records = heap.fold()?.clone();
    let mut found = Vec::new();
    for holder in original.id().map(|id| records.referrers(id)).transpose()?.unwrap_or_default() {
        let Holder::Object(id) = holder else { continue };
        let Some(record) = records.object(id)? else { continue };
        let rank = record.row.as_ref().map(|row| row.rank);
        let candidate = Value::Object(heap.adopt(record));
        if opened(heap, &candidate)?.is_some_and(|(of, _)| of.pointer() == subject.pointer()) {
            found.push((rank, candidate));
        }
    }
    found.sort_by_key(|(rank, _)| *rank);
    Ok(heap.new_list(found.into_iter().map(|(_, snapshot)| snapshot).collect()))
}

/// Gives the Instance the own properties that the snapshot holds, and no others.
pub fn restore(machine: &mut Machine, subject: &Value, snapshot: &Value) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let target = instance(heap, "Restore", subject)?;
    let Some((_, values)) = opened(heap, snapshot)?.filter(|(of, _)| of.pointer() == subject.pointer())
    else {
        let (name, given) = (values::brief(heap, subject)?, values::brief(heap, snapshot)?);
        return Err(Stall::new(format!("{given} is no Snapshot of {name}"))
            .suggest(format!("Take one with {name}.Snapshot, or choose from {name}.Snapshots"))
            .into());
    };
    for (name, now) in properties(heap, target)? {
        if !heap.own(&values, name)?.is_set() {
            heap.remove_own(target, name)?;
            now.as_instance().map_or(Ok(()), |child| ownership::evict(heap, target, child))?;
        }
    }
    let Value::Object(copies) = copy_of_data(machine, &Value::Object(values))? else {
        return Ok(subject.clone());
    };
    for (name, then) in properties(&mut machine.heap, &copies)? {
        let now = machine.heap.own(target, name)?;
        if !is_same(&mut machine.heap, &then, &now)? {
            ownership::bind_property(machine, target, name, then, How::Set)?;
        }
    }
    Ok(subject.clone())
}

fn is_same(heap: &mut Heap, left: &Value, right: &Value) -> Outcome<bool> {
    Ok(left.is_set() && right.is_set() && values::same_item(heap, left, right)?)
}

/// The differences between two snapshots, Instances or Records, by own property.
pub fn differences(machine: &mut Machine, before: &Value, after: &Value) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let ((_, old), (object, new)) = (compared(heap, before)?, compared(heap, after)?);
    let mut names: Vec<Symbol> = properties(heap, &new)?.into_iter().map(|(name, _)| name).collect();
    for (name, _) in properties(heap, &old)? {
        names.extend((!heap.own(&new, name)?.is_set()).then_some(name));
    }
    let mut records = Vec::new();
    for name in names {
        let (was, now) = (heap.own(&old, name)?, heap.own(&new, name)?);
        if !is_same(heap, &was, &now)? {
            records.push(super::differences::record(
                heap,
                object.clone(),
                Some(name),
                [was.or_null(), now.or_null()],
            ));
        }
    }
    Ok(heap.new_list(records))
}

fn compared(heap: &mut Heap, value: &Value) -> Outcome<(Value, Rc<Object>)> {
    match (opened(heap, value)?, value) {
        (Some(snapshot), _) => Ok(snapshot),
        (None, Value::Object(object)) => Ok((value.clone(), object.clone())),
        _ => Err(Stall::new(format!("Diff cannot compare {} here", values::described(heap, value)?))
            .suggest("Compare two States or Branches, or two Snapshots, Instances or Records")
            .into()),
    }
}
