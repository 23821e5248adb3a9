//! Which records differ between two views, and which waiting statements that concerns.

use super::holders::Holder;
use super::keys::{self, space};
use super::model::{IndexRecord, ObjectRecord, StructureId, Target, Wait};
use super::objects::{self, ObjectDecoder};
use super::{CHUNK, Records};
use crate::symbol::{Name, Symbol};
use std::collections::{BTreeMap, BTreeSet};
use uypo_store::{ObjectId, Store, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// The primary records whose bytes differ between two views.
#[derive(Default)]
pub(crate) struct Delta {
    /// Each Instance or Record, before and after.
    pub objects: BTreeMap<ObjectId, [Option<ObjectRecord>; 2]>,
    /// Each List, with a multiple of the chunk size below which its items are the same.
    pub lists: BTreeMap<ObjectId, usize>,
    pub globals: BTreeSet<Name>,
    pub structures: BTreeSet<StructureId>,
    pub dictionaries: BTreeSet<Symbol>,
    pub waiting: BTreeSet<ObjectId>,
    pub indexes: BTreeMap<IndexRecord, bool>,
}

impl Delta {
    pub fn between(store: &Store, before: &Records, after: &Records) -> Result<Delta> {
        Delta::within(store, before, after, |space| space.is_ascii_uppercase())
    }

    pub fn is_empty(&self) -> bool {
        let has_data = !self.objects.is_empty() || !self.lists.is_empty() || !self.globals.is_empty();
        let has_schema =
            !self.structures.is_empty() || !self.dictionaries.is_empty() || !self.indexes.is_empty();
        !has_data && !has_schema && self.waiting.is_empty()
    }

    pub fn lists_between(
        store: &Store,
        before: &Records,
        after: &Records,
    ) -> Result<BTreeMap<ObjectId, usize>> {
        Ok(Delta::within(store, before, after, |space| *space == space::LIST)?.lists)
    }

    fn within(store: &Store, before: &Records, after: &Records, wanted: fn(&u8) -> bool) -> Result<Delta> {
        let mut delta = Delta::default();
        let mut decoder = ObjectDecoder::default();
        let (mut old_reader, mut new_reader) = (before.view.reader(), after.view.reader());
        for key in store.changed_keys_between(&before.view, &after.view)? {
            let key: &[u8] = &key;
            let Some(&space) = key.first().filter(|space| wanted(space)) else { continue };
            let (old, new) = (old_reader.get(key)?, new_reader.get(key)?);
            if old == new {
                continue;
            }
            match space {
                space::PLACE | space::RECORD => {
                    for (side, (records, payload)) in [(before, old), (after, new)].into_iter().enumerate() {
                        if let Some(payload) =
                            payload.filter(|it| space == space::RECORD || objects::is_instance(it))
                        {
                            let object = decoder.decode(&records.view, key, payload)?;
                            let pair = delta.objects.entry(object.id).or_default();
                            pair[side] = Some(object);
                        }
                    }
                }
                space::LIST => {
                    let (id, chunk) = keys::parse(key, 1, |parts| Some((parts.id()?, parts.number())))?;
                    let start = match chunk {
                        Some(chunk) => (chunk as usize).saturating_mul(CHUNK),
                        None => after.list_end(id)?.map_or(0, |end| end.start),
                    };
                    let start = if old.is_none() && chunk.is_none() { 0 } else { start };
                    delta.lists.entry(id).and_modify(|least| *least = start.min(*least)).or_insert(start);
                }
                space::GLOBAL => delta.globals.extend([keys::parse(key, 1, |parts| parts.name())?]),
                space::STRUCTURE => {
                    let (dictionary, address) = keys::parse(key, 1, |parts| parts.place())?;
                    delta.structures.insert(StructureId { dictionary, address });
                }
                space::DICTIONARY => {
                    delta.dictionaries.extend([keys::parse(key, 1, |parts| parts.symbol())?])
                }
                space::WAITING => delta.waiting.extend([keys::parse(key, 1, |parts| parts.id())?]),
                space::INDEX => {
                    delta.indexes.extend([(keys::parse(key, 1, |parts| parts.index())?, new.is_some())])
                }
                _ => {}
            }
        }
        Ok(delta)
    }
}

/// What happened between two views, in the terms that statements wait in.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes {
    pub waits: BTreeSet<Wait>,
    /// The Globals, properties and items that have a new value.
    pub targets: Vec<Target>,
    /// The Instances and Records that are new or differ, for checking constraints.
    pub objects: Vec<ObjectId>,
    /// Objects that came, went, moved or changed prototype, which concerns every part of them.
    pub replaced: Vec<ObjectId>,
    /// Statements that the older view lacks or has in another form. They have not met its changes,
    /// and `targets` is no reason to drop them.
    pub arrived: Vec<ObjectId>,
    /// Statements that only the older view has.
    pub left: Vec<ObjectId>,
}

impl Changes {
    fn note_object(&mut self, id: ObjectId, old: Option<&ObjectRecord>, new: Option<&ObjectRecord>) {
        self.waits.insert(Wait::Object(id));
        self.objects.extend(new.map(|new| new.id));
        let same = |(old, new): (&ObjectRecord, &ObjectRecord)| {
            old.row == new.row && old.frozen == new.frozen && old.layout.prototype == new.layout.prototype
        };
        if !old.zip(new).is_some_and(same) {
            self.replaced.push(id);
        }
        for (object, other, is_new) in [(old, new, false), (new, old, true)] {
            let Some(object) = object else { continue };
            if let Some(prototype) = &object.layout.prototype {
                self.waits.extend([Wait::Instances(prototype.clone()), Wait::Workspace]);
            }
            let Some(other) = other.map(ObjectRecord::properties) else { continue };
            for (field, value) in object.fields() {
                if other.get(&field.name).is_none_or(|(_, other)| *other != value) {
                    self.waits.insert(Wait::Property(id, field.name));
                    self.targets.extend(is_new.then_some(Target::Property(id, field.name)));
                }
            }
        }
    }
}

impl Records {
    pub fn changes_since(&self, store: &Store, older: &Records) -> Result<Changes> {
        let delta = Delta::between(store, older, self)?;
        let mut changes = Changes::default();
        for (id, [old, new]) in &delta.objects {
            changes.note_object(*id, old.as_ref(), new.as_ref());
        }
        for (id, start) in &delta.lists {
            changes.waits.insert(Wait::Object(*id));
            if older.has_waiting()?
                && let Some((old, new)) = older.list_from(*id, *start)?.zip(self.list_from(*id, *start)?)
                && old.start == new.start
                && old.items.len() <= new.items.len()
            {
                let changed =
                    old.items.iter().zip(&new.items).enumerate().filter(|(_, (old, new))| old != new);
                changes.targets.extend(changed.map(|(at, _)| Target::Item(*id, old.start + at)));
            }
            changes.objects.extend(self.referrers(*id)?.into_iter().filter_map(|holder| match holder {
                Holder::Object(owner) => Some(owner),
                _ => None,
            }));
        }
        changes.objects.sort_unstable();
        changes.objects.dedup();
        for name in delta.globals {
            changes.waits.extend([Wait::Label(name.label), Wait::Workspace]);
            let [old, new] =
                [older.global(name)?, self.global(name)?].map(|global| global.map(|it| it.value));
            changes.targets.extend((new.is_some() && old != new).then_some(Target::Global(name)));
        }
        for id in &delta.structures {
            for structure in [older.structure(id)?, self.structure(id)?].into_iter().flatten() {
                changes.waits.extend(structure.aliases.into_iter().chain([structure.label]).map(Wait::Label));
            }
        }
        if !delta.structures.is_empty() || !delta.dictionaries.is_empty() {
            changes.waits.insert(Wait::Structures);
        }
        for id in delta.waiting {
            if self.waiting(id)?.is_some() { &mut changes.arrived } else { &mut changes.left }.push(id);
        }
        Ok(changes)
    }

    /// The waiting statements that should run again after these changes, oldest first.
    pub fn woken_by(&self, changes: &Changes) -> Result<Vec<ObjectId>> {
        let mut woken = BTreeSet::from_iter(changes.arrived.iter().copied());
        if self.has_waiting()? {
            for wait in &changes.waits {
                woken.extend(self.waiting_on(wait)?);
            }
            for id in &changes.replaced {
                woken.extend(self.waiting_on_any_part(*id)?);
            }
        }
        Ok(woken.into_iter().collect())
    }
}
