//! The guard rails: a Strict Argument blocks inference, and each Guided party must match its pattern.

use super::question::Party;
use super::reading::Guess;
use super::{Question, Refusal};
use crate::catalog::{self, Entry, Mode};
use crate::heap::{Heap, Value};
use crate::symbol::{Symbol, symbol};
use crate::vm::{Machine, Outcome, property};
use crate::{syntax, values};

pub fn check(machine: &mut Machine, question: &Question, guess: &Guess) -> Outcome<Option<Refusal>> {
    let heap = &mut machine.heap;
    for party in [Some(&question.subject), question.argument.as_ref()].into_iter().flatten() {
        let (mode, giver) = catalog::mode_of(heap, &party.value)?;
        if mode == Mode::Open {
            continue;
        }
        let owner = values::brief(heap, &party.value)?;
        if mode == Mode::Strict {
            return Ok(Some(Refusal::StrictArgument(owner)));
        }
        let patterns = patterns(heap, question.dictionary, &party.value, giver)?;
        let mut is_allowed = false;
        for pattern in &patterns {
            is_allowed |= matches(heap, pattern, question)?;
        }
        if !is_allowed {
            let quoted: Vec<String> = patterns.iter().map(|pattern| syntax::quote(pattern)).collect();
            let allows = match quoted.as_slice() {
                [] => "declares no Inference_Pattern".to_owned(),
                _ => format!("allows only {}", quoted.join(" or ")),
            };
            return Ok(Some(Refusal::Pattern { owner, allows, guess: guess.clone() }));
        }
    }
    Ok(None)
}

/// A Text or a List of them. A Mode that cascades by Address brings its giver's patterns with it.
fn patterns(
    heap: &mut Heap,
    dictionary: Symbol,
    value: &Value,
    giver: Option<Symbol>,
) -> Outcome<Vec<String>> {
    let key = symbol!("Inference_Pattern");
    let mut found = property::find(heap, value, key, &Default::default())?;
    if let (None, Some(giver)) = (&found, giver) {
        let home = catalog::kind_of_value(heap, value)?.id.dictionary;
        let binding = heap.bindings.get(if home == Symbol::BUILT_IN { dictionary } else { home }, giver);
        let giver = catalog::resolve_concept(heap, Value::Concept(binding))?;
        found = property::find(heap, &giver, key, &Default::default())?;
    }
    Ok(match found {
        Some(Entry::Value(Value::Text(text))) => vec![text.to_string()],
        Some(Entry::Value(Value::List(list))) => {
            heap.items(&list)?.iter().filter_map(Value::as_text).map(str::to_owned).collect()
        }
        Some(Entry::Expression(logic)) => vec![logic.text.expression().to_owned()],
        _ => Vec::new(),
    })
}

fn matches(heap: &mut Heap, pattern: &str, question: &Question) -> Outcome<bool> {
    let words: Vec<&str> = pattern.split('.').map(str::trim).collect();
    let (subject, verb, argument) = match words[..] {
        [verb] => ("*", verb, Some("*")),
        [subject, "*"] => (subject, "*", Some("*")),
        [subject, verb] => (subject, verb, None),
        [subject, verb, argument] => (subject, verb, Some(argument)),
        _ => return Ok(false),
    };
    let is_anything = |word| matches!(word, "*" | "Subject");
    let fits_argument = match (argument, &question.argument) {
        (None, given) => given.is_none(),
        (Some(word), _) if is_anything(word) || !names_structure(heap, question.dictionary, word)? => true,
        (Some(word), given) => given.as_ref().is_some_and(|given| is_a(given, word)),
    };
    Ok(fits_argument
        && (is_anything(subject) || is_a(&question.subject, subject))
        && (verb == "*" || question.word == verb))
}

fn is_a(party: &Party, label: &str) -> bool {
    party.meanings.contains(&label)
}

fn names_structure(heap: &mut Heap, dictionary: Symbol, word: &str) -> Outcome<bool> {
    let binding = heap.bindings.get(dictionary, syntax::label_symbol(word));
    Ok(!catalog::meaning(heap, &binding)?.structures.is_empty())
}
