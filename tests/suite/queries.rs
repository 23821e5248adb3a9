//! What queries read, and that neither an index nor a short cut ever changes an answer.

use uypo_engine::{Error, Event, Interpreter, MemoryHost, Plan};

fn run(interpreter: &mut Interpreter, program: &str) -> Vec<Event> {
    let events = interpreter.run("test", program).unwrap_or_else(|error| panic!("{program}: {error}")).events;
    assert!(!events.iter().any(|event| matches!(event, Event::Stalled(_))), "{program}: {events:?}");
    events
}

fn answer(interpreter: &mut Interpreter, query: &str) -> String {
    match interpreter.evaluate(query) {
        Ok(answer) => interpreter.text(&answer).unwrap(),
        Err(Error::Stalled(stall)) => format!("stall: {}", stall.reason),
        Err(other) => panic!("{query}: {other}"),
    }
}

fn plan(interpreter: &mut Interpreter, query: &str) -> Plan {
    interpreter.explain(query).unwrap().remove(0)
}

const PARTS: &str = "Structure Part @ 1.1 { Part : Weight : Number }
    500.Times.{ Part.New.(Serial = Index, Bin = Index.Mod.50, Weight = Index.Mod.7) }";

fn parts() -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    run(&mut interpreter, PARTS);
    interpreter
}

#[test]
fn a_query_reads_no_more_than_it_needs() {
    let mut interpreter = parts();
    for (query, read, returned) in [
        ("Part.All.Take.5", 5, 5),
        ("Part.All.Take.0", 0, 0),
        ("Part.All.Drop.7.First", 8, 1),
        ("Part.All.Length", 0, 500),
        ("Part.All.Where.(Bin = 3).Take.2.Select.[Serial]", 54, 2),
        ("Part.All.Cycle.{ Index.Eq.2.Then.Break }", 3, 3),
        ("Part.All.Where.{ Item.Bin.Lt.2 }.Cycle.Weight.Sum", 500, 20),
    ] {
        let plan = plan(&mut interpreter, query);
        assert_eq!((plan.rows_read, plan.rows_returned), (read, returned), "{query}");
    }
}

#[test]
fn an_indexed_query_reads_only_its_rows_from_a_cold_start() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("parts.db");
    let mut writer = Interpreter::open(&path).unwrap();
    run(&mut writer, PARTS);
    for name in ["Part.Bin", "Part.Serial", "Part.Weight"] {
        assert!(writer.create_index(name).unwrap());
    }
    drop(writer);
    let mut reader = Interpreter::open_read_only(&path).unwrap();
    for (query, read, gives) in [
        ("Part.All.Where.(Bin = 7).Sum.Serial", 10, "2320"),
        ("Part.All.Where.(Bin = 70)", 0, "[]"),
        ("Part.All.Where.{ Item.Serial.Gte.20.And.(Item.Serial.Lt.23) }.Cycle.Bin", 3, "[20, 21, 22]"),
        ("Part.All.Where.{ Item.Serial.Gt.99 }.Where.(Bin = 0).Length", 10, "8"),
        ("Part.All.Sort_By.Serial.Descending.Take.2.Cycle.Serial", 2, "[499, 498]"),
        ("Part.All.Sort_By.Weight.Descending.Take.2.Cycle.Serial", 4, "[6, 13]"),
        ("Part.All.Where.{ Item.Serial.Gt.40 }.Sort_By.Serial.First.Bin", 1, "41"),
    ] {
        let plan = plan(&mut reader, query);
        assert_eq!((plan.uses_index, plan.rows_read), (true, read), "{query}");
        assert_eq!(answer(&mut reader, query), gives, "{query}");
    }
}

#[test]
fn an_index_is_suggested_once() {
    let mut interpreter = parts();
    let suggested: Vec<usize> = (0..6)
        .map(|_| run(&mut interpreter, "Part.All.Where.(Bin = 1).Length"))
        .map(|events| {
            events.iter().filter(|it| matches!(it, Event::IndexSuggested(name) if name == "Part.Bin")).count()
        })
        .collect();
    assert_eq!(suggested, [0, 0, 1, 0, 0, 0]);
}

#[test]
fn requests_about_indexes_say_what_is_wrong() {
    let mut interpreter = parts();
    for (name, words) in [
        ("Part", "as in Person.City"),
        ("Part.New.Bin", "not a declared Structure"),
        ("Prat.Bin", "Did you mean 'Part'?"),
        ("Part.Serail", "Did you mean 'Serial'?"),
        ("Part.Created_At", "no index can hold it"),
    ] {
        let message = interpreter.create_index(name).unwrap_err().to_string();
        assert!(message.contains(words), "{name}: {message}");
    }
    assert!(interpreter.drop_index("Part.Bin").unwrap_err().to_string().contains("there is no index"));
    assert!(matches!(interpreter.explain("Part.All.First.Delete"), Err(Error::ReadOnly)));
    assert_eq!(interpreter.indexes().unwrap(), []);
    assert_eq!(answer(&mut interpreter, "Part.All.Length"), "500");
}

#[test]
fn a_long_loop_sees_present_values_and_skips_what_was_deleted() {
    let mut interpreter = Interpreter::in_memory().unwrap();
    run(
        &mut interpreter,
        "Structure Cell @ 1.1 { }\n4200.Times.{ Cell.New.(N = Index, Mark = 0) }\nTotal := 0",
    );
    // Asking for the count folds the changes away, so that no handle is left to remember them.
    let first_turn = "Item.N.Eq.0.Then.{ Cell.All.Last.Delete. Cell.All.Last.Mark = 7. Cell.New.(N = 1, Mark = 100). Cell.All.Last.Delete }";
    for (source, total) in [("Cell.All", "7"), ("Cell.All.Where.(Mark = 0)", "14")] {
        run(&mut interpreter, &format!("{source}.Cycle.{{ {first_turn}. Total = Total.Add.(Item.Mark) }}"));
        assert_eq!(answer(&mut interpreter, "Total"), total);
    }
}

/// Makes random data, changes and questions.
struct Dice(fastrand::Rng, usize);

const KINDS: &str = "Structure Thing @ 1.1 { Thing : B : Number }
    Structure Plain @ 1.1.1 { Plain := Thing }
    Structure Preset @ 1.1.2 { Preset := Thing. Preset : A = 2. Preset : C = \"b\" }
    Structure Two @ 1.2 { Two := 2 }
    Anchor := Thing.New.(Id = 0, A = 1, B = 1, C = \"a\")
    Limit := 3";

impl Dice {
    fn pick<'o>(&mut self, options: &[&'o str]) -> &'o str {
        options[self.0.usize(..options.len())]
    }

    /// A holds anything; B holds Numbers, and C Text.
    fn value(&mut self, name: &str) -> &'static str {
        match name {
            "A" => self.pick(&[
                "1",
                "2",
                "2.0e0",
                "3",
                "\"2\"",
                "True",
                "Null",
                "Anchor",
                "Two",
                "[2]",
                "{ 2 }",
                "(2.Hours)",
            ]),
            "B" => {
                self.pick(&["-4", "0", "1", "2", "2.5", "2.5e0", "3", "7", "99999999999999999999", "Null"])
            }
            _ => self.pick(&["\"\"", "\"a\"", "\"ab\"", "\"b\"", "\"é\"", "Null"]),
        }
    }

    fn change(&mut self) -> String {
        self.1 += 1;
        let name = self.pick(&["A", "B", "C"]);
        let row = format!("Thing.All.Drop.{}.Take.1.Cycle", self.0.usize(1..25));
        match self.0.u8(..8) {
            0 => format!("{row}.{{ Item.Delete }}"),
            1 | 2 => format!("{row}.{{ Item.{name} = {} }}", self.value(name)),
            _ => {
                let mut fields = format!("Id = {}", self.1);
                for name in ["A", "B", "C"] {
                    if self.0.u8(..5) > 0 {
                        fields += &format!(", {name} = {}", self.value(name));
                    }
                }
                format!("{}.New.({fields})", self.pick(&["Thing", "Plain", "Preset"]))
            }
        }
    }

    fn changes(&mut self, count: usize) -> String {
        (0..count).map(|_| self.change()).collect::<Vec<_>>().join("\n")
    }

    fn comparison(&mut self) -> String {
        let name = self.pick(&["A", "B", "B", "C"]);
        let bound = match name {
            "C" => self.pick(&["\"a\"", "\"b\"", "\"aa\""]),
            _ => self.pick(&["1", "2", "2.5", "Limit", "Anchor.B"]),
        };
        format!("Item.{name}.{}.{bound}", self.pick(&["Eq", "Eq", "Gt", "Gte", "Lt", "Lte"]))
    }

    fn condition(&mut self) -> String {
        match self.0.u8(..6) {
            0 | 1 => format!("{}.And.({})", self.comparison(), self.comparison()),
            2 => format!("{}.Or.({})", self.comparison(), self.comparison()),
            _ => self.comparison(),
        }
    }

    fn query(&mut self) -> String {
        let name = self.pick(&["A", "B", "C"]);
        let filter = match self.0.u8(..5) {
            0 => String::new(),
            1 => format!(".Where.({name} = {})", self.value(name)),
            _ => format!(".Where.{{ {} }}", self.condition()),
        };
        let order = self.pick(&["", "", ".Sort_By.X", ".Sort_By.X.Descending"]).replace('X', name);
        let limit = self.pick(&["", ".Take.1", ".Take.3", ".Drop.2.Take.4"]);
        let end = self.pick(&[".Cycle.Id", ".Cycle.Id", ".Length", ".Sum.B", ".Max.C", ".Select.[Id, B]"]);
        format!("{}.All{filter}{order}{limit}{end}", self.pick(&["Thing", "Thing", "Plain", "Preset"]))
    }
}

/// Two databases that are given the same work, the first with indexes.
struct Twins([Interpreter; 2], usize);

impl Twins {
    fn new() -> Twins {
        let mut twins = Twins([(); 2].map(|()| Interpreter::in_memory().unwrap()), 0);
        twins.0.iter_mut().for_each(|twin| twin.set_host(MemoryHost::new()));
        twins.run(KINDS);
        twins
    }

    fn run(&mut self, program: &str) {
        self.0.iter_mut().for_each(|twin| drop(run(twin, program)));
    }

    fn compare(&mut self, dice: &mut Dice, place: Option<&str>) {
        for _ in 0..30 {
            let bare = dice.query();
            let query = place.map_or(bare.clone(), |place| format!("{place}.With.{{ {bare} }}"));
            let [indexed, plain] = &mut self.0;
            let expected = answer(plain, &query);
            assert_eq!(answer(indexed, &query), expected, "{query}");
            if place.is_none() {
                let listed = bare.replacen(".All", ".All.Reverse.Reverse", 1);
                assert_eq!(answer(plain, &listed), expected, "{listed}");
                self.1 += usize::from(indexed.explain(&query).is_ok_and(|plans| plans[0].uses_index));
            }
        }
    }
}

#[test]
fn indexed_and_unindexed_answers_agree() {
    for seed in 0..3 {
        let (mut dice, mut twins) = (Dice(fastrand::Rng::with_seed(seed), 0), Twins::new());
        twins.run(&dice.changes(30));
        for name in ["Thing.A", "Thing.B", "Thing.C"] {
            twins.0[0].create_index(name).unwrap();
        }
        twins.compare(&mut dice, None);
        twins.run("Before := Workspace.State.Capture\nSide := Workspace.Branch.Create");
        twins.run(&format!("Side.With.{{\n{}\n}}", dice.changes(15)));
        twins.run(&dice.changes(15));
        for place in [None, Some("Side"), Some("Before")] {
            twins.compare(&mut dice, place);
        }
        twins.run("Side.Merge.(Prefer = \"Theirs\")");
        twins.compare(&mut dice, None);
        twins.run("Before.Restore");
        twins.compare(&mut dice, None);
        assert!(twins.1 > 30, "only {} queries used an index", twins.1);
    }
}

#[test]
fn a_recognised_block_gives_what_running_it_gives() {
    let (mut dice, mut twins) = (Dice(fastrand::Rng::with_seed(9), 0), Twins::new());
    twins.run(&dice.changes(60));
    let mut answered = 0;
    for _ in 0..200 {
        let condition = dice.condition() + dice.pick(&["", "", ".Not"]);
        // A block of two statements is always run.
        let run = answer(&mut twins.0[0], &format!("Thing.All.Where.{{ Null. {condition} }}.Cycle.Id"));
        if !run.starts_with("stall") {
            answered += 1;
            assert_eq!(
                answer(&mut twins.0[0], &format!("Thing.All.Where.{{ {condition} }}.Cycle.Id")),
                run,
                "{condition}"
            );
        }
    }
    assert!(answered > 100, "{answered}");
}

#[test]
fn an_index_that_a_constraint_needs_is_not_dropped() {
    let mut interpreter = Interpreter::in_memory().unwrap();
    run(&mut interpreter, "Structure Seat @ 1.1 { Seat : Must_Be_Unique = Code }\nSeat.New.(Code = 1)");
    assert!(plan(&mut interpreter, "Seat.All.Where.(Code = 1)").uses_index);
    assert!(interpreter.drop_index("Seat.Code").unwrap_err().to_string().contains("Must_Be_Unique of Seat"));
}
