//! Names the step of resolution that answers a Label, in the order in which the dot tries them.

use crate::builtins::{Builtin, Kind};
use crate::catalog::relations::{Relation, nearness};
use crate::catalog::{self, Entry};
use crate::compile::{Step, StepKind, Word};
use crate::heap::{Heap, Value};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome, lookup};
use crate::{rules, values};
use std::rc::Rc;

/// For a Label at the head of a chain.
pub fn label_source(machine: &mut Machine, word: &Word) -> Outcome<String> {
    let (is_local, held) = (machine.stack.first_set(&word.slots).is_some(), lookup::variable(machine, word)?);
    let meaning = catalog::meaning(&mut machine.heap, &word.binding)?;
    let structure =
        meaning.structures.first().filter(|_| !held.is_set() || word.role == crate::compile::Role::Kind);
    Ok(match (structure, &held) {
        (Some(structure), _) => format!("Structure at {}", structure.id.address),
        (_, Value::Logic(logic)) => {
            format!("function ({})", crate::report::Place::from(logic.text.origin.clone()))
        }
        _ if is_local => "Local".to_owned(),
        _ if held.is_set() => "Global".to_owned(),
        _ if meaning.dictionary.is_some() => "imported dictionary".to_owned(),
        _ if meaning.built_in.is_some() || !word.binding.builtins.is_empty() => "built-in".to_owned(),
        _ => "no Local, Global or Structure has this Label".to_owned(),
    })
}

pub fn term_source(step: &Step, is_head: bool) -> &'static str {
    match &step.kind {
        StepKind::Governed(_) => "Grammar that governs the chain to its left",
        StepKind::At(..) => "by Address",
        StepKind::Identity(_) => "by identity",
        _ if is_head => "value",
        StepKind::Digits(..) => "containment: an item",
        _ => "containment: an item or a property, by its value",
    }
}

/// Containment or Metadata, if either has this Label.
pub fn property_source(heap: &mut Heap, subject: &Value, label: Symbol) -> Outcome<Option<String>> {
    let subject = catalog::resolve_concept(heap, subject.clone())?;
    let name = values::brief(heap, &subject)?;
    let run = |is_logic: bool| if is_logic { ", computed" } else { "" };
    match &subject {
        Value::Object(object) if let Some(field) = heap.field(object, label)? => {
            let how = if field.child.is_some() { "containment: a child" } else { "Metadata" };
            return Ok(Some(format!(
                "{how} of {name}{}",
                run(matches!(heap.own(object, label)?, Value::Logic(_)))
            )));
        }
        Value::Structure(structure) if catalog::child(heap, structure, label)?.is_some() => {
            return Ok(Some(format!("containment: a child of {name}")));
        }
        Value::Logic(logic) => {
            return Ok(logic.property(label).map(|_| "Metadata of the function".to_owned()));
        }
        _ if subject.as_instance().is_some() || matches!(subject, Value::Structure(_)) => {}
        _ => return Ok(None),
    }
    let kind = catalog::kind_of_value(heap, &subject)?;
    let family = catalog::family(heap, &kind)?;
    let Some(entry) = family.property(label) else { return Ok(None) };
    let computed = run(matches!(entry, Entry::Value(Value::Logic(_)) | Entry::Expression(_)));
    for structure in family.members.iter().filter_map(|member| member.structure.as_ref()) {
        let definition = catalog::definition(heap, structure)?;
        if definition.property(label).is_some() {
            let is_own = subject.pointer() == Some(Rc::as_ptr(structure).addr());
            let how = if is_own { "Metadata of" } else { "Metadata inherited from" };
            return Ok(Some(format!("{how} {} at {}{computed}", definition.label(), structure.id.address)));
        }
    }
    Ok(None)
}

/// What is left once containment and Metadata have not answered.
pub fn verb_source(
    machine: &mut Machine,
    subject: &Value,
    word: &Word,
    argument: Option<&Value>,
    is_answered: bool,
) -> Outcome<String> {
    let subject = &catalog::resolve_concept(&mut machine.heap, subject.clone())?;
    if matches!(subject, Value::Object(object) if machine.heap.is_gone(object)?) {
        return Ok("the Subject was deleted".to_owned());
    }
    if rules::hides_built_in(machine, subject, word)? {
        return Ok("rules".to_owned());
    }
    if let Some(source) = direct_source(machine, subject, word, argument)? {
        return Ok(source);
    }
    if let Some(contents) = values::contents(&mut machine.heap, subject)?
        && let Some(source) = direct_source(machine, &contents, word, argument)?
    {
        return Ok(format!("{source}, on the Subject's Contents"));
    }
    let infers =
        machine.session.infers || machine.heap.schema().dictionary(Symbol::MAIN)?.is_some_and(|it| it.infers);
    let is_version =
        word.label.as_str().strip_prefix('V').is_some_and(|digits| digits.parse::<u32>().is_ok());
    Ok(match subject {
        _ if !is_answered && infers => {
            "no child, Metadata, Relation, Grammar, function, rule or inference answers"
        }
        _ if !is_answered => "no child, Metadata, Relation, Grammar, function or rule answers",
        _ if rules::is_derived(machine, word.binding.name)? => "rules",
        Value::Structure(_) if is_version => "a version of the Structure",
        _ if catalog::meaning(&mut machine.heap, &word.binding)?.dictionary.is_some() => {
            "imported dictionary"
        }
        Value::Rare(_) => "imported dictionary",
        Value::Structure(structure) if structure.is_built_in() || !word.binding.builtins.is_empty() => {
            "built-in"
        }
        _ => "inference from English",
    }
    .to_owned())
}

fn direct_source(
    machine: &mut Machine,
    subject: &Value,
    word: &Word,
    argument: Option<&Value>,
) -> Outcome<Option<String>> {
    let rows = word.binding.builtins;
    let typed = rows.iter().find(|row| row.subject != Kind::Any && row.subject.admits(subject));
    let general =
        rows.iter().find(|row| row.subject == Kind::Any && (!subject.is_null() || row.works_on_null()));
    let meaning = catalog::meaning(&mut machine.heap, &word.binding)?;
    let mut relations = meaning.relations.clone();
    relations.retain(|relation| !relation.is_incidental || typed.or(general).is_none());
    if let Some((distance, relation)) = overload(&mut machine.heap, &relations, subject, argument)?
        && (typed.is_none() || distance == 0)
    {
        return relation_source(&mut machine.heap, &relation).map(Some);
    }
    let converses =
        relations.iter().flat_map(|relation| relation.converses.iter().map(|it| (relation.dictionary, *it)));
    for (dictionary, label) in converses.filter(|_| typed.is_none()) {
        let binding = machine.heap.bindings.get(dictionary, label);
        let others = catalog::meaning(&mut machine.heap, &binding)?;
        if let Some(argument) = argument
            && let Some((_, relation)) =
                overload(&mut machine.heap, &others.relations, argument, Some(subject))?
        {
            return Ok(Some(format!(
                "{}, the other way round",
                relation_source(&mut machine.heap, &relation)?
            )));
        }
    }
    if typed.is_none()
        && !general.is_some_and(|row| row.is_grammar())
        && let Value::Logic(logic) = lookup::variable(machine, word)?
    {
        return Ok(Some(format!("function ({})", crate::report::Place::from(logic.text.origin.clone()))));
    }
    Ok(typed.or(general).map(|row| built_in_source(row)))
}

/// The nearest to the Subject and then to the Argument, with its distance from the Subject.
fn overload(
    heap: &mut Heap,
    relations: &[Rc<Relation>],
    subject: &Value,
    argument: Option<&Value>,
) -> Outcome<Option<(u32, Rc<Relation>)>> {
    let mut fitting = Vec::new();
    for relation in relations.iter().filter(|_| !subject.is_null()) {
        let from_argument = argument.map_or(Ok(Some(0)), |it| nearness(heap, it, &relation.argument))?;
        let is_mismatched = relation.takes_argument != argument.is_some();
        fitting.extend(
            nearness(heap, subject, &relation.subject)?
                .zip(from_argument)
                .map(|it| ((is_mismatched, it), relation)),
        );
    }
    Ok(fitting
        .into_iter()
        .min_by_key(|(rank, _)| *rank)
        .map(|((_, (distance, _)), it)| (distance, it.clone())))
}

fn relation_source(heap: &mut Heap, relation: &Rc<Relation>) -> Outcome<String> {
    let mut source = format!("Relation {}", relation.label);
    let binding = heap.bindings.get(relation.dictionary, relation.label);
    for structure in &catalog::meaning(heap, &binding)?.structures {
        if catalog::definition(heap, structure)?.relation.as_ref().is_some_and(|it| Rc::ptr_eq(it, relation))
        {
            source += &format!(" at {}", structure.id.address);
        }
    }
    for (part, choices) in [("Subject", &relation.subject), ("Argument", &relation.argument)] {
        let names = choices.iter().map(|choice| values::brief(heap, choice)).collect::<Outcome<Vec<_>>>()?;
        if !names.is_empty() {
            source += &format!(", {part} : {}", names.join(" | "));
        }
    }
    Ok(source)
}

fn built_in_source(row: &Builtin) -> String {
    match row.address {
        "" => "built-in property".to_owned(),
        address if row.is_grammar() => format!("Grammar {} at {address}", row.label),
        address => format!("built-in Relation {} at {address}", row.label),
    }
}
