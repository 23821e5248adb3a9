//! Statements and blocks.

use super::chains::Ending;
use super::scope::{declared_locals, name_in};
use super::{
    Assign, Block, Chain, Compiler, How, Inline, Role, Statement, Steering, Step, StepKind, Tree, TreeKind,
};
use crate::heap::Value;
use crate::symbol::Symbol;
use crate::syntax::{self, Scope, ScopeItem, Span, StatementKind, Term, TermKind};
use rustc_hash::FxHashSet;
use uypo_store::Address;

/// What a scope declares before its own Locals.
#[derive(Clone, Copy)]
pub enum Opening {
    Loop,
    With,
    Nothing,
}

pub fn is_assigning_verb(label: Symbol) -> bool {
    matches!(label.as_str(), "Into" | "As" | "Capture" | "Prompt")
}

impl Compiler<'_> {
    pub(super) fn block(&mut self, trees: &[syntax::Statement]) -> Block {
        let mut statements: Vec<Statement> =
            trees.iter().map(|tree| crate::deep::descend(|| self.statement(tree))).collect();
        let (mut next_uses_context, mut only_passable_follow) = (false, true);
        for statement in statements.iter_mut().rev() {
            statement.is_remembered = std::mem::replace(&mut next_uses_context, statement.uses_context);
            statement.may_give_value = only_passable_follow;
            only_passable_follow &= may_be_passed_over(&statement.chain);
        }
        statements.into()
    }

    /// A block that opens a scope of its own.
    pub(super) fn scoped(&mut self, opening: Opening, trees: &[syntax::Statement]) -> Inline {
        let opened = self.scopes.open();
        let outer = self.steering;
        match opening {
            Opening::Loop => {
                self.scopes.receive(&[super::Pronoun::Item.label(), super::Pronoun::Index.label()])
            }
            Opening::With => self.scopes.declare_with(),
            Opening::Nothing => {}
        }
        declared_locals(trees, &mut |label| _ = self.scopes.declare(label));
        self.guard_depth += 1;
        let block = self.block(trees);
        self.guard_depth -= 1;
        if !matches!(opening, Opening::With) {
            self.steering.leaves_loop = outer.leaves_loop;
        }
        Inline { block, slots: self.scopes.close(opened) }
    }

    pub(super) fn statement(&mut self, tree: &syntax::Statement) -> Statement {
        let outer = std::mem::replace(&mut self.steering, Steering::NONE);
        let slots_outside = self.scopes.next_slot();
        let chain = self.statement_chain(tree, false);
        let own = self.steering;
        self.steering = outer.with(own);
        let mut mentioned = FxHashSet::default();
        let mut uses_context = false;
        syntax::walk_statement(tree, &mut |term| {
            uses_context |= term
                .label()
                .is_some_and(|label| matches!(label.as_str(), "It" | "That" | "Context" | "Stall"));
            if !self.scopes.is_empty() {
                mentioned.extend(name_in(term));
            }
        });
        Statement {
            chain,
            steers: own.leaves_function || own.leaves_loop || own.lowest_slot_set < slots_outside,
            is_remembered: false,
            may_give_value: true,
            uses_context,
            locals: self.scopes.captures(&mentioned),
            is_plain_assignment: self.is_plain_assignment(tree),
            dictionary: self.dictionary,
            span: tree.span,
        }
    }

    /// With `runs_block`, a block at the head runs where it stands.
    pub(super) fn statement_chain(&mut self, tree: &syntax::Statement, runs_block: bool) -> Chain {
        let assignment = |compiler: &mut Self, target: &syntax::Chain, how, value| {
            compiler
                .chain_with(&target.terms, Ending { runs_block, assignment: Some((how, value, tree.span)) })
        };
        match &tree.kind {
            StatementKind::Chain(chain) => {
                self.chain_with(&chain.terms, Ending { runs_block, assignment: None })
            }
            StatementKind::Define { target, value } => assignment(self, target, How::Define, value),
            StatementKind::Set { target, value } => assignment(self, target, How::Set, value),
            StatementKind::Assert { target, assertion } => {
                let owner = self.unrun(&target.terms);
                let last = self.word(assertion.key, assertion.span);
                let value = match &assertion.value {
                    Some(value) => self.asserted(value),
                    None => self.single(StepKind::Constant(Value::True), assertion.span),
                };
                self.single(
                    StepKind::Assign(Box::new(Assign { owner: Some(owner), last, value, how: How::Assert })),
                    tree.span,
                )
            }
            StatementKind::Triple { label, address, contents, .. } if address.section() == 4 => {
                let value = self.asserted(contents);
                self.tree(
                    TreeKind::Placed { label: *label, address: address.clone(), is_exact: true, value },
                    tree.span,
                )
            }
            StatementKind::Scope(scope @ Scope { address: Some(address), .. }) if address.section() == 4 => {
                let mut statements = Vec::new();
                self.workspace_scope(scope, address, &mut statements);
                self.single(
                    StepKind::Inline(Box::new(Inline { block: statements.into(), slots: 0..0 })),
                    tree.span,
                )
            }
            _ => self.tree(TreeKind::Statement(tree.clone()), tree.span),
        }
    }

    /// A Scope in section 4 assigns each entry in turn. They stall together, as one statement.
    fn workspace_scope(&mut self, scope: &Scope, enclosing: &Address, statements: &mut Vec<Statement>) {
        let parent = scope.address.as_ref().unwrap_or(enclosing);
        for item in &scope.items {
            match item {
                ScopeItem::Scope(inner) => self.workspace_scope(inner, parent, statements),
                ScopeItem::Declaration(entry) => {
                    let value = match &entry.contents {
                        Some(contents) => self.defined(contents),
                        None => self.single(StepKind::Constant(Value::Null), entry.span),
                    };
                    let address = entry.address.as_ref().unwrap_or(parent).clone();
                    let placed = TreeKind::Placed {
                        label: entry.label,
                        address,
                        is_exact: entry.address.is_some(),
                        value,
                    };
                    statements.push(Statement {
                        chain: self.tree(placed, entry.span),
                        steers: true,
                        is_remembered: false,
                        may_give_value: false,
                        uses_context: false,
                        locals: Box::default(),
                        is_plain_assignment: false,
                        dictionary: self.dictionary,
                        span: entry.span,
                    });
                }
            }
        }
    }

    pub(super) fn assignment(&mut self, target: &[Term], how: How, value: Chain, span: Span) -> Chain {
        let Some((last, owner)) = target.split_last() else { return value };
        let owner = (!owner.is_empty()).then(|| self.chain(owner));
        let last = self.term(last);
        if let (None, Some(word)) = (&owner, last.word()) {
            self.sets_local(word.label);
        }
        self.single(StepKind::Assign(Box::new(Assign { owner, last, value, how })), span)
    }

    pub(super) fn sets_local(&mut self, label: Symbol) {
        if let Some(&slot) = self.scopes.slots(label).last() {
            self.steering.lowest_slot_set = self.steering.lowest_slot_set.min(slot);
        }
    }

    /// The right of `:=`, where a function that nothing follows is not run.
    pub(super) fn defined(&mut self, value: &syntax::Chain) -> Chain {
        if value.label().is_some() { self.unrun(&value.terms) } else { self.chain(&value.terms) }
    }

    pub(super) fn unrun(&mut self, terms: &[Term]) -> Chain {
        let mut chain = self.chain(terms);
        if let Some(Step { kind: StepKind::Word(word), .. }) = chain.steps.last_mut() {
            word.role = Role::Unrun;
        }
        chain
    }

    /// The right of `:`, where a Label that names nothing is a Concept.
    pub(super) fn asserted(&mut self, value: &syntax::Chain) -> Chain {
        match value.terms.as_slice() {
            [Term { kind: TermKind::List(items) | TermKind::Choice(items), span }] => {
                let items = crate::deep::descend(|| items.iter().map(|item| self.asserted(item)).collect());
                self.single(StepKind::List(items), *span)
            }
            [Term { kind: TermKind::Reference(inner), .. }] if inner.label().is_some() => {
                self.asserted(inner)
            }
            _ => {
                let mut chain = self.chain(&value.terms);
                if let [Step { kind: StepKind::Word(word), .. }] = &mut *chain.steps {
                    word.role = Role::Concept;
                }
                chain
            }
        }
    }

    /// Whether a statement is an assignment that names its target only once, and so does not read it.
    fn is_plain_assignment(&self, tree: &syntax::Statement) -> bool {
        let (path, key) = match &tree.kind {
            StatementKind::Define { target, .. } | StatementKind::Set { target, .. } => {
                (target.terms.as_slice(), None)
            }
            StatementKind::Assert { target, assertion } => (target.terms.as_slice(), Some(assertion.key)),
            StatementKind::Chain(chain) => {
                let Some(verb) =
                    chain.terms.iter().rposition(|term| term.label().is_some_and(is_assigning_verb))
                else {
                    return false;
                };
                let rest = &chain.terms[verb + 1..];
                let rest = &rest[usize::from(rest.first().is_some_and(|term| term.is("Global")))..];
                (
                    &rest[..rest
                        .iter()
                        .position(|term| term.label().is_some_and(crate::builtins::is_grammar))
                        .unwrap_or(rest.len())],
                    None,
                )
            }
            _ => return false,
        };
        let (Some(first), Some(last)) = (path.first(), path.last()) else { return false };
        let owner = self.source.slice(first.span.to(last.span));
        let written = key.map_or(owner.to_owned(), |key| format!("{owner}.{key}"));
        let text = self.source.slice(tree.span);
        let is_in_label = |letter: char| letter.is_alphanumeric() || letter == '_';
        let stands_alone = |at: usize| {
            !text[..at].ends_with(is_in_label) && !text[at + written.len()..].starts_with(is_in_label)
        };
        text.match_indices(&written).filter(|(at, _)| stands_alone(*at)).count() <= usize::from(key.is_none())
    }

    pub(super) fn single(&self, kind: StepKind, span: Span) -> Chain {
        Chain::new(Box::new([Step { kind, span }]), self.source)
    }

    pub(super) fn tree(&self, kind: TreeKind, span: Span) -> Chain {
        self.single(self.tree_step(kind), span)
    }

    pub(super) fn tree_step(&self, kind: TreeKind) -> StepKind {
        StepKind::Tree(Box::new(Tree { dictionary: self.dictionary, kind }))
    }
}

fn may_be_passed_over(mut chain: &Chain) -> bool {
    while let Some(Step { kind: StepKind::Then(then), .. }) = chain.steps.last() {
        match &then.otherwise {
            Some(otherwise) => chain = otherwise,
            None => return true,
        }
    }
    false
}
