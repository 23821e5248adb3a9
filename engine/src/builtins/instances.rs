//! Making, finding and deleting Instances.

use super::Action::{Form, Unary};
use super::Kind::{Any, Nothing, Object, Structure};
use super::{Builtin, copies, is_asked_about, row};
use crate::catalog::{self, Entry};
use crate::compile::{How, StepKind};
use crate::heap::Value;
use crate::records::Field;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::vm::{Cursor, Machine, Outcome, chain, control, lookup, ownership, place, property};
use std::rc::Rc;

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("4.41", Structure, "New", Form(new), "Makes an Instance, with the properties given in parentheses.", "Structure Cup @ 1.1 { Cup : Full = False }\nCup.New.(Size = 3).Metadata", "{Full: False, Size: 3}"),
    row("4.41", Object, "New", Unary(not_a_structure), "Stalls: only a Structure can make an Instance.", r#"(A = 1).New.Try."no""#, "no"),
    row("4.42", Structure, "All", Form(crate::query::all), "Every Instance that Is the Structure, in order of creation.", "Structure Cup @ 1.1 { }\nBlue := Cup.New\nCup.All", "[Blue]"),
    row("4.43", Any, "Is", Form(is), "Whether the Subject is of that kind, through any number of parents.", "Structure Cup @ 1.1 { Cup := Vessel }\nCup.New.Is.Vessel", "True"),
    row("4.44", Any, "Delete", Unary(delete), "Deletes an Instance, a Global or a property. References to a deleted Instance stall.", "Draft := 1\nDraft.Delete\nDraft.Try", "Null"),
    row("5.45", Nothing, "PRODUCTIVE_STALL", Form(productive_stall), "Makes an Object that stands for an open question. It Is a Stall, and is never retried.", r#"PRODUCTIVE_STALL.(Reason = "unmeasured").Is.Stall"#, "True"),
];

/// A Local Instance becomes a row only if something lasting comes to refer to it.
pub fn instantiate(
    machine: &mut Machine,
    structure: &Rc<catalog::Structure>,
    mut given: Vec<(Symbol, Value)>,
    is_local: bool,
) -> Outcome<Value> {
    if let Some(capacity) = machine.settings.capacity.filter(|_| !is_local)
        && machine.heap.population()? >= capacity
    {
        machine.heap.note(|| crate::records::Wait::Label(crate::symbol::symbol!("Capacity")));
        return Err(Stall::new(format!("The Workspace is full: it has room for {capacity} Instances"))
            .suggest("Delete some, or raise Workspace.Capacity")
            .into());
    }
    for (name, value) in &mut given {
        let normal = crate::constraints::normalised(machine, structure, *name, std::mem::take(value))?;
        *value = place::checked(machine, *name, normal)?;
    }
    let own = own_defaults(machine, structure, &given)?;
    let shape = machine.heap.instance_shape(structure);
    let object = machine.heap.new_object(
        &shape,
        own.into_iter().chain(given).map(|(name, value)| (Field { name, child: None }, value)),
    );
    if is_local {
        machine.context.has_local_instances = true;
    } else {
        machine.heap.fold_if_large()?;
        machine.heap.enrol(&object, machine.session.dictionary(), machine.heap.now)?;
    }
    Ok(Value::Object(object))
}

/// The values that an Instance must have for itself, apart from those it is `given`.
pub(super) fn own_defaults(
    machine: &mut Machine,
    structure: &Rc<catalog::Structure>,
    given: &[(Symbol, Value)],
) -> Outcome<Vec<(Symbol, Value)>> {
    let family = catalog::family(&mut machine.heap, structure)?;
    let mut own = Vec::new();
    for (name, entry) in
        family.per_instance.iter().filter(|(name, _)| given.iter().all(|(other, _)| other != name))
    {
        let value = match entry {
            Entry::Value(value) => Some(copies::of_data(machine, value)?),
            // One that cannot be worked out yet stays with the Structure, and is tried when read.
            Entry::Expression(logic) => control::attempt(machine, |machine| {
                property::work_out(machine, logic, &Value::Structure(structure.clone()), *name)
            })?,
        };
        own.extend(value.map(|value| (*name, value)));
    }
    Ok(own)
}

fn new(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Value::Structure(structure) = subject else { return Ok(Value::Unset) };
    let (mut given, mut children) = (Vec::new(), Vec::new());
    match cursor.peek().map(|step| &step.kind) {
        Some(StepKind::Group(arguments)) => {
            cursor.at += 1;
            for (position, argument) in arguments.iter().enumerate() {
                let value = chain::value(machine, &argument.value)?;
                match (argument.name, value) {
                    (Some(name), value) if argument.is_child => children.push((name, value)),
                    (Some(name), value) => given.push((name, value)),
                    (None, Value::Object(record)) if record.is_record && arguments.len() == 1 => {
                        given.extend(fields(machine, &record)?)
                    }
                    (None, value) => given.push((declared_at(machine, structure, position)?, value)),
                }
            }
        }
        Some(StepKind::Word(word))
            if let Value::Object(record) = lookup::variable(machine, word)?
                && record.is_record =>
        {
            cursor.at += 1;
            given.extend(fields(machine, &record)?);
        }
        _ => {}
    }
    let is_local =
        matches!(&cursor.steps[cursor.at..], [verb, scope, ..] if verb.is("As") && scope.is("Local"));
    let instance = instantiate(machine, structure, given, is_local)?;
    for (name, value) in children {
        place::set_property(machine, &instance, name, value, How::Define)?;
    }
    Ok(instance)
}

fn fields(machine: &mut Machine, record: &Rc<crate::heap::Object>) -> Outcome<Vec<(Symbol, Value)>> {
    Ok(machine.heap.fields(record)?.into_iter().map(|(field, value)| (field.name, value)).collect())
}

/// Values with no names fill the Structure's own properties in the order declared.
fn declared_at(
    machine: &mut Machine,
    structure: &Rc<catalog::Structure>,
    position: usize,
) -> Outcome<Symbol> {
    let definition = catalog::definition(&mut machine.heap, structure)?;
    let mut keys = definition
        .record
        .properties
        .iter()
        .filter(|property| property.value.is_some() && property.key != "Mode")
        .map(|property| property.key);
    let stall = || {
        Stall::new(format!("{} declares no property for value {} of New", definition.label(), position + 1))
            .suggest("Name it: New.(Name = value)")
    };
    Ok(keys.nth(position).ok_or_else(stall)?)
}

fn not_a_structure(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    let name = crate::values::brief(&mut machine.heap, subject)?;
    Err(Stall::new(format!("{name} is no Structure, so it has no New"))
        .suggest(format!("Use {name}.Copy, or {name}.Prototype.New"))
        .into())
}

/// The Instances of a Structure that are held only by Locals.
pub fn local_instances(machine: &mut Machine, structure: &Rc<catalog::Structure>) -> Outcome<Vec<Value>> {
    let mut found: Vec<Value> = Vec::new();
    for position in 0..if machine.context.has_local_instances { machine.stack.values.len() } else { 0 } {
        let value = machine.stack.at(position);
        if let Some(instance) = value.as_instance().filter(|instance| instance.id().is_none())
            && found.iter().all(|known| known.pointer() != value.pointer())
            && !machine.heap.is_gone(instance)?
            && let Some(kind) = machine.heap.prototype(instance)?
            && catalog::is_kind_of(&mut machine.heap, &kind, structure)?
        {
            found.push(value);
        }
    }
    Ok(found)
}

fn is(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let kind = lookup::kind(machine, cursor)?;
    let heap = &mut machine.heap;
    let acts_as = crate::values::acting_as(heap, subject)?;
    let holds = catalog::distance(heap, subject, &kind)?.is_some()
        || catalog::distance(heap, &acts_as, &kind)?.is_some();
    Ok(Value::truth(holds || crate::values::identical(heap, subject, &kind)?))
}

fn delete(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    match (subject, subject.as_instance()) {
        (_, Some(instance)) => ownership::delete(machine, instance).map(|()| Value::Null),
        (Value::Structure(structure), _) => {
            Err(Stall::structure_change(catalog::definition(&mut machine.heap, structure)?.label()).into())
        }
        _ => Err(Stall::permanent("Only an Instance, a Global or a property can be deleted")
            .suggest("Take an item out of a List with Remove")
            .into()),
    }
}

fn productive_stall(machine: &mut Machine, _: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    if is_asked_about(cursor) || cursor.peek().is_some_and(|next| next.is("All") || next.is("New")) {
        return Ok(Value::Unset);
    }
    let structure = Value::Structure(catalog::built_in(&mut machine.heap, "PRODUCTIVE_STALL"));
    new(machine, &structure, cursor)
}
