//! A query as it has been read from a chain, ready to run.

use super::access::{Needs, Order};
use super::aggregate::Aggregate;
use super::asked::{Asked, Origin};
use super::filter::Filter;
use super::key::Key;
use crate::symbol::Symbol;
use crate::syntax::Span;

pub struct Query {
    pub origin: Origin,
    pub stages: Vec<Stage>,
    pub end: End,
    pub asked: Asked,
    /// Where each verb and its Argument are written.
    pub written: Vec<Span>,
}

pub enum Stage {
    Where(Filter),
    Take(usize),
    Drop(usize),
    Select(Vec<(Symbol, Key)>),
    /// It must see every item before it gives any.
    Sort(Sorting),
}

pub struct Sorting {
    pub key: Key,
    pub is_descending: bool,
}

/// What becomes of the items that pass every stage.
pub enum End {
    List,
    Length,
    First,
    Last,
    /// The cursor stands at the loop's operation.
    Cycle,
    Aggregate(Aggregate, Key),
    Group(Key),
    Unique(Key),
}

/// How many of the items that go into these stages can make a difference, if there is a limit.
pub fn wanted_by(stages: &[Stage], end: &End) -> Option<usize> {
    let mut dropped: usize = 0;
    for stage in stages {
        match stage {
            Stage::Take(count) => return Some(dropped.saturating_add(*count)),
            Stage::Drop(count) => dropped = dropped.saturating_add(*count),
            Stage::Select(_) => {}
            Stage::Where(_) | Stage::Sort(_) => return None,
        }
    }
    matches!(end, End::First).then_some(dropped.saturating_add(1))
}

impl Query {
    pub fn needs(&self) -> Needs<'_> {
        let (filter, rest) = match self.stages.as_slice() {
            [Stage::Where(filter), rest @ ..] => (Some(filter), rest),
            all => (None, all),
        };
        let order = match rest {
            [Stage::Sort(sorting), after @ ..] if filter.is_none_or(Filter::is_only_conjuncts) => {
                let order =
                    |(property, count)| Order { property, is_descending: sorting.is_descending, count };
                sorting.key.property().zip(wanted_by(after, &self.end)).map(order)
            }
            _ => None,
        };
        let fields = self.begins_plainly().then(|| {
            let cycled =
                if let End::Aggregate(_, Key::Cycled(it)) = &self.end { Some(it.name) } else { None };
            self.asked.names().into_iter().chain(cycled).collect()
        });
        let stops = rest.iter().find(|stage| matches!(stage, Stage::Take(_) | Stage::Sort(_)));
        let reads_all =
            stops.map_or(!matches!(self.end, End::First), |stage| matches!(stage, Stage::Sort(_)));
        Needs { tests: filter.map(Filter::conjuncts).unwrap_or_default(), order, fields, reads_all }
    }

    /// Whether it is at most a `Where` that runs no code, and then a count or a simple aggregate of a property.
    pub fn may_be_summarised(&self) -> bool {
        let is_plain = match self.stages.as_slice() {
            [] => true,
            [Stage::Where(filter)] => filter.without_code().is_some(),
            _ => false,
        };
        is_plain
            && match &self.end {
                End::Aggregate(aggregate, key) => aggregate.takes_summary() && key.property().is_some(),
                end => matches!(end, End::Length),
            }
    }

    /// Whether the first thing to look at a row can do without the whole of it.
    fn begins_plainly(&self) -> bool {
        for (at, stage) in self.stages.iter().enumerate() {
            return match stage {
                Stage::Take(_) => continue,
                Stage::Drop(_) => true,
                Stage::Where(filter) => filter.is_plain(),
                Stage::Select(columns) => columns.iter().all(|(_, key)| key.is_plain()),
                Stage::Sort(by) => {
                    by.key.is_plain() && wanted_by(&self.stages[at + 1..], &self.end).is_some()
                }
            };
        }
        match &self.end {
            End::Length | End::Last => true,
            End::Aggregate(_, key) | End::Unique(key) => key.is_plain(),
            End::List | End::First | End::Cycle | End::Group(_) => false,
        }
    }
}
