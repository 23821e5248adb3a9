//! Property layouts, shared between Objects so that a step can cache where its property is.

use super::Heap;
use crate::catalog::Structure;
use crate::records::{Field, Layout};
use crate::symbol::Symbol;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// Layouts wider than this are not remembered: keeping each step on the way to one would take quadratic space.
pub(super) const WIDEST_SHARED: usize = 256;

pub struct Shape {
    /// Never 0, and never reused.
    pub serial: u64,
    pub layout: Arc<Layout>,
    pub prototype: Option<Rc<Structure>>,
    extensions: RefCell<FxHashMap<Field, Rc<Shape>>>,
}

impl Shape {
    #[inline]
    pub fn position(&self, name: Symbol) -> Option<usize> {
        self.layout.fields.iter().position(|field| field.name == name)
    }
}

#[derive(Default)]
pub struct Shapes {
    known: FxHashMap<Arc<Layout>, Rc<Shape>>,
    /// Rows of one scan share a layout, so this usually spares hashing it.
    latest: Option<(Arc<Layout>, Rc<Shape>)>,
    empty_record: Option<Rc<Shape>>,
    made: u64,
}

impl Heap {
    pub fn shape(&mut self, layout: &Arc<Layout>) -> Rc<Shape> {
        if let Some((latest, shape)) = &self.shapes.latest
            && Arc::ptr_eq(latest, layout)
        {
            return shape.clone();
        }
        let shape = self.shapes.known.get(layout).cloned().unwrap_or_else(|| {
            self.shapes.made += 1;
            let shape = Rc::new(Shape {
                serial: self.shapes.made,
                layout: layout.clone(),
                prototype: layout.prototype.as_ref().map(|id| self.structure(id)),
                extensions: RefCell::default(),
            });
            if layout.fields.len() <= WIDEST_SHARED {
                self.shapes.known.insert(layout.clone(), shape.clone());
            }
            shape
        });
        self.shapes.latest = Some((layout.clone(), shape.clone()));
        shape
    }

    /// The shape of an Instance with no properties of its own.
    pub fn instance_shape(&mut self, prototype: &Structure) -> Rc<Shape> {
        self.shape(&Arc::new(Layout { prototype: Some(prototype.id.clone()), fields: Vec::new() }))
    }

    /// The shape of a Record with no properties.
    pub fn record_shape(&mut self) -> Rc<Shape> {
        let shape = self.shapes.empty_record.take().unwrap_or_else(|| self.shape(&Arc::default()));
        self.shapes.empty_record.insert(shape).clone()
    }

    pub(super) fn extended(&mut self, shape: &Shape, field: Field) -> Rc<Shape> {
        if let Some(known) = shape.extensions.borrow().get(&field) {
            return known.clone();
        }
        let extended = self.reshaped(shape, |layout| layout.fields.push(field));
        if shape.layout.fields.len() < WIDEST_SHARED {
            shape.extensions.borrow_mut().insert(field, extended.clone());
        }
        extended
    }

    pub(super) fn reshaped(&mut self, shape: &Shape, change: impl FnOnce(&mut Layout)) -> Rc<Shape> {
        let mut layout = Layout::clone(&shape.layout);
        change(&mut layout);
        self.shape(&Arc::new(layout))
    }
}
