//! The frames of running calls: their Locals, their names, and the loops they are in.

use crate::compile::{Capture, Slot};
use crate::heap::{Heap, Local, Logic, Value};
use crate::symbol::Symbol;
use std::ops::Range;
use std::rc::Rc;

#[derive(Default)]
pub struct Stack {
    pub values: Vec<Value>,
    /// Where the running frame begins.
    pub base: usize,
    pub calls: Vec<Call>,
    /// Where the `Item` of each running loop is; its `Index` is next to it.
    pub loops: Vec<usize>,
    /// A call that is to replace the running one, and where its frame begins.
    pub tail_call: Option<(Rc<Logic>, Symbol, usize)>,
}

pub struct Call {
    pub name: Symbol,
    pub is_tail: bool,
    /// Where its `Self` is.
    pub owner: Option<usize>,
}

impl Stack {
    /// The first of these Locals that is set, or `Unset`.
    #[inline]
    pub fn first(&self, slots: &[Slot]) -> Value {
        for &slot in slots {
            match &self.values[self.base + slot as usize] {
                Value::Whole(whole) => return Value::Whole(*whole),
                Value::Unset => {}
                Value::Captured(local) => match local.get() {
                    Value::Unset => {}
                    value => return value,
                },
                value => return value.clone(),
            }
        }
        Value::Unset
    }

    /// The value at a position counted from the bottom of the stack.
    pub fn at(&self, position: usize) -> Value {
        match self.values.get(position) {
            Some(Value::Captured(local)) => local.get(),
            other => other.cloned().unwrap_or_default(),
        }
    }

    pub fn first_set(&self, slots: &[Slot]) -> Option<Slot> {
        slots.iter().copied().find(|&slot| self.first(&[slot]).is_set())
    }

    /// Assigns to a Local, as seen by any block that has captured it.
    #[inline]
    pub fn assign(&mut self, heap: &mut Heap, slot: Slot, value: Value) {
        match &mut self.values[self.base + slot as usize] {
            Value::Captured(local) => heap.set_local(local, value),
            place => *place = value,
        }
    }

    /// Makes a Local anew. Blocks that captured the old one keep that.
    #[inline]
    pub fn bind(&mut self, slot: Slot, value: Value) {
        let old = std::mem::replace(&mut self.values[self.base + slot as usize], value);
        old.discard();
    }

    #[inline]
    pub fn clear(&mut self, slots: &Range<Slot>) {
        for slot in slots.clone() {
            self.bind(slot, Value::Unset);
        }
    }

    #[inline(always)]
    pub fn pop_to(&mut self, length: usize) {
        while self.values.len() > length {
            self.values.pop().into_iter().for_each(Value::discard);
        }
    }

    pub fn capture(&mut self, capture: &Capture) -> Rc<Local> {
        let Some(slot) = self.first_set(&capture.slots).or(capture.slots.first().copied()) else {
            return Local::new(Value::Unset);
        };
        let place = &mut self.values[self.base + slot as usize];
        if let Value::Captured(local) = place {
            return local.clone();
        }
        let local = Local::new(std::mem::take(place));
        *place = Value::Captured(local.clone());
        local
    }

    /// The running calls, outermost first. A function that tail-calls itself appears once.
    pub fn call_names(&self) -> Vec<Symbol> {
        let mut names: Vec<Symbol> = Vec::new();
        for call in &self.calls {
            if !(call.is_tail && names.last() == Some(&call.name)) {
                names.push(call.name);
            }
        }
        names
    }
}
