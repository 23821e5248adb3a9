//! Numbers: exact wholes of any size, exact short decimals and 64-bit floats, as one type.

mod arithmetic;
mod bytes;
mod order;
mod powers;
mod rounding;
mod scaled;
#[cfg(test)]
mod tests;
mod text;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use scaled::{Scaled, power_of_ten};
use std::sync::Arc;

/// A Number. Equality, order and hashing go by value, so `2` equals `2.0e0`.
///
/// An exact value has one representation: the first variant that can hold it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Number {
    Whole(i64),
    /// `digits / 10^scale`: at most 18 digits, the last of them not zero, and a scale of at least 1.
    #[non_exhaustive]
    Decimal {
        digits: i64,
        scale: u32,
    },
    /// A whole value outside the range of `i64`.
    #[non_exhaustive]
    Big(Arc<BigInt>),
    /// Finite, and never negative zero. Its value is the shortest decimal that reads back as it.
    #[non_exhaustive]
    Float(f64),
}

const _: () = assert!(size_of::<Number>() == 16);

/// Why a calculation or a spelling gives no Number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    #[error("division by zero")]
    DivisionByZero,
    #[error("the Number would have more than 1,000,000 digits, which is the limit")]
    TooLarge,
    #[error("the Number is not exact and lies beyond 1.8e308, the largest float; use whole Numbers")]
    FloatOverflow,
    #[error("a negative Number has no square root or fractional power")]
    NegativeRoot,
    #[error("only a Number above zero has a logarithm")]
    NoLogarithm,
    #[error("not a Number; write one like 42, -1.5 or 6.02e23")]
    Malformed,
}

/// The digits of a Decimal stay below this.
const DECIMAL_BOUND: u64 = 1_000_000_000_000_000_000;
/// The bits of `10^MAX_DIGITS`, the first whole value that is refused.
const MAX_BITS: u64 = 3_321_929;

impl Number {
    /// The most digits that an exact Number has before its point, or after it.
    pub const MAX_DIGITS: u32 = 1_000_000;

    /// Fails for an infinity or a NaN.
    pub fn from_float(value: f64) -> Result<Number, NumberError> {
        if value.is_finite() {
            // Adding zero turns negative zero into zero and changes nothing else.
            Ok(Number::Float(value + 0.0))
        } else if value.is_nan() {
            Err(NumberError::Malformed)
        } else {
            Err(NumberError::FloatOverflow)
        }
    }

    /// The nearest float, which is infinite for a whole Number beyond the range of floats.
    pub fn to_float(&self) -> f64 {
        match self {
            Number::Whole(value) => *value as f64,
            Number::Decimal { digits, scale } => {
                Scaled { digits: i128::from(*digits), exponent: -i64::from(*scale) }.to_float()
            }
            Number::Big(value) => value.to_f64().unwrap_or(f64::INFINITY),
            Number::Float(value) => *value,
        }
    }

    /// The value, if it is whole and fits.
    #[inline]
    pub fn as_whole(&self) -> Option<i64> {
        match self {
            Number::Whole(value) => Some(*value),
            Number::Float(value) if value.fract() == 0.0 => Scaled::of_float(*value).at(0)?.try_into().ok(),
            _ => None,
        }
    }

    /// Whether it is zero, exact or float.
    #[inline]
    pub fn is_zero(&self) -> bool {
        match self {
            Number::Whole(value) => *value == 0,
            Number::Float(value) => *value == 0.0,
            Number::Decimal { .. } | Number::Big(_) => false,
        }
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        match self {
            Number::Whole(digits) | Number::Decimal { digits, .. } => *digits < 0,
            Number::Big(value) => value.is_negative(),
            Number::Float(value) => *value < 0.0,
        }
    }

    /// Whether the value has no fraction, whatever its size.
    pub fn is_whole(&self) -> bool {
        match self {
            Number::Whole(_) | Number::Big(_) => true,
            Number::Decimal { .. } => false,
            Number::Float(value) => value.fract() == 0.0,
        }
    }

    /// Whether it is a float, rather than exact.
    pub fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }

    /// Equal in value and in representation: `2` is not identical to `2.0e0`.
    pub fn is_identical(&self, other: &Number) -> bool {
        self.is_float() == other.is_float() && self == other
    }

    fn from_big(value: BigInt) -> Result<Number, NumberError> {
        let too_large = value.bits() > MAX_BITS
            || value.bits() == MAX_BITS && value.magnitude() >= power_of_ten(Number::MAX_DIGITS).magnitude();
        if too_large { Err(NumberError::TooLarge) } else { Ok(Number::from_bounded(value)) }
    }

    /// For a value known to be within the limit.
    fn from_bounded(value: BigInt) -> Number {
        value.to_i64().map_or_else(|| Number::Big(Arc::new(value)), Number::Whole)
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Number {
        Number::Whole(value)
    }
}
