//! What only the engine's insides can show: the lookups that it uses itself, and what a parked query waits on.

use super::{instances, instances_with};
use crate::heap::Value;
use crate::records::Wait;
use crate::symbol::Symbol;
use crate::{Interpreter, catalog};

fn boxes() -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    let program = "Structure Box @ 1.1 { }\nStructure Crate @ 1.2 { Crate := Box }\n\
        50.Times.{ Box.New.(Size = Index.Mod.5). Crate.New.(Size = Index) }";
    interpreter.run("setup", program).unwrap();
    interpreter
}

#[test]
fn lookups_agree_with_a_walk_whether_indexed_or_not() {
    let mut interpreter = boxes();
    for _ in 0..2 {
        let (walked, found) = interpreter
            .reading(|machine| {
                let binding = machine.heap.bindings.get(Symbol::MAIN, Symbol::new("Box"));
                let structure = catalog::structure_named(&mut machine.heap, &binding)?.unwrap();
                let (mut all, mut walked) = (instances(machine, &structure)?, Vec::new());
                while let Some(Value::Object(next)) = all.next(machine)? {
                    let size = machine.heap.own(&next, Symbol::new("Size"))?;
                    walked.extend(next.id().filter(|_| size.as_whole() == Some(3)));
                }
                let found = instances_with(machine, &structure, Symbol::new("Size"), &Value::Whole(3))?;
                Ok((walked, found.iter().filter_map(|it| it.as_instance()?.id()).collect::<Vec<_>>()))
            })
            .unwrap();
        assert_eq!(walked.len(), 11);
        assert_eq!(found, walked);
        interpreter.create_index("Box.Size").unwrap();
    }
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
