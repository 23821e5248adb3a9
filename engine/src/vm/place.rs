//! The places that can be assigned to, asked for their Address, or deleted.

use super::{Cursor, Machine, Outcome, chain, lookup, operand, ownership, property};
use crate::catalog::{self, Entry, Mode};
use crate::compile::{Assign, How, Slot, StepKind, Word};
use crate::heap::{Binding, List, Rare, Value};
use crate::records::Field;
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::values;
use std::rc::Rc;

pub enum Place {
    Local(Slot),
    Global(Rc<Binding>),
    Property(Value, Symbol),
    Item(Rc<List>, usize),
}

/// `:=` means a Local if there is one, else a Global. `=` means the nearest binding, else a new Global.
pub fn named(machine: &mut Machine, word: &Word, how: How) -> Outcome<Place> {
    if let Some(slot) = machine.stack.first_set(&word.slots) {
        return Ok(Place::Local(slot));
    }
    if how == How::Define {
        return Ok(Place::Global(word.binding.clone()));
    }
    for &slot in &word.withs {
        let owner = machine.stack.first(&[slot]);
        if property::find(&mut machine.heap, &owner, word.label, &word.position)?.is_some() {
            return Ok(Place::Property(owner, word.label));
        }
    }
    if machine.heap.peek_global(&word.binding)?.is_set() {
        return Ok(Place::Global(word.binding.clone()));
    }
    // Finding out what a Label is not does not count as reading it.
    let reads = machine.heap.reads.take();
    let found = lookup::global(&mut machine.heap, &word.binding)
        .and_then(|global| Ok((global, catalog::meaning(&mut machine.heap, &word.binding)?)));
    machine.heap.reads = reads;
    match found? {
        ((_, Value::Unset), meaning) if !meaning.structures.is_empty() => {
            Err(Stall::structure_change(word.label).into())
        }
        ((binding, _), _) => Ok(Place::Global(binding)),
    }
}

pub fn assign(machine: &mut Machine, assign: &Assign) -> Outcome<Value> {
    let value = chain::value(machine, &assign.value)?;
    let place = match (&assign.owner, &assign.last.kind) {
        (None, StepKind::Word(word)) => {
            let place = named(machine, word, assign.how)?;
            if let Value::Rare(_) = value {
                return bind(machine, place, word.label, value, assign.how);
            }
            place
        }
        (Some(owner), last) => {
            let owner = match (assign.how, &*owner.steps) {
                (How::Assert, [only]) if let Some(word) = only.word() => {
                    let held = chain::value(machine, owner)?;
                    if let (Value::Logic(function), StepKind::Word(key)) = (&held, last) {
                        let place = named(machine, word, How::Set)?;
                        store(
                            machine,
                            place,
                            Value::Logic(function.with_property(key.label, value.clone())),
                            How::Define,
                        )?;
                        return Ok(value);
                    }
                    annotated(machine, word, held)?
                }
                _ => chain::value(machine, owner)?,
            };
            part_of(machine, owner, assign)?
        }
        _ => return Err(not_a_place().into()),
    };
    store(machine, place, value.clone(), assign.how)?;
    Ok(value)
}

/// Stores a value under a Label, which a Branch with no name takes for its own. Gives what was stored.
pub fn bind(machine: &mut Machine, place: Place, label: Symbol, value: Value, how: How) -> Outcome<Value> {
    let value = match (&value, &place) {
        (Value::Rare(_), Place::Local(_) | Place::Global(_)) => {
            crate::branching::bound(machine, value, label, matches!(place, Place::Local(_)))?
        }
        _ => value,
    };
    store(machine, place, value.clone(), how)?;
    Ok(value)
}

pub(super) fn not_a_place() -> Stall {
    Stall::permanent("This is not a place that can be assigned to")
        .suggest("Assign to a Label, a property or an item of a List")
}

/// The property or item that the last step of an assignment names.
#[inline]
pub(super) fn part_of(machine: &mut Machine, owner: Value, assign: &Assign) -> Outcome<Place> {
    match &assign.last.kind {
        StepKind::Word(word) => Ok(Place::Property(owner, word.label)),
        StepKind::Digits(_, indexes) if !indexes.is_empty() => item(machine, &owner, indexes),
        _ => computed(machine, owner, assign),
    }
}

/// `List.(I) = …` and `Ann.("Name") = …`
fn computed(machine: &mut Machine, owner: Value, assign: &Assign) -> Outcome<Place> {
    let mut cursor = Cursor {
        steps: std::slice::from_ref(&assign.last),
        source: &assign.value.source,
        at: 0,
        usage: super::Usage::VALUE,
    };
    let key = operand::single(machine, &mut cursor)?;
    keyed(machine, owner, &key)
}

pub(super) fn keyed(machine: &mut Machine, owner: Value, key: &Value) -> Outcome<Place> {
    match (key.as_text(), key.as_whole().and_then(|index| usize::try_from(index).ok())) {
        (Some(name), _) if crate::syntax::is_label(name) => {
            Ok(Place::Property(owner, crate::syntax::label_symbol(name)))
        }
        (_, Some(index)) => item(machine, &owner, &[index]),
        _ => Err(not_a_place().into()),
    }
}

pub(super) fn item(machine: &mut Machine, owner: &Value, indexes: &[usize]) -> Outcome<Place> {
    let Some((&last, path)) = indexes.split_last() else { return Err(not_a_place().into()) };
    let holder = chain::index_all(machine, owner, path)?;
    chain::item_at(machine, &holder, &Value::count(last))?;
    match values::acting_as(&mut machine.heap, &holder)? {
        Value::List(list) => Ok(Place::Item(list, last)),
        _ => Err(not_a_place().into()),
    }
}

/// A Global that holds a plain value becomes an Instance with that as its Contents, so it can take Metadata.
fn annotated(machine: &mut Machine, word: &Word, held: Value) -> Outcome<Value> {
    let is_plain = matches!(
        held,
        Value::Whole(_) | Value::Number(_) | Value::Text(_) | Value::False | Value::True | Value::List(_)
    );
    let (true, Place::Global(binding)) =
        (is_plain, if is_plain { named(machine, word, How::Set)? } else { return Ok(held) })
    else {
        return Ok(held);
    };
    let heap = &mut machine.heap;
    let address = heap.global_address(&binding)?;
    let kind = catalog::kind_of_value(heap, &held)?;
    let shape = heap.instance_shape(&kind);
    let object = heap.new_object(&shape, [(Field { name: symbol!("Contents"), child: None }, held)]);
    heap.enrol(&object, binding.name.dictionary, heap.now)?;
    heap.set_label(&object, word.label)?;
    heap.set_global(&binding, Value::Object(object.clone()))?;
    if let Some(address) = address {
        heap.set_address(&object, binding.name.dictionary, address)?;
    }
    Ok(Value::Object(object))
}

/// What a place holds, with nothing run; `Unset` if nothing.
pub(super) fn peek(machine: &mut Machine, place: &Place) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let value = match place {
        Place::Local(slot) => machine.stack.first(&[*slot]),
        Place::Global(binding) => heap.peek_global(binding)?,
        Place::Item(list, index) => heap.item(list, *index)?.unwrap_or_default(),
        Place::Property(owner, name) => match property::find(heap, owner, *name, &Default::default())? {
            Some(Entry::Value(value)) => value,
            _ => Value::Unset,
        },
    };
    catalog::resolve_concept(heap, value)
}

#[inline]
pub fn store(machine: &mut Machine, place: Place, value: Value, how: How) -> Outcome<()> {
    match place {
        Place::Local(slot) => {
            machine.stack.assign(&mut machine.heap, slot, value);
            Ok(())
        }
        Place::Global(binding) => ownership::bind_global(machine, &binding, value, how),
        Place::Item(list, index) => machine.heap.set_item(&list, index, value),
        Place::Property(owner, name) => set_property(machine, &owner, name, value, how),
    }
}

pub fn set_property(
    machine: &mut Machine,
    owner: &Value,
    name: Symbol,
    value: Value,
    how: How,
) -> Outcome<()> {
    match owner {
        Value::Object(object) => {
            let value = if object.is_record {
                value
            } else {
                let value = crate::constraints::normalised_for(machine, object, name, value)?;
                checked(machine, name, value)?
            };
            let freezes = how == How::Assert && name == "Immutable" && matches!(value, Value::True);
            ownership::bind_property(machine, object, name, value, how)?;
            if freezes { machine.heap.freeze_object(object) } else { Ok(()) }
        }
        Value::Structure(structure) => {
            let label = catalog::definition(&mut machine.heap, structure)?.label();
            if crate::builtins::change_setting(machine, label, name, &value)? {
                return Ok(());
            }
            // Asserting what a Structure already says changes nothing.
            let known = peek(machine, &Place::Property(owner.clone(), name))?;
            if how == How::Assert && known.is_set() && values::equal(&mut machine.heap, &known, &value)? {
                return Ok(());
            }
            Err(Stall::structure_change(label).into())
        }
        _ => {
            let what = values::described(&mut machine.heap, owner)?;
            Err(Stall::new(format!("Cannot set {name} on {what}"))
                .suggest("Only Instances and Records have properties: make one with New")
                .into())
        }
    }
}

/// A value for an Instance's property, unless that has a reserved meaning which forbids it.
#[inline]
pub fn checked(machine: &mut Machine, name: Symbol, value: Value) -> Outcome<Value> {
    match name.as_str() {
        "Mode" => match Mode::of_value(&value) {
            Some(mode) => Ok(mode.to_value(&mut machine.heap)),
            None => Err(Stall::permanent("Invalid Mode value").suggest("Use Strict, Guided or Open").into()),
        },
        "Prototype" | "Instance_ID" | "Created_At" => {
            Err(Stall::permanent(format!("{name} is kept by the interpreter"))
                .suggest("Use another name, or Migrate to change a Prototype")
                .into())
        }
        _ => Ok(value),
    }
}

/// Answers an `Address` or a `Delete` that follows, where that is about the place rather than the value in it.
pub fn ask(machine: &mut Machine, place: &Place, value: Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some(next) = cursor.peek_word() else { return Ok(value) };
    let is_structure = matches!(value, Value::Structure(_));
    let has_own_answer = matches!(&value, Value::Object(object) if !machine.heap.is_gone(object)? && machine.heap.own(object, next.label)?.is_set());
    if has_own_answer || next.label == "Address" && (is_structure || value.as_instance().is_some()) {
        return Ok(value);
    }
    if next.label == "Delete" {
        if !catalog::meaning(&mut machine.heap, &next.binding)?.relations.is_empty()
            && value.as_instance().is_some()
        {
            return Ok(value);
        }
        cursor.at += 1;
        return delete(machine, place, &value).map(|()| Value::Null);
    }
    cursor.at += 1;
    let address = match place {
        Place::Local(slot) => Some(
            catalog::local_area().child(machine.stack.calls.len().max(1) as u64).child(u64::from(*slot) + 1),
        ),
        Place::Global(binding) => machine.heap.global_address(binding)?,
        Place::Property(Value::Object(owner), name) => {
            let count = machine.heap.field(owner, *name)?.and_then(|field| field.child);
            machine
                .heap
                .open(owner)?
                .row
                .as_ref()
                .zip(count)
                .map(|(row, count)| row.address.child(count.into()))
        }
        _ => None,
    };
    let stall = || {
        Stall::new("Metadata has no Address")
            .suggest("Make it a child with :=, or ask for its owner's Address")
    };
    Ok(Rare::Address(address.ok_or_else(stall)?).into())
}

fn delete(machine: &mut Machine, place: &Place, value: &Value) -> Outcome<()> {
    match place {
        Place::Local(slot) => machine.stack.assign(&mut machine.heap, *slot, Value::Unset),
        Place::Global(binding) => machine.heap.set_global(binding, Value::Unset)?,
        Place::Item(list, index) => machine.heap.remove_item(list, *index)?,
        Place::Property(Value::Object(owner), name) if machine.heap.field(owner, *name)?.is_some() => {
            machine.heap.remove_own(owner, *name)?
        }
        Place::Property(owner, _) => {
            let kind = catalog::kind_of_value(&mut machine.heap, owner)?;
            return Err(
                Stall::structure_change(catalog::definition(&mut machine.heap, &kind)?.label()).into()
            );
        }
    }
    match value.as_instance() {
        Some(instance) if !machine.heap.is_gone(instance)? => ownership::delete(machine, instance),
        _ => Ok(()),
    }
}
