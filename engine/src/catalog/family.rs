//! Inheritance: what a Structure `Is`, and the properties it gets that way.

use super::definition::Parent;
use super::{Entry, Structure, built_in, child, definition, structure_at, structure_named};
use crate::heap::{Heap, Rare, Value};
use crate::records::{StructureId, Wait, is_directive};
use crate::symbol::Symbol;
use crate::vm::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

pub struct Family {
    /// The Structure itself, then its ancestors, depth first and left to right.
    pub members: Vec<Member>,
    /// Own and inherited, in the order asserted; the first member to have a key gives its value.
    pub properties: Vec<(Symbol, Entry)>,
    positions: FxHashMap<Symbol, usize>,
    /// The properties that `New` gives each Instance its own value for.
    pub per_instance: Vec<(Symbol, Entry)>,
}

pub struct Member {
    pub label: Symbol,
    /// Absent for a Concept.
    pub structure: Option<Rc<Structure>>,
    pub first_version: Option<StructureId>,
    /// The fewest links to it.
    pub distance: u32,
    /// Its parents, as positions among the members.
    pub parents: Vec<usize>,
}

impl Family {
    #[inline]
    pub fn property(&self, key: Symbol) -> Option<&Entry> {
        self.positions.get(&key).map(|&position| &self.properties[position].1)
    }
}

pub fn family(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<Rc<Family>> {
    let own = definition(heap, structure)?;
    let family = match own.family.get() {
        Some(known) => known.clone(),
        None => {
            let gathered = Rc::new(gather(heap, structure)?);
            own.family.get_or_init(|| gathered).clone()
        }
    };
    if let Some(reads) = &mut heap.reads {
        reads.extend(family.members.iter().map(|member| Wait::Label(member.label)));
    }
    Ok(family)
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Structure(StructureId),
    Concept(Symbol),
}

fn gather(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<Family> {
    let mut family = Family {
        members: Vec::new(),
        properties: Vec::new(),
        positions: FxHashMap::default(),
        per_instance: Vec::new(),
    };
    let mut seen: FxHashMap<Identity, usize> = FxHashMap::default();
    // A key that a version removes is not inherited from further up either.
    let mut removed: FxHashSet<Symbol> = FxHashSet::default();
    let mut pending: Vec<(Value, Option<usize>)> = vec![(Value::Structure(structure.clone()), None)];
    while let Some((next, below)) = pending.pop() {
        let (identity, label, known) = match &next {
            Value::Structure(found) => {
                let known = definition(heap, found)?;
                (
                    Identity::Structure(known.first_version.clone()),
                    known.label(),
                    Some((found.clone(), known)),
                )
            }
            Value::Concept(binding) => (Identity::Concept(binding.name.label), binding.name.label, None),
            _ => continue,
        };
        let newcomer = family.members.len();
        let position = *seen.entry(identity).or_insert(newcomer);
        if let Some(below) = below.filter(|&below| below != position) {
            family.members[below].parents.push(position);
        }
        if position != newcomer {
            continue;
        }
        let first_version = known.as_ref().map(|(_, known)| known.first_version.clone());
        let structure = known.as_ref().map(|(found, _)| found.clone());
        family.members.push(Member {
            label,
            structure,
            first_version,
            distance: u32::MAX,
            parents: Vec::new(),
        });
        let Some((found, known)) = known else { continue };
        for (key, entry) in &known.properties {
            if *key == "Remove" && known.record.predecessor.is_some() {
                continue;
            }
            if !removed.contains(key) && !family.positions.contains_key(key) {
                family.positions.insert(*key, family.properties.len());
                family.properties.push((*key, entry.clone()));
            }
        }
        removed.extend(super::evolve::removed_keys(&known.record));
        for parent in known.parents.iter().rev() {
            pending.extend(
                resolve_parent(heap, found.id.dictionary, parent)?.map(|value| (value, Some(position))),
            );
        }
    }
    measure(&mut family.members);
    family.per_instance = family
        .properties
        .iter()
        .filter(|(key, entry)| !is_directive(*key) && is_per_instance(entry))
        .cloned()
        .collect();
    Ok(family)
}

/// Lists and Records are copied. So that each Instance gets its own part or its own time, an expression
/// that makes something or reads the clock is worked out by `New`.
fn is_per_instance(entry: &Entry) -> bool {
    match entry {
        Entry::Value(value) => matches!(value, Value::List(_) | Value::Object(_)),
        Entry::Expression(logic) => {
            let source = &logic.text.source;
            let mut words = source.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            source.starts_with("{[") || words.any(|word| matches!(word, "New" | "Now" | "Current"))
        }
    }
}

pub(super) fn resolve_parent(heap: &mut Heap, dictionary: Symbol, parent: &Parent) -> Outcome<Option<Value>> {
    match parent {
        Parent::At(address) => Ok(structure_at(heap, dictionary, address)?.map(Value::Structure)),
        Parent::Named(label, path) => {
            let binding = heap.bindings.get(dictionary, *label);
            let mut found = structure_named(heap, &binding)?;
            if found.is_none() && path.is_empty() {
                return Ok(Some(Value::Concept(binding)));
            }
            for step in path {
                found = found.map(|above| child(heap, &above, *step)).transpose()?.flatten();
            }
            Ok(found.map(Value::Structure))
        }
    }
}

fn measure(members: &mut [Member]) {
    let mut frontier = VecDeque::from([(0, 0)]);
    while let Some((position, distance)) = frontier.pop_front() {
        if let Some(member) = members.get_mut(position).filter(|member| member.distance == u32::MAX) {
            member.distance = distance;
            frontier.extend(member.parents.iter().map(|&parent| (parent, distance + 1)));
        }
    }
}

/// The Structure that says what a value is: its prototype, itself, or a built-in such as `Number`.
pub fn kind_of_value(heap: &mut Heap, value: &Value) -> Outcome<Rc<Structure>> {
    let label = match value {
        Value::Structure(structure) => return Ok(structure.clone()),
        Value::Object(object) => match heap.prototype(object)? {
            Some(prototype) => return Ok(prototype),
            None => "Record",
        },
        Value::Unset | Value::Null | Value::Captured(_) => "Null",
        Value::False | Value::True => "Boolean",
        Value::Whole(_) | Value::Number(_) => "Number",
        Value::Text(_) => "Text",
        Value::List(_) => "List",
        Value::Logic(_) => "Logic",
        Value::Concept(_) => "Object",
        Value::Rare(rare) => match **rare {
            Rare::Address(_) => "Address",
            Rare::Time(_) => "Time",
            Rare::Duration(_) => "Duration",
            Rare::File(_) => "File",
            Rare::State(_) => "State",
            Rare::Branch(_) => "Branch",
            Rare::Dictionary(_) => "Object",
        },
    };
    Ok(built_in(heap, label))
}

/// Farther than any declared ancestor.
const VAGUE: u32 = u32::MAX / 2;

/// How many `Is` links lead from a value to a Structure or Concept, if any do.
pub fn distance(heap: &mut Heap, value: &Value, kind: &Value) -> Outcome<Option<u32>> {
    let value = super::resolve_concept(heap, value.clone())?;
    let (label, wanted) = match kind {
        Value::Structure(structure) => (definition(heap, structure)?.label(), Some(structure.clone())),
        Value::Concept(binding) => (binding.name.label, structure_named(heap, binding)?),
        _ => return Ok(None),
    };
    if let Value::Concept(concept) = &value {
        return Ok((concept.name.label == label).then_some(0).or((label == "Object").then_some(VAGUE)));
    }
    let wanted = wanted.map(|wanted| definition(heap, &wanted)).transpose()?;
    let first_version = wanted.as_ref().map(|known| known.first_version.clone());
    let own = kind_of_value(heap, &value)?;
    // A built-in answers to its Label, even where a user's Structure has taken that.
    let matches = |member: &&Member| match &member.first_version {
        Some(id) if id.dictionary != Symbol::BUILT_IN => Some(id) == first_version.as_ref(),
        _ => member.label == label,
    };
    if let Some(nearest) =
        family(heap, &own)?.members.iter().filter(matches).map(|member| member.distance).min()
    {
        return Ok(Some(nearest));
    }
    if let Some(Entry::Value(Value::List(choices))) =
        wanted.as_ref().filter(|known| known.is_choice).and_then(|known| known.contents.as_ref())
    {
        let members = family(heap, &own)?;
        let is_chosen = |choice: &Value| matches!(choice, Value::Concept(name) if members.members.iter().any(|member| member.label == name.name.label));
        if heap.items(choices)?.iter().any(is_chosen) {
            return Ok(Some(VAGUE));
        }
    }
    let is_general = first_version.is_some_and(|id| id.dictionary == Symbol::BUILT_IN);
    let holds = match (label.as_str(), &value) {
        ("Object" | "Any", _) if is_general || label == "Any" => true,
        ("Instance", Value::Object(object)) if is_general => !object.is_record,
        ("Structure", Value::Structure(_)) => true,
        (_, Value::Object(object)) => matches!(heap.own(object, label)?, Value::True),
        _ => false,
    };
    Ok(holds.then_some(VAGUE))
}

pub fn is_kind_of(heap: &mut Heap, structure: &Rc<Structure>, kind: &Rc<Structure>) -> Outcome<bool> {
    let first_version = definition(heap, kind)?.first_version.clone();
    Ok(family(heap, structure)?
        .members
        .iter()
        .any(|member| member.first_version.as_ref() == Some(&first_version)))
}
