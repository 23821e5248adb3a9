//! Failing every write and sync of a workload in turn, and running out of space.

use std::io::ErrorKind;

use super::{everything, fill, head, head_view, rounds, row_key};
use crate::faults::{FaultyDisk, Unsynced};
use crate::{CommitNote, MAIN, Result, Store, StoreError};

const STEPS: usize = 5;

fn step(store: &mut Store, step: usize) -> Result<()> {
    match step {
        0 => _ = fill(store, MAIN, 0..60, &"bulk".repeat(20))?,
        1 => {
            store.create_branch("side", MAIN, head(store, MAIN), 1)?;
            fill(store, "side", 50..53, "side")?;
            store.create_branch("scrap", MAIN, head(store, MAIN), 1)?;
            fill(store, "scrap", 0..2, &"large".repeat(2000))?;
        }
        2 => _ = fill(store, MAIN, 7..8, "one")?,
        3 => {
            let mut view = head_view(store, MAIN);
            view.remove(&row_key(50));
            store.commit(MAIN, &view, CommitNote::new("Merge", 2).merging(head(store, "side")))?;
            store.discard_branch("scrap")?;
            store.set_note(b"choice", Some(b"theirs"))?;
        }
        _ => _ = store.collect(&[], Some(3))?,
    }
    store.flush()
}

/// The disk before the workload, the state after each step, and how many operations it all takes.
fn rehearse() -> (Vec<u8>, Vec<String>, u64) {
    let disk = FaultyDisk::new();
    drop(Store::open_on(disk.clone()).unwrap());
    let empty = disk.bytes();
    let disk = FaultyDisk::holding(empty.clone());
    let mut store = Store::open_on(disk.clone()).unwrap();
    let mut states = vec![everything(&store).unwrap()];
    for index in 0..STEPS {
        step(&mut store, index).unwrap();
        states.push(everything(&store).unwrap());
    }
    drop(store);
    (empty, states, disk.operations())
}

#[test]
fn a_power_cut_at_any_operation_leaves_a_whole_commit_and_all_that_was_acknowledged() {
    let (empty, states, operations) = rehearse();
    println!("{operations} operations");
    for failing in 0..=operations {
        let disk = FaultyDisk::holding(empty.clone());
        disk.fail_from(failing);
        let done = Store::open_on(disk.clone())
            .map_or(0, |mut store| (0..STEPS).take_while(|index| step(&mut store, *index).is_ok()).count());
        let torn = (0..rounds(1, 10)).map(|seed| Unsynced::Torn(failing * 10 + seed));
        let whole = [Unsynced::Dropped, Unsynced::Kept].into_iter().cycle().skip(failing as usize % 2);
        for unsynced in whole.take(rounds(1, 2) as usize).chain(torn) {
            let store = Store::open_on(disk.after_power_cut(unsynced)).unwrap();
            let found = everything(&store).unwrap();
            assert!(states[done..].iter().take(2).any(|state| *state == found), "{failing} {unsynced:?}");
            if rounds(failing % 8, 0) == 0 {
                store.verify().unwrap();
            }
        }
    }
}

#[test]
fn after_one_failed_operation_the_store_says_truly_what_happened_and_carries_on() {
    let (empty, states, operations) = rehearse();
    for failing in (0..operations).step_by(rounds(3, 1) as usize) {
        let disk = FaultyDisk::holding(empty.clone());
        disk.fail_once(failing);
        let Ok(mut store) = Store::open_on(disk.clone()) else { continue };
        let early = head_view(&store, MAIN);
        for (index, before) in states.iter().enumerate().take(STEPS - 1) {
            if let Err(error) = step(&mut store, index) {
                assert!(matches!(error, StoreError::Io { .. }), "{error}");
                assert_eq!(everything(&store).unwrap(), *before, "{failing}");
                step(&mut store, index).unwrap();
            }
        }
        step(&mut store, STEPS).or_else(|_| step(&mut store, STEPS)).unwrap();
        assert_eq!(early.get(&row_key(7)), Ok(None));
        let reopened = Store::open_on(disk.after_power_cut(Unsynced::Dropped)).unwrap();
        assert_eq!(everything(&reopened), everything(&store));
        assert_eq!(head_view(&reopened, MAIN).prefix(b"").count(), 59);
    }
}

#[test]
fn a_full_disk_is_named_and_leaves_the_store_usable() {
    let disk = FaultyDisk::new();
    let mut store = Store::open_on(disk.clone()).unwrap();
    step(&mut store, 0).unwrap();
    let before = everything(&store).unwrap();
    disk.limit_size(disk.bytes().len() as u64);
    fill(&mut store, MAIN, 0..300, &"wide".repeat(2000)).unwrap();
    let error = store.flush().unwrap_err();
    assert!(matches!(error, StoreError::Io { kind: ErrorKind::StorageFull, .. }));
    assert!(error.to_string().contains("the disk is full"));
    assert!(!store.has_pending());
    assert_eq!(everything(&store).unwrap(), before);
    disk.heal();
    step(&mut store, 2).unwrap();
    assert_eq!(store.verify().unwrap().versions, 61);
}
