//! What only the engine's insides can show: what a parked query waits on.

use crate::Interpreter;
use crate::records::Wait;

fn boxes() -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    let program = "Structure Box @ 1.1 { }\nStructure Crate @ 1.2 { Crate := Box }\n\
        50.Times.{ Box.New.(Size = Index.Mod.5). Crate.New.(Size = Index) }";
    interpreter.run("setup", program).unwrap();
    interpreter
}

#[test]
fn a_parked_query_waits_on_the_structure_and_not_on_each_row() {
    let mut interpreter = boxes();
    interpreter.run("ask", "Big := Box.All.Where.{ Item.Size.Mul.2.Gt.500 }.First.Size").unwrap();
    let waits = interpreter
        .reading(|machine| Ok(machine.heap.schema().all_waiting().next().unwrap()?.waits))
        .unwrap();
    assert!(waits.iter().any(|wait| matches!(wait, Wait::Instances(_))));
    assert!(!waits.iter().any(|wait| matches!(wait, Wait::Property(..) | Wait::Object(_))), "{waits:?}");
    interpreter.run("grow", "Crate.All.Last.Size = 300").unwrap();
    assert_eq!(interpreter.eval("Big").unwrap(), crate::Value::from(300));
}

/// Enough rows to be read in no order, of two kinds and several layouts, among others that are not wanted.
fn many_boxes() -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    let program = "Structure Box @ 1.1 { Box : Tare = 2 }\nStructure Crate @ 1.2 { Crate := Box }\n\
        Structure Bag @ 1.3 { }\n\
        4200.Times.{ Box.New.(Size = Index.Mod.97, Cost = Index.Div.4, Share = Index.Div.7, Wide = Index) }\n\
        40.Times.{ Crate.New.(Cost = Null, Size = Index, Share = 1, Tare = 5, Wide = 0.1.Pow.16). Bag.New.(Size = 3) }\n\
        Shelf := Bag.New\nShelf.Top := Box.New.(Size = 3, Cost = -8, Share = 0, Wide = 1)";
    interpreter.run("setup", program).unwrap();
    interpreter
        .run("change", "Box.All.Take.30.Cycle.{ Item.Size = 3 }\nBox.All.Drop.50.First.Delete")
        .unwrap();
    interpreter
}

#[test]
fn a_large_scan_answers_as_one_in_order_does() {
    let mut interpreter = many_boxes();
    interpreter.create_branch("other", None).unwrap();
    interpreter.switch_branch("other").unwrap();
    interpreter.run("elsewhere", "12.Times.{ Box.All.First.Cost = Index. Workspace.State.Capture }").unwrap();
    interpreter.switch_branch("main").unwrap();
    let questions = [
        "Where.{ Item.Size.Gt.50.Or.(Item.Size.Eq.3) }.Sum.Cost",
        "Where.(Size = 3).Length",
        "Where.(Size = 3).Cycle.Cost",
        "Where.{ Item.Size.Gt.1 }.Last.Cost",
        "Where.(Tare = 2).Length",
        "Where.{ Item.Size.Gt.\"text\" }.Length",
        "Where.(Sise = 3).Length",
        "Where.(Size = -1).Max.Cost",
        "Mean.Cost",
        "Min.Cost",
        "Sum.Share",
        "Sum.Wide",
    ];
    for question in questions {
        // A `Drop` in front keeps the scan in order.
        let [bulk, ordered] = ["", "Drop.0."].map(|front| {
            let answer =
                interpreter.query(&format!("Box.All.{front}{question}.Try.{{ Stall.Reason }}")).unwrap();
            interpreter.text(&answer).unwrap()
        });
        assert_eq!(bulk, ordered, "{question}");
    }
    let uncommitted = "Box.All.First.Cost = 1000\nBox.All.Sum.Cost.Eq.(Box.All.Drop.0.Sum.Cost)";
    assert_eq!(interpreter.eval(uncommitted).unwrap(), crate::Value::Boolean(true));
    let plans = interpreter.explain("Box.All.Where.(Size = 96).Cycle.Cost").unwrap();
    assert_eq!((plans[0].rows_read, plans[0].rows_returned), (4240, 43));
}
