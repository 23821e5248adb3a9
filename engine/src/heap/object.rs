//! Instances and Records: making, reading and changing them.

use super::shape::WIDEST_SHARED;
use super::trail::Undo;
use super::{Heap, Holder, Residence, Shape, Value};
use crate::catalog::Structure;
use crate::records::{Field, Row, Wait};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::vm::Outcome;
use rustc_hash::FxHashMap;
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use uypo_store::{Address, ObjectId};

pub struct Object {
    pub is_record: bool,
    /// The serial of the trail mark it was made under, or 0 if it was read.
    pub born: u64,
    pub(super) residence: Residence,
    pub(super) saved: Cell<u64>,
    pub(super) body: RefCell<Body>,
}

#[derive(Clone)]
pub struct Body {
    pub shape: Rc<Shape>,
    pub(super) slots: Vec<Slot>,
    /// Absent for a Record, and for a Local Instance that nothing lasting refers to.
    pub row: Option<Row>,
    pub frozen: bool,
    /// Deleted, or absent from this branch.
    pub(super) gone: bool,
}

#[derive(Clone)]
pub(super) struct Slot {
    pub value: Value,
    pub saved: Cell<u64>,
}

impl Object {
    /// Absent until something lasting refers to it.
    pub fn id(&self) -> Option<ObjectId> {
        self.residence.id.get()
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        let slots = std::mem::take(&mut self.body.get_mut().slots);
        if slots.iter().any(|slot| matches!(slot.value, Value::Object(_) | Value::List(_) | Value::Logic(_)))
        {
            crate::deep::descend(|| drop(slots));
        }
    }
}

impl Heap {
    /// A Record, or a Local Instance. `fields` may repeat a name; the last value wins.
    pub fn new_object(
        &mut self,
        bare: &Rc<Shape>,
        fields: impl IntoIterator<Item = (Field, Value)>,
    ) -> Rc<Object> {
        let born = self.trail.serial;
        let mut fields = fields.into_iter();
        let mut shape = bare.clone();
        let mut slots: Vec<Slot> = Vec::with_capacity(fields.size_hint().0);
        for (field, value) in fields.by_ref().take(WIDEST_SHARED) {
            match shape.position(field.name) {
                Some(position) => slots[position].value = value,
                None => {
                    shape = self.extended(&shape, field);
                    slots.push(Slot { value, saved: born.into() });
                }
            }
        }
        // The shapes on the way to a wide one are not shared, so it is made in one step.
        if let Some(next) = fields.next() {
            shape = self.reshaped(&shape, |layout| {
                let mut positions: FxHashMap<Symbol, usize> =
                    layout.fields.iter().map(|it| it.name).zip(0..).collect();
                for (field, value) in std::iter::once(next).chain(fields) {
                    let position = *positions.entry(field.name).or_insert(slots.len());
                    match slots.get_mut(position) {
                        Some(slot) => slot.value = value,
                        None => {
                            layout.fields.push(field);
                            slots.push(Slot { value, saved: born.into() });
                        }
                    }
                }
            });
        }
        Rc::new(Object {
            is_record: shape.prototype.is_none(),
            born,
            residence: Residence::transient(),
            saved: born.into(),
            body: RefCell::new(Body { shape, slots, row: None, frozen: false, gone: false }),
        })
    }

    pub fn new_record(&mut self, fields: impl IntoIterator<Item = (Symbol, Value)>) -> Value {
        let bare = self.record_shape();
        Value::Object(
            self.new_object(
                &bare,
                fields.into_iter().map(|(name, value)| (Field { name, child: None }, value)),
            ),
        )
    }

    /// A Record that is part of a Structure.
    pub fn new_declared_record(&mut self, fields: Vec<(Symbol, Value)>) -> Value {
        let record = self.new_record(fields);
        if let Value::Object(object) = &record {
            object.body.borrow_mut().frozen = true;
        }
        record
    }

    /// Makes a new Instance a row of the Workspace, at the lowest free Address.
    pub fn enrol(&mut self, object: &Rc<Object>, dictionary: Symbol, created_at: i64) -> Outcome<()> {
        let address = self.take_address(dictionary)?;
        let id = self.new_id();
        let rank = if self.derived_ids.is_some() { self.store.new_id() } else { id };
        object.body.borrow_mut().row = Some(Row { dictionary, address, label: None, created_at, rank });
        self.admit_object(object, id);
        self.count_instances(1);
        self.trail.push(Undo::Enrolled(object.clone()));
        Ok(())
    }

    pub fn is_gone(&mut self, object: &Rc<Object>) -> Outcome<bool> {
        self.refresh_object(object)?;
        Ok(object.body.borrow().gone)
    }

    /// Its shape and row. Stalls if it is gone.
    #[inline]
    pub fn open<'o>(&mut self, object: &'o Rc<Object>) -> Outcome<Ref<'o, Body>> {
        self.refresh_object(object)?;
        let body = object.body.borrow();
        if body.gone {
            return Err(self.gone(object, &body).into());
        }
        Ok(body)
    }

    #[cold]
    fn gone(&mut self, object: &Object, body: &Body) -> Stall {
        self.note_object(object);
        let name = body.row.as_ref().and_then(|row| row.label).map_or("This Instance", Symbol::as_str);
        Stall::new(format!("{name} was deleted, or is not on this branch"))
            .suggest("Refer to another Instance, or restore a State that has this one")
            .on_null(true)
    }

    pub fn prototype(&mut self, object: &Rc<Object>) -> Outcome<Option<Rc<Structure>>> {
        Ok(self.open(object)?.shape.prototype.clone())
    }

    /// Notes a read of all of it.
    pub fn note_object(&mut self, object: &Object) {
        if let Some(id) = object.id().filter(|_| self.reads.is_some() && !self.is_noted_by_kind(object)) {
            self.note(|| Wait::Object(id));
        }
    }

    /// Whether every Instance of its prototype is waited on already, so that it need not be by itself.
    #[cold]
    fn is_noted_by_kind(&self, object: &Object) -> bool {
        let prototype = object.body.try_borrow().ok().and_then(|body| body.shape.layout.prototype.clone());
        prototype.zip(self.reads.as_ref()).is_some_and(|(id, reads)| reads.contains(&Wait::Instances(id)))
    }

    /// An own property, or `Unset`. `cache` remembers the last shape's serial and the position in it.
    #[inline]
    pub fn own_cached(
        &mut self,
        object: &Rc<Object>,
        name: Symbol,
        cache: &Cell<(u64, u32)>,
    ) -> Outcome<Value> {
        if self.reads.is_some()
            && let Some(id) = object.id()
            && !self.is_noted_by_kind(object)
        {
            self.note(|| Wait::Property(id, name));
        }
        let body = self.open(object)?;
        let (serial, mut position) = cache.get();
        if serial != body.shape.serial {
            position = body.shape.position(name).map_or(u32::MAX, |found| found as u32);
            cache.set((body.shape.serial, position));
        }
        Ok(body.slots.get(position as usize).map_or(Value::Unset, |slot| slot.value.clone()))
    }

    pub fn own(&mut self, object: &Rc<Object>, name: Symbol) -> Outcome<Value> {
        self.own_cached(object, name, &Cell::default())
    }

    /// All its own properties, in the order they were made.
    pub fn fields(&mut self, object: &Rc<Object>) -> Outcome<Vec<(Field, Value)>> {
        self.note_object(object);
        let body = self.open(object)?;
        Ok(body
            .shape
            .layout
            .fields
            .iter()
            .copied()
            .zip(body.slots.iter().map(|slot| slot.value.clone()))
            .collect())
    }

    pub fn field(&mut self, object: &Rc<Object>, name: Symbol) -> Outcome<Option<Field>> {
        Ok(self.open(object)?.shape.layout.fields.iter().copied().find(|field| field.name == name))
    }

    /// Sets an own property, adding it as Metadata if it is new. Gives the Instance it held, if it is a child.
    #[inline]
    pub fn set_own(
        &mut self,
        object: &Rc<Object>,
        name: Symbol,
        value: Value,
    ) -> Outcome<Option<Rc<Object>>> {
        self.check_writable(object)?;
        let mut body = object.body.borrow_mut();
        let mut displaced = None;
        match body.shape.position(name) {
            Some(position) => {
                let is_child = body.shape.layout.fields[position].child.is_some();
                let slot = &mut body.slots[position];
                let old = std::mem::replace(&mut slot.value, value);
                displaced = old.as_instance().filter(|_| is_child).cloned();
                self.trail.save(&slot.saved, || Undo::Property(object.clone(), name, old));
            }
            None => {
                body.shape = self.extended(&body.shape, Field { name, child: None });
                let saved = object.saved.clone();
                self.trail.save(&saved, || Undo::Property(object.clone(), name, Value::Unset));
                body.slots.push(Slot { value, saved });
            }
        }
        drop(body);
        self.touch_object(object);
        Ok(displaced)
    }

    pub fn remove_own(&mut self, object: &Rc<Object>, name: Symbol) -> Outcome<()> {
        self.check_writable(object)?;
        self.save_body(object);
        self.drop_field(&mut object.body.borrow_mut(), name);
        Ok(())
    }

    pub(super) fn drop_field(&mut self, body: &mut Body, name: Symbol) {
        if let Some(position) = body.shape.position(name) {
            body.shape =
                self.reshaped(&body.shape, |layout| layout.fields.retain(|field| field.name != name));
            body.slots.remove(position);
        }
    }

    /// Makes an existing property a child with this count, or Metadata.
    pub fn set_child_count(&mut self, object: &Rc<Object>, name: Symbol, child: Option<u32>) -> Outcome<()> {
        self.change_layout(object, |layout| {
            layout.fields.iter_mut().filter(|field| field.name == name).for_each(|field| field.child = child);
        })
    }

    pub fn set_prototype(&mut self, object: &Rc<Object>, prototype: &Structure) -> Outcome<()> {
        self.check_writable(object)?;
        self.change_layout(object, |layout| layout.prototype = Some(prototype.id.clone()))
    }

    fn change_layout(
        &mut self,
        object: &Rc<Object>,
        change: impl FnOnce(&mut crate::records::Layout),
    ) -> Outcome<()> {
        let shape = self.open(object)?.shape.clone();
        self.save_body(object);
        object.body.borrow_mut().shape = self.reshaped(&shape, change);
        Ok(())
    }

    pub fn set_label(&mut self, object: &Rc<Object>, label: Symbol) -> Outcome<()> {
        self.open(object)?;
        self.save_body(object);
        if let Some(row) = &mut object.body.borrow_mut().row {
            row.label = Some(label);
        }
        Ok(())
    }

    /// Gives an Instance an Address that is free. Its children are the caller's to move.
    pub fn set_address(&mut self, object: &Rc<Object>, dictionary: Symbol, address: Address) -> Outcome<()> {
        self.open(object)?;
        self.save_body(object);
        if let Some(row) = &mut object.body.borrow_mut().row {
            self.addresses.exchange(row.dictionary, Some(&row.address), None);
            self.addresses.exchange(dictionary, None, Some(&address));
            (row.dictionary, row.address) = (dictionary, address);
        }
        Ok(())
    }

    pub fn freeze_object(&mut self, object: &Rc<Object>) -> Outcome<()> {
        self.open(object)?;
        self.save_body(object);
        object.body.borrow_mut().frozen = true;
        Ok(())
    }

    pub fn delete(&mut self, object: &Rc<Object>) -> Outcome<()> {
        self.check_writable(object)?;
        self.save_body(object);
        let mut body = object.body.borrow_mut();
        self.occupy(&body, false);
        body.gone = true;
        Ok(())
    }

    /// Takes or gives up the Address and the place in the count that go with this body.
    pub(super) fn occupy(&mut self, body: &Body, takes: bool) {
        if let (Some(row), false) = (&body.row, body.gone) {
            let address = Some(&row.address);
            self.addresses.exchange(row.dictionary, address.filter(|_| !takes), address.filter(|_| takes));
            self.count_instances(if takes { 1 } else { -1 });
        }
    }

    #[inline]
    fn check_writable(&mut self, object: &Rc<Object>) -> Outcome<()> {
        if self.open(object)?.frozen { Err(Stall::frozen().into()) } else { Ok(()) }
    }

    fn save_body(&mut self, object: &Rc<Object>) {
        self.trail.save(&object.saved, || Undo::Body(object.clone(), Box::new(object.body.borrow().clone())));
        self.touch_object(object);
    }

    #[inline]
    pub(super) fn touch_object(&mut self, object: &Rc<Object>) {
        if object.residence.becomes_dirty() {
            self.dirty.push(Holder::Object(object.clone()));
        }
    }

    #[inline]
    pub(super) fn refresh_object(&mut self, object: &Rc<Object>) -> Outcome<()> {
        if object.residence.epoch.get() >= self.epoch { Ok(()) } else { self.read_object(object) }
    }
}
