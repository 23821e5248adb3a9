//! Reads the directives of a Structure and of all its ancestors.

use crate::catalog::{self, Definition, Entry, Structure};
use crate::heap::{Heap, Logic, Value};
use crate::records::{StructureId, is_directive};
use crate::report::one_line;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax;
use crate::vm::Outcome;
use std::rc::Rc;

/// Nearest ancestor first.
#[derive(Default)]
pub struct Directives {
    pub conditions: Vec<Condition>,
    pub unique: Vec<Guarded>,
    pub acyclic: Vec<Guarded>,
    pub on_write: Vec<(Symbol, Rc<Logic>)>,
    /// The first that is malformed. It stalls only what touches this Structure.
    fault: Option<Fault>,
}

pub struct Condition {
    pub declarer: Symbol,
    pub logic: Rc<Logic>,
}

/// A property that is constrained across all the kinds of the Structure that declares so.
#[derive(Clone, PartialEq)]
pub struct Guarded {
    /// Its first version.
    pub declarer: StructureId,
    pub label: Symbol,
    pub property: Symbol,
}

struct Fault {
    declarer: Symbol,
    key: Symbol,
    written: String,
}

impl Directives {
    pub fn of(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<Directives> {
        let mut directives = Directives::default();
        for member in catalog::family(heap, structure)?.members.iter().filter_map(|it| it.structure.as_ref())
        {
            let definition = catalog::definition(heap, member)?;
            let written = definition.record.properties.iter().zip(&definition.properties);
            for (property, (key, entry)) in written.filter(|(_, (key, _))| is_directive(*key)) {
                if !directives.add(heap, &definition, *key, entry)? {
                    let written = property.value.clone().unwrap_or_else(|| "nothing".to_owned());
                    directives.fault.get_or_insert(Fault {
                        declarer: definition.label(),
                        key: *key,
                        written,
                    });
                }
            }
        }
        Ok(directives)
    }

    /// Says whether it is well formed.
    fn add(&mut self, heap: &mut Heap, definition: &Definition, key: Symbol, entry: &Entry) -> Outcome<bool> {
        let label = definition.label();
        let items = match entry {
            Entry::Value(Value::List(list)) => heap.items(list)?.to_vec(),
            Entry::Value(value) => vec![value.clone()],
            Entry::Expression(logic) if key == "Must_Hold" => vec![Value::Logic(logic.clone())],
            Entry::Expression(_) => return Ok(false),
        };
        for item in items {
            match (key.as_str(), &item) {
                ("Must_Hold", Value::Logic(logic)) => {
                    self.conditions.push(Condition { declarer: label, logic: logic.clone() })
                }
                ("On_Write", Value::Object(record)) => {
                    for (field, value) in heap.fields(record)? {
                        let Value::Logic(logic) = value else { return Ok(false) };
                        self.on_write.push((field.name, logic));
                    }
                }
                ("Must_Be_Unique" | "Must_Be_Acyclic", _) if let Some(property) = property_named(&item) => {
                    let among = if key == "Must_Be_Unique" { &mut self.unique } else { &mut self.acyclic };
                    among.push(Guarded { declarer: definition.first_version.clone(), label, property });
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Whether a change to an Instance needs any check.
    pub fn checks_anything(&self) -> bool {
        !(self.conditions.is_empty()
            && self.unique.is_empty()
            && self.acyclic.is_empty()
            && self.fault.is_none())
    }

    pub fn well_formed(&self) -> Outcome<()> {
        let Some(Fault { declarer, key, written }) = &self.fault else { return Ok(()) };
        let (wanted, example) = match key.as_str() {
            "Must_Hold" => ("a block, or a List of blocks", "{Self.Count.Gte.0}"),
            "On_Write" => ("a Record of blocks", "(Name = {Item.Trim})"),
            _ => ("a List of property names", "[\"Name\"]"),
        };
        Err(Stall::permanent(format!("The {key} of {declarer} must be {wanted}, not {}", one_line(written)))
            .suggest(format!("Write it as in '{declarer} : {key} = {example}'"))
            .into())
    }
}

fn property_named(value: &Value) -> Option<Symbol> {
    match value {
        Value::Text(text) if syntax::is_label(text) => Some(syntax::label_symbol(text)),
        Value::Concept(binding) => Some(binding.name.label),
        _ => None,
    }
}
