//! The pages of `:help` for the parts of the language that are not verbs.

pub struct Topic {
    pub name: &'static str,
    pub summary: &'static str,
    /// The page of the manual that says more.
    pub page: &'static str,
    pub example: &'static [&'static str],
    /// How the example's last value prints.
    pub gives: &'static str,
}

pub const TOPICS: &[Topic] = &[
    Topic {
        name: "Structure",
        summary: "Declares a kind of thing at an Address. := gives its Contents, and : a property that its Instances inherit. Only Evolve changes it.",
        page: "language",
        example: &["Structure Cup @ 1.1 { Cup := Vessel. Cup : Size = 2 }", "Cup.New.Size"],
        gives: "2",
    },
    Topic {
        name: "Scope",
        summary: "Declares several Structures at once, numbered under one Address.",
        page: "language",
        example: &["Scope(1.5) { Spring, Summer, Autumn }", "Summer.Address"],
        gives: "1.5.2",
    },
    Topic {
        name: "rules",
        summary: "HEAD <- [GOALS] derives a fact wherever all the goals hold. ?Names are variables. Ask for it as a property, or with Match.",
        page: "rules",
        example: &[
            "Structure Town @ 1.1 { Town := Place }",
            "Ayr := Town.New",
            "Oban := Town.New.(Road = Ayr)",
            "?A.Reached_From.?B <- [?B.Road.?A]",
            "Ayr.Reached_From",
        ],
        gives: "[Oban]",
    },
    Topic {
        name: "stalls",
        summary: "A statement that lacks something changes nothing and is parked. It runs by itself when that arrives, even on another day.",
        page: "stalls",
        example: &["Total := Price.Mul.3", "Price := 4", "Total"],
        gives: "12",
    },
    Topic {
        name: "Must_Hold",
        summary: "A condition, or a List of them, that every Instance must meet. A statement that would break one is undone.",
        page: "constraints",
        example: &[
            "Structure Cup @ 1.1 { Cup : Must_Hold = { Self.Size.Gt.0 } }",
            r#"Cup.New.(Size = 0).Try."refused""#,
        ],
        gives: "refused",
    },
    Topic {
        name: "Must_Be_Unique",
        summary: "The properties for which no two Instances may have the same value.",
        page: "constraints",
        example: &[
            r#"Structure Cup @ 1.1 { Cup : Must_Be_Unique = ["Code"] }"#,
            "Mug := Cup.New.(Code = 7)",
            r#"Cup.New.(Code = 7).Try."refused""#,
        ],
        gives: "refused",
    },
    Topic {
        name: "Must_Be_Acyclic",
        summary: "The properties that may never lead from an Instance back to it.",
        page: "constraints",
        example: &[
            r#"Structure Cup @ 1.1 { Cup : Must_Be_Acyclic = ["Inside"] }"#,
            "Mug := Cup.New",
            r#"Mug.With.{ Mug.Inside = Mug }.Try."refused""#,
        ],
        gives: "refused",
    },
    Topic {
        name: "On_Write",
        summary: "For each property named, a block that turns the value being written, Item, into the one to store.",
        page: "constraints",
        example: &[
            "Structure Cup @ 1.1 { Cup : On_Write = (Code = { Item.Upper }) }",
            r#"Cup.New.(Code = "a1").Code"#,
        ],
        gives: "A1",
    },
];

/// In either case, and singular or plural.
pub fn named(name: &str) -> Option<&'static Topic> {
    TOPICS
        .iter()
        .find(|topic| topic.name.trim_end_matches('s').eq_ignore_ascii_case(name.trim_end_matches('s')))
}

#[cfg(test)]
mod tests {
    use uypo_engine::Interpreter;

    #[test]
    fn each_example_gives_what_its_page_shows() {
        for topic in super::TOPICS {
            let mut interpreter = Interpreter::in_memory().unwrap();
            let mut reports: Vec<_> =
                topic.example.iter().map(|line| interpreter.run("help", line).unwrap()).collect();
            let answer = reports.pop().unwrap().answer.expect(topic.name);
            assert_eq!(interpreter.text(&answer).unwrap(), topic.gives, "{}", topic.name);
        }
    }
}
