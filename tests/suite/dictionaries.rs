//! Structures that are stored already, imported dictionaries, and what survives a restart.

use crate::program::Folder;
use crate::sitting::Sittings;
use uypo_engine::{Error, Event, LoadOptions};

#[test]
fn declaring_again_adds_nothing_and_a_changed_structure_is_refused() {
    let file = Sittings::new();
    let source = "Scope(1.3) { Ash, Elm := 2 }\nScope(2.0) { Structure Fell { Fell := {1} } }\nYew := (Yew, 1.4, Ash)\nYew : Age = 900";
    file.run(source);
    let (mut interpreter, _) = file.open();
    let events = interpreter.run("test", &source.replace(":= {1}", ":= { 1 }")).unwrap().events;
    assert!(events.len() == 4 && events.iter().all(|event| matches!(event, Event::AlreadyRegistered(_))));
    let refused = interpreter.run("test", "Kept := 1\nStructure Yew @ 1.4 { Yew : Age = 1 }");
    assert!(matches!(refused, Err(Error::Refused(faults)) if faults[0].line == 2));
    assert_eq!(interpreter.structures(None).unwrap().len(), 4);
    assert!(matches!(interpreter.eval("Kept"), Err(Error::Stalled(_))));
}

#[test]
fn a_triple_stays_open_until_some_other_statement() {
    let (mut interpreter, output) = Sittings::new().open();
    for entry in [
        "Yew := (Yew, 1.4, Tree)",
        "Yew : Age = 900",
        "Yew.Age.Emit",
        "Yew : Height = 9",
        "Yew.Metadata.Emit",
    ] {
        interpreter.run("test", entry).unwrap();
    }
    assert_eq!(output.take_output(), "900\n{Age: 900}\n");
    assert!(interpreter.unresolved().unwrap()[0].reason.contains("Cannot modify Structure"));
}

#[test]
fn an_update_evolves_only_what_changed() {
    let file = Sittings::new();
    let mut options = LoadOptions::default();
    options.update = true;
    let load = |stove: &str| {
        std::fs::write(
            file.path("kitchen.upc"),
            format!("Structure Pan @ 1.1 {{ }}\nStructure Stove @ 1.2 {{ {stove} }}"),
        )
        .unwrap();
        let events = file.open().0.load(file.path("kitchen.upc"), &options).unwrap().events;
        events.iter().filter(|event| matches!(event, Event::Evolved(_))).count()
    };
    assert_eq!(load("Stove : Rings = 2. Stove : Gas"), 0);
    assert_eq!(
        [load("Stove : Rings = 4"), load("Stove : Rings = 4"), load("Stove : Rings = 2. Stove : Gas")],
        [1, 0, 1]
    );
    let shown = file.run("Stove.Lineage.Cycle.Metadata.Emit");
    assert_eq!(shown, "[{Rings: 2, Gas: True}, {Rings: 4}, {Rings: 2, Gas: True}]\n");
}

#[test]
fn an_import_is_found_on_the_path_and_outlives_its_file() {
    let folder = Folder::new();
    folder.write(
        "shelf/Tally.upc",
        "Count := 0\nStep := 5\nBump.Return.{ Count = Count.Add.Step }\n[Bump, Count].Export",
    );
    folder.write("main.upc", "Step := 1\nImport.Tally\nBump");
    assert!(folder.uypo(&["run", "main.upc"]).error.contains("UYPO_PATH"));
    let mut command = folder.command(crate::program::UYPO);
    assert!(
        command
            .args(["run", "main.upc", "--db", "dict.db"])
            .env("UYPO_PATH", "shelf")
            .status()
            .unwrap()
            .success()
    );
    std::fs::remove_dir_all(folder.path("shelf")).unwrap();
    folder.write("later.upc", "Bump\n[Count, Tally.Count, Step, Tally.Step.Try].Emit");
    assert_eq!(folder.uypo(&["run", "later.upc", "--db", "dict.db"]).out, "[10, 10, 1, Null]\n");
}

#[test]
fn a_dictionary_imported_since_a_state_stays_whole_when_that_is_restored() {
    let folder = Folder::new();
    folder.write("Units.upc", "Structure Unit @ 1.1 { }\nFoot := Unit.New.(Names = [(Short = \"ft\")])\nYard := [3]\nFeet.Return.(N).{ N.Mul.(Yard.First) }");
    folder.write("main.upc", "S := Workspace.State.Capture\nImport.Units\nLater := 1\nS.Restore\nImport.Units\n[Feet.2, Foot.Names, Later.Try].Emit");
    assert_eq!(folder.uypo(&["run", "main.upc", "--db", "dict.db"]).out, "[6, [{Short: \"ft\"}], Null]\n");
    assert_eq!(folder.uypo(&["verify", "dict.db"]).code, 0);
}

#[test]
fn an_imported_structure_evolves_in_its_own_dictionary() {
    let folder = Folder::new();
    folder.write("Shed.upc", "Structure Rake @ 1.1 { Rake : Tines = 9 }");
    folder.write("main.upc", "Structure Hoe @ 1.1 { }\nImport.Shed\nRake.Evolve @ 1.2 { Rake : Tines = 12 }\n[Shed.Rake.Tines, Rake.V1.Tines, @1.1].Emit");
    assert_eq!(folder.uypo(&["run", "main.upc"]).out, "[12, 9, Hoe]\n");
}

#[test]
fn a_circular_import_names_the_cycle() {
    let folder = Folder::new();
    folder.write("Hen.upc", "Import.Egg");
    folder.write("Egg.upc", "Import.Hen");
    let finished = folder.uypo(&["run", "Hen.upc"]);
    assert!(finished.code == 1 && finished.error.contains("Hen -> Egg -> Hen"), "{finished:?}");
}

#[test]
fn a_captured_local_is_stored_as_it_changes() {
    let file = Sittings::new();
    file.run("Make.Return.(Total).{ { Total = Total.Add.1 } }\nNext := Make.10\nNext");
    assert_eq!([file.run("Next.Emit"), file.run("Next.Emit")], ["12\n", "13\n"]);
}

#[test]
fn a_long_list_is_edited_at_both_ends_across_restarts() {
    let file = Sittings::new();
    file.run("Row := 200.Times.{ Index }");
    file.run("Row.Add.200\n{ 100.Times.{ Row.Add.0 }. Absent }.Try");
    file.run("Row.Remove.0\nRow.(1) = \"two\"");
    assert_eq!(file.run("[Row.Length, Row.Slice.[0, 3], Row.Last].Emit"), "[200, [1, \"two\", 3], 200]\n");
}
