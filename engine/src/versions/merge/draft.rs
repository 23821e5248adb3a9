//! The result of a merge while it is being decided: changes laid over ours, in which Addresses may still clash.

use super::{Sides, addresses};
use crate::records::*;
use crate::symbol::Name;
use crate::versions::Result;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use uypo_store::{ObjectId, StoreError};

#[derive(Clone)]
pub(super) struct Draft<'a> {
    sides: Sides<'a>,
    pub objects: BTreeMap<ObjectId, Option<ObjectRecord>>,
    pub lists: BTreeMap<ObjectId, ListRecord>,
    pub globals: BTreeMap<Name, Option<GlobalRecord>>,
    pub structures: BTreeMap<StructureId, Option<StructureRecord>>,
    /// Dictionaries, waiting statements and indexes, which no later step reads.
    pub rest: Batch,
    /// The Instances that come, go, move or have other children than in ours.
    pub unplaced: BTreeSet<ObjectId>,
    /// Lists and Records that they dropped. Each stays if something of ours still holds it.
    pub loose: Vec<ObjectId>,
}

impl<'a> Draft<'a> {
    pub fn on(sides: Sides<'a>) -> Draft<'a> {
        let (objects, lists, globals, structures, rest, unplaced, loose) = Default::default();
        Draft { sides, objects, lists, globals, structures, rest, unplaced, loose }
    }

    pub fn object(&self, id: ObjectId) -> Result<Option<ObjectRecord>> {
        self.objects.get(&id).cloned().map_or_else(|| self.sides.ours.object(id), Ok)
    }

    pub fn has_instance(&self, id: ObjectId) -> Result<bool> {
        self.objects.get(&id).map_or_else(|| self.sides.ours.has_instance(id), |object| Ok(object.is_some()))
    }

    pub fn global(&self, name: Name) -> Result<Option<GlobalRecord>> {
        self.globals.get(&name).cloned().map_or_else(|| self.sides.ours.global(name), Ok)
    }

    pub fn structure(&self, id: &StructureId) -> Result<Option<StructureRecord>> {
        self.structures.get(id).cloned().map_or_else(|| self.sides.ours.structure(id), Ok)
    }

    /// For an Object whose place or children may differ from ours.
    pub fn place(&mut self, id: ObjectId, object: Option<ObjectRecord>) {
        self.objects.insert(id, object);
        self.unplaced.insert(id);
    }

    /// What the drafted records refer to.
    pub fn referents(&self) -> Vec<Referent> {
        let objects = self.objects.values().flatten().flat_map(|object| &object.values);
        let items = self.lists.values().flat_map(|list| &list.items);
        let mut found =
            referents(objects.chain(items).chain(self.globals.values().flatten().map(|it| &it.value)));
        found.extend(
            self.rest.waiting.iter().flat_map(|(_, waiting)| waiting).flat_map(WaitingRecord::referents),
        );
        found
    }

    /// Copies in the Lists and Records that the draft uses and ours dropped or never had.
    pub fn complete(&mut self) -> Result<()> {
        let Sides { base, ours, theirs, .. } = self.sides;
        let (mut pending, mut met) = (self.referents(), FxHashSet::default());
        let missing = || StoreError::Refused("a chosen List or Record is stored on neither side".to_owned());
        while let Some(referent) = pending.pop() {
            match referent {
                _ if !met.insert(referent) => {}
                Referent::List(id) if !self.lists.contains_key(&id) && ours.list_end(id)?.is_none() => {
                    let list = theirs.list(id).transpose().or_else(|| base.list(id).transpose());
                    let list = list.ok_or_else(missing)??;
                    pending.extend(referents(&list.items));
                    self.lists.insert(id, list);
                }
                Referent::Record(id) if !self.objects.contains_key(&id) && ours.record(id)?.is_none() => {
                    let record = theirs.record(id)?.or(base.record(id)?).ok_or_else(missing)?;
                    pending.extend(referents(&record.values));
                    self.objects.insert(id, Some(record));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Ours with the draft applied, every Address distinct and nothing unreachable left over.
    pub fn build(mut self) -> Result<Records> {
        let sides = self.sides;
        addresses::assign(sides, &mut self)?;
        let Draft { objects, lists, globals, structures, rest, mut loose, .. } = self;
        loose
            .extend(objects.values().flatten().filter(|object| object.row.is_none()).map(|record| record.id));
        loose.extend(lists.keys());
        let mut prototypes: BTreeSet<StructureId> = structures.keys().cloned().collect();
        prototypes.extend(objects.values().flatten().filter_map(|object| object.layout.prototype.clone()));
        let mut records = sides.ours.clone();
        loose.extend(records.apply(Batch {
            objects: objects.into_iter().collect(),
            lists: lists.into_iter().map(|(id, list)| (id, Some(list))).collect(),
            globals: globals.into_iter().collect(),
            structures: structures.into_iter().collect(),
            ..rest
        })?);
        records.sweep(loose)?;
        // A Structure stays, or comes along, for as long as it has Instances.
        let mut needed = Batch::default();
        for id in prototypes {
            if records.structure(&id)?.is_none() && records.instance_count(&id)? > 0 {
                let [base, ours, theirs] = sides.each(|side| side.structure(&id))?;
                needed.structures.push((id, ours.or(theirs).or(base)));
            }
        }
        records.apply(needed)?;
        Ok(records)
    }
}
