//! Writes rows straight into records, a batch at a time, with no Object in the working set for any of them.

use crate::catalog;
use crate::heap::Heap;
use crate::records::{Batch, Datum, Field, Layout, ListRecord, ObjectRecord, Records, Row, StructureId};
use crate::symbol::Symbol;
use crate::tabular::Cell;
use crate::vm::Outcome;
use std::ops::Range;
use std::sync::Arc;
use uypo_store::ObjectId;

const BATCH: usize = 16_384;

/// The heap keeps seeing the records as they were until [`Storing::finish`].
pub struct Storing {
    pub records: Records,
    batch: Batch,
    /// The Lists and Records that updates let go of.
    released: Vec<ObjectId>,
    /// What is left of a run of unused counts under 4.1.
    free: Range<u64>,
    /// The last row's layout, which the next one most likely shares.
    layout: Arc<Layout>,
}

/// The Datum for a cell that needs no record of its own, or else the cell back.
#[inline]
pub fn scalar(cell: Cell) -> Result<Datum, Cell> {
    match cell {
        Cell::Null => Ok(Datum::Null),
        Cell::Boolean(truth) => Ok(Datum::Boolean(truth)),
        Cell::Number(number) => Ok(Datum::Number(number)),
        Cell::Text(text) => Ok(Datum::Text(text)),
        Cell::Time(time) => Ok(Datum::Time(time)),
        nested => Err(nested),
    }
}

impl Storing {
    pub fn new(heap: &mut Heap, prototype: &StructureId) -> Outcome<Storing> {
        let layout = Arc::new(Layout { prototype: Some(prototype.clone()), fields: Vec::new() });
        let records = heap.fold()?.clone();
        Ok(Storing { records, batch: Batch::default(), released: Vec::new(), free: 0..0, layout })
    }

    /// Adds an Instance at the lowest free Address.
    pub fn create(
        &mut self,
        heap: &mut Heap,
        columns: &[Symbol],
        cells: Vec<Option<Cell>>,
    ) -> Outcome<ObjectId> {
        let given = columns.iter().zip(&cells).filter(|(_, cell)| cell.is_some());
        let fields = given.map(|(name, _)| Field { name: *name, child: None });
        if !fields.clone().eq(self.layout.fields.iter().copied()) {
            self.layout =
                Arc::new(Layout { prototype: self.layout.prototype.clone(), fields: fields.collect() });
        }
        if self.free.is_empty() {
            self.free = self.records.free_range(Symbol::MAIN, self.free.end.max(1))?;
        }
        let address = catalog::global_area().child(self.free.start);
        self.free.start += 1;
        let id = heap.store.new_id();
        let row = Row { dictionary: Symbol::MAIN, address, label: None, created_at: heap.now, rank: id };
        let mut values = Vec::with_capacity(self.layout.fields.len());
        values.extend(cells.into_iter().flatten().map(|cell| self.datum(heap, cell)));
        self.put(ObjectRecord { id, layout: self.layout.clone(), values, frozen: false, row: Some(row) })?;
        Ok(id)
    }

    /// Sets properties of a stored Instance, adding those that it lacks.
    pub fn update(
        &mut self,
        heap: &mut Heap,
        mut object: ObjectRecord,
        changes: Vec<(Symbol, Cell)>,
    ) -> Outcome<()> {
        for (name, cell) in changes {
            let datum = self.datum(heap, cell);
            match object.layout.fields.iter().zip(&mut object.values).find(|(field, _)| field.name == name) {
                Some((_, value)) => *value = datum,
                None => {
                    Arc::make_mut(&mut object.layout).fields.push(Field { name, child: None });
                    object.values.push(datum);
                }
            }
        }
        self.put(object)
    }

    fn datum(&mut self, heap: &mut Heap, cell: Cell) -> Datum {
        match scalar(cell) {
            Ok(datum) => datum,
            Err(Cell::List(cells)) => {
                let id = heap.store.new_id();
                let items = cells.into_iter().map(|cell| self.datum(heap, cell)).collect();
                self.batch.lists.push((id, Some(ListRecord { start: 0, items, frozen: false })));
                Datum::List(id)
            }
            Err(Cell::Record(cells)) => {
                let id = heap.store.new_id();
                let (fields, values) = cells
                    .into_iter()
                    .map(|(name, cell)| (Field { name, child: None }, self.datum(heap, cell)))
                    .unzip();
                let layout = Arc::new(Layout { prototype: None, fields });
                self.batch
                    .objects
                    .push((id, Some(ObjectRecord { id, layout, values, frozen: false, row: None })));
                Datum::Record(id)
            }
            Err(_) => Datum::Null,
        }
    }

    fn put(&mut self, object: ObjectRecord) -> Outcome<()> {
        self.batch.objects.push((object.id, Some(object)));
        if self.batch.objects.len() + self.batch.lists.len() >= BATCH { self.apply() } else { Ok(()) }
    }

    fn apply(&mut self) -> Outcome<()> {
        self.released.extend(self.records.apply(std::mem::take(&mut self.batch))?);
        Ok(())
    }

    pub fn finish(mut self, heap: &mut Heap) -> Outcome<()> {
        self.apply()?;
        self.records.sweep(self.released)?;
        heap.switch(heap.branch(), self.records)
    }
}
