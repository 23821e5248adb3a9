//! Merging when both sides used one Address.

use super::*;

#[test]
fn when_both_sides_allocate_one_address_the_incoming_subtree_moves_and_later_merges_agree() {
    let (mut world, tern) = World::forked(|it| it.create("Tern", &[]));
    let (skua, dinghy) = world.edit(REFIT, |it| {
        let (skua, dinghy) = (it.create("Skua", &[("Crew", whole(1))]), it.create("", &[]));
        it.adopt(skua, "Tender", dinghy);
        it.set(tern, "Escort", Datum::Instance(skua));
        (skua, dinghy)
    });
    let auk = world.edit(MAIN, |it| it.create("Auk", &[]));
    let places = |world: &World, branch| [auk, skua, dinghy].map(|id| address_of(&world.records(branch), id));
    world.merge(MAIN, REFIT);
    assert_eq!(places(&world, MAIN), ["4.1.2", "4.1.3", "4.1.3.1"]);
    world.edit(REFIT, |it| it.set(skua, "Crew", whole(2)));
    world.merge(MAIN, REFIT);
    world.merge(REFIT, MAIN);
    for branch in [MAIN, REFIT] {
        assert_eq!(places(&world, branch), ["4.1.2", "4.1.3", "4.1.3.1"]);
        assert_eq!(world.show(branch, "Tern.Escort.Crew"), "2");
    }
}

#[test]
fn globals_and_instances_make_way_for_each_other() {
    let (mut world, ()) = World::forked(|_| ());
    let skua = world
        .edit(REFIT, |it| (it.bind("Tide", whole(1)), it.create("Skua", &[]), it.bind("Both", whole(7))).1);
    world.edit(MAIN, |it| (it.create("Auk", &[]), it.bind("Both", whole(7))));
    world.merge(MAIN, REFIT);
    world.merge(REFIT, MAIN);
    for records in [MAIN, REFIT].map(|branch| world.records(branch)) {
        let place = |label| records.global(name(label)).unwrap().unwrap().address.unwrap().to_string();
        assert_eq!([place("Both"), address_of(&records, skua), place("Tide")], ["4.1.2", "4.1.3", "4.1.4"]);
    }
}

#[test]
fn children_added_on_both_sides_get_distinct_counts_under_an_owner_that_moved() {
    let (mut world, (tern, ship)) = World::forked(|it| (it.create("Tern", &[]), it.create("Ship", &[])));
    let dinghy = world.edit(REFIT, |it| {
        let dinghy = it.create("", &[]);
        it.adopt(tern, "Tender", dinghy);
        dinghy
    });
    world.edit(MAIN, |it| (it.set_child(tern, "Flag", text("red")), it.adopt(ship, "Cargo", tern)));
    world.merge(MAIN, REFIT);
    world.merge(REFIT, MAIN);
    for records in [MAIN, REFIT].map(|branch| world.records(branch)) {
        assert_eq!(address_of(&records, dinghy), "4.1.2.1.2");
        let tern = records.object(tern).unwrap().unwrap();
        assert_eq!(
            ["Flag", "Tender"].map(|name| tern.properties()[&Symbol::new(name)].0),
            [Some(1), Some(2)]
        );
    }
}

#[test]
fn moving_each_under_the_other_leaves_a_tree() {
    let (mut world, (tern, skua)) = World::forked(|it| (it.create("Tern", &[]), it.create("Skua", &[])));
    world.edit(MAIN, |it| it.adopt(tern, "Tow", skua));
    world.edit(REFIT, |it| it.adopt(skua, "Tow", tern));
    world.merge(MAIN, REFIT);
    tangles::assert_tidy(&world.records(MAIN));
    assert_eq!([world.show(MAIN, "Tern.Tow"), world.show(MAIN, "Skua.Tow")], ["Skua", "Tern"]);
}

#[test]
fn a_statement_run_on_both_sides_is_done_and_its_instance_counts_once() {
    let (mut world, (statement, fleet)) = World::forked(|it| {
        let (statement, fleet) = (it.store.new_id(), it.list([]));
        it.bind("Fleet", Datum::List(fleet));
        it.wait(statement, Some(parked(statement, "Launch", vec![Wait::Workspace])));
        (statement, fleet)
    });
    let made = statement.derived(1);
    for (branch, address, extra) in [(MAIN, "4.1.5", "Port"), (REFIT, "4.1.8", "Flag")] {
        world.edit(branch, |it| {
            let object = it.unstored(at(address), &[("Crew", whole(2)), (extra, whole(1))]);
            it.put(ObjectRecord { id: made, ..object });
            it.bind("Made", Datum::Instance(made));
            it.append(fleet, Datum::Instance(made));
            it.append(fleet, text(extra));
            it.wait(statement, None);
        });
    }
    world.merge(MAIN, REFIT);
    let records = world.records(MAIN);
    assert_eq!((records.instance_count(&boat()).unwrap(), records.has_waiting().unwrap()), (1, false));
    assert_eq!(["Made.Crew", "Made.Port", "Made.Flag"].map(|path| show(&records, path)), ["2", "1", "1"]);
    assert_eq!(show(&records, "Fleet"), r#"[@4.1.5, "Port", "Flag"]"#);
}
