//! Samples of each form that dictionaries use, and of each fault that must cost only its own statement.

use super::{Reading, Reason, read};
use crate::records::StructureRecord;
use crate::symbol::Symbol;
use crate::syntax::{Source, is_label, parse_chain};
use proptest::prelude::*;

/// Reads the text, and checks what must hold of every Reading.
fn reading(text: &str) -> Reading {
    let source = Source::new("sea.md", text);
    let reading = read(&source, Symbol::MAIN);
    assert_eq!(reading, read(&source, Symbol::MAIN));
    assert!(reading.structures.is_sorted_by(|a, b| a.record.id < b.record.id));
    assert!(reading.passed_over.len() <= reading.code_lines);
    for record in reading.structures.iter().map(|found| &found.record) {
        assert!(is_label(record.label.as_str()));
        assert!(record.aliases.iter().all(|alias| alias.as_str().split('.').all(is_label)));
        assert!(record.properties.iter().all(|property| is_label(property.key.as_str())));
        for value in record.properties.iter().flat_map(|property| &property.value).chain(&record.contents) {
            assert!(parse_chain(&Source::new("", value)).is_ok(), "{value}");
        }
    }
    reading
}

fn fenced(code: &str) -> Reading {
    reading(&format!("```\n{code}\n```\n"))
}

fn line_of(record: &StructureRecord) -> String {
    let mut line = format!("{} {}", record.id.address, record.label);
    record.aliases.iter().for_each(|alias| line += &format!("/{alias}"));
    record.contents.iter().for_each(|contents| line += &format!(" := {contents}"));
    for property in &record.properties {
        let sign = if property.is_constraint { ":" } else { "=" };
        line += &format!("; {}", property.key);
        property.value.iter().for_each(|value| line += &format!(" {sign} {value}"));
    }
    line
}

fn listing(reading: &Reading) -> Vec<String> {
    reading.structures.iter().map(|found| line_of(&found.record)).collect()
}

fn passed(reading: &Reading) -> Vec<(u32, Reason)> {
    reading.passed_over.iter().map(|line| (line.line, line.reason)).collect()
}

fn warned(reading: &Reading) -> Vec<u32> {
    reading.warnings.iter().map(|warning| warning.line).collect()
}

#[test]
fn assertions_go_to_the_latest_declaration_by_either_name() {
    let found = fenced(
        "Tide : Early\nTide := (Tide, 1.1, Motion)\nTide : Height = 2 // metres\nTide := (Tide, 2.1, Verb)\n\
         Tide : Subject : Sea\nTide := (Tide, 2.1, {Subject.Rise})\nGulf_Stream := (GS, 7.5, -> 1.1)\n\
         GS : Warm, Fast\nGulf_Stream : Non-Tidal\nSea.Bed := (Bed, 1.2, Floor)\nSea.Bed : Dark. Bed : Cold",
    );
    let expected = [
        "1.1 Tide := Motion; Early; Height = 2",
        "1.2 Bed/Sea.Bed := Floor; Dark; Cold",
        "2.1 Tide := {Subject.Rise}; Subject : Sea",
        "7.5 GS/Gulf_Stream := -> 1.1; Warm; Fast; Non_Tidal",
    ];
    assert_eq!(listing(&found), expected);
    assert_eq!((found.properties, found.warnings.len(), found.passed_over.len()), (8, 0, 0));
}

#[test]
fn values_that_are_no_expression_are_kept() {
    let found = fenced(
        "Eel := (Eel, 1.1, long, thin fish)\nEel : Age = ~80 years\nEel : Map = https://sea.test/eel\n\
         Eel : Story = \"born far\n   away\"\nEel : Call = “hiss”\nEel : Depth > 200\nEel : Food = [\n  Crab, // mostly\n]\n\
         Eel : Route =\n   river → sea\n   → river\nEel : Swim = {tail goes left, right}\nEel : Why = STALL\n\
         Eel : Where = PRODUCTIVE_STALL nobody knows",
    );
    let expected = r#"1.1 Eel := "long, thin fish"; Age = "~80 years"; Map = "https://sea.test/eel"; Story = "born far\naway"; Call = "hiss"; Depth = "> 200"; Food = [
  Crab, // mostly
]; Route = "river → sea\n→ river"; Swim = Unparsed."{tail goes left, right}"; Why = STALL; Where = PRODUCTIVE_STALL.(Reason = "nobody knows")"#;
    assert_eq!(listing(&found), [expected]);
    assert_eq!((warned(&found), passed(&found)), (vec![7, 15], vec![]));
}

#[test]
fn definitions_without_an_address() {
    let found = fenced(
        "Reef := (Reef, 1.1, Place)\nReef := {Coral.Grow}\nReef.Zone.Crest := 1\nReef.Zone : Named\nCrest : Rough\n\
         Reef.0 := Bare\nReef.Split.[A, B] := {A}\nReef.Lagoon := Calm\nAtoll := Reef.Ring\nAtoll : Round\n\
         Lagoon := (Lagoon, 1.1.1, Water)\nPolyp := (Polyp, 1.1.2.1, Animal)",
    );
    let expected = [
        "1.1 Reef := Place; Definition = {Coral.Grow}",
        "1.1.1 Lagoon := Water; Definition = Calm",
        "1.1.2.1 Polyp := Animal",
        "1.1.3 Zone; Named",
        "1.1.3.1 Crest := 1; Rough",
        "1.1.4 _0 := Bare",
        "1.1.5 Split := {A}; Parameters = [A, B]",
        "99.0.1 Atoll := Reef.Ring; Round",
    ];
    assert_eq!(listing(&found), expected);
    assert_eq!(found.structures.iter().filter(|found| found.automatic).count(), 5);
}

#[test]
fn a_path_starts_where_a_query_would() {
    let found = fenced("Wave := (Wave, 1.1, A)\nWave := (Wave, 1.2, B)\nWave.Crest := C\nWave : Late");
    assert_eq!(listing(&found), ["1.1 Wave := A", "1.1.1 Crest := C", "1.2 Wave := B; Late"]);
}

#[test]
fn every_line_of_code_is_loaded_or_listed() {
    let found = reading(
        "```\nCrab := (Crab, 1.1, Animal)\n\n// a comment\nCrab := Crab.New\nCrab : Age = 2\nCrab.Walk.{\n  Left\n}\n\
         Egg → Larva → Crab\nMoon.Phase := Full\n```\n```python\nx = 1\n```\n```upc\nCrab : Legs = 10\nCrab : walks in a line\n```",
    );
    assert_eq!(listing(&found), ["1.1 Crab := Animal; Legs = 10"]);
    let expected = [
        (5, Reason::Sketch),
        (6, Reason::Sketch),
        (7, Reason::Usage),
        (8, Reason::Usage),
        (9, Reason::Usage),
        (10, Reason::FreeNotation),
        (11, Reason::Undeclared(Symbol::new("Moon"))),
        (14, Reason::OtherLanguage),
        (18, Reason::NoKey),
    ];
    assert_eq!(passed(&found), expected);
    assert_eq!(found.code_lines, expected.len() + found.structures.len() + found.properties);
}

#[test]
fn clashes_reserved_labels_and_odd_modes_load_with_warnings() {
    let found = fenced(
        "A := (A, 4.1, X)\nB := (B, 4.10, X)\nB := (B, 4.10, Y)\nC := (C, 4.2, X)\nSelf := (Self, 1.9, X)\n\
         Self : Mode = Dreamy\nD := (D, 2.x, X)\nD : Size = 1\nD : Size = 2",
    );
    let expected =
        ["1.9 Self := X; Mode = Dreamy", "4.1 A := X", "4.2 C := X", "4.3 B := Y", "99.0.1 D := X; Size = 2"];
    assert_eq!(listing(&found), expected);
    assert_eq!(warned(&found), [3, 6, 7, 8, 10]);
}

#[test]
fn structures_scopes_and_evolve() {
    let found = fenced(
        "Structure Boat @ 1.1 {\n  Boat := Craft\n  ??? what\n  Boat : Mode = Strict\n  Scope {\n    Hull := Shell, Mast,\n\
         \x20   Keel @ 1.1.7\n    Scope { Sail := big sheet }\n    Structure Oar { Oar : Wooden }\n  }\n}\n\
         Structure Mast @ 1.1.2 { Mast := Pole }\nBoat.Evolve @ 1.2 {\n  Boat : Remove = A\n  Boat : Remove = B\n}\n\
         Boat.Evolve { Boat : Fast }\nScope(4.1) { Mine := Boat.New }",
    );
    let expected = [
        "1.1 Boat := Craft; Mode = Strict",
        "1.1.1 Hull := Shell",
        "1.1.2 Mast := Pole",
        "1.1.3 Sail := \"big sheet\"",
        "1.1.4 Oar; Wooden",
        "1.1.7 Keel",
        "1.2 Boat; Remove = A; Remove = B",
        "1.3 Boat; Fast",
    ];
    assert_eq!(listing(&found), expected);
    let records = found.structures.iter().map(|found| &found.record);
    let predecessors: Vec<_> =
        records.clone().flat_map(|record| &record.predecessor).map(|at| at.to_string()).collect();
    assert_eq!(predecessors, ["1.1", "1.2"]);
    assert_eq!(records.filter(|record| record.is_entry).count(), 3);
    assert_eq!(passed(&found), [(4, Reason::FreeNotation), (19, Reason::Sketch)]);
}

#[test]
fn a_forgotten_bracket_costs_one_statement() {
    let found = fenced(
        "Row := (Row, 2.1, {\n  A.Then.{\n    B\n})\nRow : Unary\nTack := (Tack, 2.2, Turn\nTack : Slow\n\
         Structure Moor @ 2.3 {\n  Moor := {\n    Rope.Tie\n  Moor : Unary\n}\nStructure Dock @ 2.4 {\n  Dock := Place\n\
         Fleet.With.{\n  Flag := (Flag, 2.5, Cloth)\n}",
    );
    let expected = [
        r#"2.1 Row := Unparsed."{\n  A.Then.{\n    B\n}"; Unary"#,
        "2.2 Tack := Turn; Slow",
        r#"2.3 Moor := Unparsed."{\n    Rope.Tie"; Unary"#,
        "2.4 Dock := Place",
        "2.5 Flag := Cloth",
    ];
    assert_eq!(listing(&found), expected);
}

#[test]
fn fences_of_every_kind_and_their_prose() {
    let found = reading(
        "# One\n\nFirst words.\n\n**Code:**\n~~~ Uypocode\nA := (A, 1.1, X)\n~~~\nLast words.\n\n---\n\n## Two\n\n\
         1. Item\n   ```\n   B := (B, 1.2, X)\n   ```\n\nThree\n=====\n> ```\n> C := (C, 1.3, [\n> X])\n> ```\n\
         <!--\n```\nHidden := (Hidden, 1.4, X)\n```\n-->\n",
    );
    assert_eq!(listing(&found), ["1.1 A := X", "1.2 B := X", "1.3 C := [\n  X]"]);
    let docs: Vec<_> = found.structures.iter().map(|found| found.record.doc.as_deref()).collect();
    assert_eq!(docs, [Some("First words.\n\nLast words."), Some("1. Item"), None]);
    assert_eq!((found.warnings.len(), found.code_lines), (0, 4));
}

#[test]
fn a_forgotten_fence_does_not_swap_prose_and_code() {
    let found = reading(
        "```\nA := (A, 1.1, X)\n\n## B\n\nOf B.\n\n```\nB.Use\n```\n\n```\nB := (B, 1.2, X)\n```\n\n\
         Lost := (Lost, 1.3, X)\n\n```\nC := (C, 1.4, X)",
    );
    assert_eq!(listing(&found), ["1.1 A := X", "1.2 B := X", "1.4 C := X"]);
    assert_eq!((warned(&found), passed(&found)), (vec![1, 16, 18], vec![(9, Reason::Usage)]));
}

#[test]
fn deep_nesting_is_passed_over() {
    let found = fenced(&format!("{}A{}", "Scope {\n".repeat(3000), "}".repeat(3000)));
    assert!(found.passed_over.iter().any(|line| line.reason == Reason::TooDeep));
    let found = fenced(&format!("A := (A, 1.1, X)\nA{} := 1", ".B".repeat(300)));
    assert_eq!(passed(&found), [(3, Reason::TooDeep)]);
}

const FRAGMENTS: &[&str] = &[
    "A",
    "B",
    "é",
    "Structure ",
    "Scope",
    "Published ",
    ".Evolve",
    ".New",
    ".",
    ". ",
    " := ",
    " : ",
    " = ",
    " @ ",
    "1.1",
    "1.10",
    "7",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    "\"",
    "“",
    "//",
    ":",
    "→",
    "|",
    "...",
    " ",
    "\n",
    "\n  ",
    "A := (A, 1.1, ",
    "Structure B @ 1.2 {",
    "Scope(1.1) {",
    "A : ",
    "Then.",
    "\r",
    "\t",
];

fn jumble(extra: &'static [&'static str]) -> impl Strategy<Value = String> {
    let fragment = proptest::sample::select([FRAGMENTS, extra].concat());
    proptest::collection::vec(fragment, 0..40).prop_map(|fragments| fragments.concat())
}

proptest! {
    #[test]
    fn any_text_gives_a_sound_reading(text in jumble(&["\n```\n", "\n> ```\n", "\n~~~x\n", "\n# T\n", "\n---\n", "\n<!--", "-->"])) {
        fenced(&text);
    }

    #[test]
    fn no_fault_hides_the_declaration_after_it(text in jumble(&[])) {
        let found = fenced(&format!("{text}\nKelp := (Kelp, 8.8, Weed)\nKelp : Tall"));
        prop_assert!(listing(&found).contains(&"8.8 Kelp := Weed; Tall".to_owned()), "{:?}", listing(&found));
    }
}

#[test]
fn names_that_are_no_labels_stay_apart_and_are_warned_of() {
    let found = fenced(
        "Na := (Na, 1.1, Metal)\nNa+ := (Na+, 1.2, Ion)\nNa+ : Charge = 1\nNa : Charge = 0\n\
         CO₂ := (CO₂, 1.3, Gas)\nSO₄²⁻ @ 1.4 := Ion\n3D := (3D, 1.5, Space)\n3D : Axes = 3\n\
         Structure Co-Op @ 1.6 { }",
    );
    let expected = [
        "1.1 Na := Metal; Charge = 0",
        "1.2 Na_Plus := Ion; Charge = 1",
        "1.3 CO2 := Gas",
        "1.4 SO42_Minus := Ion",
        "1.5 _3D := Space; Axes = 3",
        "1.6 Co_Op",
    ];
    assert_eq!(
        (listing(&found), warned(&found)),
        (expected.map(String::from).to_vec(), vec![3, 6, 7, 8, 10])
    );
}

#[test]
fn several_declarations_may_share_a_line() {
    let found = fenced(
        "Ebb := (Ebb, 1.1, Tide)  Bay := (Bay, 1.2, Sea); Cove := (Cove, 1.3, Bay), Gulf @ 1.4 := Bay",
    );
    assert_eq!(listing(&found), ["1.1 Ebb := Tide", "1.2 Bay := Sea", "1.3 Cove := Bay", "1.4 Gulf := Bay"]);
}
