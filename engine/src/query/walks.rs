//! What lies under, above and behind an Instance or a Structure. Each verb declines any other Subject.

use super::mentions;
use super::pipeline::push;
use super::source::is_gone;
use crate::catalog::{self, Structure};
use crate::heap::{Object, Value};
use crate::records::{Holder, Occupant, StructureRecord, Wait};
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use uypo_store::Address;

pub fn children(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    under(machine, subject, false)
}

pub fn descendants(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    under(machine, subject, true)
}

fn under(machine: &mut Machine, subject: &Value, is_deep: bool) -> Outcome<Value> {
    let found = match (subject, subject.as_instance()) {
        (Value::Structure(structure), _) => structures_under(machine, structure, is_deep)?,
        (_, Some(instance)) if is_deep => all_parts(machine, instance)?,
        (_, Some(instance)) => parts(machine, instance)?,
        (Value::Concept(_), _) => Vec::new(),
        _ => return Ok(Value::Unset),
    };
    Ok(machine.heap.new_list(found))
}

/// The values of the properties that `:=` made, in Address order.
fn parts(machine: &mut Machine, instance: &Rc<Object>) -> Outcome<Vec<Value>> {
    let fields = machine.heap.fields(instance)?.into_iter();
    let mut parts: Vec<(u32, Value)> =
        fields.filter_map(|(field, value)| Some((field.child?, value))).collect();
    parts.sort_by_key(|(count, _)| *count);
    let mut present = Vec::new();
    for (_, part) in parts {
        present.extend((!is_gone(machine, &part)?).then_some(part));
    }
    Ok(present)
}

fn all_parts(machine: &mut Machine, instance: &Rc<Object>) -> Outcome<Vec<Value>> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::from_iter([Rc::as_ptr(instance)]));
    let mut pending: Vec<Value> = parts(machine, instance)?.into_iter().rev().collect();
    while let Some(next) = pending.pop() {
        machine.clock.tick()?;
        if let Some(owner) = next.as_instance() {
            if !seen.insert(Rc::as_ptr(owner)) {
                continue;
            }
            pending.extend(parts(machine, owner)?.into_iter().rev());
        }
        push(&mut found, next)?;
    }
    Ok(found)
}

fn structures_under(machine: &mut Machine, structure: &Rc<Structure>, is_deep: bool) -> Outcome<Vec<Value>> {
    machine.heap.note(|| Wait::Structures);
    let mut found = Vec::new();
    for version in catalog::lineage(&mut machine.heap, structure)? {
        let above = &version.id.address;
        let mut records: Vec<StructureRecord> = Vec::new();
        if version.is_built_in() {
            records = catalog::built_in_records();
        } else {
            for entry in machine.heap.schema().under(version.id.dictionary, Some(above)) {
                machine.clock.tick()?;
                if let (_, Occupant::Structure(record)) = entry? {
                    records.push(record);
                }
            }
        }
        let is_wanted =
            |at: &Address| if is_deep { at.is_under(above) } else { at.parent().as_ref() == Some(above) };
        for record in records.iter().filter(|it| it.predecessor.is_none() && is_wanted(&it.id.address)) {
            let child = machine.heap.structure(&record.id);
            found.push(Value::Structure(mentions::latest(&mut machine.heap, child)?));
        }
    }
    Ok(found)
}

pub fn ancestors(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let own = match subject {
        Value::Structure(_) => 1,
        Value::Concept(_) => return Ok(heap.new_list(Vec::new())),
        _ if subject.as_instance().is_some() => 0,
        _ => return Ok(Value::Unset),
    };
    let kind = catalog::kind_of_value(heap, subject)?;
    let family = catalog::family(heap, &kind)?;
    let mut members: Vec<_> = family.members.iter().skip(own).collect();
    members.sort_by_key(|member| member.distance);
    let ancestors = members.into_iter().map(|member| match &member.structure {
        Some(structure) => Value::Structure(structure.clone()),
        None => Value::Concept(heap.bindings.get(kind.id.dictionary, member.label)),
    });
    let ancestors = ancestors.collect();
    Ok(heap.new_list(ancestors))
}

pub fn kinds(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    if !matches!(subject, Value::Structure(_) | Value::Concept(_)) {
        return Ok(Value::Unset);
    }
    let has_parent =
        |it: &StructureRecord| it.contents.is_some() || it.properties.iter().any(|key| key.value.is_none());
    let mut kinds = Vec::new();
    for candidate in mentions::declared(machine, has_parent)? {
        machine.clock.tick()?;
        let candidate = Value::Structure(candidate);
        let links = catalog::distance(&mut machine.heap, &candidate, subject)?;
        kinds.extend(links.filter(|links| *links > 0).map(|links| (links, candidate)));
    }
    kinds.sort_by_key(|(links, _)| *links);
    Ok(machine.heap.new_list(kinds.into_iter().map(|(_, kind)| kind).collect()))
}

pub fn referrers(machine: &mut Machine, subject: &Value) -> Outcome<Value> {
    let found = match subject {
        Value::Structure(_) | Value::Concept(_) => structures_naming(machine, subject)?,
        Value::Object(_) | Value::List(_) => instances_holding(machine, subject)?,
        _ => return Ok(Value::Unset),
    };
    Ok(machine.heap.new_list(found))
}

fn instances_holding(machine: &mut Machine, subject: &Value) -> Outcome<Vec<Value>> {
    machine.heap.note(|| Wait::Workspace);
    // Folding is what gives an id to something that a lasting Object has only just come to hold.
    let records = machine.heap.fold()?.clone();
    let id = match subject {
        Value::Object(object) => machine.heap.open(object).map(|_| object.id())?,
        Value::List(list) => list.id(),
        _ => None,
    };
    let (mut pending, mut seen, mut found) = (Vec::from_iter(id), FxHashSet::default(), Vec::new());
    while let Some(held) = pending.pop() {
        for holder in records.referrers(held)? {
            machine.clock.tick()?;
            let (Holder::Object(id) | Holder::List(id)) = holder else { continue };
            if !seen.insert(id) {
                continue;
            }
            let record = if matches!(holder, Holder::Object(_)) { records.object(id)? } else { None };
            match record.and_then(|record| Some((record.row.as_ref()?.rank, record))) {
                Some((rank, record)) => push(&mut found, (rank, Value::Object(machine.heap.adopt(record))))?,
                None => {
                    machine.heap.note(|| Wait::Object(id));
                    pending.push(id);
                }
            }
        }
    }
    found.sort_by_key(|(rank, _)| *rank);
    Ok(found.into_iter().map(|(_, instance)| instance).collect())
}

fn structures_naming(machine: &mut Machine, subject: &Value) -> Outcome<Vec<Value>> {
    // Only a declaration with one of these in its text is worth parsing.
    let mut spellings = vec!["@"];
    match subject {
        Value::Structure(structure) => {
            let record = &catalog::definition(&mut machine.heap, structure)?.record;
            spellings.extend(record.aliases.iter().chain([&record.label]).map(|label| label.as_str()));
        }
        Value::Concept(binding) => spellings.push(binding.name.label.as_str()),
        _ => {}
    }
    let may_name = |it: &StructureRecord| {
        mentions::texts(it).any(|text| spellings.iter().any(|word| text.contains(word)))
    };
    let mut found = Vec::new();
    for candidate in mentions::declared(machine, may_name)? {
        machine.clock.tick()?;
        for named in mentions::named_by(&mut machine.heap, &candidate)? {
            // Versions of one Structure are no links apart.
            if catalog::distance(&mut machine.heap, &named, subject)? == Some(0) {
                found.push(Value::Structure(candidate));
                break;
            }
        }
    }
    Ok(found)
}
