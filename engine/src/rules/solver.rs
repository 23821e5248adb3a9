//! Tabled evaluation. Each distinct call has a table of answers, and each goal that waits on one is a
//! consumer, which is given every answer once. Work is queued, so only goals and `Not`s use the native stack.
//!
//! A call that is a rule's last goal, and whose answers would only be passed on, gets no table: its rules
//! feed the caller's. So a closure from one Object is linear whichever way round its rule is written.

use super::clause::Slot;
use super::facts::Facts;
use super::leniently;
use super::nodes::Node;
use super::plan::Step;
use super::program::Program;
use crate::heap::{Local, Logic, LogicText};
use crate::stalls::Stall;
use crate::symbol::symbol;
use crate::values;
use crate::vm::{Machine, Outcome, Usage, call};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

/// A question that derives more than this is stopped before it takes all the memory.
const MOST_FACTS: usize = 50_000_000;

/// The value of each of a clause's slots.
pub type Frame = SmallVec<[Node; 8]>;

/// With neither side free, it is a fact.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Call {
    pub predicate: usize,
    pub subject: Node,
    pub object: Node,
}

/// A rule, ready for one question.
pub struct Prepared {
    pub head: [Slot; 2],
    /// Its constants, with every variable free.
    pub start: Frame,
    /// By which of the head's subject (1) and object (2) are given.
    pub plans: [Vec<Step>; 4],
}

/// Where the answers to some goals go.
#[derive(Clone, Copy)]
struct Target {
    table: usize,
    /// Those that give the sides which the table's call leaves free.
    slots: [Slot; 2],
    /// Which of its predicate's rules the goals are from; absent for the question's own.
    rule: Option<usize>,
}

struct Table {
    /// Absent for the goals of the question itself, or of a `Not`.
    call: Option<Call>,
    level: usize,
    /// One answer is all that it can have or needs.
    is_test: bool,
    answers: Vec<(Node, Node)>,
    consumers: SmallVec<[usize; 2]>,
}

struct Consumer<'s> {
    table: usize,
    taken: usize,
    is_queued: bool,
    /// The waiting goal's subject and object.
    slots: [Slot; 2],
    rest: &'s [Step],
    frame: Frame,
    target: Target,
}

enum Task {
    /// Feeds a table with the facts and rules of a call.
    Expand(usize, Call),
    Resume(usize),
}

/// For each fact, the rule and the values that first gave it; nothing if the dictionary has it.
pub type Trace = FxHashMap<Call, Option<(usize, Frame)>>;

pub struct Solver<'s> {
    machine: &'s mut Machine,
    program: &'s Program,
    /// By predicate.
    rules: &'s [Vec<Prepared>],
    facts: &'s mut Facts,
    /// What the question's own guards have captured.
    locals: &'s [Rc<Local>],
    tables: Vec<Table>,
    calls: FxHashMap<Call, usize>,
    known: FxHashSet<(u32, Node, Node)>,
    passed_on: FxHashSet<(usize, Call)>,
    consumers: Vec<Consumer<'s>>,
    /// By level.
    queues: Vec<VecDeque<Task>>,
    frames: Vec<Frame>,
    pub trace: Option<Trace>,
}

impl<'s> Solver<'s> {
    pub fn new(
        machine: &'s mut Machine,
        program: &'s Program,
        rules: &'s [Vec<Prepared>],
        facts: &'s mut Facts,
        locals: &'s [Rc<Local>],
    ) -> Solver<'s> {
        Solver {
            machine,
            program,
            rules,
            facts,
            locals,
            tables: Vec::new(),
            calls: FxHashMap::default(),
            known: FxHashSet::default(),
            passed_on: FxHashSet::default(),
            consumers: Vec::new(),
            queues: Vec::new(),
            frames: Vec::new(),
            trace: None,
        }
    }

    /// The answers to one call, nearest first.
    pub fn answers(&mut self, call: Call) -> Outcome<Vec<(Node, Node)>> {
        let table = self.table_for(call);
        self.drain(self.tables[table].level)?;
        Ok(std::mem::take(&mut self.tables[table].answers))
    }

    /// Each way to meet the question's own goals. They are distinct, since facts are and no variable is dropped.
    pub fn frames(&mut self, steps: &'s [Step], level: usize, mut frame: Frame) -> Outcome<Vec<Frame>> {
        let table = self.new_table(None, level, false);
        self.run(steps, &mut frame, Target { table, slots: [0; 2], rule: None })?;
        self.drain(level)?;
        Ok(std::mem::take(&mut self.frames))
    }

    #[cfg(test)]
    pub fn count_work(&mut self) {
        let scanned = self.facts.scanned.as_ref().map_or(0, Vec::len);
        self.machine.rules.work +=
            self.known.len() + self.passed_on.len() + self.facts.look_ups as usize + scanned;
    }

    fn new_table(&mut self, call: Option<Call>, level: usize, is_test: bool) -> usize {
        if self.queues.len() <= level {
            self.queues.resize_with(level + 1, VecDeque::new);
        }
        self.tables.push(Table { call, level, is_test, answers: Vec::new(), consumers: SmallVec::new() });
        self.tables.len() - 1
    }

    fn table_for(&mut self, call: Call) -> usize {
        if let Some(known) = self.calls.get(&call) {
            return *known;
        }
        let level = self.program.predicates[call.predicate].level;
        let table = self.new_table(Some(call), level, !call.subject.is_free() && !call.object.is_free());
        self.calls.insert(call, table);
        self.queues[level].push_back(Task::Expand(table, call));
        table
    }

    #[inline]
    fn is_settled(&self, table: usize) -> bool {
        self.tables[table].is_test && !self.tables[table].answers.is_empty()
    }

    /// Completes every table up to this level.
    fn drain(&mut self, level: usize) -> Outcome<()> {
        while let Some(task) = self.queues.iter_mut().take(level + 1).find_map(VecDeque::pop_front) {
            self.machine.clock.tick()?;
            if self.known.len() + self.passed_on.len() + self.consumers.len() > MOST_FACTS {
                return Err(too_many().into());
            }
            match task {
                Task::Expand(table, call) => self.expand(table, call)?,
                Task::Resume(consumer) => self.resume(consumer)?,
            }
        }
        Ok(())
    }

    fn expand(&mut self, table: usize, call: Call) -> Outcome<()> {
        let Call { predicate, subject, object } = call;
        let given = usize::from(!subject.is_free()) + 2 * usize::from(!object.is_free());
        // The call may be one that was passed on, whose free side is not that of the table's.
        let sides = [[0, 1], [1, 1], [0, 0], [0, 1]][given];
        for (subject, object) in self.facts.matching(self.machine, predicate, subject, object)? {
            self.emit(&[subject, object], Target { table, slots: sides, rule: None })?;
        }
        for (index, rule) in self.rules[predicate].iter().enumerate() {
            let mut frame = Frame::from_slice(&rule.start);
            if bind(&mut frame, rule.head, (subject, object)) {
                let target = Target { table, slots: sides.map(|side| rule.head[side]), rule: Some(index) };
                self.run(&rule.plans[given], &mut frame, target)?;
            }
        }
        Ok(())
    }

    fn resume(&mut self, consumer: usize) -> Outcome<()> {
        let Consumer { table, mut taken, slots, rest, target, .. } = self.consumers[consumer];
        let start = self.consumers[consumer].frame.clone();
        let mut frame = start.clone();
        while let Some(&answer) = self.tables[table].answers.get(taken) {
            taken += 1;
            frame.copy_from_slice(&start);
            if bind(&mut frame, slots, answer) {
                self.run(rest, &mut frame, target)?;
            }
        }
        (self.consumers[consumer].taken, self.consumers[consumer].is_queued) = (taken, false);
        Ok(())
    }

    /// Leaves the frame as it found it.
    fn run(&mut self, steps: &'s [Step], frame: &mut Frame, target: Target) -> Outcome<()> {
        self.machine.clock.tick()?;
        if self.is_settled(target.table) {
            return Ok(());
        }
        let Some((step, rest)) = steps.split_first() else { return self.emit(frame, target) };
        let holds = match step {
            &Step::Link { subject, predicate, object } => {
                let (call, slots) =
                    (Call { predicate, subject: frame[subject], object: frame[object] }, [subject, object]);
                if !self.rules[predicate].is_empty() {
                    self.wait_on(call, slots, rest, frame, target);
                    return Ok(());
                }
                for pair in self.facts.matching(self.machine, predicate, call.subject, call.object)? {
                    if bind(frame, slots, pair) {
                        self.run(rest, frame, target)?;
                    }
                    (frame[subject], frame[object]) = (call.subject, call.object);
                }
                false
            }
            Step::Guard(text, inputs) => self.guard(text, inputs, frame)?,
            Step::Not(inner, level) => crate::deep::descend(|| {
                let table = self.new_table(None, *level, true);
                self.run(inner, frame, Target { table, ..target })?;
                self.drain(*level).map(|()| !self.is_settled(table))
            })?,
        };
        if holds { self.run(rest, frame, target) } else { Ok(()) }
    }

    fn wait_on(&mut self, call: Call, slots: [Slot; 2], rest: &'s [Step], frame: &Frame, target: Target) {
        let level = self.tables[target.table].level;
        if rest.is_empty() && self.passes_on(call, slots, target) && !self.calls.contains_key(&call) {
            if self.passed_on.insert((target.table, call)) {
                self.queues[level].push_back(Task::Expand(target.table, call));
            }
            return;
        }
        let (table, consumer) = (self.table_for(call), self.consumers.len());
        let is_queued = !self.tables[table].answers.is_empty();
        self.consumers.push(Consumer {
            table,
            taken: 0,
            is_queued,
            slots,
            rest,
            frame: frame.clone(),
            target,
        });
        self.tables[table].consumers.push(consumer);
        if is_queued {
            self.queues[level].push_back(Task::Resume(consumer));
        }
    }

    /// Whether each answer to the call would be an answer for the target, just as it is.
    fn passes_on(&self, call: Call, slots: [Slot; 2], target: Target) -> bool {
        let Some(outer) = self.tables[target.table].call.filter(|_| self.trace.is_none()) else {
            return false;
        };
        let has_one_free = outer.subject.is_free() != outer.object.is_free();
        match (call.subject.is_free(), call.object.is_free()) {
            (false, false) => self.tables[target.table].is_test,
            (true, false) => has_one_free && slots[0] == target.slots[0],
            (false, true) => has_one_free && slots[1] == target.slots[0],
            (true, true) => false,
        }
    }

    fn emit(&mut self, frame: &[Node], target: Target) -> Outcome<()> {
        let table = &mut self.tables[target.table];
        if self.known.len() + self.frames.len() > MOST_FACTS {
            return Err(too_many().into());
        }
        let Some(call) = table.call else {
            if table.is_test {
                table.answers.push((Node::FREE, Node::FREE))
            } else {
                self.frames.push(Frame::from_slice(frame))
            }
            return Ok(());
        };
        let side = |given: Node, slot: Slot| if given.is_free() { frame[slot] } else { given };
        let (subject, object) = (side(call.subject, target.slots[0]), side(call.object, target.slots[1]));
        if !self.known.insert((target.table as u32, subject, object)) {
            return Ok(());
        }
        if let Some(trace) = &mut self.trace {
            trace
                .entry(Call { subject, object, ..call })
                .or_insert(target.rule.map(|rule| (rule, Frame::from_slice(frame))));
        }
        table.answers.push((subject, object));
        for &waiting in &self.tables[target.table].consumers {
            let consumer = &mut self.consumers[waiting];
            if !std::mem::replace(&mut consumer.is_queued, true) {
                self.queues[self.tables[consumer.target.table].level].push_back(Task::Resume(waiting));
            }
        }
        Ok(())
    }

    fn guard(&mut self, text: &Rc<LogicText>, inputs: &[Slot], frame: &Frame) -> Outcome<bool> {
        let locals = self.locals.iter().take(text.captures.len() - inputs.len()).cloned();
        let values = inputs
            .iter()
            .map(|slot| Local::new(self.facts.nodes.value(&mut self.machine.heap, frame[*slot])));
        let logic = Rc::new(Logic { text: text.clone(), captured: locals.chain(values).collect() });
        let value = leniently(self.machine, |machine| {
            call::with_pronouns(machine, &logic, symbol!("guard"), &[], Usage::VALUE)
        })?;
        values::is_truthy(&mut self.machine.heap, &value)
    }
}

/// Says whether the values agree with what the slots hold. A value that is free agrees with anything.
#[inline]
fn bind(frame: &mut [Node], slots: [Slot; 2], (subject, object): (Node, Node)) -> bool {
    [(slots[0], subject), (slots[1], object)].into_iter().all(|(slot, value)| {
        if frame[slot].is_free() {
            frame[slot] = value;
        }
        value.is_free() || frame[slot] == value
    })
}

fn too_many() -> Stall {
    Stall::permanent(format!("These goals derive more than {MOST_FACTS} facts"))
        .suggest("Bind more of their variables, or add goals that narrow them")
}
