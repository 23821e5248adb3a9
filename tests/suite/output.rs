//! The output formats, and the commands that look around the dictionary.

use crate::program::Folder;
use uypo_engine::{Interpreter, MemoryHost};

fn printed(format: &str, expression: &str) -> String {
    let finished = Folder::new().uypo(&["shell", "--format", format, "-c", expression]);
    assert_eq!((finished.code, finished.error.as_str()), (0, ""));
    finished.out
}

fn dictionary(source: &str) -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    interpreter.set_host(MemoryHost::new());
    interpreter.run("setup", source).unwrap();
    interpreter
}

#[test]
fn text_stays_text_in_every_format() {
    let text = r#""=a|<b>\"];\\\u{1b}&\n""#;
    let row = format!("[(A = {text})]");
    assert!(printed("markdown", &row).ends_with("| =a\\|\\<b\\>\"\\];\\\\\\\\u{1b}\\&\\\\n |\n"));
    assert!(printed("csv", &row).starts_with("A\n\"'=a|"));
    assert!(printed("dot", text).contains(r#"[label="=a|<b>\"];\\\\u{1b}&amp;\\n"];"#));
    assert!(
        printed("mermaid", text)
            .contains(r##"n0["#61;a#124;#60;b#62;#34;#93;#59;#92;#92;u#123;1b#125;#38;#92;n"]"##)
    );
    for format in ["table", "json", "jsonl"] {
        assert!(!printed(format, &row).contains('\u{1b}'), "{format}");
    }
}

#[test]
fn json_keeps_the_shape_of_the_answer() {
    for (expression, json) in
        [("[]", "[]"), ("2.5", "2.5"), ("(A = [1])", r#"{"A":[1]}"#), ("[1, Null]", "[1,null]")]
    {
        assert_eq!(printed("json", expression).replace('\n', ""), json);
    }
    assert_eq!(printed("jsonl", "[]"), "");
}

#[test]
fn a_grid_reads_only_the_rows_that_it_shows() {
    let mut interpreter = dictionary("");
    let answer = interpreter.query("[(A = 1), (B = 2), (C = 3)]").unwrap();
    let grid = interpreter.grid(&answer, 2).unwrap();
    assert_eq!((grid.columns.join(" "), grid.rows.len(), grid.total), ("A B".to_owned(), 2, 3));
}

#[test]
fn describing_runs_nothing() {
    let (mut interpreter, host) = (dictionary(""), MemoryHost::new());
    let source =
        "Structure Bell @ 1.1 { Bell : Ring = \"dong\".Emit }\nB := Bell.New\nToll.Return.{ \"dong\".Emit }";
    interpreter.run("setup", source).unwrap();
    interpreter.set_host(host.clone());
    for name in ["Bell", "B", "B.Ring", "Toll"] {
        assert!(interpreter.describe(name).unwrap().to_string().contains("\"dong\".Emit"), "{name}");
    }
    assert_eq!(host.take_output(), "");
    assert!(interpreter.describe("Belll").unwrap_err().to_string().contains("'Bell'"));
}

#[test]
fn a_search_needs_every_word_and_ends_on_cyclic_data() {
    let mut interpreter = dictionary("L := [\"Émile\\u{7}\", (Town = \"Nice\")]\nL.Add.L\nM := \"émile\"");
    let mut names = |words, limit| {
        let findings = interpreter.find(words, limit).unwrap();
        assert!(!findings.to_string().contains('\u{7}'));
        (findings.found.into_iter().map(|found| found.name).collect::<Vec<_>>().join(" "), findings.has_more)
    };
    assert_eq!(names("ÉMILE nice", 5), ("L".to_owned(), false));
    assert_eq!(names("émile", 1), ("L".to_owned(), true));
}

#[test]
fn a_huge_tree_is_cut_and_says_so() {
    let child =
        |parent: u32| (1..10).map(move |at| format!("Structure C{parent}_{at} @ 1.{parent}1.{at} {{ }}\n"));
    let parent = |at: u32| format!("Structure P{at} @ 1.{at}1 {{ }}\n{}", child(at).collect::<String>());
    let mut interpreter = dictionary(&((1..=30).map(parent).collect::<String>() + "300.Times.{ P1.New }"));
    let lines = interpreter.tree("").unwrap();
    assert_eq!(lines.iter().filter(|line| line.text.ends_with("(+9)")).count(), 30);
    assert!(lines.len() < 60 && lines.last().unwrap().text.contains("300 Instances"));
    assert_eq!(interpreter.tree("P7").unwrap().len(), 10);
}
