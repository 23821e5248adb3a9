//! How an answer to some goals was derived, as a tree.

use super::asking::{Inquiry, goals_in};
use super::clause::{Clause, Goal, GoalKind, Link, Operand};
use super::nodes::Node;
use super::solver::{Call, Frame, Trace};
use crate::catalog;
use crate::heap::{Logic, Value};
use crate::symbol::Symbol;
use crate::values;
use crate::vm::{Machine, Outcome};
use crate::why::{self, Explanation};
use rustc_hash::FxHashSet;

const MOST_LINES: usize = 200;

/// Explains the first answer to the goals in this Logic, whose expression is a List of them.
pub fn derivation(machine: &mut Machine, goals: &Logic, explanation: &mut Explanation) -> Outcome<()> {
    let clause = goals_in(&goals.text)?;
    let (mut inquiry, start) = Inquiry::of_goals(machine, &clause, goals)?;
    let frames = inquiry.solve(machine, &clause, goals, start, &mut None)?;
    let Some(first) = frames.first() else {
        explanation.outcome = "No answer: no fact or rule gives one".to_owned();
        return Ok(());
    };
    // Tracing needs a table for every call, so it is done for just the one answer.
    let mut trace = Some(Trace::default());
    inquiry.solve(machine, &clause, goals, first.clone(), &mut trace)?;
    let mut writer = Writer { machine, inquiry: &inquiry, trace: &trace.unwrap_or_default(), explanation };
    let is_whole = writer.tree(Premises {
        clause: &clause,
        dictionary: goals.text.dictionary,
        frame: first,
        next: 0,
    })?;
    let count = if frames.len() == 1 {
        "The only answer".to_owned()
    } else {
        format!("The first of {} answers", frames.len())
    };
    explanation.outcome =
        if is_whole { count } else { format!("{count}, cut short after {MOST_LINES} lines") };
    Ok(())
}

/// The goals of a clause that was met, from `next` on.
struct Premises<'p> {
    clause: &'p Clause,
    dictionary: Symbol,
    frame: &'p Frame,
    next: usize,
}

struct Writer<'w> {
    machine: &'w mut Machine,
    inquiry: &'w Inquiry,
    trace: &'w Trace,
    explanation: &'w mut Explanation,
}

impl<'w> Writer<'w> {
    /// Says whether all of it was written.
    fn tree(&mut self, root: Premises<'w>) -> Outcome<bool> {
        let (mut path, mut shown) = (vec![root], FxHashSet::default());
        while let Some(premises) = path.last_mut() {
            let Premises { clause, dictionary, frame, next } = *premises;
            premises.next += 1;
            let Some(goal) = clause.goals.get(next) else {
                path.pop();
                continue;
            };
            if self.explanation.steps.len() >= MOST_LINES {
                return Ok(false);
            }
            let depth = path.len() - 1;
            let GoalKind::Link(Link { subject, label, object }) = goal.kind else {
                let reason = self.test(goal, clause, frame)?;
                self.explanation.add(depth, &goal.text, reason);
                continue;
            };
            let predicate = self.inquiry.program.position(dictionary, label);
            let call = Call { predicate, subject: frame[subject], object: frame[object] };
            let reason = match self.trace.get(&call) {
                Some(Some(_)) if !shown.insert(call) => "shown above".to_owned(),
                Some(Some((rule, frame))) => {
                    let rule = &self.inquiry.program.predicates[predicate].page.rules[*rule];
                    path.push(Premises { clause: &rule.clause, dictionary: rule.dictionary, frame, next: 0 });
                    rule.citation.clone()
                }
                _ => self.fact(call.subject, label, call.object)?,
            };
            let text = format!("{}.{label}.{}", self.shown(call.subject)?, self.shown(call.object)?);
            self.explanation.add(depth, &text, reason);
        }
        Ok(true)
    }

    fn value(&mut self, node: Node) -> Value {
        self.inquiry.facts.nodes.value(&mut self.machine.heap, node)
    }

    fn shown(&mut self, node: Node) -> Outcome<String> {
        let value = self.value(node);
        values::brief(&mut self.machine.heap, &value)
    }

    fn test(&mut self, goal: &Goal, clause: &Clause, frame: &Frame) -> Outcome<String> {
        let mut reason =
            if matches!(goal.kind, GoalKind::Not(_)) { "nothing matches" } else { "guard" }.to_owned();
        for (position, slot) in goal.inputs.iter().enumerate() {
            if let Operand::Variable(name) = clause.slots[*slot] {
                reason += &format!(
                    "{} {name} = {}",
                    if position == 0 { ", with" } else { "," },
                    self.shown(frame[*slot])?
                );
            }
        }
        Ok(reason)
    }

    fn fact(&mut self, subject: Node, label: Symbol, object: Node) -> Outcome<String> {
        let (subject, object) = (self.value(subject), self.value(object));
        let heap = &mut self.machine.heap;
        if label != "Is" {
            return Ok(why::property_source(heap, &subject, label)?.unwrap_or_else(|| "Metadata".to_owned()));
        }
        let kind = catalog::kind_of_value(heap, &subject)?;
        let (family, wanted) = (catalog::family(heap, &kind)?, values::brief(heap, &object)?);
        let members = &family.members;
        let below = |at: &usize| {
            members.iter().position(|it| it.parents.contains(at) && it.distance < members[*at].distance)
        };
        let way =
            std::iter::successors(members.iter().position(|member| member.label == wanted.as_str()), below);
        let mut labels: Vec<&str> = way.map(|at| members[at].label.as_str()).collect();
        labels.reverse();
        Ok(if labels.is_empty() { "asserted".to_owned() } else { format!("kind: {}", labels.join(" > ")) })
    }
}
