//! Merging Structures, dictionaries and indexes.

use super::conflict::Verdict;
use super::{Conflict, ConflictKind, Side, Work, changed_side};
use crate::records::{Delta, DictionaryRecord, Import, Records, StructureId, StructureRecord};
use crate::symbol::{Name, Symbol};
use crate::versions::diff::import_source;
use crate::versions::sameness::same_structure;
use crate::versions::{Result, Shown, Subject};

pub(super) fn merge(work: &mut Work, delta: &Delta) -> Result<()> {
    for id in &delta.structures {
        structure(work, id)?;
    }
    for id in &delta.structures {
        rival_successors(work, id)?;
    }
    for name in &delta.dictionaries {
        let versions = work.sides.each(|side| side.dictionary(*name))?;
        let merged = dictionary(work, *name, versions);
        work.draft.rest.dictionaries.push((*name, merged));
    }

    work.draft.rest.indexes.extend(delta.indexes.clone());
    Ok(())
}

fn structure_conflict(
    topic: &str,
    about: &StructureRecord,
    kind: ConflictKind,
    versions: [Option<&StructureRecord>; 3],
) -> Conflict {
    let key = format!("{topic} {:?} {}", about.id.dictionary, about.id.address);
    let subject = Subject::Structure { id: about.id.clone(), label: about.label };
    Conflict::new(key, subject, kind, versions.map(|version| version.map(Shown::declaration)))
}

fn structure(work: &mut Work, id: &StructureId) -> Result<()> {
    let stored = work.sides.each(|side| side.structure(id))?;
    let versions @ [base, ours, theirs] = stored.each_ref().map(Option::as_ref);
    let completes = |whole: Option<&StructureRecord>, entry: Option<&StructureRecord>| {
        whole
            .zip(entry)
            .is_some_and(|(whole, entry)| entry.is_entry && !whole.is_entry && whole.label == entry.label)
    };
    let merged = match ours.or(theirs) {
        _ if same_structure(ours, theirs) || same_structure(base, theirs) => return Ok(()),
        _ if same_structure(base, ours) || completes(theirs, ours) => theirs,
        Some(either) if !completes(ours, theirs) => {
            let kind = ours
                .and(theirs)
                .map_or(ConflictKind::ChangedAndDeleted, |_| ConflictKind::DifferentStructures);
            work.judge.decide(structure_conflict("structure", either, kind, versions)).pick(versions)
        }
        _ => return Ok(()),
    };
    work.draft.structures.insert(id.clone(), merged.cloned());
    Ok(())
}

/// A successor has its predecessor's Label.
pub(super) fn successor(records: &Records, of: &StructureRecord) -> Result<Option<StructureRecord>> {
    let dictionary = of.id.dictionary;
    for address in records.structures_named(Name { dictionary, label: of.label })? {
        let other = records.structure(&StructureId { dictionary, address })?;
        if other.as_ref().is_some_and(|other| other.predecessor.as_ref() == Some(&of.id.address)) {
            return Ok(other);
        }
    }
    Ok(None)
}

fn rival_successors(work: &mut Work, id: &StructureId) -> Result<()> {
    let sides = work.sides;
    let Some(Some(theirs)) = work.draft.structures.get(id).cloned() else { return Ok(()) };
    let Some(address) = theirs.predecessor.clone() else { return Ok(()) };
    let Some(old) = work.draft.structure(&StructureId { address, ..*id })? else { return Ok(()) };
    let Some(ours) = successor(sides.ours, &old)? else { return Ok(()) };
    if ours.id == *id || work.draft.structure(&ours.id)?.is_none_or(|now| now.predecessor != ours.predecessor)
    {
        return Ok(());
    }
    let versions = [Some(&old), Some(&ours), Some(&theirs)];
    let conflict = structure_conflict("successor", &old, ConflictKind::DifferentSuccessors, versions);
    let (chosen, mut last, side) = match work.judge.decide(conflict) {
        Verdict::Take(Side::Theirs) => (theirs, ours, sides.ours),
        _ => (ours, theirs, sides.theirs),
    };
    let mut passed = vec![chosen.id.clone(), last.id.clone()];
    while let Some(next) = successor(side, &last)?.filter(|next| !passed.contains(&next.id)) {
        passed.push(next.id.clone());
        last = next;
    }
    let latest = StructureRecord { predecessor: Some(last.id.address), ..chosen };
    work.draft.structures.insert(latest.id.clone(), Some(latest));
    Ok(())
}

/// Ours, less what they removed, and then what they added.
fn merge_set<T: PartialEq + Copy>([base, ours, theirs]: [&[T]; 3]) -> Vec<T> {
    let kept = ours.iter().filter(|item| theirs.contains(item) || !base.contains(item));
    kept.chain(theirs.iter().filter(|item| !base.contains(item) && !ours.contains(item))).copied().collect()
}

fn dictionary(
    work: &mut Work,
    name: Symbol,
    versions: [Option<DictionaryRecord>; 3],
) -> Option<DictionaryRecord> {
    if versions[0] == versions[1] || versions[1] == versions[2] {
        return changed_side(versions);
    }
    let versions = versions.map(Option::unwrap_or_default);
    let exports = versions.each_ref().map(|version| version.exports.as_deref());
    let imports @ [_, ours, _] = versions.each_ref().map(|version| &version.imports[..]);
    let mut merged = merge_set(imports);
    for their_import in
        merged.clone().into_iter().filter(|import| import.alias.is_some() && !ours.contains(import))
    {
        let is_rival = |other: &&Import| other.alias == their_import.alias && ours.contains(other);
        let Some(our_import) = merged.iter().find(is_rival).copied() else { continue };
        let key = format!("alias {name:?} {:?}", our_import.alias.map(Symbol::as_str).unwrap_or_default());
        let shown = [None, Some(import_source(&our_import)), Some(import_source(&their_import))];
        let conflict = Conflict::new(key, Subject::Dictionary(name), ConflictKind::DifferentValues, shown);
        let verdict = work.judge.decide(Conflict { property: our_import.alias, ..conflict });
        let loser = verdict.pick([their_import, their_import, our_import]);
        merged.retain(|import| *import != loser);
    }
    Some(DictionaryRecord {
        exports: changed_side(exports.map(|labels| labels.is_some()))
            .then(|| merge_set(exports.map(Option::unwrap_or_default))),
        imports: merged,
        infers: changed_side(versions.each_ref().map(|version| version.infers)),
    })
}
