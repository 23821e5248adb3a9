//! Small flushes: what they cost, who sees them, and what becomes of them in a crashed or harmed file.

use std::fs;
use std::path::Path;

use super::{everything, fill, head, rounds};
use crate::faults::{FaultyDisk, Unsynced};
use crate::{Access, Loss, MAIN, Result, Store, StoreError};

const JOURNAL: std::ops::Range<usize> = 4096..17 * 4096;

/// About thirty of these fill the journal.
fn small_flush(store: &mut Store, round: u32) -> Result<()> {
    fill(store, MAIN, round % 7..round % 7 + 1, &format!("{round:900}"))?;
    match round % 5 {
        1 => store.create_branch("side", MAIN, head(store, MAIN), 1)?,
        3 => store.discard_branch("side")?,
        _ => {}
    }
    store.flush()
}

#[test]
fn a_small_flush_is_two_writes_and_one_sync() {
    let disk = FaultyDisk::new();
    let mut store = Store::open_on(disk.clone()).unwrap();
    let before = disk.operations();
    (0..10).for_each(|round| small_flush(&mut store, round).unwrap());
    assert_eq!(disk.operations() - before, 30);
}

#[test]
fn a_power_cut_while_the_journal_fills_and_empties_loses_nothing_acknowledged() {
    const ROUNDS: u32 = 36;
    let disk = FaultyDisk::new();
    let mut store = Store::open_on(disk.clone()).unwrap();
    let mut states = vec![everything(&store).unwrap()];
    for round in 0..ROUNDS {
        small_flush(&mut store, round).unwrap();
        states.push(everything(&store).unwrap());
    }
    assert!(disk.operations() > u64::from(3 * ROUNDS + 20), "the journal never filled");
    for failing in (0..disk.operations()).step_by(rounds(2, 1) as usize) {
        let disk = FaultyDisk::new();
        disk.fail_from(failing);
        let Ok(mut store) = Store::open_on(disk.clone()) else { continue };
        let done = (0..ROUNDS).take_while(|round| small_flush(&mut store, *round).is_ok()).count();
        let after = disk.after_power_cut(Unsynced::Torn(failing));
        let mut store = Store::open_on(after.clone()).unwrap();
        assert!(
            states[done..].iter().take(2).any(|state| *state == everything(&store).unwrap()),
            "{failing}"
        );
        fill(&mut store, MAIN, 50..51, "later").and_then(|_| store.flush()).unwrap();
        let again = Store::open_on(after.after_power_cut(Unsynced::Dropped)).unwrap();
        assert_eq!(everything(&again), everything(&store), "{failing}");
    }
}

#[test]
fn a_reader_sees_every_acknowledged_flush_while_rows_move_to_the_tables() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("busy.db");
    let mut writer = Store::open(&path, Access::Create).unwrap();
    let (acknowledge, acknowledged) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for round in 0..150 {
                small_flush(&mut writer, round).unwrap();
                acknowledge.send(head(&writer, MAIN)).unwrap();
            }
        });
        let mut reader = Store::open(&path, Access::Read).unwrap();
        for commit in acknowledged {
            reader.refresh().unwrap();
            let seen = head(&reader, MAIN);
            assert!(seen >= commit);
            assert_eq!(reader.branch("side").unwrap().is_some(), matches!((seen.number() - 1) % 5, 1 | 2));
        }
    });
    assert!(fs::read(&path).unwrap()[JOURNAL].iter().all(|byte| *byte == 0));
}

/// The file as a crash leaves it after three small flushes, and the state after each.
fn crashed(path: &Path) -> (Vec<u8>, Vec<String>) {
    let mut store = Store::open(path, Access::Create).unwrap();
    let mut states = vec![everything(&store).unwrap()];
    for round in 0..3 {
        small_flush(&mut store, round).unwrap();
        states.push(everything(&store).unwrap());
    }
    (fs::read(path).unwrap(), states)
}

#[test]
fn harm_to_any_synced_entry_is_damage_and_recovery_keeps_those_before_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("harmed.db");
    let (sound, states) = crashed(&path);
    let used = JOURNAL.start + sound[JOURNAL].iter().rposition(|byte| *byte != 0).unwrap();
    let entries = (JOURNAL.start..used - 32).filter(|at| sound[*at] != 0);
    let mut kept = Vec::new();
    for at in entries.step_by(rounds(499, 7) as usize) {
        let (mut bytes, saved) = (sound.clone(), folder.path().join(format!("{at}.db")));
        bytes[at] ^= 16;
        fs::write(&path, bytes).unwrap();
        for access in [Access::Read, Access::Write] {
            assert!(matches!(Store::open(&path, access), Err(StoreError::Damaged { .. })), "{at}");
        }
        assert_eq!(Store::recover(&path, &saved).unwrap().lost, [Loss::Latest]);
        let found = everything(&Store::open(&saved, Access::Read).unwrap()).unwrap();
        kept.push(states.iter().position(|state| *state == found).unwrap());
    }
    kept.dedup();
    assert_eq!(kept, [0, 1, 2]);
}
