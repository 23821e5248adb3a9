//! What follows from binding an Instance to a place: its Label, its Address under an owner, and its end.

use super::{Machine, Outcome};
use crate::catalog;
use crate::compile::How;
use crate::heap::{Binding, Heap, Object, Value};
use crate::records::{Holder, Occupant};
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use std::rc::Rc;
use uypo_store::Address;

/// An Instance that this top-level statement made and has not yet named.
fn is_fresh(machine: &mut Machine, object: &Rc<Object>) -> Outcome<bool> {
    let is_new = object.born >= machine.context.fresh_since && !machine.heap.is_gone(object)?;
    if is_new && object.id().is_none() {
        let (dictionary, now) = (machine.session.dictionary(), machine.heap.now);
        machine.heap.enrol(object, dictionary, now)?;
    }
    Ok(is_new && machine.heap.open(object)?.row.as_ref().is_some_and(|row| row.label.is_none()))
}

fn label_of(heap: &mut Heap, object: &Rc<Object>) -> Outcome<Option<Symbol>> {
    if heap.is_gone(object)? {
        Ok(None)
    } else {
        Ok(heap.open(object)?.row.as_ref().and_then(|row| row.label))
    }
}

#[inline]
pub fn bind_global(machine: &mut Machine, binding: &Rc<Binding>, value: Value, how: How) -> Outcome<()> {
    if let Some(old) = machine.heap.peek_global(binding)?.as_instance()
        && label_of(&mut machine.heap, old)? == Some(binding.name.label)
    {
        let has_contents = machine.heap.field(old, symbol!("Contents"))?.is_some();
        if value.is_null() {
            machine.context.released.push(old.clone());
        } else if has_contents && how == How::Set && value.as_instance().is_none() {
            return bind_property(machine, old, symbol!("Contents"), value, how);
        }
    }
    if let Some(instance) = value.as_instance()
        && is_fresh(machine, instance)?
    {
        machine.heap.set_label(instance, binding.name.label)?;
    }
    machine.heap.set_global(binding, value)
}

/// `:=` makes the property a child, and a new Instance moves under its owner.
#[inline]
pub fn bind_property(
    machine: &mut Machine,
    owner: &Rc<Object>,
    name: Symbol,
    value: Value,
    how: How,
) -> Outcome<()> {
    let is_defined = how == How::Define && !owner.is_record;
    let newcomer = value.as_instance().filter(|_| is_defined).cloned();
    if let Some(displaced) = machine.heap.set_own(owner, name, value)? {
        evict(&mut machine.heap, owner, &displaced)?;
    }
    if is_defined {
        let address = make_child(&mut machine.heap, owner, name)?;
        if let (Some(instance), Some((dictionary, address))) = (newcomer, address)
            && !Rc::ptr_eq(&instance, owner)
            && is_fresh(machine, &instance)?
            && address.depth() < Address::MAX_DEPTH
            && place_of(&mut machine.heap, &instance)?.is_some_and(|(_, at)| !address.is_under(&at))
        {
            machine.heap.set_label(&instance, name)?;
            relocate(&mut machine.heap, &instance, dictionary, address)?;
        }
    }
    Ok(())
}

fn place_of(heap: &mut Heap, object: &Rc<Object>) -> Outcome<Option<(Symbol, Address)>> {
    if heap.is_gone(object)? {
        Ok(None)
    } else {
        Ok(heap.open(object)?.row.as_ref().map(|row| (row.dictionary, row.address.clone())))
    }
}

/// Gives a property the lowest free count under its owner, unless it has one. Says where that puts it.
fn make_child(heap: &mut Heap, owner: &Rc<Object>, name: Symbol) -> Outcome<Option<(Symbol, Address)>> {
    let count = match heap.field(owner, name)?.and_then(|field| field.child) {
        Some(count) => count,
        None => {
            let mut used: Vec<u32> =
                heap.open(owner)?.shape.layout.fields.iter().filter_map(|field| field.child).collect();
            used.sort_unstable();
            let free = (1..)
                .zip(&used)
                .find(|(count, taken)| count != *taken)
                .map_or(used.len() as u32 + 1, |(count, _)| count);
            heap.set_child_count(owner, name, Some(free))?;
            free
        }
    };
    Ok(place_of(heap, owner)?.map(|(dictionary, address)| (dictionary, address.child(count.into()))))
}

/// The Instances directly under this one, with their counts.
fn children(heap: &mut Heap, owner: &Rc<Object>) -> Outcome<Vec<(u32, Rc<Object>)>> {
    let Some((dictionary, address)) = place_of(heap, owner)? else { return Ok(Vec::new()) };
    let mut found = Vec::new();
    for (field, value) in heap.fields(owner)? {
        if let (Some(count), Some(child)) = (field.child, value.as_instance())
            && place_of(heap, child)? == Some((dictionary, address.child(count.into())))
        {
            found.push((count, child.clone()));
        }
    }
    Ok(found)
}

/// Moves an Instance, and all that is under it, to a free Address.
pub fn relocate(heap: &mut Heap, object: &Rc<Object>, dictionary: Symbol, address: Address) -> Outcome<()> {
    let mut moves = vec![(object.clone(), address)];
    while let Some((next, address)) = moves.pop() {
        if address.depth() >= Address::MAX_DEPTH {
            return Err(Stall::permanent(format!(
                "An Address can have at most {} segments",
                Address::MAX_DEPTH - 1
            ))
            .suggest("Refer to the Instance with = rather than make it a child")
            .into());
        }
        moves.extend(
            children(heap, &next)?.into_iter().map(|(count, child)| (child, address.child(count.into()))),
        );
        heap.set_address(&next, dictionary, address)?;
    }
    Ok(())
}

/// A child that its owner lets go of is still a row, and moves back to 4.1.
pub fn evict(heap: &mut Heap, owner: &Rc<Object>, child: &Rc<Object>) -> Outcome<()> {
    if let (Some((dictionary, above)), Some((_, address))) = (place_of(heap, owner)?, place_of(heap, child)?)
        && address.parent() == Some(above)
        && children(heap, owner)?.iter().all(|(_, kept)| !Rc::ptr_eq(kept, child))
    {
        let free = heap.take_address(dictionary)?;
        relocate(heap, child, dictionary, free)?;
    }
    Ok(())
}

/// Takes a child out of its owner's properties.
fn detach(heap: &mut Heap, object: &Rc<Object>) -> Outcome<()> {
    let Some((dictionary, address)) = place_of(heap, object)? else { return Ok(()) };
    let Some(above) = address.parent().filter(|above| above != catalog::global_area()) else { return Ok(()) };
    if let Some(Occupant::Instance(record)) = heap.fold()?.occupant(dictionary, &above)? {
        let name = record
            .layout
            .fields
            .iter()
            .find(|field| field.child.is_some() && field.child.map(u64::from) == address.count())
            .map(|field| field.name);
        let owner = heap.adopt(record);
        if let Some(name) = name {
            heap.remove_own(&owner, name)?;
        }
    }
    Ok(())
}

/// `X.As.Owner.Child`: moves an Instance under its new owner, or gives the owner a child that refers to a Structure.
pub fn adopt(machine: &mut Machine, owner: &Rc<Object>, value: &Value) -> Outcome<()> {
    let heap = &mut machine.heap;
    let instance = value.as_instance();
    if let Some(local) = instance.filter(|instance| instance.id().is_none()) {
        heap.enrol(local, machine.session.dictionary(), heap.now)?;
    }
    let kind = catalog::kind_of_value(heap, value)?;
    let stem = instance
        .map(|instance| label_of(heap, instance))
        .transpose()?
        .flatten()
        .unwrap_or(catalog::definition(heap, &kind)?.label());
    if let Some(instance) = instance {
        let places = place_of(heap, owner)?.zip(place_of(heap, instance)?);
        if Rc::ptr_eq(owner, instance)
            || places.is_some_and(|((_, below), (_, above))| below.is_under(&above))
        {
            return Err(Stall::permanent("An Instance cannot be moved under itself")
                .suggest("Refer to it with = instead")
                .into());
        }
        detach(heap, instance)?;
    }
    let mut name = stem;
    for number in 2.. {
        match heap.own(owner, name)? {
            Value::Unset => break,
            held if held.pointer().is_some() && held.pointer() == value.pointer() => break,
            _ => name = Symbol::new(&format!("{stem}_{number}")),
        }
    }
    heap.set_own(owner, name, value.clone())?;
    match (instance, make_child(heap, owner, name)?) {
        (Some(instance), Some((dictionary, address))) => relocate(heap, instance, dictionary, address),
        _ => Ok(()),
    }
}

/// Deletes an Instance and its own Label. Its children stay, as rows at 4.1.
pub fn delete(machine: &mut Machine, object: &Rc<Object>) -> Outcome<()> {
    let heap = &mut machine.heap;
    let row = heap.open(object)?.row.clone();
    let orphans = children(heap, object)?;
    detach(heap, object)?;
    heap.delete(object)?;
    let Some(row) = row else { return Ok(()) };
    for (_, child) in orphans {
        let free = heap.take_address(row.dictionary)?;
        relocate(heap, &child, row.dictionary, free)?;
    }
    if let Some(label) = row.label {
        let binding = heap.bindings.get(row.dictionary, label);
        if heap.peek_global(&binding)?.as_instance().is_some_and(|held| Rc::ptr_eq(held, object)) {
            heap.set_global(&binding, Value::Unset)?;
        }
    }
    Ok(())
}

/// Deletes the Instances whose Labels were set to Null, unless something else refers to them. A Global
/// that does becomes the Label, so that setting it to Null in turn lets the Instance go.
pub fn reclaim(machine: &mut Machine) -> Outcome<()> {
    while let Some(object) = machine.context.released.pop() {
        let heap = &mut machine.heap;
        let (Some(id), Some(label)) = (object.id(), label_of(heap, &object)?) else { continue };
        let mut referrers = heap.fold()?.referrers(id)?;
        referrers.retain(|holder| *holder != Holder::Object(id));
        let names: Vec<Symbol> = referrers
            .iter()
            .filter_map(|holder| if let Holder::Global(name) = holder { Some(name.label) } else { None })
            .collect();
        match names.first() {
            None if referrers.is_empty() && !heap.open(&object)?.frozen => delete(machine, &object)?,
            Some(heir) if !names.contains(&label) => heap.set_label(&object, *heir)?,
            _ => {}
        }
    }
    Ok(())
}
