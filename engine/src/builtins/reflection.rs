//! What every Object can tell of itself, conversions, and running Logic or Text.

use super::Action::{Binary, Form, Property, Syntax, Unary};
use super::Kind::{Any, List, Logic};
use super::{Builtin, list, row};
use crate::catalog::{self, Entry};
use crate::compile::Pronoun;
use crate::heap::{LogicText, Rare, Value};
use crate::number::Number;
use crate::records::{Origin, Row};
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::syntax::{self, Source};
use crate::time::Time;
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, Usage, call, control, property};

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("", Any, "Address", Property(address), "The Address of an Instance or a Structure, or else of the place named to its left.", "Tax := 5\nTax.Address", "4.1.1"),
    row("", Any, "Label", Property(label), "Its Label as Text; Null for an Instance that has none.", "Structure Cup @ 1.1 { }\nBlue := Cup.New\nBlue.Label.Upper", "BLUE"),
    row("", Any, "Contents", Property(contents), "What it holds. Logic is not run.", "Structure Cup @ 1.1 { Cup := Vessel }\nCup.Contents", "Vessel"),
    row("", Any, "Metadata", Property(metadata), "Its properties as a Record, in the order asserted.", "Structure Cup @ 1.1 { Cup : Size = 2. Cup : Clean }\nCup.Metadata", "{Size: 2, Clean: True}"),
    row("", Any, "Mode", Property(|machine, it| Ok(catalog::mode_of(&mut machine.heap, it)?.0.to_value(&mut machine.heap))), "Strict, Guided or Open: its own, else its parents', else that of the Object above it.", "5.Mode", "Strict"),
    row("", Any, "Prototype", Property(prototype), "An Instance's Structure. A Structure's first declared parent, else itself.", "Structure Cup @ 1.1 { }\nCup.New.Prototype", "Cup"),
    row("", Any, "Doc", Property(doc), "The prose that describes a Structure, or Null.", "Structure Cup @ 1.1 { Cup : Doc = \"Holds tea.\" }\nCup.Doc", "Holds tea."),
    row("", Any, "Instance_ID", Property(instance_id), "An Instance's identity as Text, unique across branches and files.", "Structure Cup @ 1.1 { }\nCup.New.Instance_ID.Is.Text", "True"),
    row("", Any, "Created_At", Property(created_at), "When an Instance was made.", "Structure Cup @ 1.1 { }\nCup.New.Created_At.Is.Time", "True"),
    row("2.55.4", Any, "Type", Unary(|machine, it| catalog::kind_of_value(&mut machine.heap, it).map(Value::Structure)), "The Structure that says what it is.", "[2.5.Type, [].Type]", "[Number, List]"),
    row("2.55.5", Any, "To", Form(convert), "Converts it: To.Number, To.Text, To.Boolean or To.List.", r#""1.5".To.Number.Mul.2"#, "3"),
    row("2.55.6", Any, "Run", Form(run), "Runs the Logic in an Object's Contents, with Self the Object.", "Structure Bell @ 1.1 { Bell := {Self.Note}. Bell : Note = \"G\" }\nBell.New.Run", "G"),
    row("2.55.7", Any, "Eval", Form(evaluate), "Calls a function now rather than storing it, or runs Text as Uypocode.", r#""6.Mul.7".Eval"#, "42"),
    row("2.55.8", Logic, "Apply", Binary(List, apply), "Calls a function with the items of a List as its arguments.", "Gap.Return.(A, B).{ A.Sub.B }\nGap.Apply.[9, 4]", "5"),
    row("2.55.9", Logic, "Succeeded", Syntax, "After a function's Label, whether its last call completed. It does not call it.", "One.Return.{ 1 }\nOne\nOne.Succeeded", "True"),
    row("2.55.11", Logic, "Failed", Syntax, "After a function's Label, whether its last call stalled or halted. It does not call it.", "Bad.Return.{ 1.Div.0 }\nBad.Try\nBad.Failed", "True"),
];

fn row_of(machine: &mut Machine, value: &Value) -> Outcome<Option<Row>> {
    let Some(instance) = value.as_instance() else { return Ok(None) };
    if instance.id().is_none() {
        // Something lasting may have come to refer to a Local Instance.
        machine.heap.fold()?;
    }
    machine.heap.note_object(instance);
    Ok(machine.heap.open(instance)?.row.clone())
}

fn address(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    let address = match (value, row_of(machine, value)?) {
        (_, Some(row)) => row.address,
        (Value::Structure(structure), _) => structure.id.address.clone(),
        _ if value.as_instance().is_some() => {
            let position = (machine.stack.base..machine.stack.values.len())
                .position(|at| machine.stack.at(at).pointer() == value.pointer());
            catalog::local_area()
                .child(machine.stack.calls.len().max(1) as u64)
                .child(position.unwrap_or(0) as u64 + 1)
        }
        _ => return Ok(Value::Unset),
    };
    Ok(Rare::Address(address).into())
}

fn label(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    let label = match value {
        Value::Structure(structure) => Some(catalog::definition(&mut machine.heap, structure)?.label()),
        Value::Concept(binding) => Some(binding.name.label),
        _ if value.as_instance().is_some() => row_of(machine, value)?.and_then(|row| row.label),
        _ => return Ok(Value::Unset),
    };
    Ok(label.map_or(Value::Null, |label| Value::text(label.as_str())))
}

/// A Structure's Contents; for an Instance with none of its own, its prototype's.
fn contents(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    if !matches!(value, Value::Structure(_)) && value.as_instance().is_none() {
        return Ok(value.clone());
    }
    let kind = catalog::kind_of_value(&mut machine.heap, value)?;
    match catalog::definition(&mut machine.heap, &kind)?.contents.clone() {
        Some(Entry::Value(held)) => catalog::resolve_concept(&mut machine.heap, held),
        Some(Entry::Expression(logic)) => worked_out(machine, &logic, value),
        None => Ok(Value::Null),
    }
}

/// An expression that cannot be worked out shows as it was written.
fn worked_out(
    machine: &mut Machine,
    logic: &std::rc::Rc<crate::heap::Logic>,
    owner: &Value,
) -> Outcome<Value> {
    let value =
        control::attempt(machine, |machine| property::work_out(machine, logic, owner, symbol!("Contents")))?;
    Ok(value.unwrap_or_else(|| Value::text(logic.text.expression())))
}

fn metadata(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    let properties = match value {
        Value::Structure(structure) => catalog::definition(&mut machine.heap, structure)?
            .properties
            .iter()
            .filter(|(key, _)| *key != "Remove")
            .cloned()
            .collect(),
        _ => property::all(&mut machine.heap, value)?,
    };
    let fields = properties.into_iter().map(|(name, entry)| match entry {
        Entry::Value(value) => (name, value),
        Entry::Expression(logic) => (name, Value::text(logic.text.expression())),
    });
    Ok(machine.heap.new_record(fields))
}

fn prototype(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    let kind = catalog::kind_of_value(&mut machine.heap, value)?;
    let family = catalog::family(&mut machine.heap, &kind)?;
    let parents = family
        .members
        .first()
        .into_iter()
        .flat_map(|own| &own.parents)
        .filter(|_| matches!(value, Value::Structure(_)));
    Ok(Value::Structure(
        parents.filter_map(|&parent| family.members[parent].structure.clone()).next().unwrap_or(kind),
    ))
}

fn doc(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    let kind = catalog::kind_of_value(&mut machine.heap, value)?;
    Ok(catalog::definition(&mut machine.heap, &kind)?.record.doc.as_ref().map_or(Value::Null, Value::text))
}

fn instance_id(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    row_of(machine, value)?;
    Ok(value
        .as_instance()
        .map_or(Value::Unset, |instance| instance.id().map_or(Value::Null, |id| Value::text(id.to_string()))))
}

fn created_at(machine: &mut Machine, value: &Value) -> Outcome<Value> {
    let micros =
        row_of(machine, value)?.map(|row| row.created_at).or(value.as_instance().map(|_| machine.heap.now));
    Ok(micros.map_or(Value::Unset, |micros| Rare::Time(Time::utc(micros)).into()))
}

fn convert(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let value = values::acting_as(&mut machine.heap, subject)?;
    let kind = cursor.peek_word().map_or("", |word| word.label.as_str());
    if !matches!(kind, "Number" | "Text" | "Boolean" | "List") {
        return Ok(Value::Unset);
    }
    cursor.at += 1;
    let converted = match (kind, &value) {
        ("Number", Value::Whole(_) | Value::Number(_)) | ("List", Value::List(_)) => Some(value.clone()),
        ("Number", Value::Text(text)) => Number::parse(text.trim()).ok().map(Value::from),
        ("Number", Value::False | Value::True) => Some(Value::Whole(value.is_true().into())),
        ("Text", _) => Some(Value::text(values::text(&mut machine.heap, &value)?)),
        ("Boolean", Value::Text(text)) if text.trim().eq_ignore_ascii_case("false") => Some(Value::False),
        ("Boolean", _) => Some(Value::truth(values::is_truthy(&mut machine.heap, &value)?)),
        ("List", Value::Null) => Some(machine.heap.new_list(Vec::new())),
        ("List", Value::Text(_)) => Some(super::text::split(machine, &value, Value::text(""))?),
        ("List", _) => Some(machine.heap.new_list(vec![value.clone()])),
        _ => None,
    };
    let given = values::described(&mut machine.heap, &value)?;
    converted.ok_or_else(|| {
        Stall::new(format!("{given} cannot be made a {kind}")).suggest("Give a fallback with Try").into()
    })
}

fn run(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let mut logic = if let Value::Logic(logic) = subject { Some(logic.clone()) } else { None };
    if let Value::Object(object) = subject
        && let Value::Logic(own) = machine.heap.own(object, symbol!("Contents"))?
    {
        logic = Some(own);
    }
    let kind = catalog::kind_of_value(&mut machine.heap, subject)?;
    for member in catalog::family(&mut machine.heap, &kind)?
        .members
        .iter()
        .filter_map(|member| member.structure.as_ref())
    {
        if let (None, Some(Entry::Value(Value::Logic(held)))) =
            (&logic, &catalog::definition(&mut machine.heap, member)?.contents)
        {
            logic = Some(held.clone());
        }
    }
    let name = catalog::definition(&mut machine.heap, &kind)?.label();
    let Some(logic) = logic else {
        let stall = Stall::new(format!("{name} has no Logic in its Contents to run"))
            .suggest(format!("Declare it with {name} := {{ … }}"));
        // Dogs run too.
        return match cursor.at.checked_sub(1).and_then(|at| cursor.steps.get(at)?.word()) {
            Some(word) => crate::inference::instead_of(machine, subject, word, cursor, stall),
            None => Err(stall.into()),
        };
    };
    call::with_pronouns(
        machine,
        &logic,
        name,
        &[(Pronoun::Owner, subject), (Pronoun::Subject, subject)],
        cursor.usage_here(),
    )
}

fn evaluate(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let dictionary =
        cursor.steps[cursor.at - 1].word().map_or(Symbol::MAIN, |word| word.binding.name.dictionary);
    match subject {
        Value::Text(text) => evaluate_text(machine, text, dictionary, cursor.usage_here()),
        Value::Logic(logic) => call::with_values(machine, logic, &[], cursor.usage_here()),
        other => Ok(other.clone()),
    }
}

/// Runs Text as the body of a function, so it sees Globals and no Locals.
pub fn evaluate_text(machine: &mut Machine, text: &str, dictionary: Symbol, usage: Usage) -> Outcome<Value> {
    if let Err(faults) = syntax::parse(&Source::new("Eval", text)) {
        let first = faults
            .first()
            .map(|fault| format!("{} (line {}, column {})", fault.message, fault.line, fault.column));
        return Err(Stall::new(format!("This Text is not Uypocode: {}", first.unwrap_or_default()))
            .suggest("Correct it, or give a fallback with Try")
            .into());
    }
    let logic =
        LogicText::of_expression(dictionary, text, Origin { file: "Eval".to_owned(), line: 1, column: 1 })
            .into_logic();
    call::with_pronouns(machine, &logic, symbol!("Eval"), &[], usage)
}

fn apply(machine: &mut Machine, function: &Value, arguments: Value) -> Outcome<Value> {
    let (Value::Logic(function), arguments) = (function, list::items(machine, &arguments)?) else {
        return Ok(Value::Unset);
    };
    match arguments.as_slice() {
        [item] if call::code(machine, function).parameters.is_empty() && function.text.name.is_none() => {
            call::with_item(machine, function, item, 0)
        }
        _ => call::with_values(machine, function, &arguments, Usage::VALUE),
    }
}
