//! What a difference or a conflict is about, and how a change inside a List or Record reaches it.

use super::{Result, Shown};
use crate::records::{Datum, Delta, Holder, IndexRecord, ObjectRecord, Records, StructureId, referents};
use crate::symbol::{Name, Symbol};
use crate::syntax::printable;
use rustc_hash::FxHashSet;
use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use uypo_store::{Address, ObjectId};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Subject {
    Global(Name),
    /// An Instance, or with no Address a List or Record that only a waiting statement holds.
    Object {
        id: ObjectId,
        label: Option<Symbol>,
        address: Option<Address>,
    },
    Structure {
        id: StructureId,
        label: Symbol,
    },
    Dictionary(Symbol),
    /// A parked statement or a watcher.
    Statement {
        is_watcher: bool,
        number: u64,
    },
    /// `label` is that of the Structure.
    Index {
        index: IndexRecord,
        label: Option<Symbol>,
    },
}

impl Subject {
    pub(crate) fn of(object: &ObjectRecord) -> Subject {
        let row = object.row.as_ref();
        let (label, address) = (row.and_then(|row| row.label), row.map(|row| row.address.clone()));
        Subject::Object { id: object.id, label, address }
    }

    /// The nearest Global, or Instance and property, through which a List or Record is reached.
    pub(crate) fn holding(records: &Records, container: ObjectId) -> Result<(Subject, Option<Symbol>)> {
        let (mut pending, mut met) = (VecDeque::from([container]), FxHashSet::default());
        while let Some(id) = pending.pop_front() {
            for holder in records.referrers(id)? {
                let above = match holder {
                    Holder::Global(name) => return Ok((Subject::Global(name), None)),
                    Holder::Waiting(_) => continue,
                    Holder::Object(above) | Holder::List(above) => above,
                };
                if let Some(owner) = records.object(above)?.filter(|owner| owner.row.is_some()) {
                    let holds = |value| referents([value]).iter().any(|held| held.container() == Some(id));
                    let field = owner.fields().find(|(_, value)| holds(*value));
                    return Ok((Subject::of(&owner), field.map(|(field, _)| field.name)));
                }
                pending.extend(met.insert(above).then_some(above));
            }
        }
        Ok((Subject::Object { id: container, label: None, address: None }, None))
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Subject::Global(Name { dictionary: name, label }) if *name != Symbol::MAIN => {
                format!("{name}.{label}")
            }
            Subject::Global(Name { label, .. })
            | Subject::Object { label: Some(label), .. }
            | Subject::Structure { label, .. } => label.to_string(),
            Subject::Object { address: Some(address), .. } => format!("@{address}"),
            Subject::Object { id, .. } => id.to_string(),
            Subject::Dictionary(name) if *name == Symbol::MAIN => "the dictionary".to_owned(),
            Subject::Dictionary(name) => format!("dictionary {name}"),
            Subject::Statement { is_watcher: true, number } => format!("watcher #{number}"),
            Subject::Statement { number, .. } => format!("parked #{number}"),
            Subject::Index { index, label } => {
                let structure = Shown::Structure { id: index.structure.clone(), label: *label };
                format!("index {structure}.{}", index.property)
            }
        };
        f.write_str(&printable(&text))
    }
}

/// What a set of changed records touches, following each changed List and Record up to all that reaches it.
#[derive(Default)]
pub(super) struct Touched {
    containers: FxHashSet<ObjectId>,
    /// Instances and Records.
    pub objects: BTreeSet<ObjectId>,
    pub globals: BTreeSet<Name>,
}

impl Touched {
    /// Looking in `after` is enough: a holder that only the earlier view has is itself in the delta.
    pub fn by(delta: &Delta, after: &Records) -> Result<Touched> {
        let is_record = |pair: &[Option<ObjectRecord>; 2]| pair.iter().flatten().all(|it| it.row.is_none());
        let records = delta.objects.iter().filter(|(_, pair)| is_record(pair)).map(|(id, _)| id);
        let mut pending: Vec<ObjectId> = records.chain(delta.lists.keys()).copied().collect();
        let mut touched = Touched {
            containers: pending.iter().copied().collect(),
            objects: delta.objects.keys().copied().collect(),
            globals: delta.globals.clone(),
        };
        while let Some(id) = pending.pop() {
            for holder in after.referrers(id)? {
                let container = match holder {
                    Holder::List(list) => Some(list),
                    Holder::Object(id) if touched.objects.insert(id) && !after.has_instance(id)? => Some(id),
                    Holder::Global(name) => {
                        touched.globals.insert(name);
                        None
                    }
                    _ => None,
                };
                pending.extend(container.filter(|id| touched.containers.insert(*id)));
            }
        }
        Ok(touched)
    }

    /// Whether anything inside the value may have changed.
    pub fn reaches(&self, value: Option<&Datum>) -> bool {
        referents(value).iter().filter_map(|held| held.container()).any(|id| self.containers.contains(&id))
    }
}
