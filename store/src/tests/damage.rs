//! Flipped bits, wiped pages and truncations: reads are right or refused, and recovery is honest.

use std::fs;
use std::path::Path;

use super::{contents, everything, fill, head, head_view, rounds, row_key};
use crate::{Access, Loss, MAIN, Result, Store, StoreError};

fn sample(path: &Path) -> (Vec<u8>, String) {
    let mut store = Store::open(path, Access::Create).unwrap();
    fill(&mut store, MAIN, 0..400, "the first value of this row").unwrap();
    store.flush().unwrap();
    store.create_branch("side", MAIN, head(&store, MAIN), 1).unwrap();
    fill(&mut store, "side", 390..420, "side").unwrap();
    fill(&mut store, MAIN, 3..4, &"long".repeat(3000)).unwrap();
    store.set_tag("start", head(&store, MAIN)).unwrap();
    store.collect(&[], None).unwrap();
    fill(&mut store, MAIN, 9..10, "the last value").unwrap();
    store.flush().unwrap();
    let expected = everything(&store).unwrap();
    drop(store);
    (fs::read(path).unwrap(), expected)
}

fn harmed(sound: &[u8], seed: u64) -> Vec<u8> {
    let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), sound.to_vec());
    // Most of a small file is zeros, so harm is aimed at bytes that are not.
    let span = if seed % 10 == 1 { 4096 } else { bytes.len() };
    let at = std::iter::repeat_with(|| random.usize(1..span)).find(|at| sound[*at] != 0).unwrap();
    match seed % 10 {
        0 => bytes.truncate(at.max(12)),
        2 => bytes[(at / 4096).max(1) * 4096..][..4096].fill(0),
        _ => bytes[at] ^= 1 << random.u8(0..8),
    }
    bytes
}

fn is_refused<T>(outcome: &Result<T>, path: &Path) -> bool {
    match outcome {
        Ok(_) => false,
        Err(StoreError::Damaged { path: named, .. }) if named.as_deref() == Some(path) => true,
        Err(other) => panic!("{other:?}"),
    }
}

#[test]
fn a_harmed_file_reads_rightly_or_is_called_damaged() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("harmed.db");
    let (sound, expected) = sample(&path);
    let (mut refused, trials) = (0, rounds(150, 2000));
    for seed in 0..trials {
        println!("seed {seed}");
        fs::write(&path, harmed(&sound, seed)).unwrap();
        let verified = Store::open(&path, Access::Read).and_then(|store| store.verify());
        let access = if seed % 7 == 0 { Access::Create } else { Access::Read };
        let read = Store::open(&path, access).and_then(|store| everything(&store));
        if is_refused(&read, &path) {
            refused += 1;
            assert!(is_refused(&verified, &path));
        } else {
            assert_eq!(read.unwrap(), expected);
        }
    }
    println!("{refused} of {trials} refused, the rest read rightly");
    assert!(refused > trials / 4);
}

#[test]
fn recovery_gives_a_sound_file_and_lists_whatever_differs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("harmed.db");
    let (sound, expected) = sample(&path);
    let original = contents(&head_view(&Store::open(&path, Access::Read).unwrap(), MAIN)).unwrap();
    for seed in 0..rounds(30, 1000) {
        println!("seed {seed}");
        let (bytes, saved) = (harmed(&sound, seed), folder.path().join(format!("{seed}.db")));
        fs::write(&path, &bytes).unwrap();
        let outcome = Store::recover(&path, &saved);
        assert!(fs::read(&path).unwrap() == bytes);
        if is_refused(&outcome, &path) {
            assert!(bytes.len() < sound.len());
            continue;
        }
        let (lost, store) = (outcome.unwrap().lost, Store::open(&saved, Access::Read).unwrap());
        store.verify().unwrap();
        assert!(!lost.is_empty() || everything(&store).unwrap() == expected);
        if lost.iter().all(|loss| matches!(loss, Loss::Version { .. })) {
            let found = contents(&head_view(&store, MAIN)).unwrap();
            for key in original.keys().filter(|key| found.get(*key) != original.get(*key)) {
                assert!(
                    lost.iter()
                        .any(|loss| matches!(loss, Loss::Version { key: named, .. } if **named == **key))
                );
            }
        }
    }
}

#[test]
fn one_bad_value_costs_one_version_and_a_wiped_header_costs_none() {
    let folder = tempfile::tempdir().unwrap();
    let [path, saved, headless] = ["a", "b", "c"].map(|name| folder.path().join(name));
    let (mut bytes, expected) = sample(&path);
    let last = head(&Store::open(&path, Access::Read).unwrap(), MAIN);

    fs::write(&path, [&[0; 4096], &bytes[4096..]].concat()).unwrap();
    assert_eq!(Store::recover(&path, &headless).unwrap().lost, [Loss::Names]);
    assert_eq!(everything(&Store::open(&headless, Access::Read).unwrap()).unwrap(), expected);

    let at = bytes.windows(14).position(|window| window == b"the last value").unwrap();
    bytes[at] ^= 4;
    fs::write(&path, bytes).unwrap();
    let view_of = |store: Store| (head_view(&store, MAIN), store);
    let (view, _store) = view_of(Store::open(&path, Access::Read).unwrap());
    assert!(is_refused(&view.get(&row_key(9)), &path));
    assert!(view.get(&row_key(300)).unwrap().is_some());
    let lost = Store::recover(&path, &saved).unwrap().lost;
    assert_eq!(lost, [Loss::Version { commit: last, key: row_key(9).into() }]);
}
