//! Large scans whose result does not depend on the order of the rows, and so can read them as they are stored.
//!
//! Each is only an attempt. At a row that needs more than its own plain fields, it gives way to the ordered scan.

use super::access::{Method, Way};
use super::condition::{Comparison, Operator, Test, Verdict};
use super::plan::{End, Query, Stage};
use super::property::Property;
use super::summary::Summary;
use crate::records::{Datum, Gathered, Records, Rows, StructureId, Unordered, UnorderedRow};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const FEWEST_ROWS: u64 = 4_096;
/// The pass steps over the Instances of other Structures too, so at least one in this many must be wanted.
const LEAST_SHARE: u64 = 4;
/// The rows that pass a filter are read again in order, which pays only for up to one in this many.
const MOST_CHOSEN: u64 = 8;

/// The rows of some Structures, if they are worth such a pass.
pub struct Bulk<'q> {
    records: Records,
    prototypes: Vec<StructureId>,
    pub rows: u64,
    fields: Vec<Symbol>,
    asked: Vec<&'q Property>,
}

/// A comparison that can go to another thread.
struct FieldTest {
    slot: usize,
    operator: Operator,
    wanted: Datum,
}

impl FieldTest {
    #[inline]
    fn on(&self, row: &UnorderedRow) -> Verdict {
        row.values[self.slot].as_ref().map_or(Verdict::Unknown, |it| self.operator.judge(it, &self.wanted))
    }
}

impl<'q> Bulk<'q> {
    pub fn of(records: &Records, ways: &[Way]) -> Outcome<Option<Bulk<'q>>> {
        if ways.iter().any(|way| matches!(way.method, Method::Equal(_) | Method::Range(_) | Method::Order(_)))
        {
            return Ok(None);
        }
        let count = |prototypes: &[StructureId]| -> Result<u64, _> {
            prototypes.iter().map(|prototype| records.instance_count(prototype)).sum()
        };
        let prototypes: Vec<StructureId> = ways.iter().map(|way| way.kind.id.clone()).collect();
        let rows = count(&prototypes)?;
        if rows < FEWEST_ROWS || rows.saturating_mul(LEAST_SHARE) < count(&records.prototypes()?)? {
            return Ok(None);
        }
        Ok(Some(Bulk { records: records.clone(), prototypes, rows, fields: Vec::new(), asked: Vec::new() }))
    }

    fn slot(&mut self, property: &'q Property) -> usize {
        self.asked.push(property);
        self.fields.iter().position(|name| *name == property.name).unwrap_or_else(|| {
            self.fields.push(property.name);
            self.fields.len() - 1
        })
    }

    fn field_test(&mut self, comparison: &'q Comparison) -> FieldTest {
        let Comparison { property, operator, wanted } = comparison;
        FieldTest { slot: self.slot(property), operator: *operator, wanted: wanted.clone() }
    }

    fn pass<T: Default + Send>(
        &self,
        machine: &mut Machine,
        visit: impl Fn(&mut T, &UnorderedRow) -> ControlFlow<()> + Sync,
    ) -> Outcome<Option<Vec<T>>> {
        let rows = Unordered { records: &self.records, prototypes: &self.prototypes, fields: &self.fields };
        let Some(passed) = rows.pass(visit, || machine.clock.is_up())? else { return Ok(None) };
        for property in self.asked.iter().filter(|property| passed.fields_seen.contains(&property.name)) {
            property.is_seen.set(true);
        }
        Ok(Some(passed.parts))
    }

    /// The rows that none of the comparisons rules out, in order, and how many they are.
    pub fn choose(mut self, machine: &mut Machine, tests: &[&'q Comparison]) -> Outcome<Option<(Rows, u64)>> {
        let tests: Vec<FieldTest> = tests.iter().map(|test| self.field_test(test)).collect();
        let (chosen, most) = (AtomicU64::new(0), self.rows / MOST_CHOSEN);
        let parts = self.pass(machine, |gathered: &mut Gathered, row| {
            if tests.iter().any(|test| test.on(row).rejects()) {
                return Continue(());
            }
            row.gather_into(gathered);
            if chosen.fetch_add(1, Relaxed) < most { Continue(()) } else { Break(()) }
        })?;
        Ok(parts.map(|parts| (Gathered::joined(parts).rows(&self.records), chosen.into_inner())))
    }

    /// The query must be one that [`Query::may_be_summarised`].
    pub fn summarise(mut self, machine: &mut Machine, query: &'q Query) -> Outcome<Option<Summary>> {
        let tests = match query.stages.first() {
            Some(Stage::Where(filter)) => filter.without_code().unwrap_or_default(),
            _ => &[],
        };
        let (slot, is_extreme) = match &query.end {
            End::Aggregate(aggregate, key) => {
                (key.property().map(|it| self.slot(it)), aggregate.is_extreme())
            }
            _ => (None, false),
        };
        let tests: Vec<Test<FieldTest>> =
            tests.iter().map(|test| test.map(&mut |comparison| self.field_test(comparison))).collect();
        let parts = self.pass(machine, |summary: &mut Summary, row| {
            let mut is_sure = true;
            for test in &tests {
                let verdict = test.decide(&|test| test.on(row));
                if verdict.rejects() {
                    return Continue(());
                }
                is_sure &= verdict == Verdict::Holds;
            }
            summary.items += 1;
            let is_added = match slot.map(|slot| &row.values[slot]) {
                None | Some(Some(Datum::Null)) => true,
                Some(Some(Datum::Number(number))) => summary.add(number, is_extreme),
                Some(_) => false,
            };
            if is_sure && is_added { Continue(()) } else { Break(()) }
        })?;
        Ok(parts.and_then(Summary::joined))
    }
}
