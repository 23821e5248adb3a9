//! The first pass: gives each declaration its Structure, so that statements may name one above its text.

use super::Reason;
use super::catalogue::{Catalogue, Node, Site};
use super::items::{Declaration, Form, Item, ItemKind};
use super::names::WrittenAddress;
use super::places::{Places, Purpose};
use crate::records::Property;
use crate::symbol::{Symbol, symbol};
use rustc_hash::FxHashMap;
use uypo_store::Address;

/// A definition or an assertion, left for the second pass.
pub struct Statement<'items> {
    pub kind: &'items ItemKind,
    pub site: Site,
    /// The Structure in whose body it stands.
    pub owner: Option<Node>,
}

pub fn declare_all<'items>(catalogue: &mut Catalogue, fences: &'items [Vec<Item>]) -> Vec<Statement<'items>> {
    fences.iter().for_each(|items| reserve_written(&mut catalogue.places, items));
    let mut pass = Pass { catalogue, by_written_address: FxHashMap::default(), statements: Vec::new() };
    for (fence, items) in fences.iter().enumerate() {
        pass.visit(items, &Surroundings { fence, parent: None, owner: None });
    }
    pass.statements
}

fn reserve_written(places: &mut Places, items: &[Item]) {
    for item in items {
        match &item.kind {
            ItemKind::Declaration(declaration) => {
                if let Some(address) =
                    declaration.address.as_ref().and_then(|written| written.address.as_ref())
                {
                    places.reserve(address, declaration.label);
                }
                reserve_written(places, &declaration.body);
            }
            ItemKind::Scope { items, .. } => reserve_written(places, items),
            ItemKind::Definition { .. } | ItemKind::Assertion { .. } => {}
        }
    }
}

#[derive(Clone)]
struct Surroundings {
    fence: usize,
    /// The Address whose children are being numbered.
    parent: Option<Address>,
    owner: Option<Node>,
}

struct Pass<'pass, 'source, 'items> {
    catalogue: &'pass mut Catalogue<'source>,
    /// Finds the first declaration again even if it had to move.
    by_written_address: FxHashMap<(Address, Symbol), Node>,
    statements: Vec<Statement<'items>>,
}

impl<'items> Pass<'_, '_, 'items> {
    fn visit(&mut self, items: &'items [Item], around: &Surroundings) {
        for item in items {
            let site = Site { span: item.span, fence: around.fence };
            match &item.kind {
                ItemKind::Declaration(declaration) => match self.place(declaration, around, site) {
                    Some(node) => {
                        self.fill(node, declaration, site);
                        let parent = Some(self.catalogue.address(node));
                        self.visit(&declaration.body, &Surroundings { parent, owner: Some(node), ..*around });
                    }
                    None => self.catalogue.ledger.pass_over(item.span, Reason::TooDeep),
                },
                ItemKind::Scope { address, items } => {
                    self.catalogue.ledger.loaded(item.span);
                    let parent = self.usable(address.as_ref(), site).or_else(|| around.parent.clone());
                    self.visit(items, &Surroundings { parent, ..*around });
                }
                kind => self.statements.push(Statement { kind, site, owner: around.owner }),
            }
        }
    }

    fn usable(&mut self, written: Option<&WrittenAddress>, site: Site) -> Option<Address> {
        let written = written?;
        if written.address.is_none() {
            let at = if written.span.range().is_empty() { site.span } else { written.span };
            let message = "this is not an Address, so an automatic one is used";
            self.catalogue.ledger.warn(at, message, "an Address is digits joined by dots, such as 1.4.2");
        }
        written.address.clone()
    }

    fn place(&mut self, declaration: &Declaration, around: &Surroundings, site: Site) -> Option<Node> {
        let (label, written) = (declaration.label, self.usable(declaration.address.as_ref(), site));
        if declaration.form == Form::Evolve {
            if let Some(predecessor) = self.catalogue.named(label, site.span) {
                return self.place_successor(label, predecessor, written, site);
            }
            let message = format!("no {label} is declared above, so this is its first version");
            self.catalogue.ledger.warn(site.span, message, format!("declare {label} before it evolves"));
        }
        let (node, is_new) = match written {
            Some(address) => self.place_at(label, address, site)?,
            None => self.place_under(declaration, around.parent.clone(), site)?,
        };
        let record = self.catalogue.record(node);
        record.is_entry = declaration.form == Form::Entry && (is_new || record.is_entry);
        if is_new {
            self.catalogue.warn_if_reserved(node, site.span);
        }
        Some(node)
    }

    /// Gives the Structure, and whether it is new.
    fn place_at(&mut self, label: Symbol, address: Address, site: Site) -> Option<(Node, bool)> {
        let key = (address.clone(), label);
        if let Some(&node) = self.by_written_address.get(&key) {
            return Some((node, false));
        }
        let node = self.add_or_move(label, address, site)?;
        self.by_written_address.insert(key, node);
        Some((node, true))
    }

    fn add_or_move(&mut self, label: Symbol, address: Address, site: Site) -> Option<Node> {
        let Some(occupant) = self.catalogue.occupant(&address) else {
            return Some(self.catalogue.add(label, address, false, site));
        };
        let free = self.catalogue.places.take_sibling(&address);
        let occupant = self.catalogue.record(occupant).label;
        let message = format!("Address {address} is taken by {occupant}, so {label} moves to {free}");
        let help = format!("write {free} to keep it there; segments are decimal fractions, so .10 is .1");
        self.catalogue.ledger.warn(site.span, message, help);
        Some(self.catalogue.add(label, free, true, site))
    }

    fn place_under(
        &mut self,
        declaration: &Declaration,
        parent: Option<Address>,
        site: Site,
    ) -> Option<(Node, bool)> {
        let (label, is_entry) = (declaration.label, declaration.form == Form::Entry);
        let parent = parent.or_else(|| self.catalogue.places.spare_root())?;
        if is_entry && let Some(address) = self.catalogue.places.written_child(&parent, label) {
            return self.place_at(label, address, site);
        }
        // Two whole Structures of one Label are overloads; anything else is one thing written twice.
        let sibling = self.catalogue.child(parent.clone(), label);
        if let Some(node) = sibling.filter(|node| is_entry || self.catalogue.record(*node).is_entry) {
            return Some((node, false));
        }
        let address = self.catalogue.places.take_child(&parent, Purpose::ScopeEntry)?;
        Some((self.catalogue.add(label, address, true, site), true))
    }

    fn place_successor(
        &mut self,
        label: Symbol,
        predecessor: Node,
        written: Option<Address>,
        site: Site,
    ) -> Option<Node> {
        let earlier = self.catalogue.address(predecessor);
        let node = match written {
            Some(address) => self.add_or_move(label, address, site)?,
            None => {
                let address = self.catalogue.places.take_sibling(&earlier);
                self.catalogue.add(label, address, true, site)
            }
        };
        self.catalogue.record(node).predecessor = Some(earlier);
        Some(node)
    }

    fn fill(&mut self, node: Node, declaration: &Declaration, site: Site) {
        let catalogue = &mut *self.catalogue;
        catalogue.ledger.loaded(site.span);
        catalogue.name(declaration.label, node, site.span);
        if let Some(written) = declaration.respelt {
            let message = format!("this is no Label, so it is loaded as {}", declaration.label);
            catalogue.ledger.warn(
                written,
                message,
                "a Label is a letter or `_`, then letters, digits and `_`",
            );
        }
        if let Some(alias) = declaration.alias.filter(|alias| *alias != declaration.label) {
            catalogue.name(alias, node, site.span);
            if !catalogue.record(node).aliases.contains(&alias) {
                catalogue.record(node).aliases.push(alias);
            }
        }
        if catalogue.record(node).doc.is_none() {
            catalogue.record(node).doc = catalogue.prose_above(site);
        }
        if let Some(contents) = declaration.contents {
            catalogue.set_contents(node, contents);
        }
        if let Some(remark) = declaration.remark {
            let value = Some(catalogue.value(remark));
            catalogue.set_property(
                node,
                Property { key: symbol!("Note"), value, is_constraint: false },
                remark,
            );
        }
    }
}
