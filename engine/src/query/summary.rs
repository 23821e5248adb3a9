//! The count, total and extremes of some Numbers, as long as no order of taking them could give another result.

use crate::number::Number;

/// A sum of decimals is exact while it has at most 18 digits. This leaves a margin for the estimate.
const SURELY_EXACT: f64 = 1e17;

#[derive(Default)]
pub struct Summary {
    /// With those whose value is Null.
    pub items: u64,
    pub numbers: i64,
    pub total: Option<Number>,
    pub extremes: Option<[Number; 2]>,
    /// The sum of the sizes of the terms, and their most decimal places, which together bound every partial sum.
    magnitude: f64,
    scale: u32,
}

impl Summary {
    /// Adds to the extremes or else to the total. False for a Number that makes the order matter.
    #[inline]
    pub fn add(&mut self, number: &Number, is_extreme: bool) -> bool {
        let (digits, scale) = match *number {
            Number::Whole(whole) => (whole, 0),
            Number::Decimal { digits, scale } => (digits, scale),
            _ => return false,
        };
        self.numbers += 1;
        if is_extreme {
            self.widen(number);
            return true;
        }
        self.magnitude += if scale == 0 { digits as f64 } else { number.to_float() }.abs();
        self.scale = self.scale.max(scale);
        self.increase(number)
    }

    #[inline]
    fn widen(&mut self, number: &Number) {
        match &mut self.extremes {
            Some([least, _]) if number < least => *least = number.clone(),
            Some([_, greatest]) if number > greatest => *greatest = number.clone(),
            Some(_) => {}
            none => *none = Some([number.clone(), number.clone()]),
        }
    }

    #[inline]
    fn increase(&mut self, number: &Number) -> bool {
        let total = self.total.get_or_insert(Number::Whole(0));
        total.add(number).map(|sum| *total = sum).is_ok()
    }

    /// Absent if some order of adding might have rounded.
    pub fn joined(parts: Vec<Summary>) -> Option<Summary> {
        let mut whole = Summary::default();
        for part in parts {
            whole.items += part.items;
            whole.numbers += part.numbers;
            whole.magnitude += part.magnitude;
            whole.scale = whole.scale.max(part.scale);
            part.extremes.iter().flatten().for_each(|number| whole.widen(number));
            part.total.is_none_or(|total| whole.increase(&total)).then_some(())?;
        }
        let is_exact = whole.scale == 0 || whole.magnitude * 10f64.powf(whole.scale.into()) < SURELY_EXACT;
        is_exact.then_some(whole)
    }
}
