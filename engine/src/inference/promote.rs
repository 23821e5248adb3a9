//! `Promote`: writes an inference down as a Relation, which then needs no English.

use super::Question;
use super::question::Party;
use super::reading::{self, Guess, Reading};
use crate::catalog::{self, Structure, Update};
use crate::compile::Word;
use crate::english::{self, Link};
use crate::error::Error;
use crate::heap::{Heap, Value};
use crate::records::StructureId;
use crate::stalls::Stall;
use crate::symbol::symbol;
use crate::syntax::{self, Source};
use crate::vm::{Machine, Outcome, program};
use std::rc::Rc;

/// Promoted Relations are the children of this Address.
const AREA: &str = "2.95";

pub fn store(machine: &mut Machine, question: &Question, guess: &Guess) -> Outcome<Value> {
    let (label, id) = (question.word, free_place(&machine.heap, question)?);
    let mut lines = vec![format!("{label} := {}", logic(machine, question, guess.reading)?)];
    for (role, party) in [("Subject", Some(&question.subject)), ("Argument", question.argument.as_ref())] {
        lines.extend(party.map(constraint).transpose()?.map(|kind| format!("{label} : {role} : {kind}")));
    }
    lines.extend([
        format!("{label} : Mode = {}", question.mode),
        format!("{label} : Confidence = {:.2}", guess.finding.confidence),
        format!("{label} : Evidence = {}", syntax::quote(&guess.finding.evidence.join("; "))),
        format!("{label} : Inferred_From = {}", syntax::quote(&question.to_string())),
    ]);
    let text = format!("Structure {label} @ {} {{\n{}\n}}", id.address, lines.join("\n"));
    let source = Source::new("Promote", text);
    let statements = syntax::parse(&source).map_err(Error::Syntax)?;
    program::register(machine, question.dictionary, &source, &statements, Update::Refuse)?;
    Ok(Value::Structure(machine.heap.structure(&id)))
}

/// The count comes from the question, so that two branches which promote different things do not clash.
fn free_place(heap: &Heap, question: &Question) -> Outcome<StructureId> {
    let area: uypo_store::Address = AREA.parse().map_err(|error| Stall::of_error(&error))?;
    let mut count = xxhash_rust::xxh3::xxh3_64(question.to_string().as_bytes()) % 50_000;
    loop {
        count += 1;
        let id = StructureId { dictionary: question.dictionary, address: area.child(count) };
        if heap.schema().structure(&id)?.is_none() {
            return Ok(id);
        }
    }
}

fn constraint(party: &Party) -> Outcome<&'static str> {
    if party.is_record() || matches!(party.value, Value::Concept(_)) {
        return Err(Stall::new(format!(
            "A promoted Relation takes Structures, and {} is none",
            party.kind()
        ))
        .suggest("Declare a Structure for it first")
        .into());
    }
    Ok(party.kind())
}

fn logic(machine: &mut Machine, question: &Question, reading: Reading) -> Outcome<String> {
    let word = question.word.as_str();
    Ok(match reading {
        Reading::Property(label) | Reading::Relation(label) | Reading::NamedBy(label) => {
            format!("{{Subject.{label}}}")
        }
        Reading::English(Link::Kind) => "{True}".to_owned(),
        Reading::English(Link::Part) if reading::part(machine, question)?.as_text().is_none() => {
            format!("{{{word}}}")
        }
        Reading::English(Link::Part) => format!("{{{}}}", syntax::quote(word)),
        Reading::English(Link::Ability) => {
            let doing = english::present_participle(word);
            let state = match question.argument {
                Some(_) => format!("{}.Join.(Argument.To.Text)", syntax::quote(&format!("{doing} "))),
                None => syntax::quote(&doing),
            };
            format!("{{Subject.Is.Instance.Then.{{Subject.State = {state}}}.Else.True}}")
        }
    })
}

/// The Relations of this Label that `Promote` made.
pub fn promoted(heap: &mut Heap, word: &Word) -> Outcome<Vec<Rc<Structure>>> {
    let mut found = Vec::new();
    for structure in &catalog::meaning(heap, &word.binding)?.structures {
        if catalog::definition(heap, structure)?.property(symbol!("Inferred_From")).is_some() {
            found.push(structure.clone());
        }
    }
    Ok(found)
}
