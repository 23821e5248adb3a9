//! The order in which to try a clause's goals: from what is bound, with each test as early as it can be.

use super::clause::{Clause, Goal, GoalKind, Operand, Slot};
use super::program::{self, Program};
use crate::heap::LogicText;
use crate::symbol::Symbol;
use std::rc::Rc;

pub enum Step {
    Link {
        subject: Slot,
        predicate: usize,
        object: Slot,
    },
    Guard(Rc<LogicText>, Vec<Slot>),
    /// With the level that must be complete before it is known to have no answer.
    Not(Vec<Step>, usize),
}

/// `given` are the variables that the caller binds.
pub fn plan(program: &Program, dictionary: Symbol, clause: &Clause, given: &[Slot]) -> Vec<Step> {
    let is_bound = |(slot, operand)| given.contains(&slot) || !matches!(operand, &Operand::Variable(_));
    ordered(program, dictionary, &clause.goals, clause.slots.iter().enumerate().map(is_bound).collect())
}

fn ordered(program: &Program, dictionary: Symbol, goals: &[Goal], mut bound: Vec<bool>) -> Vec<Step> {
    let (mut left, mut steps): (Vec<&Goal>, _) = (goals.iter().collect(), Vec::new());
    while let Some(best) = (0..left.len()).min_by_key(|at| cost(left[*at], &bound)) {
        let goal = left.remove(best);
        steps.push(match &goal.kind {
            GoalKind::Link(link) => {
                (bound[link.subject], bound[link.object]) = (true, true);
                Step::Link {
                    subject: link.subject,
                    predicate: program.position(dictionary, link.label),
                    object: link.object,
                }
            }
            GoalKind::Guard(text) => Step::Guard(text.clone(), goal.inputs.clone()),
            GoalKind::Not(inner) => Step::Not(
                ordered(program, dictionary, inner, bound.clone()),
                level(program, dictionary, inner),
            ),
        });
    }
    steps
}

pub fn level(program: &Program, dictionary: Symbol, goals: &[Goal]) -> usize {
    let level_of = |(label, depth)| program.predicates[program.position(dictionary, label)].level + depth;
    program::labels_in(goals).into_iter().map(level_of).max().unwrap_or(0)
}

/// Of goals that cost the same, the first written goes first.
fn cost(goal: &Goal, bound: &[bool]) -> u8 {
    match &goal.kind {
        GoalKind::Link(link) => match (bound[link.subject], bound[link.object]) {
            (true, true) => 0,
            (true, false) => 1,
            (false, true) if link.label != "Is" => 2,
            (false, true) => 3,
            (false, false) => 4,
        },
        _ if goal.inputs.iter().all(|slot| bound[*slot]) => 0,
        _ => u8::MAX,
    }
}
