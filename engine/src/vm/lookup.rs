//! What a Label at the head of a chain names: a Local, a property of a `With`'s Object, a Global, a Structure.

use super::place::Place;
use super::{Cursor, Machine, Outcome, call, chain, control, place, property, resolve};
use crate::builtins::{Action, Kind};
use crate::catalog::{self, Entry, Mode, Structure};
use crate::compile::{Role, Word};
use crate::heap::{Binding, CallEnd, Heap, Rare, Value};
use crate::records::{Datum, Occupant, Wait};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use std::rc::Rc;
use uypo_store::{Address, ObjectId};

/// The Local or Global of this name, not run; `Unset` if there is none.
#[inline]
pub fn variable(machine: &mut Machine, word: &Word) -> Outcome<Value> {
    match machine.stack.first(&word.slots) {
        Value::Unset => Ok(global(&mut machine.heap, &word.binding)?.1),
        local => Ok(local),
    }
}

/// The dictionary's own Global, or else an imported one, with the cell that holds it.
pub fn global(heap: &mut Heap, binding: &Rc<Binding>) -> Outcome<(Rc<Binding>, Value)> {
    let own = heap.global(binding)?;
    if !own.is_set() {
        for imported in &catalog::meaning(heap, binding)?.imported {
            let value = heap.global(imported)?;
            if value.is_set() {
                return Ok((imported.clone(), value));
            }
        }
    }
    Ok((binding.clone(), own))
}

/// The value of a Label. `local` is the Local of that name, or `Unset`.
#[inline]
pub fn name(machine: &mut Machine, word: &Word, local: Value, cursor: &mut Cursor) -> Outcome<Value> {
    if word.role == Role::Plain {
        let value = if !local.is_set() && word.withs.is_empty() {
            machine.heap.global(&word.binding)?
        } else {
            local
        };
        return match value {
            Value::Logic(logic) => call::named(machine, &logic, word, None, cursor),
            Value::Unset | Value::Structure(_) | Value::Concept(_) => search(machine, word, cursor),
            value => Ok(value),
        };
    }
    search(machine, word, cursor)
}

fn search(machine: &mut Machine, word: &Word, cursor: &mut Cursor) -> Outcome<Value> {
    let meaning = catalog::meaning(&mut machine.heap, &word.binding)?;
    if word.role == Role::Kind
        && let Some(structure) =
            meaning.structures.first().filter(|_| meaning.structures.len() > meaning.relations.len())
    {
        return Ok(Value::Structure(structure.clone()));
    }
    if let Some(slot) = machine.stack.first_set(&word.slots) {
        let value = machine.stack.first(&[slot]);
        return held(machine, word, value, Place::Local(slot), cursor);
    }
    for &slot in &word.withs {
        let owner = machine.stack.first(&[slot]);
        if let Some(entry) = property::find(&mut machine.heap, &owner, word.label, &word.position)? {
            return property::read(machine, &owner, entry, word, cursor);
        }
    }
    let own = machine.heap.global(&word.binding)?;
    let has_own_structure =
        meaning.structures.first().is_some_and(|found| found.id.dictionary == word.binding.name.dictionary);
    if own.is_set() || !has_own_structure {
        let (binding, value) = global(&mut machine.heap, &word.binding)?;
        if value.is_set() {
            return held(machine, word, value, Place::Global(binding), cursor);
        }
    }
    let implicit_subject = machine.stack.first(&word.withs);
    if let Some(structure) = meaning.structures.first() {
        return structure_named(machine, structure, word, &implicit_subject, cursor);
    }
    if let Some(dictionary) = meaning.dictionary {
        return Ok(Rare::Dictionary(dictionary).into());
    }
    built_in(machine, word, &meaning, &implicit_subject, cursor)
}

fn built_in(
    machine: &mut Machine,
    word: &Word,
    meaning: &catalog::Meaning,
    implicit_subject: &Value,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    let is_about_itself = word.role != Role::Plain
        || cursor
            .peek_word()
            .is_some_and(|next| matches!(next.label.as_str(), "Mode" | "Label" | "Contents"));
    for row in word.binding.builtins.iter().filter(|row| row.subject == Kind::Nothing) {
        match row.action {
            Action::Property(read) => match read(machine, &Value::Unset)? {
                Value::Logic(logic) if !is_about_itself => {
                    return call::named(machine, &logic, word, None, cursor);
                }
                Value::Unset => {}
                value => return Ok(value),
            },
            Action::Form(run) => match run(machine, &Value::Unset, cursor)? {
                Value::Unset => {}
                value => return Ok(value),
            },
            _ => {}
        }
    }
    if let Some(mode) = Mode::named(word.label.as_str()) {
        return Ok(mode.to_value(&mut machine.heap));
    }
    if implicit_subject.is_set()
        && word.role != Role::Kind
        && resolve::has_built_in(machine, implicit_subject, word)?
    {
        return resolve::step(machine, implicit_subject, word, cursor);
    }
    let is_asked_about =
        is_about_itself && !cursor.is_done() && !cursor.peek().is_some_and(|next| next.is("Delete"));
    if let Some(structure) =
        meaning.built_in.as_ref().or(meaning.built_in_verb.as_ref().filter(|_| is_asked_about))
    {
        // A pronoun that nothing has given a meaning is not the Structure that describes it.
        if is_asked_about || !matches!(word.label.as_str(), "Item" | "Index" | "Self") {
            return Ok(Value::Structure(structure.clone()));
        }
    }
    if let Some(value) = crate::host_functions::call(machine, word, None, cursor)? {
        return Ok(value);
    }
    match word.role {
        Role::Concept => Ok(Value::Concept(word.binding.clone())),
        Role::Place if cursor.take("Delete") => {
            Err(Stall::permanent(format!("There is no {} to delete", word.label))
                .suggest("Check the name, or guard it with Try")
                .into())
        }
        _ => crate::branching::handle_named(machine, word.label)?
            .ok_or_else(|| Stall::unknown_label(word.label, implicit_subject).into()),
    }
}

/// What a Local or Global gives when named.
fn held(
    machine: &mut Machine,
    word: &Word,
    value: Value,
    place: Place,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    match (word.role, value) {
        (Role::Place, value) => place::ask(machine, &place, value, cursor),
        (Role::Called, Value::Logic(_)) => Ok(last_call(word, cursor)),
        (Role::Plain | Role::Kind, Value::Logic(logic)) => call::named(machine, &logic, word, None, cursor),
        (Role::Plain, Value::Structure(structure)) if !matches!(place, Place::Local(_)) => {
            structure_named(machine, &structure, word, &Value::Unset, cursor)
        }
        (_, value) => catalog::resolve_concept(&mut machine.heap, value),
    }
}

fn last_call(word: &Word, cursor: &mut Cursor) -> Value {
    let asked = if cursor.advance().is_some_and(|step| step.is("Failed")) {
        CallEnd::Failed
    } else {
        CallEnd::Succeeded
    };
    Value::truth(word.binding.last_call.get() == asked)
}

/// Naming a Relation runs it, unless the next step is about the Relation itself.
pub fn structure_named(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    word: &Word,
    subject: &Value,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    let value = Value::Structure(structure.clone());
    let definition = catalog::definition(&mut machine.heap, structure)?;
    let expression = match &definition.contents {
        Some(Entry::Expression(logic)) if definition.parents.is_empty() => Some(logic),
        _ if definition.relation.is_some() => None,
        _ => return Ok(value),
    };
    if word.role == Role::Called {
        return Ok(last_call(word, cursor));
    }
    let asks_about_it = match cursor.peek_word() {
        Some(next) => {
            next.label == "Is" && expression.is_none()
                || next
                    .binding
                    .builtins
                    .iter()
                    .any(|row| !row.is_verb() && matches!(row.subject, Kind::Any | Kind::Structure))
                || property::find(&mut machine.heap, &value, next.label, &next.position)?.is_some()
        }
        None => false,
    };
    match (&definition.relation, expression) {
        _ if asks_about_it || !matches!(word.role, Role::Plain | Role::Kind) => Ok(value),
        (Some(relation), _) => {
            let is_overloaded =
                subject.is_set() && catalog::meaning(&mut machine.heap, &word.binding)?.relations.len() > 1;
            let result = if is_overloaded {
                resolve::step(machine, subject, word, cursor)
            } else {
                super::overloads::run_relation(machine, relation, subject, word, cursor)
            };
            let _ = cursor.take("Eval") || cursor.take("Run");
            result
        }
        // Contents that cannot be worked out leave the Structure standing for itself.
        (None, Some(logic)) => {
            Ok(control::attempt(machine, |machine| property::work_out(machine, logic, &value, word.label))?
                .unwrap_or(value))
        }
        (None, None) => Ok(value),
    }
}

/// `@1.4.1`: a Structure, an Instance, a Global, or a child held in its owner's record.
pub fn at_address(machine: &mut Machine, dictionary: Symbol, address: &Address) -> Outcome<Value> {
    let heap = &mut machine.heap;
    if address.section() == 4 {
        heap.note(|| Wait::Workspace);
        match heap.fold()?.occupant(dictionary, address)? {
            Some(Occupant::Instance(record)) => return Ok(Value::Object(heap.adopt(record))),
            Some(Occupant::Global(label)) => {
                let binding = heap.bindings.get(dictionary, label);
                return heap.global(&binding);
            }
            _ => {}
        }
        if let Some(Occupant::Instance(owner)) =
            address.parent().map(|above| heap.schema().occupant(dictionary, &above)).transpose()?.flatten()
        {
            let position = owner
                .layout
                .fields
                .iter()
                .position(|field| field.child.is_some() && field.child.map(u64::from) == address.count());
            if let Some(name) = position.map(|position| owner.layout.fields[position].name) {
                let owner = heap.adopt(owner);
                return heap.own(&owner, name);
            }
        }
    }
    match catalog::structure_at(heap, dictionary, address)? {
        Some(structure) => Ok(Value::Structure(structure)),
        None => {
            Err(Stall::new(format!("Nothing is at {address}")).suggest("See what is where with :tree").into())
        }
    }
}

/// `#…`: the Instance, Record or List with that identity.
pub fn by_identity(machine: &mut Machine, id: ObjectId) -> Outcome<Value> {
    let heap = &mut machine.heap;
    heap.note(|| Wait::Object(id));
    if let Some(record) = heap.fold()?.object(id)? {
        return Ok(Value::Object(heap.adopt(record)));
    }
    match heap.schema().list_end(id)? {
        Some(_) => Ok(heap.value(Datum::List(id))),
        None => Err(Stall::new(format!("Nothing has the identity #{id}"))
            .suggest("It may have been deleted, or be on another branch")
            .into()),
    }
}

/// The kind named after `Is`: Structures come first, and a Label that names nothing is a Concept.
pub fn kind(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Value> {
    let at = cursor.at;
    let value = match cursor.peek().map(|step| (&step.kind, step.word())) {
        Some((_, Some(word))) => {
            cursor.at += 1;
            let meaning = catalog::meaning(&mut machine.heap, &word.binding)?;
            match (meaning.structures.first(), variable(machine, word)?) {
                (Some(structure), _) => Value::Structure(structure.clone()),
                (None, held @ (Value::Structure(_) | Value::Concept(_))) => held,
                (None, held @ (Value::Object(_) | Value::List(_))) if meaning.built_in.is_none() => held,
                _ if let Some(dictionary) = meaning.dictionary => Rare::Dictionary(dictionary).into(),
                _ => return Ok(Value::Concept(word.binding.clone())),
            }
        }
        Some((crate::compile::StepKind::Constant(Value::Null), _)) => {
            cursor.at += 1;
            return Ok(Value::Structure(catalog::built_in(&mut machine.heap, "Null")));
        }
        _ => super::operand::single(machine, cursor)?,
    };
    super::operand::reach(machine, value, cursor)
        .or_else(|exit| chain::interrupted(machine, cursor, at, exit, &Value::Unset))
}
