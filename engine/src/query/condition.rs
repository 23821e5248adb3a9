//! Conditions simple enough to decide from stored fields, without running the block that states them.

use super::property::{Held, Property};
use super::source::is_plain;
use crate::heap::{Heap, Rare, Value};
use crate::records::Datum;
use crate::vm::Outcome;
use std::cmp::Ordering;
use std::rc::Rc;

pub enum Test {
    Compare(Comparison),
    And(Box<Test>, Box<Test>),
    Or(Box<Test>, Box<Test>),
    Not(Box<Test>),
    /// Only running the code can tell.
    Opaque,
}

pub struct Comparison {
    pub property: Rc<Property>,
    pub operator: Operator,
    /// A plain value, or for `Matches` an Instance too.
    pub wanted: Datum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    /// As in `Where.(City = "Oslo")`, where Instances match by identity.
    Matches,
    Eq,
    Gt,
    Gte,
    Lt,
    Lte,
    /// The property stands alone, and nothing is wanted.
    Truthy,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Holds,
    Fails,
    /// The property is missing or Null, which no `Not` or `Or` makes good.
    LeftOut,
    Unknown,
}

impl From<bool> for Verdict {
    #[inline]
    fn from(holds: bool) -> Verdict {
        if holds { Verdict::Holds } else { Verdict::Fails }
    }
}

impl Verdict {
    #[inline]
    pub fn rejects(self) -> bool {
        matches!(self, Verdict::Fails | Verdict::LeftOut)
    }
}

impl Operator {
    pub fn is_equality(self) -> bool {
        matches!(self, Operator::Matches | Operator::Eq)
    }
}

impl Test {
    /// Appends the parts that must all hold.
    pub fn split_into(self, parts: &mut Vec<Test>) {
        match self {
            Test::And(left, right) => [left, right].into_iter().for_each(|part| part.split_into(parts)),
            other => parts.push(other),
        }
    }

    pub fn may_run_code(&self) -> bool {
        match self {
            Test::Compare(_) => false,
            Test::And(left, right) | Test::Or(left, right) => left.may_run_code() || right.may_run_code(),
            Test::Not(inner) => inner.may_run_code(),
            Test::Opaque => true,
        }
    }

    #[inline]
    pub fn judge(&self, compare: &mut impl FnMut(&Comparison) -> Outcome<Verdict>) -> Outcome<Verdict> {
        Ok(match self {
            Test::Compare(comparison) => compare(comparison)?,
            Test::And(left, right) => match left.judge(compare)? {
                Verdict::Holds => right.judge(compare)?,
                settled => settled,
            },
            Test::Or(left, right) => match left.judge(compare)? {
                Verdict::Fails => right.judge(compare)?,
                settled => settled,
            },
            Test::Not(inner) => match inner.judge(compare)? {
                Verdict::Holds => Verdict::Fails,
                Verdict::Fails => Verdict::Holds,
                unsettled => unsettled,
            },
            Test::Opaque => Verdict::Unknown,
        })
    }
}

impl Comparison {
    #[inline]
    pub fn on_stored(&self, found: &Datum) -> Verdict {
        match (self.operator, order(found, &self.wanted)) {
            (Operator::Matches | Operator::Eq, Some(order)) => order.is_eq().into(),
            (Operator::Gt, Some(order)) => order.is_gt().into(),
            (Operator::Gte, Some(order)) => order.is_ge().into(),
            (Operator::Lt, Some(order)) => order.is_lt().into(),
            (Operator::Lte, Some(order)) => order.is_le().into(),
            (Operator::Matches, _) if matches!(found, Datum::Instance(_)) => (*found == self.wanted).into(),
            (Operator::Matches | Operator::Eq, None) if is_plain(found) => (*found == self.wanted).into(),
            (Operator::Truthy, _) => match found {
                Datum::Boolean(truth) => (*truth).into(),
                Datum::Null => Verdict::Fails,
                _ => Verdict::Unknown,
            },
            _ if matches!(found, Datum::Null) => Verdict::LeftOut,
            _ => Verdict::Unknown,
        }
    }

    pub fn on_item(&self, heap: &mut Heap, item: &Value) -> Outcome<Verdict> {
        Ok(match self.property.held_by(heap, item)? {
            Held::Missing if self.operator == Operator::Matches => self.on_stored(&Datum::Null),
            Held::Missing => Verdict::LeftOut,
            Held::Value(value) => simple(&value).map_or(Verdict::Unknown, |found| self.on_stored(&found)),
            Held::Computed => Verdict::Unknown,
        })
    }
}

/// The order of two values of one ordered type.
#[inline]
pub fn order(left: &Datum, right: &Datum) -> Option<Ordering> {
    Some(match (left, right) {
        (Datum::Number(left), Datum::Number(right)) => left.cmp(right),
        (Datum::Text(left), Datum::Text(right)) => left.cmp(right),
        (Datum::Boolean(left), Datum::Boolean(right)) => left.cmp(right),
        (Datum::Time(left), Datum::Time(right)) => left.micros.cmp(&right.micros),
        (Datum::Duration(left), Datum::Duration(right)) => left.cmp(right),
        _ => return None,
    })
}

/// A plain value, or an Instance that is a row, as it is stored.
pub fn simple(value: &Value) -> Option<Datum> {
    Some(match value {
        Value::Null => Datum::Null,
        truth @ (Value::False | Value::True) => Datum::Boolean(truth.is_true()),
        Value::Text(text) => Datum::Text(text.as_ref().clone()),
        Value::Object(_) => Datum::Instance(value.as_instance()?.id()?),
        Value::Rare(rare) if let Rare::Time(time) = **rare => Datum::Time(time),
        Value::Rare(rare) if let Rare::Duration(duration) = **rare => Datum::Duration(duration),
        _ => Datum::Number(value.as_number()?),
    })
}
