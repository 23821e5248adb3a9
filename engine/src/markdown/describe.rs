//! The second pass: assertions, and definitions that have no Address.

use super::Reason;
use super::catalogue::{Catalogue, Node, Site};
use super::declare::Statement;
use super::items::{Assertion, ItemKind};
use super::names::Path;
use super::places::Purpose;
use crate::records::Property;
use crate::symbol::{Symbol, symbol};
use crate::syntax::lexer::{Kind, code_tokens};
use crate::syntax::{Span, label_symbol, same_code};
use rustc_hash::{FxHashMap, FxHashSet};
use uypo_store::Address;

pub fn describe_all(catalogue: &mut Catalogue, statements: &[Statement]) {
    let mut pass = Pass {
        catalogue,
        sketches: FxHashMap::default(),
        descendants: FxHashSet::default(),
        latest_descendants: FxHashMap::default(),
    };
    for statement in statements {
        let outcome = match statement.kind {
            ItemKind::Definition { path, value, makes_instance } => {
                pass.define(statement, path, *value, *makes_instance)
            }
            ItemKind::Assertion { path, assertions } => pass.assert(statement, path, assertions),
            ItemKind::Declaration(_) | ItemKind::Scope { .. } => continue,
        };
        match outcome {
            Ok(()) => pass.catalogue.ledger.loaded(statement.site.span),
            Err(reason) => pass.catalogue.ledger.pass_over(statement.site.span, reason),
        }
    }
}

struct Pass<'pass, 'source> {
    catalogue: &'pass mut Catalogue<'source>,
    /// The Labels that usage sketches bind, each with its fence. There it hides a Structure of that Label.
    sketches: FxHashMap<Symbol, usize>,
    /// The Structures that paths brought into being.
    descendants: FxHashSet<Node>,
    /// In its own fence, an assertion may name a descendant by its Label alone.
    latest_descendants: FxHashMap<(Symbol, usize), Node>,
}

impl Pass<'_, '_> {
    fn assert(&mut self, statement: &Statement, path: &Path, assertions: &[Assertion]) -> Result<(), Reason> {
        let node = match self.follow(statement, path) {
            Err(Reason::Undeclared(label)) if path.steps.is_empty() => *self
                .latest_descendants
                .get(&(label, statement.site.fence))
                .ok_or(Reason::Undeclared(label))?,
            other => other?,
        };
        for &Assertion { key, value, is_constraint } in assertions {
            let value = value.map(|span| self.catalogue.value(span));
            self.catalogue.set_property(node, Property { key, value, is_constraint }, statement.site.span);
        }
        Ok(())
    }

    fn define(
        &mut self,
        statement: &Statement,
        path: &Path,
        value: Span,
        makes_instance: bool,
    ) -> Result<(), Reason> {
        let (site, is_lone) = (statement.site, path.steps.is_empty());
        let node = if let Some(owner) = self.owner_named(statement, path.head).filter(|_| is_lone) {
            self.replace_contents(owner, value);
            owner
        } else if is_lone && (makes_instance || self.reads_sketch(value, site)) {
            self.sketches.insert(path.head, site.fence);
            return Err(Reason::Sketch);
        } else {
            match self.follow(statement, path) {
                Err(Reason::Undeclared(_)) if is_lone => self.add_structure(statement, path.head, value)?,
                Ok(node) if self.descendants.contains(&node) => {
                    self.latest_descendants.insert((path.last(), site.fence), node);
                    self.replace_contents(node, value);
                    node
                }
                declared => {
                    let node = declared?;
                    self.add_property(node, symbol!("Definition"), value);
                    node
                }
            }
        };
        if let Some(parameters) = path.parameters {
            self.add_property(node, symbol!("Parameters"), parameters);
        }
        Ok(())
    }

    fn add_structure(&mut self, statement: &Statement, label: Symbol, value: Span) -> Result<Node, Reason> {
        let (catalogue, site) = (&mut *self.catalogue, statement.site);
        let parent =
            statement.owner.map(|owner| catalogue.address(owner)).or_else(|| catalogue.places.spare_root());
        let address = parent.and_then(|parent| catalogue.places.take_child(&parent, Purpose::Other));
        let node = catalogue.add(label, address.ok_or(Reason::TooDeep)?, true, site);
        catalogue.name(label, node, site.span);
        catalogue.warn_if_reserved(node, site.span);
        catalogue.set_contents(node, value);
        if let Some(owner) = statement.owner.map(|owner| catalogue.record(owner).label) {
            let message = format!("this line is about {label}, so it is loaded as a child of {owner}");
            catalogue.ledger.warn(
                site.span,
                message,
                format!("for a property, write `{owner} : {label} = …`"),
            );
        }
        Ok(node)
    }

    fn add_property(&mut self, node: Node, key: Symbol, span: Span) {
        let value = Some(self.catalogue.value(span));
        self.catalogue.set_property(node, Property { key, value, is_constraint: false }, span);
    }

    fn replace_contents(&mut self, node: Node, value: Span) {
        let old = self.catalogue.record(node).contents.take();
        self.catalogue.set_contents(node, value);
        let record = self.catalogue.record(node);
        if let Some(old) = old.filter(|old| record.contents.as_ref().is_some_and(|new| !same_code(old, new)))
        {
            let message = format!("this replaces the earlier Contents of {}", record.label);
            self.catalogue.ledger.warn(value, message, format!("they were {old}"));
        }
    }

    fn owner_named(&mut self, statement: &Statement, label: Symbol) -> Option<Node> {
        statement.owner.filter(|owner| self.catalogue.record(*owner).label == label)
    }

    fn reads_sketch(&self, value: Span, site: Site) -> bool {
        let text = self.catalogue.ledger.source.slice(value);
        let first = code_tokens(text).next().filter(|token| token.kind == Kind::Label);
        first.is_some_and(|token| self.sketches.get(&label_symbol(token.text(text))) == Some(&site.fence))
    }

    /// The Structure at the end of the path, making any descendants on the way that are missing.
    fn follow(&mut self, statement: &Statement, path: &Path) -> Result<Node, Reason> {
        let site = statement.site;
        if path.steps.len() >= Address::MAX_DEPTH {
            return Err(Reason::TooDeep);
        }
        let mut node = match self.owner_named(statement, path.head) {
            Some(owner) => Some(owner),
            None if self.sketches.get(&path.head) == Some(&site.fence) => return Err(Reason::Sketch),
            None if path.steps.is_empty() => self.catalogue.named(path.head, site.span),
            // The same path, asked as a query, must reach what it defines here.
            None => self.catalogue.meaning(path.head),
        };
        let mut dotted = path.head.to_string();
        for &step in &path.steps {
            let is_import = dotted == "Import";
            dotted = format!("{dotted}.{step}");
            node = match (self.catalogue.named(Symbol::new(&dotted), site.span), node) {
                (None, Some(parent)) => Some(self.child_of(parent, step, site)?),
                (None, None) if is_import => self.catalogue.named(step, site.span),
                (aliased, _) => aliased,
            };
        }
        let is_sketch = self.sketches.contains_key(&path.head);
        node.ok_or(if is_sketch { Reason::Sketch } else { Reason::Undeclared(path.head) })
    }

    fn child_of(&mut self, parent: Node, label: Symbol, site: Site) -> Result<Node, Reason> {
        let above = self.catalogue.address(parent);
        if let Some(child) = self.catalogue.child(above.clone(), label) {
            return Ok(child);
        }
        let address = self.catalogue.places.take_child(&above, Purpose::Other).ok_or(Reason::TooDeep)?;
        let child = self.catalogue.add(label, address, true, site);
        // A child is found before a property of the same name, so it takes on that property's value.
        self.catalogue.record(child).contents = self.catalogue.property_value(parent, label);
        self.descendants.insert(child);
        Ok(child)
    }
}
