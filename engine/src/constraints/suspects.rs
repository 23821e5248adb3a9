//! From what a statement changed to the Instances whose constraints it may have broken.

use super::registry::{self, Declarer, Summary};
use super::unique;
use crate::catalog;
use crate::heap::{Change, TrailMark};
use crate::records::{Datum, Holder, ObjectRecord, StructureId, Target, Wait};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::collections::{BTreeMap, VecDeque};
use uypo_store::ObjectId;

/// Which own properties of a suspect have changed. With none, only its conditions are in doubt.
#[derive(Default)]
pub struct Touched {
    all: bool,
    names: SmallVec<[Symbol; 2]>,
}

impl Touched {
    pub fn includes(&self, name: Symbol) -> bool {
        self.all || self.names.contains(&name)
    }
}

#[derive(Clone, Copy)]
enum Part {
    All,
    Property(Symbol),
    Conditions,
}

struct Search<'s> {
    summary: &'s Summary,
    suspects: BTreeMap<ObjectId, Touched>,
    /// Changed things whose holders are still to be visited, with the references followed from Instances so far.
    pending: VecDeque<(ObjectId, usize)>,
    queued: FxHashSet<ObjectId>,
    globals: FxHashSet<Symbol>,
}

pub fn gather(machine: &mut Machine, mark: TrailMark) -> Outcome<BTreeMap<ObjectId, Touched>> {
    // A List, a Record or a Local Instance has no id, and so is no change, until it is folded.
    if machine.context.has_local_instances || machine.heap.has_changed_containers_since(mark) {
        machine.heap.fold()?;
    }
    let (summary, changes) = (registry::summary(machine)?, machine.heap.changes_since(mark));
    let mut search = Search {
        summary: &summary,
        suspects: BTreeMap::new(),
        pending: VecDeque::new(),
        queued: FxHashSet::default(),
        globals: FxHashSet::default(),
    };
    let mut declared = FxHashSet::default();
    let instance_in = |change: &Change| if let Change::Instance(_, id) = change { Some(*id) } else { None };
    let instances: FxHashSet<ObjectId> = changes.iter().filter_map(instance_in).collect();
    let mut changes = changes.iter().peekable();
    while let Some(change) = changes.next() {
        machine.clock.tick()?;
        let (id, part) = match change {
            Change::Set(Target::Property(id, name)) | Change::Other(Wait::Property(id, name)) => {
                (*id, Part::Property(*name))
            }
            Change::Altered(id) | Change::Other(Wait::Object(id)) => (*id, Part::All),
            Change::Instance(prototype, id) => {
                search.instance(machine, prototype, *id, Part::All, 0)?;
                continue;
            }
            Change::Set(Target::Global(name)) => {
                search.globals.insert(name.label);
                continue;
            }
            Change::Other(Wait::Label(label)) => {
                declared.insert(*label);
                continue;
            }
            _ => continue,
        };
        match changes.next_if(|next| matches!(next, Change::Instance(_, same) if *same == id)) {
            Some(Change::Instance(prototype, _)) => search.instance(machine, prototype, id, part, 0)?,
            // A merge names its Instances afterwards.
            _ if instances.contains(&id) => {}
            _ => search.enqueue(id, 0),
        }
    }
    search.climb(machine)?;
    for declarer in &summary.declarers {
        if declared.contains(&declarer.label) {
            declarer.directives.well_formed()?;
            declarer
                .directives
                .unique
                .iter()
                .try_for_each(|guarded| unique::ensure_index(machine, guarded))?;
            search.every_instance(machine, declarer, Part::All)?;
        } else if declarer
            .mentions
            .foreign
            .iter()
            .any(|it| search.globals.contains(it) || declared.contains(it))
        {
            search.every_instance(machine, declarer, Part::Conditions)?;
        }
    }
    Ok(search.suspects)
}

impl Search<'_> {
    fn enqueue(&mut self, id: ObjectId, hops: usize) {
        if self.queued.insert(id) {
            self.pending.push_back((id, hops));
        }
    }

    fn suspect(&mut self, id: ObjectId, part: Part) {
        let touched = self.suspects.entry(id).or_default();
        match part {
            Part::All => touched.all = true,
            Part::Property(name) if !touched.includes(name) => touched.names.push(name),
            _ => {}
        }
    }

    /// Takes in a changed Instance. Those that refer to it matter only if some condition names what changed.
    fn instance(
        &mut self,
        machine: &mut Machine,
        prototype: &StructureId,
        id: ObjectId,
        part: Part,
        hops: usize,
    ) -> Outcome<()> {
        // It may have been deleted, and its Structure left behind on another branch.
        let object = machine.heap.instance(id);
        if machine.heap.is_gone(&object)? {
            return Ok(());
        }
        let structure = machine.heap.structure(prototype);
        if registry::directives(machine, &structure)?.checks_anything() {
            self.suspect(id, if hops == 0 { part } else { Part::Conditions });
        }
        let mentions = &self.summary.mentions;
        let is_read = match part {
            _ if hops >= mentions.hops => false,
            Part::Property(name) => mentions.foreign.contains(&name),
            _ => {
                let inherited = catalog::family(&mut machine.heap, &structure)?;
                let body = machine.heap.open(&object)?;
                body.shape.layout.fields.iter().any(|field| mentions.foreign.contains(&field.name))
                    || mentions.foreign.iter().any(|name| inherited.property(*name).is_some())
            }
        };
        if is_read {
            self.enqueue(id, hops + 1);
        }
        Ok(())
    }

    fn climb(&mut self, machine: &mut Machine) -> Outcome<()> {
        while let Some((id, hops)) = self.pending.pop_front() {
            for holder in machine.heap.fold()?.referrers(id)? {
                machine.clock.tick()?;
                match holder {
                    Holder::List(list) => self.enqueue(list, hops),
                    Holder::Global(name) => drop(self.globals.insert(name.label)),
                    Holder::Waiting(_) => {}
                    Holder::Object(above) => match machine.heap.schema().object(above)? {
                        Some(record) if record.row.is_some() => self.holder(machine, &record, id, hops)?,
                        _ => self.enqueue(above, hops),
                    },
                }
            }
        }
        Ok(())
    }

    fn holder(
        &mut self,
        machine: &mut Machine,
        record: &ObjectRecord,
        held: ObjectId,
        hops: usize,
    ) -> Outcome<()> {
        let Some(prototype) = &record.layout.prototype else { return Ok(()) };
        for (field, value) in record.fields() {
            let holds =
                matches!(value, Datum::Instance(id) | Datum::Record(id) | Datum::List(id) if *id == held);
            if holds && (hops == 0 || self.summary.mentions.links.contains(&field.name)) {
                self.instance(machine, prototype, record.id, Part::Property(field.name), hops)?;
            }
        }
        Ok(())
    }

    fn every_instance(&mut self, machine: &mut Machine, declarer: &Declarer, part: Part) -> Outcome<()> {
        for prototype in machine.heap.fold()?.prototypes()? {
            let structure = machine.heap.structure(&prototype);
            if catalog::is_kind_of(&mut machine.heap, &structure, &declarer.structure)? {
                for record in machine.heap.schema().instances(&prototype).only(&[]) {
                    machine.clock.tick()?;
                    self.suspect(record?.id, part);
                }
            }
        }
        Ok(())
    }
}
