//! Merging one Instance or Record, matched by id, field by field.

use super::conflict::Verdict;
use super::values::{self, Slot};
use super::{Conflict, ConflictKind, Side, Work, changed_side};
use crate::records::{Datum, Field, Layout, ObjectRecord, Row};
use crate::symbol::symbol;
use crate::versions::sameness::{Across, identical, same_fields};
use crate::versions::{Result, Shown, Subject};
use rustc_hash::FxHashSet;
use std::sync::Arc;
use uypo_store::ObjectId;

pub(super) fn merge(work: &mut Work, id: ObjectId, versions: [Option<ObjectRecord>; 3]) -> Result<()> {
    let is_record = versions.iter().flatten().all(|object| object.row.is_none());
    match versions {
        [_, None, None] | [None, Some(_), None] => {}
        [Some(base), Some(ours), Some(theirs)] if is_frozen_and_changed(&base, &ours, &theirs) => {
            frozen_on_one_side(work, [base, ours, theirs])?
        }
        [base, Some(ours), Some(theirs)] => merge_both(work, base.as_ref(), &ours, &theirs)?,
        // A Record goes only by being unreachable, which is known once all its holders are merged.
        [_, _, None] if is_record => work.draft.loose.push(id),
        [_, None, theirs] if is_record => drop(work.draft.objects.insert(id, theirs)),
        [None, None, theirs] => work.draft.place(id, theirs),
        [Some(base), Some(kept), None] => deleted_on_one_side(work, base, kept, Side::Ours)?,
        [Some(base), None, Some(kept)] => deleted_on_one_side(work, base, kept, Side::Theirs)?,
    }
    Ok(())
}

fn deleted_on_one_side(work: &mut Work, base: ObjectRecord, kept: ObjectRecord, keeper: Side) -> Result<()> {
    let (id, sides) = (base.id, work.sides);
    if keeper == Side::Ours {
        work.draft.place(id, None);
    }
    if Across(sides.base, sides.of(keeper)).same_object(&base, &kept)? {
        return Ok(());
    }
    let changed = Some(Shown::properties(sides.of(keeper), &kept)?);
    let (ours, theirs) = if keeper == Side::Ours { (changed, None) } else { (None, changed) };
    let shown = [Some(Shown::properties(sides.base, &base)?), ours, theirs];
    let conflict =
        Conflict::new(format!("instance {id}"), Subject::of(&kept), ConflictKind::ChangedAndDeleted, shown);
    match work.judge.decide(conflict) {
        Verdict::Base => work.draft.place(id, Some(base)),
        verdict => work.fates.settle(id, keeper, verdict),
    }
    Ok(())
}

/// A List or Record inside is frozen too, and answers for its own changes.
fn is_frozen_and_changed(base: &ObjectRecord, ours: &ObjectRecord, theirs: &ObjectRecord) -> bool {
    let differs = |a, b| !same_fields(a, b, identical);
    !base.frozen
        && (ours.frozen && differs(theirs, base) || theirs.frozen && differs(ours, base))
        && differs(ours, theirs)
}

/// The chosen side's properties stand, frozen or not as they are there.
fn frozen_on_one_side(work: &mut Work, versions: [ObjectRecord; 3]) -> Result<()> {
    let (sides, [base, ours, theirs]) = (work.sides, &versions);
    let shown = [
        Shown::properties(sides.base, base)?,
        Shown::properties(sides.ours, ours)?,
        Shown::properties(sides.theirs, theirs)?,
    ];
    let (id, row) = (ours.id, ours.row.clone());
    let (subject, property) =
        if row.is_some() { (Subject::of(ours), None) } else { Subject::holding(sides.ours, id)? };
    let conflict =
        Conflict::new(format!("frozen {id}"), subject, ConflictKind::FrozenAndChanged, shown.map(Some));
    let chosen = ObjectRecord { row, ..work.judge.decide(Conflict { property, ..conflict }).pick(versions) };
    if chosen.row.is_some() {
        work.draft.unplaced.insert(id);
    }
    work.draft.objects.insert(id, Some(chosen));
    Ok(())
}

fn merge_both(
    work: &mut Work,
    base: Option<&ObjectRecord>,
    ours: &ObjectRecord,
    theirs: &ObjectRecord,
) -> Result<()> {
    let versions = [base, Some(ours), Some(theirs)];
    let prototypes = versions.map(|object| object?.layout.prototype.clone().map(Datum::Structure));
    let slot = Slot::Property(ours, symbol!("Prototype"));
    let prototype = match values::merge(work, slot, prototypes.each_ref().map(Option::as_ref))? {
        Some(Datum::Structure(prototype)) => Some(prototype),
        _ => ours.layout.prototype.clone(),
    };
    let properties = versions.map(|object| object.map(ObjectRecord::properties).unwrap_or_default());
    let their_own = theirs.layout.fields.iter().filter(|field| !properties[1].contains_key(&field.name));
    let (mut fields, mut merged_values, mut incoming) = (Vec::new(), Vec::new(), Vec::new());
    for name in ours.layout.fields.iter().chain(their_own).map(|field| field.name) {
        let found = properties.each_ref().map(|properties| properties.get(&name).copied());
        let Some(value) = values::merge(work, Slot::Property(ours, name), found.map(|it| Some(it?.1)))?
        else {
            continue;
        };
        let children @ [_, our_child, their_child] = found.map(|it| it.map(|(child, _)| child));
        let child = changed_side(children).or(our_child).or(their_child).flatten();
        if child.is_some() && Some(child) != our_child {
            incoming.push(fields.len());
        }
        fields.push(Field { name, child });
        merged_values.push(value);
    }
    renumber(&mut fields, &incoming);
    let layout = Layout { prototype, fields };
    let label = changed_side(versions.map(|object| object?.row.as_ref()?.label));
    let merged = ObjectRecord {
        id: ours.id,
        layout: if layout == *ours.layout { ours.layout.clone() } else { Arc::new(layout) },
        values: merged_values,
        frozen: changed_side(versions.map(|object| object.is_some_and(|object| object.frozen))),
        row: ours.row.clone().map(|row| Row { label, ..row }),
    };
    let [was, _, now] = versions.map(|object| object?.row.as_ref().map(|row| (row.dictionary, &row.address)));
    if was != now || !children(&merged).eq(children(ours)) {
        work.draft.unplaced.insert(ours.id);
    }
    work.draft.objects.insert(ours.id, Some(merged));
    Ok(())
}

/// Each child's count, and its id if it is an Instance.
pub(super) fn children(object: &ObjectRecord) -> impl Iterator<Item = (u32, Option<ObjectId>)> {
    object.fields().filter_map(|(field, value)| match value {
        Datum::Instance(id) => Some((field.child?, Some(*id))),
        _ => Some((field.child?, None)),
    })
}

/// Gives the lowest free count to each of the fields at `incoming` whose own count is taken.
pub(super) fn renumber(fields: &mut [Field], incoming: &[usize]) {
    let wishes: Vec<_> = incoming.iter().map(|at| (*at, fields[*at].child.take())).collect();
    let mut used: FxHashSet<u32> = fields.iter().filter_map(|field| field.child).collect();
    for (at, wish) in wishes {
        fields[at].child = wish.filter(|count| used.insert(*count));
    }
    let mut free = (1..).filter(|count| !used.contains(count));
    for at in incoming {
        fields[*at].child = fields[*at].child.or_else(|| free.next());
    }
}
