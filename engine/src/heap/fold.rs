//! From the working set to records. Folding changes nothing that a program can see, so it may happen at any time.

use super::{Heap, Holder, List, Logic, Object, Rare, Value};
use crate::records::{Batch, CHUNK, Datum, GlobalRecord, ListRecord, LogicDatum, ObjectRecord, Records};
use crate::symbol::Symbol;
use crate::vm::Outcome;
use rustc_hash::FxHashSet;
use std::rc::Rc;
use uypo_store::ObjectId;

/// How deep Logic that captured Logic is followed. Past it, the captured Local is left out.
const DEEPEST_CAPTURE: usize = 12;

impl Heap {
    /// The records, with every change so far in them.
    pub fn fold(&mut self) -> Outcome<&Records> {
        if !self.dirty.is_empty() {
            self.fold_with(Batch::default())?;
        }
        Ok(&self.records)
    }

    /// Folds once enough has changed that holding it decoded would cost more memory than it saves time.
    pub fn fold_if_large(&mut self) -> Outcome<()> {
        if self.dirty.len() >= 32_768 {
            self.fold()?;
        }
        Ok(())
    }

    pub(super) fn fold_with(&mut self, mut batch: Batch) -> Outcome<()> {
        // Encoding a reference to something transient makes that dirty too.
        while let Some(holder) = self.dirty.pop() {
            match &holder {
                Holder::Global(binding) => {
                    binding.dirty.set(false);
                    let value = binding.value.borrow().clone();
                    let address = binding.address.borrow().clone();
                    let datum = value
                        .is_set()
                        .then(|| self.datum_in(&value, Some(&holder), &mut Vec::new()))
                        .transpose()?;
                    batch.globals.push((binding.name, datum.map(|value| GlobalRecord { value, address })));
                }
                Holder::Object(object) => batch.objects.extend(self.object_record(object, &holder)?),
                Holder::List(list) => batch.lists.extend(self.list_record(list, &holder)?),
            }
        }
        batch.objects.sort_by_key(|(id, _)| *id);
        self.revision += 1;
        let orphans = self.records.apply(batch)?;
        self.addresses.forget();
        self.sweep(orphans)
    }

    fn object_record(
        &mut self,
        object: &Object,
        holder: &Holder,
    ) -> Outcome<Option<(ObjectId, Option<ObjectRecord>)>> {
        object.residence.dirty.set(false);
        let Some(id) = object.id() else { return Ok(None) };
        let body = object.body.borrow();
        if body.gone {
            return Ok(Some((id, None)));
        }
        let values = body
            .slots
            .iter()
            .map(|slot| self.datum_in(&slot.value, Some(holder), &mut Vec::new()))
            .collect::<Outcome<_>>()?;
        Ok(Some((
            id,
            Some(ObjectRecord {
                id,
                layout: body.shape.layout.clone(),
                values,
                frozen: body.frozen,
                row: body.row.clone(),
            }),
        )))
    }

    fn list_record(
        &mut self,
        list: &List,
        holder: &Holder,
    ) -> Outcome<Option<(ObjectId, Option<ListRecord>)>> {
        list.residence.dirty.set(false);
        let Some(id) = list.id() else { return Ok(None) };
        let items = list.items.borrow();
        let start = (items.unchanged / CHUNK * CHUNK).max(items.unread);
        let changed = items.values.iter().skip(start - items.unread);
        let encoded = changed
            .map(|value| self.datum_in(value, Some(holder), &mut Vec::new()))
            .collect::<Outcome<_>>()?;
        let (record, length) = (ListRecord { start, items: encoded, frozen: items.frozen }, items.len());
        drop(items);
        list.items.borrow_mut().unchanged = length;
        Ok(Some((id, Some(record))))
    }

    /// A value as a record holds it. What it refers to is stored by the next fold, so the caller must
    /// store the Datum in that same fold, through [`Heap::write`].
    pub fn datum(&mut self, value: &Value) -> Outcome<Datum> {
        self.datum_in(value, None, &mut Vec::new())
    }

    pub fn logic_datum(&mut self, logic: &Rc<Logic>) -> Outcome<LogicDatum> {
        self.encode_logic(logic, None, &mut Vec::new())
    }

    fn datum_in(
        &mut self,
        value: &Value,
        holder: Option<&Holder>,
        within: &mut Vec<Rc<Logic>>,
    ) -> Outcome<Datum> {
        Ok(match value {
            Value::Unset | Value::Null | Value::Captured(_) => Datum::Null,
            truth @ (Value::False | Value::True) => Datum::Boolean(truth.is_true()),
            Value::Whole(whole) => Datum::Number((*whole).into()),
            Value::Number(number) => Datum::Number(number.as_ref().clone()),
            Value::Text(text) => Datum::Text(text.as_ref().clone()),
            Value::List(list) => Datum::List(self.stored_list(list)?),
            Value::Object(object) if object.is_record => Datum::Record(self.stored_object(object)?),
            Value::Object(object) => Datum::Instance(self.stored_object(object)?),
            Value::Structure(structure) => Datum::Structure(structure.id.clone()),
            Value::Concept(binding) => Datum::Concept(binding.name),
            Value::Logic(logic) => Datum::Logic(Box::new(self.encode_logic(logic, holder, within)?)),
            Value::Rare(rare) => match rare.as_ref().clone() {
                Rare::Address(address) => Datum::Address(address),
                Rare::Time(time) => Datum::Time(time),
                Rare::Duration(duration) => Datum::Duration(duration),
                Rare::File(path) => Datum::File(path),
                Rare::State(commit) => Datum::State(commit),
                Rare::Branch(name) => Datum::Branch(name),
                Rare::Dictionary(name) => Datum::Dictionary(name),
            },
        })
    }

    fn encode_logic(
        &mut self,
        logic: &Rc<Logic>,
        holder: Option<&Holder>,
        within: &mut Vec<Rc<Logic>>,
    ) -> Outcome<LogicDatum> {
        let text = &logic.text;
        let mut locals = Vec::new();
        within.push(logic.clone());
        for (name, local) in text.captures.iter().zip(&logic.captured) {
            let value = local.get();
            let is_endless = matches!(&value, Value::Logic(inner)
                if within.len() >= DEEPEST_CAPTURE || within.iter().any(|outer| Rc::ptr_eq(outer, inner)));
            local.holders.borrow_mut().extend(holder.cloned());
            if value.is_set() && !is_endless {
                locals.push((*name, self.datum_in(&value, holder, within)?));
            }
        }
        within.pop();
        Ok(LogicDatum {
            dictionary: text.dictionary,
            name: text.name,
            source: text.source.clone(),
            origin: text.origin.clone(),
            locals,
        })
    }

    fn stored_object(&mut self, object: &Rc<Object>) -> Outcome<ObjectId> {
        if object.is_record {
            self.refresh_object(object)?;
        } else if object.id().is_none() {
            self.enrol(object, Symbol::MAIN, self.now)?;
        }
        let id = object.id().unwrap_or_else(|| self.store.new_id());
        if !object.residence.stored.get() {
            self.admit_object(object, id);
        }
        Ok(id)
    }

    pub(super) fn admit_object(&mut self, object: &Rc<Object>, id: ObjectId) {
        object.residence.admit(id, self.epoch);
        self.handles.add_object(id, object);
        self.touch_object(object);
    }

    fn stored_list(&mut self, list: &Rc<List>) -> Outcome<ObjectId> {
        self.refresh_list(list)?;
        let id = list.id().unwrap_or_else(|| self.store.new_id());
        if !list.residence.stored.get() {
            list.residence.admit(id, self.epoch);
            list.items.borrow_mut().unchanged = 0;
            self.handles.add_list(id, list);
            self.touch_list(list);
        }
        Ok(id)
    }

    /// Removes the Lists and Records that nothing lasting reaches. One that is still in use, by a Local
    /// or by the trail, is read whole first and lives on in memory.
    fn sweep(&mut self, orphans: Vec<ObjectId>) -> Outcome<()> {
        if orphans.is_empty() {
            return Ok(());
        }
        let dead = self.records.unreachable(orphans)?;
        let mut batch = Batch::default();
        for &id in &dead {
            match self.records.list_end(id)? {
                Some(_) => batch.lists.push((id, None)),
                None => batch.objects.push((id, None)),
            }
        }
        let mut in_use: Vec<Value> = dead
            .iter()
            .filter_map(|&id| {
                self.handles.list(id).map(Value::List).or_else(|| self.handles.object(id).map(Value::Object))
            })
            .collect();
        let mut unvisited: FxHashSet<ObjectId> = dead.into_iter().collect();
        while let Some(value) = in_use.pop() {
            match &value {
                Value::List(list) if list.id().is_some_and(|id| unvisited.remove(&id)) => {
                    self.complete_list(list)?;
                    list.residence.stored.set(false);
                    in_use.extend(list.items.borrow().values.iter().cloned());
                }
                Value::Object(object) if object.id().is_some_and(|id| unvisited.remove(&id)) => {
                    self.refresh_object(object)?;
                    object.residence.stored.set(false);
                    in_use.extend(object.body.borrow().slots.iter().map(|slot| slot.value.clone()));
                }
                Value::Logic(logic) => in_use.extend(
                    logic.captured.iter().map(|local| local.get()).filter(|value| value.pointer().is_some()),
                ),
                _ => {}
            }
        }
        self.records.apply(batch)?;
        Ok(())
    }
}
