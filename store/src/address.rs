//! Decimal Addresses, held as the key bytes that sort as they do.
//!
//! Layout: the section as a length byte and that many big-endian bytes; then each later segment
//! as one nibble a digit (the digit plus one, trailing zeros dropped), closed by a zero nibble
//! and padded with another to a whole byte. No segment's bytes begin another's, so a subtree is
//! exactly the keys that start with its root's key.

use std::fmt::{self, Write};
use std::str::FromStr;

use smallvec::SmallVec;

/// A place in a dictionary: a whole number, then any number of decimal fractions.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(SmallVec<[u8; 16]>);

/// Why a text is not an [`Address`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AddressError {
    #[error("an Address is groups of digits joined by dots, such as 4.1.2")]
    Malformed,
    #[error("the first segment of an Address can be at most {}", u64::MAX)]
    SectionTooLarge,
    #[error("an Address can have at most {} segments", Address::MAX_DEPTH)]
    TooDeep,
    #[error("a segment of an Address can have at most {} digits", Address::MAX_DIGITS)]
    SegmentTooLong,
}

impl Address {
    /// The most segments that a written Address may have. Callers of `child` check it too.
    pub const MAX_DEPTH: usize = 256;
    /// The most significant digits in one written segment.
    pub const MAX_DIGITS: usize = 64;

    /// The first segment.
    pub fn section(&self) -> u64 {
        let bytes = &self.0[1..self.section_end()];
        bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte))
    }

    /// How many segments there are, the section included.
    pub fn depth(&self) -> usize {
        1 + self.segments().count()
    }

    /// The Address one dot up; none for two segments or fewer.
    pub fn parent(&self) -> Option<Address> {
        let last = self.segments().skip(1).last()?;
        Some(Address(SmallVec::from_slice(&self.0[..self.0.len() - last.len()])))
    }

    /// The child with this automatic count. Counts skip the numbers that end in zero, since `.10`
    /// is `.1`: the tenth child is `.11`. Count zero gives `.0`.
    pub fn child(&self, count: u64) -> Address {
        let mut digits = [0; 20];
        let mut start = digits.len();
        if let Some(before) = count.checked_sub(1) {
            start -= 1;
            digits[start] = (before % 9) as u8 + 1;
            let mut tens = before / 9;
            while tens > 0 {
                start -= 1;
                digits[start] = (tens % 10) as u8;
                tens /= 10;
            }
        }
        let mut child = self.clone();
        child.push_segment(&digits[start..]);
        child
    }

    /// Where a search for a later sibling begins: the Address that they are children of, and the first count.
    pub fn later_siblings(&self) -> (Address, u64) {
        let section = || Address(SmallVec::from_slice(&self.0[..self.section_end()]));
        let count = self.count().filter(|count| *count < u64::MAX / 2).unwrap_or(0);
        (self.parent().unwrap_or_else(section), count + 1)
    }

    /// The count that gives the last segment; none for `.0`, `.01` and the like.
    pub fn count(&self) -> Option<u64> {
        let mut digits = digits_of(self.segments().last()?);
        let mut last = digits.next().filter(|digit| *digit != 0)?;
        let mut tens = 0u64;
        for digit in digits {
            tens = tens.checked_mul(10)?.checked_add(u64::from(last))?;
            last = digit;
        }
        tens.checked_mul(9)?.checked_add(u64::from(last))
    }

    /// Whether this lies strictly below `ancestor`.
    pub fn is_under(&self, ancestor: &Address) -> bool {
        self.0.len() > ancestor.0.len() && self.0.starts_with(&ancestor.0)
    }

    /// Where this lands when the subtree at `from` moves to `to`; unchanged if it is outside.
    pub fn rebased(&self, from: &Address, to: &Address) -> Address {
        let Some(rest) = self.0.strip_prefix(from.key()) else {
            return self.clone();
        };
        let mut moved = to.clone();
        moved.0.extend_from_slice(rest);
        moved
    }

    /// Bytes that sort as Addresses do.
    pub fn key(&self) -> &[u8] {
        &self.0
    }

    /// The Address with exactly this key, if the bytes are one.
    pub fn from_key(key: &[u8]) -> Option<Address> {
        let (&length, rest) = key.split_first()?;
        let (section, segments) = rest.split_at_checked(usize::from(length))?;
        if length > 8 || section.first() == Some(&0) {
            return None;
        }
        let is_canonical = segments.split_inclusive(closes_segment).all(|segment| {
            let closed = segment.last().is_some_and(closes_segment);
            let nibbles_fit =
                segment.iter().all(|byte| *byte == 0 || ((1..=10).contains(&(byte >> 4)) && byte & 15 <= 10));
            closed && nibbles_fit && digits_of(segment).last() != Some(0)
        });
        is_canonical.then(|| Address(SmallVec::from_slice(key)))
    }

    fn section_end(&self) -> usize {
        1 + usize::from(self.0[0])
    }

    fn segments(&self) -> impl Iterator<Item = &[u8]> {
        self.0[self.section_end()..].split_inclusive(closes_segment)
    }

    fn push_segment(&mut self, digits: &[u8]) {
        let (pairs, odd) = digits.as_chunks::<2>();
        self.0.extend(pairs.iter().map(|[high, low]| (high + 1) << 4 | (low + 1)));
        self.0.push(odd.first().map_or(0, |digit| (digit + 1) << 4));
    }
}

fn closes_segment(byte: &u8) -> bool {
    byte & 15 == 0
}

fn digits_of(segment: &[u8]) -> impl Iterator<Item = u8> {
    let nibbles = segment.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    nibbles.map_while(|nibble| nibble.checked_sub(1))
}

// The derived Clone of a SmallVec copies byte by byte.
impl Clone for Address {
    fn clone(&self) -> Address {
        Address(SmallVec::from_slice(&self.0))
    }
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Address, AddressError> {
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        if !text.split('.').all(is_digits) {
            return Err(AddressError::Malformed);
        }
        let mut parts = text.split('.');
        let section = parts.next().unwrap_or_default();
        let section: u64 = section.parse().map_err(|_| AddressError::SectionTooLarge)?;
        let significant = &section.to_be_bytes()[section.leading_zeros() as usize / 8..];
        let mut address = Address(SmallVec::from_slice(&[significant.len() as u8]));
        address.0.extend_from_slice(significant);
        for (index, part) in parts.enumerate() {
            let part = part.trim_end_matches('0');
            if index + 2 > Address::MAX_DEPTH {
                return Err(AddressError::TooDeep);
            }
            if part.len() > Address::MAX_DIGITS {
                return Err(AddressError::SegmentTooLong);
            }
            let digits: SmallVec<[u8; 24]> = part.bytes().map(|byte| byte - b'0').collect();
            address.push_segment(&digits);
        }
        Ok(address)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        write!(text, "{}", self.section())?;
        for segment in self.segments() {
            text.push_str(if segment == [0] { ".0" } else { "." });
            text.extend(digits_of(segment).map(|digit| char::from(b'0' + digit)));
        }
        out.pad(&text)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
