//! Who holds each Object, List, State and Branch, and which Lists and Records nothing reaches any more.

use super::Records;
use super::keys::{Key, KeyParts, space};
use super::model::{Datum, WaitingKind, WaitingRecord};
use crate::symbol::{Name, Symbol};
use rustc_hash::FxHashSet;
use uypo_store::{CommitId, ObjectId, StoreError};

/// Something that holds a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Holder {
    /// An Instance or a Record.
    Object(ObjectId),
    List(ObjectId),
    Global(Name),
    Waiting(ObjectId),
}

/// What a value can refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Referent {
    Instance(ObjectId),
    Record(ObjectId),
    List(ObjectId),
    State(CommitId),
    Branch(Symbol),
}

/// A holder as its entry names it. Each chunk of a List holds for itself, so that none need be counted.
#[derive(Clone, Copy)]
pub(super) enum Holding {
    Instance(ObjectId),
    Global(Name),
    Waiting(ObjectId),
    Record(ObjectId),
    Chunk(ObjectId, usize),
}

const OBJECT: u8 = 0;
const STATE: u8 = 1;
const BRANCH: u8 = 2;

fn holders_of(id: ObjectId) -> Key {
    Key::new(space::HOLDER).byte(OBJECT).id(id)
}

/// Holders that last by themselves sort first, so a search for one stops early.
pub(super) fn key(referent: Referent, holding: Holding) -> Key {
    let key = match referent {
        Referent::Instance(id) | Referent::Record(id) | Referent::List(id) => holders_of(id),
        Referent::State(commit) => Key::new(space::HOLDER).byte(STATE).number(commit.number()),
        Referent::Branch(name) => Key::new(space::HOLDER).byte(BRANCH).symbol(name),
    };
    match holding {
        Holding::Instance(id) => key.byte(0).id(id),
        Holding::Global(name) => key.byte(1).name(name),
        Holding::Waiting(id) => key.byte(2).id(id),
        Holding::Record(id) => key.byte(3).id(id),
        Holding::Chunk(id, chunk) => key.byte(4).id(id).number(chunk as u64),
    }
}

fn read_holding(parts: &mut KeyParts) -> Option<Holding> {
    Some(match parts.byte()? {
        0 => Holding::Instance(parts.id()?),
        1 => Holding::Global(parts.name()?),
        2 => Holding::Waiting(parts.id()?),
        3 => Holding::Record(parts.id()?),
        4 => Holding::Chunk(parts.id()?, parts.number()?.try_into().ok()?),
        _ => return None,
    })
}

impl From<Holding> for Holder {
    fn from(holding: Holding) -> Holder {
        match holding {
            Holding::Instance(id) | Holding::Record(id) => Holder::Object(id),
            Holding::Global(name) => Holder::Global(name),
            Holding::Waiting(id) => Holder::Waiting(id),
            Holding::Chunk(id, _) => Holder::List(id),
        }
    }
}

impl Referent {
    /// The id of a List or a Record: what lasts only while it is held.
    pub fn container(self) -> Option<ObjectId> {
        match self {
            Referent::Record(id) | Referent::List(id) => Some(id),
            _ => None,
        }
    }
}

/// What the values refer to, captured Locals included: sorted, with no repeats.
pub(crate) fn referents<'a>(values: impl IntoIterator<Item = &'a Datum>) -> Vec<Referent> {
    let (mut found, mut captured, mut values) = (Vec::new(), Vec::new(), values.into_iter());
    while let Some(value) = captured.pop().or_else(|| values.next()) {
        match value {
            Datum::Instance(id) => found.push(Referent::Instance(*id)),
            Datum::Record(id) => found.push(Referent::Record(*id)),
            Datum::List(id) => found.push(Referent::List(*id)),
            Datum::State(commit) => found.push(Referent::State(*commit)),
            Datum::Branch(name) => found.push(Referent::Branch(*name)),
            Datum::Logic(logic) => captured.extend(logic.locals.iter().map(|(_, value)| value)),
            _ => {}
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl WaitingRecord {
    pub(crate) fn referents(&self) -> Vec<Referent> {
        let (captured, branch) = match &self.kind {
            WaitingKind::Parked(parked) => (&[][..], parked.branch.map(Datum::Branch)),
            WaitingKind::Watcher { block, .. } => (&block.locals[..], None),
        };
        referents(self.locals.iter().chain(captured).map(|(_, value)| value).chain(&branch))
    }
}

impl Records {
    fn holdings(&self, id: ObjectId) -> impl Iterator<Item = Result<Holding, StoreError>> + use<> {
        let prefix = holders_of(id);
        self.parse_keys(&prefix, prefix.len(), read_holding)
    }

    /// Everything that holds a reference to this Instance, Record or List, once each.
    pub fn referrers(&self, id: ObjectId) -> Result<Vec<Holder>, StoreError> {
        let mut holders =
            self.holdings(id).map(|holding| holding.map(Holder::from)).collect::<Result<Vec<_>, _>>()?;
        holders.dedup();
        Ok(holders)
    }

    /// The commits that stored States hold, in order.
    pub fn states(&self) -> Result<Vec<CommitId>, StoreError> {
        let prefix = Key::new(space::HOLDER).byte(STATE);
        let states =
            self.parse_keys(&prefix, prefix.len(), |parts| parts.number().map(CommitId::from_number));
        let mut states = states.collect::<Result<Vec<_>, _>>()?;
        states.dedup();
        Ok(states)
    }

    /// The Globals that hold States, oldest State first.
    pub fn state_labels(&self) -> Result<Vec<Name>, StoreError> {
        let prefix = Key::new(space::HOLDER).byte(STATE);
        let holdings =
            self.parse_keys(&prefix, prefix.len(), |parts| parts.number().and_then(|_| read_holding(parts)));
        let labels =
            holdings.map(|holding| Ok(if let Holding::Global(name) = holding? { Some(name) } else { None }));
        labels.filter_map(Result::transpose).collect()
    }

    /// Everything that holds a handle to this Branch.
    pub fn branch_holders(&self, branch: Symbol) -> Result<Vec<Holder>, StoreError> {
        let prefix = Key::new(space::HOLDER).byte(BRANCH).symbol(branch);
        self.parse_keys(&prefix, prefix.len(), |parts| read_holding(parts).map(Holder::from)).collect()
    }

    /// The stored Lists and Records, among `candidates` and what they hold, that no Instance, Global or
    /// waiting statement reaches.
    pub fn unreachable(&self, mut candidates: Vec<ObjectId>) -> Result<Vec<ObjectId>, StoreError> {
        let (mut reached, mut settled, mut lost) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
        while let Some(candidate) = candidates.pop() {
            if reached.contains(&candidate) || settled.contains(&candidate) {
                continue;
            }
            for id in self.unheld_group(candidate, &mut reached, &settled)? {
                settled.insert(id);
                let values = match self.list(id)? {
                    Some(list) => list.items,
                    None => match self.record(id)? {
                        Some(record) => record.values,
                        None => continue,
                    },
                };
                candidates.extend(referents(&values).into_iter().filter_map(Referent::container));
                lost.push(id);
            }
        }
        lost.sort_unstable();
        Ok(lost)
    }

    /// Walks up from `start`. Gives all that it met if none of that is held by something lasting;
    /// otherwise adds the way there to `reached` and gives nothing.
    fn unheld_group(
        &self,
        start: ObjectId,
        reached: &mut FxHashSet<ObjectId>,
        unheld: &FxHashSet<ObjectId>,
    ) -> Result<Vec<ObjectId>, StoreError> {
        // Each with the position of what it holds.
        let mut met = vec![(start, None)];
        let mut seen = FxHashSet::from_iter([start]);
        let mut position = 0;
        while let Some(&(id, _)) = met.get(position) {
            for holding in self.holdings(id) {
                match holding? {
                    Holding::Record(above) | Holding::Chunk(above, _) if !reached.contains(&above) => {
                        if !unheld.contains(&above) && seen.insert(above) {
                            met.push((above, Some(position)));
                        }
                    }
                    _ => {
                        let way = std::iter::successors(Some(position), |at| met[*at].1);
                        reached.extend(way.map(|at| met[at].0));
                        return Ok(Vec::new());
                    }
                }
            }
            position += 1;
        }
        Ok(met.into_iter().map(|(id, _)| id).collect())
    }

    /// Removes what `unreachable` finds.
    pub fn sweep(&mut self, candidates: Vec<ObjectId>) -> Result<(), StoreError> {
        let lost = self.unreachable(candidates)?;
        let objects = lost.iter().map(|id| (*id, None)).collect();
        let lists = lost.iter().map(|id| (*id, None)).collect();
        self.apply(super::Batch { objects, lists, ..super::Batch::default() }).map(drop)
    }
}
