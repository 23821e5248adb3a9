//! Dates as spreadsheets show them: year first, day or month first, or with the month's English name.

use super::DateOrder;
use crate::time::{MONTHS, Time, Written};

pub(super) struct Date {
    /// The Time with the day first and with the month first. They are the same where the order is plain.
    pub readings: [Option<Time>; 2],
    pub short_year: bool,
}

impl Date {
    pub fn in_order(&self, order: DateOrder) -> Option<Time> {
        self.readings[usize::from(order == DateOrder::MonthFirst)]
    }
}

#[derive(Clone, Copy)]
enum Part {
    /// A value and its number of digits.
    Digits(u32, usize),
    Month(u32),
}

pub(super) fn read(text: &str) -> Option<Date> {
    use Part::{Digits, Month};
    let mut clock = text;
    let first = part(&mut clock)?;
    let gap = separator(&mut clock)?;
    let second = part(&mut clock)?;
    let same_gaps = separator(&mut clock)? == gap && gap != b' ';
    let third = part(&mut clock)?;
    let on = |year, month, day| Written { year, month, day, clock }.to_time();
    let (readings, short_year) = match (first, second, third) {
        (Digits(year, 4), Digits(month, 1..=2), Digits(day, 1..=2)) if same_gaps => {
            // `2024.1.2` is more often a version than a date.
            let is_version = gap == b'.' && text.len() - clock.len() < 10;
            ([on(year, month, day).filter(|_| !is_version); 2], false)
        }
        (Digits(year, 4), Month(month), Digits(day, 1..=2)) => ([on(year, month, day); 2], false),
        (Digits(day, 1..=2), Month(month), Digits(year, length @ (2 | 4)))
        | (Month(month), Digits(day, 1..=2), Digits(year, length @ (2 | 4))) => {
            ([on(full_year(year, length), month, day); 2], length == 2)
        }
        // With points or hyphens, three short numbers are as likely a version or a sort code.
        (Digits(a, 1..=2), Digits(b, 1..=2), Digits(year, length))
            if same_gaps && (length == 4 || length == 2 && gap == b'/') =>
        {
            let year = full_year(year, length);
            ([on(year, b, a), on(year, a, b)], length == 2)
        }
        _ => return None,
    };
    readings.iter().any(Option::is_some).then_some(Date { readings, short_year })
}

/// Two digits mean 1969 to 2068, as in POSIX.
fn full_year(year: u32, length: usize) -> u32 {
    match (length, year) {
        (2, 69..) => year + 1900,
        (2, _) => year + 2000,
        _ => year,
    }
}

#[inline]
fn part(text: &mut &str) -> Option<Part> {
    let (mut value, mut length) = (0, 0);
    for digit in text.bytes().take(5).take_while(u8::is_ascii_digit) {
        (value, length) = (value * 10 + u32::from(digit - b'0'), length + 1);
    }
    if length > 0 {
        *text = &text[length..];
        return Some(Part::Digits(value, length));
    }
    let (word, rest) = text.split_at(text.bytes().take(10).take_while(u8::is_ascii_alphabetic).count());
    *text = rest;
    let starts = |name: &&str| {
        word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    MONTHS.iter().position(starts).map(|month| Part::Month(month as u32 + 1))
}

#[inline]
fn separator(text: &mut &str) -> Option<u8> {
    let (gap, length) = match text.as_bytes() {
        [b',' | b'.', b' ', ..] => (b' ', 2),
        [gap @ (b'-' | b'/' | b'.' | b' '), ..] => (*gap, 1),
        _ => return None,
    };
    *text = &text[length..];
    Some(gap)
}
