//! Parking and waking across restarts, and the stall modes.

use crate::sitting::Sittings;
use std::io;
use uypo_engine::{Error, Event, Host, Interpreter, MemoryHost, StallMode, Stream, SystemHost, Value};

#[test]
fn a_parked_line_keeps_its_locals_and_pronouns_across_a_restart() {
    let file = Sittings::new();
    file.run(
        "Bill.Return.(Who, Items).{ 7. [Who, Items, That.Mul.Tax].Emit }\nBill.(\"desk\", [1, (A = 2)])",
    );
    assert_eq!(file.run("Unrelated := 1"), "");
    assert_eq!(file.run("Tax := 2"), "[\"desk\", [1, {A: 2}], 14]\n");
    assert_eq!((file.run("Tax = 3").as_str(), file.pending()), ("", 0));
}

#[test]
fn a_retry_replays_its_input_and_holds_back_its_lines() {
    let file = Sittings::new();
    let ask = "Ask.Return.{ \"size?\".Prompt.Size. Heading.Emit. Size.Mul.Scale }\nHeading := \"old\"\nArea := Ask.Eval";
    assert_eq!(file.run_with_input(ask, "6"), "size?\nold\n");
    // Only the line that now differs is written again.
    assert_eq!(file.run_with_input("Heading = \"new\"", "99"), "new\n");
    assert_eq!(file.run_with_input("Scale := 7\nArea.Emit", "99"), "42\n");
}

#[test]
fn a_statement_wakes_on_whatever_it_read() {
    for (waiting, change) in [
        ("Queue := []\nQueue.First.Emit", "Queue.Add.5"),
        ("Parts := 0\n10.Div.Parts.Emit", "Parts = 2"),
        ("4.Bumped.Emit", "Structure Bumped @ 2.1 { Bumped := {Subject.Add.1} }"),
        ("4.Bumped.Emit", "Bumped.Return.(N).{ N.Add.1 }"),
        (
            "4.Add.\"x\".Emit",
            "Structure Add @ 2.1 { Add := {5}. Add : Subject : Number. Add : Argument : Text }",
        ),
        (
            "Structure Cub @ 1.1 { Cub := Bear }\nCub.New.Paws.Emit",
            "Structure Bear @ 1.2 { Bear : Paws = 5 }",
        ),
        (
            "Structure Cub @ 1.1 { }\nCub.All.First.Age.Emit",
            "Structure Kit @ 1.2 { Kit := Cub }\nKit.New.(Age = 5)",
        ),
        ("@1.7.7.Size.Emit", "Structure Late @ 1.7.7 { Late : Size = 5 }"),
        ("Row := (Inner = (A = Null))\nRow.Inner.A.Abs.Emit", "Row.Inner.A = -5"),
    ] {
        let file = Sittings::new();
        assert_eq!((file.run(waiting).as_str(), file.pending()), ("", 1), "{waiting}");
        assert_eq!((file.run(change).as_str(), file.pending()), ("5\n", 0), "{waiting}");
    }
}

#[test]
fn a_long_chain_wakes_on_a_small_stack() {
    let links: String = (0..3_000).rev().map(|link| format!("N{} := N{link}.Add.1\n", link + 1)).collect();
    let file = Sittings::new();
    file.run(&links);
    let waking =
        std::thread::Builder::new().stack_size(256 << 10).spawn(move || file.run("N0 := 0\nN3000.Emit"));
    assert_eq!(waking.unwrap().join().unwrap(), "3000\n");
}

#[test]
fn statements_that_keep_waking_each_other_are_stopped_and_undone() {
    let (mut interpreter, _) = Sittings::new().open();
    let program = "Turn := 0\nPing.Return.(N).{ Turn.Gt.N.Then.Ping.(N.Add.1).Else.Stall. Turn = Turn.Add.1 }\n\
                   Start.Return.{ Go.Then.Ping.0 }\nStart\nGo := True";
    interpreter.run("test", program).unwrap();
    let reasons: Vec<String> =
        interpreter.unresolved().unwrap().into_iter().map(|stall| stall.reason).collect();
    assert!(reasons.iter().any(|reason| reason.contains("kept waking each other")), "{reasons:?}");
    assert_eq!(interpreter.eval("[Turn, Go.Try]").unwrap(), Value::List(vec![0.into(), Value::Null]));
}

#[test]
fn a_woken_statement_that_halts_does_not_fail_the_one_that_woke_it() {
    let file = Sittings::new();
    file.run("Limit.Lt.10.Assert.\"too high\"");
    let (mut interpreter, _) = file.open();
    let events = interpreter.run("test", "Limit := 50").unwrap().events;
    assert!(
        matches!(events.as_slice(), [Event::Stalled(stall)] if stall.reason == "too high" && stall.number.is_none())
    );
    assert_eq!((interpreter.eval("Limit").unwrap(), interpreter.pending_count().unwrap()), (50.into(), 0));
}

#[test]
fn file_writes_wait_for_their_statement_and_retry_finds_a_new_file() {
    let file = Sittings::new();
    let (source, copy) = (file.path("source.txt"), file.path("copy.txt"));
    let (mut interpreter, _) = file.open();
    interpreter.set_host(SystemHost::new());
    interpreter.run("test", &format!("{copy:?}.File.Append.\"> \".Append.({source:?}.File.Read)")).unwrap();
    assert!(!copy.exists());
    std::fs::write(&source, "found").unwrap();
    assert!(matches!(interpreter.retry().unwrap().events.as_slice(), [Event::Resolved(_)]));
    assert_eq!(std::fs::read_to_string(&copy).unwrap(), "> found");
}

#[test]
fn stalls_are_listed_and_dropped_by_number() {
    let (mut interpreter, _) = Sittings::new().open();
    interpreter.run("test", "Structure Jar @ 1.1 { }\nTall := Jar.New\nTall.Lid.Emit\nSpoon.Emit").unwrap();
    let listed = |interpreter: &Interpreter| -> Vec<_> {
        interpreter
            .pending_stalls()
            .unwrap()
            .into_iter()
            .map(|stall| (stall.number, stall.waits_for.join(" ")))
            .collect()
    };
    assert_eq!(listed(&interpreter), [(Some(1), "Tall.Lid".to_owned()), (Some(2), "Spoon".to_owned())]);
    interpreter.drop_stalls(Some(1)).unwrap();
    assert_eq!(listed(&interpreter), [(Some(2), "Spoon".to_owned())]);
    assert!(matches!(interpreter.drop_stalls(Some(1)), Err(Error::Request { .. })));
}

struct Answering(MemoryHost, Vec<&'static str>);

impl Host for Answering {
    fn emit(&mut self, stream: Stream, line: &str) -> io::Result<()> {
        self.0.emit(stream, line)
    }

    fn ask(&mut self, _: &str) -> Option<String> {
        self.1.pop().map(str::to_owned)
    }
}

#[test]
fn the_interactive_mode_asks_for_what_is_missing() {
    let (mut interpreter, output) = (Interpreter::in_memory().unwrap(), MemoryHost::new());
    interpreter.set_host(Answering(output.clone(), vec!["", "north wing", "3.Mul.2"]));
    interpreter.set_stall_mode(StallMode::Interactive);
    interpreter
        .run("test", "Room := (Floor = 1)\n[\"once\".Emit, Beds, Room.Wing].Emit\nLeft_Blank.Emit")
        .unwrap();
    assert_eq!(output.take_output(), "once\n[\"once\", 6, \"north wing\"]\n");
    assert_eq!(interpreter.pending_count().unwrap(), 1);
}

#[test]
fn the_strict_mode_undoes_the_whole_run() {
    let (mut interpreter, _) = Sittings::new().open();
    interpreter.set_stall_mode(StallMode::Strict);
    let result = interpreter.run("test", "Kept := Absent.Try.1\nLook.Return.{ Absent. 1 }\nLook");
    assert!(matches!(result, Err(Error::Halted(halt)) if halt.call_stack == ["Look"]));
    assert_eq!(interpreter.eval("Kept.Try").unwrap(), Value::Null);
}

struct Interrupting(uypo_engine::Interrupter);

impl Host for Interrupting {
    fn emit(&mut self, _: Stream, _: &str) -> io::Result<()> {
        self.0.interrupt();
        Ok(())
    }
}

#[test]
fn an_interruption_passes_through_try_and_undoes_the_statement() {
    let mut interpreter = Interpreter::in_memory().unwrap();
    interpreter.set_host(Interrupting(interpreter.interrupter()));
    interpreter
        .run("test", "Laps := 0\nSlow.Return.(N).{ N.Lt.1.Then.0.Else.Slow.(N.Sub.1).Add.(Slow.(N.Sub.1)) }")
        .unwrap();
    for endless in ["True.While.{ Laps = Laps.Add.1 }", "Slow.90"] {
        let result = interpreter.run("test", &format!("{{ Laps = 1. 1.Emit. {endless} }}.Try"));
        assert!(matches!(result, Err(Error::Interrupted)));
        assert_eq!(interpreter.eval("Laps").unwrap(), 0.into());
    }
}
