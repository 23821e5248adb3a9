//! Walks statements and chains, splitting them at the Grammar as the compiler does.

use super::calls::function_definition;
use super::survey::{GUARDS, is_one_of};
use super::{Around, Checker, types};
use crate::catalog;
use crate::heap::Value;
use crate::symbol::Symbol;
use crate::syntax::{
    Chain, Declaration, Literal, Scope, ScopeItem, Statement, StatementKind, Term, TermKind,
};
use crate::vm::Outcome;

/// The terms of one arm of a chain, and how far the checker has got in them.
pub struct Walk<'w> {
    pub terms: &'w [Term],
    pub at: usize,
    pub around: Around,
}

impl<'w> Walk<'w> {
    pub fn peek(&self) -> Option<&'w Term> {
        self.terms.get(self.at)
    }

    pub fn advance(&mut self) -> Option<&'w Term> {
        self.peek().inspect(|_| self.at += 1)
    }

    pub fn is_before(&self, words: &[&str]) -> bool {
        self.peek().is_some_and(|next| is_one_of(next, words))
    }
}

fn is_constant(terms: &[Term]) -> bool {
    terms.first().is_some_and(|first| is_one_of(first, &["True", "False", "Null"]))
        && terms.get(1).is_none_or(|next| is_one_of(next, &["And", "Or", "While"]))
}

impl Checker<'_> {
    pub(super) fn statement(&mut self, statement: &Statement, around: Around) -> Outcome<()> {
        self.machine.clock.tick()?;
        match &statement.kind {
            StatementKind::Chain(chain) => self.chain(&chain.terms, around).map(drop),
            StatementKind::Define { target, value } | StatementKind::Set { target, value } => {
                let defines = matches!(statement.kind, StatementKind::Define { .. });
                let (place, around) = self.conditions(&target.terms, around)?;
                match value.terms.as_slice() {
                    [only] if defines && only.label().is_some() => _ = self.name(only, None, around)?,
                    terms => _ = self.chain(terms, around)?,
                }
                self.assignment(place, defines, around)
            }
            StatementKind::Assert { target, assertion } => self.assertion(target, assertion, around),
            StatementKind::Structure(declaration) => self.declaration(declaration, around),
            StatementKind::Scope(scope) => self.scope(scope, around),
            StatementKind::Triple { label, contents, .. } => self.held(*label, contents, around),
            _ => Ok(()),
        }
    }

    fn block(&mut self, statements: &[Statement], around: Around) -> Outcome<()> {
        statements.iter().try_for_each(|statement| self.statement(statement, around))
    }

    fn declaration(&mut self, declaration: &Declaration, around: Around) -> Outcome<()> {
        let properties = declaration.assertions.iter().filter_map(|it| Some((it.key, it.value.as_ref()?)));
        for (name, value) in declaration.contents.iter().map(|it| (declaration.label, it)).chain(properties) {
            self.held(name, value, around)?;
        }
        declaration.scopes.iter().try_for_each(|scope| self.scope(scope, around))
    }

    fn scope(&mut self, scope: &Scope, around: Around) -> Outcome<()> {
        scope.items.iter().try_for_each(|item| {
            crate::deep::descend(|| match item {
                ScopeItem::Declaration(declaration) => self.declaration(declaration, around),
                ScopeItem::Scope(inner) => self.scope(inner, around),
            })
        })
    }

    /// Of what a Structure holds, only Logic is code for sure.
    fn held(&mut self, name: Symbol, value: &Chain, around: Around) -> Outcome<()> {
        let [body @ Term { kind: TermKind::Block(_), .. }] = value.terms.as_slice() else { return Ok(()) };
        self.body(name, body, Around { has_implicit_subject: catalog::is_directive(name), ..around })
    }

    fn body(&mut self, name: Symbol, body: &Term, around: Around) -> Outcome<()> {
        let TermKind::Block(statements) = &body.kind else { return Ok(()) };
        let around = Around { may_be_in_loop: false, ..around }.quiet_if(self.survey.guarded.contains(&name));
        crate::deep::descend(|| self.block(statements, around))
    }

    pub(super) fn chain(&mut self, terms: &[Term], around: Around) -> Outcome<Value> {
        crate::deep::descend(|| {
            let (last, around) = self.conditions(terms, around)?;
            let sample = self.arm(last, around)?;
            Ok(if last.len() == terms.len() { sample } else { Value::Unset })
        })
    }

    /// Checks all that comes before the last `Then` or `Else`, and gives what comes after.
    fn conditions<'t>(&mut self, mut terms: &'t [Term], mut around: Around) -> Outcome<(&'t [Term], Around)> {
        around.may_be_in_loop |= terms.iter().any(|term| is_one_of(term, &["Cycle", "Times", "While"]));
        around.is_quiet |=
            terms.iter().any(|term| matches!(term.kind, TermKind::Variable(_)) || term.is("Match"));
        while let Some(end) = terms.iter().skip(1).position(|term| is_one_of(term, &["Then", "Else"])) {
            let (before, rest) = terms.split_at(end + 1);
            self.arm(before, around)?;
            around = Around { is_conditional: true, ..around }.quiet_if(is_constant(before));
            around.has_implicit_subject |= before.iter().any(super::steps::gives_implicit_subject);
            terms = &rest[1..];
            if let [block @ Term { kind: TermKind::Block(_), .. }, ..] = terms {
                self.inline(block, around)?;
            }
        }
        Ok((terms, around))
    }

    fn arm(&mut self, terms: &[Term], around: Around) -> Outcome<Value> {
        let mut walk = Walk { terms, at: 0, around: around.quiet_if(is_constant(terms) && terms.len() > 1) };
        let mut sample = Value::Unset;
        if let [only] = terms
            && is_one_of(only, &["Break", "Skip"])
        {
            if !around.may_be_in_loop {
                let help = "put it in the block of a Cycle, Times or While; to leave a function, use Yield";
                self.error(
                    around,
                    only.span,
                    format!("{} is outside any loop", self.source.slice(only.span)),
                    help.into(),
                );
            }
            return Ok(sample);
        } else if let Some(guard) =
            terms.iter().rposition(|term| is_one_of(term, &GUARDS)).filter(|at| *at > 0)
        {
            walk.at = guard + 1;
            match walk.peek() {
                Some(block @ Term { kind: TermKind::Block(_), .. }) if !terms[guard].is("Try") => {
                    self.inline(block, walk.around)?;
                    walk.at += 1;
                }
                // A fallback may be there only because it is never reached.
                Some(fallback) if fallback.label().is_none() => walk.at += 1,
                _ => {}
            }
        } else if let Some((_, signature, body)) = function_definition(terms) {
            return self.body(signature.name, body, around).map(|()| sample);
        } else if terms.first().is_some_and(|first| first.is("Import"))
            || terms.get(1).is_some_and(|it| it.is("Export"))
        {
            return Ok(sample);
        } else {
            sample = self.head(&mut walk)?;
        }
        while walk.peek().is_some() {
            sample = self.step(&sample, &mut walk)?;
        }
        Ok(sample)
    }

    /// A block that runs where it stands.
    pub(super) fn inline(&mut self, block: &Term, around: Around) -> Outcome<()> {
        match &block.kind {
            TermKind::Block(statements) => self.block(statements, around),
            _ => Ok(()),
        }
    }

    /// Any term but a Label.
    pub(super) fn literal(&mut self, term: &Term, around: Around) -> Outcome<Value> {
        Ok(match &term.kind {
            TermKind::Digits { literal: Literal::Number(_), .. } => types::NUMBER,
            TermKind::Text(_) => Value::text(""),
            TermKind::List(items) => {
                items.iter().try_for_each(|item| self.chain(&item.terms, around).map(drop))?;
                types::named(&mut self.machine.heap, "List")
            }
            TermKind::Group(arguments) => {
                let mut samples = self.arguments(arguments, around)?;
                samples
                    .pop()
                    .filter(|_| matches!(arguments.as_slice(), [only] if only.name.is_none()))
                    .unwrap_or_default()
            }
            TermKind::Cases(cases) => {
                let around = Around { is_conditional: true, ..around };
                cases.iter().try_for_each(|(_, result)| self.statement(result, around))?;
                Value::Unset
            }
            // Whoever is given the block may run it in a loop, or under a guard.
            TermKind::Block(statements) => {
                self.block(
                    statements,
                    Around { may_be_in_loop: true, ..around }.quiet_if(self.survey.has_guards()),
                )?;
                Value::Unset
            }
            _ => Value::Unset,
        })
    }

    pub(super) fn arguments(
        &mut self,
        arguments: &[crate::syntax::Argument],
        around: Around,
    ) -> Outcome<Vec<Value>> {
        let values = arguments.iter().filter_map(|argument| argument.value.as_ref());
        values.map(|value| self.chain(&value.terms, around)).collect()
    }
}
