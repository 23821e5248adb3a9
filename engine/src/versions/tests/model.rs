//! Seeded sequences of every operation, compared after each step with plain maps that are copied.

use super::*;
use std::collections::{BTreeMap, BTreeSet};
use uypo_store::Access;

type Properties = BTreeMap<String, i64>;

#[derive(Clone, Debug, Default, PartialEq)]
struct Model {
    instances: BTreeMap<ObjectId, Properties>,
    globals: Properties,
    log: Vec<i64>,
}

fn number(value: &Datum) -> i64 {
    let Datum::Number(number) = value else { panic!("{value:?} is no Number") };
    number.as_whole().unwrap()
}

fn observe(records: &Records) -> Model {
    let properties =
        |row: &ObjectRecord| row.fields().map(|(field, it)| (field.name.to_string(), number(it))).collect();
    let labels = records.global_labels(Symbol::MAIN, "G").map(|label| label.unwrap().to_string());
    Model {
        instances: records
            .instances(&boat())
            .map(Result::unwrap)
            .map(|row| (row.id, properties(&row)))
            .collect(),
        globals: labels.map(|label| (label.clone(), number(&value_at(records, &label).unwrap()))).collect(),
        log: records.list(id_at(records, "Log")).unwrap().unwrap().items.iter().map(number).collect(),
    }
}

/// `winner` is the position, among base, ours and theirs, of the version that settles conflicts.
fn merge_maps<K: Ord + Clone, V: PartialEq + Clone>(
    maps: [&BTreeMap<K, V>; 3],
    winner: usize,
    both: impl Fn(Option<&V>, &V, &V) -> Option<V>,
) -> BTreeMap<K, V> {
    let entry = |key: &K| {
        let value = match maps.map(|map| map.get(key)) {
            [base, ours, theirs] if ours == theirs || base == theirs => ours.cloned(),
            [base, ours, theirs] if base == ours => theirs.cloned(),
            all @ [base, ours, theirs] => {
                ours.zip(theirs).and_then(|(ours, theirs)| both(base, ours, theirs)).or(all[winner].cloned())
            }
        };
        Some((key.clone(), value?))
    };
    maps.iter().flat_map(|map| map.keys()).filter_map(entry).collect()
}

fn merge_models(models: [&Model; 3], winner: usize) -> Model {
    let properties = |maps: [&Properties; 3]| merge_maps(maps, winner, |_, _, _| None);
    let logs @ [_, ours, theirs] = models.map(|model| &model.log);
    let copies = |item: &i64| {
        let [base, ours, theirs] = logs.map(|log| log.iter().filter(|other| *other == item).count());
        vec![*item; base.min(ours).min(theirs) + ours.saturating_sub(base) + theirs.saturating_sub(base)]
    };
    let items: BTreeSet<_> = ours.iter().chain(theirs).collect();
    Model {
        instances: merge_maps(models.map(|model| &model.instances), winner, |base, ours, theirs| {
            Some(properties([base.unwrap_or(&Properties::new()), ours, theirs]))
        }),
        globals: properties(models.map(|model| &model.globals)),
        log: if ours == theirs { ours.clone() } else { items.into_iter().flat_map(copies).collect() },
    }
}

/// Absent for more than two bases, which the model leaves alone.
fn base_model(store: &Store, models: &BTreeMap<CommitId, Model>, a: CommitId, b: CommitId) -> Option<Model> {
    match store.merge_bases(a, b).unwrap()[..] {
        [only] => Some(observe_or_recall(store, models, only)),
        [newer, older] => {
            let [ours, theirs] = [older, newer].map(|commit| observe_or_recall(store, models, commit));
            Some(merge_models([&base_model(store, models, older, newer)?, &ours, &theirs], 0))
        }
        _ => None,
    }
}

fn observe_or_recall(store: &Store, models: &BTreeMap<CommitId, Model>, commit: CommitId) -> Model {
    assert_eq!(observe(&records_at(store, commit).unwrap()), models[&commit], "{commit} reads as it did");
    models[&commit].clone()
}

fn write(editor: &mut Editor, model: &mut Model, random: &mut fastrand::Rng, step: i64) {
    let (some, value) = (random.choice(model.instances.keys()).copied(), random.i64(0..3));
    let (label, log) = (format!("G{}", random.u8(..3)), id_at(&editor.records, "Log"));
    match (random.u8(..10), some) {
        (0, Some(id)) => {
            editor.delete(id);
            model.instances.remove(&id);
        }
        (1, Some(id)) => {
            editor.unset(id, &label);
            model.instances.get_mut(&id).unwrap().remove(&label);
        }
        (2..=4, Some(id)) => {
            editor.set(id, &label, whole(value));
            model.instances.get_mut(&id).unwrap().insert(label, value);
        }
        (5, _) => {
            editor.bind(&label, whole(value));
            model.globals.insert(label, value);
        }
        (6, _) => {
            editor.unbind(&label);
            model.globals.remove(&label);
        }
        (7, _) => {
            editor.append(log, whole(step));
            model.log.push(step);
        }
        (8, _) if !model.log.is_empty() => {
            model.log.remove(random.usize(..model.log.len()));
            editor.change_list(log, |items| *items = model.log.iter().copied().map(whole).collect());
        }
        _ => {
            model.instances.insert(editor.create("", &[]), Properties::new());
        }
    }
}

fn run(seed: u64) {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
    let path = folder.path().join("model.db");
    let mut world = World::on(Store::open(&path, Access::Create).unwrap());
    world.edit(MAIN, |it| {
        let log = it.list([]);
        it.bind("Log", Datum::List(log));
        it.index("G0", true);
    });
    let mut models = BTreeMap::from([(world.head(MAIN), Model::default())]);
    for step in 0..150 {
        let branches: Vec<String> = world.store.branches().unwrap().into_iter().map(|it| it.name).collect();
        let [branch, other] = [(); 2].map(|()| random.choice(&branches).unwrap().as_str());
        let (head, mut model) = (world.head(branch), models[&world.head(branch)].clone());
        match random.u8(..40) {
            0..=2 if branches.len() < 4 => world.fork(&format!("B{step}"), branch),
            3 if other != MAIN && other != branch => world.store.discard_branch(other).unwrap(),
            4 | 5 => world.edit(branch, |it| it.bind(&format!("State{}", step % 3), Datum::State(head))),
            6 | 7 => {
                let Some(state) = random.choice(world.records(branch).states().unwrap()) else { continue };
                world.commit(branch, &restore(&world.store, &world.records(branch), state).unwrap(), None);
                model = models[&state].clone();
            }
            8 => drop(collect(&mut world.store, random.bool().then_some(world.clock)).unwrap()),
            9 => {
                world.store.flush().unwrap();
                world.store = Store::in_memory().unwrap();
                world.store = Store::open(&path, Access::Write).unwrap();
            }
            10..=19 => {
                let (theirs, winner) = (world.head(other), random.usize(1..3));
                let Some(base) = base_model(&world.store, &models, head, theirs) else { continue };
                model = merge_models([&base, &model, &models[&theirs]], winner);
                world.merge_commit(
                    branch,
                    theirs,
                    &Choices::preferring([Side::Ours, Side::Theirs][winner - 1]),
                );
                let log = observe(&world.records(branch)).log;
                // The model knows how many of each item there may be, but not their order.
                let copies = |log: &[i64], item: &i64| log.iter().filter(|other| *other == item).count();
                for item in log.iter().chain(&model.log) {
                    assert!(
                        (1..=copies(&model.log, item)).contains(&copies(&log, item)),
                        "seed {seed}, step {step}"
                    );
                }
                model.log = log;
            }
            _ => world.edit(branch, |it| write(it, &mut model, &mut random, step)),
        }
        assert_eq!(observe(&world.records(branch)), model, "seed {seed}, step {step}");
        models.insert(world.head(branch), model);
    }
}

#[test]
fn branches_behave_as_copied_maps() {
    (0..tangles::seeds(4)).for_each(run);
}
