//! Tests of versions, and a database of named branches to run them on.

mod addresses;
mod conflicts;
mod lists;
mod model;
mod tangles;
mod travel;

use super::diff::Difference;
use super::merge::ConflictKind;
use super::*;
use crate::records::tests::editor::*;
use crate::records::*;
use crate::symbol::Symbol;
use uypo_store::{CommitNote, MAIN, ObjectId};

const REFIT: &str = "Refit";

struct World {
    store: Store,
    clock: i64,
}

impl World {
    fn on(mut store: Store) -> World {
        let records = Editor::start(&mut store).records;
        let mut world = World { store, clock: 0 };
        world.commit(MAIN, &records, None);
        world
    }

    /// Runs `setup` on main and forks Refit from it.
    fn forked<T>(setup: impl FnOnce(&mut Editor) -> T) -> (World, T) {
        let mut world = World::on(Store::in_memory().unwrap());
        let made = world.edit(MAIN, setup);
        world.fork(REFIT, MAIN);
        (world, made)
    }

    fn fork(&mut self, name: &str, from: &str) {
        self.store.create_branch(name, from, self.head(from), self.clock).unwrap();
    }

    fn head(&self, branch: &str) -> CommitId {
        self.store.head(branch).unwrap().unwrap()
    }

    fn records(&self, branch: &str) -> Records {
        records_at(&self.store, self.head(branch)).unwrap()
    }

    fn commit(&mut self, branch: &str, records: &Records, merged: Option<CommitId>) {
        assert_eq!(records.verify().unwrap(), []);
        self.clock += 1_000_000;
        let note = merged.into_iter().fold(CommitNote::new("Edit", self.clock), CommitNote::merging);
        self.store.commit(branch, records.view(), note).unwrap();
    }

    fn edit<T>(&mut self, branch: &str, change: impl FnOnce(&mut Editor) -> T) -> T {
        let mut editor = Editor::on(&mut self.store, branch);
        let (made, records) = (change(&mut editor), editor.records);
        self.commit(branch, &records, None);
        made
    }

    fn attempt(&self, into: &str, from: &str, choices: &Choices) -> Merged {
        let merged = merge(&self.store, &self.records(into), self.head(from), choices).unwrap();
        assert_eq!(merged.records.verify().unwrap(), []);
        merged
    }

    fn conflicts(&self) -> Vec<(String, ConflictKind)> {
        let conflicts = self.attempt(MAIN, REFIT, &Choices::default()).conflicts;
        conflicts.iter().map(|conflict| (conflict.place(), conflict.kind)).collect()
    }

    /// What main would be after merging Refit.
    fn preferring(&self, side: Side) -> Records {
        let merged = self.attempt(MAIN, REFIT, &Choices::preferring(side));
        assert_eq!(merged.conflicts, []);
        merged.records
    }

    fn merge_commit(&mut self, into: &str, theirs: CommitId, choices: &Choices) {
        let merged = merge(&self.store, &self.records(into), theirs, choices).unwrap();
        assert_eq!(merged.conflicts, []);
        self.commit(into, &merged.records, Some(theirs));
    }

    fn merge(&mut self, into: &str, from: &str) {
        self.merge_commit(into, self.head(from), &Choices::default());
    }

    fn show(&self, branch: &str, path: &str) -> String {
        show(&self.records(branch), path)
    }

    fn differences(&self, before: &Records, after: &Records) -> Vec<String> {
        let shown =
            |value: &Option<Shown>| value.as_ref().map_or("-".to_owned(), |value| format!("{value:#}"));
        let line = |it: Difference| {
            let property = it.property.map(|name| format!(".{name}")).unwrap_or_default();
            format!("{}{property}: {} > {}", it.subject, shown(&it.was), shown(&it.now))
        };
        diff(&self.store, before, after).unwrap().into_iter().map(line).collect()
    }
}

/// Follows a Label and then properties.
fn value_at(records: &Records, path: &str) -> Option<Datum> {
    let mut steps = path.split('.');
    steps.clone().skip(1).try_fold(records.global(name(steps.next()?)).unwrap()?.value, |value, step| {
        let (Datum::Instance(id) | Datum::Record(id)) = value else { return None };
        records.object(id).unwrap()?.get(Symbol::new(step)).cloned()
    })
}

fn id_at(records: &Records, path: &str) -> ObjectId {
    match value_at(records, path) {
        Some(Datum::Instance(id) | Datum::Record(id) | Datum::List(id)) => id,
        other => panic!("{path} is {other:?}"),
    }
}

fn show(records: &Records, path: &str) -> String {
    value_at(records, path).map_or("-".to_owned(), |value| Shown::of(records, &value).unwrap().to_string())
}

fn address_of(records: &Records, id: ObjectId) -> String {
    records.object(id).unwrap().unwrap().row.unwrap().address.to_string()
}

fn numbers(editor: &mut Editor, items: &[i64]) -> Datum {
    Datum::List(editor.list(items.iter().copied().map(whole)))
}
