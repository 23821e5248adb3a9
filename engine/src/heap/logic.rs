//! Logic as a value: source text, and the Locals it has captured.

use super::trail::Undo;
use super::{Heap, Holder, Value};
use crate::compile::Code;
use crate::records::Origin;
use crate::symbol::Symbol;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

pub struct Logic {
    pub text: Rc<LogicText>,
    /// One for each of the text's `captures`.
    pub captured: Box<[Rc<Local>]>,
}

/// What all values made from one block in the source share. It is compiled when first run.
pub struct LogicText {
    pub dictionary: Symbol,
    pub name: Option<Symbol>,
    pub source: String,
    pub origin: Origin,
    pub captures: Vec<Symbol>,
    /// A Relation's Logic may call its Subject `N`.
    pub is_relation: bool,
    pub code: OnceCell<Code>,
}

impl LogicText {
    pub fn new(dictionary: Symbol, source: String, origin: Origin) -> LogicText {
        LogicText {
            dictionary,
            name: None,
            source,
            origin,
            captures: Vec::new(),
            is_relation: false,
            code: OnceCell::new(),
        }
    }

    /// Logic that gives an expression's value.
    pub fn of_expression(dictionary: Symbol, text: &str, origin: Origin) -> LogicText {
        // The brace takes the column before the text, so that places within it stay right.
        let origin = Origin { column: origin.column.saturating_sub(1), ..origin };
        LogicText::new(dictionary, format!("{{{text}\n}}"), origin)
    }

    pub fn expression(&self) -> &str {
        expression_in(&self.source)
    }

    /// As Logic that has captured nothing.
    pub fn into_logic(self) -> Rc<Logic> {
        Rc::new(Logic { text: Rc::new(self), captured: Box::default() })
    }
}

/// The expression that [`LogicText::of_expression`] made this source from.
pub fn expression_in(source: &str) -> &str {
    source.strip_prefix('{').and_then(|rest| rest.strip_suffix("\n}")).unwrap_or(source)
}

/// A function's Metadata is kept among what it captured, under names that no Label can spell.
const PROPERTY: &str = ": ";

impl Logic {
    pub fn properties(&self) -> impl Iterator<Item = (Symbol, Value)> {
        let named = self.text.captures.iter().zip(&self.captured);
        named.filter_map(|(name, local)| {
            Some((Symbol::new(name.as_str().strip_prefix(PROPERTY)?), local.get()))
        })
    }

    pub fn property(&self, label: Symbol) -> Option<Value> {
        let position = self
            .text
            .captures
            .iter()
            .position(|name| name.as_str().strip_prefix(PROPERTY) == Some(label.as_str()))?;
        self.captured.get(position).map(|local| local.get())
    }

    pub fn with_property(&self, label: Symbol, value: Value) -> Rc<Logic> {
        let (old, name) = (&self.text, Symbol::new(&format!("{PROPERTY}{label}")));
        let kept = old
            .captures
            .iter()
            .copied()
            .zip(self.captured.iter().cloned())
            .filter(|(known, _)| *known != name);
        let (captures, captured): (Vec<_>, Vec<_>) = kept.chain([(name, Local::new(value))]).unzip();
        let text = LogicText {
            name: old.name,
            captures,
            ..LogicText::new(old.dictionary, old.source.clone(), old.origin.clone())
        };
        Rc::new(Logic { text: Rc::new(text), captured: captured.into() })
    }
}

/// A Local that outlives its stack slot.
#[derive(Default)]
pub struct Local {
    pub(super) value: RefCell<Value>,
    saved: Cell<u64>,
    /// Whatever stores Logic that captured it, and so must be written again when it changes.
    pub(super) holders: RefCell<Vec<Holder>>,
}

impl Local {
    pub fn new(value: Value) -> Rc<Local> {
        Rc::new(Local { value: RefCell::new(value), saved: Cell::default(), holders: RefCell::default() })
    }

    pub fn get(&self) -> Value {
        self.value.borrow().clone()
    }
}

impl Drop for Local {
    fn drop(&mut self) {
        crate::deep::descend(|| drop(self.value.take()));
    }
}

impl Heap {
    pub fn set_local(&mut self, local: &Rc<Local>, value: Value) {
        let old = local.value.replace(value);
        self.trail.save(&local.saved, || Undo::Local(local.clone(), old));
        self.touch_holders(local);
    }

    pub(super) fn undo_local(&mut self, local: &Local, old: Value, stamp: u64) {
        local.value.replace(old);
        local.saved.set(stamp);
        self.touch_holders(local);
    }

    /// Folding a holder enlists it again, so the list can be emptied here.
    fn touch_holders(&mut self, local: &Local) {
        for holder in local.holders.take() {
            match holder {
                Holder::Global(binding) if binding.epoch.get() == self.epoch => self.touch_global(&binding),
                Holder::Object(object) if object.residence.epoch.get() == self.epoch => {
                    self.touch_object(&object)
                }
                Holder::List(list) if list.residence.epoch.get() == self.epoch => {
                    let mut items = list.items.borrow_mut();
                    items.unchanged = items.unread;
                    self.touch_list(&list);
                }
                _ => {}
            }
        }
    }
}
