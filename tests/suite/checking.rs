//! `uypo check`: each kind of fault is found, and no program that works is given an error.

use crate::program::Folder;
use std::path::{Path, PathBuf};
use uypo_engine::{Diagnostic, Error, Event, Interpreter, LoadOptions, MemoryHost, Severity};

const KENNEL: &str = "Structure Hound @ 1.1 { Hound := Animal. Hound : Voice = \"Bay\". Hound : Tricks = [] }\n\
    Structure Scale @ 2.1 { Scale := {Subject.Mul.Argument}. Scale : Subject : Number. Scale : Argument : Number }\n\
    Area.Return.(W : Number, H, Unit = \"m\").{ W.Mul.H }\nRex := Hound.New\nTitle := \"rex\".Upper\n";

fn checked(program: &str) -> Vec<Diagnostic> {
    Interpreter::in_memory().unwrap().check_text("kennel.upc", &format!("{KENNEL}{program}")).unwrap()
}

fn errors(findings: Vec<Diagnostic>) -> Vec<String> {
    findings.iter().filter(|it| it.severity == Severity::Error).map(Diagnostic::to_string).collect()
}

fn stalls(program: &str) -> bool {
    let mut interpreter = Interpreter::in_memory().unwrap();
    interpreter.set_host(MemoryHost::new());
    interpreter.run("kennel.upc", &format!("{KENNEL}{program}")).unwrap();
    !interpreter.unresolved().unwrap().is_empty()
}

#[test]
fn each_error_is_at_its_place_and_does_stall_when_run() {
    let cases = [
        ("Hound.Vioce.Emit", 7, "did you mean Voice?"),
        ("\"a\".Join.Hound.Colour", 16, "has no property Colour"),
        ("Title.Sqrt", 7, "Sqrt does not take Text"),
        ("Hound.Voice.Length.Upper", 20, "Upper does not take a Number"),
        ("Rex.Voice.Length.Mul.Title", 22, "as its Argument, not Text"),
        ("Title.Scale.2", 7, "Scale does not take Text"),
        ("Rex.Scale.2", 5, "an Instance of Hound"),
        ("2.Scale.[1]", 3, "a List as its Argument"),
        ("2.Add", 3, "is given none"),
        ("Hound.Voice = \"Yap\"", 1, "cannot change"),
        ("Hound = 1", 1, "cannot change"),
        ("Hound : Legs = 4", 1, "cannot change"),
        ("Hound : Voice = \"Yap\"", 1, "cannot change"),
        ("3.Into.Hound.Legs", 8, "cannot change"),
        ("Hound.Tricks.Add.\"sit\"", 14, "part of a Structure"),
        ("Hound.Delete", 1, "cannot change"),
        ("Area.(1, 2, 3, 4)", 1, "2 to 3 arguments, and is given 4"),
        ("Area.5.Emit", 1, "is given 1"),
        ("5.Area.Emit", 3, "is given 1"),
        ("Area.Apply.[1]", 1, "is given 1"),
        ("Area.(Title, 2)", 1, "W of Area takes Number, not Text"),
        ("Rex.Then.Break", 10, "outside any loop"),
        ("Quit.Return.{ Skip }. 2.Times.{ Quit }", 15, "outside any loop"),
        ("[1].Cycle.{ Title.Then.{ Title.Neg } }", 32, "Neg does not take Text"),
    ];
    for (program, column, words) in cases {
        let found = checked(program);
        let [only] = found.as_slice() else { panic!("{program}: {found:#?}") };
        assert_eq!((only.severity, only.line, only.column), (Severity::Error, 6, column), "{only}");
        assert!(only.to_string().contains(words) && stalls(program), "{only}");
    }
}

#[test]
fn what_a_later_definition_could_supply_is_a_warning() {
    for (program, words) in
        [("Titel.Emit", "mean Title?"), ("Rex.Vocie", "mean Voice?"), ("Title.Uper", "mean Upper?")]
    {
        let found = checked(program);
        assert!(
            matches!(found.as_slice(), [it] if it.severity == Severity::Warning && it.to_string().contains(words)),
            "{found:#?}"
        );
    }
}

#[test]
fn programs_that_work_get_no_finding() {
    let programs = [
        "Title.Sqrt.Try.0. Hound.Colour.Handle.{ 1.Resume }",
        "Risky.Return.{ Title.Neg }. Outer.Return.{ Risky }. Outer.Try.0",
        "Attempt.Return.(Work).{ Work.Try.0 }. Attempt.({ Title.Neg })",
        "Value := \"a\". Value = 4. Value.Sqrt",
        "Value := \"a\". 4.Into.Value. Value.Sqrt",
        "Value := \"a\". \"Value = 4\".Eval. Value.Sqrt",
        "Value := 4. Value.Is.Text.Then.(Value.Upper)",
        "Root.Return.(Title).{ Title.Sqrt }. Root.4",
        "(Title = 4).With.{ Title.Sqrt }",
        "Hound.Colour. Hound.Evolve { Hound : Colour = 1 }",
        "Colour.Return.(Kind).{ 1 }. Hound.Colour",
        "Mul.Return.(A, B).{ A }. Title.Mul.2",
        "Hound := Hound.New. Hound.Voice = 1. Hound.Voice.Neg",
        "Hound : Voice = \"Bay\". Rex.Tricks.Add.1. Hound.Tricks.Copy.Add.1",
        "Later := Area. [Area.Address, -> Area]. 2.Area.3. Area.(H = 1, W = 2)",
        "3.Times.Index.Eq.1.Then.Break. [1].Cycle.{ Item.When.[1 : Skip] }",
        "False.Then.(Title.Neg). False.And.Nowhere",
        "Rex.Age.Emit. Rex.Age = 3",
        "Hound.All.Cycle.Voice.Length. Hound.V1. Hound.Is.Animal. Rex : Coat = Wiry",
        "?X.Peer.?Y <- [?X.Is.Hound, ?Y.Is.Hound]. Rex.Peer",
    ];
    for program in programs {
        assert!(!stalls(program), "{program}");
        assert_eq!(checked(program), [], "{program}");
    }
}

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let inside = |path: PathBuf| if path.is_dir() { programs_in(&path) } else { vec![path] };
    paths.flat_map(inside).filter(|path| path.extension().is_some_and(|it| it == "upc")).collect()
}

#[test]
fn no_language_test_or_example_that_works_gets_an_error() {
    let (root, mut working) = (Path::new(env!("CARGO_MANIFEST_DIR")), 0);
    for program in [programs_in(&root.join("tests/language")), programs_in(&root.join("examples"))].concat() {
        let mut interpreter = Interpreter::in_memory().unwrap();
        let found = interpreter.check(&program).map(errors);
        // Only one that is flagged need be run, to see that it deserves it.
        if found.as_ref().is_ok_and(Vec::is_empty) {
            working += 1;
            continue;
        }
        interpreter.set_host(MemoryHost::new());
        let ran = interpreter.load(&program, &LoadOptions::default());
        assert!(ran.is_err() || !interpreter.unresolved().unwrap().is_empty(), "{found:#?}");
    }
    assert!(working > 10);
}

/// The errors for a block of a page, which has not been run yet, unless the page shows that it goes wrong.
pub fn false_alarms(folder: &Folder, page: &str, info: &str, input: &str, expected: &[&str]) -> Vec<String> {
    let goes_wrong = |line: &&str| ["Stall", "stall", "Halt", "error"].iter().any(|word| line.contains(word));
    let database = Some(folder.path("dict.db")).filter(|path| info == "uypo" && path.exists());
    let mut interpreter = database.map_or_else(Interpreter::in_memory, Interpreter::open_read_only).unwrap();
    let found = match info.split_whitespace().find_map(|word| word.strip_prefix("file=")) {
        Some(name) if name.ends_with(".upc") && !page.contains(&format!("{name}:")) => {
            interpreter.check(folder.path(name))
        }
        None if info == "uypo" && !expected.iter().any(goes_wrong) => {
            // After a command, the database may be another than the one that is checked against.
            let code: Vec<&str> = input.lines().take_while(|line| !line.starts_with(':')).collect();
            interpreter.check_text(&folder.path("typed").display().to_string(), &code.join("\n"))
        }
        _ => return Vec::new(),
    };
    found.map_or_else(|error| vec![error.to_string()], errors)
}

#[test]
fn imports_are_followed_for_their_structures_and_their_cycles() {
    let folder = Folder::new();
    folder.write("Kennel.upc", format!("{KENNEL}\"ran\".File.Write.\"yes\""));
    folder.write("Ping.upc", "Import.Pong");
    folder.write("Pong.upc", "Import.Kennel\nImport.Ping");
    folder.write("fine.upc", "Import.Kennel\nHound.Vioce\nArea.(1)\nTitle.Emit");
    folder.write("round.upc", "Import.Absent\nImport.Ping");
    let fine = folder.uypo(&["check", "fine.upc"]);
    assert!(
        fine.code == 1
            && fine.error.contains("fine.upc:2:7: error")
            && fine.error.ends_with("2 errors, 0 warnings\n"),
        "{fine:?}"
    );
    let round = folder.uypo(&["check", "round.upc"]).error;
    assert!(
        round.contains("round.upc:1:1: warning")
            && round.contains("2:1: error: circular import: Ping -> Pong -> Ping"),
        "{round}"
    );
    assert!(!folder.path("ran").exists());
}

#[test]
fn a_database_is_consulted_and_left_as_it_was() {
    let folder = Folder::new();
    folder.shell(&format!("{KENNEL}Tally := \"none\"\nReset.Return.{{ Tally = 0 }}"));
    let before = std::fs::read(folder.path("dict.db")).unwrap();
    folder.write(
        "uses.upc",
        "Structure Hound @ 1.1 { Hound := Wolf }\nArea.(1)\nTitle.Neg\nReset\nTally.Neg\nRex.Voice",
    );
    let found = folder.uypo(&["check", "uses.upc", "--db", "dict.db"]);
    assert!(found.code == 1 && found.error.ends_with("3 errors, 0 warnings\n"), "{found:?}");
    assert_eq!(std::fs::read(folder.path("dict.db")).unwrap(), before);
    assert_eq!(folder.uypo(&["check", "uses.upc"]).code, 0);
    assert_eq!(folder.uypo(&["check", "uses.upc", "--db", "absent.db"]).code, 2);
    assert!(!folder.path("absent.db").exists());
}

#[test]
fn a_writable_interpreter_keeps_nothing_and_syntax_errors_are_errors() {
    let mut interpreter = Interpreter::in_memory().unwrap();
    assert_eq!(interpreter.check_text("kennel.upc", KENNEL).unwrap(), []);
    assert!(matches!(interpreter.run("kennel.upc", KENNEL).unwrap().events[0], Event::Registered(_)));
    assert!(matches!(interpreter.check_text("broken.upc", "A := (1"), Err(Error::Syntax(_))));
    let deep = format!("{}\"a\".Neg{}", "[{".repeat(240), "}]".repeat(240));
    assert_eq!(interpreter.check_text("deep.upc", &deep).unwrap().len(), 1);
}
