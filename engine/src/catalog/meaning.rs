//! What a Label or an Address names among the Structures.

use super::relations::Relation;
use super::{Structure, built_in, definition};
use crate::heap::{Binding, Heap, Value};
use crate::records::{StructureId, Wait};
use crate::symbol::{Name, Symbol};
use crate::vm::Outcome;
use std::rc::Rc;
use uypo_store::Address;

#[derive(Default)]
pub struct Meaning {
    /// The latest versions of the Structures with this Label, best first: the dictionary's own before
    /// imported ones, things before Relations before rules, the shallowest, the lowest Address.
    pub structures: Vec<Rc<Structure>>,
    pub relations: Vec<Rc<Relation>>,
    pub has_rules: bool,
    /// The cells for this Label in the dictionaries that export it to this one.
    pub imported: Vec<Rc<Binding>>,
    /// The imported dictionary of this name.
    pub dictionary: Option<Symbol>,
    pub built_in: Option<Rc<Structure>>,
    /// A built-in that is only a verb. It names a Structure only to be asked about.
    pub built_in_verb: Option<Rc<Structure>>,
}

#[inline]
pub fn meaning(heap: &mut Heap, binding: &Binding) -> Outcome<Rc<Meaning>> {
    heap.note(|| Wait::Label(binding.name.label));
    if let Some((epoch, known)) = &*binding.meaning.borrow()
        && *epoch == heap.schema_epoch()
    {
        return Ok(known.clone());
    }
    let meaning = Rc::new(find(heap, binding.name)?);
    binding.meaning.replace(Some((heap.schema_epoch(), meaning.clone())));
    if meaning.relations.is_empty() && !meaning.has_rules {
        binding.no_relation_at.set(heap.schema_epoch());
    }
    let is_other_kind =
        |choice: &Value| matches!(choice, Value::Concept(kind) if kind.name.label != "Number");
    if meaning.relations.iter().all(|relation| relation.subject.iter().all(is_other_kind)) {
        binding.keeps_numbers_at.set(heap.schema_epoch());
    }
    Ok(meaning)
}

fn find(heap: &mut Heap, name: Name) -> Outcome<Meaning> {
    let mut meaning = Meaning::default();
    if name.dictionary != Symbol::BUILT_IN {
        add_structures(heap, name, &mut meaning)?;
        for import in heap.schema().dictionary(name.dictionary)?.unwrap_or_default().imports {
            if import.alias.unwrap_or(import.dictionary) == name.label {
                meaning.dictionary = Some(import.dictionary);
            }
            let exports = heap.schema().dictionary(import.dictionary)?.and_then(|record| record.exports);
            let is_new = meaning.imported.iter().all(|known| known.name.dictionary != import.dictionary);
            if is_new && exports.is_none_or(|labels| labels.contains(&name.label)) {
                add_structures(heap, Name { dictionary: import.dictionary, ..name }, &mut meaning)?;
                meaning.imported.push(heap.bindings.get(import.dictionary, name.label));
            }
        }
    }
    match built_in::named(name.label.as_str()) {
        Some((id, false)) => meaning.built_in = Some(heap.structure(&id)),
        Some((id, true)) => meaning.built_in_verb = Some(heap.structure(&id)),
        None => {}
    }
    Ok(meaning)
}

fn add_structures(heap: &mut Heap, name: Name, meaning: &mut Meaning) -> Outcome<()> {
    let id = |address: &Address| StructureId { dictionary: name.dictionary, address: address.clone() };
    let addresses = heap.schema().structures_named(name)?;
    // A definition reads all the versions before it, so only those of the latest ones are asked for.
    let mut superseded = rustc_hash::FxHashSet::default();
    for address in addresses.iter().filter(|_| addresses.len() > 1) {
        superseded.extend(heap.schema().structure(&id(address))?.and_then(|record| record.predecessor));
    }
    let mut found = Vec::new();
    for address in addresses.iter().filter(|address| !superseded.contains(*address)) {
        let structure = heap.structure(&id(address));
        found.push((definition(heap, &structure)?, structure));
    }
    found.sort_by_key(|(known, _)| {
        (
            known.rule().is_some(),
            known.relation.is_some(),
            known.first_version.address.depth(),
            known.first_version.address.clone(),
        )
    });
    for (known, structure) in found {
        meaning.relations.extend(known.relation.clone());
        meaning.has_rules |= known.rule().is_some();
        meaning.structures.push(structure);
    }
    Ok(())
}

pub fn structure_named(heap: &mut Heap, binding: &Binding) -> Outcome<Option<Rc<Structure>>> {
    let meaning = meaning(heap, binding)?;
    Ok(meaning.structures.first().or(meaning.built_in.as_ref()).cloned())
}

/// The dictionary's Structure at an Address, or else the built-in one.
pub fn structure_at(
    heap: &mut Heap,
    dictionary: Symbol,
    address: &Address,
) -> Outcome<Option<Rc<Structure>>> {
    heap.note(|| Wait::Structures);
    let id = StructureId { dictionary, address: address.clone() };
    if dictionary != Symbol::BUILT_IN && heap.schema().structure(&id)?.is_some() {
        return Ok(Some(heap.structure(&id)));
    }
    Ok(built_in::label_at(address).map(|_| heap.structure(&built_in::id_of(address))))
}

/// The child of a Structure, or of an earlier version of it, that has this Label.
pub fn child(heap: &mut Heap, parent: &Rc<Structure>, label: Symbol) -> Outcome<Option<Rc<Structure>>> {
    let StructureId { dictionary, address } = &parent.id;
    if parent.is_built_in() {
        return Ok(built_in::child(address, label.as_str()).map(|id| heap.structure(&id)));
    }
    let binding = heap.bindings.get(*dictionary, label);
    let candidates = meaning(heap, &binding)?;
    if candidates.structures.is_empty() {
        return Ok(None);
    }
    let above = definition(heap, parent)?;
    let path = format!("{}.{label}", above.label());
    for candidate in candidates.structures.iter().filter(|candidate| candidate.id.dictionary == *dictionary) {
        let known = definition(heap, candidate)?;
        let owner = known.first_version.address.parent();
        let is_below = owner.is_some_and(|owner| owner == *address || owner == above.first_version.address);
        if is_below || known.record.aliases.iter().any(|alias| alias.as_str() == path) {
            return Ok(Some(candidate.clone()));
        }
    }
    Ok(None)
}

/// A Concept means the Structure or Global of its name once there is one. Other values pass through.
#[inline]
pub fn resolve_concept(heap: &mut Heap, value: Value) -> Outcome<Value> {
    match &value {
        Value::Concept(binding) if super::Mode::named(binding.name.label.as_str()).is_none() => {
            if let Some(structure) = structure_named(heap, binding)? {
                return Ok(Value::Structure(structure));
            }
            let global = heap.global(binding)?;
            Ok(if global.is_set() { global } else { value })
        }
        _ => Ok(value),
    }
}
