//! The working forms of exact arithmetic, `digits × 10^exponent`: one on the stack, one of any size.

use super::{DECIMAL_BOUND, Number, NumberError};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use std::fmt;
use std::io::Write;

const POWERS_OF_TEN: [i128; 39] = {
    let mut powers = [1; 39];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// Every whole value up to this is a float.
pub(super) const EXACT_IN_FLOAT: u64 = 1 << 53;

pub(super) fn small_power_of_ten(exponent: i64) -> Option<i128> {
    POWERS_OF_TEN.get(usize::try_from(exponent).ok()?).copied()
}

pub(super) fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(5).pow(exponent) << exponent
}

/// Formats without allocating. The buffer holds any `i128` with any exponent.
pub(super) fn on_stack<'a>(buffer: &'a mut [u8; 64], text: fmt::Arguments) -> &'a str {
    let mut rest = &mut buffer[..];
    let length = rest.write_fmt(text).map_or(0, |()| 64 - rest.len());
    std::str::from_utf8(&buffer[..length]).unwrap_or_default()
}

#[derive(Clone, Copy)]
pub(super) struct Scaled {
    pub digits: i128,
    pub exponent: i64,
}

impl Scaled {
    /// An exact Number that is not Big.
    #[inline]
    pub fn of_exact(number: &Number) -> Option<Scaled> {
        match *number {
            Number::Whole(value) => Some(Scaled { digits: value.into(), exponent: 0 }),
            Number::Decimal { digits, scale } => {
                Some(Scaled { digits: digits.into(), exponent: -i64::from(scale) })
            }
            Number::Big(_) | Number::Float(_) => None,
        }
    }

    /// Any Number that is not Big.
    pub fn of(number: &Number) -> Option<Scaled> {
        match number {
            Number::Float(value) => Some(Scaled::of_float(*value)),
            _ => Scaled::of_exact(number),
        }
    }

    /// The decimal that a float prints as.
    pub fn of_float(value: f64) -> Scaled {
        if value.fract() == 0.0 && value.abs() < EXACT_IN_FLOAT as f64 {
            return Scaled { digits: (value as i64).into(), exponent: 0 };
        }
        let mut buffer = [0; 64];
        let text = on_stack(&mut buffer, format_args!("{:e}", value.abs()));
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (digits, count) = mantissa
            .bytes()
            .filter(u8::is_ascii_digit)
            .fold((0, 0), |(digits, count), digit| (digits * 10 + i128::from(digit - b'0'), count + 1));
        Scaled {
            digits: if value < 0.0 { -digits } else { digits },
            exponent: exponent.parse().unwrap_or(0) + 1 - count,
        }
    }

    /// The digits of the same value at an exponent that is no higher.
    #[inline]
    pub fn at(self, exponent: i64) -> Option<i128> {
        if exponent == self.exponent || self.digits == 0 {
            return Some(self.digits);
        }
        self.digits.checked_mul(small_power_of_ten(self.exponent - exponent)?)
    }

    /// The digits of both values at their lower exponent, and that exponent.
    #[inline]
    pub fn align(self, other: Scaled) -> Option<(i128, i128, i64)> {
        let exponent = self.exponent.min(other.exponent);
        Some((self.at(exponent)?, other.at(exponent)?, exponent))
    }

    /// The same value with no trailing zeros in its digits.
    #[inline]
    pub fn trimmed(self) -> Scaled {
        let Scaled { mut digits, mut exponent } = self;
        if digits == 0 {
            return Scaled { digits, exponent: 0 };
        }
        // Dividing an i128 is a library call, so the usual sizes use i64.
        if let Ok(mut short) = i64::try_from(digits) {
            while short % 10 == 0 {
                (short, exponent) = (short / 10, exponent + 1);
            }
            return Scaled { digits: short.into(), exponent };
        }
        while digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Scaled { digits, exponent }
    }

    pub fn to_float(self) -> f64 {
        // A quotient of two exactly held floats is correctly rounded.
        if self.digits.unsigned_abs() <= EXACT_IN_FLOAT.into()
            && let Some(divisor) =
                small_power_of_ten(-self.exponent).and_then(|power| i64::try_from(power).ok())
        {
            return self.digits as i64 as f64 / divisor as f64;
        }
        on_stack(&mut [0; 64], format_args!("{}e{}", self.digits, self.exponent)).parse().unwrap_or(f64::NAN)
    }

    /// The value exactly if a Number can hold it, or else the nearest float.
    #[inline]
    pub fn to_number(self) -> Result<Number, NumberError> {
        let value = self.trimmed();
        if value.exponent >= 0 {
            return match value.at(0).and_then(|whole| i64::try_from(whole).ok()) {
                Some(whole) => Ok(Number::Whole(whole)),
                None => Wide { digits: value.digits.into(), exponent: value.exponent }.to_whole(),
            };
        }
        if value.digits.unsigned_abs() < DECIMAL_BOUND.into() && -value.exponent <= Number::MAX_DIGITS.into()
        {
            return Ok(Number::Decimal { digits: value.digits as i64, scale: -value.exponent as u32 });
        }
        Number::from_float(value.to_float())
    }
}

pub(super) struct Wide {
    pub digits: BigInt,
    pub exponent: i64,
}

impl Wide {
    pub fn of(number: &Number) -> Wide {
        let (digits, exponent) = match number {
            Number::Whole(value) => ((*value).into(), 0),
            Number::Decimal { digits, scale } => ((*digits).into(), -i64::from(*scale)),
            Number::Big(value) => (BigInt::clone(value), 0),
            Number::Float(value) => {
                let Scaled { digits, exponent } = Scaled::of_float(*value);
                (digits.into(), exponent)
            }
        };
        Wide { digits, exponent }
    }

    /// The digits of the same value at an exponent that is no higher.
    pub fn at(self, exponent: i64) -> BigInt {
        match u32::try_from(self.exponent - exponent) {
            Ok(shift @ 1..) => self.digits * power_of_ten(shift),
            _ => self.digits,
        }
    }

    /// The digits of both Numbers at their lower exponent, and that exponent.
    pub fn align(left: &Number, right: &Number) -> (BigInt, BigInt, i64) {
        let (left, right) = (Wide::of(left), Wide::of(right));
        let exponent = left.exponent.min(right.exponent);
        (left.at(exponent), right.at(exponent), exponent)
    }

    pub fn to_float(&self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The value exactly if a Number can hold it, or else the nearest float.
    pub fn into_number(self) -> Result<Number, NumberError> {
        if let Some(digits) = self.digits.to_i128() {
            return Scaled { digits, exponent: self.exponent }.to_number();
        }
        if self.exponent >= 0 {
            return self.to_whole();
        }
        let places = u32::try_from(-self.exponent).unwrap_or(u32::MAX);
        // A multiple of 10^n has n zero bits at its end, which bounds the power computed here.
        if self.digits.trailing_zeros() >= Some(places.into()) {
            let (whole, rest) = num_integer::div_rem(self.digits.clone(), power_of_ten(places));
            if rest == BigInt::ZERO {
                return Number::from_big(whole);
            }
        }
        if self.digits.bits() as f64 * std::f64::consts::LOG10_2 - f64::from(places) > 310.0 {
            return Err(NumberError::FloatOverflow);
        }
        let text = self.digits.magnitude().to_string();
        let kept = text.trim_end_matches('0');
        let exponent = self.exponent + (text.len() - kept.len()) as i64;
        let sign = if self.digits.is_negative() { -1 } else { 1 };
        match kept.parse::<i128>() {
            Ok(digits) => Scaled { digits: digits * sign, exponent }.to_number(),
            Err(_) => Number::from_float(self.to_float()),
        }
    }

    fn to_whole(&self) -> Result<Number, NumberError> {
        match u32::try_from(self.exponent) {
            Ok(0) => Number::from_big(self.digits.clone()),
            Ok(zeros @ ..Number::MAX_DIGITS) => Number::from_big(&self.digits * power_of_ten(zeros)),
            _ => Err(NumberError::TooLarge),
        }
    }
}
