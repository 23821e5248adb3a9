//! An Object's Mode: its own, else its parents', else that of the Object above it by Address.

use super::family::resolve_parent;
use super::{Entry, Structure, definition, kind_of_value};
use crate::heap::{Heap, Value};
use crate::records::{Occupant, StructureId, Wait};
use crate::symbol::{Symbol, symbol};
use crate::vm::Outcome;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How freely meaning may be inferred for an Object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    Strict,
    Guided,
    #[default]
    Open,
}

impl Mode {
    /// Its name in the language.
    pub fn as_str(self) -> &'static str {
        match self {
            Mode::Strict => "Strict",
            Mode::Guided => "Guided",
            Mode::Open => "Open",
        }
    }

    pub(crate) fn named(word: &str) -> Option<Mode> {
        [Mode::Strict, Mode::Guided, Mode::Open].into_iter().find(|mode| mode.as_str() == word)
    }

    pub(crate) fn of_value(value: &Value) -> Option<Mode> {
        match value {
            Value::Concept(binding) => Mode::named(binding.name.label.as_str()),
            Value::Text(text) => Mode::named(text),
            _ => None,
        }
    }

    pub(crate) fn to_value(self, heap: &mut Heap) -> Value {
        Value::Concept(heap.bindings.get(Symbol::MAIN, Symbol::new(self.as_str())))
    }
}

impl std::fmt::Display for Mode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.as_str())
    }
}

/// The Mode, and the Label of the Object it is inherited from.
pub fn mode_of(heap: &mut Heap, value: &Value) -> Outcome<(Mode, Option<Symbol>)> {
    let mut current = value.clone();
    let mut is_own = true;
    loop {
        let mut row = None;
        if let Value::Object(object) = &current {
            row = heap.open(object)?.row.clone();
            if let Some(mode) = Mode::of_value(&heap.own(object, symbol!("Mode"))?) {
                return Ok((mode, row.and_then(|row| row.label).filter(|_| !is_own)));
            }
        }
        if matches!(&current, Value::Concept(_))
            || matches!(&current, Value::Object(object) if object.is_record)
        {
            return Ok((Mode::Open, None));
        }
        let kind = kind_of_value(heap, &current)?;
        if let Some((mode, giver)) = declared_mode(heap, &kind)? {
            let is_own = is_own && matches!(current, Value::Structure(_)) && Rc::ptr_eq(&giver, &kind);
            return Ok((mode, (!is_own).then_some(definition(heap, &giver)?.label())));
        }
        let owner = match row.and_then(|row| Some((row.dictionary, row.address.parent()?))) {
            Some((dictionary, above)) if above != *super::global_area() => {
                heap.fold()?.occupant(dictionary, &above)?
            }
            _ => None,
        };
        let Some(Occupant::Instance(record)) = owner else { return Ok((Mode::Open, None)) };
        (current, is_own) = (Value::Object(heap.adopt(record)), false);
    }
}

fn declared_mode(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<Option<(Mode, Rc<Structure>)>> {
    let found = search(heap, structure)?;
    let _ =
        definition(heap, structure)?.mode.set(found.as_ref().map(|(mode, giver)| (*mode, giver.id.clone())));
    Ok(found)
}

fn search(heap: &mut Heap, structure: &Rc<Structure>) -> Outcome<Option<(Mode, Rc<Structure>)>> {
    let mut seen = FxHashSet::default();
    let mut pending = vec![structure.clone()];
    while let Some(next) = pending.pop() {
        if !seen.insert(Rc::as_ptr(&next)) {
            continue;
        }
        let known = definition(heap, &next)?;
        // A statement that is about to park must note each Label that the answer depends on.
        match known.mode.get().filter(|_| heap.reads.is_none()) {
            Some(Some((mode, giver))) => return Ok(Some((*mode, heap.structure(giver)))),
            Some(None) => continue,
            None => {}
        }
        if let Some(Entry::Value(value)) = known.property(symbol!("Mode"))
            && let Some(mode) = Mode::of_value(value)
        {
            return Ok(Some((mode, next)));
        }
        pending.extend(above(heap, &known.first_version)?);
        heap.note(|| Wait::Label(known.label()));
        for parent in known.parents.iter().rev() {
            match resolve_parent(heap, next.id.dictionary, parent)? {
                Some(Value::Structure(parent))
                    if definition(heap, &parent)?.first_version != known.first_version =>
                {
                    pending.push(parent)
                }
                Some(Value::Concept(name)) => heap.note(|| Wait::Label(name.name.label)),
                _ => {}
            }
        }
    }
    Ok(None)
}

/// The nearest Structure of the same dictionary whose Address this one extends.
fn above(heap: &mut Heap, id: &StructureId) -> Outcome<Option<Rc<Structure>>> {
    let mut id = id.clone();
    while let Some(address) = id.address.parent() {
        id.address = address;
        if heap.schema().structure(&id)?.is_some() {
            return Ok(Some(heap.structure(&id)));
        }
    }
    Ok(None)
}
