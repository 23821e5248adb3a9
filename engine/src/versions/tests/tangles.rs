//! The laws of merging, on seeded dictionaries tangled with children, moves, references and nested Lists.

use super::*;

/// `UYPO_SEEDS` asks for a longer run.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("UYPO_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

fn instances(records: &Records) -> Vec<ObjectRecord> {
    records.instances(&boat()).map(Result::unwrap).collect()
}

fn containers(records: &Records) -> Vec<Referent> {
    let mut found = referents(instances(records).iter().flat_map(|object| &object.values));
    found.retain(|held| held.container().is_some());
    found
}

/// Owners and children agree on every Address, and no Instance refers to one that is gone.
pub fn assert_tidy(records: &Records) {
    for object in instances(records) {
        let address = object.row.clone().unwrap().address;
        for (field, value) in object.fields() {
            let Datum::Instance(id) = value else { continue };
            let other = address_of(records, *id);
            assert!(field.child.is_none_or(|count| address.child(count.into()).to_string() == other));
        }
        if address.depth() > 3 {
            let Some(Occupant::Instance(owner)) =
                records.occupant(Symbol::MAIN, &address.parent().unwrap()).unwrap()
            else {
                panic!("{address} has no owner")
            };
            assert!(
                owner.fields().any(|(field, it)| field.child.is_some() && *it == Datum::Instance(object.id))
            );
        }
    }
}

fn tangle(editor: &mut Editor, random: &mut fastrand::Rng) {
    let all = instances(&editor.records);
    let Some([a, b]) = (!all.is_empty()).then(|| [(); 2].map(|()| random.choice(&all).unwrap())) else {
        editor.create("", &[]);
        return;
    };
    let (property, child) = (format!("P{}", random.u8(..3)), format!("Child{}", random.u8(..3)));
    let value = match random.u8(..5) {
        0 => Datum::Instance(b.id),
        1 => Datum::List(editor.list([whole(random.i64(0..2))])),
        2 => Datum::Record(editor.record(&[("P0", Datum::Instance(b.id))])),
        _ => whole(random.i64(0..3)),
    };
    let is_above = editor.address(a.id).is_under(&editor.address(b.id)) || a.id == b.id;
    match (random.u8(..10), random.choice(containers(&editor.records))) {
        (0, _) => {
            editor.delete(a.id);
            for object in instances(&editor.records) {
                for (field, value) in object.fields() {
                    if matches!(value, Datum::Instance(id) if !editor.records.has_instance(*id).unwrap()) {
                        editor.unset(object.id, field.name.as_str());
                    }
                }
            }
        }
        (1 | 2, _) if !is_above && a.get(Symbol::new(&child)).is_none() => editor.adopt(a.id, &child, b.id),
        (3, _) => editor.bind(&property, value.clone()),
        (4, Some(Referent::List(list))) => editor.append(list, value.clone()),
        (4, Some(Referent::Record(record))) => editor.set(record, &property, value.clone()),
        (5, Some(Referent::List(list))) => editor.set(a.id, &property, Datum::List(list)),
        (6 | 7, _) => editor.set(a.id, &property, value.clone()),
        _ => drop(editor.create(&format!("Boat{}", random.u8(..6)), &[])),
    }
    editor.records.sweep(referents([&value]).iter().filter_map(|held| held.container()).collect()).unwrap();
}

#[test]
fn merging_keeps_the_tree_tidy_changes_nothing_the_second_time_and_converges() {
    for seed in 0..seeds(6) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut world, ()) = World::forked(|it| (0..15).for_each(|_| tangle(it, &mut random)));
        for round in 0..8 {
            let [ours, theirs] = if random.bool() { [MAIN, REFIT] } else { [REFIT, MAIN] };
            for branch in [ours, theirs] {
                world.edit(branch, |it| (0..5).for_each(|_| tangle(it, &mut random)));
            }
            let [forward, backward] = [(ours, theirs), (theirs, ours)]
                .map(|(into, from)| world.attempt(into, from, &Choices::default()));
            if forward.conflicts.is_empty() {
                assert_eq!(
                    backward.conflicts,
                    [],
                    "seed {seed}, round {round}: conflicts depend on the direction"
                );
            }
            let choices = Choices::preferring(if random.bool() { Side::Ours } else { Side::Theirs });
            let crossing = world.head(ours);
            world.merge_commit(ours, world.head(theirs), &choices);
            assert_tidy(&world.records(ours));
            assert!(!world.attempt(ours, theirs, &Choices::default()).records.view().has_changes());
            let back = world.attempt(theirs, ours, &Choices::default());
            assert_eq!(back.conflicts, [], "seed {seed}, round {round}");
            assert_eq!(
                world.differences(&world.records(ours), &back.records),
                [""; 0],
                "seed {seed}, round {round}"
            );
            if random.u8(..3) == 0 {
                world.merge_commit(theirs, crossing, &choices);
                assert_tidy(&world.records(theirs));
            }
        }
    }
}
