//! Making the records that survive in one version agree with each other, and deriving the rest again.

use super::Result;
use crate::records::{
    Batch, Datum, Meanings, ObjectRecord, Origin, Records, Remains, StructureId, StructureRecord,
    WaitingKind, workspace_address, workspace_count,
};
use crate::symbol::Symbol;
use crate::versions::Subject;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use uypo_store::{Address, CommitId, ObjectId};

/// The mended commit that stands in for each damaged one.
pub type StandIns = BTreeMap<CommitId, CommitId>;

/// Visits each value, and each that a function captured.
fn each_value(batch: &mut Batch, mut visit: impl FnMut(&mut Datum)) {
    let mut pending: Vec<&mut Datum> = Vec::new();
    pending.extend(batch.objects.iter_mut().flat_map(|it| &mut it.1).flat_map(|object| &mut object.values));
    pending.extend(batch.lists.iter_mut().flat_map(|it| &mut it.1).flat_map(|list| &mut list.items));
    pending.extend(batch.globals.iter_mut().flat_map(|it| &mut it.1).map(|global| &mut global.value));
    for waiting in batch.waiting.iter_mut().flat_map(|it| &mut it.1) {
        pending.extend(waiting.locals.iter_mut().map(|(_, value)| value));
        if let WaitingKind::Watcher { block, .. } = &mut waiting.kind {
            pending.extend(block.locals.iter_mut().map(|(_, value)| value));
        }
    }
    while let Some(value) = pending.pop() {
        match value {
            Datum::Logic(logic) => pending.extend(logic.locals.iter_mut().map(|(_, value)| value)),
            _ => visit(value),
        }
    }
}

/// The States that the primary records hold.
pub fn states(records: &Records) -> Result<Vec<CommitId>> {
    let mut states = Vec::new();
    each_value(&mut records.remains()?.batch, |value| {
        states.extend(if let Datum::State(state) = value { Some(*state) } else { None })
    });
    Ok(states)
}

/// `damaged` with the changes that make it sound. What a person should know is added to `repairs`.
pub fn mend(
    damaged: &Records,
    mut empty: Records,
    stand_ins: &StandIns,
    repairs: &mut BTreeSet<String>,
) -> Result<Records> {
    let Remains { batch, unnamed, shortened } = damaged.remains()?;
    let mut mender = Mender { damaged, meanings: Meanings::new(damaged.clone()), batch, repairs };
    for id in shortened {
        mender.repairs.insert(format!("items are missing from {}", mender.meanings.container("List", id)));
    }
    if !unnamed.is_empty() {
        let repair = "some Objects lost their property names, and have Recovered_1, Recovered_2 and so on";
        mender.repairs.insert(repair.to_owned());
    }
    mender.keep_one_of_each_instance();
    mender.replace_structures()?;
    mender.replace_values(stand_ins);
    mender.settle_addresses();
    let containers = mender.containers();
    empty.apply(mender.batch)?;
    empty.sweep(containers.into_iter().collect())?;
    damaged.made_equal_to(&empty)
}

struct Mender<'a> {
    damaged: &'a Records,
    meanings: Meanings,
    batch: Batch,
    repairs: &'a mut BTreeSet<String>,
}

impl Mender<'_> {
    fn objects(&self) -> impl Iterator<Item = &ObjectRecord> {
        self.batch.objects.iter().flat_map(|(_, object)| object)
    }

    fn containers(&self) -> FxHashSet<ObjectId> {
        let records = self.objects().filter(|object| object.row.is_none()).map(|record| record.id);
        records.chain(self.batch.lists.iter().map(|(id, _)| *id)).collect()
    }

    /// An Instance whose move was half lost stands at two Addresses.
    fn keep_one_of_each_instance(&mut self) {
        let mut kept = FxHashMap::<ObjectId, usize>::default();
        for (position, object) in self.objects().enumerate() {
            let address = object.row.as_ref().map(|row| &row.address);
            if !kept.contains_key(&object.id) || self.damaged.listed_address(object.id).as_ref() == address {
                kept.insert(object.id, position);
            }
        }
        let mut positions = 0..;
        self.batch.objects.retain(|(id, _)| kept.get(id).copied() == positions.next());
    }

    /// Whatever an Instance, an index or a successor needs is declared again, empty.
    fn replace_structures(&mut self) -> Result<()> {
        let mut needed: BTreeSet<StructureId> =
            self.objects().filter_map(|object| object.layout.prototype.clone()).collect();
        needed.extend(self.batch.indexes.iter().map(|(index, _)| index.structure.clone()));
        for structure in self.batch.structures.iter().flat_map(|(_, structure)| structure) {
            let dictionary = structure.id.dictionary;
            needed.extend(structure.predecessor.clone().map(|address| StructureId { dictionary, address }));
        }
        each_value(&mut self.batch, |value| {
            needed.extend(if let Datum::Structure(id) = value { Some(id.clone()) } else { None })
        });
        self.batch.structures.iter().for_each(|(id, _)| _ = needed.remove(id));
        let labels = self.damaged.labels_by_structure()?;
        for id in needed.into_iter().filter(|id| id.dictionary != Symbol::BUILT_IN) {
            let made_up = || Symbol::new(&format!("Recovered_{}", id.address).replace('.', "_"));
            let label = labels.get(&id).copied().unwrap_or_else(made_up);
            self.repairs
                .insert(format!("the Structure at {} was declared again, empty, as {label}", id.address));
            let structure = StructureRecord {
                id: id.clone(),
                label,
                aliases: Vec::new(),
                contents: None,
                properties: Vec::new(),
                doc: None,
                predecessor: None,
                is_entry: true,
                origin: Origin::default(),
            };
            self.batch.structures.push((id, Some(structure)));
        }
        Ok(())
    }

    /// A reference to a lost Instance stays, and stalls as one to a deleted Instance does.
    fn replace_values(&mut self, stand_ins: &StandIns) {
        let containers = self.containers();
        each_value(&mut self.batch, |value| match *value {
            Datum::List(id) | Datum::Record(id) if !containers.contains(&id) => {
                let kind = if matches!(value, Datum::List(_)) { "List" } else { "Record" };
                self.repairs.insert(format!("Null replaces {}", self.meanings.container(kind, id)));
                *value = Datum::Null;
            }
            Datum::State(state) => *value = Datum::State(stand_ins.get(&state).copied().unwrap_or(state)),
            _ => {}
        });
    }

    /// Moves to the end of 4.1 each child whose owner is lost, and each Global whose Address is taken.
    fn settle_addresses(&mut self) {
        let of_objects = self.objects().flat_map(|object| &object.row).map(|row| &row.address);
        let of_globals = self.batch.globals.iter().flat_map(|it| &it.1).flat_map(|global| &global.address);
        let mut last = of_objects.chain(of_globals).filter_map(workspace_count).max().unwrap_or(0);
        let mut relocate = |address: &mut Address, subject: Subject| {
            last += 1;
            if let Some(free) = workspace_address(last) {
                self.repairs.insert(format!("{subject} moved from {address} to {free}"));
                *address = free;
            }
        };
        // Objects are in key order, so an owner comes before its children.
        let (mut taken, mut moved) = (FxHashSet::default(), FxHashSet::default());
        for object in self.batch.objects.iter_mut().flat_map(|(_, object)| object) {
            let subject = Subject::of(object);
            let Some(row) = &mut object.row else { continue };
            let owner = row.address.parent().filter(|owner| owner.section() == 4 && owner.depth() > 2);
            if owner.is_some_and(|owner| !taken.contains(&(row.dictionary, owner))) {
                relocate(&mut row.address, subject);
                moved.insert(object.id);
            }
            taken.insert((row.dictionary, row.address.clone()));
        }
        for (name, global) in &mut self.batch.globals {
            if let Some(address) = global.as_mut().and_then(|global| global.address.as_mut())
                && !taken.insert((name.dictionary, address.clone()))
            {
                relocate(address, Subject::Global(*name));
            }
        }
        for object in self.batch.objects.iter_mut().flat_map(|(_, object)| object) {
            for (position, value) in object.values.iter().enumerate() {
                if matches!(value, Datum::Instance(child) if moved.contains(child))
                    && let Some(field) = Arc::make_mut(&mut object.layout).fields.get_mut(position)
                {
                    field.child = None;
                }
            }
        }
    }
}
