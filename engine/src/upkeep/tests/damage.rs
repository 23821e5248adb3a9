//! A harmed file answers rightly or is called damaged, and what is recovered from it is sound.

use super::{answer, quiet, rounds};
use crate::{Error, Interpreter, Prefer, StoreError};
use std::fs;
use std::path::{Path, PathBuf};
use uypo_store::{Access, CommitNote, MAIN, Store};

const PAGE: usize = 4096;

/// The kept database, grown until its tables have several levels.
fn sample(folder: &Path) -> PathBuf {
    let path = folder.join("sample.db");
    fs::write(&path, include_bytes!("../../../../tests/fixtures/format-1.db")).unwrap();
    let mut dictionary = quiet(Interpreter::open(&path).unwrap());
    let boats = "Times.{ Boat.New.(Name = \"Skiff \".Join.Index, Crew = Index.Mod.7, Oars = [Index]) }";
    dictionary.run("grow", &format!("{}.{boats}", rounds(60, 600))).unwrap();
    // Packing leaves no free pages, where harm would do nothing.
    dictionary.backup(folder.join("packed.db")).unwrap();
    folder.join("packed.db")
}

type Question = fn(&mut Interpreter) -> Result<String, Error>;

const QUESTIONS: [Question; 7] = [
    |it| answer(it, "[Skua.Tender.Name, Plain, Tides.Sum]"),
    |it| answer(it, "Boat.All.Cycle.Metadata"),
    |it| answer(it, "Boat.All.Where.{ Item.Crew.Eq.2 }.Cycle.Name"),
    |it| answer(it, "[Launch.With.{ Wreck.Name }, Refit.With.{ Skua.Crew }]"),
    |it| Ok(format!("{:?} {:?}", it.pending_stalls()?, it.watchers()?)),
    |it| Ok(format!("{:?} {:?}", it.history("Long")?, it.log(&[], 100)?)),
    |it| Ok(format!("{:?}", it.diff("launched", "rival")?)),
];

fn answers(path: &Path) -> Vec<Result<String, Error>> {
    QUESTIONS.iter().map(|ask| ask(&mut quiet(Interpreter::open_read_only(path)?))).collect()
}

fn harmed(sound: &[u8], seed: u64) -> Vec<u8> {
    let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), sound.to_vec());
    let at = std::iter::repeat_with(|| random.usize(12..bytes.len())).find(|at| sound[*at] != 0).unwrap();
    match seed % 10 {
        0 => bytes.truncate(at),
        1 => bytes[(at / PAGE).max(1) * PAGE..][..PAGE].fill(0),
        _ => bytes[at] ^= 1 << random.u8(0..8),
    }
    bytes
}

fn is_damage(error: &Error) -> bool {
    matches!(error, Error::Storage(StoreError::Damaged { .. }))
}

#[test]
fn a_harmed_file_answers_rightly_or_is_called_damaged() {
    let folder = tempfile::tempdir().unwrap();
    let path = sample(folder.path());
    let sound = fs::read(&path).unwrap();
    let expected: Vec<String> = answers(&path).into_iter().map(Result::unwrap).collect();
    let (mut right, mut refused, mut found_by_verify) = (0, 0, 0);
    for seed in 0..rounds(20, 1000) {
        fs::write(&path, harmed(&sound, seed)).unwrap();
        let verified = Interpreter::open_read_only(&path).and_then(|mut it| it.verify());
        assert!(verified.as_ref().err().is_none_or(is_damage), "{seed}: {verified:?}");
        found_by_verify += u64::from(verified.is_err());
        for (found, expected) in answers(&path).into_iter().zip(&expected) {
            match found {
                Ok(found) => right += u64::from(found == *expected || panic!("{seed}: {found}")),
                Err(error) => {
                    refused += u64::from(is_damage(&error) && verified.is_err() || panic!("{seed}: {error}"))
                }
            }
        }
    }
    println!("{right} right answers, {refused} refusals; verify refused {found_by_verify} files");
    assert!(right > 0 && refused > 0);
}

/// Reads everything, writes, wakes, merges and collects. Stalls are fine, since data is missing.
fn assert_usable(path: &Path, case: &str) {
    let mut dictionary = quiet(Interpreter::open_existing(path).unwrap());
    let fine =
        |outcome: Result<(), Error>| assert!(!outcome.as_ref().is_err_and(is_damage), "{case}: {outcome:?}");
    QUESTIONS[..5].iter().for_each(|ask| fine(ask(&mut dictionary).map(drop)));
    fine(dictionary.save_to(&mut std::io::sink()).map(drop));
    fine(
        dictionary
            .run("use", "Rate := 2\nLate := Boat.New.(Name = \"Late\")\nLate.Tender := Boat.New")
            .map(drop),
    );
    for branch in ["Refit", "rival"] {
        fine(dictionary.merge(branch, Some(Prefer::Theirs)).map(drop));
    }
    fine(dictionary.collect_garbage(Some("0s")).map(drop));
    assert_eq!(dictionary.eval("Rate").unwrap(), 2.into(), "{case}");
    dictionary.verify().unwrap_or_else(|error| panic!("{case}: {error}"));
}

#[test]
fn recovery_gives_a_sound_file_and_is_silent_only_if_nothing_differs() {
    let folder = tempfile::tempdir().unwrap();
    let (path, new) = (sample(folder.path()), folder.path().join("new.db"));
    let sound = fs::read(&path).unwrap();
    let now = |path| answers(path).into_iter().take(3).map(Result::ok).collect::<Vec<_>>();
    let (expected, mut whole, mut hopeless) = (now(&path), 0, 0);
    for seed in 0..rounds(4, 300) {
        fs::write(&path, harmed(&sound, seed)).unwrap();
        let recovery = match Interpreter::recover(&path, &new) {
            // Cut off before its first row, a file holds nothing to save.
            Err(error @ Error::File { .. })
                if fs::metadata(&path).unwrap().len() < sound.len() as u64 / 2 =>
            {
                assert!(error.to_string().contains("no record survives") && !new.exists(), "{seed}: {error}");
                hopeless += 1;
                continue;
            }
            recovery => recovery.unwrap_or_else(|error| panic!("{seed}: {error}")),
        };
        if recovery.lost.is_empty() {
            assert_eq!(now(&new), expected, "{seed}: {recovery:?}");
            whole += 1;
        }
        assert_usable(&new, &format!("{seed}: {recovery:?}"));
        fs::remove_file(&new).unwrap();
    }
    println!("{whole} recoveries lost no data, and {hopeless} found none");
}

#[test]
fn recovery_copes_with_outdated_branch_rows_wherever_the_file_is_cut() {
    let folder = tempfile::tempdir().unwrap();
    let [path, cut, new] = ["grown.db", "cut.db", "new.db"].map(|name| folder.path().join(name));
    // Each opening leaves the pages that it replaced behind, with the heads as they were.
    for sitting in 0..8 {
        let mut dictionary = quiet(Interpreter::open(&path).unwrap());
        let fork = if sitting == 1 { "Workspace.Branch.Create.\"Side\"" } else { "" };
        dictionary.run("grow", &format!("Structure Boat @ 1.1 {{ }}\n{fork}")).unwrap();
        for _ in 0..6 {
            dictionary.run("grow", "Boat.New.(Log = 600.Times.{ \"x\" }.Join.\"\")").unwrap();
        }
        if sitting > 1 {
            dictionary.run("grow", "Side.With.{ Boat.New }").unwrap();
        }
    }
    let (sound, mut recovered) = (fs::read(&path).unwrap(), 0);
    for length in (sound.len() / 2..sound.len()).rev().skip(PAGE - 1).step_by(PAGE) {
        fs::write(&cut, &sound[..length]).unwrap();
        match Interpreter::recover(&cut, &new) {
            Ok(_) => recovered += fs::remove_file(&new).map(|()| 1).unwrap(),
            Err(error) => assert!(error.to_string().contains("no record survives"), "{length}: {error}"),
        }
    }
    assert!(recovered > 0);
}

#[test]
fn verify_finds_a_missing_entry_and_recovery_mends_whatever_depended_on_it() {
    let folder = tempfile::tempdir().unwrap();
    let (path, new) = (folder.path().join("holed.db"), folder.path().join("new.db"));
    let keys = |store: &Store| {
        let view = store.view(store.head(MAIN).unwrap().unwrap()).unwrap();
        let keys: Vec<_> = view.range(&[], &[u8::MAX]).map(|entry| entry.unwrap().0).collect();
        (view, keys)
    };
    let mut found = 0;
    for position in (0..).step_by(rounds(83, 1) as usize) {
        fs::write(&path, include_bytes!("../../../../tests/fixtures/format-1.db")).unwrap();
        let mut store = Store::open(&path, Access::Write).unwrap();
        let (mut view, keys) = keys(&store);
        let Some(key) = keys.get(position) else { break };
        view.remove(key);
        store.commit(MAIN, &view, CommitNote::new("Lose an entry", 0)).unwrap();
        store.flush().unwrap();
        drop(store);
        let case = key.escape_ascii().to_string();
        let verified = Interpreter::open_read_only(&path).unwrap().verify();
        assert!(verified.as_ref().map_or_else(is_damage, |_| key[0].is_ascii_uppercase()), "{case}");
        found += u64::from(verified.is_err());
        Interpreter::recover(&path, &new).unwrap_or_else(|error| panic!("{case}: {error}"));
        assert_usable(&new, &case);
        fs::remove_file(&new).unwrap();
    }
    println!("{found} missing entries were found and mended");
    assert!(found > 0);
}
