//! Runs each program in `tests/language` and compares what it prints with the `.out` file beside it.
//! A stall that is left at the end adds a line `! reason`, and an error `!! message`.
//! With `UYPO_BLESS=1` the `.out` files are written instead.

use std::path::{Path, PathBuf};
use uypo_engine::{Interpreter, LoadOptions, MemoryHost};

pub fn programs() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/language");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut programs: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "upc")).collect();
    programs.sort();
    programs
}

fn transcript(program: &Path) -> String {
    let (mut interpreter, host) = (Interpreter::in_memory().unwrap(), MemoryHost::new());
    interpreter.set_host(host.clone());
    let result = interpreter.load(program, &LoadOptions::default());
    let mut shown = host.take_output();
    for stall in interpreter.unresolved().unwrap() {
        shown += &format!("! {}\n", stall.reason);
    }
    if let Err(error) = result {
        shown += &format!("!! {error}\n").replace(&program.display().to_string(), "FILE");
    }
    shown
}

#[test]
fn each_program_prints_what_is_expected() {
    let mut faults = Vec::new();
    for program in programs() {
        let (shown, expected) = (transcript(&program), program.with_extension("out"));
        if std::env::var_os("UYPO_BLESS").is_some() {
            std::fs::write(&expected, &shown).unwrap();
        } else if std::fs::read_to_string(&expected).ok().as_ref() != Some(&shown) {
            faults.push(format!("{} printed:\n{shown}", program.display()));
        }
    }
    assert!(!programs().is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}
