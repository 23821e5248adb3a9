//! The undo log, which also tells what a statement changed.
//!
//! Each place that can be written carries a stamp: the serial of the mark under which its old value was
//! last logged. A write logs only if the stamp is older than the innermost mark, and keeping a mark drops
//! the entries that the enclosing one already covers. So a loop logs each place once, however often it turns.

use super::list::Items;
use super::object::Body;
use super::{Binding, Heap, List, Local, Object, Value, World};
use crate::records::{StructureId, Target, Wait};
use crate::symbol::Symbol;
use crate::vm::Outcome;
use std::cell::Cell;
use std::rc::Rc;
use uypo_store::{Address, ObjectId};

#[derive(Default)]
pub struct Trail {
    entries: Vec<Entry>,
    /// The innermost open mark's serial; 0 with none open, when nothing is logged.
    pub serial: u64,
    marks_made: u64,
    pub world_saved: Cell<u64>,
    /// Item writes logged since a List was last copied.
    item_writes: usize,
}

struct Entry {
    /// The place's stamp before this entry; 0 if no enclosing mark can do without the entry.
    stamp: u64,
    undo: Undo,
}

pub enum Undo {
    Global(Rc<Binding>, Value),
    GlobalAddress(Rc<Binding>, Option<Box<Address>>),
    Property(Rc<Object>, Symbol, Value),
    Body(Rc<Object>, Box<Body>),
    Enrolled(Rc<Object>),
    Length(Rc<List>, usize),
    Item(Rc<List>, usize, Value),
    Items(Rc<List>, Box<Items>),
    Local(Rc<Local>, Value),
    World(Box<World>),
    /// Nothing to undo: it keeps a change that the records took directly in its order among the rest.
    Noted(Box<Change>),
}

#[derive(Clone, Copy)]
pub struct TrailMark {
    length: usize,
    enclosing: u64,
}

/// One thing that a statement did, as those who wait and those who check need to know it.
#[derive(Clone)]
pub enum Change {
    Set(Target),
    /// More than one property of an Instance or Record, or any part of a List.
    Altered(ObjectId),
    /// An Instance with this prototype was made, changed or deleted.
    Instance(StructureId, ObjectId),
    Other(Wait),
    Parked(ObjectId),
    /// A waiting statement was loaded along with the other changes, which are no news to it.
    Loaded(ObjectId),
    /// What follows, up to the matching `Returned`, happened on another branch.
    Departed,
    Returned,
}

impl Trail {
    #[inline]
    pub fn save(&mut self, stamp: &Cell<u64>, undo: impl FnOnce() -> Undo) {
        if stamp.get() < self.serial {
            self.entries.push(Entry { stamp: stamp.replace(self.serial), undo: undo() });
        }
    }

    pub fn push(&mut self, undo: Undo) {
        self.save(&Cell::new(0), || undo);
    }

    /// Once item writes outnumber the items, logs a copy of the List, which covers all later writes to it.
    pub fn condense_item_writes(&mut self, list: &Rc<List>, items: &Items) {
        self.item_writes += 1;
        if self.item_writes > items.len().max(64) {
            self.item_writes = 0;
            self.save(&list.items_saved, || Undo::Items(list.clone(), Box::new(items.clone())));
        }
    }
}

impl Heap {
    #[inline]
    pub fn mark(&mut self) -> TrailMark {
        let trail = &mut self.trail;
        trail.marks_made += 1;
        TrailMark {
            length: trail.entries.len(),
            enclosing: std::mem::replace(&mut trail.serial, trail.marks_made),
        }
    }

    /// The serial of the innermost mark: an Object whose `born` is at least this was made under it.
    pub fn serial(&self) -> u64 {
        self.trail.serial
    }

    /// Closes the innermost mark, keeping what was done under it.
    #[inline]
    pub fn keep(&mut self, mark: TrailMark) {
        let entries = &mut self.trail.entries;
        let mut kept = mark.length;
        for index in mark.length..entries.len() {
            if entries[index].stamp < mark.enclosing {
                entries.swap(kept, index);
                kept += 1;
            }
        }
        entries.truncate(kept);
        self.trail.serial = mark.enclosing;
    }

    /// Closes the innermost mark, undoing what was done under it.
    pub fn undo(&mut self, mark: TrailMark) -> Outcome<()> {
        self.trail.serial = mark.enclosing;
        while self.trail.entries.len() > mark.length {
            let Some(entry) = self.trail.entries.pop() else { break };
            self.undo_entry(entry)?;
        }
        Ok(())
    }

    pub(super) fn abandon_trail(&mut self) {
        self.trail.entries.clear();
        self.trail.serial = 0;
    }

    fn undo_entry(&mut self, Entry { stamp, undo }: Entry) -> Outcome<()> {
        match undo {
            Undo::Global(binding, old) => {
                self.refresh_global(&binding)?;
                binding.value.replace(old);
                binding.value_saved.set(stamp);
                self.touch_global(&binding);
            }
            Undo::GlobalAddress(binding, old) => {
                self.refresh_global(&binding)?;
                self.swap_global_address(&binding, old.map(|address| *address));
                binding.address_saved.set(stamp);
            }
            Undo::Property(object, name, old) => {
                self.refresh_object(&object)?;
                let mut body = object.body.borrow_mut();
                match body.shape.position(name) {
                    Some(position) if old.is_set() => {
                        body.slots[position].value = old;
                        body.slots[position].saved.set(stamp);
                    }
                    _ => self.drop_field(&mut body, name),
                }
                self.touch_object(&object);
            }
            Undo::Body(object, old) => {
                self.refresh_object(&object)?;
                self.occupy(&object.body.borrow(), false);
                self.occupy(&old, true);
                object.body.replace(*old);
                object.saved.set(stamp);
                self.touch_object(&object);
            }
            Undo::Enrolled(object) => {
                self.refresh_object(&object)?;
                self.occupy(&object.body.borrow(), false);
                object.body.borrow_mut().gone = true;
                self.touch_object(&object);
            }
            Undo::Length(list, length) => {
                self.refresh_list(&list)?;
                if length < list.items.borrow().unread {
                    self.complete_list(&list)?;
                }
                let items = &mut *list.items.borrow_mut();
                items.values.truncate(length - items.unread);
                items.unchanged = items.unchanged.min(length);
                list.length_saved.set(stamp);
                self.touch_list(&list);
            }
            Undo::Item(list, index, old) => {
                self.complete_list(&list)?;
                let mut items = list.items.borrow_mut();
                items.unchanged = items.unchanged.min(index);
                if let Some(item) = items.values.get_mut(index) {
                    *item = old;
                }
                self.touch_list(&list);
            }
            Undo::Items(list, old) => {
                self.refresh_list(&list)?;
                list.items.replace(Items { unchanged: 0, ..*old });
                list.items_saved.set(stamp);
                self.touch_list(&list);
            }
            Undo::Local(local, old) => self.undo_local(&local, old, stamp),
            Undo::World(world) => {
                self.return_to(*world);
                self.trail.world_saved.set(stamp);
            }
            Undo::Noted(_) => {}
        }
        Ok(())
    }

    /// Logs a change that did not go through the working set.
    pub fn note_change(&mut self, change: Change) {
        self.trail.push(Undo::Noted(Box::new(change)));
    }

    /// Makes the next write to a target appear on the trail, even if an earlier one already does.
    pub fn log_next_write(&mut self, target: Target) {
        match target {
            Target::Global(name) => self.bindings.get(name.dictionary, name.label).value_saved.set(0),
            // Writes to items are logged one by one, unless the whole List has been.
            Target::Item(id, _) => self.handles.list(id).into_iter().for_each(|list| list.items_saved.set(0)),
            Target::Property(id, name) => {
                let Some(object) = self.handles.object(id) else { return };
                object.saved.set(0);
                let body = object.body.borrow();
                if let Some(position) = body.shape.position(name) {
                    body.slots[position].saved.set(0);
                }
            }
        }
    }

    /// Whether the running top-level statement has changed anything.
    pub fn has_changes(&self) -> bool {
        !self.trail.entries.is_empty()
    }

    pub fn has_changed_since(&self, mark: TrailMark) -> bool {
        self.trail.entries.len() > mark.length
    }

    /// The present point under the innermost mark, to ask what has changed since. It opens no mark.
    #[inline]
    pub fn here(&self) -> TrailMark {
        TrailMark { length: self.trail.entries.len(), enclosing: self.trail.serial }
    }

    /// Whether a List or a Record has been changed under an open mark.
    pub fn has_changed_containers_since(&self, mark: TrailMark) -> bool {
        self.trail.entries.iter().skip(mark.length).any(|entry| match &entry.undo {
            Undo::Property(object, ..) | Undo::Body(object, _) => object.is_record,
            undo => matches!(undo, Undo::Length(..) | Undo::Item(..) | Undo::Items(..)),
        })
    }

    /// What has been done to this branch under an open mark, oldest first.
    pub fn changes_since(&self, mark: TrailMark) -> Vec<Change> {
        let mut changes = Vec::new();
        let mut away = 0_usize;
        for entry in self.trail.entries.iter().skip(mark.length) {
            match &entry.undo {
                Undo::Noted(change) if matches!(**change, Change::Departed) => away += 1,
                Undo::Noted(change) if matches!(**change, Change::Returned) => away = away.saturating_sub(1),
                undo if away == 0 => describe(undo, &mut changes),
                _ => {}
            }
        }
        changes
    }
}

fn describe(undo: &Undo, changes: &mut Vec<Change>) {
    let of_prototype = |object: &Object, body: &Body| {
        Some(Change::Instance(body.shape.layout.prototype.clone()?, object.id()?))
    };
    match undo {
        Undo::Global(binding, _) => changes.push(Change::Set(Target::Global(binding.name))),
        Undo::Property(object, name, _) => {
            changes.extend(object.id().map(|id| Change::Set(Target::Property(id, *name))));
            changes.extend(of_prototype(object, &object.body.borrow()));
        }
        Undo::Body(object, old) => {
            changes.extend(object.id().map(Change::Altered));
            changes.extend(of_prototype(object, old));
            changes.extend(of_prototype(object, &object.body.borrow()));
        }
        Undo::Enrolled(object) => changes.extend(of_prototype(object, &object.body.borrow())),
        Undo::Item(list, index, _) => changes.extend(
            list.id().into_iter().flat_map(|id| [Change::Set(Target::Item(id, *index)), Change::Altered(id)]),
        ),
        Undo::Length(list, _) | Undo::Items(list, _) => changes.extend(list.id().map(Change::Altered)),
        Undo::Noted(change) => changes.push(Change::clone(change)),
        Undo::GlobalAddress(..) | Undo::Local(..) | Undo::World(_) => {}
    }
}
