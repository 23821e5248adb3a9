//! Inference from the dictionary itself: another word for a property or a Relation, or a value that names the act.

use super::reading::{Guess, Reading};
use super::{Question, harmless};
use crate::catalog::relations::nearness;
use crate::catalog::{self, Entry};
use crate::english::{self, Finding, WORTH_ASKING};
use crate::heap::{Logic, Value};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome, call, property};
use std::rc::Rc;

/// How many Instances of the Subject's Structure are looked at, to tell missing data from an unknown word.
const OTHERS_READ: usize = 64;
/// A longer Text is no single word.
const LONGEST_WORD: usize = 40;
/// From here on, two Labels are forms or spellings of one word rather than synonyms.
const SAME_WORD: f64 = 0.95;

/// The Label of the Subject's Structure, if other Instances of it hold the property asked for.
pub fn held_by_others(machine: &mut Machine, question: &Question) -> Outcome<Option<Symbol>> {
    let Some(instance) = question.subject.value.as_instance() else { return Ok(None) };
    let Some(prototype) = machine.heap.prototype(instance)? else { return Ok(None) };
    for record in machine.heap.fold()?.instances(&prototype.id).take(OTHERS_READ) {
        if record?.get(question.word).is_some() {
            return Ok(Some(catalog::definition(&mut machine.heap, &prototype)?.label()));
        }
    }
    Ok(None)
}

pub fn best(machine: &mut Machine, question: &Question) -> Outcome<Option<Guess>> {
    let mut guesses = from_properties(machine, question)?;
    guesses.extend(from_relations(machine, question)?);
    guesses.sort_by(|one, other| other.finding.confidence.total_cmp(&one.finding.confidence));
    let mut guesses = guesses.into_iter();
    let Some(mut best) = guesses.next() else { return Ok(None) };
    if let Some(rival) = guesses.next().filter(|rival| rival.finding.confidence == best.finding.confidence)
        && !matches!(best.reading, Reading::NamedBy(_))
    {
        best.doubt(WORTH_ASKING, format!("{} fits as well", rival.reading));
    }
    Ok(Some(best))
}

fn from_properties(machine: &mut Machine, question: &Question) -> Outcome<Vec<Guess>> {
    let mut guesses = Vec::new();
    for (name, entry) in property::all(&mut machine.heap, &question.subject.value)? {
        if catalog::is_directive(name) || matches!(name.as_str(), "Mode" | "Inference_Pattern" | "Doc") {
            continue;
        }
        let finding = machine.inferences.same_word(question.word, name);
        if finding.confidence >= WORTH_ASKING {
            let mut guess = Guess::new(Reading::Property(name), finding);
            if let Entry::Value(Value::Logic(logic)) | Entry::Expression(logic) = &entry {
                let code = call::code(machine, logic);
                let is_unary = code.parameters.is_empty()
                    && code.pronouns[crate::compile::Pronoun::Argument as usize].is_none();
                vet(machine, question, logic, is_unary, &mut guess)?;
            }
            guesses.push(guess);
        } else if let Entry::Value(value) = &entry {
            guesses.extend(named_by(question, name, value));
        }
    }
    Ok(guesses)
}

/// `Fido.Bark`, where `Sound = "Bark"`. A person whose Name is Mark is not marking anything.
fn named_by(question: &Question, name: Symbol, value: &Value) -> Option<Guess> {
    let text = match value {
        Value::Text(text) if text.len() <= LONGEST_WORD => text.as_str(),
        Value::Concept(binding) => binding.name.label.as_str(),
        _ => return None,
    };
    // Forms of one word begin alike, which spares nearly every value a search of the table.
    let initial = |word: &str| word.chars().flat_map(char::to_lowercase).next();
    let word = question.word.as_str();
    if initial(text) != initial(word) || name == "State" || !english::is_verb(word) {
        return None;
    }
    let key = name.as_str().to_lowercase();
    let is_a_name = ["name", "title", "label", "alias"].iter().any(|ending| key.ends_with(ending));
    (!is_a_name && english::same_word(word, text).confidence >= SAME_WORD).then(|| {
        Guess::new(
            Reading::NamedBy(name),
            Finding::new(0.9, format!("its {name} is {text:?}, which names the act")),
        )
    })
}

fn from_relations(machine: &mut Machine, question: &Question) -> Outcome<Vec<Guess>> {
    let mut guesses = Vec::new();
    for &label in
        relation_labels(machine, question.dictionary)?.iter().filter(|label| **label != question.word)
    {
        machine.clock.tick()?;
        let finding = machine.inferences.same_word(question.word, label);
        if finding.confidence < WORTH_ASKING {
            continue;
        }
        let binding = machine.heap.bindings.get(question.dictionary, label);
        let mut guess = Guess::new(Reading::Relation(label), finding);
        let mut takes_subject = false;
        for relation in &catalog::meaning(&mut machine.heap, &binding)?.relations {
            if nearness(&mut machine.heap, &question.subject.value, &relation.subject)?.is_some() {
                takes_subject = true;
                vet(machine, question, &relation.logic, !relation.takes_argument, &mut guess)?;
            }
        }
        guesses.extend(takes_subject.then_some(guess));
    }
    Ok(guesses)
}

/// Rules out Logic that may not be run on a guess, keeping the reason for the report.
fn vet(
    machine: &mut Machine,
    question: &Question,
    logic: &Rc<Logic>,
    is_unary: bool,
    guess: &mut Guess,
) -> Outcome<()> {
    if !is_unary {
        guess.doubt(0.0, "it takes an Argument, and only a read or a unary act is inferred".to_owned());
    } else if let Some(verb) = harmless::drastic_verb(machine, &question.subject.value, logic)? {
        guess.doubt(0.0, format!("it uses {verb}, which is never inferred"));
    }
    Ok(())
}

/// The Labels of what may be Relations, in a dictionary and those it imports.
fn relation_labels(machine: &mut Machine, dictionary: Symbol) -> Outcome<Rc<[Symbol]>> {
    let now = (dictionary, machine.heap.schema_epoch());
    if let Some((_, labels)) = machine.inferences.relation_labels.as_ref().filter(|(then, _)| *then == now) {
        return Ok(labels.clone());
    }
    let records = machine.heap.schema();
    let imports = records.dictionary(dictionary)?.unwrap_or_default().imports;
    let mut labels = Vec::new();
    for source in imports.iter().map(|import| import.dictionary).chain([dictionary]) {
        let has_logic = |record: &crate::records::StructureRecord| {
            record.id.address.section() != 1
                && record.contents.as_ref().is_some_and(|text| text.starts_with('{'))
        };
        labels.extend(records.structures(source)?.into_iter().filter(has_logic).map(|record| record.label));
    }
    labels.sort_unstable_by_key(|label| label.as_str());
    labels.dedup();
    let labels: Rc<[Symbol]> = labels.into();
    machine.inferences.relation_labels = Some((now, labels.clone()));
    Ok(labels)
}
