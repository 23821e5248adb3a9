//! Sample values that stand for types, and the type that each built-in gives.

use crate::builtins::Kind;
use crate::heap::{Heap, Rare, Value};
use crate::time::{Duration, Time};

pub const NUMBER: Value = Value::Whole(0);
pub const BOOLEAN: Value = Value::False;

/// Whether it is of a type that has no properties of its own.
pub fn is_plain(sample: &Value) -> bool {
    let kinds = [Kind::Number, Kind::Text, Kind::Boolean, Kind::List, Kind::File, Kind::Time, Kind::Duration];
    kinds.iter().any(|kind| kind.admits(sample))
}

/// The type that `To` converts to.
pub fn named(heap: &mut Heap, name: &str) -> Value {
    match name {
        "Number" => NUMBER,
        "Text" => Value::text(""),
        "Boolean" => BOOLEAN,
        "List" => heap.new_list(Vec::new()),
        _ => Value::Unset,
    }
}

/// What a built-in gives for this Subject. `argument` is `Unset` if it has none, or one of unknown type.
pub fn result(heap: &mut Heap, subject: &Value, verb: &str, argument: &Value) -> Value {
    let is = |kind: Kind| kind.admits(subject);
    match verb {
        "Eq" | "Gt" | "Lt" | "Gte" | "Lte" | "Identical" | "Not" | "Xor" | "Has" | "Starts_With"
        | "Ends_With" | "Matches" | "Exists" => BOOLEAN,
        "Length" => NUMBER,
        "Add" | "Sub" | "Mul" | "Div" | "Mod" | "Pow"
            if is(Kind::Number) && Kind::Number.admits(argument) =>
        {
            NUMBER
        }
        "Neg" | "Abs" | "Round" | "Floor" | "Ceil" | "Sqrt" | "Log" if is(Kind::Number) => NUMBER,
        "Milliseconds" | "Seconds" | "Minutes" | "Hours" | "Days" | "Weeks" if is(Kind::Number) => {
            Rare::Duration(Duration { micros: 0 }).into()
        }
        "In" if is(Kind::Time) => Rare::Time(Time::utc(0)).into(),
        "Upper" | "Lower" | "Trim" | "Replace" | "At" | "Slice" | "Format" if is(Kind::Text) => {
            Value::text("")
        }
        "Join" if is(Kind::Text) || is(Kind::List) => Value::text(""),
        "Read" if is(Kind::File) => Value::text(""),
        "File" if is(Kind::Text) => Rare::File(String::new()).into(),
        "Add" | "Remove" if is(Kind::List) => subject.clone(),
        "Rest" | "Reverse" | "Slice" if is(Kind::List) => named(heap, "List"),
        "Split" | "Find_All" | "Lines" | "All" => named(heap, "List"),
        "Emit" => subject.clone(),
        _ => Value::Unset,
    }
}
