//! A value as the running program sees it.

use super::{Binding, List, Local, Logic, Object};
use crate::catalog::Structure;
use crate::number::Number;
use crate::symbol::Symbol;
use crate::time::{Duration, Time};
use compact_str::CompactString;
use std::rc::Rc;
use uypo_store::{Address, CommitId};

/// Every payload is one whole word, which is why the Booleans have none: the compiler then moves a Value
/// in two registers rather than through memory.
#[derive(Clone, Default)]
pub enum Value {
    /// No value: an undeclared Local or Global, or a `Then` that was not taken. Programs never hold it.
    #[default]
    Unset,
    Null,
    False,
    True,
    Whole(i64),
    /// Any Number that `Whole` cannot hold.
    Number(Rc<Number>),
    Text(Rc<CompactString>),
    List(Rc<List>),
    /// An Instance or a Record.
    Object(Rc<Object>),
    Structure(Rc<Structure>),
    Logic(Rc<Logic>),
    Concept(Rc<Binding>),
    /// A stack slot that a block has captured. Programs never hold it.
    Captured(Rc<Local>),
    Rare(Rc<Rare>),
}

/// The values that hot loops seldom touch, boxed to keep [`Value`] at two words.
#[derive(Clone, PartialEq)]
pub enum Rare {
    Address(Address),
    Time(Time),
    Duration(Duration),
    File(String),
    State(CommitId),
    Branch(Symbol),
    Dictionary(Symbol),
}

impl Value {
    #[inline]
    pub fn text(text: impl Into<CompactString>) -> Value {
        Value::Text(Rc::new(text.into()))
    }

    #[inline]
    pub fn truth(truth: bool) -> Value {
        if truth { Value::True } else { Value::False }
    }

    /// Whether it is `True` itself, and not merely truthy.
    #[inline]
    pub fn is_true(&self) -> bool {
        matches!(self, Value::True)
    }

    pub fn count(count: usize) -> Value {
        Value::Whole(i64::try_from(count).unwrap_or(i64::MAX))
    }

    pub fn is_set(&self) -> bool {
        !matches!(self, Value::Unset)
    }

    /// Drops it, without a call if there is nothing to free.
    #[inline(always)]
    pub fn discard(self) {
        if matches!(self, Value::Unset | Value::Null | Value::False | Value::True | Value::Whole(_)) {
            std::mem::forget(self);
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    #[inline]
    pub fn or_null(self) -> Value {
        if self.is_set() { self } else { Value::Null }
    }

    pub fn as_number(&self) -> Option<Number> {
        match self {
            Value::Whole(whole) => Some(Number::from(*whole)),
            Value::Number(number) => Some(Number::clone(number)),
            _ => None,
        }
    }

    pub fn as_whole(&self) -> Option<i64> {
        match self {
            Value::Whole(whole) => Some(*whole),
            Value::Number(number) => number.as_whole(),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_rare(&self) -> Option<&Rare> {
        match self {
            Value::Rare(rare) => Some(rare),
            _ => None,
        }
    }

    #[inline]
    pub fn as_instance(&self) -> Option<&Rc<Object>> {
        match self {
            Value::Object(object) if !object.is_record => Some(object),
            _ => None,
        }
    }

    /// Where a shared value lives in memory, which is its identity within one process.
    pub fn pointer(&self) -> Option<usize> {
        match self {
            Value::List(list) => Some(Rc::as_ptr(list).addr()),
            Value::Object(object) => Some(Rc::as_ptr(object).addr()),
            Value::Structure(structure) => Some(Rc::as_ptr(structure).addr()),
            _ => None,
        }
    }
}

impl From<Number> for Value {
    #[inline]
    fn from(number: Number) -> Value {
        match number {
            Number::Whole(whole) => Value::Whole(whole),
            other => Value::Number(Rc::new(other)),
        }
    }
}

impl From<Rare> for Value {
    fn from(rare: Rare) -> Value {
        Value::Rare(Rc::new(rare))
    }
}
