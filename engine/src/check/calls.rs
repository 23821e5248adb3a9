//! Calls of functions and Relations: how many arguments they are given, and of what types.

use super::chains::Walk;
use super::survey::{is_built_in_verb, is_one_of};
use super::{Checker, types};
use crate::catalog::relations::{Relation, nearness};
use crate::heap::Value;
use crate::symbol::{Symbol, symbol};
use crate::syntax::{self, Argument, Source, Span, Term, TermKind};
use crate::vm::Outcome;
use std::rc::Rc;

/// The steps that are about a function, and so do not call it.
const ABOUT_IT: [&str; 9] =
    ["Address", "Metadata", "Doc", "Export", "Apply", "Succeeded", "Failed", "Delete", "Return"];

pub struct Signature {
    pub name: Symbol,
    pub parameters: Vec<Parameter>,
}

pub struct Parameter {
    pub name: Symbol,
    has_default: bool,
    types: Vec<Symbol>,
}

impl Signature {
    fn new(name: Symbol, written: Option<&Term>) -> Signature {
        let parameter = |written: &Argument| {
            let mut types = Vec::new();
            written
                .constraint
                .iter()
                .for_each(|it| syntax::walk_terms(&it.terms, &mut |term| types.extend(term.label())));
            Parameter {
                name: written.name.or_else(|| written.value.as_ref()?.label()).unwrap_or(symbol!("_")),
                has_default: written.name.is_some() && written.value.is_some(),
                types,
            }
        };
        match written.map(|term| &term.kind) {
            Some(TermKind::Group(parameters)) => {
                Signature { name, parameters: parameters.iter().map(parameter).collect() }
            }
            _ => Signature { name, parameters: Vec::new() },
        }
    }

    fn fewest(&self) -> usize {
        self.parameters.iter().rposition(|parameter| !parameter.has_default).map_or(0, |last| last + 1)
    }
}

/// For `Path.Return.(parameters).{…}` at the start or after a `Then`: how long the path is, and the rest.
pub fn function_definition(terms: &[Term]) -> Option<(usize, Signature, &Term)> {
    let verb = terms.iter().position(|term| term.is("Return"))?;
    let (before, after) = terms.split_at(verb);
    let path = before.iter().rev().take_while(|term| !is_one_of(term, &["Then", "Else"])).count();
    let is_body = |term: &&Term| matches!(term.kind, TermKind::Block(_) | TermKind::Unwritten);
    let body = after.iter().skip(1).take(2).find(is_body)?;
    Some((path, Signature::new(before.last()?.label()?, after.get(1)), body))
}

impl Checker<'_> {
    /// The function that this Label surely means.
    pub(super) fn function(&mut self, label: Symbol) -> Outcome<Option<Rc<Signature>>> {
        let uses = self.survey.uses(label);
        if uses.may_be_more || !self.meaning(label)?.structures.is_empty() {
            return Ok(None);
        }
        Ok(match self.stored(label)? {
            Value::Unset if uses.is_assigned_once() => self.survey.functions.get(&label).cloned(),
            Value::Logic(logic) if !uses.is_bound() && logic.properties().next().is_none() => {
                let chain = syntax::parse_chain(&Source::new("", logic.text.source.as_str())).ok();
                chain.map(|chain| Rc::new(Signature::new(label, chain.terms.first())))
            }
            _ => None,
        })
    }

    /// `given` is the Subject if the call has one, and is absent if that cannot be told.
    pub(super) fn call(
        &mut self,
        function: &Signature,
        span: Span,
        given: Option<&[Value]>,
        walk: &mut Walk,
    ) -> Outcome<()> {
        let (name, around, most) = (function.name, walk.around, function.parameters.len());
        let mut values = given.unwrap_or_default().to_vec();
        let is_applied = walk.is_before(&["Apply"]) && values.is_empty();
        let next = walk.terms.get(walk.at + usize::from(is_applied));
        match next.map(|next| (next, &next.kind)) {
            Some((_, TermKind::List(items))) if is_applied => {
                walk.at += 2;
                values = items.iter().map(|item| self.chain(&item.terms, around)).collect::<Outcome<_>>()?;
            }
            _ if walk.is_before(&ABOUT_IT) && values.is_empty() => return Ok(()),
            // With no parameters, it may still take a Subject and an Argument.
            _ if most == 0 => return Ok(()),
            _ if values.len() == most => {}
            Some((_, TermKind::Group(arguments))) if arguments.iter().all(|it| it.name.is_none()) => {
                walk.at += 1;
                values.extend(self.arguments(arguments, around)?);
            }
            Some((term, TermKind::Text(_) | TermKind::Digits { .. })) => {
                walk.at += 1;
                values.push(self.literal(term, around)?);
            }
            Some((_, TermKind::Label(verb))) if is_built_in_verb(*verb) && !self.is_variable(*verb)? => {}
            Some((_, TermKind::Label(_) | TermKind::List(_))) if values.len() + 1 < function.fewest() => {
                values.push(Value::Unset);
            }
            None => {}
            _ => return Ok(()),
        }
        if values.len() > most || given.is_some() && values.len() < function.fewest() {
            let names: Vec<&str> =
                function.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
            let count = if function.fewest() == most {
                most.to_string()
            } else {
                format!("{} to {most}", function.fewest())
            };
            let message = format!(
                "{name} takes {count} argument{}, and is given {}",
                if most == 1 { "" } else { "s" },
                values.len()
            );
            self.error(
                around,
                span,
                message,
                format!("call it as {name}.({}), or pass it unrun as -> {name}", names.join(", ")),
            );
            return Ok(());
        }
        for (parameter, value) in function.parameters.iter().zip(&values).filter(|_| given.is_some()) {
            let bindings = &mut self.machine.heap.bindings;
            let choices: Vec<Value> =
                parameter.types.iter().map(|it| Value::Concept(bindings.get(Symbol::MAIN, *it))).collect();
            if !self.may_fit(value, &choices)? {
                let wanted: Vec<&str> = parameter.types.iter().map(|label| label.as_str()).collect();
                let message = format!(
                    "{} of {name} takes {}, not {}",
                    parameter.name,
                    wanted.join(" | "),
                    self.described(value)?
                );
                self.error(around, span, message, "pass a value of that type, or convert it with To".into());
            }
        }
        Ok(())
    }

    /// A sample tells only its type, and an Instance may come to assert more than its Structure does.
    fn may_fit(&mut self, sample: &Value, choices: &[Value]) -> Outcome<bool> {
        let is_unsure = |choice: &Value| match choice {
            Value::Concept(kind) => {
                let label = kind.name.label;
                self.survey.uses(label).is_bound()
                    || self.survey.unsettled.contains(&label)
                    || !types::is_plain(sample) && self.survey.keys.contains(&label)
            }
            _ => true,
        };
        let may_act_otherwise =
            matches!(sample, Value::Object(_)) && self.survey.keys.contains(&symbol!("Contents"));
        if !sample.is_set()
            || may_act_otherwise
            || choices.iter().any(is_unsure)
            || self.is_unsettled(sample)?
        {
            return Ok(true);
        }
        let heap = &mut self.machine.heap;
        let acts_as = crate::values::acting_as(heap, sample)?;
        Ok(nearness(heap, sample, choices)?.is_some() || nearness(heap, &acts_as, choices)?.is_some())
    }

    /// For a step that nothing but one of these Relations can answer.
    pub(super) fn relation(
        &mut self,
        relations: &[Rc<Relation>],
        subject: &Value,
        span: Span,
        walk: &mut Walk,
    ) -> Outcome<()> {
        let verb = self.source.slice(span);
        let may_swap = relations.iter().any(|relation| !relation.converses.is_empty());
        if may_swap
            || self.survey.is_incomplete
            || self.survey.unsettled.contains(&syntax::label_symbol(verb))
            || self.may_be_inferred(subject)?
        {
            return Ok(());
        }
        let mut taking = Vec::new();
        for relation in relations {
            taking.extend(self.may_fit(subject, &relation.subject)?.then_some(relation));
        }
        let help =
            format!("see the types it takes with :help {verb}, or declare a Relation {verb} for these");
        let mut given = format!("{} as its Subject", self.described(subject)?);
        if !taking.iter().all(|relation| relation.takes_argument) {
            return Ok(());
        } else if !taking.is_empty() && walk.peek().is_none() {
            self.error(
                walk.around,
                span,
                format!("{verb} takes an Argument, and is given none"),
                format!("write {verb}.VALUE"),
            );
            return Ok(());
        } else if !taking.is_empty() {
            let (argument, _) = self.argument(walk)?;
            for relation in taking {
                if self.may_fit(&argument, &relation.argument)? {
                    return Ok(());
                }
            }
            given += &format!(" with {} as its Argument", self.described(&argument)?);
        }
        self.error(walk.around, span, format!("{verb} does not take {given}"), help);
        Ok(())
    }
}
