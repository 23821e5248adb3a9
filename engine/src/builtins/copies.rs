//! Copying and freezing. Both walk with a list of what is left to do, so depth and cycles are harmless.

use super::Action::Unary;
use super::Kind::Any;
use super::{Builtin, instantiate, row};
use crate::compile::How;
use crate::heap::Value;
use crate::vm::{Machine, Outcome, ownership};
use rustc_hash::{FxHashMap, FxHashSet};

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("4.5", Any, "Copy", Unary(|machine, value| copy(machine, value, &|_| false)), "A new List, Record or Instance that holds the same values.", "A := [1]\nA.Copy.Add.2\nA", "[1]"),
    row("4.51", Any, "DeepCopy", Unary(|machine, value| copy(machine, value, &|_| true)), "A copy of it and of all it reaches, with the same sharing and cycles.", "A := [[1]]\nA.DeepCopy.0.Add.2\nA", "[[1]]"),
    row("4.52", Any, "Freeze", Unary(freeze), "Makes it, and all it reaches, immutable for good.", "A := [[1]].Freeze\nA.0.Add.2.Try.\"refused\"", "refused"),
];

/// A copy of the Lists and Records in a value, which shares its Instances.
pub fn of_data(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    copy(machine, value, &|inner| inner.as_instance().is_none())
}

/// Copies `root`, and within it whatever `follows` accepts.
pub fn copy(machine: &mut Machine, root: &Value, follows: &dyn Fn(&Value) -> bool) -> Outcome<Value> {
    let mut copier = Copier::default();
    let result = copier.shell(machine, root)?;
    while let Some((original, copy)) = copier.unfilled.pop() {
        machine.clock.tick()?;
        let mut inner = |machine: &mut Machine, value: Value| {
            if follows(&value) { copier.shell(machine, &value) } else { Ok(value) }
        };
        match (&original, &copy) {
            (Value::List(_), Value::List(copy)) => {
                for item in super::list::items(machine, &original)? {
                    let item = inner(machine, item)?;
                    machine.heap.append(copy, item)?;
                }
            }
            (Value::Object(original), Value::Object(copy)) => {
                for (field, value) in machine.heap.fields(original)? {
                    let is_copied = follows(&value) || value.as_instance().is_none();
                    let value = inner(machine, value)?;
                    ownership::bind_property(
                        machine,
                        copy,
                        field.name,
                        value,
                        if field.child.is_some() && is_copied { How::Define } else { How::Set },
                    )?;
                }
            }
            _ => {}
        }
    }
    Ok(result)
}

#[derive(Default)]
struct Copier {
    /// By the original's pointer. Holding the original keeps that from being reused.
    copies: FxHashMap<usize, (Value, Value)>,
    unfilled: Vec<(Value, Value)>,
}

impl Copier {
    /// The copy of a value, still empty if it is new.
    fn shell(&mut self, machine: &mut Machine, original: &Value) -> Outcome<Value> {
        let Some(pointer) = original.pointer() else { return Ok(original.clone()) };
        if let Some((_, known)) = self.copies.get(&pointer) {
            return Ok(known.clone());
        }
        let copy = match original {
            Value::List(_) => machine.heap.new_list(Vec::new()),
            Value::Object(object) if !machine.heap.is_gone(object)? => {
                match machine.heap.prototype(object)? {
                    Some(prototype) => {
                        // Naming its own properties keeps their order, and keeps `New` from making defaults for them.
                        let own = machine.heap.fields(object)?.into_iter().map(|(field, value)| {
                            (field.name, if field.name == "Mode" { value } else { Value::Null })
                        });
                        instantiate(machine, &prototype, own.collect(), false)?
                    }
                    None => machine.heap.new_record([]),
                }
            }
            _ => return Ok(original.clone()),
        };
        self.copies.insert(pointer, (original.clone(), copy.clone()));
        self.unfilled.push((original.clone(), copy.clone()));
        Ok(copy)
    }
}

fn freeze(machine: &mut Machine, root: &Value) -> Outcome<Value> {
    let heap = &mut machine.heap;
    let (mut pending, mut seen, mut held) = (vec![root.clone()], FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        match &value {
            _ if !value.pointer().is_some_and(|pointer| seen.insert(pointer)) => continue,
            Value::List(list) => {
                pending.extend(heap.items(list)?.iter().cloned());
                heap.freeze_list(list)?;
            }
            Value::Object(object) if !heap.is_gone(object)? => {
                pending.extend(heap.fields(object)?.into_iter().map(|(_, value)| value));
                heap.freeze_object(object)?;
            }
            _ => {}
        }
        held.push(value);
    }
    Ok(root.clone())
}
