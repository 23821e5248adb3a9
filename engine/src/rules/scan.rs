//! Reads facts straight from the records, making no Object for any of them.

use super::facts::Facts;
use super::nodes::Node;
use crate::catalog;
use crate::heap::Heap;
use crate::records::{Datum, Holder, ObjectRecord, Wait};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use uypo_store::ObjectId;

/// Takes in every Instance's own values for all the question's properties, unless that has been done.
/// What is inherited or computed is left to be looked up.
pub fn read_instances(facts: &mut Facts, machine: &mut Machine) -> Outcome<()> {
    if facts.scanned.is_some() {
        return Ok(());
    }
    machine.heap.note(|| Wait::Workspace);
    let records = machine.heap.fold()?.clone();
    let labels: Vec<Symbol> = facts.properties.iter().map(|property| property.label).collect();
    let (mut found, mut record): (Vec<(ObjectId, Node)>, _) = (Vec::new(), ObjectRecord::blank());
    for id in records.prototypes()? {
        let prototype = machine.heap.structure(&id);
        let family = catalog::family(&mut machine.heap, &prototype)?;
        let is_inherited: Vec<bool> = labels.iter().map(|label| family.property(*label).is_some()).collect();
        let mut rows = records.instances(&id).only(&labels);
        while rows.next_into(&mut record)? {
            machine.clock.tick()?;
            let subject = facts.nodes.stored(record.id);
            found.push((record.id, subject));
            for (property, is_inherited) in facts.properties.iter_mut().zip(&is_inherited) {
                let start = property.values.len();
                match record.get(property.label) {
                    None if *is_inherited => continue,
                    Some(Datum::Logic(_)) => continue,
                    None | Some(Datum::Null) => {}
                    Some(Datum::Instance(id)) => property.values.push(facts.nodes.instance(*id)),
                    Some(Datum::List(id)) => {
                        machine.heap.note(|| Wait::Object(*id));
                        for item in records.list(*id)?.into_iter().flat_map(|list| list.items) {
                            match item {
                                Datum::Null => {}
                                Datum::Instance(id) => property.values.push(facts.nodes.instance(id)),
                                other => {
                                    let value = machine.heap.value(other);
                                    property.values.push(facts.nodes.of_value(&mut machine.heap, value)?);
                                }
                            }
                        }
                    }
                    Some(other) => {
                        let value = machine.heap.value(other.clone());
                        property.add(&mut machine.heap, &mut facts.nodes, value)?;
                    }
                }
                property.close(subject, start);
            }
        }
    }
    found.sort_by_key(|(id, _)| *id);
    facts.scanned = Some(found.into_iter().map(|(_, node)| node).collect());
    Ok(())
}

/// The Objects that refer to an Instance, by a property or from a List in one.
pub fn holders(heap: &mut Heap, id: ObjectId) -> Outcome<Vec<ObjectId>> {
    let records = heap.fold()?;
    let mut holders = records.referrers(id)?;
    for at in 0..holders.len() {
        if let Holder::List(list) = holders[at] {
            holders.extend(records.referrers(list)?);
        }
    }
    let mut found = Vec::new();
    for holder in holders {
        if let Holder::Object(id) = holder
            && records.has_instance(id)?
        {
            found.push(id);
        }
    }
    Ok(found)
}
