//! What is a conflict, what is not, and how each is settled.

use super::*;
use ConflictKind::*;

fn with_tern() -> (World, ObjectId) {
    World::forked(|it| {
        let log = numbers(it, &[1]);
        it.create("Tern", &[("Crew", whole(1)), ("Port", text("Oban")), ("Log", log)])
    })
}

#[test]
fn identical_changes_do_not_conflict_wherever_they_were_written() {
    let (mut world, tern) = with_tern();
    for (branch, line, contents) in [(MAIN, 3, "{ 1.Add.2 }"), (REFIT, 9, "{1.Add.2}")] {
        world.edit(branch, |it| {
            it.set(tern, "Crew", whole(5));
            it.unset(tern, "Port");
            it.bind("Hail", logic("{ 1 }", line, vec![]));
            let origin = Origin { line, ..Origin::default() };
            it.declare(StructureRecord { origin, ..structure("Sum", "2.1", contents) });
        });
    }
    assert_eq!(world.conflicts(), []);
    assert_eq!(world.differences(&world.records(MAIN), &world.records(REFIT)), [""; 0]);
}

#[test]
fn each_conflict_is_settled_by_its_own_choice_which_can_be_kept_for_later() {
    let (mut world, tern) = with_tern();
    for (branch, value) in [(MAIN, 2), (REFIT, 3)] {
        world.edit(branch, |it| {
            ["Crew", "Port"].into_iter().for_each(|property| it.set(tern, property, whole(value)));
            it.create("Flagship", &[("Crew", whole(value))]);
        });
    }
    let conflicts = world.attempt(MAIN, REFIT, &Choices::default()).conflicts;
    assert!(conflicts.iter().map(Conflict::place).eq(["Tern.Crew", "Tern.Port", "Flagship"]));
    let Conflict { base, ours, theirs, .. } = conflicts[0].clone();
    assert_eq!([base, ours, theirs], [1, 2, 3].map(|value| Some(Shown::Datum(whole(value)))));
    for (conflict, choice) in
        conflicts.iter().zip([Choice::Value(text("many")), Choice::Ours, Choice::Theirs])
    {
        let open =
            world.attempt(MAIN, REFIT, &Choices::remembered(&world.store, MAIN, REFIT).unwrap()).conflicts;
        assert_eq!(open.first(), Some(conflict));
        Choices::remember(&mut world.store, MAIN, REFIT, &conflict.key, &choice).unwrap();
    }
    world.merge_commit(MAIN, world.head(REFIT), &Choices::remembered(&world.store, MAIN, REFIT).unwrap());
    assert_eq!(
        ["Tern.Crew", "Tern.Port", "Flagship.Crew"].map(|path| world.show(MAIN, path)),
        ["many", "2", "3"]
    );
    Choices::forget(&mut world.store, MAIN, REFIT).unwrap();
    assert_eq!(Choices::remembered(&world.store, MAIN, REFIT).unwrap(), Choices::default());
}

#[test]
fn an_edit_is_not_lost_because_the_other_side_deleted_its_object() {
    for (editor, deleter, keeper, other) in
        [(MAIN, REFIT, Side::Ours, Side::Theirs), (REFIT, MAIN, Side::Theirs, Side::Ours)]
    {
        let (mut world, tern) = with_tern();
        world.edit(editor, |it| it.append(id_at(&it.records, "Tern.Log"), whole(2)));
        world.edit(deleter, |it| (it.delete(tern), it.create("Newcomer", &[])));
        assert_eq!(world.conflicts(), [("Tern".into(), ChangedAndDeleted)]);
        assert_eq!(show(&world.preferring(keeper), "Tern.Log"), "[1, 2]");
        let without = world.preferring(other);
        assert_eq!((without.object(tern).unwrap(), show(&without, "Tern")), (None, "-".into()));
    }
}

#[test]
fn a_value_changed_and_changed_back_does_not_stand_against_a_delete() {
    let (mut world, tern) = with_tern();
    world.edit(REFIT, |it| it.set(tern, "Log", whole(0)));
    world.edit(REFIT, |it| {
        let log = numbers(it, &[1]);
        it.set(tern, "Log", log);
    });
    world.edit(MAIN, |it| it.delete(tern));
    world.merge(MAIN, REFIT);
    assert_eq!(world.show(MAIN, "Tern"), "-");
}

#[test]
fn a_reference_that_would_dangle_is_a_conflict_in_either_direction() {
    for (referrer, deleter, keeper, other) in
        [(MAIN, REFIT, Side::Ours, Side::Theirs), (REFIT, MAIN, Side::Theirs, Side::Ours)]
    {
        let (mut world, tern) = with_tern();
        world.edit(referrer, |it| {
            let convoy = it.list([whole(1), Datum::Instance(tern)]);
            it.create("Skua", &[("Escort", Datum::Instance(tern)), ("Convoy", Datum::List(convoy))]);
        });
        world.edit(deleter, |it| it.delete(tern));
        assert_eq!(world.conflicts(), [("Tern".into(), DanglingReference)]);
        let shown =
            |records: Records| ["Tern.Log", "Skua.Escort", "Skua.Convoy"].map(|path| show(&records, path));
        assert_eq!(shown(world.preferring(keeper)), ["[1]", "Tern", "[1, Tern]"]);
        assert_eq!(shown(world.preferring(other)), ["-", "Null", "[1]"]);
        let each = [(format!("instance {tern}"), Choice::Value(whole(0)))].into();
        assert_eq!(
            shown(world.attempt(MAIN, REFIT, &Choices { prefer: None, each }).records),
            ["-", "0", "[1, 0]"]
        );
    }
}

#[test]
fn a_reference_that_the_deleting_side_left_dangling_is_no_conflict() {
    let (mut world, (tern, skua)) = World::forked(|it| {
        let tern = it.create("Tern", &[]);
        (tern, it.create("Skua", &[("Escort", Datum::Instance(tern))]))
    });
    world.edit(REFIT, |it| it.delete(tern));
    world.edit(MAIN, |it| it.set(skua, "Crew", whole(1)));
    world.merge(MAIN, REFIT);
    assert_eq!(world.show(MAIN, "Skua.Escort"), "(deleted)");
}

#[test]
fn labels_that_hold_states_and_branches_never_conflict_and_are_never_removed() {
    let state = |number| Datum::State(CommitId::from_number(number));
    let (mut world, ()) = World::forked(|it| it.bind("Old", state(0)));
    world.edit(MAIN, |it| it.bind("Mark", state(1)));
    world.edit(REFIT, |it| (it.bind("Mark", state(2)), it.unbind("Old"), it.bind("New", state(2))));
    assert_eq!(world.differences(&world.records(MAIN), &world.records(REFIT)), [""; 0]);
    world.merge(MAIN, REFIT);
    assert_eq!(
        ["Old", "Mark", "New"].map(|label| world.show(MAIN, label)),
        ["State c0", "State c1", "State c2"]
    );
}

#[test]
fn structures_clash_at_one_address_and_as_successors_of_one_structure() {
    let (mut world, ()) = World::forked(|_| ());
    for (branch, label, address) in [(MAIN, "Yawl", "1.71"), (REFIT, "Ketch", "1.72")] {
        world.edit(branch, |it| {
            it.declare(structure(label, "1.8", "Boat"));
            it.declare(StructureRecord {
                predecessor: Some(at("1.7")),
                ..structure("Boat", address, "Thing")
            });
        });
    }
    assert_eq!(
        world.conflicts(),
        [("Yawl".into(), DifferentStructures), ("Boat".into(), DifferentSuccessors)]
    );
    let records = world.preferring(Side::Theirs);
    let stored = |address| records.structure(&structure_id(address)).unwrap().unwrap();
    assert_eq!(stored("1.8").label, "Ketch");
    assert_eq!([stored("1.71").predecessor, stored("1.72").predecessor], [Some(at("1.7")), Some(at("1.71"))]);
}

#[test]
fn imports_indexes_and_waiting_statements_of_both_sides_come_together() {
    let (mut world, [inherited, fresh]) = World::forked(|it| {
        let ids = [it.store.new_id(), it.store.new_id()];
        it.wait(ids[0], Some(parked(ids[0], "Old", vec![])));
        ids
    });
    let import = |name| Import { dictionary: Symbol::new(name), alias: None };
    for (branch, name) in [(MAIN, "Charts"), (REFIT, "Tides")] {
        let dictionary = DictionaryRecord { imports: vec![import(name)], ..DictionaryRecord::default() };
        world.edit(branch, |it| {
            it.apply(Batch { dictionaries: vec![(Symbol::MAIN, Some(dictionary))], ..Batch::default() })
        });
    }
    let auk = world.edit(MAIN, |it| {
        it.wait(inherited, Some(parked(inherited, "Old", vec![Wait::Workspace])));
        it.create("Auk", &[("Crew", whole(1))])
    });
    world.edit(REFIT, |it| {
        it.index("Crew", true);
        it.wait(inherited, None);
        it.wait(fresh, Some(parked(fresh, "Auk.Emit", vec![Wait::Label(Symbol::new("Auk"))])));
    });
    let before = world.records(MAIN);
    world.merge(MAIN, REFIT);
    let records = world.records(MAIN);
    assert_eq!(
        records.dictionary(Symbol::MAIN).unwrap().unwrap().imports,
        [import("Charts"), import("Tides")]
    );
    let unbounded = std::ops::Bound::Unbounded;
    assert!(records.index_scan(&boat(), Symbol::new("Crew"), unbounded, unbounded, false).eq([Ok(auk)]));
    assert_eq!(records.parked_count().unwrap(), 1);
    assert_eq!(records.woken_by(&records.changes_since(&world.store, &before).unwrap()).unwrap(), [fresh]);
}

#[test]
fn a_criss_cross_history_merges_its_bases_and_gives_one_result_from_either_side() {
    let (mut world, tern) = with_tern();
    let log = id_at(&world.records(MAIN), "Tern.Log");
    world.edit(MAIN, |it| {
        (it.set(tern, "Crew", whole(2)), it.append(log, whole(2)), it.bind("Tide", whole(1)))
    });
    world.edit(REFIT, |it| {
        (it.set(tern, "Port", text("Wick")), it.append(log, whole(3)), it.bind("Tide", whole(2)))
    });
    let (main, refit) = (world.head(MAIN), world.head(REFIT));
    world.merge_commit(MAIN, refit, &Choices::preferring(Side::Ours));
    world.merge_commit(REFIT, main, &Choices::preferring(Side::Ours));
    world.edit(MAIN, |it| (it.set(tern, "Port", text("Oban")), it.append(log, whole(4))));
    world.edit(REFIT, |it| it.set(tern, "Crew", whole(1)));
    assert_eq!(world.store.merge_bases(world.head(MAIN), world.head(REFIT)).unwrap().len(), 2);
    assert_eq!(world.conflicts(), [("Tide".into(), DifferentValues)]);
    let (forward, backward) =
        (world.preferring(Side::Ours), world.attempt(REFIT, MAIN, &Choices::preferring(Side::Theirs)));
    assert_eq!(["Tern.Crew", "Tern.Port", "Tide"].map(|path| show(&forward, path)), ["1", "Oban", "1"]);
    assert_eq!(
        [show(&forward, "Tern.Log"), show(&backward.records, "Tern.Log")],
        ["[1, 3, 4, 2]", "[1, 3, 2, 4]"]
    );
    assert_eq!(
        world.differences(&forward, &backward.records).len(),
        1,
        "only the order of additions depends on the side"
    );
    assert_eq!(world.differences(&forward, &world.preferring(Side::Ours)), [""; 0]);
}
