//! Merging the value of one property or Global.

use super::conflict::Verdict;
use super::{Conflict, ConflictKind, Sides, Work, lists};
use crate::records::{Datum, GlobalRecord, ObjectRecord};
use crate::symbol::{Name, Symbol};
use crate::versions::sameness::{Across, both_identical};
use crate::versions::{Result, Shown, Subject, is_handle};

/// Where a value is kept.
#[derive(Clone, Copy)]
pub(super) enum Slot<'a> {
    Global(Name),
    Property(&'a ObjectRecord, Symbol),
}

pub(super) fn merge_global(work: &mut Work, name: Name) -> Result<()> {
    let globals = work.sides.each(|side| side.global(name))?;
    let values @ [base, ours, theirs] = globals.each_ref().map(|global| global.as_ref().map(|it| &it.value));
    let value = if ours.is_some_and(is_handle) || theirs.is_some_and(is_handle) {
        let rebound = !both_identical(base, theirs) && (ours.is_none() || both_identical(base, ours));
        theirs.filter(|_| rebound).or(ours).cloned()
    } else {
        merge(work, Slot::Global(name), values)?
    };
    work.draft.globals.insert(name, value.map(|value| GlobalRecord { value, address: None }));
    Ok(())
}

/// A List or Record that both sides still hold here is merged by its id, elsewhere.
pub(super) fn merge(work: &mut Work, slot: Slot, values: [Option<&Datum>; 3]) -> Result<Option<Datum>> {
    let ([base, ours, theirs], sides) = (values, work.sides);
    if both_identical(ours, theirs) || both_identical(base, theirs) && !work.touched.reaches(theirs) {
        return Ok(ours.cloned());
    }
    let ours_is_unchanged = Across(sides.base, sides.ours).same(base, ours)?;
    if ours_is_unchanged && both_identical(base, ours) {
        return Ok(theirs.cloned());
    }
    if let Some((ours, theirs)) = ours.zip(theirs)
        && Across(sides.ours, sides.theirs).same(Some(ours), Some(theirs))?
    {
        return one_of_twins(sides, ours, theirs).map(Some);
    }
    if Across(sides.base, sides.theirs).same(base, theirs)? {
        return Ok(ours.cloned());
    }
    if ours_is_unchanged {
        return Ok(theirs.cloned());
    }
    if let [Some(Datum::List(base)), Some(Datum::List(ours)), Some(Datum::List(theirs))] = values
        && let Some(list) = lists::merge_extended(work, [*base, *ours, *theirs])?
    {
        return Ok(Some(Datum::List(list)));
    }
    Ok(match work.judge.decide(conflict(sides, slot, values)?) {
        Verdict::Value(value) => Some(value),
        verdict => verdict.pick(values).cloned(),
    })
}

/// Of two equal Lists or Records made apart, theirs is kept unless ours is shared:
/// the next merge then finds one id on both sides, and can merge what each did to it.
pub(super) fn one_of_twins(sides: Sides, ours: &Datum, theirs: &Datum) -> Result<Datum> {
    let (Datum::List(id) | Datum::Record(id)) = ours else { return Ok(ours.clone()) };
    let is_ours_alone = ours != theirs && sides.ours.referrers(*id)?.len() == 1;
    Ok(if is_ours_alone { theirs } else { ours }.clone())
}

fn conflict(sides: Sides, slot: Slot, [base, ours, theirs]: [Option<&Datum>; 3]) -> Result<Conflict> {
    let kind = ours.and(theirs).map_or(ConflictKind::ChangedAndDeleted, |_| ConflictKind::DifferentValues);
    let shown = [
        Shown::optional(sides.base, base)?,
        Shown::optional(sides.ours, ours)?,
        Shown::optional(sides.theirs, theirs)?,
    ];
    Ok(match slot {
        Slot::Global(name) => {
            let key = format!("global {:?} {:?}", name.dictionary, name.label);
            Conflict::new(key, Subject::Global(name), kind, shown)
        }
        Slot::Property(object, name) => {
            let key = format!("property {} {name:?}", object.id);
            let ((subject, property), field) = match object.row {
                Some(_) => ((Subject::of(object), Some(name)), None),
                None => (Subject::holding(sides.ours, object.id)?, Some(name)),
            };
            Conflict { property, field, ..Conflict::new(key, subject, kind, shown) }
        }
    })
}
