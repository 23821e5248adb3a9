//! Random histories, compared with a model in which every commit is a copied map.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{Contents, contents, rounds};
use crate::faults::FaultyDisk;
use crate::{CommitId, CommitNote, MAIN, Store, StoreError, StoreMark, View};

#[derive(Clone, Default)]
struct Commit {
    contents: Contents,
    /// Itself included.
    ancestors: BTreeSet<CommitId>,
    /// Itself and its first parents, newest first.
    log: Vec<CommitId>,
    time: i64,
}

#[derive(Clone, Default)]
struct Model {
    commits: BTreeMap<CommitId, Commit>,
    heads: BTreeMap<String, CommitId>,
    tags: BTreeMap<String, CommitId>,
}

impl Model {
    fn merge_bases(&self, a: CommitId, b: CommitId) -> Vec<CommitId> {
        let common = &self.commits[&a].ancestors & &self.commits[&b].ancestors;
        let is_below =
            |id: &CommitId, other: &CommitId| other != id && self.commits[other].ancestors.contains(id);
        common.iter().rev().filter(|id| !common.iter().any(|other| is_below(id, other))).copied().collect()
    }
}

struct Run {
    random: Rng,
    disk: FaultyDisk,
    store: Store,
    model: Model,
    flushed: Model,
    mark: Option<(StoreMark, Model)>,
    held: Vec<(View, Contents)>,
    clock: i64,
}

impl Run {
    /// Short keys over few letters, so that many are prefixes of others.
    fn key(&mut self) -> Vec<u8> {
        (0..self.random.usize(0..4)).map(|_| [0, 1, 7, 255][self.random.usize(0..4)]).collect()
    }

    fn any_commit(&mut self) -> CommitId {
        *self.random.choice(self.model.commits.keys()).unwrap()
    }

    fn any_branch(&mut self) -> (String, CommitId) {
        self.random.choice(self.model.heads.clone()).unwrap()
    }

    fn edited(&mut self, base: CommitId) -> (View, Contents) {
        let (mut view, mut expected) =
            (self.store.view(base).unwrap(), self.model.commits[&base].contents.clone());
        for _ in 0..[0, 1, 2, 3, 90][self.random.usize(0..5)] {
            let (key, value) = (self.key(), vec![self.random.u8(0..3); self.random.usize(0..3)]);
            if self.random.u8(0..3) == 0 {
                view.remove(&key);
                expected.remove(&key);
            } else {
                view.put(&key, &value);
                expected.insert(key, value);
            }
        }
        (view, expected)
    }

    fn commit(&mut self, merged: Option<CommitId>) {
        let (branch, head) = self.any_branch();
        let (view, contents) = self.edited(head);
        self.clock += 1;
        let note = CommitNote::new("edit", self.clock);
        let id =
            self.store.commit(&branch, &view, merged.into_iter().fold(note, CommitNote::merging)).unwrap();
        let mut commit = self.model.commits[&head].clone();
        assert_eq!(id == head, merged.is_none() && contents == commit.contents);
        self.held.truncate(5);
        self.held.insert(0, (view, contents.clone()));
        if id != head {
            commit
                .ancestors
                .extend(merged.iter().flat_map(|id| &self.model.commits[id].ancestors).chain([&id]));
            commit.log.insert(0, id);
            self.model.commits.insert(id, Commit { contents, time: self.clock, ..commit });
            self.model.heads.insert(branch, id);
        }
    }

    fn flush(&mut self) {
        self.store.flush().unwrap();
        (self.flushed, self.mark) = (self.model.clone(), None);
    }

    fn collect(&mut self) {
        let (root, since) =
            (self.any_commit(), self.random.bool().then(|| self.clock - self.random.i64(-1..6)));
        self.store.collect(&[root], since).unwrap();
        let before = self.model.clone();
        let pinned: Vec<_> =
            before.heads.values().chain(before.tags.values()).chain([&root]).copied().collect();
        let reached: BTreeSet<_> = pinned.iter().flat_map(|id| &before.commits[id].ancestors).collect();
        let kept: BTreeSet<_> =
            before.commits.keys().copied().filter(|id| self.store.view(*id).is_ok()).collect();
        for (id, commit) in &before.commits {
            let is_due = reached.contains(id) && since.is_none_or(|since| commit.time >= since);
            assert!(kept.contains(id) || !(is_due || pinned.contains(id)), "{id} was dropped");
            assert!(reached.contains(id) || !kept.contains(id), "{id} was kept");
        }
        for (a, b) in pinned.iter().flat_map(|a| pinned.iter().map(move |b| (*a, *b))) {
            assert_eq!(self.store.merge_bases(a, b).unwrap(), before.merge_bases(a, b));
        }
        self.model.commits.retain(|id, _| kept.contains(id));
        for commit in self.model.commits.values_mut() {
            commit.ancestors.retain(|id| kept.contains(id));
            commit.log.retain(|id| kept.contains(id));
        }
        for (view, expected) in self.held.drain(..) {
            match contents(&view) {
                Ok(found) => assert_eq!(found, expected),
                Err(error) => assert!(matches!(error, StoreError::NoSuchCommit { .. })),
            }
        }
        assert_eq!(self.store.verify().unwrap().commits, kept.len() as u64);
        self.flush();
    }

    fn step(&mut self) {
        let name = format!("n{}", self.random.u8(0..5));
        let (commit, (branch, head)) = (self.any_commit(), self.any_branch());
        match self.random.u8(0..60) {
            0..24 => self.commit(None),
            24..31 => self.commit(Some(head)),
            31..33 => self.commit(Some(commit)),
            33..40 => {
                let at = if self.random.bool() { head } else { commit };
                let is_new = self.store.create_branch(&name, &branch, at, 0).is_ok();
                assert_eq!(is_new, !self.model.heads.contains_key(&name));
                self.model.heads.entry(name).or_insert(at);
            }
            40..44 => {
                assert_eq!(self.store.discard_branch(&name).is_ok(), self.model.heads.remove(&name).is_some())
            }
            44 => {
                self.store.set_tag(&name, commit).unwrap();
                self.model.tags.insert(name, commit);
            }
            45..47 => {
                assert_eq!(self.store.remove_tag(&name).unwrap(), self.model.tags.remove(&name).is_some())
            }
            47..52 => match self.mark.take() {
                Some((mark, model)) => {
                    self.store.rollback(mark);
                    self.model = model;
                }
                None => self.mark = Some((self.store.mark(), self.model.clone())),
            },
            52..58 => self.flush(),
            58 => self.collect(),
            _ => {
                self.held.clear();
                self.store = Store::in_memory().unwrap();
                self.store = Store::open_on(self.disk.clone()).unwrap();
                (self.model, self.mark) = (self.flushed.clone(), None);
            }
        }
    }

    fn check_reads(&mut self, view: &View, expected: &Contents) {
        assert_eq!(&contents(view).unwrap(), expected);
        let (from, before) = (self.key(), self.key());
        let keys = |scan: crate::Scan| scan.map(|entry| entry.unwrap().0.to_vec()).collect::<Vec<_>>();
        let those =
            |test: &dyn Fn(&Vec<u8>) -> bool| expected.keys().filter(|key| test(key)).cloned().collect();
        let mut within: Vec<_> = those(&|key| from <= *key && *key < before);
        assert_eq!(keys(view.range(&from, &before)), within);
        let mut visited = Vec::new();
        let visit = |key: &[u8], value: &[u8]| {
            assert_eq!(value, expected[key]);
            visited.push(key.to_vec());
            Ok(std::ops::ControlFlow::Continue(()))
        };
        view.visit(&from, &before, visit).unwrap();
        assert_eq!(visited, within);
        within.reverse();
        assert_eq!(keys(view.range_reversed(&from, &before)), within);
        assert_eq!(keys(view.prefix(&from)), those(&|key| key.starts_with(&from)));
        let backwards =
            view.prefix_reversed(b"").map(|entry| entry.map(|(k, v)| (k.to_vec(), v.to_vec())).unwrap());
        assert!(backwards.eq(expected.clone().into_iter().rev()));
        let mut probes: Vec<_> = (0..12).map(|_| self.key()).collect();
        probes[..9].sort();
        let mut reader = view.reader();
        for key in &probes {
            assert_eq!(reader.get(key).unwrap(), expected.get(key).map(Vec::as_slice));
            assert_eq!(view.get(key).unwrap().as_deref(), expected.get(key).map(Vec::as_slice));
        }
    }

    fn check(&mut self) {
        let (a, b, key) = (self.any_branch().1, self.any_commit(), self.key());
        let ((left_view, left), (right_view, right)) = (self.edited(a), self.edited(b));
        self.check_reads(&right_view, &right);
        if let Some((view, expected)) = self.held.last().cloned() {
            assert_eq!(contents(&view).unwrap(), expected);
        }
        let (store, commits) = (&self.store, &self.model.commits);
        let changed = store.changed_keys_between(&left_view, &right_view).unwrap();
        assert!(changed.is_sorted_by(|earlier, later| earlier < later));
        for key in left.keys().chain(right.keys()).filter(|key| left.get(*key) != right.get(*key)) {
            assert!(changed.contains(&key[..].into()));
        }
        assert_eq!(store.merge_bases(a, b).unwrap(), self.model.merge_bases(a, b));
        assert_eq!(store.is_ancestor(b, a).unwrap(), commits[&a].ancestors.contains(&b));
        let only = |x, y| (&commits[x].ancestors - &commits[y].ancestors).len() as u64;
        assert_eq!(store.ahead_behind(a, b).unwrap(), (only(&a, &b), only(&b, &a)));
        assert_eq!(store.log(a).map(|commit| commit.unwrap().id).collect::<Vec<_>>(), commits[&a].log);
        assert!(
            store.log_all(&[b]).map(|commit| commit.unwrap().id).eq(commits[&b]
                .ancestors
                .iter()
                .rev()
                .copied())
        );
        let history = store.key_history(a, &key).unwrap();
        assert!(history.iter().all(|(id, _)| commits[&a].log.contains(id)));
        for id in &commits[&a].log {
            let then =
                history.iter().find(|(written, _)| written <= id).and_then(|(_, value)| value.as_deref());
            assert_eq!(then, commits[id].contents.get(&key).map(Vec::as_slice));
        }
        let heads: BTreeMap<_, _> = store.branches().unwrap().into_iter().map(|b| (b.name, b.head)).collect();
        assert_eq!(heads, self.model.heads);
        assert_eq!(BTreeMap::from_iter(store.tags().unwrap()), self.model.tags);
    }
}

#[test]
fn random_histories_read_as_copied_maps_do() {
    for seed in 0..rounds(5, 400) {
        println!("seed {seed}");
        let root = CommitId(0);
        let commit = Commit { ancestors: [root].into(), log: vec![root], ..Commit::default() };
        let model = Model {
            commits: [(root, commit)].into(),
            heads: [(MAIN.into(), root)].into(),
            ..Model::default()
        };
        let disk = FaultyDisk::new();
        let (random, store) = (Rng::with_seed(seed), Store::open_on(disk.clone()).unwrap());
        let mut run =
            Run { random, disk, store, flushed: model.clone(), model, mark: None, held: vec![], clock: 0 };
        for _ in 0..200 {
            run.step();
            run.check();
        }
        run.collect();
        run.check();
    }
}
