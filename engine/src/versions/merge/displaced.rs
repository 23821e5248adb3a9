//! A Structure that loses its Address to one of another Label. If Instances or later versions need it, it
//! moves and they follow, since they would otherwise become something else.

use super::declarations::successor;
use super::{Side, Work};
use crate::records::{Records, StructureId, StructureRecord};
use crate::symbol::Name;
use crate::versions::Result;
use crate::versions::sameness::same_structure;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use uypo_store::ObjectId;

/// What has been decided so far.
#[derive(Default)]
pub(super) struct Displaced {
    /// For each side, where what it has at an Address stands in the result.
    homes: FxHashMap<(Side, StructureId), StructureId>,
    followed: FxHashSet<ObjectId>,
}

/// Points each drafted Instance and successor at what it meant on its own side. It may be called again.
pub(super) fn follow(work: &mut Work) -> Result<()> {
    if work.judge.is_for_base() {
        return Ok(());
    }
    let sides = work.sides;
    for id in work.draft.structures.keys().cloned().collect::<Vec<_>>() {
        if let Some(loser) = loser(work, Side::Ours, &id)? {
            for instance in sides.ours.instances(&id) {
                let instance = instance?;
                work.draft.objects.entry(instance.id).or_insert(Some(instance));
            }
            if let Some(next) = successor(sides.ours, &loser)? {
                follow_predecessor(work, Side::Ours, &next)?;
            }
        }
        if let Some(next) = sides.theirs.structure(&id)? {
            follow_predecessor(work, Side::Theirs, &next)?;
        }
    }
    let drafted = work.draft.objects.values().flatten();
    let instances: Vec<_> = drafted.filter_map(|it| Some((it.id, it.layout.prototype.clone()?))).collect();
    let mut disputed = FxHashMap::default();
    for (id, prototype) in instances {
        if !disputed.contains_key(&prototype) {
            let lost = loser(work, Side::Ours, &prototype)?.or(loser(work, Side::Theirs, &prototype)?);
            disputed.insert(prototype.clone(), lost.is_some());
        }
        if !disputed[&prototype] || !work.displaced.followed.insert(id) {
            continue;
        }
        let is_ours =
            sides.ours.object(id)?.is_some_and(|it| it.layout.prototype.as_ref() == Some(&prototype));
        let home = home(work, if is_ours { Side::Ours } else { Side::Theirs }, &prototype)?;
        if let Some(Some(instance)) = work.draft.objects.get_mut(&id) {
            Arc::make_mut(&mut instance.layout).prototype = Some(home);
        }
    }
    Ok(())
}

/// What a side has at this Address, if the result has another Label there.
fn loser(work: &Work, side: Side, id: &StructureId) -> Result<Option<StructureRecord>> {
    let (own, merged) = (work.sides.of(side).structure(id)?, work.draft.structure(id)?);
    Ok(own.filter(|own| merged.is_some_and(|merged| merged.label != own.label)))
}

fn follow_predecessor(work: &mut Work, side: Side, next: &StructureRecord) -> Result<()> {
    let Some(address) = next.predecessor.clone() else { return Ok(()) };
    let old = StructureId { address, ..next.id };
    let Some(kept) = work.draft.structure(&next.id)? else { return Ok(()) };
    if (kept.label, &kept.predecessor) == (next.label, &next.predecessor)
        && loser(work, side, &old)?.is_some()
    {
        let predecessor = Some(home(work, side, &old)?.address);
        work.draft.structures.insert(next.id.clone(), Some(StructureRecord { predecessor, ..kept }));
    }
    Ok(())
}

/// Where a side's Structure stands in the result: in its place, where an earlier merge moved it, or else at
/// the next free sibling.
fn home(work: &mut Work, side: Side, id: &StructureId) -> Result<StructureId> {
    if let Some(home) = work.displaced.homes.get(&(side, id.clone())) {
        return Ok(home.clone());
    }
    let Some(mut moved) = loser(work, side, id)? else { return Ok(id.clone()) };
    // Noted first, so that versions which name each other cannot keep this going.
    work.displaced.homes.insert((side, id.clone()), id.clone());
    if let Some(address) = moved.predecessor.take() {
        moved.predecessor =
            Some(crate::deep::descend(|| home(work, side, &StructureId { address, ..*id }))?.address);
    }
    moved.id = match twin(work, &moved)? {
        Some(twin) => twin,
        None => {
            let id = free_sibling(work, id)?;
            work.draft
                .structures
                .insert(id.clone(), Some(StructureRecord { id: id.clone(), ..moved.clone() }));
            id
        }
    };
    work.displaced.homes.insert((side, id.clone()), moved.id.clone());
    Ok(moved.id)
}

/// The same declaration at another Address of the result.
fn twin(work: &Work, record: &StructureRecord) -> Result<Option<StructureId>> {
    let name = Name { dictionary: record.id.dictionary, label: record.label };
    for address in work.sides.each(|side| side.structures_named(name))?.into_iter().flatten() {
        let id = StructureId { address, ..record.id };
        if same_structure(work.draft.structure(&id)?.as_ref(), Some(record)) {
            return Ok(Some(id));
        }
    }
    Ok(None)
}

fn free_sibling(work: &Work, of: &StructureId) -> Result<StructureId> {
    let (parent, mut count) = of.address.later_siblings();
    loop {
        let id = StructureId { address: parent.child(count), ..*of };
        let is_taken = |side: &Records| {
            let below = side.under(id.dictionary, Some(&id.address)).next();
            Ok(below.is_some() || side.occupant(id.dictionary, &id.address)?.is_some())
        };
        if !work.draft.structures.contains_key(&id) && work.sides.each(is_taken)? == [false; 3] {
            return Ok(id);
        }
        count += 1;
    }
}
