//! Visits every term of a tree, in the order written. The parser's nesting limit bounds the recursion.

use super::tree::*;

pub fn walk_terms(terms: &[Term], visit: &mut impl FnMut(&Term)) {
    for term in terms {
        visit(term);
        match &term.kind {
            TermKind::Reference(chain) => walk_terms(&chain.terms, visit),
            TermKind::Group(arguments) => walk_arguments(arguments, visit),
            TermKind::List(chains) | TermKind::Choice(chains) => walk_chains(chains, visit),
            TermKind::Cases(cases) => {
                for (pattern, result) in cases {
                    walk_terms(&pattern.terms, visit);
                    walk_statement(result, visit);
                }
            }
            TermKind::Block(statements) => statements.iter().for_each(|inner| walk_statement(inner, visit)),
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

pub fn walk_statement(statement: &Statement, visit: &mut impl FnMut(&Term)) {
    match &statement.kind {
        StatementKind::Chain(chain) | StatementKind::Triple { contents: chain, .. } => {
            walk_terms(&chain.terms, visit);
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
            statements.iter().for_each(|inner| walk_statement(inner, visit));
        }
    }
}

fn walk_chains<'tree>(chains: impl IntoIterator<Item = &'tree Chain>, visit: &mut impl FnMut(&Term)) {
    for chain in chains {
        walk_terms(&chain.terms, visit);
    }
}

fn walk_arguments(arguments: &[Argument], visit: &mut impl FnMut(&Term)) {
    walk_chains(
        arguments.iter().flat_map(|argument| argument.constraint.iter().chain(&argument.value)),
        visit,
    );
}

fn walk_declaration(declaration: &Declaration, visit: &mut impl FnMut(&Term)) {
    walk_chains(&declaration.contents, visit);
    walk_chains(declaration.assertions.iter().flat_map(|assertion| &assertion.value), visit);
    declaration.scopes.iter().for_each(|scope| walk_scope(scope, visit));
}

fn walk_scope(scope: &Scope, visit: &mut impl FnMut(&Term)) {
    for item in &scope.items {
        match item {
            ScopeItem::Declaration(declaration) => walk_declaration(declaration, visit),
            ScopeItem::Scope(inner) => walk_scope(inner, visit),
        }
    }
}
