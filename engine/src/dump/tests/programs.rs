//! Random programs that leave every kind of record behind.

use crate::syntax::quote;
use fastrand::Rng;

const PRELUDE: &str = r#"
Structure Thing @ 1.1 { Thing := Object. Thing : Tags = ["new"]. Thing : Doc = "A \"thing\"" }
Structure Concept @ 1.2 { Concept := Thing. Concept : Mode = Strict }
Keeping.Return.(Kept).{ Inner.Return.(Step = 1).{ // comment }
    [Kept, Step] }. -> Inner }
Later.Return.(Given).{ Answer := { "said".Emit. Capture.Line. Given.Add.Absent }.Run. Null }
"#;

/// Some of these are words of the saved layout too.
const LABELS: [&str; 10] = ["A", "B", "C", "Ünï", "In", "Named", "Saved", "Deleted", "Child", "Dictionary"];
const KEYS: [&str; 6] = ["P", "Q", "Doc", "Also_Named", "Predecessor", "Created"];
const CHARACTERS: [char; 14] =
    ['a', '"', '\\', '\n', '\r', '\0', '\u{1b}', '}', ')', '/', 'é', '\u{FEFF}', '\u{202E}', '😀'];
const PLAIN: [&str; 22] = [
    "Null",
    "True",
    "-7",
    "2.0e0",
    "1.50",
    "1.Div.3",
    "2.Pow.200",
    "-1.5e-300",
    "0.1.Pow.60",
    "1.4.1",
    "Thing.Address",
    "Time.Parse.\"2031-02-03T04:05:06.789+05:30\"",
    "Time.Parse.\"9999-12-31T23:00Z\".In.\"+09:00\"",
    "-1.5.Days",
    "0.001.Milliseconds",
    "\"a b/c.txt\".File",
    "Thing",
    "@1.2",
    "Math",
    "Strict",
    "{...}",
    "{ \"tab\t\u{7}\" }",
];

pub struct Author(pub Rng);

impl Author {
    pub fn prelude() -> &'static str {
        PRELUDE
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.usize(..choices.len())]
    }

    fn text(&mut self) -> String {
        quote(
            &(0..self.0.usize(..6)).map(|_| CHARACTERS[self.0.usize(..CHARACTERS.len())]).collect::<String>(),
        )
    }

    fn value(&mut self, depth: u32) -> String {
        match self.0.u8(..if depth == 0 { 4 } else { 9 }) {
            0 | 1 => self.one_of(&PLAIN).to_owned(),
            2 => self.text(),
            3 => format!("(-> {}).Try.0", self.one_of(&LABELS)),
            4 => format!("[{}, {}]", self.value(depth - 1), self.value(depth - 1)),
            5 => format!("({} = {})", self.one_of(&KEYS), self.value(depth - 1)),
            6 => format!("Keeping.({})", self.value(depth - 1)),
            7 => format!("{}.Times.{{ Index }}", self.0.u8(..140)),
            _ => format!("Thing.New.({} = {})", self.one_of(&KEYS), self.value(depth - 1)),
        }
    }

    pub fn statement(&mut self) -> String {
        let (label, other, key) = (self.one_of(&LABELS), self.one_of(&LABELS), self.one_of(&KEYS));
        let (value, count) = (self.value(2), self.0.u16(1..900));
        match self.0.u8(..25) {
            0..=3 => format!("{label} := {value}"),
            4..=6 => format!("{label} := {}.New", self.one_of(&["Thing", "Concept"])),
            7 | 8 => format!("{label}.{key} = {value}"),
            9 => format!("{label}.{key} := {value}"),
            10 => format!("{label}.{key} := Thing.New"),
            11 => format!("{label}.Tags.Add.({other}.Tags).Try"),
            12 => format!("{label}.{}.Try", self.one_of(&["Delete", "Freeze", "P.Delete", "Q.Delete"])),
            13 => format!("{label}.As.{other}.Child.Try"),
            14 => format!("{label} : {key} = {}", self.one_of(&["Unheard_Of", "[Either, Or]", "3"])),
            15 => format!("Later.({value})"),
            16 => format!("[{label}.{key}, Thing.All.Length].Watch.{{ Fired := 1 }}"),
            17 => format!("Thing.Evolve {{ Thing : V{count} = {}. Thing : Remove = V1 }}", self.text()),
            18 => format!(
                "Structure S{count} @ 6.{count}1 {{ S{count} : {key} = {value}. S{count} : {key}_Type : Text }}"
            ),
            19 => format!("Scope(7.{}) {{ E{count}, F{count} := {value} }}", self.0.u8(1..3)),
            20 => format!("Short{count} := (Long{count}, 8.1.{count}1, Thing)"),
            21 => format!("Made{count} := Thing.New.(P = Awaited{})", self.0.u8(..2)),
            23 => format!("Brief := Thing.New. {label} := [Brief]. Brief.Delete"),
            22 => format!("Awaited{} := {value}", self.0.u8(..2)),
            _ => self
                .one_of(&[
                    "Import.English",
                    "[A, Thing].Export",
                    "Stuck := PRODUCTIVE_STALL",
                    "{ 1.As.Local.L. L.With.{ L.Add.Absent. 1 } }.Run",
                ])
                .to_owned(),
        }
    }
}
