//! Makes Labels and Addresses of what stands where one should.

use super::words::Code;
use crate::symbol::Symbol;
use crate::syntax::lexer::Kind;
use crate::syntax::{Span, is_label, label_symbol};
use std::ops::Range;
use unicode_ident::is_xid_continue;
use unicode_normalization::UnicodeNormalization;
use uypo_store::Address;

/// `A.B.C`, or `A.B.[X, Y]` with parameters.
pub struct Path {
    pub head: Symbol,
    pub steps: Vec<Symbol>,
    pub parameters: Option<Span>,
    /// The last step, if it is no Label as written.
    pub respelt: Option<Span>,
}

impl Path {
    pub fn last(&self) -> Symbol {
        self.steps.last().copied().unwrap_or(self.head)
    }

    pub fn dotted(&self) -> Symbol {
        let labels: Vec<&str> =
            std::iter::once(&self.head).chain(&self.steps).map(|step| step.as_str()).collect();
        Symbol::new(&labels.join("."))
    }
}

/// The Label nearest to the text: `Non-Local` gives `Non_Local`, `3D` gives `_3D` and `CO₂` gives `CO2`.
/// The signs at its end are spelt out, since they tell `Na+` from `Na`.
pub fn nearest_label(text: &str) -> Option<Symbol> {
    let mut plain = String::new();
    for character in text.nfc() {
        if is_xid_continue(character) || !(character.is_numeric() || "⁺⁻".contains(character)) {
            plain.push(character);
        } else {
            plain.extend([character].into_iter().nfkc());
        }
    }
    let stem = plain.trim_end_matches(|character| sign_name(character).is_some());
    let signs = plain[stem.len()..].chars().filter_map(sign_name).filter(|_| stem.contains(is_xid_continue));
    let parts = stem.split(|character| !is_xid_continue(character)).chain(signs.map(|name| -> &str { name }));
    let joined = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
    if joined.is_empty() {
        return None;
    }
    let mut candidates = ["", "_"].into_iter().map(|prefix| label_symbol(&format!("{prefix}{joined}")));
    candidates.find(|label| is_label(label.as_str()))
}

fn sign_name(sign: char) -> Option<&'static str> {
    Some(match sign {
        '+' => "Plus",
        '-' | '−' => "Minus",
        '\'' | '′' => "Prime",
        '*' => "Star",
        '#' | '♯' => "Sharp",
        _ => return None,
    })
}

pub fn begins_name(kind: Kind) -> bool {
    matches!(kind, Kind::Label | Kind::DigitsThenLetters)
}

/// The words as a path, if they begin with a name and have no space outside brackets.
pub fn path(code: &Code, mut range: Range<usize>) -> Option<Path> {
    if !begins_name(code.kind(range.start)) {
        return None;
    }
    let last = code.outermost(range.clone()).last()?;
    let parameters = code.partner(last).map(|closer| code.span(last..closer + 1));
    if parameters.is_some() {
        range.end = last - usize::from(code.kind(last - 1) == Kind::Dot);
    }
    let (mut labels, mut respelt) = (Vec::new(), None);
    let mut start = range.start;
    for at in code.outermost(range.clone()).chain([range.end]) {
        if at > range.start && at < range.end && code.words[at - 1].span.end != code.words[at].span.start {
            return None;
        } else if at == range.end || code.kind(at) == Kind::Dot {
            let label = nearest_label(code.slice(start..at))?;
            respelt = (label != label_symbol(code.slice(start..at))).then(|| code.span(start..at));
            labels.push(label);
            start = at + 1;
        }
    }
    let (&head, steps) = labels.split_first()?;
    Some(Path { head, steps: steps.to_vec(), parameters, respelt })
}

/// The Label that a declaration gives with these words, and their span if it had to be respelt.
pub fn declared_label(code: &Code, range: Range<usize>) -> Option<(Symbol, Option<Span>)> {
    match path(code, range.clone()) {
        Some(path) => Some((path.last(), path.respelt)),
        None => Some((nearest_label(code.slice(range.clone()))?, Some(code.span(range)))),
    }
}

/// An Address as written. A bare section, `7`, stands for `7.0`.
#[derive(Clone)]
pub struct WrittenAddress {
    /// Absent for a placeholder such as `1.x`.
    pub address: Option<Address>,
    pub span: Span,
}

pub fn address(code: &Code, range: Range<usize>) -> WrittenAddress {
    let address = code.slice(range.clone()).trim_start_matches('@').parse::<Address>().ok();
    let address = address.map(|address| if address.depth() == 1 { address.child(0) } else { address });
    WrittenAddress { address, span: code.span(range) }
}
