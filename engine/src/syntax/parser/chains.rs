//! Chains and their terms.

use super::cursor::{Cursor, Parsed};
use super::mistakes::{unclosed, unexpected};
use super::{checks, statements};
use crate::number::Number;
use crate::symbol::Symbol;
use crate::syntax::lexer::{Bracket, Kind, Token};
use crate::syntax::text::unquote;
use crate::syntax::{Argument, Chain, Literal, Span, Term, TermKind, label_symbol};
use uypo_store::Address;

/// A chain, or a choice among several.
pub fn value(cursor: &mut Cursor) -> Parsed<Chain> {
    let first = chain(cursor)?;
    if cursor.peek().kind != Kind::Bar {
        return Ok(first);
    }
    let start = first.span;
    let mut options = vec![first];
    while cursor.eat(Kind::Bar) {
        options.push(chain(cursor)?);
    }
    let span = cursor.since(start);
    Ok(Chain { terms: vec![Term { kind: TermKind::Choice(options), span }], span })
}

/// The value after `:=`, `=` or `:`, which must begin before the statement ends.
pub fn assigned_value(cursor: &mut Cursor) -> Parsed<Chain> {
    if cursor.next_in_statement() == Kind::End { Err(unexpected(cursor, "a value")) } else { value(cursor) }
}

pub fn chain(cursor: &mut Cursor) -> Parsed<Chain> {
    let start = cursor.peek().span;
    let outer_height = std::mem::take(&mut cursor.height);
    let mut terms = Vec::with_capacity(1);
    loop {
        terms.push(term(cursor)?);
        if !step_to_next_term(cursor) {
            break;
        }
    }
    let span = cursor.since(start);
    cursor.height += control_levels(&terms);
    cursor.check_height(span)?;
    cursor.height = cursor.height.max(outer_height);
    checks::bindings_in_chain(cursor, &terms);
    Ok(Chain { terms, span })
}

fn step_to_next_term(cursor: &mut Cursor) -> bool {
    let (last, next, after) = (cursor.previous(), cursor.peek(), cursor.ahead(1));
    match next.kind {
        Kind::Dot => cursor.eat(Kind::Dot),
        Kind::Open(Bracket::Round) => last.kind == Kind::Label && last.span.end == next.span.start,
        Kind::Stop => {
            let leads_line = next.starts_line && !after.starts_line;
            (cursor.runs_on() || leads_line || matches!(cursor.text(last), "Then" | "Else"))
                && cursor.eat(Kind::Stop)
        }
        _ => false,
    }
}

/// Each such loop compiles the rest of its chain again, so it counts for more than a bracket does.
const LOOP_LEVELS: usize = 5;

/// Each control word wraps one side of its chain, but an `Else` straight after its `Then` only extends a ladder.
fn control_levels(terms: &[Term]) -> usize {
    let (mut levels, mut peak, mut after_then) = (0, 0, false);
    for (index, word) in terms.iter().enumerate().filter_map(|(index, term)| Some((index, term.label()?))) {
        match word.as_str() {
            // With no block, a loop may take the rest of the chain as its operation.
            "Cycle" | "Times"
                if !terms.get(index + 1).is_some_and(|next| matches!(next.kind, TermKind::Block(_))) =>
            {
                (levels, peak) = (levels + LOOP_LEVELS, peak.max(levels + LOOP_LEVELS));
                continue;
            }
            "Else" if after_then => levels -= 1,
            "Then" | "Else" | "Try" | "Must" | "While" | "Handle" | "Watch" => levels += 1,
            _ => continue,
        }
        after_then = word == "Then";
        peak = peak.max(levels);
    }
    peak
}

pub fn term(cursor: &mut Cursor) -> Parsed<Term> {
    let token = cursor.peek();
    let kind = match token.kind {
        Kind::Open(Bracket::Round) => TermKind::Group(separated(cursor, Bracket::Round, argument)?),
        Kind::Open(Bracket::Square) => list_or_cases(cursor)?,
        Kind::Open(Bracket::Curly) => block(cursor)?,
        Kind::At | Kind::Arrow => {
            cursor.advance();
            match cursor.next_in_statement() {
                next if token.kind == Kind::At || next == Kind::Digits => TermKind::At(address(cursor)?),
                Kind::End => return Err(unexpected(cursor, "a Label or an Address")),
                _ => TermKind::Reference(cursor.nested(cursor.runs_on(), chain)?),
            }
        }
        _ => {
            let kind = single_token(cursor, token)?;
            cursor.advance();
            kind
        }
    };
    Ok(Term { kind, span: cursor.since(token.span) })
}

fn single_token(cursor: &mut Cursor, token: Token) -> Parsed<TermKind> {
    let text = cursor.text(token);
    match token.kind {
        Kind::Label => Ok(TermKind::Label(label_symbol(text))),
        Kind::Variable => Ok(TermKind::Variable(label_symbol(text))),
        Kind::Digits => digits(cursor, token),
        Kind::Identity => text.trim_start_matches('#').parse().map(TermKind::Identity).map_err(|_| {
            let help = "an identity is `#`, a counter, `x` and twelve hexadecimal digits";
            cursor.error(token.span, format!("`{text}` is not an identity"), help)
        }),
        Kind::Text => unquote(text).map(TermKind::Text).map_err(|fault| {
            let start = token.span.start as usize;
            let span = Span::of(start + fault.start..start + fault.end);
            let help = r#"the escapes are \" \\ \n \t \r and \u{e9}; write a backslash itself as \\"#;
            cursor.error(span, format!("`{}` is not a valid escape", cursor.source.slice(span)), help)
        }),
        _ => Err(unexpected(cursor, "a Label or a value")),
    }
}

fn digits(cursor: &mut Cursor, token: Token) -> Parsed<TermKind> {
    let text = cursor.text(token);
    let literal = if text.matches('.').nth(1).is_some() {
        Literal::Address(address_in(cursor, token.span)?)
    } else {
        Literal::Number(Number::parse(text).map_err(|error| cursor.error(token.span, error.to_string(), ""))?)
    };
    // An index too large to hold is out of range for any List.
    let indexes = match text.contains(['-', 'e', 'E']) {
        true => Vec::new(),
        false => text.split('.').map(|index| index.parse().unwrap_or(usize::MAX)).collect(),
    };
    Ok(TermKind::Digits { literal, indexes })
}

pub fn address(cursor: &mut Cursor) -> Parsed<Address> {
    if cursor.next_in_statement() != Kind::Digits {
        return Err(unexpected(cursor, "an Address such as 1.4"));
    }
    let span = cursor.advance().span;
    address_in(cursor, span)
}

pub fn address_in(cursor: &mut Cursor, span: Span) -> Parsed<Address> {
    cursor.source.slice(span).parse::<Address>().map_err(|error| cursor.error(span, error.to_string(), ""))
}

pub fn label(cursor: &mut Cursor, expected: &str) -> Parsed<Symbol> {
    if cursor.next_in_statement() != Kind::Label {
        return Err(unexpected(cursor, expected));
    }
    Ok(take_label(cursor))
}

/// For when the next token is known to be a Label.
pub fn take_label(cursor: &mut Cursor) -> Symbol {
    let token = cursor.advance();
    label_symbol(cursor.text(token))
}

/// Items with commas between them, from the opening bracket at the cursor to its partner.
pub fn separated<T>(
    cursor: &mut Cursor,
    bracket: Bracket,
    mut item: impl FnMut(&mut Cursor) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let is_closed = cursor.has_partner(cursor.position());
    let opener = cursor.advance();
    cursor.nested(true, |cursor| {
        let mut items = Vec::new();
        let mut wants_item = true;
        while !cursor.eat(Kind::Close(bracket)) {
            let next = cursor.peek();
            let has_run_out = matches!(next.kind, Kind::End | Kind::Close(_));
            if !is_closed && (has_run_out || (next.starts_line && !wants_item)) {
                return Err(unclosed(cursor, opener, bracket));
            }
            if !wants_item {
                return Err(unexpected(cursor, &format!("`,` or `{}`", bracket.closer())));
            }
            items.push(item(cursor)?);
            wants_item = cursor.eat(Kind::Comma);
        }
        Ok(items)
    })
}

pub fn argument(cursor: &mut Cursor) -> Parsed<Argument> {
    let first = cursor.peek();
    let is_named = first.kind == Kind::Label
        && matches!(cursor.ahead(1).kind, Kind::Equals | Kind::Define | Kind::Colon);
    let name = is_named.then(|| take_label(cursor));
    let constraint = if is_named && cursor.eat(Kind::Colon) { Some(value(cursor)?) } else { None };
    let is_child = is_named && cursor.eat(Kind::Define);
    let has_value = !is_named || is_child || cursor.eat(Kind::Equals);
    let value = if has_value { Some(value(cursor)?) } else { None };
    Ok(Argument { name, constraint, value, is_child, span: cursor.since(first.span) })
}

/// The first item decides which of the two it is.
fn list_or_cases(cursor: &mut Cursor) -> Parsed<TermKind> {
    let (mut items, mut cases) = (Vec::new(), Vec::new());
    separated(cursor, Bracket::Square, |cursor| {
        let first = chain(cursor)?;
        if items.is_empty() && cursor.eat(Kind::Colon) {
            cases.push((first, statements::simple(cursor)?));
        } else if cases.is_empty() {
            items.push(first);
        } else {
            return Err(unexpected(cursor, "`:` and the result of this case"));
        }
        Ok(())
    })?;
    Ok(if cases.is_empty() { TermKind::List(items) } else { TermKind::Cases(cases) })
}

fn block(cursor: &mut Cursor) -> Parsed<TermKind> {
    if cursor.ahead(1).kind == Kind::Ellipsis && cursor.ahead(2).kind == Kind::Close(Bracket::Curly) {
        for _ in 0..3 {
            cursor.advance();
        }
        return Ok(TermKind::Unwritten);
    }
    statements::block(cursor).map(TermKind::Block)
}
