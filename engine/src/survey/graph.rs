//! An answer as a graph: its items, and the Objects that they refer to.

use crate::catalog::{self, Entry};
use crate::heap::{Heap, Value};
use crate::symbol::Symbol;
use crate::values;
use crate::vm::{Machine, Outcome, property};
use rustc_hash::{FxHashMap, FxHashSet};

/// Objects, and the references between them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Graph {
    /// The name of each Object, as it prints.
    pub nodes: Vec<String>,
    /// The positions of two nodes, and the property that leads from the first to the second, or `Is`.
    pub edges: Vec<(usize, usize, String)>,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Shared(usize),
    Concept(Symbol),
}

#[derive(Default)]
struct Builder {
    graph: Graph,
    /// Holding each value keeps its pointer from being used again.
    positions: FxHashMap<Identity, (usize, Value)>,
}

impl Builder {
    fn node(&mut self, heap: &mut Heap, value: &Value) -> Outcome<usize> {
        let identity = match value {
            Value::Concept(binding) => Some(Identity::Concept(binding.name.label)),
            _ => value.pointer().map(Identity::Shared),
        };
        if let Some((position, _)) = identity.as_ref().and_then(|identity| self.positions.get(identity)) {
            return Ok(*position);
        }
        let position = self.graph.nodes.len();
        self.graph.nodes.push(match value {
            Value::Text(text) => text.to_string(),
            Value::Structure(structure) => catalog::definition(heap, structure)?.label().to_string(),
            _ => values::brief(heap, value)?,
        });
        self.positions.extend(identity.map(|identity| (identity, (position, value.clone()))));
        Ok(position)
    }

    fn edge(&mut self, heap: &mut Heap, from: usize, to: &Value, name: &str) -> Outcome<()> {
        let to = self.node(heap, to)?;
        self.graph.edges.push((from, to, name.to_owned()));
        Ok(())
    }
}

pub fn graph(machine: &mut Machine, answer: &Value) -> Outcome<Graph> {
    let items = match answer {
        Value::List(list) => machine.heap.items(list)?.to_vec(),
        single => vec![single.clone()],
    };
    let (mut builder, mut nodes, mut seen) = (Builder::default(), Vec::new(), FxHashSet::default());
    for item in items {
        machine.clock.tick()?;
        let item = catalog::resolve_concept(&mut machine.heap, item)?;
        let position = builder.node(&mut machine.heap, &item)?;
        nodes.extend(seen.insert(position).then_some((position, item)));
    }
    for (from, item) in nodes {
        machine.clock.tick()?;
        for (name, target) in links(machine, &item)? {
            builder.edge(&mut machine.heap, from, &target, name)?;
        }
        if let Value::Structure(child) = &item
            && let Some(address) = child.id.address.parent()
        {
            let owner = machine.heap.structure(&crate::records::StructureId { address, ..child.id.clone() });
            let owner = Value::Structure(owner).pointer().map(Identity::Shared);
            let owner = owner.and_then(|owner| builder.positions.get(&owner)).map(|(position, _)| *position);
            builder
                .graph
                .edges
                .extend(owner.filter(|it| seen.contains(it)).map(|it| (it, from, "child".into())));
        }
    }
    Ok(builder.graph)
}

/// The Instances and Structures that a value leads to in one step, through any Lists and Records on the way.
fn links(machine: &mut Machine, item: &Value) -> Outcome<Vec<(&'static str, Value)>> {
    let heap = &mut machine.heap;
    let (mut links, mut pending) = (Vec::new(), Vec::new());
    let properties = match item {
        Value::Structure(structure) => {
            let family = catalog::family(heap, structure)?;
            let parents = family.members.first().into_iter().flat_map(|own| &own.parents);
            for parent in parents.filter_map(|position| family.members.get(*position)) {
                let concept = Value::Concept(heap.bindings.get(structure.id.dictionary, parent.label));
                links.push(("Is", parent.structure.clone().map_or(concept, Value::Structure)));
            }
            catalog::definition(heap, structure)?.properties.clone()
        }
        Value::Object(object) if heap.is_gone(object)? => Vec::new(),
        _ => property::all(heap, item)?,
    };
    if matches!(item, Value::List(_)) {
        pending.push(("Item", item.clone()));
    }
    for (name, entry) in properties.into_iter().rev() {
        pending.extend(if let Entry::Value(value) = entry { Some((name.as_str(), value)) } else { None });
    }
    let mut visited = FxHashMap::default();
    while let Some((name, value)) = pending.pop() {
        machine.clock.tick()?;
        let heap = &mut machine.heap;
        let value = catalog::resolve_concept(heap, value)?;
        if value.pointer().is_none_or(|pointer| visited.insert((name, pointer), value.clone()).is_some()) {
            continue;
        }
        match &value {
            Value::List(list) => pending.extend(heap.items(list)?.iter().rev().map(|it| (name, it.clone()))),
            Value::Object(record) if record.is_record => {
                pending.extend(heap.fields(record)?.into_iter().rev().map(|(_, it)| (name, it)))
            }
            _ => links.push((name, value)),
        }
    }
    Ok(links)
}
