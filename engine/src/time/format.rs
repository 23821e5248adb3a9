//! Printing Times: ISO 8601, source text, and patterns such as `YYYY-MM-DD`.

use super::Time;
use super::zones::Offset;
use chrono::{Datelike, Timelike};
use std::fmt;

pub(crate) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

impl Time {
    /// Fills in `YYYY YY MMMM MMM MM DD dddd ddd HH hh mm ss SSS A Z`.
    /// Text in square brackets, and every other character, stays as it is.
    pub fn format(&self, pattern: &str) -> String {
        let (local, offset) = self.local();
        let month = MONTHS[local.month0() as usize];
        let weekday = WEEKDAYS[local.weekday().num_days_from_monday() as usize];
        let (afternoon, hour) = local.hour12();
        // A code comes before any code that it starts with.
        let codes: [(&str, &dyn fmt::Display, usize); 15] = [
            ("YYYY", &local.year(), 4),
            ("YY", &(local.year() % 100), 2),
            ("MMMM", &month, 0),
            ("MMM", &&month[..3], 0),
            ("MM", &local.month(), 2),
            ("DD", &local.day(), 2),
            ("dddd", &weekday, 0),
            ("ddd", &&weekday[..3], 0),
            ("HH", &local.hour(), 2),
            ("hh", &hour, 2),
            ("mm", &local.minute(), 2),
            ("ss", &local.second(), 2),
            ("SSS", &(local.nanosecond() / 1_000_000), 3),
            ("A", &if afternoon { "PM" } else { "AM" }, 0),
            ("Z", &Offset(offset), 0),
        ];
        let mut text = String::new();
        let mut rest = pattern;
        while let Some(first) = rest.chars().next() {
            if let Some(literal) = rest.strip_prefix('[') {
                let (literal, after) = literal.split_once(']').unwrap_or((rest, ""));
                text.push_str(literal);
                rest = after;
            } else if let Some((code, value, width)) = codes.iter().find(|(code, ..)| rest.starts_with(code))
            {
                text.push_str(&format!("{value:0>width$}"));
                rest = &rest[code.len()..];
            } else {
                text.push(first);
                rest = &rest[first.len_utf8()..];
            }
        }
        text
    }

    /// ISO 8601 followed by the zone's name in brackets, if it has one. `Time::parse` gives this Time back.
    pub fn to_text_with_zone(self) -> String {
        match self.zone {
            Some(zone) if Offset::parse(zone.as_str()).is_none() => {
                // A stored name is not trusted to be free of quotes and control characters.
                format!("{self}[{}]", zone.as_str().escape_default())
            }
            _ => self.to_string(),
        }
    }

    /// An expression that gives this Time, in its zone.
    pub fn to_source(self) -> String {
        format!("Time.Parse.\"{}\"", self.to_text_with_zone())
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (local, offset) = self.local();
        write!(f, "{:04}-{:02}-{:02}T", local.year(), local.month(), local.day())?;
        write!(f, "{:02}:{:02}:{:02}", local.hour(), local.minute(), local.second())?;
        match local.nanosecond() / 1000 {
            0 => {}
            micros if micros.is_multiple_of(1000) => write!(f, ".{:03}", micros / 1000)?,
            micros => write!(f, ".{micros:06}")?,
        }
        if offset == 0 { f.write_str("Z") } else { Offset(offset).fmt(f) }
    }
}
