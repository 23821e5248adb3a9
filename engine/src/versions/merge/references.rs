//! References that a merge would leave dangling: bringing their Instances back, or clearing them.
//!
//! A reference that already dangled on the deleting side is that side's own doing, and stays.

use super::conflict::Verdict;
use super::draft::Draft;
use super::objects::renumber;
use super::{Conflict, ConflictKind, Side, Sides, Work};
use crate::records::*;
use crate::versions::{Result, Shown, Subject};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use uypo_store::ObjectId;

/// What was decided about Instances that one side deleted.
#[derive(Default)]
pub(super) struct Fates {
    /// Each with the side that still has it.
    spared: Vec<(ObjectId, Side)>,
    /// Each with the value that takes the place of references to it.
    condemned: BTreeMap<ObjectId, Option<Datum>>,
}

impl Fates {
    pub fn settle(&mut self, id: ObjectId, keeper: Side, verdict: Verdict) {
        match verdict {
            Verdict::Take(side) if side == keeper => self.spared.push((id, keeper)),
            Verdict::Value(value) => drop(self.condemned.insert(id, Some(value))),
            _ => drop(self.condemned.insert(id, None)),
        }
    }
}

/// Builds the result, again after each round of dangling references is settled.
pub(super) fn finish(work: &mut Work) -> Result<Records> {
    loop {
        while let Some((id, keeper)) = work.fates.spared.pop() {
            bring_back(work, id, keeper)?;
        }
        super::displaced::follow(work)?;
        work.draft.complete()?;
        let records = work.draft.clone().build()?;
        let dangling = if work.judge.is_for_base() { BTreeMap::new() } else { dangling(work, &records)? };
        if dangling.is_empty() {
            return Ok(records);
        }
        let mut cleared: BTreeMap<Holder, Replacements> = BTreeMap::new();
        for (id, (keeper, holders)) in dangling {
            if !work.fates.condemned.contains_key(&id) {
                let verdict = work.judge.decide(conflict(work.sides, id, keeper)?);
                work.fates.settle(id, keeper, verdict);
            }
            // A value is used once, so one that itself dangles cannot keep this loop going.
            let Some(replacement) = work.fates.condemned.get_mut(&id).map(Option::take) else { continue };
            for holder in holders {
                cleared.entry(holder).or_default().insert(id, replacement.clone());
            }
        }
        for (holder, replacements) in cleared {
            clear(&mut work.draft, &records, holder, &replacements)?;
        }
    }
}

fn conflict(sides: Sides, id: ObjectId, keeper: Side) -> Result<Conflict> {
    let kept = sides.of(keeper).object(id)?;
    let subject = kept.as_ref().map_or(Subject::Object { id, label: None, address: None }, Subject::of);
    let shown =
        sides.each(|side| side.object(id)?.map(|object| Shown::properties(side, &object)).transpose())?;
    Ok(Conflict::new(format!("instance {id}"), subject, ConflictKind::DanglingReference, shown))
}

fn values_of(records: &Records, holder: Holder) -> Result<Vec<Datum>> {
    let values = match holder {
        Holder::Object(id) => records.object(id)?.map(|object| object.values),
        Holder::List(id) => records.list(id)?.map(|list| list.items),
        Holder::Global(name) => records.global(name)?.map(|global| vec![global.value]),
        // A statement that meets a deleted Instance stalls and says so.
        Holder::Waiting(_) => None,
    };
    Ok(values.unwrap_or_default())
}

/// How many of a holder's values refer to each Instance.
fn mentions(records: &Records, holder: Holder) -> Result<FxHashMap<ObjectId, usize>> {
    let mut counts = FxHashMap::default();
    for referent in values_of(records, holder)?.iter().flat_map(|value| referents([value])) {
        if let Referent::Instance(id) = referent {
            *counts.entry(id).or_default() += 1;
        }
    }
    Ok(counts)
}

/// Each missing Instance that has more references than on the side that lacks it, with the side that has it.
fn dangling(work: &Work, merged: &Records) -> Result<BTreeMap<ObjectId, (Side, Vec<Holder>)>> {
    let (sides, draft) = (work.sides, &work.draft);
    let deleted = draft.objects.iter().filter(|(_, object)| object.is_none());
    let mut missing: FxHashMap<ObjectId, Side> = deleted.map(|(id, _)| (*id, Side::Ours)).collect();
    for referent in draft.referents() {
        if let Referent::Instance(id) = referent
            && !draft.has_instance(id)?
            && sides.theirs.has_instance(id)?
        {
            missing.insert(id, Side::Theirs);
        }
    }
    let mut holders = BTreeSet::new();
    for id in missing.keys() {
        holders.extend(merged.referrers(*id)?);
    }
    let mut found = BTreeMap::new();
    for holder in holders {
        let (ours, theirs) = (mentions(sides.ours, holder)?, mentions(sides.theirs, holder)?);
        for (id, count) in mentions(merged, holder)? {
            let Some(&keeper) = missing.get(&id) else { continue };
            let deleter = if keeper == Side::Ours { &theirs } else { &ours };
            if deleter.get(&id).is_none_or(|theirs| count > *theirs) {
                found.entry(id).or_insert((keeper, Vec::new())).1.push(holder);
            }
        }
    }
    Ok(found)
}

/// Brings back an Instance with its Labels and its place in its owner, and so too every deleted Instance
/// that it reaches and that nobody chose to delete.
fn bring_back(work: &mut Work, id: ObjectId, keeper: Side) -> Result<()> {
    let (side, draft) = (work.sides.of(keeper), &mut work.draft);
    let (mut pending, mut met) = (vec![Referent::Instance(id)], FxHashSet::default());
    while let Some(referent) = pending.pop() {
        let holder = match referent {
            _ if !met.insert(referent) => continue,
            Referent::List(id) => Holder::List(id),
            Referent::Record(id) => Holder::Object(id),
            Referent::Instance(id)
                if !work.fates.condemned.contains_key(&id) && !draft.has_instance(id)? =>
            {
                let Some(object) = side.object(id)? else { continue };
                rebind(draft, side, &object)?;
                draft.place(id, Some(object));
                Holder::Object(id)
            }
            _ => continue,
        };
        pending.extend(referents(&values_of(side, holder)?));
    }
    Ok(())
}

/// Deleting an Instance also unbinds its Labels and takes it out of its owner.
fn rebind(draft: &mut Draft, side: &Records, object: &ObjectRecord) -> Result<()> {
    let reference = Datum::Instance(object.id);
    for holder in side.referrers(object.id)? {
        if let Holder::Global(name) = holder
            && draft.global(name)?.is_none()
        {
            draft.globals.insert(name, side.global(name)?.filter(|global| global.value == reference));
        }
    }
    let Some(was) = super::addresses::owner(side, object)? else { return Ok(()) };
    let field = was.fields().find(|(field, value)| field.child.is_some() && **value == reference);
    if let Some(((field, _), mut owner)) = field.zip(draft.object(was.id)?)
        && owner.get(field.name).is_none()
    {
        let fields = &mut Arc::make_mut(&mut owner.layout).fields;
        fields.push(field);
        renumber(fields, &[owner.values.len()]);
        owner.values.push(reference.clone());
        draft.place(was.id, Some(owner));
    }
    Ok(())
}

type Replacements = FxHashMap<ObjectId, Option<Datum>>;

/// Absent if the value is itself a reference with nothing to take its place.
fn replaced(value: Datum, replacements: &Replacements) -> Option<Datum> {
    match value {
        Datum::Instance(id) => replacements.get(&id).cloned().unwrap_or(Some(value)),
        Datum::Logic(mut logic) => {
            logic.locals.iter_mut().for_each(|(_, value)| replace_or_null(value, replacements));
            Some(Datum::Logic(logic))
        }
        _ => Some(value),
    }
}

fn replace_or_null(value: &mut Datum, replacements: &Replacements) {
    *value = replaced(std::mem::replace(value, Datum::Null), replacements).unwrap_or(Datum::Null);
}

/// A property becomes Null, a List loses the item, and a Label is unbound.
fn clear(draft: &mut Draft, merged: &Records, holder: Holder, replacements: &Replacements) -> Result<()> {
    match holder {
        Holder::Object(id) => {
            if let Some(mut object) = draft.object(id)? {
                object.values.iter_mut().for_each(|value| replace_or_null(value, replacements));
                draft.objects.insert(id, Some(object));
            }
        }
        Holder::List(id) => {
            if let Some(list) = merged.list(id)? {
                let items = list.items.into_iter().filter_map(|item| replaced(item, replacements)).collect();
                draft.lists.insert(id, ListRecord { items, ..list });
            }
        }
        Holder::Global(name) => {
            let value = draft.global(name)?.and_then(|global| replaced(global.value, replacements));
            draft.globals.insert(name, value.map(|value| GlobalRecord { value, address: None }));
        }
        Holder::Waiting(_) => {}
    }
    Ok(())
}
