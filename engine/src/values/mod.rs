//! What holds for every kind of value: truth, equality, order, text and copies. Nothing here runs code.

mod compare;
mod print;

pub use compare::{equal, identical, order, same_item};
pub use print::{
    MAX_TEXT_BYTES, brief, checked_text, described, fingerprint, quoted, quoted_within, text, write_text,
};

use crate::catalog::{self, Entry};
use crate::heap::{Heap, Value};
use crate::symbol::symbol;
use crate::vm::Outcome;

/// The Number, Text, Boolean or List that an Object holds as its Contents.
pub fn contents(heap: &mut Heap, value: &Value) -> Outcome<Option<Value>> {
    let held = match value {
        Value::Object(object) if !object.is_record => heap.own(object, symbol!("Contents"))?,
        Value::Structure(structure) => {
            let definition = catalog::definition(heap, structure)?;
            match &definition.contents {
                Some(Entry::Value(held)) if !definition.is_choice => held.clone(),
                _ => Value::Unset,
            }
        }
        _ => Value::Unset,
    };
    Ok(matches!(
        held,
        Value::Whole(_) | Value::Number(_) | Value::Text(_) | Value::False | Value::True | Value::List(_)
    )
    .then_some(held))
}

/// What a value acts as: what a Concept has come to mean, an Object's Contents, or else itself.
pub fn acting_as(heap: &mut Heap, value: &Value) -> Outcome<Value> {
    let value = catalog::resolve_concept(heap, value.clone())?;
    Ok(contents(heap, &value)?.unwrap_or(value))
}

#[inline]
pub fn is_truthy(heap: &mut Heap, value: &Value) -> Outcome<bool> {
    match value {
        Value::True => Ok(true),
        Value::False => Ok(false),
        other => is_other_truthy(heap, other),
    }
}

fn is_other_truthy(heap: &mut Heap, value: &Value) -> Outcome<bool> {
    Ok(match acting_as(heap, value)? {
        Value::Unset | Value::Null | Value::False => false,
        Value::Whole(whole) => whole != 0,
        Value::Number(number) => !number.is_zero(),
        Value::Text(text) => !text.is_empty(),
        Value::List(list) => heap.length(&list)? > 0,
        _ => true,
    })
}
