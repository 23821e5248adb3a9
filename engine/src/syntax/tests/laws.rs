//! What holds for any input.

use super::errors_in;
use crate::syntax::*;
use proptest::prelude::*;

const PROGRAM: &str = "Structure Gull @ 1.1 {\n Gull := Bird | Pest\n Gull : Cry = {\"é\\n\".Emit}\n Scope { Wing @ 1.1.5, Beak }\n}\n\
    G := Gull.New.(Age = -2.5e3, Near = [-> 1.1, #1x0000000000ab])\nG.Age.When.[1 : G = Null, Else : {...}]\n\
    ?A.Sees.?B <- [?B.Near.?A]\nT := (T, 2.1, {A.Then.\nB})\nSaved List (A = 1) // end";

fn check(text: &str) {
    for error in errors_in(text) {
        assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'));
        assert!(error.line as usize <= text.split('\n').count());
    }
    let _ = parse_chain(&Source::new("", text));
    let pieces: String = highlight(text).into_iter().map(|(range, _)| &text[range]).collect();
    let visible = |text: &str| text.replace(|c: char| c.is_whitespace() || c == '\u{FEFF}', "");
    assert_eq!(visible(&pieces), visible(text));
    assert!(is_complete(text) || !errors_in(text).is_empty(), "{text}");
}

#[test]
fn the_program_that_is_mutated_parses() {
    assert_eq!(errors_in(PROGRAM), []);
}

proptest! {
    #[test]
    fn any_bytes_are_read_or_refused(bytes in any::<Vec<u8>>()) {
        check(&decode("f", &bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned()));
    }

    #[test]
    fn a_mutated_program_is_read_or_refused(edits in proptest::collection::vec((0..400usize, 0..400usize, 0..3u8), 1..8)) {
        let mut characters: Vec<char> = PROGRAM.chars().collect();
        for (at, from, edit) in edits {
            let (at, from) = (at % characters.len(), from % characters.len());
            match edit {
                0 => characters.swap(at, from),
                1 => characters.insert(at, characters[from]),
                _ => _ = characters.remove(at),
            }
        }
        check(&String::from_iter(characters));
    }

    #[test]
    fn quoted_text_reads_back(characters in any::<Vec<char>>()) {
        let text = String::from_iter(characters);
        let literal = quote(&text);
        prop_assert!(!literal.contains(char::is_control));
        let chain = parse_chain(&Source::new("", literal)).unwrap();
        let reads_back = matches!(&chain.terms[..], [Term { kind: TermKind::Text(read), .. }] if *read == text);
        prop_assert!(reads_back);
    }
}
