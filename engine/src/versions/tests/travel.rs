//! Diff, restore, revert, history, revisions and collection.

use super::*;
use uypo_store::Access;
use uypo_store::faults::table_operations;

#[test]
fn diff_goes_by_value_and_shows_an_inner_change_at_each_holder() {
    let (mut world, (tern, inner)) = World::forked(|it| {
        let (inner, log) = (it.list([text("a\u{1b}")]), numbers(it, &[1]));
        let rig = it.record(&[("Sails", Datum::List(inner))]);
        it.bind("Spare", Datum::List(inner));
        (it.create("Tern", &[("Crew", whole(1)), ("Log", log), ("Rig", Datum::Record(rig))]), inner)
    });
    world.edit(REFIT, |it| it.set(tern, "Crew", whole(9)));
    world.edit(REFIT, |it| {
        let log = numbers(it, &[1]);
        it.set(tern, "Log", log);
        it.set(tern, "Crew", whole(1));
    });
    assert_eq!(
        world.differences(&world.records(MAIN), &world.records(REFIT)),
        [""; 0],
        "changed and changed back"
    );
    world.edit(REFIT, |it| {
        it.change_list(inner, |items| *items = vec![Datum::List(inner)]);
        it.create("Auk", &[("Escort", Datum::Instance(tern))]);
    });
    let odd = crate::syntax::quote("a\u{1b}");
    assert_eq!(
        world.differences(&world.records(MAIN), &world.records(REFIT)),
        [
            format!("Spare: [{odd}] > […]"),
            format!("Tern.Rig.Sails: [{odd}] > […]"),
            "Auk: - > Auk".to_owned(),
            "Auk.Escort: - > Tern".to_owned(),
        ]
    );
}

#[test]
fn restore_keeps_structures_indexes_and_states_and_gives_addresses_back() {
    let (mut world, tern) = World::forked(|it| it.create("Tern", &[("Crew", whole(1))]));
    let state = world.head(MAIN);
    world.edit(MAIN, |it| {
        it.delete(tern);
        it.bind("Mark", Datum::State(state));
        it.bind("Later", whole(1));
        it.declare(structure("Yawl", "1.8", "Boat"));
        it.index("Crew", true);
    });
    let restored = restore(&world.store, &world.records(MAIN), state).unwrap();
    world.commit(MAIN, &restored, None);
    assert_eq!(["Tern.Crew", "Later", "Mark"].map(|path| show(&restored, path)), ["1", "-", "State c2"]);
    assert_eq!(address_of(&restored, tern), "4.1.1");
    assert_eq!((restored.structures(Symbol::MAIN).unwrap().len(), restored.indexes().unwrap().len()), (2, 1));
}

#[test]
fn one_commit_can_be_reverted_or_picked_alone() {
    let (mut world, log) = World::forked(|it| {
        let log = it.list([]);
        it.bind("Log", Datum::List(log));
        log
    });
    let commits = [1, 2, 3].map(|number| {
        world.edit(REFIT, |it| (it.append(log, whole(number)), it.bind("Last", whole(number))));
        world.head(REFIT)
    });
    let change = |branch, from, to| {
        let merged =
            apply_change(&world.store, &world.records(branch), from, to, &Choices::default()).unwrap();
        (show(&merged.records, "Log"), merged.conflicts.len())
    };
    assert_eq!(change(REFIT, commits[2], commits[1]), ("[1, 2]".into(), 0));
    assert_eq!(change(REFIT, commits[1], commits[0]), ("[1, 3]".into(), 1));
    assert_eq!(change(MAIN, commits[0], commits[1]), ("[2]".into(), 1));
}

#[test]
fn history_follows_moves_and_changes_inside_a_list() {
    let (mut world, (tern, log)) = World::forked(|it| {
        let log = it.list([]);
        (it.create("Tern", &[("Log", Datum::List(log))]), log)
    });
    let mut commits = vec![world.head(MAIN)];
    let steps: [&dyn Fn(&mut Editor); 5] = [
        &|it| it.append(log, whole(1)),
        &|it| it.set(tern, "Crew", whole(4)),
        &|it| {
            let ship = it.create("Ship", &[]);
            it.adopt(ship, "Cargo", tern);
        },
        &|it| it.set(tern, "Log", whole(0)),
        &|it| it.delete(tern),
    ];
    for step in steps {
        world.edit(MAIN, step);
        commits.push(world.head(MAIN));
    }
    world.edit(MAIN, |it| it.create("Neighbour", &[]));
    let told = |followed| {
        let versions = history(&world.store, world.head(MAIN), followed).unwrap().into_iter();
        let step =
            |version: &Version| commits.iter().position(|commit| *commit == version.commit.id).unwrap();
        versions
            .map(|it| format!("{} {}", step(&it), it.value.map_or("-".into(), |it| it.to_string())))
            .collect::<Vec<_>>()
    };
    assert_eq!(told(Followed::Property(tern, Symbol::new("Log"))), ["5 -", "4 0", "1 [1]", "0 []"]);
    assert_eq!(told(Followed::Property(tern, Symbol::new("Crew"))), ["5 -", "2 4"]);
    assert_eq!(told(Followed::Object(tern))[1..3], ["4 {Log: 0, Crew: 4}", "2 {Log: [1], Crew: 4}"]);
    assert_eq!(told(Followed::Global(name("Tern"))), ["5 -", "0 Tern"]);
    assert_eq!(told(Followed::Global(name("Never"))), [""; 0]);
}

#[test]
fn merge_diff_restore_and_history_do_not_slow_with_unrelated_rows_and_commits() {
    let costs = |size: i64| {
        let (mut world, tern) = World::forked(|it| it.create("Tern", &[("Crew", whole(0))]));
        for number in 0..size {
            let mut editor = Editor::on(&mut world.store, MAIN);
            editor.create("", &[("Crew", whole(number))]);
            editor.store.commit(MAIN, editor.records.view(), CommitNote::new("Launch", 0)).unwrap();
        }
        world.fork("Late", MAIN);
        let before = world.head(MAIN);
        world.edit("Late", |it| it.set(tern, "Crew", whole(1)));
        world.edit(MAIN, |it| it.set(tern, "Port", whole(1)));
        world.store.flush().unwrap();
        let (store, main, late) = (&world.store, world.records(MAIN), world.records("Late"));
        let operations: [&dyn Fn(); 4] = [
            &|| drop(merge(store, &main, late.view().base(), &Choices::default()).unwrap()),
            &|| drop(diff(store, &main, &late).unwrap()),
            &|| drop(restore(store, &main, before).unwrap()),
            &|| drop(history(store, main.view().base(), Followed::Object(tern)).unwrap()),
        ];
        operations.map(|operation| {
            let start = table_operations();
            operation();
            table_operations() - start
        })
    };
    for (small, large) in costs(100).into_iter().zip(costs(1000)) {
        assert!(small > 0 && large <= small * 3 / 2, "{small} operations became {large}");
    }
}

#[test]
fn a_revision_is_a_branch_tag_state_commit_ancestor_or_time() {
    let (mut world, ()) = World::forked(|it| it.bind("Tide", whole(1)));
    let first = world.head(MAIN);
    world.store.set_tag("launch", first).unwrap();
    world.edit(MAIN, |it| it.bind("Mark", Datum::State(first)));
    let resolved = |text: &str| resolve(&world.store, &world.records(MAIN), MAIN, text);
    for text in [
        REFIT,
        "launch",
        "Mark",
        &first.to_string(),
        "main~1",
        "main~",
        "~1",
        "main~0~1",
        "1970-01-01T00:00:02Z",
    ] {
        assert_eq!(resolved(text), Ok(first), "{text}");
    }
    for (text, message) in [
        ("refit", "did you mean \"Refit\"?"),
        ("Tide", "give a branch, a tag"),
        ("main~x", "needs a whole number"),
        ("main~9", "ends after 3"),
        ("c99", "no commit c99"),
    ] {
        let error = resolved(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn collection_keeps_states_held_through_other_states_and_frees_a_discarded_branch() {
    let folder = tempfile::tempdir().unwrap();
    let mut world = World::on(Store::open(&folder.path().join("harbour.db"), Access::Create).unwrap());
    ["Inner", "Outer", "Bulk"].into_iter().for_each(|branch| world.fork(branch, MAIN));
    world.edit("Inner", |it| it.bind("Tide", whole(7)));
    let inner = world.head("Inner");
    world.edit("Outer", |it| it.bind("Mark", Datum::State(inner)));
    let outer = world.head("Outer");
    world.edit(MAIN, |it| {
        let marks = it.list([Datum::State(outer)]);
        it.bind("Marks", Datum::List(marks));
    });
    world.edit("Bulk", |it| it.bind("Ballast", text(&"x".repeat(4 << 20))));
    let bulk = world.head("Bulk");
    world.store.flush().unwrap();
    ["Inner", "Outer", "Bulk"].into_iter().for_each(|branch| world.store.discard_branch(branch).unwrap());
    let collected = collect(&mut world.store, Some(i64::MAX)).unwrap();
    assert!(collected.bytes_after + (4 << 20) <= collected.bytes_before, "{collected:?}");
    assert!(world.store.view(bulk).is_err());
    assert_eq!(show(&records_at(&world.store, inner).unwrap(), "Tide"), "7");
}
