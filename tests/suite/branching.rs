//! Branches and history from outside: undo, stored choices, the past, collection, and the commands' exit codes.

use crate::program::Folder;
use uypo_engine::{Error, Interpreter, Prefer, Resolution, StallMode, Value};

const CLASH: &str = "Structure Boat @ 1.1 { }
Tern := Boat.New.(Crew = 1, Mast = 1)
Refit := Workspace.Branch.Create
Refit.With.{ Tern.Crew = 2. Tern.Mast = 2 }
Tern.Crew = 3
Tern.Mast = 3";

fn open(folder: &Folder) -> Interpreter {
    Interpreter::open(folder.path("dict.db")).unwrap()
}

fn shown(interpreter: &mut Interpreter, expression: &str) -> String {
    let answer = interpreter.query(expression).unwrap();
    interpreter.text(&answer).unwrap()
}

fn refusal<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result {
        Err(error @ Error::Request { .. }) => error.to_string(),
        other => panic!("{other:?} is no refusal"),
    }
}

#[test]
fn undo_goes_further_back_and_redo_forward_across_restarts() {
    let folder = Folder::new();
    let steps = ["1", "2", "3", "undo", "undo", "redo", "4", "undo", "undo", "undo", "redo", "redo", "redo"];
    let values = steps.map(|step| {
        let mut database = open(&folder);
        match step {
            "undo" => drop(database.undo().unwrap()),
            "redo" => drop(database.redo().unwrap()),
            number => drop(database.run("step", &format!("Tide := {number}")).unwrap()),
        }
        shown(&mut database, "Tide.Try.0")
    });
    assert_eq!(values.join(" "), "1 2 3 2 1 2 4 2 1 0 1 2 4");
    let mut database = open(&folder);
    assert!(refusal(database.redo()).contains("nothing to redo"));
    database.create_branch("Side", None).unwrap();
    database.switch_branch("Side").unwrap();
    assert!(refusal(database.undo()).contains("nothing to undo on Side"));
}

#[test]
fn undo_takes_back_a_declaration_and_a_merge_with_all_it_woke() {
    let mut database = Interpreter::in_memory().unwrap();
    database
        .run("setup", "Refit := Workspace.Branch.Create\nRefit.With.{ Mast := 4 }\nSail := Mast.Mul.2")
        .unwrap();
    database.merge("Refit", None).unwrap();
    assert_eq!(shown(&mut database, "Sail"), "8");
    database.run("declare", "Structure Boat @ 1.1 { }").unwrap();
    database.undo().unwrap();
    database.undo().unwrap();
    assert_eq!(shown(&mut database, "[Boat.Address.Try, Mast.Try, Sail.Try]"), "[Null, Null, Null]");
    database.run("later", "Mast := 5").unwrap();
    assert_eq!(shown(&mut database, "Sail"), "10");
}

#[test]
fn a_choice_is_kept_for_another_day_and_lapses_when_a_side_changes_again() {
    let folder = Folder::new();
    let mut database = open(&folder);
    database.run("setup", CLASH).unwrap();
    assert_eq!(database.merge("Refit", None).unwrap().conflicts.len(), 2);
    database.resolve("Refit", 1, &Resolution::Value("Tern.Crew.Add.4".to_owned())).unwrap();
    database.resolve("Refit", 2, &Resolution::Take(Prefer::Ours)).unwrap();
    assert!(refusal(database.resolve("Refit", 3, &Resolution::Take(Prefer::Ours))).contains("number 3"));
    assert!(refusal(database.resolve("Refit", 1, &Resolution::Value("[1]".to_owned()))).contains("List"));
    database.evaluate("Refit.With.{ Tern.Mast = 9 }").unwrap();
    drop(database);

    let mut database = open(&folder);
    assert_eq!(database.merge_in_progress().unwrap().as_deref(), Some("Refit"));
    let open = database.merge("Refit", None).unwrap().conflicts;
    assert_eq!(open.iter().map(|it| (it.number, it.place.as_str())).collect::<Vec<_>>(), [(2, "Tern.Mast")]);
    assert_eq!(database.merge("Refit", Some(Prefer::Theirs)).unwrap().settled, 2);
    assert_eq!(shown(&mut database, "[Tern.Crew, Tern.Mast]"), "[7, 9]");
    assert_eq!(database.merge_in_progress().unwrap(), None);
    assert_eq!(database.merge("Refit", None).unwrap().commit, None);
}

#[test]
fn a_chosen_value_passes_through_on_write() {
    let mut database = Interpreter::in_memory().unwrap();
    database.run("setup", &CLASH.replace("{ }", "{ Boat : On_Write = (Crew = {Item.Abs}) }")).unwrap();
    database.resolve("Refit", 1, &Resolution::Value("-8".to_owned())).unwrap();
    database.merge("Refit", Some(Prefer::Ours)).unwrap();
    assert_eq!(shown(&mut database, "Tern.Crew"), "8");
}

#[test]
fn the_branch_of_a_stall_outlasts_a_wake_elsewhere_and_stays_if_it_was_worked_on() {
    let mut database = Interpreter::in_memory().unwrap();
    database.set_stall_mode(StallMode::Speculative);
    database.run("park", "Sail := Mast\nKeel := Mast").unwrap();
    database.run("elsewhere", "Refit := Workspace.Branch.Create\nRefit.With.{ Mast := 4 }").unwrap();
    assert_eq!(database.branch_names().unwrap(), ["Refit", "main", "stall-1", "stall-2"]);
    database.run("wake", "Workspace.Branch.\"stall-2\".With.{ Sketch := 1 }\nMast := 5").unwrap();
    assert_eq!(database.branch_names().unwrap(), ["Refit", "main", "stall-2"]);
}

#[test]
fn a_program_that_discards_unmerged_work_is_told_how_to_get_it_back() {
    let folder = Folder::new();
    let finished = folder.shell("B := Workspace.Branch.Create\nB.With.{ Mast := 4 }\nB.Discard");
    let told = finished.out + &finished.error;
    let commit = told.split(":branch NAME ").nth(1).and_then(|rest| rest.split(' ').next()).expect(&told);
    assert_eq!(folder.uypo(&["query", "dict.db", "Mast", "--at", commit]).out, "4\n");
}

#[test]
fn history_does_not_blame_a_statement_for_what_was_collected() {
    let folder = Folder::new();
    folder.shell("Tide := 1\nTide = 2\nWind := 3\n:tag noon\nTide = 4");
    folder.uypo(&["gc", "dict.db", "--keep", "0s"]);
    let versions = open(&folder).history("Tide").unwrap();
    assert_eq!(versions[1].commit.message, "(collected) at or before: Wind := 3");
}

#[test]
fn a_new_branch_inherits_no_choices_from_a_discarded_one_of_its_name() {
    let mut database = Interpreter::in_memory().unwrap();
    database.run("setup", CLASH).unwrap();
    database.resolve("Refit", 1, &Resolution::Take(Prefer::Ours)).unwrap();
    let gone = database.discard_branch("Refit").unwrap();
    assert_eq!((gone.unmerged, database.merge_in_progress().unwrap()), (1, None));
    database.create_branch("Refit", Some(&gone.head.to_string())).unwrap();
    assert_eq!(database.merge("Refit", None).unwrap().conflicts.len(), 2);
}

#[test]
fn a_reader_visits_branches_and_states_and_can_change_none() {
    let folder = Folder::new();
    let mut writer = open(&folder);
    writer.run("setup", &format!("{CLASH}\nNoon := Workspace.State.Capture\nTern.Crew = 4")).unwrap();
    let mut reader = Interpreter::open_read_only(folder.path("dict.db")).unwrap();
    let tour = "[Noon.With.{ Tern.Crew }, Refit.With.{ Tern.Crew }, Noon.Diff.Refit.Length, Refit.Conflicts.Length, Refit.Failed]";
    assert_eq!(shown(&mut reader, tour), "[3, 2, 2, 2, False]");
    for change in ["Refit.With.{ Tern.Crew = 0 }", "Refit.Discard", "Workspace.Branch.Create", "Noon.Restore"]
    {
        assert!(matches!(reader.query(change), Err(Error::ReadOnly)), "{change}");
    }
    reader.view_at("Noon").unwrap();
    writer.evaluate("Tern.Crew = 5").unwrap();
    assert_eq!(shown(&mut reader, "[Tern.Crew, Refit.With.{ Tern.Crew }, Tern.Crew]"), "[3, 2, 3]");
    reader.switch_branch("main").unwrap();
    assert_eq!(shown(&mut reader, "Tern.Crew"), "5");

    writer.view_at("~0").unwrap();
    assert!(refusal(writer.run("late", "Tern.Crew = 6")).contains("not changed"));
    assert_eq!(writer.eval("Tern.Crew").unwrap(), Value::from(5));
}

#[test]
fn a_speculative_stall_keeps_a_branch_until_it_resolves_or_is_taken_back() {
    let folder = Folder::new();
    let mut database = open(&folder);
    database.set_stall_mode(StallMode::Speculative);
    database.run("setup", "Tide := 1\nDepth := Tide.Add.Keel\nTide = 2").unwrap();
    database.collect_garbage(Some("0s")).unwrap();
    drop(database);

    let mut database = open(&folder);
    assert_eq!(shown(&mut database, r#"Workspace.Branch."stall-1".With.{ Tide }"#), "1");
    database.run("later", "Keel := 5").unwrap();
    assert_eq!(
        (shown(&mut database, "Depth"), database.branch_names().unwrap()),
        ("7".into(), vec!["main".into()])
    );
    database.set_stall_mode(StallMode::Speculative);
    database.run("again", "Fog.Emit").unwrap();
    assert_eq!(database.branch_names().unwrap(), ["main", "stall-2"]);
    database.undo().unwrap();
    assert_eq!((database.pending_count().unwrap(), database.branch_names().unwrap().len()), (0, 1));
}

#[test]
fn a_statement_that_two_branches_number_differently_is_no_difference() {
    let mut database = Interpreter::in_memory().unwrap();
    let setup = "Launch.Return.{ Name := Maker. Flag := Dye }\nReady.Then.Launch\nRefit := Workspace.Branch.Create\n\
                 Refit.With.{ Ready := True }\nReady := True";
    database.run("setup", setup).unwrap();
    assert_eq!(database.diff("main", "Refit").unwrap(), []);
    assert_eq!(database.merge("Refit", None).unwrap().conflicts, []);
    assert_eq!(database.pending_count().unwrap(), 2);
}

#[test]
fn collection_keeps_what_is_named_or_needed_and_undo_does_not_leap_the_gap() {
    let folder = Folder::new();
    let mut database = open(&folder);
    database.run("setup", CLASH).unwrap();
    database.evaluate("Refit.With.{ Marks := [Workspace.State.Capture]. Tern.Crew = 3 }").unwrap();
    database.create_tag("launch", None).unwrap();
    for crew in [7, 8, 3] {
        database.evaluate(&format!("Tern.Crew = {crew}")).unwrap();
    }
    let dropped = database.revision("main~1").unwrap().to_string();
    assert!(database.collect_garbage(Some("0s")).unwrap().commits >= 2);
    assert!(refusal(database.revision(&dropped)).contains("collected"));
    assert!(refusal(database.undo()).contains("collected"));
    assert!(refusal(database.collect_garbage(Some("soon"))).contains("30d"));
    assert_eq!(shown(&mut database, "Refit.With.{ Marks.0.With.{ Tern.Crew } }"), "2");
    assert_eq!(database.conflicts("Refit").unwrap()[0].base.as_ref().unwrap().value, Value::from(1));
    assert_eq!(database.diff("launch", "main").unwrap(), []);
}

#[test]
fn conflicts_exit_with_one_until_they_are_settled_and_refusals_with_two() {
    let folder = Folder::new();
    folder.shell(CLASH);
    assert_eq!(folder.uypo(&["merge", "dict.db", "Refit"]).code, 1);
    assert_eq!(folder.shell(":merge Refit").code, 1);
    let refused = folder
        .shell(":discard main\n:switch Refit\n:discard Refit\n:diff c99\n:switch Refot\n:branch c7\n:branch");
    assert_eq!((refused.code, refused.error.lines().count()), (2, 5), "{refused:?}");
    assert!(refused.out.ends_with("\nRefit\n") && refused.error.contains("did you mean \"Refit\"?"));
    let settled = folder.shell(
        ":merge Refit\n:resolve theirs\n:resolve Tern.Mast = 40.Add.2\n:merge\n[Tern.Crew, Tern.Mast].Emit",
    );
    assert!(settled.code == 0 && settled.out.ends_with("[2, 42]\n"), "{settled:?}");

    folder.write("crew.upc", "Tern.Crew = 6");
    assert_eq!(folder.uypo(&["run", "crew.upc", "--db", "dict.db", "--branch", "Refit"]).code, 0);
    assert_eq!(folder.uypo(&["query", "dict.db", "Tern.Crew", "--branch", "Refit"]).out, "6\n");
    assert_eq!(folder.uypo(&["save", "dict.db", "then.upc", "--branch", "Refit", "--at", "~1"]).code, 0);
    assert_eq!(folder.uypo(&["load", "copy.db", "then.upc"]).code, 0);
    assert_eq!(folder.uypo(&["query", "copy.db", "[Tern.Crew, Tern.Mast]"]).out, "[2, 2]\n");
    assert_eq!(folder.uypo(&["load", "new.db", "crew.upc", "--branch", "Refit"]).code, 2);
    assert_eq!(folder.uypo(&["gc", "new.db"]).code, 2);
    assert!(!folder.path("new.db").exists());
}

#[test]
fn stored_text_reaches_the_terminal_as_text() {
    let folder = Folder::new();
    let mut database = open(&folder);
    database.evaluate("Refit := Workspace.Branch.Create").unwrap();
    database.eval_with("Refit.With.{ Note := Given }", &[("Given", "\x1b[2J".into())]).unwrap();
    database.eval_with("Note := Given // \u{9b}31m\u{202e}", &[("Given", "\x07\r".into())]).unwrap();
    drop(database);
    let all = folder.shell(
        ":log\n:branches\n:diff main Refit\n:history Note\n:merge Refit\n:conflicts\n:undo\n:branch \x1b[1m",
    );
    let text = all.out + &all.error;
    assert!(text.contains("\\u{1b}[2J") && text.contains("\\u{9b}31m"), "{text}");
    assert!(!text.contains(|it: char| it.is_control() && it != '\n' || it == '\u{202e}'), "{text:?}");
}

#[test]
fn the_budget_example_prints_what_is_kept_beside_it() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/budget.upc");
    let finished = Folder::new().uypo(&["run", example]);
    assert_eq!((finished.out.as_str(), finished.code), (include_str!("../../examples/budget.out"), 0));
}
