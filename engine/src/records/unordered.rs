//! A pass over Instances in no order, on several cores.
//!
//! Creation order jumps about among the Addresses, since `4.1.25` lies between `4.1.249` and `4.1.251`. Reading the
//! Addresses as they are stored touches each page once, and is several times faster.

use super::archive::{InstanceV1, open, unreadable};
use super::free_counts::workspace_address;
use super::indexes::Gathered;
use super::keys::{self, Key, space};
use super::model::{Datum, StructureId};
use super::objects::{self, ObjectHead};
use super::packing::Unpacker;
use super::{Records, layouts, packed_datum};
use crate::symbol::Symbol;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::num::NonZero;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;
use uypo_store::{ObjectId, StoreError};

const MOST_THREADS: usize = 8;
/// The counts of `4.1.1` to `4.1.99`, which split the automatic Addresses about evenly.
const SPLITTING_COUNTS: std::ops::RangeInclusive<u64> = 1..=90;
const ROWS_BETWEEN_CHECKS: u64 = 16;

/// The Instances that have exactly these prototypes, and the fields to decode.
pub struct Unordered<'a> {
    pub records: &'a Records,
    pub prototypes: &'a [StructureId],
    pub fields: &'a [Symbol],
}

pub struct UnorderedRow<'a> {
    /// One for each field asked for; absent if it is not an own property.
    pub values: &'a [Option<Datum>],
    rank: ObjectId,
    place: &'a [u8],
}

impl UnorderedRow<'_> {
    pub fn gather_into(&self, gathered: &mut Gathered) {
        gathered.add(self.rank, Key::default().bytes(self.place));
    }
}

/// What a whole pass found.
pub struct Passed<T> {
    /// One from each thread.
    pub parts: Vec<T>,
    /// The fields asked for that some Instance has.
    pub fields_seen: Vec<Symbol>,
}

/// The ranges of keys, which the threads take in turn.
struct Shares {
    edges: Vec<Key>,
    next: AtomicUsize,
    is_abandoned: AtomicBool,
}

/// For each field of a layout, where its value is wanted.
type Slots = Vec<Option<usize>>;

/// One thread's state.
struct Reading<T> {
    part: T,
    rows: u64,
    /// By hash; absent for other prototypes.
    layouts: FxHashMap<u64, Option<Slots>>,
}

impl Unordered<'_> {
    /// Absent if `visit` broke off, or `is_up` said so.
    pub fn pass<T: Default + Send>(
        &self,
        visit: impl Fn(&mut T, &UnorderedRow) -> ControlFlow<()> + Sync,
        mut is_up: impl FnMut() -> bool,
    ) -> Result<Option<Passed<T>>, StoreError> {
        let places = SPLITTING_COUNTS.filter_map(workspace_address).map(|it| keys::place(Symbol::MAIN, &it));
        let all = Key::new(space::PLACE);
        let mut edges: Vec<Key> = places.chain([all.clone(), all.after_prefix()]).collect();
        edges.sort_unstable();
        let shares = Shares { edges, next: AtomicUsize::new(0), is_abandoned: AtomicBool::new(false) };
        let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS);
        let readings = thread::scope(|scope| {
            // The shares of a thread that cannot be started fall to the others.
            let start = |_| {
                thread::Builder::new().spawn_scoped(scope, || self.read(&shares, &visit, &mut || false)).ok()
            };
            let others: Vec<_> = (1..threads).filter_map(start).collect();
            let own = self.read(&shares, &visit, &mut is_up);
            let others =
                others.into_iter().map(|it| it.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
            others.chain([own]).collect::<Result<Vec<_>, _>>()
        })?;
        if shares.is_abandoned.into_inner() {
            return Ok(None);
        }
        let counted = self.prototypes.iter().map(|prototype| self.records.instance_count(prototype));
        if counted.sum::<Result<u64, _>>()? != readings.iter().map(|reading| reading.rows).sum::<u64>() {
            return Err(StoreError::damaged("a Structure's count of Instances disagrees with its rows"));
        }
        let layouts = readings.iter().flat_map(|reading| reading.layouts.values().flatten());
        let fields_seen = layouts.flatten().flatten().map(|slot| self.fields[*slot]).collect();
        Ok(Some(Passed { parts: readings.into_iter().map(|reading| reading.part).collect(), fields_seen }))
    }

    fn read<T: Default>(
        &self,
        shares: &Shares,
        visit: &impl Fn(&mut T, &UnorderedRow) -> ControlFlow<()>,
        is_up: &mut dyn FnMut() -> bool,
    ) -> Result<Reading<T>, StoreError> {
        let mut reading = Reading { part: T::default(), rows: 0, layouts: FxHashMap::default() };
        let (mut values, mut entries) = (vec![None; self.fields.len()], 0u64);
        let (mut layout, mut slots) = (None, None);
        let abandon = || {
            shares.is_abandoned.store(true, Relaxed);
            Break(())
        };
        let mut each = |place: &[u8], payload: &[u8]| {
            entries += 1;
            if entries.is_multiple_of(ROWS_BETWEEN_CHECKS) && (shares.is_abandoned.load(Relaxed) || is_up()) {
                return Ok(abandon());
            }
            if !objects::is_instance(payload) {
                return Ok(Continue(()));
            }
            let stored = open::<InstanceV1>(payload).ok_or_else(|| unreadable(place))?;
            let hash = stored.layout.to_native();
            if layout != Some(hash) {
                slots.clone_from(match reading.layouts.entry(hash) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => unknown.insert(self.slots(hash)?),
                });
                layout = Some(hash);
                values.fill(None);
            }
            let Some(slots) = &slots else { return Ok(Continue(())) };
            let mut input = Unpacker::new(&stored.packed);
            let head = ObjectHead::read(stored, &mut input).ok_or_else(|| unreadable(place))?;
            read_values(&mut input, slots, &mut values).ok_or_else(|| unreadable(place))?;
            reading.rows += 1;
            let flow = visit(&mut reading.part, &UnorderedRow { values: &values, rank: head.rank, place });
            Ok(if flow.is_break() { abandon() } else { flow })
        };
        while !shares.is_abandoned.load(Relaxed)
            && let Some([from, before, ..]) = shares.edges.get(shares.next.fetch_add(1, Relaxed)..)
        {
            self.records.view.visit(from, before, &mut each).inspect_err(|_| _ = abandon())?;
        }
        Ok(reading)
    }

    fn slots(&self, hash: u64) -> Result<Option<Slots>, StoreError> {
        let layout = layouts::load(&self.records.view, hash)?;
        let is_wanted =
            layout.prototype.as_ref().is_some_and(|prototype| self.prototypes.contains(prototype));
        let slots = layout.fields.iter().map(|field| self.fields.iter().position(|name| *name == field.name));
        Ok(is_wanted.then(|| slots.collect()))
    }
}

#[inline]
fn read_values(input: &mut Unpacker, slots: &Slots, values: &mut [Option<Datum>]) -> Option<()> {
    for slot in slots {
        match slot {
            Some(slot) => values[*slot] = Some(input.read()?),
            None => packed_datum::skip(input)?,
        }
    }
    input.finish()
}
