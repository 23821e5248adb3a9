//! Recognises the statements that have no body: triples, entries, definitions and assertions.

use super::Reason;
use super::items::{Assertion, Declaration, Form, ItemKind};
use super::names::{self, nearest_label};
use super::words::{CLOSE_PAREN, Code, OPEN_PAREN};
use crate::syntax::lexer::{Bracket, Kind};
use crate::syntax::{Source, Span, label_symbol, parse};
use std::ops::Range;

pub fn statement(code: &Code, piece: Range<usize>, in_scope: bool) -> Result<ItemKind, Reason> {
    let sign = code.find(piece.clone(), &[Kind::Define, Kind::Colon, Kind::Equals]).unwrap_or(piece.end);
    let (left, right) = (piece.start..sign, sign + 1..piece.end);
    let outline = match code.kind(sign) {
        _ if sign == piece.end => entry(code, left, None, in_scope).map(ItemKind::Declaration),
        _ if right.is_empty() => None,
        Kind::Define => definition(code, left, right, in_scope),
        Kind::Colon => match names::path(code, left).filter(|path| path.parameters.is_none()) {
            Some(path) => {
                Some(ItemKind::Assertion { path, assertions: assertions(code, right).ok_or(Reason::NoKey)? })
            }
            None => None,
        },
        _ => None,
    };
    outline.ok_or_else(|| match parse(&Source::new("", code.slice(piece))) {
        Ok(statements) if !statements.is_empty() => Reason::Usage,
        _ => Reason::FreeNotation,
    })
}

fn definition(code: &Code, left: Range<usize>, right: Range<usize>, in_scope: bool) -> Option<ItemKind> {
    let (value, makes_instance) = (code.span(right.clone()), makes_instance(code, right.clone()));
    let declaration = triple(code, left.clone(), right)
        .or_else(|| entry(code, left.clone(), Some(value), in_scope && !makes_instance));
    Some(match declaration {
        Some(declaration) => ItemKind::Declaration(declaration),
        None => ItemKind::Definition { path: names::path(code, left)?, value, makes_instance },
    })
}

/// `Label @ Address` anywhere, or a lone Label in a Scope.
fn entry(code: &Code, left: Range<usize>, contents: Option<Span>, in_scope: bool) -> Option<Declaration> {
    let at_sign = code.find(left.clone(), &[Kind::At]);
    let address = at_sign.map(|at| names::address(code, at + 1..left.end));
    let start =
        left.start + usize::from(code.word(left.start) == "Structure" && at_sign > Some(left.start + 1));
    let path = names::path(code, start..at_sign.unwrap_or(left.end))?;
    let is_entry = match &address {
        Some(written) => written.address.is_some() || contents.is_some(),
        None => in_scope && path.steps.is_empty() && path.parameters.is_none(),
    };
    let form = if in_scope { Form::Entry } else { Form::Structure };
    is_entry.then(|| Declaration {
        contents,
        respelt: path.respelt,
        alias: Some(path.dotted()),
        ..Declaration::new(form, path.last(), address)
    })
}

fn triple(code: &Code, left: Range<usize>, right: Range<usize>) -> Option<Declaration> {
    if code.kind(right.start) != OPEN_PAREN || !names::begins_name(code.kind(right.start + 1)) {
        return None;
    }
    let closer = code.partner(right.start).filter(|closer| *closer < right.end);
    let end = closer.unwrap_or(right.end - usize::from(code.kind(right.end - 1) == CLOSE_PAREN));
    let first_comma = code.find(right.start + 1..end, &[Kind::Comma])?;
    let second_comma = code.find(first_comma + 1..end, &[Kind::Comma]).unwrap_or(end);
    let (label, respelt) = names::declared_label(code, right.start + 1..first_comma)?;
    let name = names::path(code, left.clone());
    let names_itself = name.as_ref().is_some_and(|name| name.last() == label);
    let digits = code.slice(first_comma + 1..second_comma).trim_start_matches('@');
    let address = names::address(code, first_comma + 1..second_comma);
    let is_plain_address = address.address.is_some() && digits.contains('.') && second_comma < end;
    let is_meant_as_address = names_itself && digits.starts_with(|first: char| first.is_ascii_digit());
    if !is_plain_address && !is_meant_as_address {
        return None;
    }
    let contents = second_comma + 1..end - usize::from(code.kind(end - 1) == Kind::Comma);
    Some(Declaration {
        respelt,
        alias: name.map(|name| name.dotted()).or_else(|| nearest_label(code.slice(left))),
        contents: (!contents.is_empty()).then(|| code.span(contents)),
        remark: (end + 1 < right.end).then(|| code.span(end + 1..right.end)),
        ..Declaration::new(Form::Structure, label, Some(address))
    })
}

/// Whether the value, outside any Logic, makes an Instance, a State or a Branch.
fn makes_instance(code: &Code, value: Range<usize>) -> bool {
    let mut at = value.start;
    while at < value.end {
        match code.kind(at) {
            Kind::Open(Bracket::Curly) => at = code.partner(at).unwrap_or(value.end),
            Kind::Dot if code.word(at + 1) == "New" => return true,
            Kind::Dot if matches!(code.slice(at - 1..at + 2), "Branch.Create" | "State.Capture") => {
                return true;
            }
            _ => {}
        }
        at += 1;
    }
    false
}

fn assertions(code: &Code, right: Range<usize>) -> Option<Vec<Assertion>> {
    let bare = |key| Assertion { key, value: None, is_constraint: false };
    let label_at = |at| (code.kind(at) == Kind::Label).then(|| label_symbol(code.word(at)));
    let sign = code.find(right.clone(), &[Kind::Equals, Kind::Define, Kind::Colon]);
    let key = right.start..sign.unwrap_or(right.end);
    let is_name = key.clone().all(|at| {
        matches!(code.kind(at), Kind::Label | Kind::Dot | Kind::Digits | Kind::DigitsThenLetters)
            || matches!(code.word(at), "-" | "/" | "?" | "'")
    });
    let written = code.slice(key);
    if is_name && (sign.is_some() || !written.contains(char::is_whitespace)) {
        let value = sign.map(|sign| sign + 1..right.end).filter(|value| !value.is_empty());
        let is_constraint = value.is_some() && sign.is_some_and(|sign| code.kind(sign) == Kind::Colon);
        let value = value.map(|value| code.span(value));
        return Some(vec![Assertion { key: nearest_label(written)?, value, is_constraint }]);
    }
    let is_list = right.clone().skip(1).step_by(2).all(|at| code.kind(at) == Kind::Comma);
    if is_list && let Some(keys) = right.clone().step_by(2).map(|at| label_at(at).map(bare)).collect() {
        return Some(keys);
    }
    // `Key > 5`, `Key → Other`: the notation after the key is its value.
    let rest = right.start + 1..right.end;
    let has_value =
        !rest.is_empty() && !matches!(code.kind(rest.start), Kind::Label | Kind::Bar | Kind::Comma);
    let key = label_at(right.start).filter(|_| has_value)?;
    Some(vec![Assertion { value: Some(code.span(rest)), ..bare(key) }])
}
