//! What a newcomer's slips are answered with: never silence, and never advice that leads nowhere.

use crate::program::Folder;
use uypo_engine::{Error, Event, Interpreter};

const PEOPLE: &str = r#"Structure Person @ 1.1 { Person := Mammal }
    Ann := Person.New.(Name = "Ann", City = "Oslo", Age = 34, Salary = 10, Address_ = "1 Main")
    Ann.Hired = Time.Parse."2020-03-01"
    Bo := Person.New.(Name = "Bo", City = "Oslo", Age = 20, Salary = 5, Manager = Ann)
    Cy := Person.New.(Name = "Cy", City = "Paris", Age = 51, Salary = 7, Manager = Ann)
    ?X.Superior.?Y <- [?X.Manager.?Y]"#;

fn people() -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    assert_eq!(warnings(&mut interpreter, PEOPLE), "");
    interpreter
}

fn warnings(interpreter: &mut Interpreter, program: &str) -> String {
    let events = interpreter.run("test", program).unwrap().events;
    assert!(!events.iter().any(|event| matches!(event, Event::Stalled(_))), "{program}: {events:?}");
    events.iter().filter(|event| matches!(event, Event::Warning(_))).map(ToString::to_string).collect()
}

/// The answer, or the suggestion of the stall.
fn reply(interpreter: &mut Interpreter, query: &str) -> String {
    match interpreter.query(query) {
        Ok(answer) => interpreter.text(&answer).unwrap(),
        Err(Error::Stalled(stall)) => stall.suggestion.unwrap_or_default(),
        Err(other) => panic!("{query}: {other}"),
    }
}

fn assert_replies(interpreter: &mut Interpreter, cases: &[(&str, &str)]) {
    let replies = cases.iter().map(|(query, wanted)| (query, wanted, reply(interpreter, query)));
    let faults: Vec<_> = replies.filter(|(_, wanted, given)| !given.contains(**wanted)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_aggregate_in_a_key_takes_a_key_of_its_own() {
    let cases = [
        ("Person.All.Group_By.City.Select.(Pay = Items.Sum.Salary)", "[{Pay: 15}, {Pay: 7}]"),
        ("Person.All.Group_By.City.Select.(Most = Items.Max.Age)", "[{Most: 34}, {Most: 51}]"),
        ("Person.All.Group_By.City.Sort_By.(Items.Sum.Salary).First.Key", "Paris"),
        ("Person.All.Group_By.City.Select.(Pay = Items.Sum.Slary)", "Did you mean 'Salary'?"),
        ("[(Marks = [1, 2.4])].Select.(Total = Marks.Sum.Round)", "[{Total: 3}]"),
        ("[(Span = (Max = (Size = 4)))].Select.(Top = Span.Max.Size)", "[{Top: 4}]"),
    ];
    assert_replies(&mut people(), &cases);
}

#[test]
fn an_eq_that_is_given_the_result_of_or_earns_a_warning() {
    let query = r#"Person.All.Where.{ Item.City.Eq."Oslo".Or.Item.City.Eq."Paris" }"#;
    let (mut interpreter, help) = (people(), r#"write .Or.(Item.City.Eq."Paris")"#);
    let warning = warnings(&mut interpreter, query);
    assert!(warning.starts_with("test:1:53: warning") && warning.contains(help), "{warning}");
    assert!(interpreter.check_text("test", query).unwrap().iter().any(|it| it.to_string().contains(help)));
    for sound in [r#"False.Or.(Ann.Age.Eq.3)"#, "False.Or.True.Eq.True", r#"1.And.2.To.Text.Eq."True""#] {
        assert_eq!(warnings(&mut interpreter, sound), "");
    }
    let ordered = "Person.All.Where.{ Item.Age.Gt.30.And.Item.Age.Lt.40 }";
    assert_replies(&mut interpreter, &[(ordered, "write .And.( … )")]);
    let folder = Folder::new();
    folder.shell(PEOPLE);
    let finished = folder.uypo(&["query", "dict.db", query]);
    assert!(finished.error.contains(help) && !finished.out.contains("warning"), "{}", finished.error);
}

#[test]
fn a_typo_in_a_goal_is_no_empty_answer() {
    let mut interpreter = people();
    warnings(&mut interpreter, "40.Times.{ Person.New }\nZed := Person.New.(Cite = 1)\nZed : Mood = Ant");
    let cases = [
        (r#"Match.[?A.Ctiy."Oslo"]"#, "Did you mean 'City'?"),
        ("Match.[?A.Is.Persn]", "Did you mean 'Person'?"),
        ("Match.[?A.Is.Mamal]", "Did you mean 'Mammal'?"),
        ("Match.[?A.Manger.?B]", "Did you mean 'Manager'?"),
        ("Match.[?A.Superoir.?B]", "Did you mean 'Superior'?"),
        (r#"Match.[?A.City."Rome"]"#, "[]"),
        ("Match.[?A.Spouse.?B]", "[]"),
        ("Match.[Ann.Cite.?B]", "[]"),
        ("Match.[?A.Manager.Ant]", "[]"),
    ];
    assert_replies(&mut interpreter, &cases);
}

#[test]
fn an_empty_where_says_what_could_never_match() {
    let mut interpreter = people();
    for is_indexed in [false, true] {
        if is_indexed {
            interpreter.create_index("Person.Age").unwrap();
        }
        let warning = warnings(&mut interpreter, r#"3.Times.{ Person.All.Where.(Age = "34") }"#);
        assert_eq!(warning.matches("Age is a Number").count(), 1, "{warning}");
        assert_eq!(warnings(&mut interpreter, "Person.All.Where.(Age = 35)"), "");
    }
    assert!(warnings(&mut interpreter, r#"Person.All.Where.(Hired = "2020-03-01")"#).contains("Time.Parse"));
    let cases = [
        (r#"Person.All.Where.(Address = "1 Main")"#, "Did you mean 'Address_'?"),
        ("Person.All.Where.(Address = Ann.Address)", "[Ann]"),
    ];
    assert_replies(&mut interpreter, &cases);
}

#[test]
fn a_misspelt_guard_earns_a_warning() {
    let declared = |guard: &str| {
        format!("Structure Part @ 1.2 {{\nPart : Code : Text\nPart : Qty = 0\nPart : {guard}\n}}")
    };
    for (guard, near) in [
        (r#"Must_Be_Uniqe = ["Code"]"#, "'Must_Be_Unique'"),
        (r#"Must_Be_Unique = ["Cdoe"]"#, "'Code'"),
        ("Must_Hold = {Self.Qyt.Gte.0}", "'Qty'"),
    ] {
        let findings = people().check_text("test", &declared(guard)).unwrap();
        assert!(findings.iter().any(|it| it.to_string().contains(near)), "{guard}: {findings:?}");
        assert!(warnings(&mut people(), &declared(guard)).contains(near), "{guard}");
    }
    for guard in [r#"Must_Be_Unique = ["Code", "Serial"]"#, "Must_Hold = {Self.Qty.Gte.0}"] {
        assert_eq!(warnings(&mut people(), &declared(guard)), "");
    }
    let warning = warnings(&mut people(), "Ann.Aeg.Watch.{ 1 }");
    assert!(warning.contains("No 'Aeg' property on Ann") && warning.contains("'Age'"), "{warning}");
    assert_eq!(warnings(&mut people(), "Ann.Age.Watch.{ 1 }"), "");
}

#[test]
fn a_suggestion_names_what_works() {
    let cases = [
        ("Person.All.Where.(Age.Gt.30)", "Where.{ Item.Age.Gt.30 }"),
        (r#"Person.All.Where.{ Item.Hired.Gt."2020-01-01" }"#, r#"Gt.(Time.Parse."2020-01-01")"#),
        (r#""2020-01-01".Lt.(Ann.Hired)"#, "Time.Parse"),
        ("Person.Where.(Age = 3)", "'Person.All.Where'"),
        ("Person.Count", "'Person.All.Length'"),
        ("Person.All.Count", "'Length'"),
        ("Person.All.Avg.Age", "'Mean'"),
        ("Person.All.Order_By.Age", "'Sort_By'"),
        ("[1].Contains.1", "'Has'"),
        ("[1].Append.2", "'Add'"),
        ("Person.All.Name", "'Cycle.Name'"),
        ("?A.Manager.?B", "Match.[?A."),
        (r#"1.Add."2""#, "Convert it with To.Number"),
        (r#"1.Add."two""#, "Give it a Number"),
    ];
    assert_replies(&mut people(), &cases);
}

#[test]
fn a_runaway_watcher_is_named_by_its_number() {
    let mut interpreter = people();
    warnings(&mut interpreter, "Ann.Age.Watch.{ Ann.Age = Ann.Age.Add.1 }");
    let number = interpreter.watchers().unwrap()[0].number;
    let events = interpreter.run("test", "Ann.Age = 1").unwrap().events;
    assert!(
        events.iter().any(|it| it.to_string().contains(&format!(":watches drop {number}"))),
        "{events:?}"
    );
}
