//! Rounding, which works on the decimal that a Number prints as and gives an exact result.

use super::scaled::{Scaled, Wide, power_of_ten, small_power_of_ten};
use super::{Number, NumberError};
use num_bigint::BigInt;
use num_traits::Signed;

impl Number {
    /// The nearest whole Number; halves go away from zero.
    pub fn round(&self) -> Number {
        self.to_whole(half_away)
    }

    /// The greatest whole Number that is not above it.
    pub fn floor(&self) -> Number {
        self.to_whole(i128::div_euclid)
    }

    /// The least whole Number that is not below it.
    pub fn ceil(&self) -> Number {
        self.to_whole(|digits, unit| -(-digits).div_euclid(unit))
    }

    /// Rounds to that many places after the point; a negative count rounds to tens, hundreds and so on.
    pub fn round_to(&self, places: i64) -> Result<Number, NumberError> {
        let limit = i64::from(Number::MAX_DIGITS) + 1;
        let exponent = -places.clamp(-limit, limit);
        if let Some(value) = Scaled::of(self) {
            let too_large_for_a_fraction =
                self.is_float() && value.exponent > 0 && value.exponent >= exponent;
            return if too_large_for_a_fraction {
                Ok(self.clone())
            } else {
                cut(value, exponent, half_away).to_number()
            };
        }
        if exponent <= 0 {
            return Ok(self.clone());
        }
        let digits = Wide::of(self).digits;
        if exponent as u64 > digits.bits() {
            return Ok(Number::Whole(0));
        }
        let unit = power_of_ten(exponent as u32);
        let half: BigInt = &unit / 2 * digits.signum();
        Number::from_big((digits + half) / &unit * &unit)
    }

    fn to_whole(&self, divide: impl Fn(i128, i128) -> i128) -> Number {
        match Scaled::of(self).and_then(|value| i64::try_from(cut(value, 0, divide).at(0)?).ok()) {
            Some(whole) => Number::Whole(whole),
            // Whatever lies beyond i64 is whole already.
            None => self.clone(),
        }
    }
}

/// Drops the digits below `10^exponent`.
fn cut(value: Scaled, exponent: i64, divide: impl Fn(i128, i128) -> i128) -> Scaled {
    if value.exponent >= exponent {
        return value;
    }
    // A Number has at most 19 digits here, so all larger units round it alike.
    let unit = small_power_of_ten((exponent - value.exponent).min(30)).unwrap_or(1);
    Scaled { digits: divide(value.digits, unit), exponent }
}

fn half_away(digits: i128, unit: i128) -> i128 {
    (digits + unit / 2 * digits.signum()) / unit
}
