//! Tells a `Match` that has no answers from one whose goals are misspelt.

use super::asking::Inquiry;
use super::book;
use super::clause::{Clause, GoalKind, Operand};
use super::solver::Frame;
use crate::catalog;
use crate::heap::Value;
use crate::records::{Datum, ObjectRecord, Wait};
use crate::stalls::{self, Stall};
use crate::symbol::{Name, Symbol};
use crate::syntax::lexer::code_tokens;
use crate::vm::{Machine, Outcome};
use std::collections::BTreeSet;

/// Near names are looked for in this many Instances of each Structure. Only a name that these lack, and
/// that is near one they have, costs a reading of them all.
const ROWS_SAMPLED: usize = 32;

/// Stalls on the first property, kind or value that nothing has and that is near a name in use.
pub fn check(machine: &mut Machine, clause: &Clause, inquiry: &Inquiry, start: &Frame) -> Outcome<()> {
    for goal in &clause.goals {
        let GoalKind::Link(link) = &goal.kind else { continue };
        let mut predicates = inquiry.program.predicates.iter().zip(&inquiry.facts.properties);
        if let Some((predicate, facts)) = predicates.find(|(it, _)| it.name.label == link.label)
            && link.label != "Is"
            && predicate.page.rules.is_empty()
            && facts.values.is_empty()
        {
            check_name(machine, predicate.name, true)?;
        }
        if let Operand::Label(label) | Operand::Kind(label) = clause.slots[link.object]
            && let Value::Concept(binding) = inquiry.facts.nodes.value(&mut machine.heap, start[link.object])
            && binding.name.label == label
        {
            check_name(machine, binding.name, false)?;
        }
    }
    Ok(())
}

fn check_name(machine: &mut Machine, name: Name, is_property: bool) -> Outcome<()> {
    let label = name.label;
    let Some(mut names) = stored_names_without(machine, label, ROWS_SAMPLED)? else { return Ok(()) };
    let mut declarations = Vec::new();
    for subject in book::subjects(machine)?.iter() {
        machine.clock.tick()?;
        let Value::Structure(structure) = subject else { continue };
        let definition = catalog::definition(&mut machine.heap, structure)?;
        if definition.label() == label || definition.property(label).is_some() {
            return Ok(());
        }
        names.extend(definition.record.properties.iter().map(|property| property.key.as_str()));
        if !is_property {
            let family = catalog::family(&mut machine.heap, structure)?;
            names.extend(family.members.iter().map(|member| member.label.as_str()));
        }
        declarations.push(definition);
    }
    let labels = stalls::stored_labels(&mut machine.heap, name.dictionary, label)?;
    if let Some(near) = stalls::nearest(label.as_str(), labels.iter().map(|it| it.as_str()))
        && (!is_property || book::is_derived(machine, Name { label: Symbol::new(near), ..name })?)
    {
        names.insert(near);
    }
    let Some(near) = stalls::nearest(label.as_str(), names) else { return Ok(()) };
    let mut texts = declarations.iter().flat_map(|it| {
        it.record.contents.iter().chain(it.record.properties.iter().filter_map(|it| it.value.as_ref()))
    });
    if texts.any(|text| code_tokens(text).into_iter().any(|token| label == token.text(text)))
        || is_in_a_rule(machine, name)?
        || stored_names_without(machine, label, usize::MAX)?.is_none()
    {
        return Ok(());
    }
    machine.heap.note(|| Wait::Workspace);
    let reason = if is_property {
        format!("Nothing has a '{label}' property, and no rule gives one")
    } else {
        format!("Nothing is called '{label}'")
    };
    // The owner is a List, so that nothing takes the name for a Global to ask for.
    let stall = Stall::new(reason).suggest(format!("Did you mean '{near}'?")).missing(label);
    Err(Stall { owner: machine.heap.new_list(Vec::new()), ..stall }.into())
}

/// A rule may give a Concept that nothing else names.
fn is_in_a_rule(machine: &mut Machine, name: Name) -> Outcome<bool> {
    for record in machine.heap.schema().structures(name.dictionary)? {
        let structure = machine.heap.structure(&record.id);
        if let Some(text) = catalog::definition(&mut machine.heap, &structure)?.rule()
            && code_tokens(text).into_iter().any(|token| name.label == token.text(text))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The properties and Concepts in the first rows of each Structure; absent if `label` is among them.
fn stored_names_without(
    machine: &mut Machine,
    label: Symbol,
    most_rows: usize,
) -> Outcome<Option<BTreeSet<&'static str>>> {
    let records = machine.heap.fold()?.clone();
    let (mut names, mut row) = (BTreeSet::new(), ObjectRecord::blank());
    for id in records.prototypes()? {
        let (mut rows, mut count) = (records.instances(&id), 0);
        while count < most_rows && rows.next_into(&mut row)? {
            machine.clock.tick()?;
            count += 1;
            for field in row.layout.fields.iter() {
                names.insert(field.name.as_str());
                let held = match row.get(field.name) {
                    Some(Datum::List(id)) => records.list(*id)?.map(|list| list.items).unwrap_or_default(),
                    Some(concept @ Datum::Concept { .. }) => vec![concept.clone()],
                    _ => continue,
                };
                for concept in held.into_iter().filter(|it| matches!(it, Datum::Concept { .. })) {
                    if let Value::Concept(binding) = machine.heap.value(concept) {
                        names.insert(binding.name.label.as_str());
                    }
                }
            }
            if names.contains(label.as_str()) {
                return Ok(None);
            }
        }
    }
    Ok(Some(names))
}
