//! The program without a terminal: piped input, `-c`, the subcommands, exit codes and reports.

use crate::program::Folder;
use std::io::{BufRead, BufReader, Write};

const PLANT: &str = "Structure Plant @ 1.1 {\n  Plant := Thing\n  Plant : Height = 1\n}\n";

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}

#[test]
fn every_language_program_prints_the_same_through_the_shell() {
    let folder = Folder::new();
    let mut compared = 0;
    for program in crate::language::programs() {
        let text = std::fs::read_to_string(&program).unwrap();
        if !text.starts_with("// file only") {
            let from_file = folder.uypo(&["run", program.to_str().unwrap()]);
            let piped = folder.uypo_with_input(&["shell", "--quiet"], text);
            assert_eq!((piped.out, piped.code), (from_file.out, from_file.code), "{}", program.display());
            compared += 1;
        }
    }
    assert!(compared > 0);
}

#[test]
fn piped_input_keeps_its_line_numbers_and_carries_on_after_an_error() {
    let done = Folder::new()
        .shell("\u{FEFF}A := 2\r\n\r\n// note\nA := := 1\n:stals\nA\n  // more\n  .Mul.3\n  .Add.1\nB");
    assert_eq!((done.out.as_str(), done.code), ("7\n", 2));
    assert_holds(&done.error, &["<stdin>:4:", "<stdin>:5: error:", "did you mean :stalls?", "<stdin>:10:1"]);
}

#[test]
fn capture_reads_the_lines_that_follow() {
    let done = Folder::new().shell("Capture.Into.Name\n:not a { command\nName.Emit\nMissing\n");
    assert_holds(&done.out, &[":not a { command\n"]);
    assert_holds(&done.error, &["<stdin>:4:1"]);
}

#[test]
fn a_halt_stops_the_input_and_keeps_what_came_before() {
    let folder = Folder::new();
    let done = folder.uypo(&["shell", "dict.db", "-c", "A := 1\nNull.Must.\"no\"", "-c", "A = 2"]);
    assert_eq!(done.code, 2);
    assert_holds(&done.error, &["Halt: no", "<command>:2:"]);
    assert_eq!(folder.uypo(&["query", "dict.db", "-3.Add.A"]).out, "-2\n");
}

#[test]
fn only_its_own_stalls_that_remain_decide_the_exit_code() {
    let folder = Folder::new();
    assert_eq!(folder.shell("A := B\nB := 1\n").code, 0);
    assert_eq!(
        folder.shell("3.Times.{ Later.Emit }.Length\n[1, 2, 3].Cycle.{ Item.Add.Later.Emit }. 0\n").code,
        1
    );
    let listed = folder.shell(":stalls\n:stalls drop 2\n:stalls drop all\n:stalls");
    assert_eq!(listed.code, 0);
    assert_holds(
        &listed.out,
        &["#3, #4, #5 Item.Add.Later.Emit", "Waits for:", "Dropped 3 stalls", "No pending"],
    );
}

#[test]
fn a_result_that_was_shown_survives_a_kill() {
    let folder = Folder::new();
    let mut shell = folder.start(&["shell", "dict.db"]);
    let (mut input, mut output) = (shell.stdin.take().unwrap(), BufReader::new(shell.stdout.take().unwrap()));
    for (sent, expected) in [("A := 41\nA.Add.1\n", "42\n"), ("A = 7\nA\n", "7\n"), (".Add.1\n", "8\n")] {
        input.write_all(sent.as_bytes()).unwrap();
        let mut line = String::new();
        output.read_line(&mut line).unwrap();
        assert_eq!(line, expected);
    }
    shell.kill().unwrap();
    shell.wait().unwrap();
    assert_eq!(folder.uypo(&["query", "dict.db", "A"]).out, "7\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("endless.upc", "True.While.{ \"a line that is repeated for ever\".Emit }");
    let shown = folder.interleaved("sh", &["-c", "uypo run endless.upc | head -n 1"], "");
    assert_eq!(shown, "a line that is repeated for ever\n");
    let script = "(uypo run endless.upc --db dict.db; echo $? >&2) | head -n 0";
    assert_eq!(folder.interleaved("sh", &["-c", script], ""), "141\n");
}

#[test]
fn a_run_closes_with_its_stalls_grouped_and_its_open_questions_apart() {
    let folder = Folder::new();
    let program =
        "Why := PRODUCTIVE_STALL.(Reason = \"unknown\")\nA := Gone\nA := 1\n20.Times.{ Index.Add.Step.Emit }";
    folder.write("main.upc", program);
    let done = folder.uypo(&["run", "main.upc", "--stall-mode", "speculative"]);
    assert_eq!((done.out.as_str(), done.code), ("", 1));
    let parts =
        ["Dropped: A := Gone", "Status: Partial", "19 more stalls", "Why: unknown", "20 speculative states"];
    assert_holds(&done.error, &parts);
    assert_eq!(folder.uypo(&["run", "main.upc", "--stall-mode", "Strict"]).code, 2);
    folder.write("open.upc", "Why := PRODUCTIVE_STALL");
    assert_eq!(folder.uypo(&["run", "open.upc"]).code, 0);
}

#[test]
fn a_mistyped_file_name_makes_no_database() {
    let folder = Folder::new();
    for arguments in [["query", "new.db", "1"], ["load", "new.db", "absent.upc"]] {
        assert_eq!(folder.uypo(&arguments).code, 2);
        assert!(!folder.path("new.db").exists());
    }
}

#[test]
fn limits_are_kept() {
    let folder = Folder::new();
    folder.write("secret.txt", "secret");
    let read = "\"secret.txt\".File.Read.Emit";
    assert_eq!(folder.uypo(&["shell", "-q", "-c", read]).out, "secret\n");
    assert_holds(&folder.uypo(&["shell", "--no-files", "-c", read]).error, &["file access is turned off"]);
    assert_holds(
        &folder.uypo(&["shell", "--timeout", "0.05", "-c", "True.While.{ 1 }"]).error,
        &["--timeout"],
    );
    assert_eq!(folder.uypo(&["shell", "--timeout", "nan"]).code, 2);
}

#[test]
fn loads_list_what_evolved_and_what_was_passed_over() {
    let folder = Folder::new();
    folder.write("my plants.upc", PLANT);
    folder.write("notes.md", "# Moss\n\n```\nMoss := (Moss, 1.7, Plant)\nMoss.Emit\n```\n");
    let done = folder.shell("X := Moss\n:load \"my plants.upc\"\n:load notes.md --passed-over\n:retry\n");
    assert_holds(&done.out, &["1 new Structure", "notes.md:5: ", "1 Structures", "Resolved: X := Moss"]);
    assert_holds(&done.error, &[":retry"]);
    folder.write("my plants.upc", PLANT.replace("= 1", "= 2"));
    assert_eq!(folder.uypo(&["load", "dict.db", "my plants.upc"]).code, 2);
    assert_holds(
        &folder.uypo(&["load", "dict.db", "my plants.upc", "--update"]).out,
        &["Evolved: Structure Plant"],
    );
    assert_holds(&folder.shell(":load notes.md as Notes\n:structures Notes").out, &["1.7 Moss"]);
}

#[test]
fn stored_control_characters_reach_no_result_or_report() {
    let input = "A := \"\\u{1b}[2J\"\nA\n[A]\n:dictionary\n:context\nStall.(A)\n:stalls\nNull.Must.A\n";
    let done = Folder::new().shell(input);
    assert!(!(done.out.clone() + &done.error).contains('\u{1b}'), "{done:?}");
    assert_holds(&done.out, &["\\u{1b}[2J"]);
}

#[test]
fn help_covers_commands_verbs_and_slips() {
    let folder = Folder::new();
    let done = folder.shell(":help\n:help load\n:help cycle\n:help verbs\n:help Cycel\n:quit\n\"after\"");
    assert_holds(&done.out, &[":stalls", ":load FILE", "List.Cycle", "[10, 20]", "Sqrt"]);
    assert!(!done.out.contains("after\n"));
    assert_holds(&done.error, &["did you mean :help Cycle?"]);
    assert_holds(&folder.uypo(&[]).out, &["Examples:"]);
    assert_holds(&folder.uypo(&["completions", "bash"]).out, &["--stall-mode"]);
    assert_holds(&folder.uypo(&["notices"]).out, &["Princeton"]);
}
