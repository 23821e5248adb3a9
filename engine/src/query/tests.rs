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
