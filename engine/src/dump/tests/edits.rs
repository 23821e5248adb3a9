//! Files that have been edited, databases that hold other things, and the file that a save replaces.

use super::{after, assert_kept, records, saved, shown};
use crate::{Error, Event, Interpreter};

const FLEET: &str = "Structure Boat @ 1.1 { Boat := Craft }\nGull := Boat.New.(Masts = 2, Crew = [\"Ida\"])\n\
    Gull.Tender := Boat.New\nTern := Boat.New.(Crew = Gull.Crew, Follows = Gull)\nDepth := 9";

#[test]
fn other_data_stays_and_newcomers_move() {
    let text = saved(&mut after(FLEET));
    let mut other = after(
        "Structure Boat @ 1.1 { Boat := Craft }\nSkua := Boat.New\nSkua.Raft := Boat.New\nTwice := Depth.Mul.2",
    );
    let events = other.run("fleet", &text).unwrap().events;
    assert!(
        events.iter().any(|event| matches!(event, Event::Warning(it) if it.message.contains("new Address")))
    );
    let asked = "[Skua.Address, Gull.Address, Gull.Tender.Address, Tern.Follows, Twice, Boat.All.Length]";
    assert_eq!(shown(&mut other, asked), "[4.1.1, 4.1.4, 4.1.4.1, Gull, 18, 5]");
    let once = assert_kept(&mut other).0;
    other.run("fleet", &text).unwrap();
    assert_eq!(saved(&mut other), once);
}

#[test]
fn a_loaded_statement_wakes_only_if_the_database_has_what_it_lacked() {
    let text = saved(&mut after("Base := 1\nSum := Base.Add.Extra\nStall.\"held\""));
    let mut supplied = after("Extra := 4");
    supplied.run("sum", &text).unwrap();
    assert_eq!((shown(&mut supplied, "Sum"), supplied.pending_count().unwrap()), ("5".to_owned(), 1));
    assert_eq!(after(&text.replace("\"Stall.\\\"held\\\"\"", "\"Ran := 1\"")).pending_count().unwrap(), 2);
}

#[test]
fn an_edited_value_replaces_the_stored_one() {
    let mut fleet = after(FLEET);
    let text =
        saved(&mut fleet).replace("Masts = 2", "Masts = 3").replace("Ida", "Uma") + "Auk := Boat.New\n";
    fleet.run("test", "Gull.Raft := Boat.New\nGull.Masts.Watch.{ Noticed := That }").unwrap();
    fleet.run("fleet", &text).unwrap();
    assert_eq!(
        shown(&mut fleet, "[Noticed, Tern.Crew, Gull.Raft.Address, Auk]"),
        r#"[3, ["Uma"], 4.1.1.2, Auk]"#
    );
    assert_eq!(records(&mut fleet).verify().unwrap(), []);
}

#[test]
fn each_wrong_edit_is_named_and_nothing_is_stored() {
    let text = saved(&mut after(FLEET));
    let edits = [
        ("Masts = 2", "Masts = 1.Add.1", "not a saved value"),
        ("Masts = 2", "Masts = 2, Masts = 3", "earlier property"),
        ("Masts = 2", "Masts = 2 2", "expected"),
        ("Follows = Gull", "Follows = Gul", "is called Gul"),
        ("(Boat, (Masts", "(@1.7, (Masts", "no Structure at 1.7"),
        ("Saved List", "// ", "nothing in this file has the id"),
        ("Tern @ 4.1.2", "Tern @ 4.1.1", "something earlier"),
        ("Tern @ 4.1.2", "Tern @ 1.3", "outside section 4"),
        ("Global Depth", "Global Tern", "saved twice"),
        ("Saved Global", "Saved Globe", "nothing is saved as Globe"),
        ("Created =", "Made =", "does not belong"),
        ("(9)", "(9", "never closed"),
        ("Format (1)", "Format (2)", "format 2"),
        ("Format (1)", "Import \"Sea\" ()", "no dictionary Sea"),
        ("Saved Format (1)", "Boat.Evolve @ 1.5 { Boat : Predecessor = @1.5 }", "no earlier version"),
    ];
    for (old, new, message) in edits {
        let mut empty = after("");
        let Err(Error::Syntax(faults)) = empty.run("fleet", &text.replace(old, new)) else {
            panic!("{new} loaded")
        };
        assert!(faults[0].message.contains(message) && faults[0].line > 1, "{new}: {}", faults[0]);
        assert_eq!(saved(&mut empty), saved(&mut after("")));
    }
}

#[test]
fn no_damage_to_the_text_panics_or_spoils_the_records() {
    let mut fleet = after(&format!("{FLEET}\nTern.Speed = Wind\nDepth.Watch.{{ 1 }}"));
    let (text, mut random) = (saved(&mut fleet), fastrand::Rng::with_seed(7));
    let pieces: Vec<&str> = text.split_inclusive([' ', '(', ')', ',', '.', '\n']).collect();
    for _ in 0..200 {
        let mut edited = pieces.clone();
        edited[random.usize(..pieces.len())] =
            if random.bool() { "" } else { pieces[random.usize(..pieces.len())] };
        let mut target = after("");
        _ = target.run("fleet", &edited.concat());
        assert_eq!(records(&mut target).verify().unwrap(), [], "{}", edited.concat());
    }
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_permissions_and_links_and_the_database_is_refused() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let mut dictionary = Interpreter::open(at("own.db")).unwrap();
    dictionary.run("test", FLEET).unwrap();
    symlink("own.db", at("soft")).unwrap();
    std::fs::hard_link(at("own.db"), at("hard")).unwrap();
    for name in ["own.db", "./own.db", "soft", "hard", "."] {
        assert!(matches!(dictionary.save(at(name)), Err(Error::Request { .. })), "{name}");
    }
    assert!(matches!(dictionary.save(at("absent/out.upc")), Err(Error::File { .. })));

    std::fs::write(at("out.upc"), "old").unwrap();
    std::fs::set_permissions(at("out.upc"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("out.upc", at("latest")).unwrap();
    dictionary.save(at("latest")).unwrap();
    assert_eq!(std::fs::read_to_string(at("out.upc")).unwrap(), saved(&mut dictionary));
    assert_eq!(std::fs::metadata(at("out.upc")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(at("latest").is_symlink());
    assert!(
        !std::fs::read_dir(folder.path()).unwrap().any(|entry| entry
            .unwrap()
            .file_name()
            .to_string_lossy()
            .starts_with(".uypo"))
    );
}
