//! Constraints: what a Structure's directives demand of its Instances, checked against what a statement changed.
//!
//! With no directive on the branch, a check is one comparison. Otherwise `suspects` turns the changes into
//! the Instances that they concern, and each kind of constraint looks at those alone.

mod acyclic;
mod directives;
mod mentions;
mod registry;
mod suspects;
mod typos;
mod unique;

pub use registry::Registry;
pub use typos::likely_typos;

use crate::catalog::Structure;
use crate::compile::Pronoun;
use crate::heap::{Heap, Object, TrailMark, Value};
use crate::inference;
use crate::report::one_line;
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::values;
use crate::vm::{Machine, Outcome, call, control, property};
use directives::{Condition, Guarded};
use std::rc::Rc;
use uypo_store::ObjectId;

/// Stalls for good if what has been done under an open mark breaks a constraint. The caller undoes it.
#[inline]
pub fn check(machine: &mut Machine, mark: TrailMark) -> Outcome<()> {
    if !machine.heap.has_changed_since(mark)
        || registry::is_empty(machine)?
        || machine.constraints.is_checking
    {
        return Ok(());
    }
    machine.constraints.is_checking = true;
    let result = check_changes(machine, mark);
    machine.constraints.is_checking = false;
    result
}

/// Runs `work` and checks what it did. A mark must be open, for the caller to undo it by.
#[inline]
pub fn upheld<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Outcome<T> {
    let start = machine.heap.here();
    let value = work(machine)?;
    check(machine, start).map(|()| value)
}

/// The Instances to look at, for each property that a Structure constrains.
type Batches = Vec<(Guarded, Vec<ObjectId>)>;

fn check_changes(machine: &mut Machine, mark: TrailMark) -> Outcome<()> {
    let (mut unique, mut acyclic) = (Batches::new(), Batches::new());
    for (id, touched) in suspects::gather(machine, mark)? {
        machine.clock.tick()?;
        let object = machine.heap.instance(id);
        if machine.heap.is_gone(&object)? {
            continue;
        }
        let Some(prototype) = machine.heap.prototype(&object)? else { continue };
        let directives = registry::directives(machine, &prototype)?;
        directives.well_formed()?;
        for condition in &directives.conditions {
            hold(machine, condition, &object)?;
        }
        for (guarded, batches) in [(&directives.unique, &mut unique), (&directives.acyclic, &mut acyclic)] {
            for guarded in guarded.iter().filter(|guarded| touched.includes(guarded.property)) {
                match batches.iter_mut().find(|(known, _)| known == guarded) {
                    Some((_, ids)) => ids.push(id),
                    None => batches.push((guarded.clone(), vec![id])),
                }
            }
        }
    }
    unique.iter().try_for_each(|(guarded, ids)| unique::check(machine, guarded, ids))?;
    acyclic.iter().try_for_each(|(guarded, ids)| acyclic::check(machine, guarded, ids))
}

/// As with CHECK in SQL, a condition that is unknown, for want of a value, is not broken.
fn hold(machine: &mut Machine, condition: &Condition, object: &Rc<Object>) -> Outcome<()> {
    let (owner, mark) = (Value::Object(object.clone()), machine.mark());
    let pronouns = (machine.context.it.clone(), machine.context.that.clone());
    let verdict = control::caught(machine, |machine| {
        let value = inference::paused(machine, |machine| {
            property::work_out(machine, &condition.logic, &owner, symbol!("Must_Hold"))
        })?;
        Ok(value.is_null() || values::is_truthy(&mut machine.heap, &value)?)
    });
    machine.undo(mark)?;
    (machine.context.it, machine.context.that) = pronouns;
    let cause = match verdict? {
        Ok(true) => return Ok(()),
        Err(stall) if stall.lacks_value() => return Ok(()),
        Ok(false) => String::new(),
        Err(stall) => format!(", which cannot be worked out: {}", stall.reason),
    };
    let (name, text) = (named(&mut machine.heap, object)?, one_line(condition.logic.text.expression()));
    Err(Stall::permanent(format!("{name} would break {} : Must_Hold = {text}{cause}", condition.declarer))
        .suggest("Nothing was changed. Give it values that meet the condition, in one statement")
        .blaming(owner)
        .into())
}

/// An Instance in a message. One that has no Label may be about to be undone, so it is shown by its values.
fn named(heap: &mut Heap, object: &Rc<Object>) -> Outcome<String> {
    let row = heap.open(object)?.row.clone();
    if let Some(label) = row.as_ref().and_then(|row| row.label) {
        return Ok(label.to_string());
    }
    let kind = heap.prototype(object)?.map_or(Value::Null, Value::Structure);
    let fields = heap.fields(object)?.into_iter().map(|(field, value)| (field.name, value));
    let record = heap.new_record(fields);
    let place = row.map(|row| format!(" at {}", row.address)).unwrap_or_default();
    Ok(format!("{}{place} {}", values::brief(heap, &kind)?, values::brief(heap, &record)?))
}

/// The value to store in a property of an Instance of this Structure, once each `On_Write` has had it.
#[inline]
pub fn normalised(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    name: Symbol,
    value: Value,
) -> Outcome<Value> {
    if registry::is_empty(machine)? { Ok(value) } else { normalise(machine, structure, name, value) }
}

/// As [`normalised`], for an assignment.
#[inline]
pub fn normalised_for(
    machine: &mut Machine,
    object: &Rc<Object>,
    name: Symbol,
    value: Value,
) -> Outcome<Value> {
    if registry::is_empty(machine)? {
        return Ok(value);
    }
    match machine.heap.prototype(object)? {
        Some(prototype) => normalise(machine, &prototype, name, value),
        None => Ok(value),
    }
}

fn normalise(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    name: Symbol,
    mut value: Value,
) -> Outcome<Value> {
    let directives = registry::directives(machine, structure)?;
    for (_, logic) in directives.on_write.iter().rev().filter(|(property, _)| *property == name) {
        if value.is_null() {
            break;
        }
        let item = [(Pronoun::Item, &value)];
        value = call::with_pronouns(machine, logic, symbol!("On_Write"), &item, crate::vm::Usage::VALUE)?;
    }
    Ok(value)
}

/// The Label of a Structure whose `Must_Be_Unique` relies on the index of this property, if there is one.
pub fn relying_on_index(machine: &mut Machine, property: Symbol) -> Outcome<Option<Symbol>> {
    let summary = registry::summary(machine)?;
    let mut unique = summary.declarers.iter().flat_map(|declarer| &declarer.directives.unique);
    Ok(unique.find(|guarded| guarded.property == property).map(|guarded| guarded.label))
}
