//! What a name typed after a command stands for, found without running anything.

use crate::catalog::{self, Entry};
use crate::error::Error;
use crate::heap::{Heap, Rare, Value};
use crate::records::Occupant;
use crate::stalls::{self, Stall};
use crate::symbol::{Name, Symbol};
use crate::syntax;
use crate::vm::{Machine, Outcome, lookup, property};
use std::cell::Cell;
use uypo_store::Address;

pub struct Named {
    pub value: Value,
    /// The Global that holds the value, if it was reached as one.
    pub global: Option<Name>,
}

impl From<Value> for Named {
    fn from(value: Value) -> Named {
        Named { value, global: None }
    }
}

/// Reads `1.4`, `@1.4`, or `Dog@4.1.2` as an Instance prints.
pub fn address_in(text: &str) -> Option<Address> {
    text.rsplit('@').next()?.parse().ok()
}

/// Follows an Address, or a Label and the children and properties named after it.
pub fn find(machine: &mut Machine, text: &str) -> Outcome<Named> {
    if let Some(address) = address_in(text) {
        return at(&mut machine.heap, &address);
    }
    let mut labels = text.split('.').map(syntax::label_symbol);
    let Some(first) = labels.next().filter(|_| labels.clone().all(is_label)).filter(|first| is_label(*first))
    else {
        let message = format!("{text:?} is neither a Label nor an Address");
        return Err(Error::request(message, "give one such as Dog, Dog.Owner or 1.4").into());
    };
    let Some(mut named) = labelled(&mut machine.heap, Symbol::MAIN, first)? else {
        return missing(machine, first, Value::Unset, format!("{first} is not in the Dictionary"));
    };
    for label in labels {
        let heap = &mut machine.heap;
        let next = match named.value.as_rare() {
            Some(Rare::Dictionary(dictionary)) => labelled(heap, *dictionary, label)?,
            _ => match property::find(heap, &named.value, label, &Cell::default())? {
                Some(Entry::Value(value)) => Some(catalog::resolve_concept(heap, value)?.into()),
                Some(Entry::Expression(logic)) => Some(Value::Logic(logic).into()),
                None => None,
            },
        };
        let Some(next) = next else {
            let owner = crate::values::brief(heap, &named.value)?;
            return missing(machine, label, named.value, format!("{owner} has no {label}"));
        };
        named = next;
    }
    Ok(named)
}

fn is_label(label: Symbol) -> bool {
    syntax::is_label(label.as_str())
}

fn missing(machine: &mut Machine, label: Symbol, owner: Value, message: String) -> Outcome<Named> {
    let mut stall = Stall { missing: Some(label), owner, ..Stall::new("").suggest("Search with :find") };
    stalls::add_hint(machine, &mut stall, Symbol::MAIN)?;
    Err(Error::request(message, stall.suggestion.unwrap_or_default()).into())
}

fn labelled(heap: &mut Heap, dictionary: Symbol, label: Symbol) -> Outcome<Option<Named>> {
    let binding = heap.bindings.get(dictionary, label);
    let (holder, value) = lookup::global(heap, &binding)?;
    if value.is_set() {
        return Ok(Some(Named { value, global: Some(holder.name) }));
    }
    let meaning = catalog::meaning(heap, &binding)?;
    let own = meaning.structures.first().cloned().map(Value::Structure);
    let built_in = meaning.built_in.clone().or(meaning.built_in_verb.clone()).map(Value::Structure);
    Ok(own.or(meaning.dictionary.map(|name| Rare::Dictionary(name).into())).or(built_in).map(Named::from))
}

fn at(heap: &mut Heap, address: &Address) -> Outcome<Named> {
    let found = match heap.fold()?.occupant(Symbol::MAIN, address)? {
        Some(Occupant::Instance(record)) => Some(Value::Object(heap.adopt(record)).into()),
        Some(Occupant::Global(label)) => labelled(heap, Symbol::MAIN, label)?,
        _ => catalog::structure_at(heap, Symbol::MAIN, address)?.map(|found| Value::Structure(found).into()),
    };
    let nothing = || Error::request(format!("nothing is at {address}"), "see what is there with :tree");
    Ok(found.ok_or_else(nothing)?)
}

/// The dictionary and Address of what was found, if it has any.
pub fn place(heap: &mut Heap, named: &Named) -> Outcome<Option<(Symbol, Address)>> {
    Ok(match (&named.value, named.global) {
        (Value::Object(object), _) if !object.is_record => {
            heap.open(object)?.row.clone().map(|row| (row.dictionary, row.address))
        }
        (Value::Structure(structure), _) => Some((structure.id.dictionary, structure.id.address.clone())),
        (_, Some(name)) => {
            heap.fold()?.global(name)?.and_then(|global| global.address).map(|at| (name.dictionary, at))
        }
        _ => None,
    })
}
