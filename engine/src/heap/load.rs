//! From records to the working set. A reference becomes a handle that reads its record on first use.

use super::list::Items;
use super::object::{Body, Slot};
use super::{Binding, Heap, Holder, List, Local, Logic, LogicText, Object, Rare, Residence, Value};
use crate::records::{Datum, LogicDatum, ObjectRecord};
use crate::vm::Outcome;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use uypo_store::ObjectId;

/// At most one handle for each id, so that sharing survives a restart.
#[derive(Default)]
pub struct Handles {
    objects: FxHashMap<ObjectId, Weak<Object>>,
    lists: FxHashMap<ObjectId, Weak<List>>,
}

impl Handles {
    pub fn object(&self, id: ObjectId) -> Option<Rc<Object>> {
        self.objects.get(&id)?.upgrade()
    }

    pub fn list(&self, id: ObjectId) -> Option<Rc<List>> {
        self.lists.get(&id)?.upgrade()
    }

    pub fn add_object(&mut self, id: ObjectId, object: &Rc<Object>) {
        remember(&mut self.objects, id, object);
    }

    pub fn add_list(&mut self, id: ObjectId, list: &Rc<List>) {
        remember(&mut self.lists, id, list);
    }
}

/// Clears out dropped handles rather than grow for them.
fn remember<T>(handles: &mut FxHashMap<ObjectId, Weak<T>>, id: ObjectId, handle: &Rc<T>) {
    if handles.len() == handles.capacity() && handles.len() >= 256 {
        handles.retain(|_, known| known.strong_count() > 0);
        handles.reserve(handles.len());
    }
    handles.insert(id, Rc::downgrade(handle));
}

impl Heap {
    pub fn value(&mut self, datum: Datum) -> Value {
        self.value_in(datum, None)
    }

    fn value_in(&mut self, datum: Datum, holder: Option<&Holder>) -> Value {
        match datum {
            Datum::Null => Value::Null,
            Datum::Boolean(truth) => Value::truth(truth),
            Datum::Number(number) => number.into(),
            Datum::Text(text) => Value::text(text),
            Datum::Instance(id) => Value::Object(self.object_handle(id, false)),
            Datum::Record(id) => Value::Object(self.object_handle(id, true)),
            Datum::List(id) => Value::List(self.list_handle(id)),
            Datum::Structure(id) => Value::Structure(self.structure(&id)),
            Datum::Concept(name) => Value::Concept(self.bindings.get(name.dictionary, name.label)),
            Datum::Logic(logic) => Value::Logic(self.logic_in(*logic, holder)),
            Datum::Address(address) => Rare::Address(address).into(),
            Datum::Time(time) => Rare::Time(time).into(),
            Datum::Duration(duration) => Rare::Duration(duration).into(),
            Datum::File(path) => Rare::File(path).into(),
            Datum::State(commit) => Rare::State(commit).into(),
            Datum::Branch(name) => Rare::Branch(name).into(),
            Datum::Dictionary(name) => Rare::Dictionary(name).into(),
        }
    }

    pub fn logic(&mut self, datum: LogicDatum) -> Rc<Logic> {
        self.logic_in(datum, None)
    }

    fn logic_in(&mut self, datum: LogicDatum, holder: Option<&Holder>) -> Rc<Logic> {
        let mut text =
            LogicText { name: datum.name, ..LogicText::new(datum.dictionary, datum.source, datum.origin) };
        let mut captured = Vec::new();
        for (name, datum) in datum.locals {
            let local = Local::new(self.value_in(datum, holder));
            local.holders.borrow_mut().extend(holder.cloned());
            text.captures.push(name);
            captured.push(local);
        }
        Rc::new(Logic { text: Rc::new(text), captured: captured.into() })
    }

    /// The handle for an Instance, read or not.
    pub fn instance(&mut self, id: ObjectId) -> Rc<Object> {
        self.object_handle(id, false)
    }

    /// The handle for a whole record that a scan of the folded records has just read.
    pub fn adopt(&mut self, record: ObjectRecord) -> Rc<Object> {
        let object = self.object_handle(record.id, record.row.is_none());
        if object.residence.epoch.get() < self.epoch {
            self.fill(&object, record);
        }
        object
    }

    fn object_handle(&mut self, id: ObjectId, is_record: bool) -> Rc<Object> {
        self.handles.object(id).unwrap_or_else(|| {
            let body =
                Body { shape: self.record_shape(), slots: Vec::new(), row: None, frozen: false, gone: true };
            let object = Rc::new(Object {
                is_record,
                born: 0,
                residence: Residence::unread(id),
                saved: Cell::new(0),
                body: RefCell::new(body),
            });
            self.handles.add_object(id, &object);
            object
        })
    }

    fn list_handle(&mut self, id: ObjectId) -> Rc<List> {
        self.handles.list(id).unwrap_or_else(|| {
            let list = Rc::new(List {
                is_declared: false,
                residence: Residence::unread(id),
                length_saved: Cell::new(0),
                items_saved: Cell::new(0),
                items: RefCell::default(),
            });
            self.handles.add_list(id, &list);
            list
        })
    }

    #[cold]
    pub(super) fn read_global(&mut self, binding: &Rc<Binding>) -> Outcome<()> {
        let (value, address) = match self.records.global(binding.name)? {
            Some(record) => {
                (self.value_in(record.value, Some(&Holder::Global(binding.clone()))), record.address)
            }
            None => (Value::Unset, None),
        };
        binding.value.replace(value);
        binding.address.replace(address);
        binding.epoch.set(self.epoch);
        binding.value_saved.set(0);
        binding.address_saved.set(0);
        Ok(())
    }

    #[cold]
    pub(super) fn read_object(&mut self, object: &Rc<Object>) -> Outcome<()> {
        let Some(id) = object.id() else { return Ok(()) };
        match self.records.object(id)? {
            Some(record) => self.fill(object, record),
            None => {
                // A Record that is not stored here lives on in memory; an Instance is gone.
                object.residence.epoch.set(self.epoch);
                object.residence.stored.set(!object.is_record);
                object.saved.set(0);
                object.body.borrow_mut().gone |= !object.is_record;
            }
        }
        Ok(())
    }

    fn fill(&mut self, object: &Rc<Object>, record: ObjectRecord) {
        let holder = Holder::Object(object.clone());
        let shape = self.shape(&record.layout);
        let slots = record
            .values
            .into_iter()
            .map(|datum| Slot { value: self.value_in(datum, Some(&holder)), saved: Cell::new(0) })
            .collect();
        object.body.replace(Body { shape, slots, row: record.row, frozen: record.frozen, gone: false });
        object.residence.epoch.set(self.epoch);
        object.residence.stored.set(true);
        object.saved.set(0);
    }

    #[cold]
    pub(super) fn read_list_end(&mut self, list: &Rc<List>) -> Outcome<()> {
        let Some(id) = list.id() else { return Ok(()) };
        let mut record = self.records.list_end(id)?;
        let is_whole_in_memory = list.residence.epoch.get() > 0 && list.items.borrow().unread == 0;
        list.residence.stored.set(record.is_some());
        if let (None, false, Some(earlier)) = (&record, is_whole_in_memory, &self.left_behind) {
            record = earlier.list(id)?;
        }
        match record {
            Some(record) => {
                let values = self.list_values(list, record.items);
                let unchanged = record.start + values.len();
                list.items.replace(Items { unread: record.start, values, unchanged, frozen: record.frozen });
            }
            None if is_whole_in_memory => {}
            // A List that is nowhere to be found has no items here.
            None => drop(list.items.take()),
        }
        list.residence.epoch.set(self.epoch);
        list.length_saved.set(0);
        list.items_saved.set(0);
        Ok(())
    }

    #[cold]
    pub(super) fn read_list_start(&mut self, list: &Rc<List>) -> Outcome<()> {
        let Some(id) = list.id() else { return Ok(()) };
        let unread = list.items.borrow().unread;
        let mut stored = self.records.list(id)?.map(|record| record.items).unwrap_or_default();
        if stored.len() < unread {
            return Err(uypo_store::StoreError::damaged("a List is shorter than its record says").into());
        }
        stored.truncate(unread);
        let mut values = self.list_values(list, stored);
        let mut items = list.items.borrow_mut();
        values.append(&mut items.values);
        (items.unread, items.values) = (0, values);
        Ok(())
    }

    fn list_values(&mut self, list: &Rc<List>, items: Vec<Datum>) -> Vec<Value> {
        let holder = Holder::List(list.clone());
        items.into_iter().map(|datum| self.value_in(datum, Some(&holder))).collect()
    }
}
