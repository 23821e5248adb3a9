//! The values that one Global, property or Instance has had.

use super::sameness::Across;
use super::{Result, Shown, records_at};
use crate::records::{Datum, Key, ObjectRecord, Records};
use crate::symbol::{Name, Symbol};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use uypo_store::{CommitId, CommitInfo, ObjectId, Store};

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Followed {
    Global(Name),
    /// An own property of an Instance or a Record.
    Property(ObjectId, Symbol),
    /// All its own properties, shown as a Record.
    Object(ObjectId),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Version {
    /// The commit that gave it this value.
    pub commit: CommitInfo,
    /// Absent if the commit removed it.
    pub value: Option<Shown>,
}

/// The followed thing in one view.
struct Sighting {
    records: Records,
    value: Option<Datum>,
    object: Option<ObjectRecord>,
    /// It stays as it is until one of these is written.
    keys: Vec<Key>,
}

impl Sighting {
    fn at(store: &Store, commit: CommitId, followed: Followed) -> Result<Sighting> {
        let records = records_at(store, commit)?;
        let (key, value, object) = match followed {
            Followed::Global(name) => (Key::of_global(name), records.global(name)?.map(|it| it.value), None),
            Followed::Property(id, name) => {
                let value = records.object(id)?.and_then(|object| object.get(name).cloned());
                (records.key_of_object(id)?, value, None)
            }
            Followed::Object(id) => (records.key_of_object(id)?, None, records.object(id)?),
        };
        let mut keys =
            records.keys_inside(value.iter().chain(object.iter().flat_map(|object| &object.values)))?;
        keys.push(key);
        if let Followed::Property(id, _) | Followed::Object(id) = followed {
            keys.push(Key::of_record(id));
        }
        Ok(Sighting { records, value, object, keys })
    }

    fn is_same(&self, other: &Sighting) -> Result<bool> {
        let across = Across(&self.records, &other.records);
        match (&self.object, &other.object) {
            (Some(a), Some(b)) => across.same_object(a, b),
            (None, None) => across.same(self.value.as_ref(), other.value.as_ref()),
            _ => Ok(false),
        }
    }

    fn shown(&self) -> Result<Option<Shown>> {
        match &self.object {
            Some(object) => Shown::properties(&self.records, object).map(Some),
            None => Shown::optional(&self.records, self.value.as_ref()),
        }
    }
}

/// The commits that wrote each key, newest first, read once for the whole walk back.
#[derive(Default)]
struct Writes(FxHashMap<Key, Vec<CommitId>>);

impl Writes {
    /// The latest commit, up to `commit`, that wrote one of the keys.
    fn latest(&mut self, store: &Store, commit: CommitId, keys: &[Key]) -> Result<Option<CommitId>> {
        let mut latest = None;
        for key in keys {
            let writes = match self.0.entry(key.clone()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(store.key_history(commit, key)?.iter().map(|it| it.0).collect())
                }
            };
            latest = latest.max(writes.get(writes.partition_point(|write| *write > commit)).copied());
        }
        Ok(latest)
    }
}

/// Each distinct value along the first parents of `head`, newest first. It visits only the commits that wrote
/// the record, wherever that stood at the time, or a List or Record inside the value.
pub fn history(store: &Store, head: CommitId, followed: Followed) -> Result<Vec<Version>> {
    let mut versions: Vec<Version> = Vec::new();
    let mut writes = Writes::default();
    let (mut next, mut newer) = (Some(head), None::<Sighting>);
    while let Some(commit) = next {
        let sighting = Sighting::at(store, commit, followed)?;
        let Some(written) = writes.latest(store, commit, &sighting.keys)? else { break };
        let commit = store.commit_info(written)?;
        next = commit.parent;
        match (versions.last_mut(), &newer) {
            (Some(last), Some(newer)) if newer.is_same(&sighting)? => last.commit = commit,
            _ => versions.push(Version { commit, value: sighting.shown()? }),
        }
        newer = Some(sighting);
    }
    versions.pop_if(|oldest| oldest.value.is_none());
    Ok(versions)
}
