//! Merging Lists and Records.

use super::*;

/// Each digit is an item.
fn merged(base: &str, ours: &str, theirs: &str) -> Option<String> {
    let items = |digits: &str| digits.bytes().map(|digit| whole((digit - b'0').into())).collect::<Vec<_>>();
    let (mut world, list) = World::forked(|it| {
        let list = it.list(items(base));
        it.bind("Log", Datum::List(list));
        list
    });
    for (branch, digits) in [(MAIN, ours), (REFIT, theirs)] {
        world.edit(branch, |it| it.change_list(list, |old| *old = items(digits)));
    }
    let merged = world.attempt(MAIN, REFIT, &Choices::default());
    merged.conflicts.is_empty().then(|| show(&merged.records, "Log").replace(['[', ']', ',', ' '], ""))
}

#[test]
fn additions_stay_ours_first_and_removals_of_both_sides_apply() {
    for [base, ours, theirs, expected] in [
        ["1", "12", "13", "123"],
        ["123", "23", "12", "2"],
        ["123", "134", "135", "1345"],
        ["1", "12", "12", "12"],
        ["1", "12", "123", "1223"],
        ["11", "1", "112", "12"],
        ["12", "21", "1", "1"],
        ["12", "213", "214", "2134"],
        ["12", "21", "2", "2"],
        ["1234", "1934", "12345", "19345"],
        ["1234", "12345", "1934", "19345"],
        ["1234", "19345", "1934", "19345"],
    ] {
        assert_eq!(merged(base, ours, theirs).as_deref(), Some(expected), "{base} {ours} {theirs}");
    }
}

#[test]
fn replacing_one_inner_item_differently_is_a_conflict() {
    assert_eq!(merged("1234", "1834", "1934"), None);
}

#[test]
fn a_second_merge_does_not_repeat_the_first() {
    let (mut world, log) = World::forked(|it| {
        let log = it.list([]);
        it.bind("Log", Datum::List(log));
        log
    });
    for round in [10, 20] {
        world.edit(REFIT, |it| it.append(log, whole(round)));
        world.edit(MAIN, |it| it.append(log, whole(round + 1)));
        world.merge(MAIN, REFIT);
        assert!(!world.attempt(MAIN, REFIT, &Choices::default()).records.view().has_changes());
    }
    world.merge(REFIT, MAIN);
    assert_eq!([world.show(MAIN, "Log"), world.show(REFIT, "Log")], ["[11, 10, 21, 20]"; 2]);
}

#[test]
fn equal_lists_made_apart_count_once_and_go_on_merging() {
    let (mut world, tern) = World::forked(|it| it.create("Tern", &[]));
    for branch in [MAIN, REFIT] {
        world.edit(branch, |it| {
            let log = numbers(it, &[1, 2]);
            it.set(tern, "Log", log);
        });
    }
    world.fork("Third", MAIN);
    world.merge(MAIN, REFIT);
    world.edit(MAIN, |it| it.append(id_at(&it.records, "Tern.Log"), whole(3)));
    world.edit("Third", |it| it.append(id_at(&it.records, "Tern.Log"), whole(4)));
    world.edit(REFIT, |it| it.change_list(id_at(&it.records, "Tern.Log"), |items| items[0] = whole(0)));
    world.merge(MAIN, "Third");
    world.merge(MAIN, REFIT);
    assert_eq!(world.show(MAIN, "Tern.Log"), "[0, 2, 3, 4]");
}

#[test]
fn a_list_that_one_side_dropped_stays_only_if_the_other_found_a_new_use_for_it() {
    for (dropper, user) in [(MAIN, REFIT), (REFIT, MAIN)] {
        let (mut world, (used, unused)) = World::forked(|it| {
            let inner = it.record(&[("Depth", whole(3))]);
            let (used, unused) = (it.list([Datum::Record(inner)]), it.list([]));
            it.create("Tern", &[("Used", Datum::List(used)), ("Unused", Datum::List(unused))]);
            (used, unused)
        });
        world.edit(dropper, |it| it.delete(id_at(&it.records, "Tern")));
        world.edit(user, |it| it.bind("Kept", Datum::List(used)));
        world.merge(MAIN, REFIT);
        assert_eq!(world.show(MAIN, "Kept"), "[{Depth: 3}]");
        assert_eq!(world.records(MAIN).list(unused).unwrap(), None);
    }
}

#[test]
fn records_merge_field_by_field_and_conflict_at_their_holder() {
    let (mut world, rig) = World::forked(|it| {
        let rig = it.record(&[("Main", whole(1)), ("Jib", whole(1))]);
        it.create("Tern", &[("Rig", Datum::Record(rig))]);
        rig
    });
    world.edit(MAIN, |it| it.set(rig, "Main", whole(2)));
    world.edit(REFIT, |it| (it.set(rig, "Main", whole(3)), it.set(rig, "Jib", whole(3))));
    assert_eq!(world.conflicts(), [("Tern.Rig.Main".into(), ConflictKind::DifferentValues)]);
    assert_eq!(show(&world.preferring(Side::Ours), "Tern.Rig"), "{Main: 2, Jib: 3}");
}

#[test]
fn a_long_list_merges_whether_ours_changed_its_end_or_its_beginning() {
    for removes_first in [false, true] {
        let (mut world, log) = World::forked(|it| {
            let log = it.list((0..2047).map(whole));
            it.bind("Log", Datum::List(log));
            log
        });
        world.edit(REFIT, |it| it.append(log, whole(-2)));
        world.edit(MAIN, |it| it.change_list(log, |items| drop(items.drain(..usize::from(removes_first)))));
        world.edit(MAIN, |it| it.append(log, whole(-1)));
        world.merge(MAIN, REFIT);
        let expected = (removes_first.into()..2047).chain([-1, -2]).map(whole);
        assert!(world.records(MAIN).list(log).unwrap().unwrap().items.into_iter().eq(expected));
    }
}
