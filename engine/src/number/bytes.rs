//! The two stored forms of a Number: a compact exact one, and one whose bytes sort as the values do.
//!
//! The compact form opens with a tag. Tags from 4 up are themselves the whole Numbers 0 to 251. The others:
//! 0, a zigzag varint; 1, zigzag digits and a scale; 2, a length and little-endian two's complement; 3, a float.

use super::scaled::{Scaled, Wide, on_stack};
use super::{DECIMAL_BOUND, Number};
use num_bigint::BigInt;

const WHOLE: u8 = 0;
const DECIMAL: u8 = 1;
const BIG: u8 = 2;
const FLOAT: u8 = 3;
const FIRST_SMALL: u8 = 4;

const ORDERED_ZERO: u8 = 0x80;
const ORDERED_TINY: u8 = 0x81;
const ORDERED_UNITS: i64 = 0xC0;
const ORDERED_HUGE: u8 = 0xFE;

impl Number {
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        match self {
            Number::Whole(value @ 0..=251) => out.push(*value as u8 + FIRST_SMALL),
            Number::Whole(value) => {
                out.push(WHOLE);
                write_signed(*value, out);
            }
            Number::Decimal { digits, scale } => {
                out.push(DECIMAL);
                write_signed(*digits, out);
                write_varint((*scale).into(), out);
            }
            Number::Big(value) => {
                let bytes = value.to_signed_bytes_le();
                out.push(BIG);
                write_varint(bytes.len() as u64, out);
                out.extend(bytes);
            }
            Number::Float(value) => {
                out.push(FLOAT);
                out.extend(value.to_le_bytes());
            }
        }
    }

    /// Reads what `write` wrote and steps past it. Bytes that hold no valid Number give None.
    #[inline]
    pub(crate) fn read(bytes: &mut &[u8]) -> Option<Number> {
        match *bytes.split_off_first()? {
            WHOLE => read_signed(bytes).map(Number::Whole),
            DECIMAL => {
                let (digits, scale) = (read_signed(bytes)?, read_varint(bytes)?.try_into().ok()?);
                (digits % 10 != 0
                    && digits.unsigned_abs() < DECIMAL_BOUND
                    && (1..=Number::MAX_DIGITS).contains(&scale))
                .then_some(Number::Decimal { digits, scale })
            }
            BIG => {
                let length = usize::try_from(read_varint(bytes)?).ok()?;
                Number::from_big(BigInt::from_signed_bytes_le(bytes.split_off(..length)?)).ok()
            }
            FLOAT => Number::from_float(f64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?)).ok(),
            small => Some(Number::Whole((small - FIRST_SMALL).into())),
        }
    }

    /// Writes bytes that sort as values do, are equal for equal values, and are no prefix of another's.
    ///
    /// The layout is the position of the decimal point, then the digits in pairs, each pair doubled and
    /// made odd if more follow. A negative Number has every byte inverted.
    pub(crate) fn write_ordered(&self, out: &mut Vec<u8>) {
        if self.is_zero() {
            return out.push(ORDERED_ZERO);
        }
        let start = out.len();
        match Scaled::of(self) {
            Some(Scaled { digits, exponent }) => {
                write_size(
                    on_stack(&mut [0; 64], format_args!("{}", digits.unsigned_abs() as u64)),
                    exponent,
                    out,
                );
            }
            None => write_size(&Wide::of(self).digits.magnitude().to_string(), 0, out),
        }
        if self.is_negative() {
            out[start..].iter_mut().for_each(|byte| *byte = !*byte);
        }
    }
}

fn write_size(digits: &str, exponent: i64, out: &mut Vec<u8>) {
    let point = exponent + digits.len() as i64;
    if point.abs() <= 60 {
        out.push((ORDERED_UNITS + point) as u8);
    } else {
        out.push(if point < 0 { ORDERED_TINY } else { ORDERED_HUGE });
        out.extend((point as i32).to_be_bytes());
    }
    let mut pairs = digits.trim_end_matches('0').as_bytes().chunks(2).peekable();
    while let Some(pair) = pairs.next() {
        let value = (pair[0] - b'0') * 10 + pair.get(1).map_or(0, |digit| digit - b'0');
        out.push(value * 2 + u8::from(pairs.peek().is_some()));
    }
}

fn write_signed(value: i64, out: &mut Vec<u8>) {
    write_varint(((value << 1) ^ (value >> 63)) as u64, out);
}

#[inline]
fn read_signed(bytes: &mut &[u8]) -> Option<i64> {
    read_varint(bytes).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
}

fn write_varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline]
fn read_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}
