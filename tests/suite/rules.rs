//! Rules and constraints as stored things: across a restart, branches, a saved file and Markdown.

use crate::program::Folder;
use uypo_engine::{Event, Interpreter, LoadOptions, MemoryHost};

/// The reasons of the stalls.
fn run(interpreter: &mut Interpreter, program: &str) -> Vec<String> {
    let reason = |event| if let Event::Stalled(stall) = event { Some(stall.reason) } else { None };
    interpreter.run("test", program).unwrap().events.into_iter().filter_map(reason).collect()
}

fn loaded(program: &str) -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    assert_eq!(run(&mut interpreter, program), [""; 0]);
    interpreter
}

fn shown(interpreter: &mut Interpreter, expression: &str) -> String {
    let answer = interpreter.query(expression).unwrap();
    interpreter.text(&answer).unwrap()
}

const SEATS: &str = "
Structure Seat @ 1.1 {
    Seat : Must_Be_Unique = [\"Row\"]
    Seat : Must_Be_Acyclic = [\"Behind\"]
    Seat : Must_Hold = {Self.Coats.Length.Lte.1}
    Seat : On_Write = (Row = {Item.Add.100})
    Seat : Coats = []
}
A := Seat.New.(Row = 1)
B := Seat.New.(Row = 2)
";

#[test]
fn a_merge_is_refused_when_only_both_sides_together_break_a_constraint() {
    for (ours, theirs, broken) in [
        ("Seat.New.(Row = 3)", "Seat.New.(Row = 3)", "Must_Be_Unique"),
        ("A.Behind = B", "B.Behind = A", "Must_Be_Acyclic"),
        ("A.Coats.Add.1", "A.Coats.Add.2", "Must_Hold"),
        ("A.Legs = 3", "Structure Chair @ 1.2 { }. Seat.Evolve { Seat : Legs = 4 }. B.Row = 9", ""),
    ] {
        let mut interpreter =
            loaded(&format!("{SEATS}Side := Workspace.Branch.Create\nSide.With.{{ {theirs} }}\n{ours}"));
        let state = "Seat.All.Cycle.{ [Item.Row, Item.Behind.Try, Item.Coats] }";
        let (before, stalls) = (shown(&mut interpreter, state), run(&mut interpreter, "Side.Merge"));
        if broken.is_empty() {
            assert_eq!((stalls.len(), shown(&mut interpreter, "B.Row")), (0, "109".to_owned()));
        } else {
            assert!(matches!(stalls.as_slice(), [only] if only.contains(broken)), "{stalls:?}");
            assert_eq!(shown(&mut interpreter, state), before);
        }
    }
}

#[test]
fn a_visit_to_a_branch_is_checked_there() {
    let mut interpreter = loaded(&format!("{SEATS}Side := Workspace.Branch.Create"));
    assert!(run(&mut interpreter, "Side.With.{ B.Row = 1 }")[0].contains("Must_Be_Unique"));
    assert_eq!(interpreter.eval("Side.With.{ B.Row }").unwrap(), 102.into());
}

#[test]
fn a_violation_names_its_statement() {
    let mut interpreter = loaded(SEATS);
    let events = interpreter.run("plan.upc", "A.Row\n  B.Row = 1\n").unwrap().events;
    let [Event::Stalled(stall)] = events.as_slice() else { panic!("{events:?}") };
    assert_eq!(
        (stall.statement.as_str(), stall.statement_place.to_string()),
        ("B.Row = 1", "plan.upc:2:3".into())
    );
    assert_eq!(interpreter.pending_count().unwrap(), 0);
}

#[test]
fn a_rule_holds_from_the_start_of_its_file() {
    let mut interpreter = loaded(&format!("{SEATS}Found := A.Own\n?X.Own.?R <- [?X.Row.?R]"));
    assert_eq!(shown(&mut interpreter, "Found"), "[101]");
}

#[test]
fn branches_that_add_rules_merge() {
    let mut interpreter = loaded(&format!("{SEATS}A.Behind = B\nSide := Workspace.Branch.Create"));
    run(&mut interpreter, "Side.With.{ ?X.Near.?Y <- [?X.Behind.?Y]\n ?X.Near.?X<-[ ?X.Row.?R ] }");
    run(&mut interpreter, "?X.Near.?Y <- [?Y.Behind.?X]\n?X.Near.?X <- [?X.Row.?R]");
    assert_eq!(shown(&mut interpreter, "A.Near"), "[A]");
    assert_eq!(run(&mut interpreter, "Side.Merge"), [""; 0]);
    assert_eq!(shown(&mut interpreter, "[A.Near.Length, B.Near.Length]"), "[2, 2]");
}

#[test]
fn recursion_through_not_that_a_merge_makes_stalls_the_question() {
    let mut interpreter = loaded(&format!("{SEATS}Side := Workspace.Branch.Create"));
    run(&mut interpreter, "Side.With.{ ?X.Free <- [?X.Row.?R, Not.[?X.Sold]] }");
    run(&mut interpreter, "?X.Sold <- [?X.Row.?R, Not.[?X.Free]]\nSide.Merge");
    assert!(run(&mut interpreter, "A.Free")[0].contains("recursive through Not"));
}

#[test]
fn a_saved_file_keeps_rules_and_constraints_and_normalises_nothing_again() {
    let folder = Folder::new();
    let program = format!(
        "{SEATS}A.Behind = B\n?X.Near.?Y <- [?X.Behind.?Y, {{?Y.Row.Gt.\"a\".Try.True}}]\n:save out.upc\n"
    );
    folder.interleaved(crate::program::UYPO, &["shell", "first.db"], &program);
    let questions = ":load out.upc\n[A.Row, A.Near]\nB.Row = 1\n";
    let said = folder.interleaved(crate::program::UYPO, &["shell", "second.db"], questions);
    assert!(said.contains("[101, [B]]") && said.contains("B would break Seat : Must_Be_Unique"), "{said}");
}

#[test]
fn a_faulty_rule_in_markdown_costs_only_itself() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.md");
    let code = "Ice := (Ice, 1.1, Water)\nIce : Cold\n?X.Hot <- [\n  {?X.Big}\n]\n?X.Solid <- [?X.Cold].\nIce <- Water";
    std::fs::write(&page, format!("# Ice\n\n```\n{code}\n```\n")).unwrap();
    let mut interpreter = Interpreter::in_memory().unwrap();
    let summary = interpreter.load(&page, &LoadOptions::default()).unwrap().markdown.unwrap();
    assert_eq!((summary.structures, summary.warnings), (2, 1));
    assert_eq!(summary.passed_over.iter().map(|it| it.line).collect::<Vec<_>>(), [6, 7, 8, 10]);
    assert_eq!(shown(&mut interpreter, "Match.[?X.Solid]"), "[{X: Ice}]");
}

#[test]
fn an_explanation_names_the_step_that_answered_and_changes_nothing() {
    let mut interpreter = loaded(
        "Structure Cup @ 1.1 { Cup : Size = 2. Cup : Half = {Self.Size.Div.2} }
        Structure Fits @ 2.1 { Fits := {\"cup\"}. Fits : Subject : Cup. Fits : Argument : Cup }
        Structure Fits @ 2.2 { Fits := {\"text\"}. Fits : Subject : Cup. Fits : Argument : Text. Fits : Symmetric }
        Twice.Return.(N).{ N.Mul.2 }
        Mug := Cup.New
        Mug.Lid := Cup.New",
    );
    for (expression, reason) in [
        ("Mug.Lid", "containment: a child of Mug"),
        ("Mug.Half", "Metadata inherited from Cup at 1.1, computed"),
        ("Mug.Fits.Mug.Lid", "Relation Fits at 2.1, Subject : Cup, Argument : Cup"),
        ("Mug.Fits.\"x\"", "Relation Fits at 2.2, Subject : Cup, Argument : Text"),
        ("\"x\".Fits.Mug", "Relation Fits at 2.2, Subject : Cup, Argument : Text, the other way round"),
        ("Mug.Size.Twice", "function (test:4:"),
        ("9.Into.Mug.Size", "Grammar Into at 3.51"),
        ("Mug.Spout", "no child, Metadata, Relation"),
    ] {
        let explanation = interpreter.why(expression).unwrap();
        let last = explanation.steps.iter().rfind(|step| step.depth == 0).unwrap();
        assert!(last.reason.starts_with(reason), "{explanation}");
    }
    assert_eq!(shown(&mut interpreter, "Mug.Size"), "2");
    run(&mut interpreter, "Import.English");
    assert!(interpreter.why("Mug.Container").unwrap().to_string().contains("inference"));
}

#[test]
fn a_condition_is_checked_only_where_a_change_can_reach_it() {
    let mut interpreter = loaded(
        "Structure Lamp @ 1.1 { Lamp : Must_Hold = {Self.Id.Emit. Self.Watts.Lte.(Self.Fuse.Limit)} }
        Structure Part @ 1.2 { }
        Fuse := Part.New.(Limit = 9)",
    );
    let host = MemoryHost::new();
    interpreter.set_host(host.clone());
    run(
        &mut interpreter,
        "50.Times.{ Last := Lamp.New.(Id = Index, Watts = 1, Notes = []) }\nLast.Fuse = Fuse",
    );
    host.take_output();
    for (change, checked) in [
        ("Last.Watts = 2", "49\n"),
        ("Last.Notes.Add.1", "49\n"),
        ("Fuse.Limit = 8", "49\n"),
        ("Fuse.Colour = 1", ""),
        ("Spare := [Part.New.(Limit = 0)]", ""),
    ] {
        assert_eq!(run(&mut interpreter, change), [""; 0]);
        assert_eq!(host.take_output(), checked, "{change}");
    }
}
