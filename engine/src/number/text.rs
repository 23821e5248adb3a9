//! Reading and printing Numbers.

use super::scaled::{Scaled, on_stack, power_of_ten};
use super::{Number, NumberError};
use num_bigint::BigInt;
use std::fmt;

impl Number {
    /// Reads `42`, `-1.5` or `6.02e23`. A spelling with an exponent is always a float.
    pub fn parse(text: &str) -> Result<Number, NumberError> {
        if let Ok(whole) = text.parse() {
            return Ok(Number::Whole(whole));
        }
        let negative = text.starts_with('-');
        let (whole, rest) = leading_digits(text.strip_prefix(['-', '+']).unwrap_or(text))?;
        let (fraction, rest) = rest.strip_prefix('.').map_or(Ok(("", rest)), leading_digits)?;
        let as_float = || Number::from_float(text.parse().map_err(|_| NumberError::Malformed)?);
        if !rest.is_empty() {
            return as_float();
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        if fraction.is_empty() {
            if whole.len() > Number::MAX_DIGITS as usize {
                return Err(NumberError::TooLarge);
            }
            let size = read_digits(whole.as_bytes());
            return Ok(Number::from_bounded(if negative { -size } else { size }));
        }
        let significant = if whole.is_empty() { fraction.trim_start_matches('0') } else { fraction };
        if whole.len() + significant.len() > 18 {
            return as_float();
        }
        let size = whole
            .bytes()
            .chain(significant.bytes())
            .fold(0, |size, digit| size * 10 + i64::from(digit - b'0'));
        Scaled { digits: (if negative { -size } else { size }).into(), exponent: -(fraction.len() as i64) }
            .to_number()
    }

    /// A literal that parses back to the same representation.
    pub fn to_source(&self) -> String {
        let Number::Float(value) = self else { return self.to_string() };
        let text = format!("{value:e}");
        if text.contains('.') { text } else { text.replace('e', ".0e") }
    }
}

fn leading_digits(text: &str) -> Result<(&str, &str), NumberError> {
    match text.bytes().take_while(u8::is_ascii_digit).count() {
        0 => Err(NumberError::Malformed),
        count => Ok(text.split_at(count)),
    }
}

/// Reads by halves, since reading digit by digit takes quadratic time.
fn read_digits(digits: &[u8]) -> BigInt {
    if digits.len() <= 4000 {
        return BigInt::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    read_digits(high) * power_of_ten(low.len() as u32) + read_digits(low)
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Whole(value) => value.fmt(f),
            Number::Big(value) => value.fmt(f),
            Number::Float(value) if *value == 0.0 || (1e-7..1e16).contains(&value.abs()) => value.fmt(f),
            Number::Float(value) => fmt::LowerExp::fmt(value, f),
            Number::Decimal { digits, scale } => {
                let (mut buffer, mut padded) = ([0; 64], [0; 64]);
                let size = on_stack(&mut buffer, format_args!("{}", digits.unsigned_abs()));
                let scale = *scale as usize;
                if scale > 40 {
                    return f.pad_integral(
                        *digits > 0,
                        "",
                        &format!("0.{}{size}", "0".repeat(scale - size.len())),
                    );
                }
                let (whole, fraction) = size.split_at(size.len().saturating_sub(scale));
                f.pad_integral(
                    *digits > 0,
                    "",
                    on_stack(&mut padded, format_args!("{whole:0>1}.{fraction:0>scale$}")),
                )
            }
        }
    }
}
