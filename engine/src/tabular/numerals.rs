//! Numbers as spreadsheets show them: either decimal mark, grouped thousands and accountants' signs.

use super::DecimalMark;
use crate::number::Number;
use compact_str::CompactString;

pub(super) struct Numeral {
    pub number: Number,
    /// `(12)` or `12-`, which are not always negatives, or a decimal with more digits than a Number keeps.
    pub is_doubtful: bool,
    /// `912 345 678`, which is as often a telephone number.
    pub spaced: bool,
}

/// The short whole numbers that most cells hold, which read the same under either mark.
#[inline]
pub(super) fn plain_whole(text: &str) -> Option<i64> {
    match text.strip_prefix('-').unwrap_or(text).as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}

/// Digits that name something and would be damaged as a Number: `01234`, `+4712345678`, `192.168.100.200`.
pub(super) fn is_code(text: &str) -> bool {
    match text.as_bytes() {
        [b'0', b'0'..=b'9', rest @ ..] => rest.iter().all(u8::is_ascii_digit),
        [b'+', rest @ ..] => {
            rest.len() >= 7 && rest.iter().all(|byte| byte.is_ascii_digit() || *byte == b' ')
        }
        bytes => bytes.len() >= 13 && text.parse::<std::net::Ipv4Addr>().is_ok(),
    }
}

pub(super) fn read(text: &str, mark: DecimalMark) -> Option<Numeral> {
    let (mark, separator) = if mark == DecimalMark::Point { (b'.', b',') } else { (b',', b'.') };
    let narrowed: CompactString;
    let mut text = text.as_bytes();
    if !text.is_ascii() {
        narrowed = std::str::from_utf8(text).ok()?.chars().map(narrow).collect::<Option<_>>()?;
        text = narrowed.as_bytes();
    }
    let (negative, unusual_sign, size) = match text {
        [b'-', size @ ..] => (true, false, size),
        [b'+', size @ ..] => (false, false, size),
        [b'(', size @ .., b')'] | [size @ .., b'-'] => (true, true, size),
        size => (false, false, size),
    };
    let (lead, mut rest) = leading_digits(size);
    if matches!(lead, [b'0', _, ..]) || lead.is_empty() && rest.first() != Some(&mark) {
        return None;
    }
    let mut plain = smallvec::SmallVec::<[u8; 40]>::new();
    plain.push(if negative { b'-' } else { b'0' });
    plain.push(b'0');
    plain.extend_from_slice(lead);
    let grouping = rest.first().copied().filter(|byte| [separator, b'\'', b' '].contains(byte));
    if grouping.is_some() && (lead.len() > 3 || lead == b"0") {
        return None;
    }
    while let Some((_, after)) = rest.split_first().filter(|(byte, _)| Some(**byte) == grouping) {
        let group;
        (group, rest) = leading_digits(after);
        // Indian grouping has pairs before its last three digits.
        if group.len() != 3 && !(group.len() == 2 && grouping == Some(b',') && rest.first() == Some(&b',')) {
            return None;
        }
        plain.extend_from_slice(group);
    }
    let spaced = grouping == Some(b' ') && rest.is_empty();
    match rest {
        [first, fraction @ ..] if *first == mark => {
            plain.push(b'.');
            plain.extend_from_slice(fraction);
        }
        [] | [b'e' | b'E', ..] => plain.extend_from_slice(rest),
        _ => return None,
    }
    let number = Number::parse(std::str::from_utf8(&plain).ok()?).ok()?;
    // `12e-999` is not the zero that a float would make of it.
    let vanished = number.is_zero()
        && plain
            .iter()
            .take_while(|byte| !byte.is_ascii_alphabetic())
            .any(|byte| (b'1'..=b'9').contains(byte));
    let is_rounded = number.is_float() && !plain.iter().any(u8::is_ascii_alphabetic);
    (!vanished).then_some(Numeral { number, is_doubtful: unusual_sign || is_rounded, spaced })
}

fn leading_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// The ASCII character that stands for this one in a number.
fn narrow(c: char) -> Option<char> {
    match c {
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{A0}' | '\u{2009}' | '\u{202F}' | '\u{2019}' => Some('\''),
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(u32::from(c) - 0xFEE0),
        _ => c.is_ascii().then_some(c),
    }
}
