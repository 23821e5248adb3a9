//! What the machine remembers between top-level statements.

use crate::heap::{Local, Value};
use crate::records::StructureId;
use crate::symbol::Symbol;
use crate::syntax::{Statement, StatementKind};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What lasts from one top-level statement to the next, without being stored.
#[derive(Default)]
pub struct Session {
    /// Locals declared outside any block.
    locals: Vec<(Symbol, Rc<Local>)>,
    /// Where each is among them.
    positions: FxHashMap<Symbol, usize>,
    /// The triples that `:` lines in the shell may still add to.
    pub open_triples: Vec<StructureId>,
    /// The dictionaries being loaded, outermost first.
    pub loading: Vec<Symbol>,
    /// The name of the file that the program began in, without its extension.
    pub main_file: Option<String>,
    /// What the running transaction's commits are to say.
    pub message: String,
    /// Whether the last top-level statement changed something, and whether it wrote a line.
    pub(super) last_had_effects: bool,
    pub(super) last_emitted: bool,
    /// A read-only query is running.
    pub is_query: bool,
    /// English was imported by a query, which could not store that.
    pub infers: bool,
    /// `Parallel` must start no threads: this is one, or it has verbs that they would lack.
    pub runs_alone: bool,
    /// Present while a file of tests runs.
    pub tests: Option<Box<crate::testing::Suite>>,
    pub whereabouts: crate::branching::Whereabouts,
}

impl Session {
    /// The dictionary whose Workspace new Instances go into.
    pub fn dictionary(&self) -> Symbol {
        self.loading.last().copied().unwrap_or(Symbol::MAIN)
    }

    /// Whether the value of the statement just run tells its author anything. That of one run for its
    /// effects does not.
    pub fn is_worth_showing(&self, statement: &Statement, value: &Value) -> bool {
        let StatementKind::Chain(chain) = &statement.kind else { return false };
        let is_one_of =
            |words: &[&str]| chain.terms.iter().any(|term| words.iter().any(|word| term.is(word)));
        let is_action =
            is_one_of(&["Into", "As", "Return", "Import", "Export", "Capture", "Prompt", "Write", "Append"]);
        let is_side_product = self.last_had_effects
            && (value.is_null() || value.as_instance().is_some() || is_one_of(&["Cycle", "Times", "While"]));
        !(is_action || is_side_product || self.last_emitted)
    }

    pub fn replace_locals(&mut self, locals: Vec<(Symbol, Rc<Local>)>) -> Vec<(Symbol, Rc<Local>)> {
        self.positions = locals.iter().map(|(name, _)| *name).zip(0..).collect();
        std::mem::replace(&mut self.locals, locals)
    }

    pub fn forget_locals(&mut self) {
        self.replace_locals(Vec::new());
    }

    /// Declares the Locals of a top-level statement, and gives its frame: only those that it names.
    pub(super) fn locals_for(&mut self, statement: &Statement) -> (Vec<Symbol>, Vec<Value>) {
        for name in crate::compile::locals_declared_by(statement) {
            self.positions.entry(name).or_insert_with(|| {
                self.locals.push((name, Local::new(Value::Unset)));
                self.locals.len() - 1
            });
        }
        let mut named: Vec<usize> = Vec::new();
        if !self.locals.is_empty() {
            crate::syntax::walk_statement(statement, &mut |term| {
                named.extend(crate::compile::name_in(term).and_then(|name| self.positions.get(&name)))
            });
        }
        named.sort_unstable();
        named.dedup();
        let locals = named.into_iter().map(|position| &self.locals[position]);
        locals.map(|(name, local)| (*name, Value::Captured(local.clone()))).unzip()
    }

    pub fn locals(&self) -> impl Iterator<Item = (Symbol, Value)> {
        self.locals.iter().map(|(name, local)| (*name, local.get())).filter(|(_, value)| value.is_set())
    }
}
