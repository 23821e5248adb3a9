//! Inference as a program meets it: Modes, the dictionary, WordNet, a person, and a language model.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use uypo_engine::{Error, Host, Interpreter, LanguageModel, StallMode, Stream, Value};

const FARM: &str = r#"
Structure Animal @ 1.1 { Animal := Living_Thing }
Structure Goat @ 1.1.1 { Goat := Animal. Goat : Call = "Bleat". Goat : Color = "Grey". Goat : Name = "Bolt" }
Structure Person @ 1.2 { }
Structure Mood @ 1.3 { Mood : Mode = Guided. Mood : Inference_Pattern = "Subject.Feel.Any_Mood" }
Structure Anger @ 1.3.1 { }
Structure Truck @ 1.4 { }
Nan := Goat.New
Ida := Person.New
"#;

/// Agrees with every question, and uses the language model on this port of the loopback address, if any.
#[derive(Default)]
struct Adviser {
    port: Option<u16>,
    questions: Rc<RefCell<Vec<String>>>,
}

impl Host for Adviser {
    fn emit(&mut self, _: Stream, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        self.questions.borrow_mut().push(question.to_owned());
        question.starts_with("Infer").then(|| "yes".to_owned())
    }

    fn language_model(&mut self) -> Option<LanguageModel> {
        LanguageModel::from_settings(|variable| match variable {
            "UYPO_LLM_URL" => self.port.map(|port| format!("http://127.0.0.1:{port}/v1")),
            "UYPO_LLM_MODEL" => Some("any".to_owned()),
            _ => None,
        })
    }
}

fn farm_without_english() -> Interpreter {
    let mut farm = Interpreter::in_memory().unwrap();
    farm.set_host(Adviser::default());
    farm.run("farm", FARM).unwrap();
    farm
}

fn farm(more: &str) -> Interpreter {
    let mut farm = farm_without_english();
    farm.run("more", &format!("Import.English\n{more}")).unwrap();
    assert_eq!(farm.unresolved().unwrap().len(), 0);
    farm
}

#[track_caller]
fn gives(farm: &mut Interpreter, expression: &str, expected: &str) {
    let answer = farm.evaluate(expression).unwrap();
    assert_eq!(farm.text(&answer).unwrap(), expected, "{expression}");
}

#[track_caller]
fn stalls(farm: &mut Interpreter, expression: &str, because: &str) {
    match farm.eval(expression) {
        Err(Error::Stalled(stall)) => assert!(stall.reason.contains(because), "{}", stall.reason),
        other => panic!("{expression} gave {other:?}"),
    }
}

#[test]
fn nothing_is_inferred_before_the_import_which_wakes_what_waited() {
    let mut farm = farm_without_english();
    farm.run("early", "Shade := Nan.Colour").unwrap();
    assert_eq!(farm.pending_count().unwrap(), 1);
    stalls(&mut farm, "English.Infer.(Nan, Colour)", "Nothing is inferred");
    farm.run("late", "Import.English").unwrap();
    gives(&mut farm, "Shade", "Grey");
}

#[test]
fn the_dictionary_answers_for_other_words() {
    let mut farm = farm("Structure Sleep @ 2.1 { Sleep := {Subject.Naps = 1} }");
    gives(&mut farm, "[Nan.Colour, Nan.Bleat]", r#"["Grey", "Bleat"]"#);
    gives(&mut farm, "Nan.Slumber\nNan.Naps", "1");
    gives(&mut farm, "(Colour = 3).Color", "3");
    stalls(&mut farm, "Nan.Bolt.Add.1", "best guess");
    let inferences = farm.inferences();
    let colour = inferences.iter().find(|inference| inference.question == "Goat.Colour").unwrap();
    assert_eq!((colour.meaning.as_str(), colour.confidence), ("the property Color", 0.95));
}

#[test]
fn wordnet_answers_for_kinds_parts_and_acts() {
    let mut farm = farm("");
    gives(&mut farm, "[Nan.Mammal, Truck.Wheel, Animal.Sleep]", r#"[True, "Wheel", True]"#);
    gives(&mut farm, "Nan.Sleep\nNan.State", "Sleeping");
    gives(&mut farm, "Nan.Run\nNan.State", "Running");
    gives(&mut farm, "English.Infer.(Sparrow, \"Fly\")", "True");
    stalls(&mut farm, "Nan.Fly", "confidence 0.25 (to fly takes wings)");
    farm.run("loose", "SemanticEngine.Threshold = 0.2").unwrap();
    gives(&mut farm, "Nan.Fly", "Flying");
}

#[test]
fn the_modes_of_subject_and_argument_both_count() {
    let mut farm = farm("");
    gives(&mut farm, "Ida.Feel.Anger", "Feeling Anger");
    stalls(&mut farm, "Ida.Experience.Anger", "Pattern mismatch for Guided inference: Anger allows only");
    stalls(&mut farm, "Anger.Consume.Ida", "the blocked guess was");
    stalls(&mut farm, "Ida.Eat.3", "Strict mode on 3");
    stalls(&mut farm, "Nan : Mode = Guided\nNan.Colour", "declares no Inference_Pattern");
    gives(&mut farm, "Nan.Colour", "Grey");
    stalls(&mut farm, "Nan : Mode = Strict\nNan.Colour", "inference blocked by Strict mode");
}

#[test]
fn a_guess_never_deletes_or_takes_an_argument() {
    let mut farm = farm(
        "Wipe.Return.(Thing).{ Thing.Delete }
        Structure Purchase @ 2.1 { Purchase := {Subject.Wipe} }
        Structure Sleep @ 2.2 { Sleep := {Subject.Keeper.Vanish} }
        Structure Begin @ 2.3 { Begin := {Argument} }
        Ida : Vanish = {Self.Delete}
        Nan : Keeper = Ida
        Nan : Neighbor = Ida",
    );
    stalls(&mut farm, "Truck.New.Buy", "confidence");
    stalls(&mut farm, "Truck.New.Commence.1", "inference");
    stalls(&mut farm, "Nan.Slumber", "never inferred");
    stalls(&mut farm, "Nan.Neighbour.Delete", "on the way to Delete");
    gives(&mut farm, "Person.All", "[Ida]");
}

#[test]
fn data_is_neither_made_up_nor_overwritten() {
    let mut farm = farm("Ida : State = \"Ohio\"\nBo := Person.New\nGoat.New.(Sleep = 8)");
    stalls(&mut farm, "Ida.Sleep", "would overwrite its State");
    stalls(&mut farm, "Best := Bo.Score", "used here as a value");
    stalls(&mut farm, "Bo.Walk.Gt.3", "used here as a value");
    stalls(&mut farm, "Nan.Sleep", "missing data");
}

#[test]
fn a_promoted_inference_is_a_stored_relation() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("farm.db");
    let program = "Import.English\nAnimal.Sleep.Promote\nPerson.Feel.Anger.Promote\nGoat.Colour.Promote";
    let mut farm = Interpreter::open(&path).unwrap();
    farm.run("farm", &format!("{FARM}{program}\n{program}")).unwrap();
    assert!(farm.unresolved().unwrap().is_empty());
    drop(farm);
    let mut farm = Interpreter::open(&path).unwrap();
    gives(&mut farm, "Nan.Sleep\nIda.Feel.Anger\n[Nan.State, Ida.State]", r#"["Sleeping", "Feeling Anger"]"#);
    gives(&mut farm, "[Nan.Colour, Sleep.Inferred_From, Sleep.Mode]", r#"["Grey", "Animal.Sleep", Open]"#);
    assert_eq!(farm.inferences(), []);
    gives(&mut farm, "Ida.Sleep", "Sleeping");
}

#[test]
fn a_person_is_asked_once_and_only_in_the_middle_band() {
    let (mut farm, adviser) = (farm(""), Adviser::default());
    let questions = adviser.questions.clone();
    farm.set_host(adviser);
    stalls(&mut farm, "Ida.Phone", "best guess");
    farm.set_stall_mode(StallMode::Interactive);
    farm.run("asked", "{ Ida.Phone\nUnknown }.Run\nIda.Phone\nNan.Fly").unwrap();
    gives(&mut farm, "Ida.State", "Phoning");
    assert_eq!(questions.borrow().iter().filter(|question| question.starts_with("Infer")).count(), 1);
}

/// A server that gives one reply to every request, and counts them.
fn model(status: u16, message: &str) -> (Adviser, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (port, requests) = (listener.local_addr().unwrap().port(), Arc::new(AtomicUsize::new(0)));
    let body = serde_json::json!({"choices": [{"message": {"content": message}}]}).to_string();
    let count = requests.clone();
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let mut request = BufReader::new(stream.unwrap());
            let headers: Vec<String> =
                request.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            let length = |line: &String| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok();
            request.read_exact(&mut vec![0; headers.iter().find_map(length).unwrap()]).unwrap();
            count.fetch_add(1, Ordering::SeqCst);
            write!(request.get_mut(), "HTTP/1.1 {status} X\r\nContent-Length: {}\r\n\r\n{body}", body.len())
                .unwrap();
        }
    });
    (Adviser { port: Some(port), ..Adviser::default() }, requests)
}

#[test]
fn a_language_model_is_asked_each_question_once() {
    let (mut farm, (adviser, requests)) =
        (farm(""), model(200, r#"{"link": "ability", "confidence": 0.9, "reason": "they do"}"#));
    farm.set_host(adviser);
    gives(&mut farm, "[Ida.Sleep, Goat.Headbutt.Try, Goat.Headbutt].Parallel", r#"["Sleeping", True, True]"#);
    stalls(&mut farm, "Anger.Headbutt", "Pattern mismatch");
    assert_eq!(requests.load(Ordering::SeqCst), 1);
    assert_eq!(farm.inferences()[0].evidence, ["the language model says: they do"]);
}

#[test]
fn a_failing_language_model_is_a_stall_and_is_asked_again_by_a_retry() {
    let (mut farm, (adviser, requests)) = (farm(""), model(429, ""));
    farm.set_host(adviser);
    farm.run("limited", "Nan.Headbutt\nNan.Headbutt").unwrap();
    assert!(farm.pending_stalls().unwrap()[0].reason.contains("HTTP 429"));
    assert_eq!(requests.load(Ordering::SeqCst), 1);
    farm.retry().unwrap();
    assert_eq!(requests.load(Ordering::SeqCst), 2);
    assert_eq!(farm.eval("Nan.State.Try").unwrap(), Value::Null);
}

#[test]
fn a_query_guesses_nothing() {
    let mut farm = farm("Bo := Person.New.(Colour = \"Red\")\nIda : Color = \"Red\"");
    gives(&mut farm, r#"Person.All.Where.{Item.Colour.Eq."Red"}"#, "[Bo]");
    stalls(&mut farm, r#"Goat.All.Where.{Item.Colour.Eq."Grey"}"#, "Colour");
    stalls(&mut farm, "Goat.All.Where.{Item.Sleep}", "Sleep");
    stalls(&mut farm, "Goat.All.Where.Sleep", "Sleep");
    assert_eq!(farm.inferences(), []);
}
