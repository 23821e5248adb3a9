//! The dot: whether a step can be answered for a Subject of known type, and what type it gives.

use super::chains::Walk;
use super::survey::{RUN_THEIR_BLOCK, is_built_in_verb, is_one_of};
use super::{Checker, types};
use crate::builtins::{self, Action, Builtin, Kind};
use crate::catalog::{self, Entry, Mode};
use crate::heap::Value;
use crate::symbol::{Symbol, symbol};
use crate::syntax::{Severity, Span, Term, TermKind};
use crate::values;
use crate::vm::{Outcome, property};

/// The verbs that read the rest of the chain in their own way, yet leave its Labels their usual meaning.
const PLAIN_FORMS: [&str; 16] = [
    "When", "Cycle", "Times", "As", "Into", "Emit", "New", "Is", "To", "And", "Or", "Test", "Run", "Eval",
    "Capture", "Prompt",
];

pub fn gives_implicit_subject(term: &Term) -> bool {
    let is_form = |label| builtins::named(label).iter().any(|row| matches!(row.action, Action::Form(_)));
    term.label().is_some_and(is_form) && !is_one_of(term, &PLAIN_FORMS)
}

/// `V2`, and the like.
fn names_version(label: Symbol) -> bool {
    label.as_str().strip_prefix('V').is_some_and(|digits| digits.parse::<u64>().is_ok())
}

fn remedy(wanted: Vec<String>, sample: &Value) -> String {
    match wanted.iter().find_map(|kind| crate::stalls::conversion(kind, sample)) {
        Some(how) => format!("convert it with {how}"),
        None => "give it a value of a type that it takes".to_owned(),
    }
}

impl Checker<'_> {
    pub(super) fn step(&mut self, subject: &Value, walk: &mut Walk) -> Outcome<Value> {
        let Some(term) = walk.advance() else { return Ok(Value::Unset) };
        let Some(label) = term.label() else { return self.literal(term, walk.around).map(|_| Value::Unset) };
        if let Some(entry) = property::find(&mut self.machine.heap, subject, label, &Default::default())? {
            return self.property(subject, entry, term.span, walk);
        }
        walk.around.has_implicit_subject |= gives_implicit_subject(term);
        walk.around.is_conditional |= is_one_of(term, &["And", "Or"]);
        let rows = builtins::named(label);
        let may_be_property = !types::is_plain(subject) && self.survey.keys.contains(&label);
        let is_open = !subject.is_set() || matches!(subject, Value::Object(_)) && may_be_property;
        let admits = |sample: &Value| {
            rows.iter().copied().filter(|row| row.subject.admits(sample)).collect::<Vec<_>>()
        };
        let mut subject = subject.clone();
        let mut fitting = admits(&subject);
        let contents = values::contents(&mut self.machine.heap, &subject)?;
        let relations = self.meaning(label)?.relations.clone();
        if !relations.is_empty() {
            if !is_open && fitting.is_empty() && contents.is_none() && !self.is_variable(label)? {
                self.relation(&relations, &subject, term.span, walk)?;
            }
            return Ok(Value::Unset);
        } else if let Some(contents) = contents.filter(|_| fitting.is_empty()) {
            fitting = admits(&contents);
            subject = if fitting.is_empty() { subject } else { contents };
        }
        let is_built_in =
            builtins::is_grammar(label) || !is_open && fitting.iter().any(|row| row.subject != Kind::Any);
        if !is_built_in && self.is_variable(label)? {
            if let Some(signature) = self.function(label)?.filter(|_| rows.is_empty() && !may_be_property) {
                let given = subject.is_set().then_some(std::slice::from_ref(&subject));
                self.call(&signature, term.span, given, walk)?;
            }
            return Ok(Value::Unset);
        }
        match fitting.first() {
            _ if is_open && may_be_property => Ok(Value::Unset),
            _ if is_open => self.built_in(&Value::Unset, rows, term, walk),
            Some(_) => self.built_in(&subject, &fitting, term, walk),
            None => self.unanswered(&subject, label, term.span, walk).map(|()| Value::Unset),
        }
    }

    fn property(&mut self, owner: &Value, entry: Entry, span: Span, walk: &Walk) -> Outcome<Value> {
        if !matches!(owner, Value::Structure(_)) || self.is_unsettled(owner)? {
            return Ok(Value::Unset);
        } else if walk.is_before(&["Delete"]) {
            return self.change(owner, span, walk.around).map(|()| Value::Unset);
        }
        if let Entry::Value(value) = entry { self.known(value) } else { Ok(Value::Unset) }
    }

    /// Whether nothing more can belong to the step just taken.
    fn has_ended(&self, walk: &Walk) -> bool {
        walk.peek().is_none_or(|next| {
            next.label().is_some_and(|it| is_built_in_verb(it) && !self.survey.keys.contains(&it))
        })
    }

    fn built_in(
        &mut self,
        subject: &Value,
        rows: &[&Builtin],
        term: &Term,
        walk: &mut Walk,
    ) -> Outcome<Value> {
        let Some(&Builtin { label: verb, action, .. }) = rows.first().copied() else {
            return Ok(Value::Unset);
        };
        if rows.iter().all(|row| matches!(row.action, Action::Binary(..))) {
            return self.binary(subject, rows, term.span, walk);
        }
        let next = walk.peek();
        let sample = match (verb, next.map(|next| &next.kind)) {
            (_, Some(TermKind::Block(_))) if is_one_of(term, &RUN_THEIR_BLOCK) => {
                walk.advance().iter().try_for_each(|block| self.inline(block, walk.around))?;
                return Ok(if matches!(verb, "Cycle" | "Times") {
                    types::named(&mut self.machine.heap, "List")
                } else {
                    Value::Unset
                });
            }
            ("Into", _) => return self.target(walk).map(|()| Value::Unset),
            ("New", _) if let Value::Structure(structure) = subject => {
                if let Some(group @ Term { kind: TermKind::Group(_), .. }) = next {
                    walk.at += 1;
                    self.literal(group, walk.around)?;
                } else if next.and_then(Term::label).map_or(Ok(false), |label| self.is_variable(label))? {
                    return Ok(Value::Unset);
                }
                let shape = self.machine.heap.instance_shape(structure);
                return Ok(Value::Object(self.machine.heap.new_object(&shape, [])));
            }
            ("To" | "Is", Some(TermKind::Label(name))) if subject.is_set() => {
                walk.at += 1;
                types::named(&mut self.machine.heap, if verb == "To" { name.as_str() } else { "Boolean" })
            }
            _ if !subject.is_set() => Value::Unset,
            _ => types::result(&mut self.machine.heap, subject, verb, &Value::Unset),
        };
        let takes_nothing = matches!(action, Action::Property(_) | Action::Unary(_));
        Ok(if takes_nothing || self.has_ended(walk) { sample } else { Value::Unset })
    }

    /// The place after `Into`.
    fn target(&mut self, walk: &mut Walk) -> Outcome<()> {
        let rest = &walk.terms[walk.at..];
        let mut length =
            rest.iter().take_while(|term| term.label().is_some_and(|it| !is_built_in_verb(it))).count();
        for (position, label) in rest[..length].iter().filter_map(Term::label).enumerate().skip(1) {
            if self.is_variable(label)? || !self.meaning(label)?.relations.is_empty() {
                length = position;
                break;
            }
        }
        walk.at += length;
        if walk.peek().is_some_and(|next| next.label().is_none()) {
            Ok(())
        } else {
            self.assignment(&rest[..length], false, walk.around)
        }
    }

    /// A verb's argument with all that it reaches, and whether it surely ends there.
    pub(super) fn argument(&mut self, walk: &mut Walk) -> Outcome<(Value, bool)> {
        let mut sample = self.head(walk)?;
        while let Some(next) = walk.peek() {
            let Some(label) = next.label() else { return Ok((Value::Unset, false)) };
            if types::is_plain(&sample) {
                break;
            }
            let is_property =
                property::find(&mut self.machine.heap, &sample, label, &Default::default())?.is_some();
            if !is_property && self.has_ended(walk) {
                break;
            } else if !sample.is_set()
                || !is_property
                    && (is_built_in_verb(label)
                        || self.is_variable(label)?
                        || !self.meaning(label)?.relations.is_empty())
            {
                return Ok((Value::Unset, false));
            }
            sample = self.step(&sample, walk)?;
        }
        Ok((sample, true))
    }

    fn binary(&mut self, subject: &Value, rows: &[&Builtin], span: Span, walk: &mut Walk) -> Outcome<Value> {
        let verb = self.source.slice(span);
        let Some(first) = walk.peek() else {
            if subject.is_set() {
                self.error(
                    walk.around,
                    span,
                    format!("{verb} takes an Argument, and is given none"),
                    format!("write {verb}.VALUE"),
                );
            }
            return Ok(Value::Unset);
        };
        // After an unknown Subject, the verb may be the operation of a loop, with the chain going on.
        if !subject.is_set() && first.label().is_some_and(is_built_in_verb) {
            return Ok(Value::Unset);
        }
        let (argument, has_ended) = self.argument(walk)?;
        let mut wanted: Vec<Kind> = rows
            .iter()
            .filter_map(|row| if let Action::Binary(kind, _) = row.action { Some(kind) } else { None })
            .collect();
        wanted.dedup();
        if types::is_plain(&argument) && !wanted.iter().any(|kind| kind.admits(&argument)) {
            let wanted: Vec<String> = wanted.iter().map(|kind| kind.name()).collect();
            let message = format!(
                "{verb} needs a {} as its Argument, not {}",
                wanted.join(" or a "),
                self.described(&argument)?
            );
            let remedy = remedy(wanted, &argument);
            let help = format!("{remedy}, or put a longer Argument in parentheses: {verb}.( … )");
            self.error(walk.around, first.span, message, help);
            return Ok(Value::Unset);
        } else if matches!((subject, verb), (Value::List(_), "Add" | "Remove")) {
            self.change(subject, span, walk.around)?;
        }
        Ok(if has_ended && subject.is_set() {
            types::result(&mut self.machine.heap, subject, verb, &argument)
        } else {
            Value::Unset
        })
    }

    /// Whether inference may answer what nothing else does.
    pub(super) fn may_be_inferred(&mut self, subject: &Value) -> Outcome<bool> {
        let heap = &mut self.machine.heap;
        let infers = self.survey.imports_english
            || heap.schema().dictionary(Symbol::MAIN)?.is_some_and(|it| it.infers);
        let may_be_loosened =
            matches!(subject, Value::Object(_)) && self.survey.keys.contains(&symbol!("Mode"));
        Ok(infers && (may_be_loosened || catalog::mode_of(heap, subject)?.0 != Mode::Strict))
    }

    fn unanswered(&mut self, subject: &Value, label: Symbol, span: Span, walk: &Walk) -> Outcome<()> {
        let (around, meaning) = (walk.around, self.meaning(label)?);
        let mut is_rule = false;
        for structure in &meaning.structures {
            is_rule |=
                catalog::definition(&mut self.machine.heap, structure)?.property(symbol!("Rule")).is_some();
        }
        let is_probed = around.is_conditional && self.survey.guarded.contains(&label);
        if around.is_quiet
            || is_rule
            || is_probed
            || meaning.dictionary.is_some()
            || self.survey.is_incomplete
            || self.is_unsettled(subject)?
            || self.may_be_inferred(subject)?
        {
            return Ok(());
        }
        let (what, is_verb) = (self.described(subject)?, is_built_in_verb(label));
        let (severity, message, help) = match subject {
            Value::Structure(_) if names_version(label) => return Ok(()),
            Value::Structure(_) => (
                Severity::Error,
                format!("{what} has no property {label}"),
                format!(
                    "{}add it to the declaration, or declare a Relation {label}",
                    self.hint(label, subject)?
                ),
            ),
            // Contents would make it act as a plain value, and Text can name a property.
            Value::Object(_)
                if is_verb || self.survey.is_in_text(label) || !meaning.structures.is_empty() =>
            {
                return Ok(());
            }
            _ if is_verb => (
                Severity::Error,
                format!("{label} does not take {what} as its Subject"),
                format!(
                    "{}, or declare a Relation {label} for this type",
                    remedy(builtins::named(label).iter().map(|row| row.subject.name()).collect(), subject)
                ),
            ),
            _ => (
                Severity::Warning,
                format!("nothing gives {what} a property {label}"),
                format!("{}the statement will wait until it has one", self.hint(label, subject)?),
            ),
        };
        self.report(around, severity, span, message, help);
        Ok(())
    }

    /// `Text`, `a Number`, `the Structure Dog`, `an Instance of Dog`.
    pub(super) fn described(&mut self, sample: &Value) -> Outcome<String> {
        let kind = catalog::kind_of_value(&mut self.machine.heap, sample)?;
        let label = catalog::definition(&mut self.machine.heap, &kind)?.label();
        Ok(match sample {
            Value::Structure(_) => format!("the Structure {label}"),
            Value::Object(object) if !object.is_record => format!("an Instance of {label}"),
            Value::Text(_) => label.to_string(),
            _ => format!("a {label}"),
        })
    }
}
