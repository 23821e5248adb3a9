//! Times and durations.

use super::Action::{Binary, Property};
use super::Kind::{self, Named, Number, Text};
use super::{Builtin, number::number, row, text::text};
use crate::heap::{Rare, Value};
use crate::time::{Duration, Time};
use crate::vm::{Machine, Outcome};

const TIME: Kind = Kind::Time;
const DURATION: Kind = Kind::Duration;

macro_rules! with_units_and_parts {
    ([$($other:expr,)*] units: $($unit:literal $in_unit:literal,)* parts: $($part:literal $of_example:literal,)*) => {
        &[
            $($other,)*
            $(
                row("", Number, $unit, Property(|_, it| Ok(Rare::Duration(Duration::of(&number(it), $unit)?).into())), "A Duration of that length.", concat!("3.", $unit, ".", $unit), "3"),
                row("", DURATION, $unit, Property(|_, it| Ok(duration(it).in_unit($unit).into())), "Its length in that unit.", concat!("2.Weeks.", $unit), $in_unit),
            )*
            $(row("", TIME, $part, Property(|_, it| Ok(time(it).part($part).map_or(Value::Null, Value::Whole))), "That part of it, in its zone. Monday is Weekday 1.", concat!("Time.Parse.\"2031-07-04T09:05:30Z\".", $part), $of_example),)*
        ]
    };
}

#[rustfmt::skip]
pub const TABLE: &[Builtin] = with_units_and_parts! {
    [
        row("", Named("Time"), "Now", Property(now), "The present Time, in UTC.", "Time.Now.Year.Gt.2000", "True"),
        row("", Named("Time"), "Current", Property(now), "The same as Time.Now.", "Time.Current.Is.Time", "True"),
        row("2.56.5", Named("Time"), "Parse", Binary(Text, |_, _, it| Ok(Rare::Time(Time::parse(text(&it))?).into())), "Reads a date, or a date and time, in ISO 8601. With no offset it is UTC.", r#"Time.Parse."2031-07-04 09:05""#, "2031-07-04T09:05:00Z"),
        row("2.56.6", TIME, "Format", Binary(Text, |_, it, pattern| Ok(Value::text(time(it).format(text(&pattern))))), "As Text, by a pattern of YYYY YY MM MMM MMMM DD ddd dddd HH hh mm ss SSS A Z and [literal text].", r#"Time.Parse."2031-07-04".Format."DD MMM YYYY""#, "04 Jul 2031"),
        row("2.56.7", TIME, "In", Binary(Text, |_, it, zone| Ok(Rare::Time(time(it).in_zone(text(&zone))?).into())), "The same moment in a named zone, such as \"Europe/Paris\", or at an offset.", r#"Time.Parse."2031-07-04".In."+05:30""#, "2031-07-04T05:30:00+05:30"),
        row("2.56.8", TIME, "Add", Binary(DURATION, |_, it, span| later(it, duration(&span))), "The Time that much later.", r#"Time.Parse."2031-07-04".Add.(36.Hours).Day"#, "5"),
        row("2.56.9", TIME, "Sub", Binary(DURATION, |_, it, span| later(it, duration(&span).negated())), "The Time that much earlier.", r#"Time.Parse."2031-07-04".Sub.(1.Weeks).Month"#, "6"),
        row("2.56.9", TIME, "Sub", Binary(TIME, |_, it, earlier| Ok(Rare::Duration(time(it).since(time(&earlier))).into())), "The Duration since an earlier Time.", r#"Time.Parse."2031-07-04".Sub.(Time.Parse."2031-07-01").Days"#, "3"),
        row("2.57.5", DURATION, "Add", Binary(DURATION, |_, it, more| longer(it, duration(&more))), "The two together.", "1.Hours.Add.(30.Minutes).Hours", "1.5"),
        row("2.57.5", DURATION, "Add", Binary(TIME, |_, it, start| later(&start, duration(it))), "The Time that much after the Argument.", r#"1.Days.Add.(Time.Parse."2031-07-04").Day"#, "5"),
        row("2.57.6", DURATION, "Sub", Binary(DURATION, |_, it, less| longer(it, duration(&less).negated())), "The difference.", "1.Days.Sub.(4.Hours).Hours", "20"),
        row("2.57.7", DURATION, "Mul", Binary(Number, |_, it, factor| scaled(it, &factor)), "That many times as long.", "20.Minutes.Mul.3.Hours", "1"),
        row("2.51.3", Number, "Mul", Binary(DURATION, |_, factor, it| scaled(&it, factor)), "A Duration that many times as long.", "3.Mul.(8.Hours).Days", "1"),
        row("2.57.8", DURATION, "Div", Binary(Number, |_, it, parts| scaled(it, &crate::number::Number::from(1).div(&number(&parts))?.into())), "That fraction of it.", "1.Days.Div.4.Hours", "6"),
    ]
    units: "Milliseconds" "1209600000", "Seconds" "1209600", "Minutes" "20160", "Hours" "336", "Days" "14", "Weeks" "2",
    parts: "Year" "2031", "Month" "7", "Day" "4", "Hour" "9", "Minute" "5", "Second" "30", "Weekday" "5",
};

/// The table lets only Times reach here.
fn time(value: &Value) -> Time {
    if let Some(Rare::Time(time)) = value.as_rare() { *time } else { Time::utc(0) }
}

fn duration(value: &Value) -> Duration {
    if let Some(Rare::Duration(duration)) = value.as_rare() { *duration } else { Duration { micros: 0 } }
}

fn now(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    Ok(Rare::Time(Time::utc(machine.effects.host.now())).into())
}

fn later(start: &Value, span: Duration) -> Outcome<Value> {
    Ok(Rare::Time(time(start).plus(span)?).into())
}

fn longer(span: &Value, more: Duration) -> Outcome<Value> {
    Ok(Rare::Duration(duration(span).plus(more)?).into())
}

fn scaled(span: &Value, factor: &Value) -> Outcome<Value> {
    Ok(Rare::Duration(duration(span).times(&number(factor))?).into())
}
