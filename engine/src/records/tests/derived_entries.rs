//! Each derived entry answers its question, and stays right through writes.

use super::editor::*;
use crate::records::*;
use crate::symbol::Symbol;
use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::RangeBounds;
use uypo_store::{CommitNote, MAIN, ObjectId, Store, StoreError};

fn all<T>(items: impl Iterator<Item = Result<T, StoreError>>) -> Vec<T> {
    items.map(Result::unwrap).collect()
}

#[test]
fn random_writes_keep_rows_free_counts_and_the_index_right() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let (mut random, mut model, crew) = (fastrand::Rng::with_seed(3), BTreeMap::new(), Symbol::new("Crew"));
    for step in 0..400 {
        let (some, size) = (random.choice(model.keys()).copied(), random.i64(-5..5));
        match (random.u8(..6), some) {
            (0, Some(id)) => {
                editor.delete(id);
                model.remove(&id);
            }
            (1 | 2, Some(id)) => {
                editor.set(id, "Crew", whole(size));
                model.insert(id, size);
            }
            _ => drop(model.insert(editor.create("", &[("Crew", whole(size))]), size)),
        }
        if step == 50 {
            editor.index("Crew", true);
        }
        if step % 10 != 0 || step < 50 {
            continue;
        }
        editor.assert_sound();
        let rows = all(editor.records.instances(&boat()));
        assert!(
            rows.iter()
                .map(|row| (row.id, row.values[0].clone()))
                .eq(model.iter().map(|(id, n)| (*id, whole(*n))))
        );
        assert_eq!(editor.records.instance_count(&boat()).unwrap(), model.len() as u64);
        let mut bound =
            || random.choice([Included(size), Excluded(size - 2), Included(3), Unbounded]).unwrap();
        let bounds = (bound(), bound());
        let mut expected: Vec<ObjectId> =
            model.keys().copied().filter(|id| bounds.contains(&model[id])).collect();
        expected.sort_by_key(|id| model[id]);
        let (low, high) = (bounds.0.map(whole), bounds.1.map(whole));
        let scan = |reversed| editor.records.index_scan(&boat(), crew, low.as_ref(), high.as_ref(), reversed);
        assert_eq!(all(scan(false)), expected);
        assert!(all(scan(true).rows()).iter().map(|row| row.id).eq(expected.into_iter().rev()));
    }
    editor.index("Crew", false);
    model.into_keys().for_each(|id| editor.delete(id));
    editor.assert_sound();
    assert_eq!(editor.records.free_range(Symbol::MAIN, 0).unwrap(), 1..u64::MAX);
}

#[test]
fn an_index_scan_stays_within_the_type_of_its_bound() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let (tender, list) = (editor.create("Tender", &[]), editor.list([]));
    let values = [
        Datum::Null,
        whole(4),
        text("a"),
        text("a\0"),
        text("ab"),
        Datum::Instance(tender),
        Datum::List(list),
    ];
    let ids = values.clone().map(|value| editor.create("", &[("Mark", value)]));
    editor.index("Mark", true);
    let scan = |low, high| all(editor.records.index_scan(&boat(), Symbol::new("Mark"), low, high, false));
    assert_eq!(scan(Unbounded, Unbounded), ids[..5]);
    assert_eq!(scan(Included(&values[1]), Unbounded), ids[1..2]);
    assert_eq!(scan(Excluded(&values[2]), Unbounded), ids[3..5]);
    assert_eq!(scan(Unbounded, Included(&values[2])), ids[2..3]);
    assert_eq!(scan(Included(&values[5]), Included(&values[5])), ids[5..6]);
    assert_eq!(scan(Included(&values[1]), Included(&values[4])), []);
    assert_eq!(all(editor.records.index_others(&boat(), Symbol::new("Mark"))), ids[5..]);
}

#[test]
fn addresses_swap_within_a_batch_but_are_never_shared() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let [mut a, mut b] = ["4.1.1", "4.3"].map(|address| editor.unstored(at(address), &[]));
    editor.put(a.clone());
    editor.put(b.clone());
    std::mem::swap(&mut a.row.as_mut().unwrap().address, &mut b.row.as_mut().unwrap().address);
    for alone in [&a, &b] {
        let batch = Batch { objects: vec![(alone.id, Some(alone.clone()))], ..Batch::default() };
        assert!(editor.records.apply(batch).unwrap_err().to_string().contains("already in use"));
    }
    editor.apply(Batch { objects: vec![(a.id, Some(a.clone())), (b.id, Some(b))], ..Batch::default() });
    assert_eq!(editor.records.occupant(Symbol::MAIN, &at("4.3")).unwrap(), Some(Occupant::Instance(a)));
    editor.assert_sound();
}

#[test]
fn browsing_gives_structures_instances_and_globals_in_address_order() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    editor
        .declare(StructureRecord { aliases: vec![Symbol::new("Boat")], ..structure("Barge", "6.1", "Boat") });
    let (tern, dinghy) = (editor.create("Tern", &[]), editor.create("", &[]));
    editor.adopt(tern, "Tender", dinghy);
    editor.bind("Tide", whole(2));
    let under =
        |ancestor| all(editor.records.under(Symbol::MAIN, ancestor)).into_iter().map(|it| it.0.to_string());
    assert!(under(None).eq(["1.7", "4.1.1", "4.1.1.1", "4.1.2", "6.1"]));
    assert!(under(Some(&at("4.1.1"))).eq(["4.1.1.1"]));
    assert_eq!(editor.records.structures_named(name("Boat")).unwrap(), [at("1.7"), at("6.1")]);
    assert_eq!(all(editor.records.structure_labels(Symbol::MAIN, "B")), ["Barge", "Boat"]);
    assert_eq!(all(editor.records.global_labels(Symbol::MAIN, "Ti")), ["Tide"]);
}

#[test]
fn a_scan_decodes_only_the_fields_asked_for() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    editor.create("", &[("Crew", whole(3)), ("Port", text("Oban"))]);
    editor.create("", &[("Port", text("Wick")), ("Tonnes", whole(900)), ("Crew", whole(4))]);
    let (mut rows, mut row) =
        (editor.records.instances(&boat()).only(&[Symbol::new("Crew")]), ObjectRecord::blank());
    for expected in [vec![whole(3), Datum::Null], vec![Datum::Null, Datum::Null, whole(4)]] {
        assert!(rows.next_into(&mut row).unwrap());
        assert_eq!(row.values, expected);
    }
    assert!(!rows.next_into(&mut row).unwrap());
}

#[test]
fn a_list_grows_and_shrinks_across_chunks_and_an_append_writes_one_key() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let (tern, list) = (editor.create("Tern", &[]), editor.list([]));
    editor.bind("Log", Datum::List(list));
    for length in [63, 64, 65, 200, 128, 1, 0, 700] {
        let item = |at| if at % 50 == length % 7 { Datum::Instance(tern) } else { whole(at) };
        editor.change_list(list, |items| *items = (0..length).map(item).collect());
        assert!(editor.records.list(list).unwrap().unwrap().items.into_iter().eq((0..length).map(item)));
        editor.assert_sound();
    }
    assert_eq!(editor.records.referrers(tern).unwrap(), [Holder::Global(name("Tern")), Holder::List(list)]);
    let before = editor.records.clone();
    editor.append(list, whole(1));
    assert_eq!(editor.store.changed_keys_between(before.view(), editor.records.view()).unwrap().len(), 1);
}

#[test]
fn a_cycle_of_lists_and_records_goes_with_its_last_holder_and_shared_contents_stay() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let (shared, private) = (editor.list([]), editor.list([]));
    let ring = editor.list([Datum::List(shared), Datum::List(private)]);
    let knot = editor.record(&[("Ring", Datum::List(ring))]);
    editor.append(ring, Datum::Record(knot));
    editor.bind("Keeper", logic("{ Held }", 1, vec![Datum::List(shared)]));
    editor.bind("Knot", Datum::Record(knot));
    assert_eq!(editor.records.unreachable(vec![private, ring, knot]).unwrap(), []);
    let released =
        editor.records.apply(Batch { globals: vec![(name("Knot"), None)], ..Batch::default() }).unwrap();
    assert_eq!(editor.records.unreachable(released).unwrap(), [private, ring, knot]);
}

#[test]
fn changes_wake_only_the_statements_that_read_them() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let (tern, skua) =
        (editor.create("Tern", &[("Crew", whole(1)), ("Port", text("Oban"))]), editor.create("", &[]));
    let [crew, port, tide] = ["Crew", "Port", "Tide"].map(Symbol::new);
    let waits = [
        Wait::Property(tern, crew),
        Wait::Property(tern, port),
        Wait::Label(tide),
        Wait::Property(skua, port),
    ];
    let ids = waits.map(|wait| {
        let id = editor.store.new_id();
        editor.wait(id, Some(parked(id, "Stall", vec![wait])));
        id
    });
    assert_eq!(editor.records.parked_count().unwrap(), 4);
    editor.store.commit(MAIN, editor.records.view(), CommitNote::new("Park", 1)).unwrap();
    let mut editor = Editor::on(&mut store, MAIN);
    let older = editor.records.clone();
    editor.set(tern, "Crew", whole(2));
    editor.bind("Tide", whole(5));
    editor.delete(skua);
    let changes = editor.records.changes_since(editor.store, &older).unwrap();
    assert_eq!(changes.targets, [Target::Property(tern, crew), Target::Global(name("Tide"))]);
    assert_eq!(editor.records.woken_by(&changes).unwrap(), [ids[0], ids[2], ids[3]]);
}
