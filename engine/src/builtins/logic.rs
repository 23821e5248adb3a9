//! Truth, equality and order.

use super::Action::{Binary, Form, Optional, Unary};
use super::Kind::{self, Any, Boolean, Number, Text};
use super::{Builtin, row};
use crate::error::{Error, Halt};
use crate::heap::Value;
use crate::values::{self, is_truthy};
use crate::vm::{Cursor, Machine, Outcome, operand};
use std::cmp::Ordering;

/// `Gt`, `Lt`, `Gte` and `Lte` for one ordered type, each with its Address and an example that is True.
macro_rules! with_orderings {
    ([$($other:expr,)*] $($kind:expr => $gt:literal $lt:literal $gte:literal $lte:literal, $low:literal $high:literal;)*) => {
        &[$($other,)* $(
            row($gt, $kind, "Gt", Binary($kind, |_, a, b| ordered(a, &b, Ordering::is_gt)), "Whether it comes after the Argument.", concat!($high, ".Gt.(", $low, ")"), "True"),
            row($lt, $kind, "Lt", Binary($kind, |_, a, b| ordered(a, &b, Ordering::is_lt)), "Whether it comes before the Argument.", concat!($low, ".Lt.(", $high, ")"), "True"),
            row($gte, $kind, "Gte", Binary($kind, |_, a, b| ordered(a, &b, Ordering::is_ge)), "Whether it is the Argument or comes after it.", concat!($low, ".Gte.(", $high, ")"), "False"),
            row($lte, $kind, "Lte", Binary($kind, |_, a, b| ordered(a, &b, Ordering::is_le)), "Whether it is the Argument or comes before it.", concat!($low, ".Lte.(", $low, ")"), "True"),
        )*]
    };
}

#[rustfmt::skip]
pub const TABLE: &[Builtin] = with_orderings! {
    [
        row("2.53.1", Any, "And", Form(|machine, left, cursor| connect(machine, left, cursor, false)), "Whether both are truthy. The Argument is not evaluated if the Subject is falsy.", r#"1.And."""#, "False"),
        row("2.53.2", Any, "Or", Form(|machine, left, cursor| connect(machine, left, cursor, true)), "Whether either is truthy. The Argument is not evaluated if the Subject is truthy.", "[].Or.3", "True"),
        row("2.53.3", Any, "Not", Unary(|machine, value| Ok(Value::truth(!is_truthy(&mut machine.heap, value)?))), "Whether it is falsy: False, Null, 0, empty Text or an empty List.", "0.Not", "True"),
        row("2.53.5", Any, "Xor", Binary(Kind::Something, xor), "Whether just one of the two is truthy.", "True.Xor.0", "True"),
        row("2.51.6", Number, "Eq", Binary(Any, equal), "Whether they are the same Number.", "3.Eq.3.0", "True"),
        row("2.52.8", Text, "Eq", Binary(Any, equal), "Whether they are the same Text.", r#""a".Eq."A""#, "False"),
        row("2.53.4", Boolean, "Eq", Binary(Any, equal), "Whether they are the same Boolean.", "True.Eq.1", "False"),
        row("2.55.1", Any, "Eq", Binary(Any, equal), "Compares values deeply, ignoring Labels, Addresses and ids.", "[1, (A = 2)].Eq.[1, (A = 2)]", "True"),
        row("2.55.2", Any, "Identical", Binary(Any, |machine, a, b| Ok(Value::truth(values::identical(&mut machine.heap, a, &b)?))), "Whether they are the very same Object or List.", "[1].Identical.[1]", "False"),
        row("2.55.3", Any, "Assert", Optional(assert), "Halts the program, with a message if one is given, unless the Subject is truthy.", r#"2.Gt.1.Assert."order is broken""#, "True"),
    ]
    Number => "2.51.7" "2.51.8" "2.51.9" "2.51.11", "2" "2.5";
    Text => "2.52.11" "2.52.12" "2.52.13" "2.52.14", "\"ant\"" "\"bee\"";
    Kind::Time => "2.56.1" "2.56.2" "2.56.3" "2.56.4", "Time.Parse.\"2030-01-01\"" "Time.Parse.\"2030-06-01\"";
    Kind::Duration => "2.57.1" "2.57.2" "2.57.3" "2.57.4", "90.Minutes" "2.Hours";
    Kind::Address => "2.58.1" "2.58.2" "2.58.3" "2.58.4", "1.1.9" "1.11.1";
};

#[inline]
fn ordered(left: &Value, right: &Value, holds: fn(Ordering) -> bool) -> Outcome<Value> {
    Ok(Value::truth(values::order(left, right).is_some_and(holds)))
}

fn equal(machine: &mut Machine, left: &Value, right: Value) -> Outcome<Value> {
    Ok(Value::truth(values::equal(&mut machine.heap, left, &right)?))
}

/// `decisive` is the truth that settles it without the Argument.
fn connect(machine: &mut Machine, left: &Value, cursor: &mut Cursor, decisive: bool) -> Outcome<Value> {
    if is_truthy(&mut machine.heap, left)? == decisive {
        operand::skip(machine, cursor)?;
        return Ok(Value::truth(decisive));
    }
    let right = operand::argument(machine, cursor)?;
    Ok(Value::truth(is_truthy(&mut machine.heap, &right)?))
}

fn xor(machine: &mut Machine, left: &Value, right: Value) -> Outcome<Value> {
    Ok(Value::truth(is_truthy(&mut machine.heap, left)? != is_truthy(&mut machine.heap, &right)?))
}

fn assert(machine: &mut Machine, claim: &Value, message: Option<Value>) -> Outcome<Value> {
    if is_truthy(&mut machine.heap, claim)? {
        return Ok(claim.clone());
    }
    crate::testing::explain_assert(machine)?;
    let cause = format!("Assert was given {}", values::brief(&mut machine.heap, claim)?);
    let halt = match message {
        Some(message) => Halt::new(values::text(&mut machine.heap, &message)?).because(cause),
        None => Halt::new(cause),
    };
    Err(Error::Halted(Box::new(halt)).into())
}
