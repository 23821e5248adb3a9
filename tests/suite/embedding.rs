//! The library as a Rust program uses it: host functions, Instances and values.

use std::cell::Cell;
use std::rc::Rc;
use uypo_engine::{Error, Interpreter, Value};

/// Registers `Echo`, which gives back its value, and counts its calls.
fn echo(dictionary: &mut Interpreter) -> Rc<Cell<u32>> {
    let calls = Rc::new(Cell::new(0));
    let count = calls.clone();
    let function = move |values: &[Value]| {
        count.set(count.get() + 1);
        if values[0] == Value::from("bad") { Err("that is bad".into()) } else { Ok(values[0].clone()) }
    };
    dictionary.register_function("Echo", 1, function).unwrap();
    calls
}

#[test]
fn a_host_function_is_called_as_any_function_is() {
    let mut dictionary = Interpreter::in_memory().unwrap();
    echo(&mut dictionary);
    dictionary.register_function("Pair", 2, |values| Ok(values.to_vec().into())).unwrap();
    for call in
        ["Pair.(1, 2)", "1.Pair.2", "1.Pair.(1.Add.1)", "[1.Echo, Echo.2].Parallel", "[1, 2].Cycle.Echo"]
    {
        assert_eq!(dictionary.eval(call).unwrap(), vec![1, 2].into(), "{call}");
    }
    assert!(
        matches!(dictionary.eval("1.Pair"), Err(Error::Stalled(stall)) if stall.reason.contains("takes 2"))
    );
    assert!(matches!(
        dictionary.register_function("Add", 2, |_| Ok(Value::Null)),
        Err(Error::Request { .. })
    ));
}

#[test]
fn every_type_of_value_passes_through_a_host_function() {
    let mut dictionary = Interpreter::in_memory().unwrap();
    echo(&mut dictionary);
    dictionary.run("cups", "Structure Cup @ 1.1 { }").unwrap();
    let cup = dictionary.create_instance("Cup", &[("Size", 2.into())]).unwrap();
    assert_eq!(cup.get("Size"), Some(&2.into()));
    let value = Value::List(vec![
        cup.into(),
        Value::Record(vec![(
            "Wide".to_owned(),
            Value::Number("123456789012345678901234567890".parse().unwrap()),
        )]),
        Value::try_from(0.1).unwrap(),
        Value::Time(5, Some("+02:00".to_owned())),
        Value::Duration(7),
        Value::Label("Cup".to_owned()),
        Value::Address("1.2.3".parse().unwrap()),
        vec![Some("a\n\"b"), None].into(),
        true.into(),
    ]);
    assert_eq!(dictionary.eval_with("Given.Echo", &[("Given", value.clone())]).unwrap(), value);
}

#[test]
fn a_retry_in_another_interpreter_repeats_no_call() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("calls.db");
    let mut first = Interpreter::open(&path).unwrap();
    let calls = echo(&mut first);
    first.run("early", r#"Sum := "bad".Echo.Try.0.Add.(40.Echo).Add.Late"#).unwrap();
    assert_eq!((calls.get(), first.pending_count().unwrap()), (2, 1));
    drop(first);
    let mut second = Interpreter::open(&path).unwrap();
    let calls = echo(&mut second);
    calls.set(0);
    second.run("late", "Late := 2").unwrap();
    assert_eq!(second.eval("Sum").unwrap(), 42.into());
    assert_eq!(calls.get(), 1, "only the call that failed is made again");
}

#[test]
fn registering_wakes_and_a_changed_value_is_a_new_call() {
    let mut dictionary = Interpreter::in_memory().unwrap();
    dictionary.run("early", "Given := 1\nSum := Given.Echo.Add.Late").unwrap();
    let calls = echo(&mut dictionary);
    assert_eq!(calls.get(), 1);
    dictionary.run("late", "Given = 5\nLate := 2").unwrap();
    assert_eq!((dictionary.eval("Sum").unwrap(), calls.get()), (7.into(), 2));
    let failure = dictionary.eval(r#""bad".Echo"#).unwrap_err().to_string();
    assert!(failure.contains("Echo failed: that is bad"), "{failure}");
}

#[test]
fn a_confined_interpreter_changes_only_its_own_branch() {
    let mut dictionary = Interpreter::in_memory().unwrap();
    dictionary.run("setup", "Count := 1\nOther := Workspace.Branch.Create").unwrap();
    dictionary.confine_to_branch();
    assert_eq!(dictionary.eval("Count = 2\nOther.With.{ Count }").unwrap(), 1.into());
    for change in ["Other.With.{ Count = 3 }", "Other.Merge", "Other.Discard", "Workspace.Branch.Create"] {
        let refusal = dictionary.eval(change).unwrap_err().to_string();
        assert!(refusal.contains("Only the branch main"), "{change}: {refusal}");
    }
    assert_eq!(dictionary.eval("[Count, Other.With.{ Count }]").unwrap(), vec![2, 1].into());
}

#[path = "../../examples/embedding.rs"]
#[expect(dead_code, reason = "its `main` runs only as an example")]
mod example;

#[test]
fn the_example_program_runs() {
    let mut shown = Vec::new();
    example::tour(&mut shown).unwrap();
    let expected = "Three cups cost 12\n\
        Shelved under \"A\"\n\
        Stalled: No 'Harvest' property on Tea@4.1.1\n\
        Parked: Assam.Stock = Delivery, until there is Delivery\n\
        Resolved: Assam.Stock = Delivery\n\
        The sale differs in 1 value\n\
        Merged with 0 conflicts; the price is 3\n";
    assert_eq!(String::from_utf8(shown).unwrap(), expected);
}
