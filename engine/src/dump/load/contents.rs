//! Stores the Instances, Globals, Lists, Records, indexes and waiting statements of a file, in batches.

use super::addresses::Addresses;
use super::fields::{self, Fields, expected, mistake};
use super::sameness::Comparison;
use super::values::{Container, Reader};
use super::{Statement, waiting};
use crate::catalog;
use crate::heap::Change;
use crate::records::{
    Batch, Datum, GlobalRecord, IndexRecord, Layout, ObjectRecord, Records, Row, StructureId, Target,
    WaitingKind,
};
use crate::stalls;
use crate::symbol::{Name, Symbol};
use crate::syntax::{Chain, Term, TermKind};
use crate::vm::Outcome;
use rustc_hash::FxHashSet;
use std::sync::Arc;
use uypo_store::ObjectId;

/// How many records are held decoded before they are stored.
const BATCH: usize = 8_192;

pub struct Loader<'l> {
    /// Its heap stays as it was before the load, until the end.
    reader: Reader<'l>,
    pub addresses: Addresses<'l>,
    records: Records,
    batch: Batch,
    /// The Lists and Records that nothing may refer to in the end.
    loose: Vec<ObjectId>,
    last_layout: Arc<Layout>,
    /// The numbers of the waiting statements, once one is to be added.
    numbers: Option<FxHashSet<u64>>,
    /// How many stored things the file has other values for.
    pub replaced: u64,
}

impl<'l> Loader<'l> {
    pub fn new(reader: Reader<'l>, addresses: Addresses<'l>) -> Loader<'l> {
        let records = reader.heap.schema().clone();
        let (batch, loose, last_layout) = Default::default();
        Loader { reader, addresses, records, batch, loose, last_layout, numbers: None, replaced: 0 }
    }

    pub fn add(&mut self, statement: &Statement) -> Outcome<()> {
        self.reader.dictionary = statement.dictionary;
        self.reader.fresh.clear();
        match statement.saved.kind.as_str() {
            "Instance" => self.instance(statement)?,
            "Global" => self.global(statement)?,
            "List" | "Record" => self.shared(statement)?,
            "Stall" | "Watcher" => self.waiting(statement)?,
            "Index" => {
                let fields = Fields::parse(self.reader.source, statement.saved, 1, &[])?;
                let (structure, property) =
                    (self.declared(fields.unnamed(0)?)?, statement.label(self.reader.source)?);
                self.batch.indexes.push((IndexRecord { structure, property }, true));
            }
            _ => {}
        }
        let Batch { objects, lists, globals, waiting, .. } = &self.batch;
        if objects.len() + lists.len() + globals.len() + waiting.len() >= BATCH {
            self.store()
        } else {
            Ok(())
        }
    }

    fn store(&mut self) -> Outcome<()> {
        self.loose.extend(self.records.apply(std::mem::take(&mut self.batch))?);
        Ok(())
    }

    pub fn finish(mut self) -> Outcome<()> {
        self.store()?;
        self.records.sweep(self.loose)?;
        self.reader.heap.switch(self.reader.heap.branch(), self.records)
    }

    fn comparison(&self) -> Comparison<'_> {
        Comparison { records: self.reader.heap.schema(), fresh: &self.reader.fresh }
    }

    /// Keeps the Lists and Records that the statement has in place.
    fn keep_fresh(&mut self) {
        for (id, container) in self.reader.fresh.drain() {
            match container {
                Container::List(list) => self.batch.lists.push((id, Some(list))),
                Container::Record(record) => self.batch.objects.push((id, Some(record))),
            }
        }
    }

    fn declared(&mut self, chain: &Chain) -> Outcome<StructureId> {
        let id = self.reader.structure(chain)?;
        if self.last_layout.prototype.as_ref() == Some(&id)
            || catalog::structure_at(self.reader.heap, id.dictionary, &id.address)?
                .is_some_and(|found| found.id == id)
        {
            return Ok(id);
        }
        let message = format!("there is no Structure at {}", id.address);
        Err(mistake(self.reader.source, chain.span, message, "put its declaration back, or name another"))
    }

    fn instance(&mut self, statement: &Statement) -> Outcome<()> {
        let mut record = self.read_instance(statement)?;
        let (id, stored) = (record.id, self.reader.heap.schema().object(record.id)?);
        if let Some(stored) = &stored {
            if stored.row.is_none() {
                return Err(self.other_kind(statement));
            }
            keep_place_and_children(&mut record, stored);
        }
        if !stored.as_ref().map_or(Ok(false), |stored| self.comparison().objects(&record, stored))? {
            if let Some(stored) = &stored {
                self.replaced += 1;
                self.loose.extend(self.reader.fresh.keys());
                self.reader.heap.note_change(Change::Altered(id));
                self.note_instance(stored);
            }
            self.note_instance(&record);
            self.batch.objects.push((id, Some(record)));
            self.keep_fresh();
        }
        let Some(label) = statement.saved.label else { return Ok(()) };
        self.bind(label, GlobalRecord { value: Datum::Instance(id), address: None })
    }

    fn note_instance(&mut self, record: &ObjectRecord) {
        if let Some(prototype) = &record.layout.prototype {
            self.reader.heap.note_change(Change::Instance(prototype.clone(), record.id));
        }
    }

    fn read_instance(&mut self, statement: &Statement) -> Outcome<ObjectRecord> {
        let (source, outline) = (self.reader.source, self.reader.outline);
        let given = Fields::parse(source, statement.saved, 2, &["Label", "Rank", "Created"])?;
        let (prototype, properties) = (self.declared(given.unnamed(0)?)?, given.unnamed(1)?);
        let ((fields, values), frozen) = match properties.terms.as_slice() {
            [Term { kind: TermKind::Group(own), .. }] => (self.reader.fields(own)?, false),
            [Term { kind: TermKind::Group(own), .. }, verb] if verb.is("Freeze") => {
                (self.reader.fields(own)?, true)
            }
            _ => return Err(expected(source, properties.span, "properties, as in (Name = \"Rex\"),")),
        };
        let layout = Layout { prototype: Some(prototype), fields };
        if *self.last_layout != layout {
            self.last_layout = Arc::new(layout);
        }
        let created = given.required("Created")?;
        let id = outline.id(statement.id(source)?);
        let rank = given.read("Rank", fields::identity)?;
        rank.iter().for_each(|rank| self.reader.heap.store.observe_id(*rank));
        let row = Row {
            dictionary: statement.dictionary,
            address: self.addresses.of((statement.dictionary, statement.address(source)?)),
            label: given.read("Label", fields::name)?.or(statement.saved.label),
            created_at: match created.terms.as_slice() {
                [text @ Term { kind: TermKind::Text(_), .. }] => self.reader.time(text)?.micros,
                _ => fields::whole(source, created)?,
            },
            rank: rank.map_or(id, |rank| outline.in_dictionary(statement.dictionary, rank)),
        };
        Ok(ObjectRecord { id, layout: self.last_layout.clone(), values, frozen, row: Some(row) })
    }

    fn other_kind(&self, statement: &Statement) -> crate::vm::Exit {
        let message =
            format!("in the database, this id belongs to something that is no {}", statement.saved.kind);
        mistake(self.reader.source, statement.head(), message, "put back the id that was saved")
    }

    fn global(&mut self, statement: &Statement) -> Outcome<()> {
        let (source, dictionary) = (self.reader.source, statement.dictionary);
        let value = self.reader.value(&Fields::parse(source, statement.saved, 1, &[])?.unnamed(0)?.terms)?;
        let label = statement.label(source)?;
        let address = match &statement.saved.address {
            _ if matches!(value, Datum::Instance(_)) => None,
            Some(written) => Some(self.addresses.of((dictionary, written))),
            None => match self
                .reader
                .heap
                .schema()
                .global(Name { dictionary, label })?
                .and_then(|old| old.address)
            {
                None => Some(self.addresses.free(dictionary)?),
                kept => kept,
            },
        };
        self.bind(label, GlobalRecord { value, address })
    }

    fn bind(&mut self, label: Symbol, global: GlobalRecord) -> Outcome<()> {
        let name = Name { dictionary: self.reader.dictionary, label };
        if let Some(stored) = self.reader.heap.schema().global(name)? {
            if self.comparison().values(&global.value, &stored.value)? {
                return Ok(());
            }
            self.replaced += 1;
        }
        if !matches!(global.value, Datum::Instance(_)) {
            self.keep_fresh();
        }
        self.reader.heap.note_change(Change::Set(Target::Global(name)));
        self.batch.globals.push((name, Some(global)));
        Ok(())
    }

    fn shared(&mut self, statement: &Statement) -> Outcome<()> {
        let source = self.reader.source;
        let (id, fields) =
            (self.reader.outline.id(statement.id(source)?), Fields::parse(source, statement.saved, 1, &[])?);
        let written = fields.unnamed(0)?;
        let value = self.reader.value(&written.terms)?;
        let stored = self.reader.heap.schema();
        let (object, is_list) = (stored.object(id)?, stored.list_end(id)?.is_some());
        let (provisional, own, is_other_kind) = match (statement.saved.kind.as_str(), &value) {
            ("List", Datum::List(new)) if self.reader.fresh.contains_key(new) => {
                (*new, Datum::List(id), object.is_some())
            }
            ("Record", Datum::Record(new)) if self.reader.fresh.contains_key(new) => (
                *new,
                Datum::Record(id),
                is_list || object.as_ref().is_some_and(|object| object.row.is_some()),
            ),
            (kind, _) => return Err(expected(source, written.span, &format!("a {kind}"))),
        };
        if is_other_kind {
            return Err(self.other_kind(statement));
        } else if is_list || object.is_some() {
            if self.comparison().values(&value, &own)? {
                return Ok(());
            }
            self.replaced += 1;
            self.reader.heap.note_change(Change::Altered(id));
        }
        match self.reader.fresh.remove(&provisional) {
            Some(Container::List(list)) => self.batch.lists.push((id, Some(list))),
            Some(Container::Record(record)) => {
                self.batch.objects.push((id, Some(ObjectRecord { id, ..record })))
            }
            None => {}
        }
        self.loose.push(id);
        self.keep_fresh();
        Ok(())
    }

    /// One that is stored already stays as it is, since its tape may have gone further.
    fn waiting(&mut self, statement: &Statement) -> Outcome<()> {
        let mut record = waiting::read(&mut self.reader, statement)?;
        let (heap, stored) = (&mut *self.reader.heap, self.addresses.stored());
        if stored.waiting(record.id)?.is_some() {
            return Ok(());
        }
        let numbers = match &mut self.numbers {
            Some(known) => known,
            none => none.insert(stored.all_waiting().map(|other| Ok(other?.number)).collect::<Outcome<_>>()?),
        };
        while !numbers.insert(record.number) {
            record.number = stalls::next_number(heap)?;
        }
        stalls::observe_number(heap, record.number)?;
        heap.note_change(Change::Loaded(record.id));
        // Only the database that it comes into can have what it lacked.
        if let WaitingKind::Parked(parked) = &record.kind
            && let Some(name) = parked.missing.map(|label| Name { dictionary: record.dictionary, label })
            && (stored.global(name)?.is_some() || !stored.structures_named(name)?.is_empty())
            && !self.reader.outline.structures.contains_key(&name)
        {
            heap.note_change(Change::Parked(record.id));
        }
        self.batch.waiting.push((record.id, Some(record)));
        self.keep_fresh();
        Ok(())
    }
}

/// An Instance that is stored takes the file's values, but nothing moves: not it, nor the Instances under it.
fn keep_place_and_children(record: &mut ObjectRecord, stored: &ObjectRecord) {
    if let (Some(row), Some(old)) = (&mut record.row, &stored.row) {
        (row.dictionary, row.address) = (old.dictionary, old.address.clone());
    }
    let children =
        stored.fields().filter(|(field, value)| field.child.is_some() && matches!(value, Datum::Instance(_)));
    for (child, value) in children {
        let fields = &mut Arc::make_mut(&mut record.layout).fields;
        fields.iter_mut().filter(|field| field.child == child.child).for_each(|field| field.child = None);
        match fields.iter_mut().zip(&mut record.values).find(|(field, _)| field.name == child.name) {
            Some((field, own)) => (*field, *own) = (child, value.clone()),
            None => {
                fields.push(child);
                record.values.push(value.clone());
            }
        }
    }
}
