//! Chooses the stored rows that a query reads: all of a Structure's, or those that an index cannot rule out.

use super::bulk::Bulk;
use super::condition::{Comparison, Operator, order, simple};
use super::property::{Property, is_only_typed};
use super::source::Source;
use crate::catalog::{self, Entry, Structure};
use crate::heap::Value;
use crate::records::{Classes, Datum, Gathered, IndexScan, Records, Rows, StructureId, Wait};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::rc::Rc;

/// A range is given up for a scan once it holds half of the rows, and at least this many.
const WIDE_RANGE: usize = 4_096;

/// What a query lets the choice of rows take advantage of.
#[derive(Default)]
pub struct Needs<'q> {
    /// A row that fails any of these is not wanted.
    pub tests: Vec<&'q Comparison>,
    /// Present only if `tests` are all that comes before the sorting.
    pub order: Option<Order<'q>>,
    /// Absent if most rows will be wanted whole.
    pub fields: Option<Vec<Symbol>>,
    /// Nothing ends the pass early.
    pub reads_all: bool,
}

/// Only the first `count` rows in the order of a property are wanted.
pub struct Order<'q> {
    pub property: &'q Property,
    pub is_descending: bool,
    pub count: usize,
}

/// How the Instances of one Structure are read.
pub struct Way {
    pub kind: Rc<Structure>,
    pub method: Method,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Scan,
    /// With a property that an index on it would have served.
    UnindexedScan(Symbol),
    /// The index cannot rule out the Instances that inherit the property.
    InheritedScan(Symbol),
    /// The index would have to give most of the rows.
    WideScan(Symbol),
    Equal(Symbol),
    Range(Symbol),
    Order(Symbol),
}

/// The Structure and its kinds, as far as they have stored Instances. A stalled statement will wait on them.
pub fn kinds_with_rows(machine: &mut Machine, structure: &Rc<Structure>) -> Outcome<Vec<Rc<Structure>>> {
    let heap = &mut machine.heap;
    let first_version = catalog::definition(heap, structure)?.first_version.clone();
    heap.note(|| Wait::Instances(first_version));
    let mut kinds = Vec::new();
    for prototype in heap.fold()?.prototypes()? {
        let kind = heap.structure(&prototype);
        if catalog::is_kind_of(heap, &kind, structure)? {
            heap.note(|| Wait::Instances(prototype));
            kinds.push(kind);
        }
    }
    Ok(kinds)
}

/// The rows that a query will read. None has been read yet.
pub struct Access {
    records: Records,
    rows: Vec<Rows>,
    locals: Vec<Value>,
    pub ways: Vec<Way>,
}

impl Access {
    /// Present if the items are all stored rows, and enough to be worth reading in no order.
    pub fn in_bulk<'q>(&self) -> Outcome<Option<Bulk<'q>>> {
        if self.locals.is_empty() { Bulk::of(&self.records, &self.ways) } else { Ok(None) }
    }

    pub fn open(mut self, machine: &mut Machine, needs: &Needs) -> Outcome<(Source, Vec<Way>)> {
        let mut ruled_out = 0;
        if needs.reads_all
            && !needs.tests.is_empty()
            && let Some(bulk) = self.in_bulk()?
            && let all = bulk.rows
            && let Some((rows, chosen)) = bulk.choose(machine, &needs.tests)?
        {
            (self.rows, ruled_out) = (vec![rows], all - chosen);
        }
        let mut source = Source::of_rows(machine, self.rows, needs.fields.as_deref(), self.locals);
        source.rows_read = ruled_out;
        Ok((source, self.ways))
    }
}

pub fn open(machine: &mut Machine, structure: &Rc<Structure>, needs: &Needs) -> Outcome<(Source, Vec<Way>)> {
    choose(machine, structure, needs)?.open(machine, needs)
}

pub fn choose(machine: &mut Machine, structure: &Rc<Structure>, needs: &Needs) -> Outcome<Access> {
    let kinds = kinds_with_rows(machine, structure)?;
    let records = machine.heap.fold()?.clone();
    let indexes =
        if needs.tests.is_empty() && needs.order.is_none() { Vec::new() } else { records.indexes()? };
    let (mut rows, mut ways) = (Vec::new(), Vec::new());
    for kind in kinds {
        let family = catalog::family(&mut machine.heap, &kind)?;
        let covers = |id: &StructureId| family.members.iter().any(|it| it.first_version.as_ref() == Some(id));
        let indexed = indexes.iter().filter(|index| covers(&index.structure)).map(|index| index.property);
        let mut chooser =
            Chooser { machine, records: &records, kind: &kind, indexed: indexed.collect(), rows: &mut rows };
        let method = chooser.choose(needs)?;
        if !matches!(method, Method::Equal(_) | Method::Range(_) | Method::Order(_)) {
            rows.push(records.instances(&kind.id));
        }
        ways.push(Way { kind, method });
    }
    let locals = crate::builtins::local_instances(machine, structure)?;
    Ok(Access { records, rows, locals, ways })
}

struct Chooser<'c> {
    machine: &'c mut Machine,
    records: &'c Records,
    kind: &'c Rc<Structure>,
    indexed: Vec<Symbol>,
    /// Where it adds the rows, if it chooses an index.
    rows: &'c mut Vec<Rows>,
}

type Bounds<'d> = (Bound<&'d Datum>, Bound<&'d Datum>);

impl Chooser<'_> {
    fn choose(&mut self, needs: &Needs) -> Outcome<Method> {
        let mut usable: Vec<&Comparison> =
            needs.tests.iter().copied().filter(|test| is_usable(test)).collect();
        usable.sort_by_key(|test| !test.operator.is_equality());
        let mut fallback = None;
        for test in &usable {
            let name = test.property.name;
            let declined = if !self.indexed.contains(&name) {
                Method::UnindexedScan(name)
            } else if !self.inherited(name)?.is_some_and(|default| test.on_stored(&default).rejects()) {
                Method::InheritedScan(name)
            } else if test.operator.is_equality() {
                return self.equal(test);
            } else {
                match self.range(test, &usable, needs)? {
                    wide @ Method::WideScan(_) => wide,
                    chosen => return Ok(chosen),
                }
            };
            fallback.get_or_insert(declined);
        }
        match needs.order.as_ref().filter(|order| needs.tests.is_empty() && !order.property.is_computed()) {
            Some(order) => self.ordered(order),
            None => Ok(fallback.unwrap_or(Method::Scan)),
        }
    }

    /// The value that Instances with no entry in the index have: Null if none, and absent if it is not plain.
    fn inherited(&mut self, name: Symbol) -> Outcome<Option<Datum>> {
        let heap = &mut self.machine.heap;
        Ok(match catalog::family(heap, self.kind)?.property(name) {
            None => Some(Datum::Null),
            Some(Entry::Value(Value::Concept(_))) if is_only_typed(heap, self.kind, name)? => {
                Some(Datum::Null)
            }
            Some(Entry::Value(value)) => simple(value),
            Some(Entry::Expression(_)) => None,
        })
    }

    fn between(&self, name: Symbol, (low, high): Bounds, reversed: bool) -> IndexScan {
        self.records.index_scan(&self.kind.id, name, low, high, reversed)
    }

    fn classes(&self, name: Symbol, classes: Classes) -> IndexScan {
        self.records.index_classes(&self.kind.id, name, classes, false)
    }

    /// Adds up to `most` entries, and says whether the scan ended first.
    fn gather(&mut self, gathered: &mut Gathered, mut scan: IndexScan, most: usize) -> Outcome<bool> {
        for _ in 0..most {
            self.machine.clock.tick()?;
            if gathered.add_next(&mut scan)?.is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn finish(&mut self, mut gathered: Gathered, name: Symbol, also: &[Classes]) -> Outcome<()> {
        for classes in also {
            self.gather(&mut gathered, self.classes(name, *classes), usize::MAX)?;
        }
        self.rows.extend((gathered.count() > 0).then(|| gathered.rows(self.records)));
        Ok(())
    }

    /// Equal values lie in order of rank, so they stream. Logic or an Object may turn out equal too.
    fn equal(&mut self, test: &Comparison) -> Outcome<Method> {
        let name = test.property.name;
        self.rows.push(self.between(name, (Included(&test.wanted), Included(&test.wanted)), false).rows());
        let unsure = if test.operator == Operator::Matches { Classes::Other } else { Classes::Unordered };
        self.finish(Gathered::default(), name, &[unsure])?;
        Ok(Method::Equal(name))
    }

    /// Values of other types are read as well, to stall just as they would in a scan.
    fn range(&mut self, first: &Comparison, tests: &[&Comparison], needs: &Needs) -> Outcome<Method> {
        let name = first.property.name;
        let is_alike = |test: &&Comparison| {
            test.property.name == name
                && !test.operator.is_equality()
                && order(&test.wanted, &first.wanted).is_some()
        };
        let bounds = tests.iter().copied().filter(is_alike).fold((Unbounded, Unbounded), narrowed);
        let mut gathered = Gathered::default();
        let order =
            needs.order.as_ref().filter(|it| it.property.name == name && needs.tests.iter().all(is_alike));
        let method = if let Some(order) = order {
            self.leading(&mut gathered, self.between(name, bounds, order.is_descending), order)?;
            Method::Order(name)
        } else {
            let half = usize::try_from(self.records.instance_count(&self.kind.id)? / 2).unwrap_or(usize::MAX);
            if !self.gather(&mut gathered, self.between(name, bounds, false), half.max(WIDE_RANGE))? {
                return Ok(Method::WideScan(name));
            }
            Method::Range(name)
        };
        self.finish(gathered, name, &[Classes::Before(&first.wanted), Classes::After(&first.wanted)])?;
        Ok(method)
    }

    fn ordered(&mut self, order: &Order) -> Outcome<Method> {
        let name = order.property.name;
        if !self.indexed.contains(&name) {
            return Ok(Method::UnindexedScan(name));
        }
        if self.inherited(name)? != Some(Datum::Null) {
            return Ok(Method::InheritedScan(name));
        }
        let scan = self.records.index_classes(&self.kind.id, name, Classes::Ordered, order.is_descending);
        let mut gathered = Gathered::default();
        if !self.leading(&mut gathered, scan, order)? {
            // The rest of the answer is among the rows with no value.
            return Ok(Method::WideScan(name));
        }
        self.finish(gathered, name, &[Classes::Unordered])?;
        Ok(Method::Order(name))
    }

    /// Gathers the first rows of a scan that runs in the wanted order, and says whether there were enough.
    fn leading(&mut self, gathered: &mut Gathered, mut scan: IndexScan, order: &Order) -> Outcome<bool> {
        let mut last = None;
        for _ in 0..order.count {
            self.machine.clock.tick()?;
            last = gathered.add_next(&mut scan)?;
            if last.is_none() {
                return Ok(false);
            }
        }
        // Backwards, the newest of equal values come first, but a stable sort wants the oldest.
        let name = order.property.name;
        if let Some(id) = last.filter(|_| order.is_descending)
            && let Some(row) = self.records.object(id)?
            && let Some(tie) = row.get(name)
        {
            self.gather(gathered, self.between(name, (Included(tie), Included(tie)), false), order.count)?;
        }
        Ok(true)
    }
}

fn is_usable(test: &Comparison) -> bool {
    !matches!(test.wanted, Datum::Null) && !test.property.is_computed()
}

fn narrowed<'d>((low, high): Bounds<'d>, test: &'d Comparison) -> Bounds<'d> {
    let tighter = |old: Bound<&'d Datum>, new: Bound<&'d Datum>, inwards| match old {
        Included(edge) | Excluded(edge) if order(edge, &test.wanted) == Some(inwards) => old,
        Excluded(edge) if order(edge, &test.wanted).is_some_and(|order| order.is_eq()) => old,
        _ => new,
    };
    let (above, below) = (std::cmp::Ordering::Greater, std::cmp::Ordering::Less);
    match test.operator {
        Operator::Gt => (tighter(low, Excluded(&test.wanted), above), high),
        Operator::Gte => (tighter(low, Included(&test.wanted), above), high),
        Operator::Lt => (low, tighter(high, Excluded(&test.wanted), below)),
        Operator::Lte => (low, tighter(high, Included(&test.wanted), below)),
        Operator::Matches | Operator::Eq | Operator::Truthy => (low, high),
    }
}
