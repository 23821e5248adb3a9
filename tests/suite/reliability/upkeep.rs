//! `uypo verify`, `backup` and `recover`.

use super::{ask, assert_refused, with_fixture};
use crate::program::Folder;

/// Flips a bit in each copy of these bytes.
fn harm(folder: &Folder, text: &[u8]) -> Vec<u8> {
    let mut bytes = std::fs::read(folder.path("dict.db")).unwrap();
    let places: Vec<usize> = (0..bytes.len()).filter(|at| bytes[*at..].starts_with(text)).collect();
    assert!(!places.is_empty());
    places.into_iter().for_each(|at| bytes[at + 1] ^= 1);
    folder.write("dict.db", &bytes);
    bytes
}

#[test]
fn a_lost_instance_is_named_and_the_rest_is_saved() {
    let folder = with_fixture();
    assert!(folder.uypo(&["verify", "dict.db"]).out.starts_with("Sound: 4 branches"));
    // A short Text is stored after a byte of 64 plus its length.
    let damaged = harm(&folder, b"\x46Dinghy");
    assert_refused(&folder.uypo(&["verify", "dict.db"]), "dict.db is damaged");
    assert_refused(&folder.uypo(&["query", "dict.db", "Skua.Tender.Name.Try"]), "uypo recover");
    assert_refused(&folder.uypo(&["backup", "dict.db", "copy.db"]), "is damaged");
    assert!(!folder.path("copy.db").exists());

    let done = folder.uypo(&["recover", "dict.db", "new.db"]);
    assert!(done.code == 1 && done.out.contains("Lost: the Instance at 4.1.2.1, as c"), "{done:?}");
    assert!(std::fs::read(folder.path("dict.db")).unwrap() == damaged);
    assert_eq!(folder.uypo(&["verify", "new.db"]).code, 0);
    assert_eq!(ask(&folder, "new.db", "[Boat.All.Length, Launch.With.{ Boat.All.Length }]"), "[72, 73]");
}

#[test]
fn each_kind_of_loss_is_put_in_the_owners_words_and_the_values_around_it_are_kept() {
    let source = "Structure Buoy @ 1.1 { Buoy : Doc = \"It bobs.\" }\n\
        North := Buoy.New.(Name = \"Cape\")\nSouth := Buoy.New.(Depth = 5, Marks = [\"green\"])\n";
    let cases: [(&[u8], _, _, _); 4] = [
        (b"It bobs.", "declared again, empty, as Buoy", "Buoy.All", "[North, South]"),
        (b"\x44Cape", "Lost: the Instance North at 4.1.1", "Buoy.All", "[South]"),
        (b"\x45green", "Null replaces a List in South.Marks", "[South.Depth, South.Marks]", "[5, Null]"),
        (b"\x05Marks", "lost their property names", "[South.Prototype, South.Recovered_1]", "[Buoy, 5]"),
    ];
    for (bytes, report, expression, expected) in cases {
        let folder = Folder::new();
        folder.shell(source);
        harm(&folder, bytes);
        let done = folder.uypo(&["recover", "dict.db", "new.db"]);
        assert!(done.code == 1 && done.out.contains(report), "{done:?}");
        assert_eq!(ask(&folder, "new.db", expression), expected);
    }
}

#[test]
fn a_sound_file_is_recovered_whole_and_no_file_is_replaced() {
    let folder = with_fixture();
    let done = folder.uypo(&["recover", "dict.db", "new.db"]);
    assert!(done.code == 0 && done.out.contains("No data was lost"), "{done:?}");
    assert_eq!(folder.uypo(&["log", "new.db"]).out, folder.uypo(&["log", "dict.db"]).out);
    for command in ["recover", "backup"] {
        assert_refused(&folder.uypo(&[command, "dict.db", "new.db"]), "already exists");
        assert_refused(&folder.uypo(&[command, "dict.db", "dict.db"]), "already exists");
        assert_refused(&folder.uypo(&[command, "absent.db", "other.db"]), "absent.db");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}
