//! Globals. Each Label of each dictionary has one cell, which compiled code points at directly.

use super::trail::Undo;
use super::{Heap, Holder, Value};
use crate::builtins::{self, Builtin};
use crate::catalog::Meaning;
use crate::records::Wait;
use crate::symbol::{Name, Symbol};
use crate::vm::Outcome;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use uypo_store::Address;

pub struct Binding {
    pub name: Name,
    /// The built-in verbs and properties with this Label.
    pub builtins: &'static [&'static Builtin],
    /// The Structures with this Label, and the schema epoch they were found in.
    pub meaning: RefCell<Option<(u64, Rc<Meaning>)>>,
    /// The last schema epoch in which no Relation or rule had this Label.
    pub no_relation_at: Cell<u64>,
    /// The last schema epoch in which no Relation of this Label could take a Number before the built-in does.
    pub keeps_numbers_at: Cell<u64>,
    pub last_call: Cell<CallEnd>,
    pub(super) value: RefCell<Value>,
    pub(super) address: RefCell<Option<Address>>,
    pub(super) epoch: Cell<u64>,
    pub(super) dirty: Cell<bool>,
    pub(super) value_saved: Cell<u64>,
    pub(super) address_saved: Cell<u64>,
}

/// How the last call made through a Label ended.
#[derive(Clone, Copy, PartialEq)]
pub enum CallEnd {
    NeverCalled,
    Succeeded,
    Failed,
}

impl CallEnd {
    #[inline]
    pub fn of(result: &Outcome<Value>, parked_something: bool) -> CallEnd {
        if parked_something || matches!(result, Err(crate::vm::Exit::Fault(_))) {
            CallEnd::Failed
        } else {
            CallEnd::Succeeded
        }
    }
}

#[derive(Default)]
pub struct Bindings {
    cells: FxHashMap<Name, Rc<Binding>>,
    /// Comparisons are compiled with no shortcut, so that a failing test can show both sides.
    pub shows_comparisons: bool,
}

impl Bindings {
    pub fn get(&mut self, dictionary: Symbol, label: Symbol) -> Rc<Binding> {
        let name = Name { dictionary, label };
        let binding = self.cells.entry(name).or_insert_with(|| {
            Rc::new(Binding {
                name,
                builtins: builtins::named(label),
                meaning: RefCell::default(),
                no_relation_at: Cell::new(0),
                keeps_numbers_at: Cell::new(0),
                last_call: Cell::new(CallEnd::NeverCalled),
                value: RefCell::default(),
                address: RefCell::default(),
                epoch: Cell::new(0),
                dirty: Cell::new(false),
                value_saved: Cell::new(0),
                address_saved: Cell::new(0),
            })
        });
        binding.clone()
    }
}

impl Drop for Bindings {
    /// Code points at cells and cells hold code, so emptying them is what frees both.
    fn drop(&mut self) {
        for binding in self.cells.values() {
            binding.value.take();
            binding.meaning.take();
        }
    }
}

impl Heap {
    /// The Global's value, or `Unset`.
    #[inline]
    pub fn global(&mut self, binding: &Rc<Binding>) -> Outcome<Value> {
        self.note(|| Wait::Label(binding.name.label));
        self.peek_global(binding)
    }

    /// Reads a Global without counting as a read of it.
    #[inline]
    pub fn peek_global(&mut self, binding: &Rc<Binding>) -> Outcome<Value> {
        self.refresh_global(binding)?;
        Ok(binding.value.borrow().clone())
    }

    pub fn global_address(&mut self, binding: &Rc<Binding>) -> Outcome<Option<Address>> {
        self.refresh_global(binding)?;
        Ok(binding.address.borrow().clone())
    }

    /// Sets a Global, or with `Unset` removes it.
    #[inline]
    pub fn set_global(&mut self, binding: &Rc<Binding>, value: Value) -> Outcome<()> {
        self.refresh_global(binding)?;
        let needs_address = value.is_set() && value.as_instance().is_none();
        if needs_address != binding.address.borrow().is_some() {
            let address =
                if needs_address { Some(self.take_address(binding.name.dictionary)?) } else { None };
            self.move_global(binding, address);
        }
        let old = binding.value.replace(value);
        self.trail.save(&binding.value_saved, || Undo::Global(binding.clone(), old));
        self.touch_global(binding);
        Ok(())
    }

    /// Gives a Global an Address that is free.
    pub fn move_global(&mut self, binding: &Rc<Binding>, address: Option<Address>) {
        let old = self.swap_global_address(binding, address);
        self.trail.save(&binding.address_saved, || Undo::GlobalAddress(binding.clone(), old.map(Box::new)));
    }

    pub(super) fn swap_global_address(
        &mut self,
        binding: &Rc<Binding>,
        new: Option<Address>,
    ) -> Option<Address> {
        let dictionary = binding.name.dictionary;
        self.addresses.exchange(dictionary, binding.address.borrow().as_ref(), new.as_ref());
        self.touch_global(binding);
        binding.address.replace(new)
    }

    #[inline]
    pub(super) fn touch_global(&mut self, binding: &Rc<Binding>) {
        if !binding.dirty.replace(true) {
            self.dirty.push(Holder::Global(binding.clone()));
        }
    }

    #[inline]
    pub(super) fn refresh_global(&mut self, binding: &Rc<Binding>) -> Outcome<()> {
        if binding.epoch.get() == self.epoch { Ok(()) } else { self.read_global(binding) }
    }
}
