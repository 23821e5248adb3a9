//! Powers, roots and logarithms, exact wherever the result is.

use super::scaled::{Scaled, Wide, small_power_of_ten};
use super::{Number, NumberError};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::f64::consts::{LN_2, LN_10};

type Outcome = Result<Number, NumberError>;

/// Up to this power, a Decimal is raised exactly and rounded once.
const ROUNDED_ONCE: u32 = 400;

impl Number {
    /// Raised to a power.
    pub fn pow(&self, power: &Number) -> Outcome {
        if self.is_zero() && power.is_negative() {
            return Err(NumberError::DivisionByZero);
        }
        if self.is_negative() && !power.is_whole() {
            return Err(NumberError::NegativeRoot);
        }
        if self.is_float() || power.is_float() {
            return self.float_power(power);
        }
        let Number::Decimal { digits, scale } = *power else { return self.whole_power(power) };
        let rooted = small_power_of_ten(scale.into()).and_then(|denominator| {
            let common = denominator.gcd(&digits.into());
            let root = self.exact_root((denominator / common).try_into().ok()?)?;
            Some(root.whole_power(&Number::Whole(digits / common as i64)))
        });
        rooted.unwrap_or_else(|| self.float_power(power))
    }

    /// The square root. It fails below zero.
    pub fn sqrt(&self) -> Outcome {
        if self.is_negative() {
            return Err(NumberError::NegativeRoot);
        }
        if let Some(root) = self.exact_root(2) {
            return Ok(root);
        }
        match (self, self.to_float()) {
            (_, value) if value.is_normal() || self.is_float() => Number::from_float(value.sqrt()),
            (Number::Big(value), _) => Number::from_float(value.sqrt().to_f64().unwrap_or(f64::INFINITY)),
            _ => self.float_power(&Number::Float(0.5)),
        }
    }

    /// The natural logarithm.
    pub fn log(&self) -> Outcome {
        if self.is_negative() || self.is_zero() {
            return Err(NumberError::NoLogarithm);
        }
        Number::from_float(self.log_of_size())
    }

    /// The logarithm of the absolute value, also beyond the range of floats.
    fn log_of_size(&self) -> f64 {
        let size = self.to_float().abs();
        if size.is_normal() {
            return size.ln();
        }
        let Wide { digits, exponent } = Wide::of(self);
        let dropped = digits.bits().saturating_sub(64);
        (digits.abs() >> dropped).to_f64().unwrap_or(f64::NAN).ln()
            + dropped as f64 * LN_2
            + exponent as f64 * LN_10
    }

    /// For an exact Number and an exact whole power.
    fn whole_power(&self, power: &Number) -> Outcome {
        if let (Number::Whole(base), Number::Whole(count)) = (self, power)
            && let Some(result) = u32::try_from(*count).ok().and_then(|count| base.checked_pow(count))
        {
            return Ok(Number::Whole(result));
        }
        if power.is_negative() {
            return match Number::Whole(1).div(self) {
                Ok(inverse) if !inverse.is_float() => inverse.whole_power(&power.neg()),
                _ => self.float_power(power),
            };
        }
        if let Number::Whole(base @ -1..=1) = *self {
            return Ok(Number::Whole(if power.is_odd() { base } else { base.abs() }));
        }
        let count = power.as_whole().and_then(|count| u32::try_from(count).ok());
        let base = Wide::of(self);
        match count {
            // The margin covers the error of the estimate; a near miss is settled once it is computed.
            Some(count)
                if self.is_whole() && self.log_of_size() / LN_10 * f64::from(count) < 1_000_000.001 =>
            {
                Number::from_big(base.digits.pow(count))
            }
            _ if self.is_whole() => Err(NumberError::TooLarge),
            Some(count) if count <= ROUNDED_ONCE || base.digits.bits() == 1 => {
                Wide { digits: base.digits.pow(count), exponent: base.exponent * i64::from(count) }
                    .into_number()
            }
            _ => self.float_power(power),
        }
    }

    fn float_power(&self, power: &Number) -> Outcome {
        let (base, exponent) = (self.to_float().abs(), power.to_float());
        let size = if base.is_normal() || self.is_float() || self.is_zero() {
            base.powf(exponent)
        } else {
            (self.log_of_size() * exponent).exp()
        };
        Number::from_float(if self.is_negative() && power.is_odd() { -size } else { size })
    }

    /// The root of an exact Number that is not negative, if that root is exact too.
    fn exact_root(&self, degree: u32) -> Option<Number> {
        match *self {
            Number::Float(_) => None,
            // The last digit of a Decimal is never zero, so a power multiplies its scale.
            Number::Decimal { scale, .. } if !scale.is_multiple_of(degree) => None,
            Number::Whole(digits) | Number::Decimal { digits, .. } => {
                let root = num_integer::nth_root(digits, degree);
                let exponent = Scaled::of_exact(self)?.exponent / i64::from(degree);
                (root.checked_pow(degree)? == digits)
                    .then_some(Scaled { digits: root.into(), exponent })?
                    .to_number()
                    .ok()
            }
            Number::Big(ref value) => {
                let root = value.nth_root(degree);
                (root.pow(degree) == **value).then(|| Number::from_bounded(root))
            }
        }
    }

    fn is_odd(&self) -> bool {
        match self {
            Number::Big(value) => value.is_odd(),
            _ => self.as_whole().is_some_and(|whole| whole % 2 != 0),
        }
    }
}
