//! The verbs that ask for an inference, or keep one.

use super::{promote, question};
use crate::builtins::Action::Form;
use crate::builtins::Kind::{Any, Named};
use crate::builtins::{Builtin, row};
use crate::compile::{Chain, StepKind, Word};
use crate::heap::Value;
use crate::stalls::Stall;
use crate::vm::{Cursor, Machine, Outcome, chain, lookup};
use crate::{syntax, values};

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("5.61", Named("English"), "Infer", Form(infer), "English.Infer.(A, B) infers A.B, as an unresolved step would. Neither Label need be declared.", "Import.English\nEnglish.Infer.(Bicycle, Pedal)", "Pedal"),
    row("5.64", Any, "Promote", Form(promote_again), "After an inferred step, stores the inference as a Relation in place of acting on it.", "Import.English\nStructure Owl @ 1.1 { Owl := Bird }\nOwl.Fly.Promote.Inferred_From", "Owl.Fly"),
];

/// `English.Infer.(A, B)`, and `English.Infer.(A, B).C` for an act with an Argument.
fn infer(machine: &mut Machine, _: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let misuse = || {
        Stall::permanent("Infer takes a Subject and a Label or a Text")
            .suggest("Write English.Infer.(Subject, Word)")
    };
    let Some(StepKind::Group(arguments)) = cursor.advance().map(|step| &step.kind) else {
        return Err(misuse().into());
    };
    let [subject, asked] = &**arguments else { return Err(misuse().into()) };
    let subject = match lone_word(&subject.value) {
        Some(word) if question::names_nothing(machine, word)? => Value::Concept(word.binding.clone()),
        _ => chain::value(machine, &subject.value)?,
    };
    let label = match lone_word(&asked.value) {
        Some(word) if lookup::variable(machine, word)?.as_text().is_none() => word.label,
        _ => {
            let text = chain::value(machine, &asked.value)?;
            text.as_text()
                .filter(|text| syntax::is_label(text))
                .map(syntax::label_symbol)
                .ok_or_else(misuse)?
        }
    };
    let verb = cursor.at.checked_sub(2).and_then(|at| cursor.steps.get(at)?.word()).ok_or_else(misuse)?;
    let word = Word::standing_alone(machine.heap.bindings.get(verb.binding.name.dictionary, label));
    let name = values::brief(&mut machine.heap, &subject)?;
    let next_step = if super::is_imported(machine, verb.binding.name.dictionary)? {
        format!("Declare a Relation {label}, or give a fallback with Try")
    } else {
        "Run Import.English first".to_owned()
    };
    let stall = Stall::new(format!("Nothing is inferred for {name}.{label}")).suggest(next_step);
    super::instead_of(machine, &subject, &word, cursor, stall).map_err(|mut exit| {
        if let (Some(stall), Ok(mode)) =
            (exit.stall_mut(), crate::catalog::mode_of(&mut machine.heap, &subject))
        {
            (stall.mode, stall.mode_from) = mode;
        }
        exit
    })
}

fn lone_word(chain: &Chain) -> Option<&Word> {
    if let [only] = &*chain.steps { only.word() } else { None }
}

/// An inferred step takes its own `Promote`. One that reaches here follows a step that was promoted before,
/// and gives that Relation again, so that a program can be run twice.
fn promote_again(machine: &mut Machine, _: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    for word in cursor.steps.iter().take(cursor.at).rev().skip(1).take(2).filter_map(|step| step.word()) {
        if let Some(relation) = promote::promoted(&mut machine.heap, word)?.into_iter().next() {
            return Ok(Value::Structure(relation));
        }
    }
    Ok(Value::Unset)
}
