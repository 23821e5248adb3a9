//! All the rules that a question can reach, in levels: what a `Not` asks about is on a lower level, and
//! so can be worked out in full first.

use super::book::{self, Page};
use super::clause::{Goal, GoalKind};
use crate::stalls::Stall;
use crate::symbol::{Name, Symbol};
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;

#[derive(Default)]
pub struct Program {
    pub predicates: Vec<Predicate>,
    positions: FxHashMap<Name, usize>,
}

/// A Label in the middle of a goal.
pub struct Predicate {
    pub name: Name,
    pub page: Rc<Page>,
    pub level: usize,
    /// What its rules ask about, and inside how many `Not`s.
    needs: Vec<(usize, usize)>,
}

/// Each Label that the goals ask about, and inside how many `Not`s.
pub fn labels_in(goals: &[Goal]) -> Vec<(Symbol, usize)> {
    let (mut found, mut pending) = (Vec::new(), vec![(goals, 0)]);
    while let Some((goals, depth)) = pending.pop() {
        for goal in goals {
            match &goal.kind {
                GoalKind::Link(link) => found.push((link.label, depth)),
                GoalKind::Not(inner) => pending.push((inner, depth + 1)),
                GoalKind::Guard(_) => {}
            }
        }
    }
    found
}

impl Program {
    pub fn for_labels(machine: &mut Machine, names: impl IntoIterator<Item = Name>) -> Outcome<Program> {
        let mut program = Program::default();
        for name in names {
            program.add(machine, name)?;
        }
        let mut next = 0;
        while let Some(page) = program.predicates.get(next).map(|predicate| predicate.page.clone()) {
            machine.clock.tick()?;
            for rule in &page.rules {
                for (label, depth) in labels_in(&rule.clause.goals) {
                    let needed = program.add(machine, Name { dictionary: rule.dictionary, label })?;
                    program.predicates[next].needs.push((needed, depth));
                }
            }
            next += 1;
        }
        program.refuse_recursion_through_not(machine)?;
        program.find_levels(machine)?;
        Ok(program)
    }

    /// The position of a Label that the question or one of its rules names.
    pub fn position(&self, dictionary: Symbol, label: Symbol) -> usize {
        self.positions[&Name { dictionary, label }]
    }

    fn add(&mut self, machine: &mut Machine, name: Name) -> Outcome<usize> {
        if let Some(known) = self.positions.get(&name) {
            return Ok(*known);
        }
        self.predicates.push(Predicate {
            name,
            page: book::page(machine, name)?,
            level: 0,
            needs: Vec::new(),
        });
        self.positions.insert(name, self.predicates.len() - 1);
        Ok(self.predicates.len() - 1)
    }

    fn refuse_recursion_through_not(&self, machine: &mut Machine) -> Outcome<()> {
        for (position, predicate) in self.predicates.iter().enumerate() {
            for (negated, _) in predicate.needs.iter().filter(|(_, depth)| *depth > 0) {
                machine.clock.check()?;
                let Some(path) = self.path(*negated, position) else { continue };
                let label = predicate.name.label;
                let reason = format!(
                    "{label} is recursive through Not, so it has no one meaning: {label} needs Not {path}"
                );
                let stall = Stall::permanent(reason)
                    .suggest("Inside Not, ask only about rules that do not lead back to this one");
                return Err(stall.missing(label).into());
            }
        }
        Ok(())
    }

    /// How one predicate comes to need another, in words.
    fn path(&self, from: usize, to: usize) -> Option<String> {
        let (mut reached_from, mut frontier) = (FxHashMap::from_iter([(from, None)]), VecDeque::from([from]));
        while !reached_from.contains_key(&to) {
            let next = frontier.pop_front()?;
            for (needed, _) in &self.predicates[next].needs {
                reached_from.entry(*needed).or_insert_with(|| {
                    frontier.push_back(*needed);
                    Some(next)
                });
            }
        }
        let way = std::iter::successors(Some(to), |at| reached_from[at]);
        let mut labels: Vec<&str> = way.map(|at| self.predicates[at].name.label.as_str()).collect();
        labels.reverse();
        Some(labels.join(", which needs "))
    }

    /// It ends, since no cycle passes through a `Not`.
    fn find_levels(&mut self, machine: &mut Machine) -> Outcome<()> {
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            machine.clock.tick()?;
            for position in (0..self.predicates.len()).rev() {
                let needs = self.predicates[position].needs.iter();
                let level =
                    needs.map(|(needed, depth)| self.predicates[*needed].level + depth).max().unwrap_or(0);
                is_settled &= std::mem::replace(&mut self.predicates[position].level, level) == level;
            }
        }
        Ok(())
    }
}
