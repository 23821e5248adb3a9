//! The versions of a Structure that has evolved.

use super::Action::{Binary, Property, Syntax};
use super::Kind::{Object, Structure};
use super::{Builtin, instances, row};
use crate::catalog;
use crate::heap::Value;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use std::rc::Rc;

macro_rules! evolved {
    ($question:literal) => {
        concat!(
            "Structure Cup @ 1.1 { Cup : Size = 2 }\nOld := Cup.New\nCup.Evolve @ 1.2 { Cup : Size = 3 }\n",
            $question
        )
    };
}

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("2.59.1", Structure, "Evolve", Syntax, "Declares the next version of a Structure, which keeps what it does not override or Remove. V1, V2… name the versions.", evolved!("[Cup.V1.Size, Cup.Size]"), "[2, 3]"),
    row("2.59.2", Object, "Migrate", Binary(Structure, migrate), "Moves an Instance to another version of its Structure. Its own values stay.", evolved!("Old.Migrate.(Cup.V2)\nOld.Size"), "3"),
    row("", Structure, "Lineage", Property(lineage), "All the versions, oldest first.", evolved!("Cup.Lineage.Cycle.Address"), "[1.1, 1.2]"),
    row("", Structure, "Origin", Property(|machine, it| version(machine, it, |_, _| Some(0))), "The first version.", evolved!("Cup.Origin.Address"), "1.1"),
    row("", Structure, "Current", Property(|machine, it| version(machine, it, |_, count| count.checked_sub(1))), "The latest version.", evolved!("Old.Prototype.Current.Address"), "1.2"),
    row("", Structure, "Predecessor", Property(|machine, it| version(machine, it, |own, _| own.checked_sub(1))), "The version before, or Null.", evolved!("Cup.Predecessor.Address"), "1.1"),
    row("", Structure, "Successor", Property(|machine, it| version(machine, it, |own, _| Some(own + 1))), "The version after, or Null.", evolved!("Cup.Successor"), "Null"),
    row("", Structure, "Version", Property(number), "Which version it is, from 1.", evolved!("Cup.Version"), "2"),
];

/// All the versions, and which of them this is.
fn versions(machine: &mut Machine, subject: &Value) -> Outcome<(Vec<Rc<catalog::Structure>>, usize)> {
    let structure = catalog::kind_of_value(&mut machine.heap, subject)?;
    let versions = catalog::lineage(&mut machine.heap, &structure)?;
    let own = versions.iter().position(|version| Rc::ptr_eq(version, &structure)).unwrap_or(0);
    Ok((versions, own))
}

fn version(
    machine: &mut Machine,
    subject: &Value,
    choose: impl Fn(usize, usize) -> Option<usize>,
) -> Outcome<Value> {
    let (versions, own) = versions(machine, subject)?;
    Ok(choose(own, versions.len())
        .and_then(|index| versions.get(index))
        .map_or(Value::Null, |found| Value::Structure(found.clone())))
}

fn lineage(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    let (versions, _) = versions(machine, subject)?;
    Ok(machine.heap.new_list(versions.into_iter().map(Value::Structure).collect()))
}

fn number(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    Ok(Value::count(versions(machine, subject)?.1 + 1))
}

/// `V1`, `V2` and so on.
pub(super) fn numbered(
    machine: &mut Machine,
    structure: &Rc<catalog::Structure>,
    label: Symbol,
) -> Outcome<Option<Value>> {
    let Some(number) = label.as_str().strip_prefix('V').and_then(|digits| digits.parse::<usize>().ok())
    else {
        return Ok(None);
    };
    Ok(Some(version(machine, &Value::Structure(structure.clone()), |_, _| number.checked_sub(1))?)
        .filter(|found| !found.is_null()))
}

fn migrate(machine: &mut Machine, subject: &Value, target: Value) -> Outcome<Value> {
    let (versions, _) = versions(machine, subject)?;
    let (Some(instance), Some(target)) = (
        subject.as_instance(),
        versions.iter().find(|version| Some(Rc::as_ptr(version).addr()) == target.pointer()),
    ) else {
        return Err(Stall::permanent("An Instance can migrate only to a version of its own Structure")
            .suggest("Make a new Instance of the other with New")
            .into());
    };
    let own: Vec<_> =
        machine.heap.fields(instance)?.into_iter().map(|(field, value)| (field.name, value)).collect();
    machine.heap.set_prototype(instance, target)?;
    for (name, value) in instances::own_defaults(machine, target, &own)? {
        machine.heap.set_own(instance, name, value)?;
    }
    Ok(subject.clone())
}
