//! Lists. `Add` and `Remove` change the List; the rest give new values.

use super::Action::{Binary, Unary};
use super::Kind::{Any, List, Number, Text};
use super::{Builtin, row, text::text};
use crate::heap::Value;
use crate::stalls::Stall;
use crate::values;
use crate::vm::{Machine, Outcome, chain::item_at};
use std::ops::Range;

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("2.54.1", List, "Length", Unary(|machine, list| length(machine, list).map(Value::count)), "The number of items.", "[4, 5, 6].Length", "3"),
    row("2.54.2", List, "At", Binary(Number, |machine, list, index| item_at(machine, list, &index)), "The item at an index, from 0. List.2 says the same.", "[4, 5, 6].At.2", "6"),
    row("2.54.3", List, "Has", Binary(Any, |machine, list, item| Ok(Value::truth(position(machine, list, &item)?.is_some()))), "Whether it holds that very Instance, or an equal value.", "[[1], 2].Has.[1]", "True"),
    row("2.54.4", List, "Add", Binary(Any, add), "Appends the Argument, and gives the same List.", "[4].Add.5", "[4, 5]"),
    row("2.54.5", List, "Remove", Binary(Any, remove), "Removes the first item that matches, if any, and gives the same List.", "[4, 5, 4].Remove.4", "[5, 4]"),
    row("2.54.6", List, "First", Unary(|machine, list| item_at(machine, list, &Value::Whole(0))), "The first item. An empty List stalls.", "[4, 5].First", "4"),
    row("2.54.7", List, "Last", Unary(last), "The last item. An empty List stalls.", "[4, 5].Last", "5"),
    row("2.54.8", List, "Rest", Unary(|machine, list| rebuilt(machine, list, |items| drop(items.drain(..items.len().min(1))))), "All but the first item.", "[4, 5, 6].Rest", "[5, 6]"),
    row("2.54.9", List, "Reverse", Unary(|machine, list| rebuilt(machine, list, |items| items.reverse())), "The items, last first.", "[4, 5, 6].Reverse", "[6, 5, 4]"),
    row("2.54.11", List, "Join", Binary(Text, join), "The items as Text, with the Argument between them.", r#"[4, "x"].Join." / ""#, "4 / x"),
    row("2.54.12", List, "Slice", Binary(List, slice), "The items from the first index up to, and without, the second.", "[4, 5, 6].Slice.[1, 3]", "[5, 6]"),
];

/// A copy of the items. The table lets only Lists reach here.
pub fn items(machine: &mut Machine, list: &Value) -> Outcome<Vec<Value>> {
    Ok(if let Value::List(list) = list { machine.heap.items(list)?.to_vec() } else { Vec::new() })
}

fn length(machine: &mut Machine, list: &Value) -> Outcome<usize> {
    if let Value::List(list) = list { machine.heap.length(list) } else { Ok(0) }
}

fn rebuilt(machine: &mut Machine, list: &Value, change: impl FnOnce(&mut Vec<Value>)) -> Outcome<Value> {
    let mut items = items(machine, list)?;
    change(&mut items);
    Ok(machine.heap.new_list(items))
}

fn position(machine: &mut Machine, list: &Value, wanted: &Value) -> Outcome<Option<usize>> {
    let Value::List(list) = list else { return Ok(None) };
    let mut index = 0;
    while let Some(item) = machine.heap.item(list, index)? {
        if values::same_item(&mut machine.heap, &item, wanted)? {
            return Ok(Some(index));
        }
        index += 1;
    }
    Ok(None)
}

fn add(machine: &mut Machine, subject: &Value, item: Value) -> Outcome<Value> {
    if let Value::List(list) = subject {
        machine.heap.append(list, item)?;
    }
    Ok(subject.clone())
}

fn remove(machine: &mut Machine, subject: &Value, item: Value) -> Outcome<Value> {
    if let (Value::List(list), Some(index)) = (subject, position(machine, subject, &item)?) {
        machine.heap.remove_item(list, index)?;
    }
    Ok(subject.clone())
}

fn last(machine: &mut Machine, list: &Value) -> Outcome<Value> {
    let index = length(machine, list)?.saturating_sub(1);
    item_at(machine, list, &Value::count(index))
}

fn join(machine: &mut Machine, list: &Value, separator: Value) -> Outcome<Value> {
    let mut joined = String::new();
    if let Value::List(list) = list {
        for (index, item) in machine.heap.items(list)?.iter().enumerate() {
            joined.push_str(if index > 0 { text(&separator) } else { "" });
            values::write_text(&mut machine.heap, item, &mut joined)?;
        }
    }
    Ok(Value::text(joined))
}

/// `[start, end]` within something of this length.
pub(super) fn range(machine: &mut Machine, bounds: &Value, length: usize) -> Outcome<Range<usize>> {
    let index = |value: &Value| value.as_whole().and_then(|whole| usize::try_from(whole).ok());
    match items(machine, bounds)?.as_slice() {
        [start, end]
            if let (Some(start), Some(end)) = (index(start), index(end))
                && start <= end
                && end <= length =>
        {
            Ok(start..end)
        }
        _ => {
            let given = values::brief(&mut machine.heap, bounds)?;
            Err(Stall::new(format!("Slice {given} is out of range"))
                .suggest(format!("Give [start, end] with 0 <= start <= end <= {length}"))
                .into())
        }
    }
}

fn slice(machine: &mut Machine, list: &Value, bounds: Value) -> Outcome<Value> {
    let length = length(machine, list)?;
    let range = range(machine, &bounds, length)?;
    let items =
        if let Value::List(list) = list { machine.heap.items(list)?[range].to_vec() } else { Vec::new() };
    Ok(machine.heap.new_list(items))
}
