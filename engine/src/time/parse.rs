//! Reading Times from ISO 8601 text, and from dates that a caller has taken apart.

use super::zones::Offset;
use super::{RANGE, SECOND, Time, TimeError, excerpt};
use chrono::{NaiveDate, NaiveTime};
use std::ops::RangeInclusive;

/// A date as numbers, and the text after it: nothing, or a time of day with an optional offset.
pub(crate) struct Written<'a> {
    pub year: u32,
    pub month: u32,
    pub day: u32,
    pub clock: &'a str,
}

impl Time {
    /// Reads a date, or a date and a time of day after `T` or a space. With no offset it is in UTC.
    /// A zone in brackets, as in `2025-01-14T13:30:00+01:00[Europe/Paris]`, is the zone it is shown in.
    pub fn parse(text: &str) -> Result<Time, TimeError> {
        let text = text.trim();
        let (instant, zone) = match text.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            Some((instant, zone)) => (instant, Some(zone)),
            None => (text, None),
        };
        let malformed = || TimeError::NotATime(excerpt(text));
        let written = iso_date(instant).ok_or_else(malformed)?;
        let clock = Clock::read(written.clock).ok_or_else(malformed)?;
        if zone.is_some() && clock.offset.is_none() {
            return Err(malformed());
        }
        let time = written.at(&clock).ok_or_else(|| TimeError::NoSuchTime(excerpt(text)))?;
        if !RANGE.contains(&time.micros) {
            return Err(TimeError::OutOfRange);
        }
        zone.map_or(Ok(time), |zone| time.in_zone(zone))
    }
}

impl Written<'_> {
    pub fn to_time(&self) -> Option<Time> {
        self.at(&Clock::read(self.clock)?).filter(|time| RANGE.contains(&time.micros))
    }

    fn at(&self, clock: &Clock) -> Option<Time> {
        let date = NaiveDate::from_ymd_opt(self.year.try_into().ok()?, self.month, self.day)?;
        let time = NaiveTime::from_hms_micro_opt(clock.hour, clock.minute, clock.second, clock.micros)?;
        let offset = clock.offset.unwrap_or(Offset(0));
        let micros = date.and_time(time).and_utc().timestamp_micros() - i64::from(offset.0) * SECOND;
        Some(Time { micros, zone: offset.zone() })
    }
}

fn iso_date(mut text: &str) -> Option<Written<'_>> {
    // East of UTC, the last hours of the year 9999 show as 10000.
    let year = digits(&mut text, 4..=5)?;
    text = text.strip_prefix('-')?;
    let month = digits(&mut text, 1..=2)?;
    text = text.strip_prefix('-')?;
    let day = digits(&mut text, 1..=2)?;
    Some(Written { year, month, day, clock: text })
}

#[derive(Default)]
struct Clock {
    hour: u32,
    minute: u32,
    second: u32,
    micros: u32,
    offset: Option<Offset>,
}

impl Clock {
    fn read(text: &str) -> Option<Clock> {
        let mut clock = Clock::default();
        if text.is_empty() {
            return Some(clock);
        }
        let mut text = text.strip_prefix(['T', 't', ' ', ','])?.trim_start();
        clock.hour = digits(&mut text, 1..=2)?;
        text = text.strip_prefix(':')?;
        clock.minute = digits(&mut text, 2..=2)?;
        if let Some(rest) = text.strip_prefix(':') {
            text = rest;
            clock.second = digits(&mut text, 2..=2)?;
            if let Some(rest) = text.strip_prefix(['.', ',']) {
                let count = rest.bytes().take_while(u8::is_ascii_digit).count();
                let kept = count.min(6);
                clock.micros = digits(&mut &rest[..kept], 1..=6)? * 10_u32.pow(6 - kept as u32);
                text = &rest[count..];
            }
        }
        text = text.trim_start();
        if let Some((half @ ("AM" | "am" | "PM" | "pm"), rest)) = text.split_at_checked(2) {
            if !(1..=12).contains(&clock.hour) {
                return None;
            }
            clock.hour = clock.hour % 12 + if half.starts_with(['P', 'p']) { 12 } else { 0 };
            text = rest.trim_start();
        }
        if !text.is_empty() {
            clock.offset = Some(Offset::parse(text)?);
        }
        Some(clock)
    }
}

fn digits(text: &mut &str, length: RangeInclusive<usize>) -> Option<u32> {
    let count = text.bytes().take_while(u8::is_ascii_digit).count();
    let (digits, rest) = length.contains(&count).then(|| text.split_at(count))?;
    *text = rest;
    digits.parse().ok()
}
