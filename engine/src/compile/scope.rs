//! Which Locals are in sight, and the slot of each.

use super::{Capture, Slot};
use crate::symbol::Symbol;
use crate::syntax::{self, Statement, StatementKind, Term, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;

/// The Object of a `With` is a Local whose name, holding a space, no Label can spell.
const WITH: &str = "With ";

#[derive(Default)]
pub struct Scopes {
    /// Outermost first.
    visible: Vec<(Symbol, Slot)>,
    /// Where in `visible` each name is, outermost first.
    positions: FxHashMap<Symbol, SmallVec<[usize; 2]>>,
    /// Where in `visible` the Object of each `With` is.
    withs: Vec<usize>,
    /// Where in `visible` the innermost scope begins.
    innermost: usize,
    /// Slots are never reused within a frame.
    next: Slot,
}

pub struct Opened {
    enclosing: usize,
    first_slot: Slot,
}

impl Scopes {
    pub fn size(&self) -> usize {
        self.next as usize
    }

    pub fn next_slot(&self) -> Slot {
        self.next
    }

    pub fn is_empty(&self) -> bool {
        self.visible.is_empty()
    }

    pub fn receive(&mut self, names: &[Symbol]) {
        for name in names {
            self.add(*name);
        }
    }

    /// Parameters take the first slots, yet hide what was captured.
    pub fn receive_parameters(&mut self, parameters: &[Symbol], captures: &[Symbol]) {
        let slots = self.next..;
        let named: Vec<(Symbol, Slot)> = parameters.iter().chain(captures).copied().zip(slots).collect();
        let (own, captured) = named.split_at(parameters.len());
        captured.iter().chain(own).for_each(|&(name, slot)| self.show(name, slot));
        self.next += named.len() as Slot;
        self.innermost = captures.len();
    }

    fn show(&mut self, name: Symbol, slot: Slot) {
        self.positions.entry(name).or_default().push(self.visible.len());
        self.withs.extend(name.as_str().starts_with(WITH).then_some(self.visible.len()));
        self.visible.push((name, slot));
    }

    fn add(&mut self, name: Symbol) -> Slot {
        self.show(name, self.next);
        self.next += 1;
        self.next - 1
    }

    fn positions_of(&self, name: Symbol) -> &[usize] {
        self.positions.get(&name).map_or(&[], |positions| positions)
    }

    pub fn declare(&mut self, name: Symbol) -> Slot {
        let known = self.positions_of(name).iter().find(|position| **position >= self.innermost);
        known.map(|position| self.visible[*position].1).unwrap_or_else(|| self.add(name))
    }

    pub fn declare_with(&mut self) {
        self.add(Symbol::new(&format!("{WITH}{}", self.withs.len())));
    }

    pub fn open(&mut self) -> Opened {
        Opened {
            enclosing: std::mem::replace(&mut self.innermost, self.visible.len()),
            first_slot: self.next,
        }
    }

    /// Gives the slots that the scope itself declared.
    pub fn close(&mut self, opened: Opened) -> Range<Slot> {
        let declared = self.visible.len() - self.innermost;
        for (name, _) in self.visible.drain(self.innermost..) {
            self.positions.entry(name).or_default().pop();
        }
        self.withs.truncate(self.withs.partition_point(|position| *position < self.innermost));
        self.innermost = opened.enclosing;
        opened.first_slot..opened.first_slot + declared as Slot
    }

    fn slots_at(&self, positions: &[usize]) -> SmallVec<[Slot; 2]> {
        positions.iter().rev().map(|position| self.visible[*position].1).collect()
    }

    pub fn slots(&self, name: Symbol) -> SmallVec<[Slot; 2]> {
        self.slots_at(self.positions_of(name))
    }

    pub fn withs(&self) -> SmallVec<[Slot; 2]> {
        self.slots_at(&self.withs)
    }

    /// The Locals that code with these Labels in it can reach, outermost first.
    pub fn captures(&self, mentioned: &FxHashSet<Symbol>) -> Box<[Capture]> {
        let names =
            mentioned.iter().copied().chain(self.withs.iter().map(|position| self.visible[*position].0));
        let mut firsts: Vec<usize> =
            names.filter_map(|name| self.positions_of(name).first().copied()).collect();
        firsts.sort_unstable();
        firsts.dedup();
        let names = firsts.into_iter().map(|position| self.visible[position].0);
        names.map(|name| Capture { name, slots: self.slots(name) }).collect()
    }
}

pub fn mentioned(terms: &[Term]) -> FxHashSet<Symbol> {
    let mut labels = FxHashSet::default();
    syntax::walk_terms(terms, &mut |term| labels.extend(name_in(term)));
    labels
}

pub fn name_in(term: &Term) -> Option<Symbol> {
    match term.kind {
        TermKind::Label(name) | TermKind::Variable(name) => Some(name),
        _ => None,
    }
}

/// Finds each `As.Local.X` that belongs to the scope these statements are in. The blocks of `Then`, `Else`,
/// `Try` and `When` open no scope of their own.
pub fn declared_locals(statements: &[Statement], declare: &mut impl FnMut(Symbol)) {
    for statement in statements {
        match &statement.kind {
            StatementKind::Chain(chain) => locals_in(&chain.terms, declare),
            StatementKind::Define { target, value } | StatementKind::Set { target, value } => {
                locals_in(&target.terms, declare);
                locals_in(&value.terms, declare);
            }
            _ => {}
        }
    }
}

fn locals_in(terms: &[Term], declare: &mut impl FnMut(Symbol)) {
    for (index, term) in terms.iter().enumerate() {
        let follows = |words: &[&str]| index > 0 && words.iter().any(|word| terms[index - 1].is(word));
        crate::deep::descend(|| match &term.kind {
            TermKind::Label(label) if follows(&["Local"]) && index > 1 && terms[index - 2].is("As") => {
                declare(*label)
            }
            TermKind::Block(statements) if follows(&["Then", "Else", "Try"]) => {
                declared_locals(statements, declare)
            }
            TermKind::Group(arguments) => arguments
                .iter()
                .flat_map(|argument| &argument.value)
                .for_each(|chain| locals_in(&chain.terms, declare)),
            TermKind::List(items) => items.iter().for_each(|chain| locals_in(&chain.terms, declare)),
            TermKind::Cases(cases) => {
                for (_, result) in cases {
                    match &result.kind {
                        StatementKind::Chain(syntax::Chain { terms, .. })
                            if let [Term { kind: TermKind::Block(inner), .. }] = terms.as_slice() =>
                        {
                            declared_locals(inner, declare)
                        }
                        _ => declared_locals(std::slice::from_ref(result), declare),
                    }
                }
            }
            _ => {}
        });
    }
}
