//! Lengths of elapsed time.

use super::{SECOND, TimeError, excerpt};
use crate::number::Number;
use std::fmt;

/// Keeps every Duration an exact Number of milliseconds.
const LIMIT: u64 = 1_000_000_000_000_000_000;

/// Each unit's name in the language, its short spellings and its length, longest first.
const UNITS: [(&str, &[&str], i64); 6] = [
    ("Weeks", &["w", "wk"], 604_800 * SECOND),
    ("Days", &["d"], 86_400 * SECOND),
    ("Hours", &["h", "hr", "hrs"], 3600 * SECOND),
    ("Minutes", &["m", "min", "mins"], 60 * SECOND),
    ("Seconds", &["s", "sec", "secs"], SECOND),
    ("Milliseconds", &["ms"], 1000),
];

/// A length of time, which may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration {
    pub micros: i64,
}

fn unit_length(unit: &str) -> Result<i64, TimeError> {
    let is_named =
        |name: &str| unit.eq_ignore_ascii_case(name) || unit.eq_ignore_ascii_case(&name[..name.len() - 1]);
    let found = UNITS.iter().find(|(name, short, _)| is_named(name) || short.contains(&unit));
    found.map(|(.., length)| *length).ok_or_else(|| TimeError::UnknownUnit(excerpt(unit)))
}

impl Duration {
    /// That many Milliseconds, Seconds, Minutes, Hours, Days or Weeks, to the nearest microsecond.
    pub fn of(amount: &Number, unit: &str) -> Result<Duration, TimeError> {
        Duration { micros: unit_length(unit)? }.times(amount)
    }

    /// Reads `30d`, `12 hours` or `1 hour 30 minutes`. A leading minus applies to the whole.
    pub fn parse(text: &str) -> Result<Duration, TimeError> {
        let malformed = || TimeError::NotADuration(excerpt(text));
        let negative = text.trim().strip_prefix('-');
        let mut rest = negative.unwrap_or(text.trim());
        let mut total = Duration { micros: 0 };
        loop {
            let after_amount = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
            let amount = Number::parse(&rest[..rest.len() - after_amount.len()]).map_err(|_| malformed())?;
            let unit = after_amount.trim_start();
            rest = unit.trim_start_matches(char::is_alphabetic);
            let micros = unit_length(&unit[..unit.len() - rest.len()]).map_err(|_| malformed())?;
            total = total.plus(Duration { micros }.times(&amount)?)?;
            rest = rest.trim_start_matches([' ', ',']);
            if rest.is_empty() {
                return Ok(if negative.is_some() { total.negated() } else { total });
            }
        }
    }

    /// How many of a unit this is. A name that is no unit counts in Seconds.
    pub fn in_unit(&self, unit: &str) -> Number {
        let length = unit_length(unit).unwrap_or(SECOND);
        // Dividing one i64 by a unit's length cannot fail.
        Number::Whole(self.micros).div(&length.into()).unwrap_or(Number::Whole(0))
    }

    pub fn times(&self, factor: &Number) -> Result<Duration, TimeError> {
        Duration::within_limit(
            Number::Whole(self.micros).mul(factor).ok().and_then(|micros| micros.round().as_whole()),
        )
    }

    pub fn plus(&self, other: Duration) -> Result<Duration, TimeError> {
        Duration::within_limit(self.micros.checked_add(other.micros))
    }

    pub fn negated(&self) -> Duration {
        Duration { micros: self.micros.saturating_neg() }
    }

    /// An expression that gives this Duration, in the longest unit that divides it.
    pub fn to_source(self) -> String {
        let unit =
            UNITS.iter().find(|(.., length)| self.micros % length == 0).map_or("Milliseconds", |unit| unit.0);
        format!("{}.{unit}", self.in_unit(unit))
    }

    fn within_limit(micros: Option<i64>) -> Result<Duration, TimeError> {
        let micros = micros.filter(|micros| micros.unsigned_abs() < LIMIT).ok_or(TimeError::TooLong)?;
        Ok(Duration { micros })
    }
}

/// As in `1 day 2 hours 0.5 seconds`, which `Duration::parse` reads back.
impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = if self.micros < 0 { "-" } else { "" };
        let mut rest = self.micros.saturating_abs();
        for (name, length) in [("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1)] {
            let taken = if length == 1 { rest } else { rest - rest % (length * SECOND) };
            rest -= taken;
            if taken != 0 || (length == 1 && self.micros == 0) {
                let amount = Number::Whole(taken).div(&(length * SECOND).into()).map_err(|_| fmt::Error)?;
                write!(f, "{before}{amount} {name}{}", if amount == Number::Whole(1) { "" } else { "s" })?;
                before = " ";
            }
        }
        Ok(())
    }
}
