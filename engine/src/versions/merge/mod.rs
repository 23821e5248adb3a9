//! Three-way merging: brings what changed from a base to theirs into ours.
//!
//! Only their changes are listed. Ours are found by looking, so a busy main branch costs nothing.

mod addresses;
mod bases;
mod conflict;
mod declarations;
mod displaced;
mod draft;
mod lists;
mod objects;
mod references;
mod sequences;
mod values;
mod waiting;

pub use conflict::{Choice, Choices, Conflict, ConflictKind, Side};

use super::subject::Touched;
use super::{Result, records_at};
use crate::records::{Delta, Records};
use conflict::Judge;
use displaced::Displaced;
use draft::Draft;
use references::Fates;
use uypo_store::{CommitId, ObjectId, Store};

#[non_exhaustive]
pub struct Merged {
    /// Not to be committed while there are conflicts: it takes our side of each.
    pub records: Records,
    /// Those that the choices leave open.
    pub conflicts: Vec<Conflict>,
    /// Those that the choices settled.
    pub settled: Vec<Conflict>,
    /// Their parked assignments whose target we have set since, which the caller drops.
    pub overtaken: Vec<ObjectId>,
}

/// Merges commit `theirs` into `ours`. The caller commits the result with `theirs` as its second parent.
pub fn merge(store: &Store, ours: &Records, theirs: CommitId, choices: &Choices) -> Result<Merged> {
    let base = bases::common_base(store, ours.view().base(), theirs)?;
    three_way(Sides { store, base: &base, ours, theirs: &records_at(store, theirs)? }, Judge::by(choices))
}

/// Makes on `onto` the change that leads from commit `from` to commit `to`.
/// From a commit's parent to itself picks it; the other way round reverts it.
pub fn apply_change(
    store: &Store,
    onto: &Records,
    from: CommitId,
    to: CommitId,
    choices: &Choices,
) -> Result<Merged> {
    let (base, theirs) = (records_at(store, from)?, records_at(store, to)?);
    three_way(Sides { store, base: &base, ours: onto, theirs: &theirs }, Judge::by(choices))
}

#[derive(Clone, Copy)]
struct Sides<'a> {
    store: &'a Store,
    base: &'a Records,
    ours: &'a Records,
    theirs: &'a Records,
}

impl<'a> Sides<'a> {
    /// Base, ours and theirs: the order of every triple in a merge.
    fn each<T>(&self, read: impl Fn(&'a Records) -> Result<T>) -> Result<[T; 3]> {
        Ok([read(self.base)?, read(self.ours)?, read(self.theirs)?])
    }

    fn of(&self, side: Side) -> &'a Records {
        match side {
            Side::Ours => self.ours,
            Side::Theirs => self.theirs,
        }
    }
}

/// What each step of a merge works with.
struct Work<'a> {
    sides: Sides<'a>,
    /// What their changes touch.
    touched: &'a Touched,
    judge: Judge<'a>,
    draft: Draft<'a>,
    fates: Fates,
    displaced: Displaced,
    run_twice: waiting::RunTwice,
}

/// Theirs if only they changed it, else ours.
fn changed_side<T: PartialEq>([base, ours, theirs]: [T; 3]) -> T {
    if ours == base { theirs } else { ours }
}

fn three_way(sides: Sides, judge: Judge) -> Result<Merged> {
    let mut delta = Delta::between(sides.store, sides.base, sides.theirs)?;
    let touched = Touched::by(&delta, sides.theirs)?;
    let (fates, displaced, run_twice) = Default::default();
    let mut work =
        Work { sides, touched: &touched, judge, draft: Draft::on(sides), fates, displaced, run_twice };
    declarations::merge(&mut work, &delta)?;
    waiting::merge(&mut work, &delta)?;
    lists::merge_changed(&mut work, &delta.lists)?;
    for id in &touched.objects {
        let [base, theirs] = match delta.objects.remove(id) {
            Some(pair) => pair,
            None => [sides.base.object(*id)?, sides.theirs.object(*id)?],
        };
        objects::merge(&mut work, *id, [base, sides.ours.object(*id)?, theirs])?;
    }
    for name in &touched.globals {
        values::merge_global(&mut work, *name)?;
    }
    let records = references::finish(&mut work)?;
    let overtaken = waiting::overtaken(sides, &delta, &records)?;
    Ok(Merged { records, conflicts: work.judge.open, settled: work.judge.settled, overtaken })
}
