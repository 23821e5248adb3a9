//! Suggestions for the habits that other languages leave, which the chain around a stall gives away.

use super::Stall;
use crate::compile::Word;
use crate::heap::{Heap, Rare, Value};
use crate::number::Number;
use crate::values;
use crate::vm::{Cursor, Outcome, property};

/// What other languages call a List's verbs, and the verb here.
const LIST_VERBS: [(&str, &str); 13] = [
    ("Count", "Length"),
    ("Size", "Length"),
    ("Average", "Mean"),
    ("Avg", "Mean"),
    ("Limit", "Take"),
    ("Top", "Take"),
    ("Order_By", "Sort_By"),
    ("Filter", "Where"),
    ("Map", "Cycle"),
    ("Distinct", "Unique"),
    ("Contains", "Has"),
    ("Append", "Add"),
    ("Push", "Add"),
];

/// Improves the suggestion of a stall that arose because nothing answers the step at `at`.
pub fn advise(
    heap: &mut Heap,
    stall: &mut Stall,
    subject: &Value,
    cursor: &Cursor,
    at: usize,
) -> Outcome<()> {
    let Some(word) = cursor.steps.get(at).and_then(|step| step.word()) else { return Ok(()) };
    let rows = word.binding.builtins;
    let is_unanswered = match stall.missing {
        Some(missing) => missing == word.label,
        None => !rows.is_empty() && !rows.iter().any(|row| row.subject.admits(subject)),
    };
    if is_unanswered {
        // Nothing waits on what is read for a suggestion.
        let reads = heap.reads.take();
        let advice = advice(heap, subject, word, cursor, at);
        heap.reads = reads;
        if let Some(advice) = advice.or_else(|exit| exit.into_stall().map(|_| None))? {
            stall.suggestion = Some(advice);
        }
    }
    Ok(())
}

fn advice(
    heap: &mut Heap,
    subject: &Value,
    word: &Word,
    cursor: &Cursor,
    at: usize,
) -> Outcome<Option<String>> {
    let (label, rows) = (word.label, word.binding.builtins);
    let list_verb = LIST_VERBS.iter().find(|(foreign, _)| label == *foreign).map(|(_, verb)| *verb);
    Ok(match subject {
        Value::False | Value::True if !rows.is_empty() => {
            let mut earlier = cursor.steps.iter().take(at).rev().filter_map(|step| step.word());
            earlier.find(|it| it.label == "And" || it.label == "Or").map(|it| {
                let verb = it.label;
                format!("A chain runs from left to right, so {label} is given the result of {verb}; write .{verb}.( … )")
            })
        }
        Value::List(list) => match heap.item(list, 0)? {
            Some(first) if property::find(heap, &first, label, &Default::default())?.is_some() => {
                Some(format!("Did you mean 'Cycle.{label}'? That gives the {label} of each item"))
            }
            _ => list_verb.map(|verb| format!("Did you mean '{verb}'? See :help {verb}")),
        },
        Value::Structure(structure) if !structure.is_built_in() => {
            let is_for_lists = rows.iter().any(|row| row.subject == crate::builtins::Kind::List);
            let has_rows =
                is_for_lists && label == "Where" || heap.schema().instance_count(&structure.id)? > 0;
            match list_verb.or(is_for_lists.then(|| label.as_str())).filter(|verb| has_rows && *verb != "Add")
            {
                Some(verb) => {
                    let name = values::brief(heap, subject)?;
                    Some(format!("Did you mean '{name}.All.{verb}'? All gives the Instances"))
                }
                None => None,
            }
        }
        _ => None,
    })
}

/// How to make this value one of the type named, if anything can.
pub fn conversion(wanted: &str, given: &Value) -> Option<&'static str> {
    Some(match (wanted, given) {
        (_, Value::Null) => return None,
        ("Time", Value::Text(_)) => "Time.Parse",
        ("Number", Value::Text(text)) if Number::parse(text.trim()).is_ok() => "To.Number",
        ("Number", Value::False | Value::True) => "To.Number",
        ("Text", _) if matches!(given.as_rare(), Some(Rare::Time(_))) => {
            "Format, or the Text with Time.Parse"
        }
        ("Text", _) => "To.Text",
        ("Boolean", _) => "To.Boolean",
        ("List", _) => "To.List",
        _ => return None,
    })
}
