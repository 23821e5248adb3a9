//! Conditions simple enough to decide from stored fields, without running the block that states them.

use super::property::{Held, Property};
use super::source::is_plain;
use crate::heap::{Heap, Rare, Value};
use crate::records::Datum;
use crate::vm::Outcome;
use std::cmp::Ordering;
use std::convert::Infallible;
use std::rc::Rc;

pub enum Test<C = Comparison> {
    Compare(C),
    And(Box<Test<C>>, Box<Test<C>>),
    Or(Box<Test<C>>, Box<Test<C>>),
    Not(Box<Test<C>>),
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
    #[inline]
    pub fn judge(self, found: &Datum, wanted: &Datum) -> Verdict {
        match (self, order(found, wanted)) {
            (Operator::Matches | Operator::Eq, Some(order)) => order.is_eq().into(),
            (Operator::Gt, Some(order)) => order.is_gt().into(),
            (Operator::Gte, Some(order)) => order.is_ge().into(),
            (Operator::Lt, Some(order)) => order.is_lt().into(),
            (Operator::Lte, Some(order)) => order.is_le().into(),
            (Operator::Matches, _) if matches!(found, Datum::Instance(_)) => (found == wanted).into(),
            (Operator::Matches | Operator::Eq, None) if is_plain(found) => (found == wanted).into(),
            (Operator::Truthy, _) => match found {
                Datum::Boolean(truth) => (*truth).into(),
                Datum::Null => Verdict::Fails,
                _ => Verdict::Unknown,
            },
            _ if matches!(found, Datum::Null) => Verdict::LeftOut,
            _ => Verdict::Unknown,
        }
    }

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

    pub fn map<'t, C>(&'t self, convert: &mut impl FnMut(&'t Comparison) -> C) -> Test<C> {
        match self {
            Test::Compare(comparison) => Test::Compare(convert(comparison)),
            Test::And(left, right) => Test::And(left.map(convert).into(), right.map(convert).into()),
            Test::Or(left, right) => Test::Or(left.map(convert).into(), right.map(convert).into()),
            Test::Not(inner) => Test::Not(inner.map(convert).into()),
            Test::Opaque => Test::Opaque,
        }
    }
}

impl<C> Test<C> {
    /// As [`Test::judge`], where comparing cannot fail.
    #[inline]
    pub fn decide(&self, compare: &impl Fn(&C) -> Verdict) -> Verdict {
        if let Test::Compare(comparison) = self {
            return compare(comparison);
        }
        let Ok(verdict) = self.judge(&mut |comparison| Ok::<_, Infallible>(compare(comparison)));
        verdict
    }

    #[inline]
    pub fn judge<E>(&self, compare: &mut impl FnMut(&C) -> Result<Verdict, E>) -> Result<Verdict, E> {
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
        self.operator.judge(found, &self.wanted)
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
