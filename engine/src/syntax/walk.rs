//! Visits every term of a tree, in the order written. The parser's nesting limit bounds the recursion.

use super::tree::*;

pub fn walk_terms(terms: &[Term], visit: &mut impl FnMut(&Term)) {
    walk_row(terms, &mut |term, _| visit(term));
}

pub fn walk_statement(statement: &Statement, visit: &mut impl FnMut(&Term)) {
    walk_with_rest(statement, &mut |term, _| visit(term));
}

fn walk_row(terms: &[Term], visit: &mut impl FnMut(&Term, &[Term])) {
    for (at, term) in terms.iter().enumerate() {
        visit(term, &terms[at + 1..]);
        match &term.kind {
            TermKind::Reference(chain) => walk_row(&chain.terms, visit),
            TermKind::Group(arguments) => walk_arguments(arguments, visit),
            TermKind::List(chains) | TermKind::Choice(chains) => walk_chains(chains, visit),
            TermKind::Cases(cases) => {
                for (pattern, result) in cases {
                    walk_row(&pattern.terms, visit);
                    walk_with_rest(result, visit);
                }
            }
            TermKind::Block(statements) => statements.iter().for_each(|inner| walk_with_rest(inner, visit)),
            TermKind::Label(_)
            | TermKind::Variable(_)
            | TermKind::Digits { .. }
            | TermKind::Text(_)
            | TermKind::At(_)
            | TermKind::Identity(_)
            | TermKind::Unwritten => {}
        }
    }
}

/// Gives each term with those that follow it in its chain.
pub fn walk_with_rest(statement: &Statement, visit: &mut impl FnMut(&Term, &[Term])) {
    match &statement.kind {
        StatementKind::Chain(chain) | StatementKind::Triple { contents: chain, .. } => {
            walk_row(&chain.terms, visit);
        }
        StatementKind::Define { target, value } | StatementKind::Set { target, value } => {
            walk_chains([target, value], visit);
        }
        StatementKind::Assert { target, assertion } => {
            walk_chains(std::iter::once(target).chain(&assertion.value), visit);
        }
        StatementKind::Structure(declaration) => walk_declaration(declaration, visit),
        StatementKind::Scope(scope) => walk_scope(scope, visit),
        StatementKind::Rule { head, goals } => walk_chains(std::iter::once(head).chain(goals), visit),
        StatementKind::Saved(_) => {}
        StatementKind::Dictionary { statements, .. } => {
            statements.iter().for_each(|inner| walk_with_rest(inner, visit));
        }
    }
}

fn walk_chains<'tree>(
    chains: impl IntoIterator<Item = &'tree Chain>,
    visit: &mut impl FnMut(&Term, &[Term]),
) {
    for chain in chains {
        walk_row(&chain.terms, visit);
    }
}

fn walk_arguments(arguments: &[Argument], visit: &mut impl FnMut(&Term, &[Term])) {
    walk_chains(
        arguments.iter().flat_map(|argument| argument.constraint.iter().chain(&argument.value)),
        visit,
    );
}

fn walk_declaration(declaration: &Declaration, visit: &mut impl FnMut(&Term, &[Term])) {
    walk_chains(&declaration.contents, visit);
    walk_chains(declaration.assertions.iter().flat_map(|assertion| &assertion.value), visit);
    declaration.scopes.iter().for_each(|scope| walk_scope(scope, visit));
}

fn walk_scope(scope: &Scope, visit: &mut impl FnMut(&Term, &[Term])) {
    for item in &scope.items {
        match item {
            ScopeItem::Declaration(declaration) => walk_declaration(declaration, visit),
            ScopeItem::Scope(inner) => walk_scope(inner, visit),
        }
    }
}
