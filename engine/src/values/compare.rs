//! Equality, identity and order.

use super::acting_as;
use crate::catalog::{self, Entry, Mode};
use crate::heap::{Heap, Logic, Object, Rare, Value};
use crate::vm::{Outcome, property};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;
use std::rc::Rc;

/// The order of two values of one ordered type.
pub fn order(left: &Value, right: &Value) -> Option<Ordering> {
    Some(match (left, right) {
        (Value::Whole(left), Value::Whole(right)) => left.cmp(right),
        (Value::Text(left), Value::Text(right)) => left.cmp(right),
        (Value::False | Value::True, Value::False | Value::True) => left.is_true().cmp(&right.is_true()),
        (Value::Rare(left), Value::Rare(right)) => match (&**left, &**right) {
            (Rare::Time(left), Rare::Time(right)) => left.micros.cmp(&right.micros),
            (Rare::Duration(left), Rare::Duration(right)) => left.cmp(right),
            (Rare::Address(left), Rare::Address(right)) => left.cmp(right),
            _ => return None,
        },
        _ => left.as_number()?.cmp(&right.as_number()?),
    })
}

/// The same Object, or the same plain value.
pub fn identical(heap: &mut Heap, left: &Value, right: &Value) -> Outcome<bool> {
    let (left, right) =
        (catalog::resolve_concept(heap, left.clone())?, catalog::resolve_concept(heap, right.clone())?);
    Ok(if left.pointer().is_some() || right.pointer().is_some() {
        left.pointer() == right.pointer()
    } else {
        plainly_equal(&left, &right)
    })
}

/// How `Has` and `Remove` match: Instances by identity, and everything else by `Eq`.
pub fn same_item(heap: &mut Heap, left: &Value, right: &Value) -> Outcome<bool> {
    if left.as_instance().is_some() || right.as_instance().is_some() {
        identical(heap, left, right)
    } else {
        equal(heap, left, right)
    }
}

fn plainly_equal(left: &Value, right: &Value) -> bool {
    if let Some(ordering) = order(left, right) {
        return ordering.is_eq();
    }
    match (left, right) {
        (Value::Null, Value::Null) => true,
        (Value::Rare(left), Value::Rare(right)) => left == right,
        (Value::Logic(left), Value::Logic(right)) => same_logic(left, right),
        (Value::Concept(left), Value::Concept(right)) => left.name.label == right.name.label,
        (Value::Structure(left), Value::Structure(right)) => Rc::ptr_eq(left, right),
        // A Mode may be written bare or as Text.
        (Value::Concept(_), Value::Text(_)) | (Value::Text(_), Value::Concept(_)) => {
            Mode::of_value(left).is_some() && Mode::of_value(left) == Mode::of_value(right)
        }
        // An Address with two segments is written as a Number.
        (Value::Rare(rare), other) | (other, Value::Rare(rare))
            if let (Rare::Address(address), Some(number)) = (&**rare, other.as_number()) =>
        {
            crate::number::Number::parse(&address.to_string()).is_ok_and(|written| written == number)
        }
        _ => false,
    }
}

fn same_logic(left: &Logic, right: &Logic) -> bool {
    left.text.dictionary == right.text.dictionary
        && crate::syntax::same_code(&left.text.source, &right.text.source)
}

/// `Eq`: deep, and blind to Labels, Addresses and ids. A pair met again is taken to be equal, which ends cycles.
#[inline]
pub fn equal(heap: &mut Heap, left: &Value, right: &Value) -> Outcome<bool> {
    let is_plain = |value: &Value| {
        !matches!(value, Value::List(_) | Value::Object(_) | Value::Structure(_) | Value::Concept(_))
    };
    if is_plain(left) && is_plain(right) {
        Ok(plainly_equal(left, right))
    } else {
        deeply_equal(heap, left, right)
    }
}

fn deeply_equal(heap: &mut Heap, left: &Value, right: &Value) -> Outcome<bool> {
    let mut pending = vec![(left.clone(), right.clone())];
    let mut met = FxHashSet::default();
    while let Some((left, right)) = pending.pop() {
        if left.pointer().is_some() && left.pointer() == right.pointer() {
            continue;
        }
        let (left, right) = (acting_as(heap, &left)?, acting_as(heap, &right)?);
        let is_equal = match (&left, &right) {
            (Value::List(_), Value::List(_)) | (Value::Object(_), Value::Object(_))
                if !met.insert((left.pointer(), right.pointer())) =>
            {
                true
            }
            (Value::List(left), Value::List(right)) => {
                let is_as_long = heap.length(left)? == heap.length(right)?;
                if is_as_long {
                    let (left, right) = (heap.items(left)?.to_vec(), heap.items(right)?.to_vec());
                    pending.extend(left.into_iter().zip(right).rev());
                }
                is_as_long
            }
            (Value::Object(left), Value::Object(right)) => pair_properties(heap, left, right, &mut pending)?,
            _ => plainly_equal(&left, &right),
        };
        if !is_equal {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Queues the properties that two Objects must agree on, or says that they cannot.
fn pair_properties(
    heap: &mut Heap,
    left: &Rc<Object>,
    right: &Rc<Object>,
    pending: &mut Vec<(Value, Value)>,
) -> Outcome<bool> {
    if heap.prototype(left)?.map(|kind| Rc::as_ptr(&kind))
        != heap.prototype(right)?.map(|kind| Rc::as_ptr(&kind))
    {
        return Ok(false);
    }
    let mut names: Vec<_> =
        heap.fields(left)?.into_iter().chain(heap.fields(right)?).map(|(field, _)| field.name).collect();
    names.sort_unstable();
    names.dedup();
    for name in names {
        let mut of = |object: &Rc<Object>| {
            property::find(heap, &Value::Object(object.clone()), name, &Default::default())
        };
        let (Some(Entry::Value(left)), Some(Entry::Value(right))) = (of(left)?, of(right)?) else {
            return Ok(false);
        };
        pending.push((left, right));
    }
    Ok(true)
}
