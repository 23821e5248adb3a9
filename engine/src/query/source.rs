//! Where a pipeline's items come from: stored rows merged in order of creation, then values in memory.

use crate::heap::Value;
use crate::records::{Datum, ObjectRecord, Rows};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::rc::Rc;
use uypo_store::ObjectId;

/// A cursor over items. A stored row becomes an Object only when its value is asked for.
#[derive(Default)]
pub struct Source {
    streams: Vec<Stream>,
    unstarted: Range<usize>,
    /// The streams whose row has not had its turn, by that row's rank.
    waiting: BinaryHeap<Reverse<(ObjectId, usize)>>,
    /// The stream whose row is the present item.
    current: Option<usize>,
    /// The present item, once it is a value.
    value: Value,
    values: Rc<Vec<Value>>,
    values_given: usize,
    /// The heap's, when the streams were opened.
    revision: u64,
    /// The streams decode only some fields.
    is_partial: bool,
    pub(super) rows_read: u64,
}

struct Stream {
    rows: Rows,
    row: ObjectRecord,
}

impl Source {
    pub(super) fn of_values(values: Rc<Vec<Value>>) -> Source {
        Source { values, ..Source::default() }
    }

    /// Each of `rows` must be in order of rank. With `fields`, only those are decoded at first.
    pub(super) fn of_rows(
        machine: &Machine,
        rows: Vec<Rows>,
        fields: Option<&[Symbol]>,
        locals: Vec<Value>,
    ) -> Source {
        let stream = |rows: Rows| Stream {
            rows: if let Some(fields) = fields { rows.only(fields) } else { rows },
            row: ObjectRecord::blank(),
        };
        Source {
            unstarted: 0..rows.len(),
            streams: rows.into_iter().map(stream).collect(),
            revision: machine.heap.revision(),
            is_partial: fields.is_some(),
            ..Source::of_values(Rc::new(locals))
        }
    }

    /// The next Instance that still exists, with its present values.
    pub fn next(&mut self, machine: &mut Machine) -> Outcome<Option<Value>> {
        while self.advance(machine)? {
            let value = self.value(machine)?;
            if !is_gone(machine, &value)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// Moves to the next item. False at the end.
    #[inline]
    pub(super) fn advance(&mut self, machine: &mut Machine) -> Outcome<bool> {
        machine.clock.tick()?;
        if self.value.is_set() {
            self.value = Value::Unset;
        }
        if let Some(at) = self.current
            && self.read_row(at)?
        {
            if self.waiting.is_empty() {
                return Ok(true);
            }
            self.queue(at);
        }
        self.take_turn()
    }

    /// If only values are left, passes over as many of them as `take` says it has dealt with.
    pub(super) fn skip_values(&mut self, take: impl FnOnce(&[Value]) -> usize) -> usize {
        let left = self.values.get(self.values_given..).filter(|_| self.streams.is_empty());
        let taken = take(left.unwrap_or_default());
        self.values_given += taken;
        taken
    }

    fn take_turn(&mut self) -> Outcome<bool> {
        while let Some(at) = self.unstarted.next() {
            if self.read_row(at)? {
                self.queue(at);
            }
        }
        self.current = self.waiting.pop().map(|Reverse((_, at))| at);
        if self.current.is_none() {
            let Some(value) = self.values.get(self.values_given) else { return Ok(false) };
            self.value = value.clone();
            self.values_given += 1;
        }
        Ok(true)
    }

    #[inline]
    fn read_row(&mut self, at: usize) -> Outcome<bool> {
        let Stream { rows, row } = &mut self.streams[at];
        let is_read = rows.next_into(row)?;
        self.rows_read += u64::from(is_read);
        Ok(is_read)
    }

    fn queue(&mut self, at: usize) {
        let object = &self.streams[at].row;
        self.waiting.push(Reverse((object.row.as_ref().map_or(object.id, |row| row.rank), at)));
    }

    /// The present item as it was stored when the pass began, unless it has become a value.
    #[inline]
    pub(super) fn row(&self) -> Option<&ObjectRecord> {
        self.current.filter(|_| !self.value.is_set()).map(|at| &self.streams[at].row)
    }

    /// An own property of the present row, if it means the same whoever reads it.
    #[inline]
    pub(super) fn plain(&self, name: Symbol) -> Option<&Datum> {
        self.row()?.get(name).filter(|datum| is_plain(datum))
    }

    pub(super) fn value(&mut self, machine: &mut Machine) -> Outcome<Value> {
        if let Some(at) = self.current.filter(|_| !self.value.is_set()) {
            let Stream { rows, row } = &mut self.streams[at];
            let heap = &mut machine.heap;
            self.value = Value::Object(match (heap.revision() == self.revision, self.is_partial) {
                (false, _) => heap.instance(row.id),
                (true, true) => heap.adopt(rows.whole()?),
                (true, false) => heap.adopt(std::mem::replace(row, ObjectRecord::blank())),
            });
        }
        Ok(self.value.clone())
    }

    /// Puts another value in the present item's place.
    pub(super) fn replace(&mut self, value: Value) {
        self.value = value;
    }
}

#[inline]
pub fn is_plain(datum: &Datum) -> bool {
    matches!(
        datum,
        Datum::Null
            | Datum::Boolean(_)
            | Datum::Number(_)
            | Datum::Text(_)
            | Datum::Time(_)
            | Datum::Duration(_)
    )
}

pub fn is_gone(machine: &mut Machine, value: &Value) -> Outcome<bool> {
    value.as_instance().map_or(Ok(false), |instance| machine.heap.is_gone(instance))
}
