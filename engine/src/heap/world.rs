//! The changes that go straight to the records or the store: commits, branch switches, declarations.
//! All of them are undone in one way, by returning to a snapshot that cost nothing to take.

use super::trail::Undo;
use super::{Change, Heap, Holder};
use crate::records::{Batch, Records, Wait};
use crate::symbol::Symbol;
use crate::vm::Outcome;
use uypo_store::{CommitId, CommitNote, StoreMark};

#[derive(Clone)]
pub struct World {
    store: StoreMark,
    had_pending: bool,
    branch: Symbol,
    records: Records,
}

impl Heap {
    pub fn world(&mut self) -> Outcome<World> {
        let records = self.fold()?.clone();
        Ok(World {
            store: self.store.mark(),
            had_pending: self.store.has_pending(),
            branch: self.branch,
            records,
        })
    }

    /// Whether anything has been changed since the snapshot.
    pub fn differs_from(&mut self, world: &World) -> Outcome<bool> {
        self.fold()?;
        let (then, now) = (world.records.view(), self.records.view());
        let has_moved = self.branch != world.branch
            || then.base() != now.base()
            || self.store.has_pending() != world.had_pending;
        Ok(has_moved
            || now.has_changes()
                && !self
                    .store
                    .changed_keys_between(then, now)?
                    .iter()
                    .try_fold(true, |same, key| Outcome::Ok(same && then.get(key)? == now.get(key)?))?)
    }

    /// Call this before changing the store, so that the change is undone with the statement.
    pub fn save_world(&mut self) -> Outcome<()> {
        self.fold()?;
        if self.trail.world_saved.get() < self.trail.serial {
            let world = self.world()?;
            let stamp = self.trail.world_saved.clone();
            self.trail.save(&stamp, || Undo::World(Box::new(world)));
            self.trail.world_saved = stamp;
        }
        Ok(())
    }

    /// Drops everything done since the snapshot, open marks included.
    pub fn abandon(&mut self, world: World) {
        self.abandon_trail();
        self.reads = None;
        self.derived_ids = None;
        self.return_to(world);
    }

    pub(super) fn return_to(&mut self, world: World) {
        self.store.rollback(world.store);
        self.look_at(world.branch, world.records);
    }

    fn look_at(&mut self, branch: Symbol, records: Records) {
        for holder in self.dirty.drain(..) {
            match holder {
                Holder::Global(binding) => binding.dirty.set(false),
                Holder::Object(object) => object.residence.dirty.set(false),
                Holder::List(list) => list.residence.dirty.set(false),
            }
        }
        self.branch = branch;
        self.left_behind = Some(std::mem::replace(&mut self.records, records));
        self.epoch += 1;
        self.revision += 1;
        self.schema_epoch += 1;
        self.addresses.forget();
        self.population = None;
    }

    /// Writes Structures, dictionaries, indexes or waiting statements. `build` may call [`Heap::datum`].
    pub fn write(&mut self, build: impl FnOnce(&mut Heap, &mut Batch) -> Outcome<()>) -> Outcome<()> {
        self.save_world()?;
        let mut batch = Batch::default();
        build(self, &mut batch)?;
        if !batch.structures.is_empty() || !batch.dictionaries.is_empty() {
            self.schema_epoch += 1;
            self.note_change(Change::Other(Wait::Structures));
        }
        for structure in batch.structures.iter().filter_map(|(_, record)| record.as_ref()) {
            for label in structure.aliases.iter().chain([&structure.label]) {
                self.note_change(Change::Other(Wait::Label(*label)));
            }
        }
        self.fold_with(batch)
    }

    /// Carries on with other records: the result of a merge, another branch, or a State. Commit first
    /// if the present ones are to be kept, and report what differs with [`Heap::note_change`].
    pub fn switch(&mut self, branch: Symbol, records: Records) -> Outcome<()> {
        self.save_world()?;
        self.look_at(branch, records);
        Ok(())
    }

    /// Drops every view of the store for these records of another. [`Heap::catch_up`] must come next.
    pub fn let_go(&mut self, stand_in: Records) {
        self.look_at(self.branch, stand_in);
        self.left_behind = None;
    }

    /// Makes the changes so far a commit, which is pending until the store is flushed.
    pub fn commit(&mut self, message: &str, merged: Option<CommitId>) -> Outcome<CommitId> {
        if !self.fold()?.view().has_changes() && merged.is_none() {
            return Ok(self.records.view().base());
        }
        if self.confined_to != Some(self.branch) {
            self.check_unconfined()?;
        }
        self.save_world()?;
        let mut note = CommitNote::new(message, self.now);
        if let Some(other) = merged {
            note = note.merging(other);
        }
        let commit = self.store.commit(self.branch.as_str(), self.records.view(), note)?;
        self.records = Records::new(self.store.view(commit)?);
        Ok(commit)
    }

    /// Call this before making, merging, restoring or discarding a branch.
    pub fn check_unconfined(&self) -> Outcome<()> {
        let Some(own) = self.confined_to else { return Ok(()) };
        Err(crate::stalls::Stall::permanent(format!(
            "Only the branch {own} may be changed here, and nothing may be forked, merged, restored or discarded"
        ))
        .suggest("Write the change itself, and leave merging to whoever reviews it")
        .into())
    }

    /// Makes all pending commits durable. If that fails they are gone, and the branch is as it was last flushed.
    pub fn flush(&mut self) -> Outcome<()> {
        if !self.store.has_pending() {
            return Ok(());
        }
        let flushed = self.store.flush();
        self.catch_up()?;
        Ok(flushed?)
    }

    /// Moves to the head of the branch, with no uncommitted changes to keep. A fresh view also lets the
    /// store reuse the pages that an old one would pin.
    pub fn catch_up(&mut self) -> Outcome<()> {
        let mut branch = self.branch;
        if self.store.head(branch.as_str())?.is_none() {
            branch = crate::symbol::symbol!("main");
        }
        let head = self.store.head(branch.as_str())?.unwrap_or(self.records.view().base());
        let records = Records::new(self.store.view(head)?);
        if head == self.records.view().base() && branch == self.branch {
            self.records = records;
        } else {
            self.look_at(branch, records);
        }
        self.left_behind = None;
        Ok(())
    }
}
