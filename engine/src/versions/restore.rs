//! Going back to a State, as new changes on the current view.

use super::{Result, is_handle, records_at};
use crate::records::{
    Batch, Delta, GlobalRecord, ObjectRecord, Occupant, Records, Referent, referents, workspace_address,
};
use crate::symbol::{Name, Symbol};
use rustc_hash::FxHashSet;
use uypo_store::{CommitId, Store};

/// Gives `onto` with the Instances, Globals and waiting statements of commit `to`.
///
/// Structures, dictionaries, indexes and the Labels that hold States and Branches stay. Structures and
/// dictionaries that only `to` has come along, since its Instances may need them. A dictionary imported since
/// stays whole, because its file is not run a second time.
pub fn restore(store: &Store, onto: &Records, to: CommitId) -> Result<Records> {
    let target = records_at(store, to)?;
    let mut delta = Delta::between(store, onto, &target)?;
    spare_newer_dictionaries(&mut delta, onto, &target)?;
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
    records.sweep(referents(&overridden).iter().filter_map(|held| held.container()).collect())?;
    for (name, value) in displaced {
        let address = workspace_address(records.free_range(name.dictionary, 1)?.start);
        records.apply(Batch {
            globals: vec![(name, Some(GlobalRecord { value, address }))],
            ..Batch::default()
        })?;
    }
    Ok(records)
}

/// Takes out of the delta all that lies in an imported dictionary which `target` lacks, and what that holds.
fn spare_newer_dictionaries(delta: &mut Delta, onto: &Records, target: &Records) -> Result<()> {
    let mut newer = FxHashSet::default();
    for name in delta.dictionaries.iter().filter(|name| **name != Symbol::MAIN) {
        newer.extend(target.dictionary(*name)?.is_none().then_some(*name));
    }
    if newer.is_empty() {
        return Ok(());
    }
    let mut held = Vec::new();
    for name in delta.globals.extract_if(.., |name| newer.contains(&name.dictionary)) {
        held.extend(referents(onto.global(name)?.map(|global| global.value).as_ref()));
    }
    delta.objects.retain(|_, [now, then]| {
        let is_newer =
            |it: &&ObjectRecord| it.row.as_ref().is_some_and(|row| newer.contains(&row.dictionary));
        let spared = now.as_ref().filter(is_newer).filter(|_| then.is_none());
        held.extend(spared.map(|instance| referents(&instance.values)).unwrap_or_default());
        spared.is_none()
    });
    for id in delta.waiting.clone() {
        if let Some(waiting) = onto.waiting(id)?.filter(|waiting| newer.contains(&waiting.dictionary)) {
            held.extend(waiting.referents());
            delta.waiting.remove(&id);
        }
    }
    while let Some(referent) = held.pop() {
        match referent {
            Referent::List(id) if target.list_end(id)?.is_none() && delta.lists.remove(&id).is_some() => {
                held.extend(referents(&onto.list(id)?.map(|list| list.items).unwrap_or_default()));
            }
            Referent::Record(id) if delta.objects.get(&id).is_some_and(|[_, then]| then.is_none()) => {
                let record = delta.objects.remove(&id).and_then(|[now, _]| now);
                held.extend(referents(record.iter().flat_map(|record| &record.values)));
            }
            _ => {}
        }
    }
    Ok(())
}

/// What is restored gets its old Address back, so a Label that stays makes way.
fn is_displaced(target: &Records, name: Name, handle: &GlobalRecord) -> Result<bool> {
    let Some(address) = &handle.address else { return Ok(false) };
    Ok(target.occupant(name.dictionary, address)?.is_some_and(|other| other != Occupant::Global(name.label)))
}
