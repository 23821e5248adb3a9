//! The working set: the Objects, Lists and Globals in use, decoded and mutable.
//!
//! Everything is read from the records on first use. Every change is logged on the [trail](trail), so it
//! can be undone, and reaches the records only when [`Heap::fold`] needs it to. Moving to another commit
//! or branch just raises the epoch: a handle from an earlier epoch reads its record again when next used.

mod addresses;
mod binding;
mod fold;
mod list;
mod load;
mod logic;
mod object;
mod scalars;
mod shape;
mod trail;
mod value;
mod world;

pub use binding::{Binding, Bindings, CallEnd};
pub use list::{List, MAX_LIST_LENGTH};
pub use logic::{Local, Logic, LogicText, expression_in};
pub use object::Object;
pub use scalars::Scalar;
pub use shape::Shape;
pub use trail::{Change, TrailMark};
pub use value::{Rare, Value};
pub use world::World;

use crate::catalog::Structure;
use crate::records::{Records, StructureId, Wait};
use crate::symbol::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;
use std::rc::Rc;
use uypo_store::{ObjectId, Store};

pub struct Heap {
    pub store: Store,
    pub bindings: Bindings,
    branch: Symbol,
    /// The branch as of the last fold.
    records: Records,
    /// The records before the last switch, where a List that a Local carried across can still be read.
    left_behind: Option<Records>,
    epoch: u64,
    /// Rises whenever the Structures or imports may have changed.
    schema_epoch: u64,
    /// Rises whenever `records` come to hold something else.
    revision: u64,
    trail: trail::Trail,
    dirty: Vec<Holder>,
    handles: load::Handles,
    structures: FxHashMap<StructureId, Rc<Structure>>,
    shapes: shape::Shapes,
    addresses: addresses::Addresses,
    /// While a woken statement runs: its id, and how many ids have been derived from that.
    pub derived_ids: Option<(ObjectId, u64)>,
    /// What has been read, while that is being noted.
    pub reads: Option<FxHashSet<Wait>>,
    /// When the running statement began, in microseconds since 1970.
    pub now: i64,
    /// The only branch that may be changed, if there is such a limit.
    pub confined_to: Option<Symbol>,
    /// The number of Instances, once something has asked.
    population: Option<u64>,
}

/// Something with a record of its own.
#[derive(Clone)]
enum Holder {
    Global(Rc<Binding>),
    Object(Rc<Object>),
    List(Rc<List>),
}

/// How a handle stands to the records.
struct Residence {
    id: Cell<Option<ObjectId>>,
    /// The epoch it was read in: 0 if never, and the maximum if it has no id and so no record anywhere.
    epoch: Cell<u64>,
    stored: Cell<bool>,
    dirty: Cell<bool>,
}

impl Residence {
    fn transient() -> Residence {
        Residence { id: None.into(), epoch: u64::MAX.into(), stored: false.into(), dirty: false.into() }
    }

    fn unread(id: ObjectId) -> Residence {
        Residence { id: Some(id).into(), epoch: 0.into(), stored: true.into(), dirty: false.into() }
    }

    fn admit(&self, id: ObjectId, epoch: u64) {
        self.id.set(Some(id));
        self.epoch.set(epoch);
        self.stored.set(true);
    }

    /// Marks it as changed, and says whether it must now join the dirty list.
    #[inline]
    fn becomes_dirty(&self) -> bool {
        self.stored.get() && !self.dirty.replace(true)
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.structures.values().for_each(|structure| structure.forget());
    }
}

impl Heap {
    pub fn new(store: Store, branch: Symbol, records: Records) -> Heap {
        Heap {
            store,
            bindings: Bindings::default(),
            branch,
            records,
            left_behind: None,
            epoch: 1,
            schema_epoch: 1,
            revision: 0,
            trail: trail::Trail::default(),
            dirty: Vec::new(),
            handles: load::Handles::default(),
            structures: FxHashMap::default(),
            shapes: shape::Shapes::default(),
            addresses: addresses::Addresses::default(),
            derived_ids: None,
            reads: None,
            now: 0,
            confined_to: None,
            population: None,
        }
    }

    pub fn branch(&self) -> Symbol {
        self.branch
    }

    #[inline]
    pub fn schema_epoch(&self) -> u64 {
        self.schema_epoch
    }

    /// While this stays the same, what was read from the folded records may be given to [`Heap::adopt`].
    #[inline]
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The records without the working set's changes. Right for Structures, dictionaries, indexes and
    /// waiting statements, which are written straight through; for anything else use [`Heap::fold`].
    pub fn schema(&self) -> &Records {
        &self.records
    }

    /// Notes a read, if a stalled statement is being rehearsed to find what it waits on.
    #[inline]
    pub fn note(&mut self, wait: impl FnOnce() -> Wait) {
        if let Some(reads) = &mut self.reads {
            reads.insert(wait());
        }
    }

    /// The one handle for the Structure at this place.
    pub fn structure(&mut self, id: &StructureId) -> Rc<Structure> {
        if let Some(structure) = self.structures.get(id) {
            return structure.clone();
        }
        let structure = Rc::new(Structure::new(id.clone()));
        self.structures.insert(id.clone(), structure.clone());
        structure
    }

    /// An id that another branch gives too, if it is running the same woken statement.
    pub fn new_id(&mut self) -> ObjectId {
        match &mut self.derived_ids {
            Some((statement, count)) => {
                *count += 1;
                statement.derived(*count)
            }
            None => self.store.new_id(),
        }
    }
}
