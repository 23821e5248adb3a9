//! Decoding, positions, and the questions an editor asks.

use crate::records::Origin;
use crate::syntax::*;

#[test]
fn every_common_encoding_reads_the_same() {
    let plain = "Dish := \"crème brûlée\"\nDish.Emit\n";
    let windows = plain.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    let mut files = vec![marked.clone().into_bytes(), plain.replace('\n', "\r").into_bytes()];
    files.push(encoding_rs::WINDOWS_1252.encode(plain).0.into_owned());
    for text in [&marked, &windows] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    for bytes in files {
        assert_eq!(decode("f", &bytes).as_deref(), Ok(plain));
    }
}

#[test]
fn uncertain_bytes_are_refused_with_their_line() {
    let cyrillic = encoding_rs::WINDOWS_1251.encode("A\n\"Привет, мир\".Emit\n").0.into_owned();
    for bytes in [&cyrillic[..], b"\"\xC3\xA9\"\n\"\xE9\"\n", b"Alpha.Beta\nB\0\0\0\x01", b"A\n\"\xC3"] {
        assert_eq!(decode("f", bytes).unwrap_err().line, 2);
    }
}

#[test]
fn a_fragment_keeps_its_place_in_the_file() {
    let source = Source::at(&Origin { file: "f".into(), line: 7, column: 5 }, "{é.B\n  C}");
    let place = |at: usize| source.origin(Span::of(at..at + 1));
    assert_eq!([4, 8].map(|at| (place(at).line, place(at).column)), [(7, 8), (8, 3)]);
}

#[test]
fn input_is_complete_unless_another_line_could_finish_it() {
    for text in ["", "A.B.", "A // {", "\"{\"", "A)", "A.(\"b)", "{ ( }", "Structure A @ 1.1 {}"] {
        assert!(is_complete(text), "{text}");
    }
    for text in ["A.{", "[A,\n", "A.Then.", "A.Then.B.Else. // more", "{\n\"a\n", "Structure A @ 1.1"] {
        assert!(!is_complete(text), "{text}");
    }
}

#[test]
fn code_is_compared_and_coloured_by_token() {
    assert!(same_code("{A.B // why\n}", "{ A.B }") && same_code("é", "e\u{301}"));
    assert!(!same_code("A.B", "A. B") && !same_code("\"a b\"", "\"a  b\"") && !same_code("A", "A.B"));
    let classes: Vec<TokenClass> =
        highlight("A.Then @1.2 3 \"x\" $ // y").into_iter().map(|(_, class)| class).collect();
    use TokenClass::*;
    assert_eq!(classes, [Label, Punctuation, Keyword, Operator, Address, Number, Text, Error, Comment]);
}
