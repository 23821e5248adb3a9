//! The links between Structures that their declarations spell out.

use crate::catalog::{self, Structure};
use crate::heap::{Heap, Value};
use crate::records::{StructureRecord, Wait};
use crate::symbol::Symbol;
use crate::syntax::{self, Source, TermKind};
use crate::vm::{Machine, Outcome};
use std::rc::Rc;

/// The latest version of each stored Structure whose record passes the test, by dictionary and Address.
pub fn declared(
    machine: &mut Machine,
    is_wanted: impl Fn(&StructureRecord) -> bool,
) -> Outcome<Vec<Rc<Structure>>> {
    machine.heap.note(|| Wait::Structures);
    let mut dictionaries = machine.heap.schema().dictionaries()?;
    dictionaries.retain(|dictionary| *dictionary != Symbol::MAIN);
    let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    for dictionary in [Symbol::MAIN].into_iter().chain(dictionaries) {
        for record in machine.heap.schema().structures(dictionary)?.iter().filter(|record| is_wanted(record))
        {
            machine.clock.tick()?;
            let structure = machine.heap.structure(&record.id);
            let structure = latest(&mut machine.heap, structure)?;
            found.extend(seen.insert(structure.id.clone()).then_some(structure));
        }
    }
    Ok(found)
}

pub fn latest(heap: &mut Heap, structure: Rc<Structure>) -> Outcome<Rc<Structure>> {
    Ok(catalog::lineage(heap, &structure)?.pop().unwrap_or(structure))
}

/// The source of its Contents and properties. A bare assertion is its key.
pub fn texts(record: &StructureRecord) -> impl Iterator<Item = &str> {
    let properties = record.properties.iter().filter(|property| property.key != "Mode");
    let texts = properties.map(|property| property.value.as_deref().unwrap_or(property.key.as_str()));
    record.contents.as_deref().into_iter().chain(texts)
}

/// The Structures and Concepts that a Structure's Contents and properties name, in the order written.
pub fn named_by(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<Vec<Value>> {
    let dictionary = structure.id.dictionary;
    let definition = catalog::definition(heap, structure)?;
    let mut named = Vec::new();
    for text in texts(&definition.record) {
        let Ok(chain) = syntax::parse_chain(&Source::new("", text)) else { continue };
        // In code, a Label that names no Structure is a verb, a property or a Local.
        let mut is_code = chain.terms.len() > 1;
        let (mut labels, mut addresses) = (Vec::new(), Vec::new());
        syntax::walk_terms(&chain.terms, &mut |term| match &term.kind {
            TermKind::Label(label) if !matches!(label.as_str(), "True" | "False" | "Null") => {
                labels.push(*label)
            }
            TermKind::At(address) => addresses.push(address.clone()),
            TermKind::Block(_) => is_code = true,
            _ => {}
        });
        for label in labels {
            let binding = heap.bindings.get(dictionary, label);
            match catalog::structure_named(heap, &binding)? {
                Some(found) if !(is_code && found.is_built_in()) => named.push(Value::Structure(found)),
                None if !is_code => named.push(Value::Concept(binding)),
                _ => {}
            }
        }
        for address in addresses {
            named.extend(catalog::structure_at(heap, dictionary, &address)?.map(Value::Structure));
        }
    }
    Ok(named)
}
