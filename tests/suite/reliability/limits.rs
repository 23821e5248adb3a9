//! Past each limit comes a clear refusal, under a cap on memory and on processor time.

use super::{ask, rounds};
use crate::program::Folder;

/// All that the command shows, and then its exit code.
fn capped(folder: &Folder, command: &str) -> String {
    let script = format!("ulimit -v 4000000; ulimit -t 120; uypo {command}; echo \"exit $?\"");
    folder.interleaved("sh", &["-c", &script], "")
}

#[track_caller]
fn assert_ends(program: &str, options: &str, words: &str, code: u8) {
    let folder = Folder::new();
    folder.write("limit.upc", program);
    let shown = capped(&folder, &format!("run limit.upc {options}"));
    let start = |text: &str| text.chars().take(600).collect::<String>();
    assert!(
        shown.contains(words) && shown.ends_with(&format!("exit {code}\n")),
        "{}: {}",
        start(program),
        start(&shown)
    );
}

#[test]
fn nesting_of_every_kind_is_refused() {
    let brackets = [("(", ")"), ("[", "]"), ("{", "}"), ("-> ", ""), ("(A = ", ")"), ("1.When.[1 : ", "]")];
    let words = [".Try.1", ".Then.1", ".Cycle.Neg", ".Times.1", ".Handle.{1}"].map(|word| ("", word));
    for (before, after) in brackets.into_iter().chain(words) {
        let depth = if before == "(" { 100_000 } else { rounds(2_000, 100_000) as usize };
        assert_ends(&format!("{}1{}", before.repeat(depth), after.repeat(depth)), "", "limit of 500", 2);
    }
}

#[test]
fn values_that_grow_without_end_are_refused() {
    let children = "Structure Doll @ 1.1 { }\nD := Doll.New\n300.Times.{ D = Doll.New.As.D.Child }";
    for (program, words, code) in [
        ("T := \"ab\"\nTrue.While.{ T = T.Join.T }", "at most 128 MiB", 1),
        ("T := \"a\"\n20.Times.{ T = T.Join.T }\nT.Replace.(\"a\", T)", "at most 128 MiB", 1),
        ("9.Pow.(9.Pow.12)", "digits", 1),
        ("Down.Return.{ 1.Add.Down }\nDown", "10000", 1),
        ("Again := \"Again.Eval.Add.1\"\nAgain.Eval", "10000", 1),
        (&format!("{}1", "1.".repeat(300)), "256", 2),
        (children, "segments", 1),
    ] {
        assert_ends(program, "", words, code);
    }
    assert!(capped(&Folder::new(), "run /dev/zero").contains("256 MiB"));
    if rounds(0, 1) == 1 {
        assert_ends("L := [1]\nTrue.While.{ L = [L, L].Flatten }", "", "at most", 1);
        assert_ends("N := 3\nTrue.While.{ N = N.Mul.N }", "", "digits", 1);
        assert_ends("B := [1]\n60.Times.{ B = [B, B] }\nB.Emit", "", "at most 128 MiB", 1);
    }
}

#[test]
fn long_chains_take_no_native_stack() {
    let length = rounds(30_000, 1_000_000) as usize;
    assert_ends(&format!("Same.Return.(N).{{ N }}\n({}7).Emit", "Same.".repeat(length)), "", "7\n", 0);
    assert_ends(&format!("0{}.Emit", ".Add.1".repeat(length)), "", &length.to_string(), 0);
    assert_ends(&format!("{}7.Emit", "False.Then.0.Else.".repeat(length / 10)), "", "7\n", 0);
}

#[test]
fn a_time_out_bounds_a_run_even_inside_one_long_step() {
    let long = "T := \"a\"\n24.Times.{ T = T.Join.T }\n";
    let programs = [
        "True.While.{ 1 }".to_owned(),
        format!("{long}T.Find_All.\".*b|a\""),
        format!("{long}(20000.Times.{{ T }}).Sort.Unique"),
        "True.While.{ 9.Pow.1000000.Sqrt }".to_owned(),
        "B := [1]\n60.Times.{ B = [B, B] }\nTrue.While.{ B.To.Text.Try }".to_owned(),
        "Structure P @ 1.1 { }\n300.Times.{ P.New.(X = Index) }\nMatch.[?A.X.?I, ?B.X.?J, ?C.X.?K, ?D.X.?L]"
            .to_owned(),
    ];
    std::thread::scope(|scope| {
        for program in &programs[..rounds(3, 6) as usize] {
            scope.spawn(|| assert_ends(program, "--timeout 0.5", "Allow more with --timeout", 2));
        }
    });
}

#[test]
fn a_run_or_query_that_is_ended_stores_nothing() {
    let folder = Folder::new();
    folder.shell("Level := 1\nT := \"a\"\n20.Times.{ T = T.Join.T }\n");
    let slow = r#"T.Matches."(a{1,300}){1,30}b""#;
    folder.write("slow.upc", format!("Level = 2\nWorkspace.State.Capture\n{slow}"));
    for command in ["run slow.upc --db dict.db", &format!("query dict.db '{slow}'")] {
        assert!(capped(&folder, &format!("{command} --timeout 0.1")).ends_with("--timeout\nexit 2\n"));
    }
    assert_eq!(ask(&folder, "dict.db", "Level"), "1");
}

#[test]
fn deep_and_shared_data_passes_through_every_command() {
    let depth = rounds(1_500, 100_000);
    let folder = Folder::new();
    folder.write("deep.upc", format!("Deep := []\n{depth}.Times.{{ Deep = [(In = Deep)] }}"));
    for command in
        ["run deep.upc --db dict.db", "save dict.db out.upc", "load copy.db out.upc", "diff copy.db c0 main"]
    {
        assert!(capped(&folder, command).ends_with("exit 0\n"), "{command}");
    }
    assert_eq!(ask(&folder, "copy.db", "Deep.Eq.(Deep.DeepCopy)"), "True");
    for format in ["plain", "table", "json", "csv", "markdown", "dot"] {
        let shown = capped(&folder, &format!("query dict.db Deep --format {format}"));
        let is_refused =
            shown.contains("deep") && (shown.ends_with("exit 1\n") || shown.ends_with("exit 2\n"));
        assert!(shown.ends_with("exit 0\n") || is_refused, "{format}: {shown}");
    }
}
