//! Equality, order and hashing by value, across representations.

use super::Number;
use super::scaled::{EXACT_IN_FLOAT, Scaled, Wide};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Whole(left), Number::Whole(right)) => left.cmp(right),
            (Number::Float(left), Number::Float(right)) => left.total_cmp(right),
            _ => compare_mixed(self, other),
        }
    }
}

fn compare_mixed(left: &Number, right: &Number) -> Ordering {
    let by_sign = |number: &Number| if number.is_negative() { Ordering::Less } else { Ordering::Greater };
    match (left, right) {
        (Number::Big(left), Number::Big(right)) => return left.cmp(right),
        (Number::Float(float), Number::Whole(whole)) if whole.unsigned_abs() < EXACT_IN_FLOAT => {
            return float.total_cmp(&(*whole as f64));
        }
        // Rounding to a float keeps order, so only a tie needs the digits.
        (Number::Float(float), _) => match float.partial_cmp(&right.to_float()) {
            Some(Ordering::Equal) | None => {}
            Some(order) => return order,
        },
        (_, Number::Float(_)) => return compare_mixed(right, left).reverse(),
        (Number::Big(_), _) => return by_sign(left),
        (_, Number::Big(_)) => return by_sign(right).reverse(),
        _ => {}
    }
    let (Some(first), Some(second)) = (Scaled::of(left), Scaled::of(right)) else {
        let (first, second, _) = Wide::align(left, right);
        return first.cmp(&second);
    };
    match first.align(second) {
        Some((first, second, _)) => first.cmp(&second),
        // The one that overflowed on the way down to the other's exponent is the further from zero.
        None if first.exponent > second.exponent => by_sign(left),
        None => by_sign(right).reverse(),
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number {
    #[inline]
    fn eq(&self, other: &Number) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if let Some(whole) = self.as_whole() {
            whole.hash(state);
        } else if self.is_whole() {
            Wide::of(self).at(0).hash(state);
        } else if let Some(Scaled { digits, exponent }) = Scaled::of(self) {
            (digits as i64, exponent).hash(state);
        }
    }
}
