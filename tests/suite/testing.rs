//! `uypo test`, and the `Test` verb.

use crate::program::Folder;
use uypo_engine::{Interpreter, MemoryHost};

/// Each test's name, and its faults.
fn results(program: &str) -> Vec<(String, String)> {
    let (folder, mut interpreter) = (Folder::new(), Interpreter::in_memory().unwrap());
    folder.write("t.test.upc", program);
    interpreter.set_host(MemoryHost::new());
    let place = format!("{}:", folder.path("t.test.upc").display());
    let results = interpreter.test(folder.path("t.test.upc")).unwrap();
    assert_eq!(
        interpreter.save_to(&mut Vec::new()).unwrap().to_string(),
        "0 Structures, 0 Instances, 0 Globals"
    );
    let shown = |faults: &[_]| faults.iter().map(ToString::to_string).collect::<Vec<String>>().join("\n");
    results
        .into_iter()
        .map(|it| (it.name.unwrap_or_default(), shown(&it.faults).replace(&place, "")))
        .collect()
}

fn fault_of(body: &str) -> String {
    results(&format!("\"only\".Test.{{\n{body}\n}}")).remove(0).1
}

#[test]
fn each_test_starts_from_what_the_file_has_set_up() {
    let found = results(
        r#"Stock := [1]
        [].As.Local.Seen
        Stock.Length.Watch.{ Fired := That }
        [7, 8].Cycle.{ "adds {}".Format.[Item].Test.{
            Stock.Add.Item. Seen.Add.1
            [Stock, Fired, Seen].Eq.[[1, Item], 2, [1]].Assert
            Plan := Workspace.Branch.Create
            Plan.With.{ Spare := 1. Waits := Never }
            Plan.Merge
            Never := 0
            Structure Crate @ 1.1 { Crate : Size = 1 }
            Interpreter.Stall_Mode = "Strict"
            "inner".Test.{ Spare.Assert }
        } }
        "wakes".Test.{ Total := Price.Mul.2. Price := 4. Total.Eq.8.Assert. Fired.Try.Not.Assert }"#,
    );
    let names = ["adds 7", "adds 7 > inner", "adds 8", "adds 8 > inner", "wakes"];
    assert_eq!(found, names.map(|name| (name.to_owned(), String::new())));
}

#[test]
fn a_failed_comparison_shows_both_sides() {
    assert_eq!(
        fault_of("2.Add.2.Eq.5.Assert.\"sums\""),
        "2:14: sums\n    2.Add.2.Eq.5.Assert.\"sums\"\n    left:  4\n    right: 5"
    );
    let cases = [
        ("N := 3. (N.Gt.(N.Add.1)).Assert", "left:  3\n    right: 4"),
        ("1.Eq.1.And.(\"a\\n\".Eq.\"b\").Assert", "left:  \"a\\n\"\n    right: \"b\""),
        ("L := []. L.Add.1.Has.2.Assert", "left:  [1]\n    right: 2"),
        ("Same.Return.(A).{ A.Eq.A.Not.Assert }. Same.1.5", "right: 1.5\n    in Same"),
        ("Structure Cup @ 1.1 {}. A := Cup.New.(Ml = 1). A.Eq.(Cup.New).Assert", "left:  A {Ml: 1}"),
    ];
    for (body, shown) in cases {
        assert!(fault_of(body).contains(shown), "{}", fault_of(body));
    }
    assert!(!fault_of("Odd.Return.(N).{ N.Mod.2.Eq.1 }. Odd.4.Assert").contains("left"));
}

#[test]
fn stalls_halts_constraints_and_endless_nesting_are_failures() {
    assert!(fault_of("Totl.Emit. Total := 1").starts_with("2:1: Stall: Totl is not in the Dictionary"));
    assert!(fault_of("Null.Must.\"no value\"").contains("no value"));
    assert!(
        fault_of("Structure Tin @ 1.1 { Tin : Must_Hold = {Self.Kg.Gt.0} }\nTin.New.(Kg = 0)")
            .contains("Must_Hold")
    );
    assert!(results("\"later\".Test.{...}")[0].1.contains("not written"));
    assert!(
        results("Again.Return.{ \"t\".Test.{ Again } }\nAgain").last().unwrap().1.contains("nested at most")
    );
    let found = results("\"first\".Test.{ 1 }\nFalse.Assert\n\"never\".Test.{ 1 }");
    assert!(
        matches!(found.as_slice(), [(_, passed), (name, fault)] if passed.is_empty() && name.is_empty() && fault.starts_with("2:7"))
    );
}

#[test]
fn the_program_finds_tests_counts_them_and_never_changes_the_database() {
    let folder = Folder::new();
    assert!(matches!(folder.uypo(&["test"]), it if it.code == 2 && it.error.contains("no test was found")));
    folder.shell("Level := 1");
    let before = std::fs::read(folder.path("dict.db")).unwrap();
    folder.write("a.test.upc", "\"sets\".Test.{ Level = 2. Was := Workspace.State.Capture. \"ran\".Emit }");
    folder.write(
        "deep/b.test.upc",
        "\"spins\".Test.{ True.While.{ 1 } }\n\"reads\".Test.{ Level.Eq.1.Assert }",
    );
    folder.write("deep/plain.upc", "\"hidden\".Test.{ False.Assert }");
    let all = folder.uypo(&["test", "--db", "dict.db", "--timeout", "1"]);
    assert_eq!((all.code, all.out.as_str()), (1, "ran\n2 passed, 1 failed\n"), "{all:?}");
    assert!(all.error.starts_with("FAILED spins (deep/b.test.upc:1:1)"), "{all:?}");
    assert_eq!(std::fs::read(folder.path("dict.db")).unwrap(), before);
    assert_eq!(folder.uypo(&["test", "a.test.upc"]).code, 0);
    assert!(matches!(folder.uypo(&["run", "a.test.upc"]), it if it.code == 0 && it.out.is_empty()));
    folder.write("broken/c.test.upc", "\"open\".Test.{");
    assert_eq!(folder.uypo(&["test", "broken"]).code, 2);
}
