//! The Structure that an import fills, declared if it is missing.

use crate::builtins::{self, Kind};
use crate::catalog::{self, Draft, Structure, Update};
use crate::error::Error;
use crate::heap::Heap;
use crate::records::{Origin, Property, StructureId, StructureRecord};
use crate::symbol::Symbol;
use crate::syntax::{Source, Span};
use crate::vm::{Machine, Outcome, program};
use std::rc::Rc;
use uypo_store::Address;

pub fn structure(machine: &mut Machine, label: Symbol, columns: &[Symbol]) -> Outcome<Rc<Structure>> {
    let heap = &mut machine.heap;
    let binding = heap.bindings.get(Symbol::MAIN, label);
    if let Some(found) = catalog::meaning(heap, &binding)?.structures.first() {
        if catalog::definition(heap, found)?.relation.is_some() {
            let message = format!("{label} is a Relation, which has no Instances");
            return Err(Error::request(message, "give --as another name").into());
        }
        return Ok(found.clone());
    }
    let id = StructureId { dictionary: Symbol::MAIN, address: free_address(heap, label)? };
    // Declaring a column such as `All` would hide that verb on the Structure. The rows still get it.
    let hides_a_verb = |column| builtins::named(column).iter().any(|row| row.subject == Kind::Structure);
    let declared = columns.iter().copied().filter(|column| !hides_a_verb(*column));
    let record = StructureRecord {
        id: id.clone(),
        label,
        aliases: Vec::new(),
        contents: None,
        properties: declared
            .map(|key| Property { key, value: Some("Null".into()), is_constraint: false })
            .collect(),
        doc: None,
        predecessor: None,
        is_entry: false,
        origin: Origin::default(),
    };
    let draft = Draft { record, span: Span::default(), is_triple: false, is_reopened: false };
    let outcomes = catalog::store_drafts(heap, &Source::new("import", ""), vec![draft], Update::Refuse)?;
    program::announce(machine, outcomes)?;
    Ok(machine.heap.structure(&id))
}

/// An Address near the end of section 1, away from those that people choose. It follows from the Label,
/// so that two branches which import different Structures can be merged.
fn free_address(heap: &Heap, label: Symbol) -> Outcome<Address> {
    let mut number = 100 + xxhash_rust::xxh3::xxh3_64(label.as_str().as_bytes()) % 900;
    loop {
        if let Ok(address) = format!("1.9{number}").parse::<Address>()
            && !number.is_multiple_of(10)
            && heap.schema().occupant(Symbol::MAIN, &address)?.is_none()
            && heap.schema().under(Symbol::MAIN, Some(&address)).next().is_none()
        {
            return Ok(address);
        }
        number += 1;
    }
}
