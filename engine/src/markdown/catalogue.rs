//! The Structures found so far, and the names that reach them.

use super::document::Document;
use super::ledger::Ledger;
use super::places::Places;
use super::{Found, Reading, values};
use crate::records::{Property, StructureId, StructureRecord};
use crate::symbol::Symbol;
use crate::syntax::{Span, is_reserved, same_code};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use uypo_store::Address;

/// Names a Structure of the Catalogue that gave it out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node(usize);

/// Where something is written: its Span, and the index of its fence.
#[derive(Clone, Copy)]
pub struct Site {
    pub span: Span,
    pub fence: usize,
}

pub struct Catalogue<'a> {
    pub ledger: Ledger<'a>,
    pub places: Places,
    document: &'a Document,
    dictionary: Symbol,
    found: Vec<Found>,
    occupants: FxHashMap<Address, Node>,
    children: FxHashMap<(Address, Symbol), Node>,
    /// For each Label or alias, its declarations by offset.
    names: FxHashMap<Symbol, BTreeMap<u32, Node>>,
    /// For each name, the Structure that a query will mean by it.
    meanings: FxHashMap<Symbol, Node>,
    /// The index of each property, by its key and whether it is a constraint.
    keys: FxHashMap<(Node, Symbol, bool), usize>,
}

impl<'a> Catalogue<'a> {
    pub fn new(document: &'a Document, dictionary: Symbol, ledger: Ledger<'a>) -> Self {
        Catalogue {
            ledger,
            places: Places::default(),
            document,
            dictionary,
            found: Vec::new(),
            occupants: FxHashMap::default(),
            children: FxHashMap::default(),
            names: FxHashMap::default(),
            meanings: FxHashMap::default(),
            keys: FxHashMap::default(),
        }
    }

    pub fn add(&mut self, label: Symbol, address: Address, automatic: bool, site: Site) -> Node {
        let node = Node(self.found.len());
        self.occupants.insert(address.clone(), node);
        if let Some(parent) = address.parent() {
            self.children.entry((parent, label)).or_insert(node);
        }
        let record = StructureRecord {
            id: StructureId { dictionary: self.dictionary, address },
            label,
            aliases: Vec::new(),
            contents: None,
            properties: Vec::new(),
            doc: self.prose_above(site),
            predecessor: None,
            is_entry: false,
            origin: self.ledger.source.origin(site.span),
        };
        self.found.push(Found { record, automatic });
        node
    }

    pub fn prose_above(&self, site: Site) -> Option<String> {
        let section = self.document.fences.get(site.fence)?.section;
        self.document.sections.get(section).filter(|prose| !prose.is_empty()).cloned()
    }

    pub fn record(&mut self, node: Node) -> &mut StructureRecord {
        &mut self.found[node.0].record
    }

    pub fn address(&self, node: Node) -> Address {
        self.found[node.0].record.id.address.clone()
    }

    pub fn occupant(&self, address: &Address) -> Option<Node> {
        self.occupants.get(address).copied()
    }

    pub fn child(&self, parent: Address, label: Symbol) -> Option<Node> {
        self.children.get(&(parent, label)).copied()
    }

    pub fn name(&mut self, name: Symbol, node: Node, at: Span) {
        self.names.entry(name).or_default().insert(at.start, node);
        let takes_over = self.meaning(name).is_none_or(|rival| {
            let (new, old) = (self.address(node), self.address(rival));
            self.found[node.0].record.predecessor.as_ref() == Some(&old)
                || (new.depth(), new) < (old.depth(), old)
        });
        if takes_over {
            self.meanings.insert(name, node);
        }
    }

    /// The shallowest Structure of that name, then the first, in its latest version.
    pub fn meaning(&self, name: Symbol) -> Option<Node> {
        self.meanings.get(&name).copied()
    }

    /// The latest declaration of the name before `at`, or failing that the first after it.
    pub fn named(&self, name: Symbol, at: Span) -> Option<Node> {
        let declarations = self.names.get(&name)?;
        declarations.range(..=at.start).next_back().or(declarations.first_key_value()).map(|(_, node)| *node)
    }

    pub fn warn_if_reserved(&mut self, node: Node, at: Span) {
        let (label, address) = (self.record(node).label, self.address(node));
        if is_reserved(label.as_str()) {
            let message =
                format!("{label} is a reserved Label, so this Structure is reached only by Address");
            self.ledger.warn(at, message, format!("write @{address}"));
        }
    }

    pub fn value(&mut self, span: Span) -> String {
        values::value(&self.document.text, span, &mut self.ledger)
    }

    pub fn set_contents(&mut self, node: Node, span: Span) {
        self.record(node).contents = Some(self.value(span));
        self.record(node).origin = self.ledger.source.origin(span);
    }

    pub fn property_value(&self, node: Node, key: Symbol) -> Option<String> {
        let index = *self.keys.get(&(node, key, false))?;
        self.found[node.0].record.properties.get(index)?.value.clone()
    }

    /// A later value replaces an earlier one, except that each `Remove` drops a property of its own.
    pub fn set_property(&mut self, node: Node, property: Property, at: Span) {
        let Property { key, is_constraint, .. } = property;
        let record = &mut self.found[node.0].record;
        let label = record.label;
        record.is_entry = false;
        let is_mode = key == "Mode" && !is_constraint;
        if is_mode && property.value.as_deref().is_some_and(|value| !values::names_a_mode(value)) {
            let message =
                format!("the Mode of {label} is not Strict, Guided or Open, so it is a plain property");
            self.ledger.warn(at, message, "it has no effect on inference");
        }
        let index = *self.keys.entry((node, key, is_constraint)).or_insert(record.properties.len());
        let Some(earlier) = record.properties.get_mut(index).filter(|_| key != "Remove") else {
            record.properties.push(property);
            return;
        };
        if let Some(value) = property.value
            && let Some(old) = earlier.value.replace(value.clone())
            && !same_code(&old, &value)
        {
            self.ledger.warn(at, format!("this replaces the earlier {label}.{key}"), format!("it was {old}"));
        }
    }

    pub fn finish(mut self) -> Reading {
        self.found.sort_by(|a, b| a.record.id.address.cmp(&b.record.id.address));
        self.ledger.into_reading(self.found)
    }
}
