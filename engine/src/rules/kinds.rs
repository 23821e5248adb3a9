//! The facts of `Is`. In a goal, no Structure is a kind of itself.

use super::book;
use super::facts::{Facts, Pairs};
use super::nodes::Node;
use crate::catalog;
use crate::heap::{Heap, Value};
use crate::records::{Datum, ObjectRecord, Wait};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};

pub fn matching(facts: &mut Facts, machine: &mut Machine, subject: Node, kind: Node) -> Outcome<Pairs> {
    let mut pairs = Pairs::new();
    match (subject.is_free(), kind.is_free()) {
        (false, _) if !facts.nodes.exists(&mut machine.heap, subject)? => {}
        (false, false) => {
            let heap = &mut machine.heap;
            let (value, wanted) = (facts.nodes.value(heap, subject), facts.nodes.value(heap, kind));
            if subject != kind && catalog::distance(heap, &value, &wanted)?.is_some() {
                pairs.push((subject, kind));
            }
        }
        (false, true) => add_kinds(facts, &mut machine.heap, subject, &mut pairs)?,
        (true, false) => {
            if !facts.members.contains_key(&kind) {
                let members = members(facts, machine, kind)?;
                facts.members.insert(kind, members);
            }
            pairs.extend(facts.members[&kind].iter().map(|member| (*member, kind)));
        }
        (true, true) => {
            for subject in facts.all_subjects(machine)? {
                machine.clock.tick()?;
                add_kinds(facts, &mut machine.heap, subject, &mut pairs)?;
            }
        }
    }
    Ok(pairs)
}

/// Its Structure and all the ancestors of that, then an Instance's own bare assertions.
fn add_kinds(facts: &mut Facts, heap: &mut Heap, subject: Node, pairs: &mut Pairs) -> Outcome<()> {
    let (value, start) = (facts.nodes.value(heap, subject), pairs.len());
    let own = catalog::kind_of_value(heap, &value)?;
    let concept = |heap: &mut Heap, label| Value::Concept(heap.bindings.get(own.id.dictionary, label));
    let mut kinds = Vec::new();
    for member in &catalog::family(heap, &own)?.members {
        kinds.push(member.structure.clone().map_or_else(|| concept(heap, member.label), Value::Structure));
    }
    if let Some(instance) = value.as_instance() {
        let asserted = heap.fields(instance)?.into_iter().filter(|(_, value)| matches!(value, Value::True));
        kinds.extend(asserted.map(|(field, _)| concept(heap, field.name)));
    }
    for kind in kinds {
        let pair = (subject, facts.nodes.of_value(heap, kind)?);
        if pair.1 != subject && !pairs[start..].contains(&pair) {
            pairs.push(pair);
        }
    }
    Ok(())
}

fn members(facts: &mut Facts, machine: &mut Machine, kind: Node) -> Outcome<Vec<Node>> {
    let wanted = facts.nodes.value(&mut machine.heap, kind);
    let label: Symbol = match &wanted {
        Value::Structure(structure) => catalog::definition(&mut machine.heap, structure)?.label(),
        Value::Concept(binding) => binding.name.label,
        _ => return Ok(Vec::new()),
    };
    let mut members = Vec::new();
    for structure in book::subjects(machine)?.iter().filter(|it| it.pointer() != wanted.pointer()) {
        machine.clock.tick()?;
        if catalog::distance(&mut machine.heap, structure, &wanted)?.is_some() {
            members.push(facts.nodes.of_value(&mut machine.heap, structure.clone())?);
        }
    }
    machine.heap.note(|| Wait::Workspace);
    let records = machine.heap.fold()?.clone();
    let (mut ids, mut record) = (Vec::new(), ObjectRecord::blank());
    for id in records.prototypes()?.into_iter().filter(|_| label != "Structure") {
        let prototype = Value::Structure(machine.heap.structure(&id));
        let takes_all =
            label == "Instance" || catalog::distance(&mut machine.heap, &prototype, &wanted)?.is_some();
        // An Instance of any other Structure may assert the kind for itself.
        let mut rows = records.instances(&id).only(&[label]);
        while rows.next_into(&mut record)? {
            machine.clock.tick()?;
            if takes_all || record.get(label) == Some(&Datum::Boolean(true)) {
                ids.push(record.id);
            }
        }
    }
    ids.sort();
    members.extend(ids.into_iter().map(|id| facts.nodes.stored(id)));
    Ok(members)
}
