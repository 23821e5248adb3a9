//! What branching costs, counted in the store's table operations and in bytes of file.

use crate::Interpreter;
use std::path::Path;
use uypo_store::faults::table_operations;

/// A file with this many Instances, whose main branch has had this many further commits since `Old` forked.
fn harbour(path: &Path, instances: usize, commits: usize) -> Interpreter {
    let mut harbour = Interpreter::open(path).unwrap();
    harbour.defer_flushes(true);
    let setup = format!(
        "Structure Boat @ 1.1 {{ }}\nTern := Boat.New.(Crew = 0)\n{instances}.Times.{{ Boat.New.(Crew = Index) }}\n\
         Old := Workspace.Branch.Create\nOld.With.{{ Tern.Flag = 1 }}"
    );
    harbour.run("setup", &setup).unwrap();
    for number in 0..commits {
        harbour.evaluate(&format!("Tide := {number}")).unwrap();
    }
    harbour.flush().unwrap();
    drop(harbour);
    Interpreter::open(path).unwrap()
}

fn costs(instances: usize, commits: usize) -> Vec<(&'static str, u64)> {
    let folder = tempfile::tempdir().unwrap();
    let mut harbour = harbour(&folder.path().join("costs.db"), instances, commits);
    let steps = [
        "Noon := Workspace.State.Capture",
        "Refit := Workspace.Branch.Create",
        "Refit.With.{ Tern.Crew = 5 }",
        "Noon.Diff.Refit",
        "Refit.Merge",
        "Noon.Restore",
        "Refit.Discard",
        "Old.Merge",
        ":history",
        ":undo",
    ];
    let cost = |step: &'static str| {
        let start = table_operations();
        match step {
            ":history" => assert_eq!(harbour.history("Tern.Crew").unwrap().len(), 3),
            ":undo" => drop(harbour.undo().unwrap()),
            _ => drop(harbour.evaluate(step).unwrap()),
        }
        (step, table_operations() - start)
    };
    steps.into_iter().map(cost).collect()
}

#[test]
fn no_operation_grows_with_the_instances_or_the_commits_that_it_does_not_touch() {
    let (small, large) = (costs(100, 20), costs(5_000, 1_000));
    println!("{small:?}\n{large:?}");
    for ((step, small), (_, large)) in small.into_iter().zip(large) {
        assert!(small > 0 && large <= small * 3 / 2 + 10, "{step}: {small} operations became {large}");
    }
}

#[test]
fn a_capture_a_branch_and_a_discard_each_add_under_four_kilobytes() {
    const TIMES: u64 = 150;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("growth.db");
    drop(harbour(&path, 2_000, 0));
    for step in ["S# := Workspace.State.Capture", "B# := Workspace.Branch.Create", "B#.Discard"] {
        let size = || std::fs::metadata(&path).unwrap().len();
        let (before, mut harbour) = (size(), Interpreter::open(&path).unwrap());
        for number in 0..TIMES {
            harbour.evaluate(&step.replace('#', &number.to_string())).unwrap();
        }
        drop(harbour);
        let each = size().saturating_sub(before) / TIMES;
        println!("{step}: {each} bytes");
        assert!(each < 4096, "{step} added {each} bytes each time");
    }
}

#[test]
fn the_space_of_a_discarded_branch_comes_back() {
    let folder = tempfile::tempdir().unwrap();
    let mut harbour = harbour(&folder.path().join("space.db"), 10, 0);
    let lean = harbour.collect_garbage(None).unwrap().bytes_after;
    harbour.evaluate("Old.With.{ 3000.Times.{ Boat.New.(Log = Index.Add.1.Pow.150) } }").unwrap();
    let full = harbour.collect_garbage(None).unwrap().bytes_after;
    harbour.evaluate("Old.Discard").unwrap();
    let collected = harbour.collect_garbage(None).unwrap();
    assert!(collected.compacted && full > lean + 400_000, "{lean} bytes became {full}");
    assert!(collected.bytes_after < lean + (full - lean) / 10, "{lean}, {full}, then {collected:?}");
    assert_eq!(harbour.eval("Boat.All.Length").unwrap(), 11.into());
}
