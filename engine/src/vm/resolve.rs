//! The dot: containment, Metadata, Relations, Grammar and functions, then a stall.

use super::overloads::{by_relation, last_relation, no_overload, run_relation};
use super::{Cursor, Machine, Outcome, call, lookup, modules, operand, property};
use crate::builtins::{self, Action, Builtin, Kind};
use crate::catalog;
use crate::compile::Word;
use crate::heap::{Rare, Value};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::values;

/// Resolves `subject.word`, taking any argument from the cursor.
pub fn step(machine: &mut Machine, subject: &Value, word: &Word, cursor: &mut Cursor) -> Outcome<Value> {
    if let Value::Object(object) = subject
        && let Some(relation) = last_relation(machine, object, word)
    {
        return run_relation(machine, &relation, subject, word, cursor);
    }
    match resolved(machine, subject, word, cursor)? {
        Value::Unset => unresolved(machine, subject, word, cursor),
        value => Ok(value),
    }
}

/// As [`step`]. Text has no properties, so where no Relation has the name, a built-in for Text comes first.
#[inline]
pub fn step_on_text(machine: &mut Machine, text: &Value, word: &Word, cursor: &mut Cursor) -> Outcome<Value> {
    let is_plain = word.binding.no_relation_at.get() == machine.heap.schema_epoch()
        && machine.heap.reads.is_none()
        && machine.session.tests.is_none();
    let row = word.binding.builtins.iter().find(|row| matches!(row.subject, Kind::Text));
    let Some(&Action::Binary(kind, run)) = row.filter(|_| is_plain).map(|row| &row.action) else {
        return step(machine, text, word, cursor);
    };
    match operand::argument(machine, cursor)? {
        argument if kind.admits(&argument) => run(machine, text, argument),
        argument => built_in_with(machine, text, word, argument, cursor),
    }
}

/// `Unset` if nothing answers, and then nothing has been taken from the cursor.
fn resolved(machine: &mut Machine, subject: &Value, word: &Word, cursor: &mut Cursor) -> Outcome<Value> {
    match subject {
        // Grammar such as Delete and Identical can be asked of an Instance that is gone.
        Value::Object(object) if !word.binding.builtins.is_empty() && machine.heap.is_gone(object)? => {
            if word.label == "Delete" {
                return Err(Stall::permanent("This Instance is already deleted")
                    .suggest("Guard the Delete with Try")
                    .into());
            }
            drop(machine.heap.open(object)?);
        }
        Value::Structure(structure) if structure.is_built_in() => {
            if let Some(row) = word
                .binding
                .builtins
                .iter()
                .find(|row| matches!(row.subject, Kind::Named(label) if structure.is(label)))
            {
                return apply(machine, row, subject, word, cursor);
            }
        }
        Value::Concept(_) => {
            let meant = catalog::resolve_concept(&mut machine.heap, subject.clone())?;
            if !matches!(meant, Value::Concept(_)) {
                return resolved(machine, &meant, word, cursor);
            }
        }
        Value::Rare(rare) if let Rare::Dictionary(dictionary) = **rare => {
            if let Some(value) = modules::member(machine, dictionary, word, cursor)? {
                return Ok(value);
            }
        }
        _ => {}
    }
    if let Some(entry) = property::find(&mut machine.heap, subject, word.label, &word.position)? {
        return property::read(machine, subject, entry, word, cursor);
    }
    if word.binding.no_relation_at.get() != machine.heap.schema_epoch() {
        let value = by_relation(machine, subject, word, cursor)?;
        if value.is_set() {
            return Ok(value);
        }
        if crate::rules::hides_built_in(machine, subject, word)?
            && let Some(value) = crate::rules::step(machine, subject, word, cursor)?
        {
            return Ok(value);
        }
    }
    verb(machine, subject, word, cursor)
}

/// A built-in for this very type comes before a function, and a function before a built-in for anything.
/// So a function may share a name with a built-in and still use it.
fn verb(machine: &mut Machine, subject: &Value, word: &Word, cursor: &mut Cursor) -> Outcome<Value> {
    let rows = word.binding.builtins;
    if let Some(row) = typed(rows, subject) {
        return apply(machine, row, subject, word, cursor);
    }
    let general =
        rows.iter().find(|row| row.subject == Kind::Any && (!subject.is_null() || row.works_on_null()));
    if !general.is_some_and(|row| row.is_grammar())
        && let Value::Logic(function) = lookup::variable(machine, word)?
    {
        return call::named(machine, &function, word, Some(subject), cursor);
    }
    general.map_or(Ok(Value::Unset), |row| apply(machine, row, subject, word, cursor))
}

#[inline]
pub(super) fn typed(rows: &[&'static Builtin], subject: &Value) -> Option<&'static Builtin> {
    rows.iter().copied().find(|row| row.subject != Kind::Any && row.subject.admits(subject))
}

/// Whether a built-in of this name takes this Subject.
pub fn has_built_in(machine: &mut Machine, subject: &Value, word: &Word) -> Outcome<bool> {
    let subject = values::acting_as(&mut machine.heap, subject)?;
    Ok(word
        .binding
        .builtins
        .iter()
        .any(|row| row.subject.admits(&subject) && !matches!(row.action, Action::Syntax)))
}

fn apply(
    machine: &mut Machine,
    row: &Builtin,
    subject: &Value,
    word: &Word,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    match row.action {
        Action::Property(run) | Action::Unary(run) => run(machine, subject),
        Action::Binary(..) => {
            let argument = operand::argument(machine, cursor)?;
            built_in_with(machine, subject, word, argument, cursor)
        }
        Action::Optional(run) => {
            let argument = operand::optional(machine, cursor)?;
            run(machine, subject, argument)
        }
        Action::Form(run) => run(machine, subject, cursor),
        Action::Syntax => Err(Stall::permanent(format!("{} cannot stand here", word.label))
            .suggest(format!("Write it as in: {}", row.example))
            .into()),
    }
}

/// Applies the built-in of this name that takes both values.
pub fn built_in_with(
    machine: &mut Machine,
    subject: &Value,
    word: &Word,
    argument: Value,
    cursor: &Cursor,
) -> Outcome<Value> {
    // A Relation declared later may take what the built-in does not.
    machine.heap.note(|| crate::records::Wait::Label(word.label));
    let right = machine.session.tests.is_some().then(|| argument.clone());
    let result = binary(machine, word.binding.builtins, subject, argument, !cursor.is_done());
    if let (Some(right), Ok(Value::False | Value::True)) = (right, &result) {
        crate::testing::compared(machine, cursor, [subject.clone(), right]);
    }
    result
}

/// `is_followed` says that the chain goes on, so the argument may have been meant to reach further.
pub fn binary(
    machine: &mut Machine,
    rows: &[&'static Builtin],
    subject: &Value,
    argument: Value,
    is_followed: bool,
) -> Outcome<Value> {
    let taking = |argument: &Value| {
        rows.iter().find_map(|row| match row.action {
            Action::Binary(kind, run) if row.subject.admits(subject) && kind.admits(argument) => Some(run),
            _ => None,
        })
    };
    if let Some(run) = taking(&argument) {
        return run(machine, subject, argument);
    }
    let argument = values::acting_as(&mut machine.heap, &argument)?;
    if let Some(run) = taking(&argument) {
        return run(machine, subject, argument);
    }
    let wanted = rows.iter().filter(|row| row.subject.admits(subject)).filter_map(|row| match row.action {
        Action::Binary(kind, _) => Some(kind.name()),
        _ => None,
    });
    let wanted: Vec<String> = wanted.collect();
    let label = rows.first().map_or("", |row| row.label);
    let given = values::brief(&mut machine.heap, &argument)?;
    let types = wanted.join(" or a ");
    let suggestion = match wanted.iter().find_map(|kind| crate::stalls::conversion(kind, &argument)) {
        _ if argument.is_null() => "Set the value first, or give a fallback with Try".to_owned(),
        Some(how @ "Time.Parse") => format!("Convert it with {how}: {label}.({how}.{given})"),
        _ if is_followed => {
            format!("If the Argument is a longer chain, put it in parentheses: {label}.( … )")
        }
        Some(how) => format!("Convert it with {how}, or give a fallback with Try"),
        None => format!("Give it a {types}, or give a fallback with Try"),
    };
    let stall = Stall::new(format!("{label} needs a {types} as its Argument, not {given}"));
    Err(stall.on_null(argument.is_null()).suggest(suggestion).into())
}

/// The last resorts: the value an Object acts as, a built-in whose Label was taken, the host's functions,
/// inference, and then a stall.
#[cold]
fn unresolved(machine: &mut Machine, subject: &Value, word: &Word, cursor: &mut Cursor) -> Outcome<Value> {
    let subject = &catalog::resolve_concept(&mut machine.heap, subject.clone())?;
    let mut stand_ins = Vec::new();
    stand_ins.extend(values::contents(&mut machine.heap, subject)?);
    if let Value::Structure(structure) = subject {
        let label = catalog::definition(&mut machine.heap, structure)?.label();
        let binding = machine.heap.bindings.get(Symbol::BUILT_IN, label);
        stand_ins.extend(
            catalog::structure_named(&mut machine.heap, &binding)?
                .filter(|_| !structure.is_built_in())
                .map(Value::Structure),
        );
        if let Some(value) = builtins::by_pattern(machine, structure, word.label, cursor)? {
            return Ok(value);
        }
    }
    for stand_in in stand_ins {
        let value = resolved(machine, &stand_in, word, cursor)?;
        if value.is_set() {
            return Ok(value);
        }
    }
    let meaning = catalog::meaning(&mut machine.heap, &word.binding)?;
    if let Some(value) = meaning
        .dictionary
        .map(|dictionary| modules::qualified_step(machine, subject, dictionary, cursor))
        .transpose()?
        .flatten()
    {
        return Ok(value);
    }
    if let Some(value) = crate::host_functions::call(machine, word, Some(subject), cursor)? {
        return Ok(value);
    }
    if let Some(value) = crate::rules::step(machine, subject, word, cursor)? {
        return Ok(value);
    }
    let is_object = matches!(subject, Value::Object(_) | Value::Structure(_) | Value::Concept(_));
    // A Relation promoted for one kind of Subject says nothing against inferring it for another.
    if !meaning.relations.is_empty()
        && meaning.relations.len() > crate::inference::promoted(&mut machine.heap, word)?.len()
        || !is_object && word.binding.builtins.iter().any(|row| row.is_verb() && row.subject != Kind::Nothing)
    {
        return Err(no_overload(machine, word.label, subject, None)?.into());
    }
    let stall = Stall::no_property(&mut machine.heap, subject, word.label)?;
    crate::inference::instead_of(machine, subject, word, cursor, stall)
}

/// A step given as Text, as in `Ann."Name"`.
pub fn by_name(machine: &mut Machine, subject: &Value, label: Symbol, cursor: &mut Cursor) -> Outcome<Value> {
    if matches!(subject, Value::Structure(structure) if structure.is("Branch")) {
        let absent = || {
            Stall::new(format!("There is no Branch named {label}"))
                .suggest("See Workspace.Branch.All, or make it with Workspace.Branch.Create")
        };
        return Ok(crate::branching::handle_named(machine, label)?.ok_or_else(absent)?);
    }
    let word = Word::standing_alone(machine.heap.bindings.get(Symbol::MAIN, label));
    match property::find(&mut machine.heap, subject, label, &word.position)? {
        Some(entry) => property::read(machine, subject, entry, &word, cursor),
        None => Err(Stall::no_property(&mut machine.heap, subject, label)?.into()),
    }
}
