//! What must be known of the whole branch before its first line is written.

use crate::records::{Datum, Occupant, Records, StructureId, Target, Wait, WaitingKind, WaitingRecord};
use crate::symbol::{Name, Symbol};
use crate::syntax::is_label;
use crate::vm::{Clock, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use uypo_store::{ObjectId, StoreError};

#[derive(Default)]
pub struct Census {
    /// The Lists and Records that are referred to more than once, or waited on.
    pub shared: FxHashSet<ObjectId>,
    /// The Instances that the Global of their own Label holds.
    pub bound: FxHashMap<ObjectId, Name>,
    /// The Structures whose Label means nothing else in their dictionary.
    pub labels: FxHashMap<StructureId, Symbol>,
    met: FxHashSet<ObjectId>,
}

/// Whether a Label by itself reads as a name.
pub fn is_name(label: Symbol) -> bool {
    is_label(label.as_str()) && !matches!(label.as_str(), "Null" | "True" | "False")
}

pub fn missing(id: ObjectId) -> StoreError {
    StoreError::damaged(format!("the List or Record {id} is referred to but not stored"))
}

impl Census {
    pub fn take(records: &Records, dictionaries: &[Symbol], clock: &mut Clock) -> Outcome<Census> {
        let mut census = Census::default();
        for &dictionary in dictionaries {
            let mut namesakes: FxHashMap<Symbol, Vec<StructureId>> = FxHashMap::default();
            for entry in records.under(dictionary, None) {
                clock.tick()?;
                match entry?.1 {
                    Occupant::Structure(record) => namesakes.entry(record.label).or_default().push(record.id),
                    Occupant::Instance(record) => {
                        let label = record.row.and_then(|row| row.label).filter(|label| is_name(*label));
                        if let Some(name) = label.map(|label| Name { dictionary, label })
                            && records.global(name)?.is_some_and(|global| {
                                global.value == Datum::Instance(record.id) && global.address.is_none()
                            })
                        {
                            census.bound.insert(record.id, name);
                        }
                        census.count(records, record.values, clock)?;
                    }
                    Occupant::Global(_) => {}
                }
            }
            for label in records.global_labels(dictionary, "") {
                let label = label?;
                namesakes.remove(&label);
                let held = records.global(Name { dictionary, label })?.map(|global| global.value);
                census.count(records, held.into_iter().collect(), clock)?;
            }
            namesakes.retain(|label, ids| ids.len() == 1 && is_name(*label));
            census
                .labels
                .extend(namesakes.into_iter().filter_map(|(label, mut ids)| Some((ids.pop()?, label))));
        }
        for record in records.all_waiting() {
            census.count_waiting(records, record?, clock)?;
        }
        census.met = FxHashSet::default();
        Ok(census)
    }

    fn count_waiting(&mut self, records: &Records, record: WaitingRecord, clock: &mut Clock) -> Outcome<()> {
        for wait in &record.waits {
            if let Wait::Object(id) | Wait::Property(id, _) = wait {
                self.shared.insert(*id);
            }
        }
        let mut values: Vec<Datum> = record.locals.into_iter().map(|(_, value)| value).collect();
        match record.kind {
            WaitingKind::Watcher { block, .. } => values.push(Datum::Logic(block)),
            WaitingKind::Parked(parked) => {
                if let Some(Target::Property(id, _) | Target::Item(id, _)) = parked.target {
                    self.shared.insert(id);
                }
            }
        }
        self.count(records, values, clock)
    }

    fn count(&mut self, records: &Records, mut values: Vec<Datum>, clock: &mut Clock) -> Outcome<()> {
        while let Some(value) = values.pop() {
            clock.tick()?;
            match value {
                Datum::List(id) | Datum::Record(id) if !self.met.insert(id) => _ = self.shared.insert(id),
                Datum::List(id) => values.extend(records.list(id)?.ok_or_else(|| missing(id))?.items),
                Datum::Record(id) => values.extend(records.record(id)?.ok_or_else(|| missing(id))?.values),
                Datum::Logic(logic) => values.extend(logic.locals.into_iter().map(|(_, value)| value)),
                _ => {}
            }
        }
        Ok(())
    }
}
