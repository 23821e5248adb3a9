//! Merging stored Lists, reading only from the first chunk that either side changed.

use super::conflict::LIST_KEY;
use super::{Conflict, ConflictKind, Sides, Work, changed_side, sequences, values};
use crate::records::{CHUNK, Datum, Delta, ListRecord, Referent, referents};
use crate::versions::sameness::{Across, identical};
use crate::versions::{Result, Shown, Subject};
use std::collections::BTreeMap;
use uypo_store::ObjectId;

/// Reading this many unchanged items is cheaper than listing our changes to learn that they are unchanged.
const CHEAP_TO_READ: usize = 16 * CHUNK;

pub(super) fn merge_changed(work: &mut Work, changed: &BTreeMap<ObjectId, usize>) -> Result<()> {
    let sides = work.sides;
    let our_changes = match changed.values().any(|start| *start > CHEAP_TO_READ) {
        true => Some(Delta::lists_between(sides.store, sides.base, sides.ours)?),
        false => None,
    };
    for (&id, &their_start) in changed {
        if sides.theirs.list_end(id)?.is_none() {
            work.draft.loose.push(id);
            continue;
        }
        let start =
            our_changes.as_ref().map_or(0, |ours| their_start.min(*ours.get(&id).unwrap_or(&usize::MAX)));
        let [base, ours, Some(theirs)] = sides.each(|side| side.list_from(id, start))? else { continue };
        let Some(ours) = ours else {
            work.draft.lists.insert(id, theirs);
            continue;
        };
        let base = base.unwrap_or(ListRecord { start, items: Vec::new(), frozen: false });
        let lists = [base, ours, theirs];
        let is_frozen_and_changed = |frozen: &ListRecord, other: &ListRecord| {
            frozen.frozen
                && !lists[0].frozen
                && !alike(&other.items, &lists[0].items)
                && !alike(&other.items, &frozen.items)
        };
        let merged =
            if is_frozen_and_changed(&lists[1], &lists[2]) || is_frozen_and_changed(&lists[2], &lists[1]) {
                Err(ConflictKind::FrozenAndChanged)
            } else {
                merge_items(work, id, &lists)?.ok_or(ConflictKind::DifferentValues)
            };
        let merged = match merged {
            Ok(merged) => merged,
            Err(kind) => work.judge.decide(conflict(sides, id, kind)?).pick(lists),
        };
        work.draft.lists.insert(id, merged);
    }
    Ok(())
}

/// One side changed the base's List, and the other holds a new List that begins with the base's items.
/// Merges them into the new one and gives its id.
pub(super) fn merge_extended(
    work: &mut Work,
    [base, ours, theirs]: [ObjectId; 3],
) -> Result<Option<ObjectId>> {
    let (sides, shared) = (work.sides, base);
    let (new, position, side) =
        if theirs == base { (ours, 1, sides.ours) } else { (theirs, 2, sides.theirs) };
    if (ours != base && theirs != base) || sides.base.list_end(new)?.is_some() {
        return Ok(None);
    }
    let (Some(base), Some(ours), Some(theirs)) =
        (sides.base.list(base)?, sides.ours.list(ours)?, sides.theirs.list(theirs)?)
    else {
        return Ok(None);
    };
    let lists = [base, ours, theirs];
    let beginning = lists[position].items.get(..lists[0].items.len()).unwrap_or_default();
    if !Across(sides.base, side).same_items(&lists[0].items, beginning)? {
        return Ok(None);
    }
    Ok(merge_items(work, shared, &lists)?.map(|merged| {
        work.draft.lists.insert(new, merged);
        new
    }))
}

fn alike(a: &[Datum], b: &[Datum]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| identical(a, b))
}

fn merge_items(work: &mut Work, id: ObjectId, lists: &[ListRecord; 3]) -> Result<Option<ListRecord>> {
    let sides = work.sides;
    let items @ [base, ours, theirs] = lists.each_ref().map(|list| &list.items[..]);

    let items = if alike(base, theirs) || alike(ours, theirs) {
        Some(ours.to_vec())
    } else if alike(base, ours) {
        Some(theirs.to_vec())
    } else if Across(sides.ours, sides.theirs).same_items(ours, theirs)? {
        Some(ours.iter().zip(theirs).map(|(a, b)| values::one_of_twins(sides, a, b)).collect::<Result<_>>()?)
    } else {
        let once = work.run_twice.added_by_both(sides, id, lists[1].start)?;
        sequences::merge(items, &once, |item| is_newer_than_base(sides, item))?
    };
    let frozen = changed_side(lists.each_ref().map(|list| list.frozen));
    Ok(items.map(|items| ListRecord { start: lists[1].start, items, frozen }))
}

/// Both sides can add such a thing only by running one statement, whose effects count once.
fn is_newer_than_base(sides: Sides, item: &Datum) -> Result<bool> {
    Ok(match referents([item])[..] {
        [Referent::Instance(id) | Referent::Record(id)] => sides.base.object(id)?.is_none(),
        [Referent::List(id)] => sides.base.list_end(id)?.is_none(),
        _ => false,
    })
}

fn conflict(sides: Sides, id: ObjectId, kind: ConflictKind) -> Result<Conflict> {
    let (subject, property) = Subject::holding(sides.ours, id)?;
    let shown = sides.each(|side| Shown::of(side, &Datum::List(id)).map(Some))?;
    let conflict = Conflict::new(format!("{LIST_KEY}{id}"), subject, kind, shown);
    Ok(Conflict { property, ..conflict })
}
