//! Sums, products, quotients and remainders: exact unless an operand is a float or the result does not fit.

use super::scaled::{EXACT_IN_FLOAT, Scaled, Wide, power_of_ten};
use super::{MAX_BITS, Number, NumberError};
use num_bigint::BigInt;
use num_integer::Integer;

type Outcome = Result<Number, NumberError>;

impl Number {
    /// The sum.
    #[inline]
    pub fn add(&self, other: &Number) -> Outcome {
        if let (Number::Whole(left), Number::Whole(right)) = (self, other)
            && let Some(sum) = left.checked_add(*right)
        {
            return Ok(Number::Whole(sum));
        }
        self.combine(other, |a, b| a + b, i128::checked_add, |a, b| a + b)
    }

    /// The difference.
    #[inline]
    pub fn sub(&self, other: &Number) -> Outcome {
        if let (Number::Whole(left), Number::Whole(right)) = (self, other)
            && let Some(difference) = left.checked_sub(*right)
        {
            return Ok(Number::Whole(difference));
        }
        self.combine(other, |a, b| a - b, i128::checked_sub, |a, b| a - b)
    }

    /// The product.
    #[inline]
    pub fn mul(&self, other: &Number) -> Outcome {
        if let (Number::Whole(left), Number::Whole(right)) = (self, other)
            && let Some(product) = left.checked_mul(*right)
        {
            return Ok(Number::Whole(product));
        }
        self.product(other)
    }

    /// The quotient. It fails for a divisor of zero.
    pub fn div(&self, other: &Number) -> Outcome {
        if other.is_zero() {
            return Err(NumberError::DivisionByZero);
        }
        if let (Number::Whole(left), Number::Whole(right)) = (self, other)
            && left.checked_rem(*right) == Some(0)
        {
            return Ok(Number::Whole(left / right));
        }
        if self.is_float() || other.is_float() {
            return self.in_floats(other, |a, b| a / b, Number::div);
        }
        Scaled::of_exact(self)
            .zip(Scaled::of_exact(other))
            .and_then(|(left, right)| short_quotient(left, right))
            .unwrap_or_else(|| wide_quotient(self, other))
    }

    /// The remainder, which takes the sign of the divisor.
    #[inline]
    pub fn rem(&self, other: &Number) -> Outcome {
        if let (Number::Whole(left), Number::Whole(right @ 1..)) = (self, other) {
            return Ok(Number::Whole(left.rem_euclid(*right)));
        }
        if other.is_zero() {
            return Err(NumberError::DivisionByZero);
        }
        let floats = |a: f64, b: f64| match a % b {
            rest if rest == 0.0 || (rest < 0.0) == (b < 0.0) => rest,
            // A tiny remainder of the other sign would otherwise round to the divisor itself.
            rest if rest + b == b => 0.0,
            rest => rest + b,
        };
        self.combine(other, floats, |a, b| Some(a.mod_floor(&b)), |a, b| a.mod_floor(&b))
    }

    /// With the opposite sign.
    pub fn neg(&self) -> Number {
        match self {
            Number::Whole(value) => {
                value.checked_neg().map_or_else(|| Number::from_bounded(-BigInt::from(*value)), Number::Whole)
            }
            Number::Decimal { digits, scale } => Number::Decimal { digits: -digits, scale: *scale },
            Number::Big(value) => Number::from_bounded(-&**value),
            Number::Float(value) => Number::Float(0.0 - value),
        }
    }

    /// Without its sign.
    pub fn abs(&self) -> Number {
        if self.is_negative() { self.neg() } else { self.clone() }
    }

    /// An operation that works on digits brought to one exponent.
    fn combine(
        &self,
        other: &Number,
        floats: impl Fn(f64, f64) -> f64,
        short: impl Fn(i128, i128) -> Option<i128>,
        wide: impl Fn(BigInt, BigInt) -> BigInt,
    ) -> Outcome {
        let exactly = |left: &Number, right: &Number| {
            let (left, right, exponent) = Wide::align(left, right);
            Wide { digits: wide(left, right), exponent }.into_number()
        };
        if self.is_float() || other.is_float() {
            return self.in_floats(other, floats, exactly);
        }
        if let (Some(left), Some(right)) = (Scaled::of_exact(self), Scaled::of_exact(other))
            && let Some((left, right, exponent)) = left.align(right)
            && let Some(digits) = short(left, right)
        {
            return Scaled { digits, exponent }.to_number();
        }
        exactly(self, other)
    }

    /// A float result. An exact operand that no float is near takes part through `exactly`.
    #[inline]
    fn in_floats(
        &self,
        other: &Number,
        floats: impl Fn(f64, f64) -> f64,
        exactly: impl Fn(&Number, &Number) -> Outcome,
    ) -> Outcome {
        let (left, right) = (self.to_float(), other.to_float());
        if (self.is_float() || self.is_zero() || left.is_normal())
            && (other.is_float() || other.is_zero() || right.is_normal())
        {
            return Number::from_float(floats(left, right));
        }
        Number::from_float(
            exactly(&Wide::of(self).into_number()?, &Wide::of(other).into_number()?)?.to_float(),
        )
    }

    fn product(&self, other: &Number) -> Outcome {
        if self.is_float() || other.is_float() {
            return self.in_floats(other, |a, b| a * b, Number::product);
        }
        if let (Some(left), Some(right)) = (Scaled::of_exact(self), Scaled::of_exact(other)) {
            return Scaled { digits: left.digits * right.digits, exponent: left.exponent + right.exponent }
                .to_number();
        }
        let (left, right) = (Wide::of(self), Wide::of(other));
        let exponent = left.exponent + right.exponent;
        if exponent == 0 && left.digits.bits() + right.digits.bits() > MAX_BITS + 1 {
            return Err(NumberError::TooLarge);
        }
        Wide { digits: left.digits * right.digits, exponent }.into_number()
    }
}

/// The quotient, unless it needs more room than the stack forms give.
fn short_quotient(left: Scaled, right: Scaled) -> Option<Outcome> {
    // A quotient terminates when what is left of the divisor, without its twos and fives, divides the dividend.
    let mut rest = right.digits.unsigned_abs() as u64;
    let twos = rest.trailing_zeros();
    rest >>= twos;
    let mut fives = 0;
    while rest.is_multiple_of(5) {
        (rest, fives) = (rest / 5, fives + 1);
    }
    let dividend = left.digits.unsigned_abs() as u64;
    let sign = left.digits.signum() * right.digits.signum();
    if dividend.is_multiple_of(rest) {
        let places = twos.max(fives);
        let factor = 5_i128.checked_pow(places - fives)?.checked_mul(1 << (places - twos))?;
        let digits = i128::from(dividend / rest).checked_mul(factor * sign)?;
        return Some(
            Scaled { digits, exponent: left.exponent - right.exponent - i64::from(places) }.to_number(),
        );
    }
    if let Some((top, bottom, _)) = left.align(right)
        && top.unsigned_abs().max(bottom.unsigned_abs()) <= EXACT_IN_FLOAT.into()
    {
        return Some(Number::from_float(top as i64 as f64 / bottom as i64 as f64));
    }
    // Two steps of long division give at least 36 digits, far more than a float keeps.
    let divisor = right.digits.abs();
    let first = 36 - dividend.ilog10();
    let top = i128::from(dividend) * 10_i128.pow(first);
    let second = divisor.ilog10();
    let digits = top / divisor * 10_i128.pow(second) + top % divisor * 10_i128.pow(second) / divisor;
    let exponent = left.exponent - right.exponent - i64::from(first + second);
    Some(Number::from_float(Scaled { digits: digits * sign, exponent }.to_float()))
}

fn wide_quotient(left: &Number, right: &Number) -> Outcome {
    let (top, bottom, _) = Wide::align(left, right);
    let size = (top.bits() as f64 - bottom.bits() as f64) * std::f64::consts::LOG10_2;
    // With 40 digits in hand, a quotient that has not ended is neither whole nor a Decimal.
    let places = (40.0 - size).max(0.0) as u32;
    let (digits, rest) = (top * power_of_ten(places)).div_rem(&bottom);
    let quotient = Wide { digits, exponent: -i64::from(places) };
    if rest == BigInt::ZERO {
        quotient.into_number()
    } else if size > 310.0 {
        Err(NumberError::FloatOverflow)
    } else {
        Number::from_float(quotient.to_float())
    }
}
