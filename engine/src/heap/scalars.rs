//! Reads and writes of whole Numbers and Booleans that are already in the working set. Each either
//! succeeds at once or declines, having done nothing.

use super::trail::Undo;
use super::{Binding, Heap, List, Object, Value};
use crate::symbol::Symbol;
use std::cell::{Cell, Ref};
use std::rc::Rc;

/// A value that is returned in two registers and needs no dropping.
#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    /// Anything else.
    Miss,
    Whole(i64),
    /// 0 or 1. A `bool` here would make the whole enum pass through memory.
    Truth(i64),
}

impl Scalar {
    #[inline(always)]
    pub fn of(value: &Value) -> Scalar {
        match value {
            Value::Whole(whole) => Scalar::Whole(*whole),
            truth @ (Value::False | Value::True) => Scalar::truth(truth.is_true()),
            _ => Scalar::Miss,
        }
    }

    #[inline(always)]
    pub fn truth(truth: bool) -> Scalar {
        Scalar::Truth(truth.into())
    }

    /// `Unset` for a miss.
    #[inline(always)]
    pub fn to_value(self) -> Value {
        match self {
            Scalar::Miss => Value::Unset,
            Scalar::Whole(whole) => Value::Whole(whole),
            Scalar::Truth(truth) => Value::truth(truth != 0),
        }
    }

    /// Overwrites a place that holds a scalar, and gives the old one.
    #[inline(always)]
    pub fn overwrite(self, place: &mut Value) -> Scalar {
        match (self, &mut *place) {
            (Scalar::Whole(new), Value::Whole(old)) => Scalar::Whole(std::mem::replace(old, new)),
            (Scalar::Truth(new), old @ (Value::False | Value::True)) => {
                Scalar::of(&std::mem::replace(old, Value::truth(new != 0)))
            }
            _ => Scalar::Miss,
        }
    }
}

impl Heap {
    #[inline(always)]
    pub fn global_at_hand<'b>(&self, binding: &'b Binding) -> Option<Ref<'b, Value>> {
        (binding.epoch.get() == self.epoch).then(|| binding.value.borrow())
    }

    #[inline(always)]
    pub fn overwrite_global(&mut self, binding: &Rc<Binding>, new: Scalar) -> bool {
        let old = if binding.epoch.get() == self.epoch {
            new.overwrite(&mut binding.value.borrow_mut())
        } else {
            Scalar::Miss
        };
        if old != Scalar::Miss {
            self.trail.save(&binding.value_saved, || Undo::Global(binding.clone(), old.to_value()));
            self.touch_global(binding);
        }
        old != Scalar::Miss
    }

    /// The serial of an Object's shape; 0, which no shape has, if it must be read first or is gone.
    #[inline(always)]
    pub fn shape_at_hand(&self, object: &Object) -> u64 {
        let body = object.body.borrow();
        if object.residence.epoch.get() >= self.epoch && !body.gone { body.shape.serial } else { 0 }
    }

    #[inline(always)]
    fn position_at_hand(&self, object: &Object, name: Symbol, cache: &Cell<(u64, u32)>) -> usize {
        let serial = self.shape_at_hand(object);
        if serial != cache.get().0 || serial == 0 {
            let found = object.body.borrow().shape.position(name).filter(|_| serial != 0);
            cache.set((serial, found.map_or(u32::MAX, |found| found as u32)));
        }
        cache.get().1 as usize
    }

    #[inline(always)]
    pub fn own_scalar(&self, object: &Object, name: Symbol, cache: &Cell<(u64, u32)>) -> Scalar {
        let position = self.position_at_hand(object, name, cache);
        object.body.borrow().slots.get(position).map_or(Scalar::Miss, |slot| Scalar::of(&slot.value))
    }

    #[inline(always)]
    pub fn overwrite_own(
        &mut self,
        object: &Rc<Object>,
        name: Symbol,
        cache: &Cell<(u64, u32)>,
        new: Scalar,
    ) -> bool {
        let position = self.position_at_hand(object, name, cache);
        let body = &mut *object.body.borrow_mut();
        let Some(slot) = body.slots.get_mut(position).filter(|_| !body.frozen) else { return false };
        let old = new.overwrite(&mut slot.value);
        if old != Scalar::Miss {
            self.trail.save(&slot.saved, || Undo::Property(object.clone(), name, old.to_value()));
            self.touch_object(object);
        }
        old != Scalar::Miss
    }

    #[inline(always)]
    pub fn length_at_hand(&self, list: &List) -> Option<usize> {
        (list.residence.epoch.get() >= self.epoch).then(|| list.items.borrow().len())
    }

    #[inline(always)]
    pub fn item_scalar(&self, list: &List, index: usize) -> Scalar {
        let items = list.items.borrow();
        let item = index
            .checked_sub(items.unread)
            .filter(|_| list.residence.epoch.get() >= self.epoch)
            .and_then(|index| items.values.get(index));
        item.map_or(Scalar::Miss, Scalar::of)
    }

    #[inline(always)]
    pub fn append_scalar(&mut self, list: &Rc<List>, item: Scalar) -> bool {
        let mut items = list.items.borrow_mut();
        let length = items.len();
        let fits =
            list.residence.epoch.get() >= self.epoch && !items.frozen && length < super::MAX_LIST_LENGTH;
        if fits {
            self.trail.save(&list.length_saved, || Undo::Length(list.clone(), length));
            items.values.push(item.to_value());
            self.touch_list(list);
        }
        fits
    }
}
