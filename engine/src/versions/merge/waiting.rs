//! Merging parked statements and watchers.

use super::{Sides, Work};
use crate::records::{Datum, Delta, Key, Records, Target, Wait, WaitingKind, WaitingRecord};
use crate::symbol::Symbol;
use crate::versions::sameness::{Across, both_identical};
use crate::versions::{Result, records_at};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use uypo_store::{CommitId, ObjectId};

pub(super) fn merge(work: &mut Work, delta: &Delta) -> Result<()> {
    let mut twins = Twins::default();
    for id in &delta.waiting {
        let versions = work.sides.each(|side| side.waiting(*id))?;
        match &versions {
            [None, None, Some(new)] if twins.claim(work.sides, new)? => continue,
            [Some(WaitingRecord { kind: WaitingKind::Parked(_), .. }), None, None] => {
                work.run_twice.statements.push(*id)
            }
            _ => {}
        }
        work.draft.rest.waiting.push((*id, statement(versions)));
    }
    Ok(())
}

/// One that both inherited and either has finished is done. If both retried it, the one that got further
/// stays, so that no line is written twice.
fn statement(versions: [Option<WaitingRecord>; 3]) -> Option<WaitingRecord> {
    let progress = |waiting: &WaitingRecord| match &waiting.kind {
        WaitingKind::Parked(parked) => (parked.lines_written, parked.inputs.len()),
        WaitingKind::Watcher { .. } => (0, 0),
    };
    match versions {
        [base, Some(ours), Some(theirs)] => {
            Some(if base.as_ref() == Some(&ours) || progress(&theirs) > progress(&ours) {
                theirs
            } else {
                ours
            })
        }
        [None, ours, theirs] => ours.or(theirs),
        _ => None,
    }
}

/// Our statements that the base and theirs lack, by their first wait and then by their text.
#[derive(Default)]
struct Twins(FxHashMap<Wait, FxHashMap<(Symbol, String), Vec<WaitingRecord>>>);

impl Twins {
    /// Whether we stored the same statement too. Each of ours stands for one of theirs.
    fn claim(&mut self, sides: Sides, theirs: &WaitingRecord) -> Result<bool> {
        let Some(wait) = theirs.waits.first() else { return Ok(false) };
        let by_text = match self.0.entry(wait.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let by_text = new.insert(FxHashMap::default());
                for id in sides.ours.waiting_on(wait)? {
                    if let [None, Some(ours), None] = sides.each(|side| side.waiting(id))? {
                        by_text.entry((ours.dictionary, ours.source.clone())).or_default().push(ours);
                    }
                }
                by_text
            }
        };
        let Some(candidates) = by_text.get_mut(&(theirs.dictionary, theirs.source.clone())) else {
            return Ok(false);
        };
        // Those that a loop parked come in the same order on both sides, so only the oldest few are tried.
        for (at, ours) in candidates.iter().enumerate().take(MOST_TRIED) {
            if is_same_statement(sides, ours, theirs)? {
                candidates.remove(at);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

const MOST_TRIED: usize = 64;

fn is_same_statement(sides: Sides, ours: &WaitingRecord, theirs: &WaitingRecord) -> Result<bool> {
    let [(our_names, our_values), (their_names, their_values)] = [ours, theirs].map(|record| {
        let (names, mut values): (Vec<Symbol>, Vec<Datum>) = record.locals.iter().cloned().unzip();
        if let WaitingKind::Watcher { block, .. } = &record.kind {
            values.push(Datum::Logic(block.clone()));
        }
        (names, values)
    });
    Ok(our_names == their_names && Across(sides.ours, sides.theirs).same_items(&our_values, &their_values)?)
}

/// The parked statements that both sides inherited and finished.
#[derive(Default)]
pub(super) struct RunTwice {
    statements: Vec<ObjectId>,
    /// The commits of ours and of theirs that finished them, once looked up.
    commits: Option<BTreeSet<[CommitId; 2]>>,
}

impl RunTwice {
    /// What both sides added to a List in the commits that ran one of those statements.
    pub fn added_by_both(&mut self, sides: Sides, list: ObjectId, start: usize) -> Result<Vec<Datum>> {
        if self.commits.is_none() {
            let mut commits = BTreeSet::new();
            for id in &self.statements {
                let [ours, theirs] = [sides.ours, sides.theirs].map(|side| -> Result<_> {
                    let history = sides.store.key_history(side.view().base(), &Key::of_waiting(*id))?;
                    Ok(history.first().filter(|(_, value)| value.is_none()).map(|(commit, _)| *commit))
                });
                commits.extend(ours?.zip(theirs?).map(<[CommitId; 2]>::from));
            }
            self.commits = Some(commits);
        }
        let mut both = Vec::new();
        for pair in self.commits.iter().flatten() {
            let [ours, theirs] = pair.map(|commit| added_by(sides, commit, list, start));
            both.extend(super::sequences::in_common(&ours?, &theirs?));
        }
        Ok(both)
    }
}

fn added_by(sides: Sides, commit: CommitId, list: ObjectId, start: usize) -> Result<Vec<Datum>> {
    let items = |commit| -> Result<_> {
        Ok(records_at(sides.store, commit)?.list_from(list, start)?.map(|it| it.items).unwrap_or_default())
    };
    let before = sides.store.commit_info(commit)?.parent.map(items).transpose()?.unwrap_or_default();
    Ok(super::sequences::beyond(&items(commit)?, &before))
}

/// The parked assignments that come in, and find a value at their target that their side never saw.
pub(super) fn overtaken(sides: Sides, delta: &Delta, merged: &Records) -> Result<Vec<ObjectId>> {
    let mut found = Vec::new();
    for id in &delta.waiting {
        let Some(WaitingKind::Parked(parked)) = merged.waiting(*id)?.map(|record| record.kind) else {
            continue;
        };
        let Some(target) = parked.target else { continue };
        let value = |records: &Records| -> Result<_> {
            Ok(match target {
                Target::Global(name) => records.global(name)?.map(|global| global.value),
                Target::Item(list, index) => records.item(list, index)?,
                Target::Property(owner, name) => records.object(owner)?.and_then(|it| it.get(name).cloned()),
            })
        };
        let [base, ours, theirs] = sides.each(value)?;
        let we_set_it = ours.is_some() && !both_identical(base.as_ref(), ours.as_ref());
        if we_set_it
            && sides.ours.waiting(*id)?.is_none()
            && !Across(merged, sides.theirs).same(value(merged)?.as_ref(), theirs.as_ref())?
        {
            found.push(*id);
        }
    }
    Ok(found)
}
