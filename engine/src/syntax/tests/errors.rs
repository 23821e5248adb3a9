//! What the parser refuses, where it says the fault is, and how it goes on.

use super::errors_in;
use crate::syntax::limits::{MAX_DIAGNOSTICS, MAX_NESTING};
use crate::syntax::{Source, parse, walk_statement};

#[test]
fn each_mistake_gives_one_error_that_names_it() {
    let cases = [
        ("7 + 8", "1:3", "`7.Add.8`"),
        ("A -1", "1:3", "`A.Sub.1`"),
        ("A == B", "1:3", "`A.Eq.B`"),
        ("“hi”.Emit", "1:1", "curly quote"),
        ("A\u{200B}.B", "1:2", "invisible"),
        ("é.\"open\nB", "1:3", "never closed"),
        ("\"a\\qb\"", "1:3", "`\\q` is not a valid escape"),
        ("A :=\nB := 1", "1:5", "expected a value"),
        ("A.(B\nC.D", "1:3", "`(` is never closed"),
        ("A.{ B", "1:3", "`{` is never closed"),
        ("A.{ (B }\nC", "1:5", "`(` is never closed"),
        ("A)\nB", "1:2", "closes nothing"),
        ("[A\nB]", "2:1", "`,` or `]`"),
        ("A.Then.", "1:8", "end of the input"),
        ("2nd := 1", "1:1", "neither a Number nor a Label"),
        ("#1x2", "1:1", "not an identity"),
        ("A : B | C", "1:7", "single Label"),
        ("A : Mode = Brisk", "1:12", "invalid Mode"),
        ("Structure A @ 1.1 { A : Mode = B.C }", "1:32", "invalid Mode"),
        ("Structure A { }", "1:11", "no Address"),
        ("Scope { A }", "1:1", "no Address"),
        ("A.Evolve @ 4.2 { }", "1:1", "section 4"),
        ("Scope(4.1) { Structure A { } }", "1:24", "section 4"),
        ("Structure A @ 1.1 {\n B : C\n}", "2:2", "about B"),
        ("Structure A @ 1.1 {\n A := B\nStructure C @ 1.2 { C := D }", "1:19", "never closed"),
        ("True := 1", "1:1", "reserved"),
        ("1.Into.That", "1:8", "reserved"),
        ("Structure It @ 1.1 {}", "1:11", "reserved"),
        ("A := (A, 1.2, X)\nStructure B @ 1.20 {}", "2:11", "taken by A, on line 1"),
    ];
    for (text, place, words) in cases {
        let errors: Vec<String> = errors_in(text).iter().map(ToString::to_string).collect();
        assert_eq!(errors.len(), 1, "{text}: {errors:#?}");
        assert!(
            errors[0].starts_with(&format!("t.upc:{place}: error")) && errors[0].contains(words),
            "{}",
            errors[0]
        );
    }
}

#[test]
fn near_misses_are_accepted() {
    for text in [
        "A : Mode = \"Open\". A : Mode = B.Mode. A : Mode = wanted. A : Mode = Item. A : Mode",
        "Structure A @ 1.1 { A := B }\nStructure A @ 1.1 {\n  A := B // again\n}",
        "Scope(1.1) { A @ 1.1.1 := B }\nStructure A @ 1.1.1 { A := C }",
        "Structure A @ 1.1 {}\nDictionary D { Structure B @ 1.1 {} }\nP.With.{ Structure C @ 1.1 {} }",
        "Self.Size = 1. 1.Into.Self.Size. Self : Large",
    ] {
        assert_eq!(errors_in(text), [], "{text}");
    }
}

#[test]
fn one_pass_finds_every_faulty_statement() {
    let text =
        "A B\nF.Return.{\n  1 + 2\n  Fine\n  [3 4,\n  5]\n}\nScope(1.1) { 7, Fine,\n $ }\nX = = 1. Null = 2";
    let lines: Vec<u32> = errors_in(text).iter().map(|error| error.line).collect();
    assert_eq!(lines, [1, 3, 5, 8, 9, 10, 10]);
    assert_eq!(errors_in(&"$\n".repeat(5000)).len(), MAX_DIAGNOSTICS + 1);
}

#[test]
fn a_diagnostic_shows_the_line_safely() {
    let expected = "t.upc:1:7: error: expected `.` or the end of the statement, found `\\u{1b}`\n     \"日本\" \u{FFFD}\n            ^";
    assert_eq!(errors_in("\t\"日本\" \u{1b}")[0].to_string(), expected);
    let long = &errors_in(&format!("A{} $", ".é".repeat(5000)))[0];
    assert_eq!((long.column, long.excerpt.chars().nth(long.caret as usize)), (10_003, Some('$')));
    assert!(long.excerpt.len() < 1000);
}

#[test]
fn nesting_is_limited_and_fits_a_small_stack() {
    let check = || {
        for (open, close) in [
            ("(", ")"),
            ("[", "]"),
            ("{X := ", "}"),
            ("[A : ", "]"),
            ("-> ", ""),
            ("A.Then.", ""),
            ("", ".Try"),
        ] {
            let nested = |levels: usize| format!("{}A{}", open.repeat(levels), close.repeat(levels));
            let statements = parse(&Source::new("", nested(MAX_NESTING))).unwrap();
            let mut terms = 0;
            walk_statement(&statements[0].clone(), &mut |_| terms += 1);
            assert!(terms > MAX_NESTING);
            for levels in [MAX_NESTING + 1, 20_000] {
                let errors = errors_in(&nested(levels));
                assert!(errors.len() == 1 && errors[0].message.contains("limit of 500"), "{open}");
            }
        }
        let wrapped = format!("(A{0}){0}", ".Try".repeat(300));
        assert_eq!(errors_in(&wrapped).len(), 1);
        assert_eq!(errors_in(&format!("{}Z", "A.Try.Then.B.Else.".repeat(400))), []);
        assert_eq!(errors_in(&format!("{}Z", "A.Then.B.Else.".repeat(2000))), []);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
    assert!(errors_in(&format!("@1{}", ".1".repeat(300)))[0].message.contains("segments"));
}
