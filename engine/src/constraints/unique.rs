//! `Must_Be_Unique`: looks each changed value up in the property's index.

use super::directives::Guarded;
use super::{named, registry};
use crate::catalog;
use crate::heap::Value;
use crate::records::{Datum, IndexRecord, StructureId};
use crate::stalls::Stall;
use crate::values;
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashMap;
use std::ops::Bound::Included;
use uypo_store::ObjectId;

/// An index covers its property in every Structure, so any will do.
pub fn ensure_index(machine: &mut Machine, guarded: &Guarded) -> Outcome<()> {
    if machine.heap.schema().indexes()?.iter().any(|index| index.property == guarded.property) {
        return Ok(());
    }
    let index = IndexRecord { structure: guarded.declarer.clone(), property: guarded.property };
    machine.heap.write(|_, batch| {
        batch.indexes.push((index, true));
        Ok(())
    })
}

pub fn check(machine: &mut Machine, guarded: &Guarded, changed: &[ObjectId]) -> Outcome<()> {
    ensure_index(machine, guarded)?;
    let prototypes = registry::prototypes_where(machine, |directives| directives.unique.contains(guarded))?;
    let records = machine.heap.fold()?.clone();
    let mut has_unordered = false;
    for &id in changed {
        machine.clock.tick()?;
        let Some(record) = records.object(id)? else { continue };
        match record.get(guarded.property) {
            None | Some(Datum::Null) => {}
            Some(value) if value.has_index_key() => {
                for prototype in &prototypes {
                    for rival in records.index_scan(
                        prototype,
                        guarded.property,
                        Included(value),
                        Included(value),
                        false,
                    ) {
                        let rival = rival?;
                        if rival != id {
                            return Err(taken(machine, guarded, id, rival)?.into());
                        }
                    }
                }
            }
            Some(_) => has_unordered = true,
        }
    }
    if has_unordered { compare_unordered(machine, guarded, &prototypes, changed) } else { Ok(()) }
}

/// Lists, Records, Structures and the like have no key in an index, so all such values are compared.
fn compare_unordered(
    machine: &mut Machine,
    guarded: &Guarded,
    prototypes: &[StructureId],
    changed: &[ObjectId],
) -> Outcome<()> {
    let mut seen: FxHashMap<String, ObjectId> = FxHashMap::default();
    for prototype in prototypes {
        for record in machine.heap.schema().index_others(prototype, guarded.property).rows() {
            machine.clock.tick()?;
            let record = record?;
            let Some(datum) = record.get(guarded.property).filter(|value| !value.has_index_key()) else {
                continue;
            };
            let value = machine.heap.value(datum.clone());
            let value = catalog::resolve_concept(&mut machine.heap, value)?;
            let Some(rival) = seen.insert(values::fingerprint(&mut machine.heap, &value)?, record.id) else {
                continue;
            };
            for (id, rival) in [(record.id, rival), (rival, record.id)] {
                if changed.binary_search(&id).is_ok() {
                    return Err(taken(machine, guarded, id, rival)?.into());
                }
            }
        }
    }
    Ok(())
}

fn taken(machine: &mut Machine, guarded: &Guarded, id: ObjectId, rival: ObjectId) -> Outcome<Stall> {
    let (heap, Guarded { label, property, .. }) = (&mut machine.heap, guarded);
    let (object, rival) = (heap.instance(id), heap.instance(rival));
    let value: Value = heap.own(&object, *property)?;
    let (name, other, value) = (named(heap, &object)?, named(heap, &rival)?, values::brief(heap, &value)?);
    Ok(Stall::permanent(format!(
        "{name} would break {label} : Must_Be_Unique, since {other} has the {property} {value} too"
    ))
    .suggest(format!("Nothing was changed. Give one of them another {property}"))
    .blaming(Value::Object(object)))
}
