//! `Must_Be_Acyclic`: looks for a cycle through any of the changed Instances.
//!
//! Such a cycle shows both by following the links and by following them backward. The two searches take
//! turns and the first to finish decides, so growing a chain at either end costs nothing for its length.

use super::directives::Guarded;
use super::{named, registry};
use crate::records::{Datum, Holder, ObjectRecord, Records, StructureId};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashMap;
use uypo_store::{ObjectId, StoreError};

/// One step backward may read a great many referrers, so a short search forward goes first.
const HEAD_START: usize = 8;
const LONGEST_SHOWN: usize = 8;

/// Its nodes are the constrained Instances and the Lists between them.
struct Graph {
    records: Records,
    property: Symbol,
    prototypes: Vec<StructureId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Instance(ObjectId),
    List(ObjectId),
}

impl Node {
    fn of(datum: &Datum) -> Option<Node> {
        match datum {
            Datum::Instance(id) => Some(Node::Instance(*id)),
            Datum::List(id) => Some(Node::List(*id)),
            _ => None,
        }
    }
}

impl Graph {
    fn link(&self, id: ObjectId) -> Result<Option<Node>, StoreError> {
        let is_constrained = |record: &ObjectRecord| {
            record.layout.prototype.as_ref().is_some_and(|it| self.prototypes.contains(it))
        };
        Ok(self
            .records
            .object(id)?
            .filter(is_constrained)
            .and_then(|record| Node::of(record.get(self.property)?)))
    }

    fn after(&self, node: Node) -> Result<Vec<Node>, StoreError> {
        Ok(match node {
            Node::Instance(id) => self.link(id)?.into_iter().collect(),
            Node::List(id) => {
                self.records.list(id)?.iter().flat_map(|list| &list.items).filter_map(Node::of).collect()
            }
        })
    }

    fn before(&self, node: Node) -> Result<Vec<Node>, StoreError> {
        let (Node::Instance(id) | Node::List(id)) = node;
        let mut found = Vec::new();
        for holder in self.records.referrers(id)? {
            match holder {
                Holder::List(list) => found.push(Node::List(list)),
                Holder::Object(above) if self.link(above)? == Some(node) => found.push(Node::Instance(above)),
                _ => {}
            }
        }
        Ok(found)
    }
}

enum Progress {
    Going,
    Acyclic,
    Cycle(Vec<ObjectId>),
}

/// Depth first, a node at a time.
struct Search {
    is_backward: bool,
    roots: Vec<Node>,
    /// Each with the neighbours that it has left to visit.
    path: Vec<(Node, Vec<Node>)>,
    /// Where each visited node is on the path, until it is done with.
    visited: FxHashMap<Node, Option<usize>>,
    work: usize,
}

impl Search {
    fn new(changed: &[ObjectId], is_backward: bool) -> Search {
        let roots = changed.iter().map(|id| Node::Instance(*id)).collect();
        let work = if is_backward { HEAD_START } else { 0 };
        Search { is_backward, roots, path: Vec::new(), visited: FxHashMap::default(), work }
    }

    fn step(&mut self, graph: &Graph) -> Result<Progress, StoreError> {
        let Some(node) = self.path.last_mut().map_or(&mut self.roots, |(_, left)| left).pop() else {
            let Some((done, _)) = self.path.pop() else { return Ok(Progress::Acyclic) };
            self.visited.insert(done, None);
            return Ok(Progress::Going);
        };
        match self.visited.get(&node) {
            None => {
                let neighbours = if self.is_backward { graph.before(node)? } else { graph.after(node)? };
                self.work += 1 + neighbours.len();
                self.visited.insert(node, Some(self.path.len()));
                self.path.push((node, neighbours));
            }
            Some(Some(start)) => {
                let instances = self.path[*start..].iter().filter_map(|(node, _)| match node {
                    Node::Instance(id) => Some(*id),
                    Node::List(_) => None,
                });
                let mut cycle: Vec<ObjectId> = instances.collect();
                // A List that holds itself links no Instance to itself.
                if let Some(rest) = cycle.get_mut(1..) {
                    if self.is_backward {
                        rest.reverse();
                    }
                    return Ok(Progress::Cycle(cycle));
                }
            }
            Some(None) => {}
        }
        Ok(Progress::Going)
    }
}

pub fn check(machine: &mut Machine, guarded: &Guarded, changed: &[ObjectId]) -> Outcome<()> {
    match find_cycle(machine, guarded, changed)? {
        (Some(cycle), _) => Err(circular(machine, guarded, &cycle)?.into()),
        (None, _) => Ok(()),
    }
}

/// With how many nodes were visited.
fn find_cycle(
    machine: &mut Machine,
    guarded: &Guarded,
    changed: &[ObjectId],
) -> Outcome<(Option<Vec<ObjectId>>, usize)> {
    let prototypes = registry::prototypes_where(machine, |directives| directives.acyclic.contains(guarded))?;
    let graph = Graph { records: machine.heap.fold()?.clone(), property: guarded.property, prototypes };
    let (mut forward, mut backward) = (Search::new(changed, false), Search::new(changed, true));
    let cycle = loop {
        machine.clock.tick()?;
        let search = if forward.work <= backward.work { &mut forward } else { &mut backward };
        match search.step(&graph)? {
            Progress::Going => {}
            Progress::Acyclic => break None,
            Progress::Cycle(cycle) => break Some(cycle),
        }
    };
    Ok((cycle, forward.visited.len() + backward.visited.len()))
}

fn circular(machine: &mut Machine, guarded: &Guarded, cycle: &[ObjectId]) -> Outcome<Stall> {
    let mut names = Vec::new();
    for id in cycle.iter().take(LONGEST_SHOWN) {
        let object = machine.heap.instance(*id);
        names.push(named(&mut machine.heap, &object)?);
    }
    if cycle.len() > LONGEST_SHOWN {
        names.push(format!("({} more)", cycle.len() - LONGEST_SHOWN));
    }
    let (first, Guarded { label, property, .. }) = (names.first().cloned().unwrap_or_default(), guarded);
    Ok(Stall::permanent(format!(
        "{first} would break {label} : Must_Be_Acyclic, since its {property} leads back to it: {} > {first}",
        names.join(" > ")
    ))
    .suggest("Nothing was changed. Remove one of the other links first")
    .blaming(
        cycle.first().map(|id| crate::heap::Value::Object(machine.heap.instance(*id))).unwrap_or_default(),
    ))
}

#[cfg(test)]
mod tests {
    use super::{find_cycle, registry};
    use crate::Interpreter;
    use crate::symbol::Symbol;
    use crate::vm::{Machine, Outcome};

    fn visits_from(machine: &mut Machine, label: &str) -> Outcome<usize> {
        let guarded = registry::summary(machine)?.declarers[0].directives.acyclic[0].clone();
        let binding = machine.heap.bindings.get(Symbol::MAIN, Symbol::new(label));
        let id = machine.heap.global(&binding)?.as_instance().unwrap().id().unwrap();
        Ok(find_cycle(machine, &guarded, &[id])?.1)
    }

    #[test]
    fn either_end_of_a_long_chain_is_checked_in_a_few_visits() {
        let mut interpreter = Interpreter::in_memory().unwrap();
        let program = "Structure Link @ 1.1 { Link : Must_Be_Acyclic = [\"Next\"] }
            End := Link.New
            Start := End
            500.Times.{ Start = Link.New.(Next = [Start]) }";
        interpreter.run("test", program).unwrap();
        for end in ["Start", "End"] {
            assert!(interpreter.inspecting(|machine| visits_from(machine, end)).unwrap() < 10, "{end}");
        }
        assert!(interpreter.evaluate("End.Next = Start").unwrap_err().to_string().contains("(493 more)"));
    }
}
