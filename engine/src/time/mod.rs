//! Instants and durations, held as whole microseconds. No other module uses chrono.

mod duration;
mod format;
mod parse;
#[cfg(test)]
mod tests;
mod zones;

pub use duration::Duration;
pub(crate) use format::MONTHS;
pub(crate) use parse::Written;

use crate::symbol::Symbol;
use chrono::{DateTime, Datelike, NaiveDateTime, Timelike};

const SECOND: i64 = 1_000_000;
/// From the start of the year 1 to the end of the year 9999, in UTC.
const RANGE: std::ops::Range<i64> = -62_135_596_800 * SECOND..253_402_300_800 * SECOND;

/// An instant, and the zone it is shown in. `==` compares both; compare `micros` for the instant alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Time {
    /// Since 1970-01-01T00:00:00Z.
    pub micros: i64,
    /// A name such as `Europe/Paris` or an offset such as `+02:00`. None is UTC.
    pub zone: Option<Symbol>,
}

/// Why there is no such Time or Duration.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    #[error("{0:?} is not a Time; write one like 2025-01-14, 2025-01-14 12:30 or 2025-01-14T12:30:00+01:00")]
    NotATime(String),
    #[error("{0:?} names a day or a time of day that does not exist; the order is year, month, day")]
    NoSuchTime(String),
    #[error("the time zone {0:?} is unknown; use a name such as Europe/Paris, or an offset such as +01:00")]
    UnknownZone(String),
    #[error(
        "this system has no time zone database to look up {0:?}; install tzdata, or use an offset such as +01:00"
    )]
    NoZoneDatabase(String),
    #[error("{0:?} is not a duration; write one like 30d, 90 seconds or 1 hour 30 minutes")]
    NotADuration(String),
    #[error("{0:?} is not a unit of time; use Milliseconds, Seconds, Minutes, Hours, Days or Weeks")]
    UnknownUnit(String),
    #[error("a Time must lie within the years 1 to 9999")]
    OutOfRange,
    #[error("a duration must be shorter than 31,000 years")]
    TooLong,
}

/// As much of a user's text as a message can quote.
fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}

impl Time {
    pub fn utc(micros: i64) -> Time {
        Time { micros, zone: None }
    }

    pub fn is_in_range(&self) -> bool {
        RANGE.contains(&self.micros)
    }

    /// The same instant, shown in a zone of the system's database or at an offset.
    pub fn in_zone(&self, name: &str) -> Result<Time, TimeError> {
        Ok(Time { micros: self.micros, zone: zones::find(name.trim())? })
    }

    /// Adds elapsed time: a day is 24 hours, even where the clocks change.
    pub fn plus(&self, duration: Duration) -> Result<Time, TimeError> {
        let micros = self.micros.checked_add(duration.micros).filter(|micros| RANGE.contains(micros));
        Ok(Time { micros: micros.ok_or(TimeError::OutOfRange)?, zone: self.zone })
    }

    pub fn since(&self, earlier: Time) -> Duration {
        Duration { micros: self.micros.saturating_sub(earlier.micros) }
    }

    /// A part of the date or of the clock in this Time's zone. `Weekday` runs from 1, Monday, to 7.
    pub fn part(&self, name: &str) -> Option<i64> {
        let (local, _) = self.local();
        Some(match name {
            "Year" => local.year().into(),
            "Month" => local.month().into(),
            "Day" => local.day().into(),
            "Hour" => local.hour().into(),
            "Minute" => local.minute().into(),
            "Second" => local.second().into(),
            "Weekday" => local.weekday().number_from_monday().into(),
            _ => return None,
        })
    }

    /// What the zone's clocks show, and its offset in seconds. A zone that this system lacks shows as UTC.
    fn local(&self) -> (NaiveDateTime, i32) {
        let micros = self.micros.clamp(RANGE.start, RANGE.end - 1);
        let offset =
            self.zone.and_then(|zone| zones::offset_at(zone, micros.div_euclid(SECOND))).unwrap_or(0);
        let local = DateTime::from_timestamp_micros(micros + i64::from(offset) * SECOND).unwrap_or_default();
        (local.naive_utc(), offset)
    }
}
