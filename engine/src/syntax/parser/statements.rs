//! Statements, and sequences of them.

use super::cursor::{Cursor, Parsed};
use super::mistakes::{unclosed, unexpected};
use super::{chains, checks, declarations};
use crate::symbol::Symbol;
use crate::syntax::lexer::{Bracket, Kind};
use crate::syntax::{Argument, Assertion, Chain, Saved, Span, Statement, StatementKind, Term, TermKind};

pub const OPEN_BRACE: Kind = Kind::Open(Bracket::Curly);
pub const CLOSE_BRACE: Kind = Kind::Close(Bracket::Curly);

/// The statements before `closer`, leaving out the faulty ones.
pub fn sequence(cursor: &mut Cursor, closer: Kind) -> Vec<Statement> {
    let mut statements = Vec::new();
    each_line(cursor, closer, Kind::Stop, |cursor| statement(cursor).map(|found| statements.push(found)));
    statements
}

/// Applies `rule` to each item before `closer`. Items end at a newline, a closing dot or `separator`.
pub fn each_line(
    cursor: &mut Cursor,
    closer: Kind,
    separator: Kind,
    mut rule: impl FnMut(&mut Cursor) -> Parsed<()>,
) {
    let is_separator = |kind| kind == separator || kind == Kind::Stop;
    loop {
        let (start, first) = (cursor.position(), cursor.peek().kind);
        if first == closer || first == Kind::End {
            return;
        } else if is_separator(first) {
            cursor.advance();
            continue;
        }
        let result = rule(cursor).and_then(|()| match cursor.next_in_statement() {
            next if next == Kind::End || next == closer || is_separator(next) => Ok(()),
            _ if separator == Kind::Comma => Err(unexpected(cursor, "`,` or a new line")),
            _ => Err(unexpected(cursor, "`.` or the end of the statement")),
        });
        if result.is_err() {
            cursor.recover(start, separator);
        }
    }
}

/// Runs `rule` between `{` and `}`.
pub fn braced<T>(cursor: &mut Cursor, rule: impl FnOnce(&mut Cursor) -> T) -> Parsed<T> {
    if cursor.peek().kind != OPEN_BRACE {
        return Err(unexpected(cursor, "`{`"));
    }
    let opener = cursor.advance();
    let inside = cursor.nested(false, |cursor| Ok(rule(cursor)))?;
    if cursor.eat(CLOSE_BRACE) { Ok(inside) } else { Err(unclosed(cursor, opener, Bracket::Curly)) }
}

/// A block may run on another branch, or never, so its Addresses clash with none outside it.
pub fn block(cursor: &mut Cursor) -> Parsed<Vec<Statement>> {
    let outer_claims = std::mem::take(&mut cursor.claims);
    let statements = braced(cursor, |cursor| sequence(cursor, CLOSE_BRACE));
    cursor.claims = outer_claims;
    statements
}

fn statement(cursor: &mut Cursor) -> Parsed<Statement> {
    let (first, second) = (cursor.peek(), cursor.ahead(1));
    let precedes_label = second.kind == Kind::Label && !second.starts_line;
    let kind = match cursor.text(first) {
        _ if declarations::at_structure(cursor) || declarations::at_evolve(cursor) => {
            StatementKind::Structure(Box::new(declarations::structure(cursor, None)?))
        }
        _ if declarations::at_scope(cursor) => StatementKind::Scope(declarations::scope(cursor, None)?),
        "Saved" if precedes_label => saved(cursor)?,
        "Dictionary" if precedes_label => {
            cursor.advance();
            StatementKind::Dictionary { name: chains::take_label(cursor), statements: block(cursor)? }
        }
        _ => return simple(cursor),
    };
    Ok(Statement { kind, span: cursor.since(first.span) })
}

/// A statement that begins with a chain.
pub fn simple(cursor: &mut Cursor) -> Parsed<Statement> {
    let target = chains::chain(cursor)?;
    let start = target.span;
    let kind = if cursor.eat_in_statement(Kind::Define) {
        let value = chains::assigned_value(cursor)?;
        checks::target(cursor, &target);
        definition(cursor, target, value)?
    } else if cursor.eat_in_statement(Kind::Equals) {
        checks::target(cursor, &target);
        StatementKind::Set { value: chains::assigned_value(cursor)?, target }
    } else if cursor.eat_in_statement(Kind::Colon) {
        let assertion = assertion(cursor)?;
        checks::mode_outside_structure(cursor, &assertion);
        StatementKind::Assert { target, assertion }
    } else if cursor.eat_in_statement(Kind::RuleArrow) {
        if cursor.peek().kind != Kind::Open(Bracket::Square) {
            return Err(unexpected(cursor, "the goals of the rule, in `[` and `]`"));
        }
        StatementKind::Rule {
            head: target,
            goals: chains::separated(cursor, Bracket::Square, chains::chain)?,
        }
    } else {
        StatementKind::Chain(target)
    };
    Ok(Statement { kind, span: cursor.since(start) })
}

/// What follows the colon.
pub fn assertion(cursor: &mut Cursor) -> Parsed<Assertion> {
    let start = cursor.peek().span;
    let key = chains::label(cursor, "the Label of a property")?;
    if matches!(cursor.next_in_statement(), Kind::Bar | Kind::Comma | Kind::Dot) && !cursor.runs_on() {
        let help = format!("assert each on a line of its own, or give it a value: `{key} = …`");
        return Err(cursor.error(cursor.peek().span, "an assertion names a single Label as its key", &help));
    }
    let is_constraint = cursor.eat_in_statement(Kind::Colon);
    let has_value = is_constraint || cursor.eat_in_statement(Kind::Equals);
    let value = if has_value { Some(chains::assigned_value(cursor)?) } else { None };
    Ok(Assertion { key, value, is_constraint, span: cursor.since(start) })
}

fn definition(cursor: &mut Cursor, target: Chain, mut value: Chain) -> Parsed<StatementKind> {
    if let [Term { kind: TermKind::Group(parts), .. }] = value.terms.as_mut_slice()
        && let Some(name) = target.terms.iter().map(Term::label).collect::<Option<Vec<Symbol>>>()
        && let Some((label, digits)) = triple_head(&name, parts)
        && let Some(contents) = parts.pop().and_then(|last| last.value)
    {
        let address = chains::address_in(cursor, digits)?;
        if target.label() != Some(label) {
            checks::not_reserved(cursor, label, value.span);
        }
        let whole = cursor.since(target.span);
        checks::claim(cursor, &address, checks::Claim { label, at: digits, whole, is_entry: false });
        return Ok(StatementKind::Triple { name, label, address, contents });
    }
    Ok(StatementKind::Define { target, value })
}

/// The Label and digits of `(Label, Address, Contents)`, unless these are likelier three plain values.
fn triple_head(name: &[Symbol], parts: &[Argument]) -> Option<(Symbol, Span)> {
    let [first, second, _] = parts else { return None };
    let label = first.value.as_ref()?.label()?;
    let [Term { kind: TermKind::Digits { indexes, .. }, span }] = second.value.as_ref()?.terms.as_slice()
    else {
        return None;
    };
    let is_address = match indexes.as_slice() {
        [section, _] => *section <= 4 || name.last() == Some(&label),
        segments => segments.len() > 2,
    };
    (is_address && parts.iter().all(|part| part.name.is_none())).then_some((label, *span))
}

fn saved(cursor: &mut Cursor) -> Parsed<StatementKind> {
    cursor.advance();
    let kind = chains::take_label(cursor);
    let (mut label, mut id) = (None, None);
    if matches!(cursor.next_in_statement(), Kind::Label | Kind::Text) {
        label = match chains::term(cursor)?.kind {
            TermKind::Text(name) => Some(Symbol::new(&name)),
            TermKind::Label(name) => Some(name),
            _ => None,
        };
    }
    let address = if cursor.eat_in_statement(Kind::At) { Some(chains::address(cursor)?) } else { None };
    if cursor.next_in_statement() == Kind::Identity
        && let TermKind::Identity(written) = chains::term(cursor)?.kind
    {
        id = Some(written);
    }
    if cursor.next_in_statement() != Kind::Open(Bracket::Round) {
        return Err(unexpected(cursor, "the saved fields, in `(` and `)`"));
    }
    let opener = cursor.advance();
    if !cursor.eat(Kind::Close(Bracket::Round)) {
        return Err(unclosed(cursor, opener, Bracket::Round));
    }
    let fields = cursor.since(opener.span);
    Ok(StatementKind::Saved(Box::new(Saved { kind, label, address, id, fields })))
}
