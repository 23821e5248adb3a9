//! Arithmetic.

use super::Action::{Binary, Optional, Property, Unary};
use super::Kind::{self, Named};
use super::{Builtin, row};
use crate::heap::Value;
use crate::number::{Number, NumberError};
use crate::stalls::Stall;
use crate::vm::{Machine, Outcome};

const NUMBER: Kind = Kind::Number;

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("2.51.1", NUMBER, "Add", Binary(NUMBER, |_, a, b| both(a, &b, Number::add)), "The sum. Decimals are exact to 18 digits.", "0.7.Add.0.1", "0.8"),
    row("2.51.2", NUMBER, "Sub", Binary(NUMBER, |_, a, b| both(a, &b, Number::sub)), "The difference.", "4.Sub.9", "-5"),
    row("2.51.3", NUMBER, "Mul", Binary(NUMBER, |_, a, b| both(a, &b, Number::mul)), "The product. Whole Numbers are exact at any size.", "4294967296.Mul.4294967296", "18446744073709551616"),
    row("2.51.4", NUMBER, "Div", Binary(NUMBER, |_, a, b| both(a, &b, Number::div)), "The quotient. Dividing by zero stalls.", "7.Div.8", "0.875"),
    row("2.51.5", NUMBER, "Mod", Binary(NUMBER, |_, a, b| both(a, &b, Number::rem)), "The remainder, with the sign of the divisor.", "-1.Mod.12", "11"),
    row("2.51.12", NUMBER, "Neg", Unary(|_, a| one(a, |a| Ok(a.neg()))), "The Number with its sign changed.", "6.Neg", "-6"),
    row("2.51.13", NUMBER, "Abs", Unary(|_, a| one(a, |a| Ok(a.abs()))), "The Number without its sign.", "-6.5.Abs", "6.5"),
    row("2.51.14", NUMBER, "Round", Optional(round), "Rounds, to that many places if given, with halves away from zero.", "2.345.Round.2", "2.35"),
    row("2.51.15", NUMBER, "Floor", Unary(|_, a| one(a, |a| Ok(a.floor()))), "The whole Number at or below it.", "7.9.Floor", "7"),
    row("2.51.16", NUMBER, "Ceil", Unary(|_, a| one(a, |a| Ok(a.ceil()))), "The whole Number at or above it.", "7.1.Ceil", "8"),
    row("2.51.17", NUMBER, "Sqrt", Unary(|_, a| one(a, Number::sqrt)), "The square root. A negative Number stalls.", "6.25.Sqrt", "2.5"),
    row("2.51.18", NUMBER, "Pow", Binary(NUMBER, |_, a, b| both(a, &b, Number::pow)), "The Number raised to a power.", "2.Pow.70", "1180591620717411303424"),
    row("2.51.19", NUMBER, "Log", Optional(log), "The natural logarithm, or that to a given base.", "1000.Log.10", "3"),
    row("", Named("Math"), "Pi", Property(|_, _| Ok(Number::from_float(std::f64::consts::PI)?.into())), "π, as a float.", "Math.Pi.Round.4", "3.1416"),
    row("", Named("Math"), "E", Property(|_, _| Ok(Number::from_float(std::f64::consts::E)?.into())), "Euler's number, as a float.", "Math.E.Round.3", "2.718"),
];

/// The table lets only Numbers reach here.
pub(super) fn number(value: &Value) -> Number {
    value.as_number().unwrap_or(Number::from(0))
}

#[inline]
fn one(value: &Value, operation: fn(&Number) -> Result<Number, NumberError>) -> Outcome<Value> {
    Ok(operation(&number(value))?.into())
}

#[inline]
fn both(
    left: &Value,
    right: &Value,
    operation: fn(&Number, &Number) -> Result<Number, NumberError>,
) -> Outcome<Value> {
    Ok(operation(&number(left), &number(right))?.into())
}

fn round(_: &mut Machine, value: &Value, places: Option<Value>) -> Outcome<Value> {
    match places.map(|places| places.as_whole()) {
        None => Ok(number(value).round().into()),
        Some(Some(places)) => Ok(number(value).round_to(places)?.into()),
        Some(None) => Err(Stall::new("Round needs a whole Number of places")
            .suggest("Write it as in 2.345.Round.2")
            .into()),
    }
}

fn log(_: &mut Machine, value: &Value, base: Option<Value>) -> Outcome<Value> {
    let natural = number(value).log()?;
    let Some(base) = base else { return Ok(natural.into()) };
    let Some(base) = base.as_number() else {
        return Err(Stall::new("Log needs a Number as its base").suggest("Write it as in 8.Log.2").into());
    };
    let quotient = natural.div(&base.log()?)?;
    // Dividing two logarithms can just miss an exact power.
    let whole = quotient.round();
    Ok(if base.pow(&whole).is_ok_and(|power| power == number(value)) { whole } else { quotient }.into())
}
