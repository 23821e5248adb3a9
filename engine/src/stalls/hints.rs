//! The nearest name for a likely typo.

use super::Stall;
use crate::builtins::{self, Kind};
use crate::heap::{Heap, Value};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome, property};

/// A search reads this many stored Labels from the start, and as many again that begin as the typo does.
const LABELS_READ: usize = 2_000;
/// Past this many stalls in one transaction nobody reads each suggestion, and searching would dominate.
const HINTS_GIVEN: u32 = 100;

/// The candidate that is a slip of the fingers away from `word`, if any.
pub fn nearest<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let typed = word.to_lowercase();
    let length = typed.chars().count();
    let allowed = if length < 3 { 0 } else { (length / 4).clamp(1, 3) };
    let others = candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.chars().count().abs_diff(length) <= allowed);
    let scored = others.map(|candidate| (strsim::osa_distance(&typed, &candidate.to_lowercase()), candidate));
    scored
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// Puts "Did you mean …?" before the suggestion.
pub fn add_hint(machine: &mut Machine, stall: &mut Stall, dictionary: Symbol) -> Outcome<()> {
    if let Some(advice) =
        stall.suggestion.as_mut().filter(|it| dictionary != Symbol::MAIN && it.starts_with("Define it"))
    {
        *advice += &format!(" in a file, and take that in with :load FILE as {dictionary}");
    }
    let has_hint = stall.suggestion.as_ref().is_some_and(|it| it.starts_with("Did you mean"))
        || stall.missing.is_some_and(|it| it.as_str().starts_with('?'));
    let Some(missing) = stall.missing.filter(|_| !has_hint && machine.ledger.hints_given < HINTS_GIVEN)
    else {
        return Ok(());
    };
    machine.ledger.hints_given += 1;
    let heap = &mut machine.heap;
    // The owner may have been made by the statement that has just been undone.
    let mut candidates: Vec<&str> = match property::all(heap, &stall.owner) {
        Ok(properties) => properties.iter().map(|(name, _)| name.as_str()).collect(),
        Err(exit) => exit.into_stall().map(|_| Vec::new())?,
    };
    let fits =
        |kind: Kind| if stall.owner.is_set() { kind.admits(&stall.owner) } else { kind == Kind::Nothing };
    candidates.extend(builtins::all().filter(|row| fits(row.subject)).map(|row| row.label));
    candidates.extend(stored_labels(heap, dictionary, missing)?.into_iter().map(Symbol::as_str));
    if !stall.owner.is_set() {
        candidates.extend([
            "True",
            "False",
            "Null",
            "Math",
            "Time",
            "Workspace",
            "Context",
            "Interpreter",
            "Subject",
            "Argument",
            "Item",
        ]);
    }
    if let Some(near) = nearest(missing.as_str(), candidates).filter(|_| !matches!(stall.owner, Value::Null))
    {
        stall.suggestion =
            Some(format!("Did you mean '{near}'? {}", stall.suggestion.take().unwrap_or_default()));
    }
    Ok(())
}

/// Some of the Globals and Structures, among them those that begin as the typo does.
pub fn stored_labels(heap: &mut Heap, dictionary: Symbol, typo: Symbol) -> Outcome<Vec<Symbol>> {
    let records = heap.fold()?;
    let start: String = typo.as_str().chars().take(2).collect();
    let mut labels = Vec::new();
    for prefix in [start.as_str(), ""] {
        for label in records
            .global_labels(dictionary, prefix)
            .take(LABELS_READ)
            .chain(records.structure_labels(dictionary, prefix).take(LABELS_READ))
        {
            labels.push(label?);
        }
    }
    Ok(labels)
}
