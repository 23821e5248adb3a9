//! Labels at the head of a chain, and the places that are assigned to.

use super::chains::Walk;
use super::survey::is_one_of;
use super::{Around, Checker, types};
use crate::builtins::{self, Kind};
use crate::catalog::{self, Entry, Meaning, Mode, Structure};
use crate::heap::Value;
use crate::stalls::nearest;
use crate::symbol::Symbol;
use crate::syntax::{Assertion, Chain, Severity, Span, Term, TermKind};
use crate::vm::{Outcome, lookup, property};
use std::rc::Rc;

const PRONOUNS: [&str; 9] = ["Item", "Index", "Subject", "Argument", "Self", "N", "It", "That", "Null"];
/// Past this many findings, searching for the nearest name would take longer than anyone reads.
const FINDINGS_WITH_HINTS: usize = 200;

impl Checker<'_> {
    pub(super) fn meaning(&mut self, label: Symbol) -> Outcome<Rc<Meaning>> {
        let binding = self.machine.heap.bindings.get(Symbol::MAIN, label);
        catalog::meaning(&mut self.machine.heap, &binding)
    }

    pub(super) fn stored(&mut self, label: Symbol) -> Outcome<Value> {
        let binding = self.machine.heap.bindings.get(Symbol::MAIN, label);
        Ok(lookup::global(&mut self.machine.heap, &binding)?.1)
    }

    /// Whether a Local or a Global may have this Label.
    pub(super) fn is_variable(&mut self, label: Symbol) -> Outcome<bool> {
        Ok(self.survey.uses(label).is_bound() || self.stored(label)?.is_set())
    }

    /// The first term of a chain or of an argument. A function takes its own arguments.
    pub(super) fn head(&mut self, walk: &mut Walk) -> Outcome<Value> {
        let Some(term) = walk.advance() else { return Ok(Value::Unset) };
        let Some(label) = term.label() else { return self.literal(term, walk.around) };
        if let Some(signature) = self.function(label)?.filter(|_| !walk.around.has_implicit_subject) {
            return self.call(&signature, term.span, Some(&[]), walk).map(|()| Value::Unset);
        }
        let sample = self.name(term, walk.peek(), walk.around)?;
        if walk.is_before(&["Delete"])
            && !self.is_variable(label)?
            && self.meaning(Symbol::new("Delete"))?.relations.is_empty()
        {
            self.change(&sample, term.span, walk.around)?;
        }
        Ok(sample)
    }

    pub(super) fn name(&mut self, term: &Term, next: Option<&Term>, around: Around) -> Outcome<Value> {
        let Some(label) = term.label().filter(|_| !around.has_implicit_subject) else {
            return Ok(Value::Unset);
        };
        if is_one_of(term, &["True", "False"]) {
            return Ok(types::BOOLEAN);
        }
        let (uses, meaning, stored) = (self.survey.uses(label), self.meaning(label)?, self.stored(label)?);
        if let Some(structure) = meaning.structures.first() {
            let comes_first = next.is_some_and(|next| is_one_of(next, &["New", "All"]));
            let is_hidden =
                uses.defined > 0 || uses.is_local || stored.is_set() || is_one_of(term, &PRONOUNS);
            return if comes_first || !is_hidden { self.thing(structure) } else { Ok(Value::Unset) };
        }
        let sample = match (uses.is_bound(), stored.is_set()) {
            _ if is_one_of(term, &PRONOUNS) => Value::Unset,
            (true, false) => self.globals.get(&label).cloned().unwrap_or_default(),
            (false, true) => self.known(stored)?,
            (true, true) => Value::Unset,
            (false, false) => {
                self.unknown(label, term.span, &meaning, around)?;
                Value::Unset
            }
        };
        Ok(if uses.may_be_more && types::is_plain(&sample) { Value::Unset } else { sample })
    }

    /// A real value as a sample, unless naming it runs something or means something else.
    pub(super) fn known(&mut self, value: Value) -> Outcome<Value> {
        match &value {
            Value::Structure(structure) => self.thing(structure),
            Value::Object(object) if !self.machine.heap.is_gone(object)? => Ok(value),
            plain if types::is_plain(plain) => Ok(value),
            _ => Ok(Value::Unset),
        }
    }

    fn thing(&mut self, structure: &Rc<Structure>) -> Outcome<Value> {
        let definition = catalog::definition(&mut self.machine.heap, structure)?;
        let meaning = self.meaning(definition.label())?;
        let is_more = definition.relation.is_some()
            || matches!(definition.contents, Some(Entry::Expression(_))) && definition.parents.is_empty()
            || structure.is_built_in()
            || meaning.built_in.is_some();
        Ok(if is_more { Value::Unset } else { Value::Structure(structure.clone()) })
    }

    fn unknown(&mut self, label: Symbol, span: Span, meaning: &Meaning, around: Around) -> Outcome<()> {
        let is_known = meaning.dictionary.is_some()
            || meaning.built_in.is_some()
            || !builtins::named(label).is_empty()
            || Mode::named(label.as_str()).is_some()
            || self.survey.is_in_text(label)
            || self.machine.heap.store.head(label.as_str())?.is_some();
        if !is_known && !around.is_quiet && !self.survey.is_incomplete {
            let hint = self.hint(label, &Value::Unset)?;
            let help = format!("{hint}the statement will wait until it is defined");
            self.report(around, Severity::Warning, span, format!("{label} is not in the Dictionary"), help);
        }
        Ok(())
    }

    /// "did you mean …? ", or nothing. `owner` is `Unset` for a Label at the head of a chain.
    pub(super) fn hint(&mut self, typed: Symbol, owner: &Value) -> Outcome<String> {
        if self.findings.len() >= FINDINGS_WITH_HINTS {
            return Ok(String::new());
        }
        let heap = &mut self.machine.heap;
        let mut names: Vec<Symbol> = property::all(heap, owner)?.into_iter().map(|(name, _)| name).collect();
        let mut others: Vec<Symbol> = self.survey.names().collect();
        match owner {
            Value::Object(_) => others.extend(&self.survey.keys),
            Value::Unset => others
                .extend(heap.fold()?.global_labels(Symbol::MAIN, "").filter_map(Result::ok).take(10_000)),
            _ => {}
        }
        others.sort_unstable();
        names.extend(others);
        let fits = |kind: Kind| if owner.is_set() { kind.admits(owner) } else { kind == Kind::Nothing };
        let verbs = builtins::all().filter(|row| fits(row.subject)).map(|row| row.label);
        let candidates =
            names.iter().map(|name| name.as_str()).chain(verbs).chain(["True", "False"]).chain(PRONOUNS);
        Ok(nearest(typed.as_str(), candidates)
            .map(|near| format!("did you mean {near}? Otherwise "))
            .unwrap_or_default())
    }

    /// `defines` is for `:=`, which makes a Global that hides a Structure.
    pub(super) fn assignment(&mut self, place: &[Term], defines: bool, around: Around) -> Outcome<()> {
        let (Some(first), Some((last, owner))) = (place.first(), place.split_last()) else { return Ok(()) };
        let changed = match (owner, last.label()) {
            ([], Some(label)) if !defines && !self.meaning(label)?.structures.is_empty() => {
                self.name(last, None, around)?
            }
            ([], _) => return Ok(()),
            _ => self.chain(owner, around)?,
        };
        self.change(&changed, first.span.to(last.span), around)
    }

    /// Asserting what a Structure already says changes nothing.
    pub(super) fn assertion(&mut self, target: &Chain, assertion: &Assertion, around: Around) -> Outcome<()> {
        let owner = match target.terms.as_slice() {
            [only] => self.name(only, None, around)?,
            _ => return Ok(()),
        };
        let written = assertion.value.as_ref().map(|value| value.terms.as_slice());
        let heap = &mut self.machine.heap;
        let differs = match (property::find(heap, &owner, assertion.key, &Default::default())?, written) {
            (None, _) => true,
            (Some(Entry::Value(known)), Some([Term { kind: TermKind::Text(text), .. }])) => {
                types::is_plain(&known) && known.as_text() != Some(text)
            }
            (Some(Entry::Value(known)), Some([Term { kind: TermKind::Digits { .. }, span }])) => {
                types::is_plain(&known)
                    && known.as_number() != crate::Number::parse(self.source.slice(*span)).ok()
            }
            _ => false,
        };
        if differs && !self.is_unsettled(&owner)? {
            self.change(&owner, target.span.to(assertion.span), around)
        } else {
            Ok(())
        }
    }

    /// Reports a change to something, if that is a Structure or part of one.
    pub(super) fn change(&mut self, changed: &Value, span: Span, around: Around) -> Outcome<()> {
        let (message, help) = match changed {
            Value::Structure(structure) => {
                let label = catalog::definition(&mut self.machine.heap, structure)?.label();
                (
                    format!("{label} is a Structure, which cannot change"),
                    format!("make an Instance with {label}.New, or a new version with {label}.Evolve"),
                )
            }
            Value::List(list) if list.is_declared => {
                ("this List is part of a Structure, which cannot change".into(), "change a Copy of it".into())
            }
            _ => return Ok(()),
        };
        self.error(around, span, message, help);
        Ok(())
    }

    /// Whether the program, as it runs, may alter what this inherits.
    pub(super) fn is_unsettled(&mut self, sample: &Value) -> Outcome<bool> {
        let kind = catalog::kind_of_value(&mut self.machine.heap, sample)?;
        let family = catalog::family(&mut self.machine.heap, &kind)?;
        Ok(family.members.iter().any(|member| self.survey.unsettled.contains(&member.label)))
    }
}
