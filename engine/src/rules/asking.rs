//! The two ways to ask: `Match.[goals]`, and a rule's Label after a dot.

use super::book;
use super::clause::{self, Clause, GoalKind, Operand};
use super::facts::Facts;
use super::nodes::Node;
use super::plan::{self, plan};
use super::program::{self, Program};
use super::solver::{Call, Frame, Prepared, Solver, Trace};
use crate::builtins::Kind;
use crate::catalog;
use crate::compile::{Chain, Step, StepKind, Word};
use crate::heap::{Logic, LogicText, Value};
use crate::stalls::Stall;
use crate::symbol::{Name, Symbol, symbol};
use crate::syntax::{self, Source, Term, TermKind};
use crate::vm::{Cursor, Machine, Outcome, Usage, call, chain, lookup, operand};
use std::cell::OnceCell;
use std::rc::Rc;

/// `Match.[goals]`, compiled.
pub struct Question {
    /// The List as Logic, for its text and the Locals that it mentions.
    goals: Step,
    /// With no variable in it, it may be a use of some Local or Global called `Match`.
    otherwise: Option<Chain>,
    clause: OnceCell<Clause>,
}

impl Question {
    pub fn new(goals: Step, otherwise: Option<Chain>) -> Question {
        Question { goals, otherwise, clause: OnceCell::new() }
    }
}

/// All that one question needs in order to run.
pub(super) struct Inquiry {
    pub program: Program,
    rules: Vec<Vec<Prepared>>,
    pub facts: Facts,
}

impl Inquiry {
    fn new(machine: &mut Machine, names: impl IntoIterator<Item = Name>) -> Outcome<Inquiry> {
        let program = Program::for_labels(machine, names)?;
        let facts = Facts::new(&mut machine.heap, &program)?;
        let mut inquiry = Inquiry { program, rules: Vec::new(), facts };
        for position in 0..inquiry.program.predicates.len() {
            let program::Predicate { name, page, .. } = &inquiry.program.predicates[position];
            let (label, page) = (name.label, page.clone());
            if page.is_verb && page.rules.is_empty() {
                return Err(Stall::permanent(format!(
                    "{label} is a Relation with Logic, whose answers cannot be listed"
                ))
                .suggest(format!("Test it in a guard, as in {{?X.{label}.?Y}}"))
                .into());
            }
            let mut prepared = Vec::new();
            for rule in &page.rules {
                let Some(head) = rule.clause.head else { continue };
                let (subject, object) = (head.subject, head.object);
                let plans = [&[][..], &[subject], &[object], &[subject, object]]
                    .map(|given| plan(&inquiry.program, rule.dictionary, &rule.clause, given));
                let start = inquiry.start(machine, rule.dictionary, &rule.clause, None)?;
                prepared.push(Prepared { head: [subject, object], start, plans });
            }
            inquiry.rules.push(prepared);
        }
        Ok(inquiry)
    }

    pub fn of_goals(machine: &mut Machine, clause: &Clause, around: &Logic) -> Outcome<(Inquiry, Frame)> {
        let dictionary = around.text.dictionary;
        let names =
            program::labels_in(&clause.goals).into_iter().map(|(label, _)| Name { dictionary, label });
        let mut inquiry = Inquiry::new(machine, names)?;
        let start = inquiry.start(machine, dictionary, clause, Some(around))?;
        Ok((inquiry, start))
    }

    /// A frame with the clause's constants in it. `around` holds the Locals in sight.
    fn start(
        &mut self,
        machine: &mut Machine,
        dictionary: Symbol,
        clause: &Clause,
        around: Option<&Logic>,
    ) -> Outcome<Frame> {
        let mut frame = Frame::new();
        for operand in &clause.slots {
            let value = match operand {
                Operand::Variable(_) => Value::Unset,
                Operand::Value(value) => value.clone(),
                Operand::Label(label) => named(machine, Name { dictionary, label: *label }, around, false)?,
                Operand::Kind(label) => named(machine, Name { dictionary, label: *label }, around, true)?,
                Operand::Expression(text) => {
                    let captured = around.map(|logic| logic.captured.clone()).unwrap_or_default();
                    let logic = Rc::new(Logic { text: text.clone(), captured });
                    call::with_pronouns(machine, &logic, symbol!("goal"), &[], Usage::VALUE)?
                }
            };
            frame.push(if value.is_set() {
                self.facts.nodes.of_value(&mut machine.heap, value)?
            } else {
                Node::FREE
            });
        }
        Ok(frame)
    }

    /// With a `trace`, also how each fact was derived.
    pub fn solve(
        &mut self,
        machine: &mut Machine,
        clause: &Clause,
        around: &Logic,
        start: Frame,
        trace: &mut Option<Trace>,
    ) -> Outcome<Vec<Frame>> {
        let dictionary = around.text.dictionary;
        let steps = plan(&self.program, dictionary, clause, &[]);
        let mut solver = Solver::new(machine, &self.program, &self.rules, &mut self.facts, &around.captured);
        solver.trace = trace.take();
        let frames = solver.frames(&steps, plan::level(&self.program, dictionary, &clause.goals), start)?;
        *trace = solver.trace.take();
        #[cfg(test)]
        solver.count_work();
        Ok(frames)
    }
}

/// A Local, a Global or a Structure, not run; or else a Concept.
fn named(machine: &mut Machine, name: Name, around: Option<&Logic>, is_kind: bool) -> Outcome<Value> {
    let (binding, heap) = (machine.heap.bindings.get(name.dictionary, name.label), &mut machine.heap);
    if is_kind && let Some(structure) = catalog::meaning(heap, &binding)?.structures.first() {
        return Ok(Value::Structure(structure.clone()));
    }
    let mut locals = around.into_iter().flat_map(|logic| logic.text.captures.iter().zip(&logic.captured));
    let held = match locals.find(|(label, _)| **label == name.label).map(|(_, local)| local.get()) {
        Some(local) if local.is_set() => local,
        _ => lookup::global(heap, &binding)?.1,
    };
    Ok(if held.is_set() { held } else { Value::Concept(binding) })
}

/// The goals in Logic whose expression is a List of them.
pub(super) fn goals_in(text: &LogicText) -> Outcome<Clause> {
    let origin = crate::records::Origin { column: text.origin.column + 1, ..text.origin.clone() };
    let source = Source::at(&origin, text.expression());
    let refusal = match syntax::parse_chain(&source).as_ref().map(|chain| chain.terms.as_slice()) {
        Ok([Term { kind: TermKind::List(goals), .. }]) => {
            match clause::read(&source, text.dictionary, &text.captures, None, goals) {
                Ok(clause) => return Ok(clause),
                Err(refusal) => Stall {
                    suggestion: refusal.help.clone(),
                    ..Stall::permanent(format!("Match is refused: {}", refusal.message))
                },
            }
        }
        _ => Stall::permanent("Match needs a List of goals").suggest("Write Match.[?X.Property.?Y]"),
    };
    Err(refusal.into())
}

pub fn answers(machine: &mut Machine, question: &Question) -> Outcome<Value> {
    if let Some(otherwise) = &question.otherwise
        && let Some(word) = otherwise.steps.first().and_then(Step::word)
        && (lookup::variable(machine, word)?.is_set()
            || !catalog::meaning(&mut machine.heap, &word.binding)?.relations.is_empty())
    {
        return chain::value(machine, otherwise);
    }
    let Some(around) = operand::logic(machine, &question.goals) else { return Ok(Value::Null) };
    let clause = match question.clause.get() {
        Some(known) => known,
        None => goals_in(&around.text).map(|clause| question.clause.get_or_init(|| clause))?,
    };
    let (mut inquiry, start) = Inquiry::of_goals(machine, clause, &around)?;
    let frames = inquiry.solve(machine, clause, &around, start.clone(), &mut None)?;
    if frames.is_empty() {
        stall_on_unknown_subject(machine, clause, &inquiry, &start)?;
        super::typos::check(machine, clause, &inquiry, &start)?;
    }
    let name_of = |variable: Symbol| Symbol::new(variable.as_str().trim_start_matches('?'));
    let names: Vec<_> = clause.answered.iter().map(|(variable, slot)| (name_of(*variable), *slot)).collect();
    let (mut records, mut fields) = (Vec::with_capacity(frames.len()), Vec::new());
    for frame in frames {
        machine.clock.tick()?;
        fields.extend(
            names
                .iter()
                .map(|(name, slot)| (*name, inquiry.facts.nodes.value(&mut machine.heap, frame[*slot]))),
        );
        records.push(machine.heap.new_record(fields.drain(..)));
    }
    listed(machine, records)
}

fn listed(machine: &mut Machine, items: Vec<Value>) -> Outcome<Value> {
    if items.len() > crate::heap::MAX_LIST_LENGTH {
        Err(Stall::list_too_long().into())
    } else {
        Ok(machine.heap.new_list(items))
    }
}

/// A subject that names nothing, and of which nothing is known, is likelier missing than a Concept.
fn stall_on_unknown_subject(
    machine: &mut Machine,
    clause: &Clause,
    inquiry: &Inquiry,
    start: &Frame,
) -> Outcome<()> {
    for goal in &clause.goals {
        if let GoalKind::Link(link) = &goal.kind
            && let Operand::Label(label) = clause.slots[link.subject]
            && let Value::Concept(binding) = inquiry.facts.nodes.value(&mut machine.heap, start[link.subject])
            && binding.name.label == label
        {
            return Err(Stall::unknown_label(label, &Value::Unset).into());
        }
    }
    Ok(())
}

/// `Cy.Ancestor` lists the answers, and `Cy.Ancestor.Ann` says whether Ann is one. Absent if the Label is no rule's.
pub fn step(
    machine: &mut Machine,
    subject: &Value,
    word: &Word,
    cursor: &mut Cursor,
) -> Outcome<Option<Value>> {
    let name = word.binding.name;
    if subject.is_null() || !book::is_derived(machine, name)? {
        return Ok(None);
    }
    let argument = has_argument(machine, cursor)?.then(|| operand::argument(machine, cursor)).transpose()?;
    let Inquiry { program, rules, mut facts } = Inquiry::new(machine, [name])?;
    let subject = facts.nodes.of_value(&mut machine.heap, subject.clone())?;
    let object = argument.map_or(Ok(Node::FREE), |value| facts.nodes.of_value(&mut machine.heap, value))?;
    let mut solver = Solver::new(machine, &program, &rules, &mut facts, &[]);
    let answers = solver.answers(Call { predicate: 0, subject, object })?;
    #[cfg(test)]
    solver.count_work();
    drop(solver);
    if !object.is_free() {
        return Ok(Some(Value::truth(!answers.is_empty())));
    }
    // With only Symmetric or Inverse to go by, no answer is a missing property like any other.
    if answers.is_empty() && !program.predicates[0].page.is_declared {
        return Ok(None);
    }
    let values =
        answers.into_iter().map(|(_, object)| facts.nodes.value(&mut machine.heap, object)).collect();
    listed(machine, values).map(Some)
}

/// Like a function, a rule comes before a built-in that takes any Object. One for Lists, say, still has its own.
pub fn hides_built_in(machine: &mut Machine, subject: &Value, word: &Word) -> Outcome<bool> {
    let is_object = matches!(subject, Value::Object(_) | Value::Structure(_) | Value::Concept(_));
    Ok(is_object
        && !word.binding.builtins.is_empty()
        && catalog::meaning(&mut machine.heap, &word.binding)?.has_rules)
}

/// Whatever a List would answer is a step on the List of answers. So are digits, which index it.
fn has_argument(machine: &mut Machine, cursor: &Cursor) -> Outcome<bool> {
    match cursor.peek().map(|step| &step.kind) {
        Some(StepKind::Word(word)) => {
            let is_for_lists = word
                .binding
                .builtins
                .iter()
                .any(|row| matches!(row.subject, Kind::List | Kind::Any | Kind::Something));
            Ok(!is_for_lists && operand::has_argument(machine, cursor)?)
        }
        next => Ok(matches!(
            next,
            Some(StepKind::Constant(_) | StepKind::Group(_) | StepKind::At(..) | StepKind::Identity(_))
        )),
    }
}
