//! Which Locals are in sight, and the slot of each.

use super::{Capture, Slot};
use crate::symbol::Symbol;
use crate::syntax::{self, Statement, StatementKind, Term, TermKind};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::ops::Range;

/// The Object of a `With` is a Local whose name, holding a space, no Label can spell.
const WITH: &str = "With ";

#[derive(Default)]
pub struct Scopes {
    /// Outermost first.
    visible: Vec<(Symbol, Slot)>,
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
        self.receive(parameters);
        self.receive(captures);
        self.visible.rotate_left(parameters.len());
        self.innermost = captures.len();
    }

    fn add(&mut self, name: Symbol) -> Slot {
        self.visible.push((name, self.next));
        self.next += 1;
        self.next - 1
    }

    pub fn declare(&mut self, name: Symbol) -> Slot {
        let known = self.visible[self.innermost..].iter().find(|(known, _)| *known == name);
        known.map(|(_, slot)| *slot).unwrap_or_else(|| self.add(name))
    }

    pub fn declare_with(&mut self) {
        self.add(Symbol::new(&format!("{WITH}{}", self.withs().len())));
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
        self.visible.truncate(self.innermost);
        self.innermost = opened.enclosing;
        opened.first_slot..opened.first_slot + declared as Slot
    }

    pub fn slots(&self, name: Symbol) -> SmallVec<[Slot; 2]> {
        self.visible.iter().rev().filter(|(known, _)| *known == name).map(|(_, slot)| *slot).collect()
    }

    pub fn withs(&self) -> SmallVec<[Slot; 2]> {
        self.visible
            .iter()
            .rev()
            .filter(|(name, _)| name.as_str().starts_with(WITH))
            .map(|(_, slot)| *slot)
            .collect()
    }

    /// The Locals that code with these Labels in it can reach.
    pub fn captures(&self, mentioned: &FxHashSet<Symbol>) -> Box<[Capture]> {
        let mut captures: Vec<Capture> = Vec::new();
        for (name, _) in &self.visible {
            let is_reached = mentioned.contains(name) || name.as_str().starts_with(WITH);
            if is_reached && captures.iter().all(|known| known.name != *name) {
                captures.push(Capture { name: *name, slots: self.slots(*name) });
            }
        }
        captures.into()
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
