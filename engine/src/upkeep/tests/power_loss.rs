//! Every write and sync of a workload fails in turn.

use super::{answer, quiet, rounds};
use crate::{Error, ImportOptions, Interpreter, StoreError};
use std::path::Path;
use uypo_store::Store;
use uypo_store::faults::{FaultyDisk, Unsynced};

const STEPS: usize = 9;

fn step(dictionary: &mut Interpreter, number: usize, rows: &Path) -> Result<(), Error> {
    let mut run = |program| dictionary.run("step", program).map(drop);
    match number {
        0 => run("Structure Buoy @ 1.1 { }\nNorth := Buoy.New.(Depth = 1)\nFee := Rate.Mul.2"),
        1 => dictionary.import(rows, &ImportOptions::new("Buoy"), |_, _| {}).map(drop),
        2 => dictionary.create_index("Buoy.Depth").map(drop),
        3 => run("Survey := Workspace.Branch.Create\nSurvey.With.{ North.Depth = 7. Rate := 4 }"),
        4 => run("Marks := 100.Times.{ Index }"),
        5 => dictionary.merge("Survey", None).map(drop),
        6 => dictionary.discard_branch("Survey").map(drop),
        7 => dictionary.collect_garbage(Some("0s")).map(drop),
        _ => run("North.Depth = North.Depth.Add.1"),
    }
}

fn open(disk: &FaultyDisk) -> Result<Interpreter, Error> {
    Interpreter::on(Store::open_on(disk.clone())?).map(quiet)
}

/// What a user can see, apart from ids and times.
fn state(dictionary: &mut Interpreter) -> String {
    let question =
        "[Buoy.All.Cycle.Depth.Try, Buoy.All.Where.{Item.Depth.Eq.7}.Length.Try, Fee.Try, Marks.Try]";
    let (seen, parked) = (answer(dictionary, question).unwrap(), dictionary.pending_count().unwrap());
    let (branches, indexes) = (dictionary.branch_names().unwrap(), dictionary.indexes().unwrap().len());
    format!("{seen} {parked} {branches:?} {indexes}")
}

struct Rehearsal {
    rows: tempfile::NamedTempFile,
    empty: Vec<u8>,
    /// Before each step, and after the last.
    states: Vec<String>,
    operations: u64,
}

fn rehearse() -> Rehearsal {
    let rows = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    let lines: String = (0..rounds(20, 600)).map(|count| format!("buoy {count},{}\n", count % 9)).collect();
    std::fs::write(&rows, format!("Name,Depth\n{lines}")).unwrap();
    let disk = FaultyDisk::new();
    drop(open(&disk).unwrap());
    let empty = disk.bytes();
    let disk = FaultyDisk::holding(empty.clone());
    let mut dictionary = open(&disk).unwrap();
    let mut states = vec![state(&mut dictionary)];
    for number in 0..STEPS {
        step(&mut dictionary, number, rows.path()).unwrap();
        states.push(state(&mut dictionary));
    }
    drop(dictionary);
    Rehearsal { rows, empty, states, operations: disk.operations() }
}

#[test]
fn a_power_cut_at_any_operation_leaves_a_whole_request_and_all_that_were_acknowledged() {
    let Rehearsal { rows, empty, states, operations } = rehearse();
    println!("{operations} operations");
    for failing in (0..=operations).step_by(rounds(3, 1) as usize) {
        let disk = FaultyDisk::holding(empty.clone());
        disk.fail_from(failing);
        let done = open(&disk).map_or(0, |mut dictionary| {
            (0..STEPS).take_while(|number| step(&mut dictionary, *number, rows.path()).is_ok()).count()
        });
        let cuts = [Unsynced::Dropped, Unsynced::Kept, Unsynced::Torn(failing)];
        for unsynced in cuts.into_iter().take(rounds(1, 3) as usize) {
            let mut dictionary = open(&disk.after_power_cut(unsynced)).unwrap();
            let found = state(&mut dictionary);
            assert!(
                states[done..].iter().take(2).any(|state| *state == found),
                "{failing} {unsynced:?}: {found}"
            );
            dictionary.verify().unwrap();
        }
    }
}

#[test]
fn after_one_failed_operation_the_request_has_changed_nothing_and_can_be_made_again() {
    let Rehearsal { rows, empty, states, operations } = rehearse();
    for failing in (0..operations).step_by(rounds(7, 1) as usize) {
        let disk = FaultyDisk::holding(empty.clone());
        disk.fail_once(failing);
        let Ok(mut dictionary) = open(&disk) else { continue };
        for (number, before) in states.iter().enumerate().take(STEPS) {
            if let Err(error) = step(&mut dictionary, number, rows.path()) {
                assert!(matches!(error, Error::Storage(StoreError::Io { .. })), "{failing}: {error}");
                assert_eq!(state(&mut dictionary), *before, "{failing}");
                step(&mut dictionary, number, rows.path()).unwrap();
            }
        }
        let mut reopened = open(&disk.after_power_cut(Unsynced::Dropped)).unwrap();
        assert_eq!([state(&mut dictionary), state(&mut reopened)], [&*states[STEPS]; 2], "{failing}");
        reopened.verify().unwrap();
    }
}

#[test]
fn a_full_disk_is_named_and_leaves_the_database_usable() {
    let disk = FaultyDisk::new();
    let mut dictionary = open(&disk).unwrap();
    dictionary.run("small", "Level := 1").unwrap();
    disk.limit_size(disk.bytes().len() as u64);
    let large = "Level = 2\nWide := \"wide\"\n19.Times.{ Wide = Wide.Join.Wide }";
    let error = dictionary.run("large", large).unwrap_err().to_string();
    assert!(error.contains("the disk is full"), "{error}");
    assert_eq!(answer(&mut dictionary, "[Level, Wide.Try]").unwrap(), "[1, Null]");
    disk.heal();
    dictionary.run("large", large).unwrap();
    assert_eq!(answer(&mut open(&disk.after_power_cut(Unsynced::Dropped)).unwrap(), "Level").unwrap(), "2");
}
