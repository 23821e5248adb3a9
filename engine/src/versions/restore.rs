//! Going back to a State, as new changes on the current view.

use super::{Result, is_handle, records_at};
use crate::records::{Batch, Delta, GlobalRecord, Occupant, Records, workspace_address};
use crate::symbol::Name;
use uypo_store::{CommitId, Store};

/// Gives `onto` with the Instances, Globals and waiting statements of commit `to`.
///
/// Structures, dictionaries, indexes and the Labels that hold States and Branches stay. Structures and
/// dictionaries that only `to` has come along, since its Instances may need them.
pub fn restore(store: &Store, onto: &Records, to: CommitId) -> Result<Records> {
    let target = records_at(store, to)?;
    let delta = Delta::between(store, onto, &target)?;
    let mut batch = Batch::default();
    batch.objects.extend(delta.objects.into_iter().map(|(id, [_, object])| (id, object)));
    for (id, start) in delta.lists {
        batch.lists.push((id, target.list_from(id, start)?));
    }
    for id in delta.waiting {
        batch.waiting.push((id, target.waiting(id)?));
    }
    for id in delta.structures {
        if onto.structure(&id)?.is_none() {
            batch.structures.push((id.clone(), target.structure(&id)?));
        }
    }
    for name in delta.dictionaries {
        if onto.dictionary(name)?.is_none() {
            batch.dictionaries.push((name, target.dictionary(name)?));
        }
    }
    let (mut displaced, mut overridden) = (Vec::new(), Vec::new());
    for name in delta.globals {
        let Some(handle) = onto.global(name)?.filter(|global| is_handle(&global.value)) else {
            batch.globals.push((name, target.global(name)?));
            continue;
        };
        overridden.extend(target.global(name)?.map(|global| global.value));
        if is_displaced(&target, name, &handle)? {
            batch.globals.push((name, None));
            displaced.push((name, handle.value));
        }
    }
    let mut records = onto.clone();
    records.apply(batch)?;
    records
        .sweep(crate::records::referents(&overridden).iter().filter_map(|held| held.container()).collect())?;
    for (name, value) in displaced {
        let address = workspace_address(records.free_range(name.dictionary, 1)?.start);
        records.apply(Batch {
            globals: vec![(name, Some(GlobalRecord { value, address }))],
            ..Batch::default()
        })?;
    }
    Ok(records)
}

/// What is restored gets its old Address back, so a Label that stays makes way.
fn is_displaced(target: &Records, name: Name, handle: &GlobalRecord) -> Result<bool> {
    let Some(address) = &handle.address else { return Ok(false) };
    Ok(target.occupant(name.dictionary, address)?.is_some_and(|other| other != Occupant::Global(name.label)))
}
