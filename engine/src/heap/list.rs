//! Lists. A stored one is read from its end, so appending to it never reads the rest.

use super::trail::Undo;
use super::{Heap, Holder, Residence, Value};
use crate::records::Wait;
use crate::stalls::Stall;
use crate::vm::Outcome;
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use uypo_store::ObjectId;

pub const MAX_LIST_LENGTH: usize = 20_000_000;

pub struct List {
    /// Part of a Structure, and so never writable.
    pub is_declared: bool,
    pub(super) residence: Residence,
    pub(super) length_saved: Cell<u64>,
    pub(super) items_saved: Cell<u64>,
    pub(super) items: RefCell<Items>,
}

#[derive(Clone, Default)]
pub(super) struct Items {
    /// How many items before `values` have not been read.
    pub unread: usize,
    pub values: Vec<Value>,
    /// How many items at the start are as the record has them.
    pub unchanged: usize,
    pub frozen: bool,
}

impl Items {
    pub fn len(&self) -> usize {
        self.unread + self.values.len()
    }
}

impl List {
    /// Absent until something lasting refers to it.
    pub fn id(&self) -> Option<ObjectId> {
        self.residence.id.get()
    }
}

impl Drop for List {
    fn drop(&mut self) {
        let values = std::mem::take(&mut self.items.get_mut().values);
        crate::deep::descend(|| drop(values));
    }
}

impl Heap {
    pub fn new_list(&self, values: Vec<Value>) -> Value {
        self.list_of(values, false)
    }

    pub fn new_declared_list(&self, values: Vec<Value>) -> Value {
        self.list_of(values, true)
    }

    fn list_of(&self, values: Vec<Value>, is_declared: bool) -> Value {
        Value::List(Rc::new(List {
            is_declared,
            residence: Residence::transient(),
            length_saved: self.trail.serial.into(),
            items_saved: self.trail.serial.into(),
            items: RefCell::new(Items { values, frozen: is_declared, ..Items::default() }),
        }))
    }

    #[inline]
    pub fn length(&mut self, list: &Rc<List>) -> Outcome<usize> {
        self.note_list(list);
        self.refresh_list(list)?;
        Ok(list.items.borrow().len())
    }

    /// All the items. Running code while holding them would find the List borrowed: copy them first.
    #[inline]
    pub fn items<'l>(&mut self, list: &'l Rc<List>) -> Outcome<Ref<'l, [Value]>> {
        self.note_list(list);
        self.complete_list(list)?;
        Ok(Ref::map(list.items.borrow(), |items| items.values.as_slice()))
    }

    #[inline]
    pub fn item(&mut self, list: &Rc<List>, index: usize) -> Outcome<Option<Value>> {
        self.length(list)?;
        if index < list.items.borrow().unread {
            self.complete_list(list)?;
        }
        let items = list.items.borrow();
        Ok(items.values.get(index - items.unread).cloned())
    }

    #[inline]
    pub fn append(&mut self, list: &Rc<List>, value: Value) -> Outcome<()> {
        self.check_list_writable(list)?;
        let mut items = list.items.borrow_mut();
        let length = items.len();
        if length >= MAX_LIST_LENGTH {
            return Err(Stall::list_too_long().into());
        }
        self.trail.save(&list.length_saved, || Undo::Length(list.clone(), length));
        items.values.push(value);
        self.touch_list(list);
        Ok(())
    }

    /// Replaces the item at `index`, which must exist.
    pub fn set_item(&mut self, list: &Rc<List>, index: usize, value: Value) -> Outcome<()> {
        self.check_list_writable(list)?;
        self.complete_list(list)?;
        let mut items = list.items.borrow_mut();
        let Some(item) = items.values.get_mut(index) else { return Ok(()) };
        let old = std::mem::replace(item, value);
        items.unchanged = items.unchanged.min(index);
        // Items have no stamps of their own: each write is logged until copying the List is as cheap.
        let saved = list.items_saved.get();
        if saved < self.trail.serial {
            self.trail.save(&Cell::new(saved), || Undo::Item(list.clone(), index, old));
            self.trail.condense_item_writes(list, &items);
        }
        self.touch_list(list);
        Ok(())
    }

    pub fn remove_item(&mut self, list: &Rc<List>, index: usize) -> Outcome<()> {
        self.check_list_writable(list)?;
        self.edit_items(list, |items| {
            if index < items.values.len() {
                items.values.remove(index);
                items.unchanged = items.unchanged.min(index);
            }
        })
    }

    pub fn is_frozen_list(&mut self, list: &Rc<List>) -> Outcome<bool> {
        self.refresh_list(list)?;
        Ok(list.items.borrow().frozen)
    }

    pub fn freeze_list(&mut self, list: &Rc<List>) -> Outcome<()> {
        self.edit_items(list, |items| items.frozen = true)
    }

    fn edit_items(&mut self, list: &Rc<List>, edit: impl FnOnce(&mut Items)) -> Outcome<()> {
        self.complete_list(list)?;
        let mut items = list.items.borrow_mut();
        self.trail.save(&list.items_saved, || Undo::Items(list.clone(), Box::new(items.clone())));
        edit(&mut items);
        self.touch_list(list);
        Ok(())
    }

    #[inline]
    fn check_list_writable(&mut self, list: &Rc<List>) -> Outcome<()> {
        self.refresh_list(list)?;
        match (list.items.borrow().frozen, list.is_declared) {
            (false, _) => Ok(()),
            (true, false) => Err(Stall::frozen().into()),
            (true, true) => Err(Stall::permanent("Cannot modify Structure: this List is part of one")
                .suggest("Change an Instance's own List (made by New), or a Copy")
                .into()),
        }
    }

    #[inline]
    fn note_list(&mut self, list: &List) {
        if self.reads.is_some()
            && let Some(id) = list.id()
        {
            self.note(|| Wait::Object(id));
        }
    }

    #[inline]
    pub(super) fn touch_list(&mut self, list: &Rc<List>) {
        if list.residence.becomes_dirty() {
            self.dirty.push(Holder::List(list.clone()));
        }
    }

    #[inline]
    pub(super) fn refresh_list(&mut self, list: &Rc<List>) -> Outcome<()> {
        if list.residence.epoch.get() >= self.epoch { Ok(()) } else { self.read_list_end(list) }
    }

    #[inline]
    pub(super) fn complete_list(&mut self, list: &Rc<List>) -> Outcome<()> {
        self.refresh_list(list)?;
        if list.items.borrow().unread == 0 { Ok(()) } else { self.read_list_start(list) }
    }
}
