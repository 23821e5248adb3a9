//! A database written in format 1, which every later version must open whole.

use super::{assert_refused, with_fixture};
use uypo_engine::Interpreter;

fn shown(dictionary: &mut Interpreter, expression: &str) -> String {
    let answer = dictionary.query(expression).unwrap();
    dictionary.text(&answer).unwrap()
}

#[test]
fn every_record_and_value_reads_as_it_was_written() {
    let folder = with_fixture();
    let mut dictionary = Interpreter::open_read_only(folder.path("dict.db")).unwrap();
    assert_eq!(dictionary.verify().unwrap().branches, 4);
    let plain = "[Null, False, True, 7, -300, 2.5, 1e300, 1208925819614629174706176, \"naïve\", 1.4.1, 1 hour 30 minutes]";
    for (expression, expected) in [
        ("Plain", plain),
        ("[Long.Length, Tides.Length, Tides.Sum]", "[71, 150, 11175]"),
        (
            "[Sailed, Logbook, Berth]",
            "[2031-05-01T06:30:00+02:00, log.txt, {Quay: \"north\", Depths: [3, 4]}]",
        ),
        ("Berth.Depths.Add.5.Try.\"frozen\"", "frozen"),
        ("Kinds", "[Boat, Vessel, Knots]"),
        ("[Scale.5, 18.52.In_Knots, Per_Knot.Try]", "[15, 10, Null]"),
        (
            "[Boat.Version, Boat.Doc, Boat.Flag, Hull.Address]",
            "[2, \"Anything that floats.\", \"none\", 1.1.1]",
        ),
        ("[Skua.Tender.Address, Skua.Tows, Tern.Towed_By, Skua.Leads]", "[4.1.2.1, Tern, [Skua], [Tern]]"),
        ("[Boat.All.Length, Boat.All.Where.{ Item.Crew.Eq.9 }, Tern.Colour]", "[73, [Skua], \"red\"]"),
        ("[Wreck.Try, Launch.With.{ Wreck.Name }, Refit.With.{ Skua.Crew }]", "[Null, \"Wreck\", 11]"),
    ] {
        assert_eq!(shown(&mut dictionary, expression), expected);
    }
    assert_eq!(dictionary.indexes().unwrap().len(), 2);
    assert_eq!(dictionary.history("Long").unwrap().len(), 2);
    dictionary.view_at("launched").unwrap();
    assert_eq!(shown(&mut dictionary, "Boat.All.Length"), "74");
}

#[test]
fn its_statements_wake_its_watcher_fires_and_its_branches_merge() {
    let folder = with_fixture();
    let mut dictionary = Interpreter::open_existing(folder.path("dict.db")).unwrap();
    // The one conflict was settled before the file was closed.
    assert_eq!(dictionary.merge("rival", None).unwrap().settled, 1);
    assert!(dictionary.merge("Refit", None).unwrap().commit.is_some());
    assert_eq!(dictionary.pending_count().unwrap(), 3);
    dictionary.run("wake", "Tides.1 = 7\nRate := 10\nSkua.Draught = 2\nTern.Crew = 6").unwrap();
    assert_eq!(
        shown(&mut dictionary, "[Fee, Tern.Depth, Crowded, Skua.Crew, Long.Length, Tides.1]"),
        "[30, 3, True, 11, 71, 7]"
    );
    assert!(dictionary.eval("Boat.New.(Name = \"Tern\", Crew = 1)").is_err());
    assert_eq!(dictionary.pending_count().unwrap(), 0);
    dictionary.verify().unwrap();
}

#[test]
fn a_file_that_was_never_closed_keeps_the_commits_in_its_journal() {
    let folder = with_fixture();
    folder.write("dict.db", include_bytes!("../../fixtures/format-1-killed.db"));
    let mut dictionary = Interpreter::open_existing(folder.path("dict.db")).unwrap();
    assert_eq!(shown(&mut dictionary, "[Depth, Ebb.With.{ Depth }]"), "[5, 4]");
    dictionary.verify().unwrap();
}

#[test]
fn a_newer_format_is_refused_untouched_and_by_name() {
    let folder = with_fixture();
    let mut bytes = std::fs::read(folder.path("dict.db")).unwrap();
    bytes[12] = 200;
    let checksum = crc32fast::hash(&bytes[..508]);
    bytes[508..512].copy_from_slice(&checksum.to_le_bytes());
    folder.write("dict.db", &bytes);
    for command in ["shell", "query 1", "verify", "gc", "backup copy.db", "recover copy.db"] {
        let mut arguments: Vec<&str> = command.split(' ').collect();
        arguments.insert(1, "dict.db");
        assert_refused(&folder.uypo(&arguments), "dict.db is in format 200");
    }
    assert!(std::fs::read(folder.path("dict.db")).unwrap() == bytes && !folder.path("copy.db").exists());
}
