//! What queries have done: their plans while one is being explained, and the scans that an index would spare.

use super::access::{Method, Way};
use crate::catalog::{self, Structure};
use crate::records::StructureId;
use crate::report::Event;
use crate::symbol::Symbol;
use crate::syntax::printable;
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashMap;
use std::fmt;
use std::rc::Rc;

/// An index is suggested after this many scans for one property, once they have read this many rows in all.
const SCANS_BEFORE_SUGGESTING: u64 = 3;
const ROWS_BEFORE_SUGGESTING: u64 = 100;

#[derive(Default)]
pub struct Log {
    /// Present while a query is being explained.
    pub plans: Option<Vec<Plan>>,
    scans: FxHashMap<(StructureId, Symbol), Scans>,
}

#[derive(Default)]
struct Scans {
    count: u64,
    rows: u64,
    is_suggested: bool,
}

/// How one use of `All` was answered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The Label before `All`.
    pub structure: String,
    /// How the rows were found: a line for the Structure and for each of its kinds that has Instances.
    pub access: Vec<String>,
    /// The verbs that shared the pass over the rows, as written.
    pub steps: Vec<String>,
    pub uses_index: bool,
    /// How often it ran. The counts of rows are for all the runs together.
    pub runs: u64,
    pub rows_read: u64,
    /// The rows that were listed, counted, aggregated or looped over.
    pub rows_returned: u64,
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.All", self.structure)?;
        if self.runs > 1 {
            write!(f, " ({} times)", self.runs)?;
        }
        self.access.iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        self.steps
            .iter()
            .try_for_each(|step| write!(f, "\n  then {}", printable(&crate::report::one_line(step))))?;
        write!(f, "\n  rows read: {}, returned: {}", self.rows_read, self.rows_returned)
    }
}

pub struct Tally {
    pub rows_read: u64,
    pub given: u64,
}

/// `ways` is absent if the stored counts were enough.
pub fn record<'s>(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    ways: Option<&[Way]>,
    steps: impl Iterator<Item = &'s str>,
    tally: Tally,
) -> Outcome<()> {
    let label = catalog::definition(&mut machine.heap, structure)?.label();
    if machine.queries.plans.is_none() {
        note_scan(machine, structure, label, ways.unwrap_or_default(), tally.rows_read);
        return Ok(());
    }
    let access = match ways {
        None => vec![format!("count {label} without reading rows")],
        Some(ways) => ways.iter().map(|way| describe(machine, way)).collect::<Outcome<_>>()?,
    };
    let is_indexed = |way: &Way| matches!(way.method, Method::Equal(_) | Method::Range(_) | Method::Order(_));
    let plan = Plan {
        structure: label.to_string(),
        access,
        steps: steps.map(str::to_owned).collect(),
        uses_index: ways.unwrap_or_default().iter().any(is_indexed),
        runs: 1,
        rows_read: tally.rows_read,
        rows_returned: tally.given,
    };
    let plans = machine.queries.plans.get_or_insert_default();
    match plans
        .iter_mut()
        .find(|it| (&it.structure, &it.access, &it.steps) == (&plan.structure, &plan.access, &plan.steps))
    {
        Some(known) => {
            known.runs += 1;
            known.rows_read += plan.rows_read;
            known.rows_returned += plan.rows_returned;
        }
        None => plans.push(plan),
    }
    Ok(())
}

fn describe(machine: &mut Machine, way: &Way) -> Outcome<String> {
    let kind = catalog::definition(&mut machine.heap, &way.kind)?.label();
    Ok(match way.method {
        Method::Scan | Method::UnindexedScan(_) => format!("scan {kind}"),
        Method::InheritedScan(name) => {
            format!("scan {kind}, since the {name} that it hands down may be wanted")
        }
        Method::WideScan(name) => format!("scan {kind}, since {name} rules out too few rows"),
        Method::Equal(name) => format!("index {kind}.{name}, one value"),
        Method::Range(name) => format!("index {kind}.{name}, a range"),
        Method::Order(name) => format!("index {kind}.{name}, in order"),
    })
}

fn note_scan(machine: &mut Machine, structure: &Structure, label: Symbol, ways: &[Way], rows: u64) {
    let unindexed = |way: &Way| if let Method::UnindexedScan(name) = way.method { Some(name) } else { None };
    let Some(name) = ways.iter().find_map(unindexed).filter(|_| machine.heap.reads.is_none()) else { return };
    let scans = machine.queries.scans.entry((structure.id.clone(), name)).or_default();
    scans.count += 1;
    scans.rows += rows;
    if scans.count >= SCANS_BEFORE_SUGGESTING && scans.rows >= ROWS_BEFORE_SUGGESTING && !scans.is_suggested {
        scans.is_suggested = true;
        machine.events.push(Event::IndexSuggested(format!("{label}.{name}")));
    }
}
