//! Each program in `examples/` prints what the `.out` file beside it holds, and ends with nothing stalled.

use crate::program::Folder;
use std::path::Path;

#[test]
fn each_example_prints_what_is_expected() {
    let examples = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let mut programs: Vec<_> = examples.map(|entry| entry.unwrap().path()).collect();
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "upc"));
    assert!(!programs.is_empty());
    for program in programs {
        let finished = Folder::new().uypo(&["run", program.to_str().unwrap(), "--db", "example.db"]);
        let expected = std::fs::read_to_string(program.with_extension("out")).unwrap();
        assert_eq!(
            (finished.out, finished.error, finished.code),
            (expected, String::new(), 0),
            "{program:?}"
        );
    }
}
