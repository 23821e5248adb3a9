//! One order and one sameness for values of every type, and sorting by it.

use super::plan::Sorting;
use super::source::Source;
use crate::catalog;
use crate::heap::{Rare, Value};
use crate::number::Number;
use crate::symbol::Symbol;
use crate::values;
use crate::vm::{Machine, Outcome};
use compact_str::CompactString;
use std::cmp::Ordering;
use std::rc::Rc;
use uypo_store::{Address, ObjectId};

/// Lists and Records nested deeper than this, or past this many in one value, count by identity.
const DEEPEST: usize = 48;
const MOST_CONTAINERS: usize = 100_000;

/// A value as it is ordered and hashed. The types come in this order, the first five as in an index.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Comparable {
    Boolean(bool),
    Number(Number),
    Text(Rc<CompactString>),
    Time(i64),
    Duration(i64),
    Address(Box<Address>),
    List(Vec<Comparable>),
    Record(Vec<(Symbol, Comparable)>),
    /// A Structure or a Concept: its Label, and where a Structure's handle is.
    Named(Symbol, usize),
    Instance(ObjectId),
    /// Anything else, as it prints.
    Printed(Box<str>),
    /// A List or Record that holds itself, this many levels down from the top.
    Enclosing(usize),
    InMemory(usize),
    Null,
}

/// For sorting, where an Object acts as its Contents and a Record's properties count from the left.
pub fn for_order(machine: &mut Machine, value: &Value) -> Outcome<Comparable> {
    Converter { machine, is_for_order: true, within: Vec::new(), containers: 0 }.convert(value)
}

/// For grouping, where an Instance is the same only as itself.
pub fn for_sameness(machine: &mut Machine, value: &Value) -> Outcome<Comparable> {
    Converter { machine, is_for_order: false, within: Vec::new(), containers: 0 }.convert(value)
}

struct Converter<'m> {
    machine: &'m mut Machine,
    is_for_order: bool,
    within: Vec<usize>,
    containers: usize,
}

impl Converter<'_> {
    fn convert(&mut self, value: &Value) -> Outcome<Comparable> {
        let is_gone = super::source::is_gone(self.machine, value)?;
        let heap = &mut self.machine.heap;
        let value = match value {
            Value::Object(_) | Value::Structure(_) | Value::Concept(_) if self.is_for_order && !is_gone => {
                &values::acting_as(heap, value)?
            }
            Value::Concept(_) => &catalog::resolve_concept(heap, value.clone())?,
            plain => plain,
        };
        let pointer = value.pointer().unwrap_or(0);
        Ok(match value {
            Value::Null | Value::Unset | Value::Captured(_) => Comparable::Null,
            truth @ (Value::False | Value::True) => Comparable::Boolean(truth.is_true()),
            Value::Whole(whole) => Comparable::Number((*whole).into()),
            Value::Number(number) => Comparable::Number(Number::clone(number)),
            Value::Text(text) => Comparable::Text(text.clone()),
            Value::Rare(rare) if let Rare::Time(time) = &**rare => Comparable::Time(time.micros),
            Value::Rare(rare) if let Rare::Duration(length) = &**rare => Comparable::Duration(length.micros),
            Value::Rare(rare) if let Rare::Address(at) = &**rare => Comparable::Address(Box::new(at.clone())),
            Value::Structure(it) => Comparable::Named(catalog::definition(heap, it)?.label(), pointer),
            Value::Concept(binding) => Comparable::Named(binding.name.label, 0),
            Value::Object(object) if !object.is_record => {
                let is_ranked = self.is_for_order && !is_gone;
                let rank = if is_ranked { heap.open(object)?.row.as_ref().map(|row| row.rank) } else { None };
                rank.or(object.id()).map_or(Comparable::InMemory(pointer), Comparable::Instance)
            }
            Value::List(_) | Value::Object(_) => crate::deep::descend(|| self.container(value, pointer))?,
            Value::Logic(logic) => Comparable::Printed(logic.text.source.as_str().into()),
            Value::Rare(_) => Comparable::Printed(values::described(heap, value)?.into()),
        })
    }

    fn container(&mut self, value: &Value, pointer: usize) -> Outcome<Comparable> {
        if let Some(level) = self.within.iter().position(|outer| *outer == pointer) {
            return Ok(Comparable::Enclosing(level));
        }
        self.containers += 1;
        if self.within.len() >= DEEPEST || self.containers > MOST_CONTAINERS {
            return Ok(Comparable::InMemory(pointer));
        }
        self.machine.clock.tick()?;
        self.within.push(pointer);
        let converted = match value {
            Value::List(list) => {
                let items = self.machine.heap.items(list)?.to_vec();
                Comparable::List(items.iter().map(|item| self.convert(item)).collect::<Outcome<_>>()?)
            }
            Value::Object(record) => {
                let mut fields = self.machine.heap.fields(record)?;
                if !self.is_for_order {
                    fields.sort_by_key(|(field, _)| field.name);
                }
                let convert =
                    |(field, value): (crate::records::Field, Value)| Ok((field.name, self.convert(&value)?));
                Comparable::Record(fields.into_iter().map(convert).collect::<Outcome<_>>()?)
            }
            _ => Comparable::Null,
        };
        self.within.pop();
        Ok(converted)
    }
}

/// Null comes last in either direction, also among the parts of a key.
fn compare(left: &Comparable, right: &Comparable, is_descending: bool) -> Ordering {
    match (left, right) {
        _ if !is_descending => left.cmp(right),
        (Comparable::Null, _) | (_, Comparable::Null) => left.cmp(right),
        (Comparable::List(left), Comparable::List(right)) => {
            let mut parts = left.iter().zip(right).map(|(left, right)| compare(left, right, true));
            parts.find(|order| order.is_ne()).unwrap_or_else(|| right.len().cmp(&left.len()))
        }
        _ => right.cmp(left),
    }
}

/// A stable sort that, when only the first few are wanted, holds not many more than those.
pub struct Sorter {
    sorting: Sorting,
    wanted: Option<usize>,
    entries: Vec<(Comparable, Value)>,
    /// An item must come before this to be among those wanted.
    bar: Option<Comparable>,
}

impl Sorter {
    pub fn new(sorting: Sorting, wanted: Option<usize>) -> Sorter {
        Sorter { sorting, wanted, entries: Vec::new(), bar: None }
    }

    pub fn add(&mut self, machine: &mut Machine, source: &mut Source) -> Outcome<()> {
        let key = self.sorting.key.read(machine, source)?;
        let key = for_order(machine, &key)?;
        if self.bar.as_ref().is_some_and(|bar| compare(&key, bar, self.sorting.is_descending).is_ge()) {
            return Ok(());
        }
        super::pipeline::push(&mut self.entries, (key, source.value(machine)?))?;
        if self.wanted.is_some_and(|wanted| self.entries.len() >= wanted.saturating_mul(2).max(32)) {
            self.sort();
            self.bar = self.entries.last().map(|(key, _)| key.clone());
        }
        Ok(())
    }

    fn sort(&mut self) {
        let is_descending = self.sorting.is_descending;
        self.entries.sort_by(|(left, _), (right, _)| compare(left, right, is_descending));
        self.entries.truncate(self.wanted.unwrap_or(usize::MAX));
    }

    pub fn finish(mut self) -> Vec<Value> {
        self.sort();
        self.entries.into_iter().map(|(_, item)| item).collect()
    }
}
