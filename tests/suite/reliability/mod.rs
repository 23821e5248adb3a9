//! The promises of docs/reliability.md, tried on the real program. `UYPO_LONG=1` tries many more cases.

mod fixture;
mod growth;
mod limits;
mod processes;
mod text;
mod upkeep;

use crate::program::{Finished, Folder};

fn rounds(quick: u64, long: u64) -> u64 {
    if std::env::var_os("UYPO_LONG").is_some_and(|value| value == "1") { long } else { quick }
}

/// A folder with a copy of the kept database as `dict.db`.
fn with_fixture() -> Folder {
    let folder = Folder::new();
    folder.write("dict.db", include_bytes!("../../fixtures/format-1.db"));
    folder
}

fn ask(folder: &Folder, database: &str, expression: &str) -> String {
    let done = folder.uypo(&["query", database, expression, "--format", "plain"]);
    assert_eq!(done.code, 0, "{expression}: {done:?}");
    done.out.trim_end().to_owned()
}

#[track_caller]
fn assert_refused(done: &Finished, words: &str) {
    assert!(done.code == 2 && done.error.contains(words), "{done:?}");
}
