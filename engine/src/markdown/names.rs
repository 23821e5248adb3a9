//! Makes Labels and Addresses of what stands where one should.

use super::words::Code;
use crate::symbol::Symbol;
use crate::syntax::lexer::Kind;
use crate::syntax::{Span, is_label, label_symbol};
use std::ops::Range;
use uypo_store::Address;

/// `A.B.C`, or `A.B.[X, Y]` with parameters.
pub struct Path {
    pub head: Symbol,
    pub steps: Vec<Symbol>,
    pub parameters: Option<Span>,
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

/// The Label nearest to the text: `Non-Local` gives `Non_Local`, and `3D` gives `_3D`.
pub fn nearest_label(text: &str) -> Option<Symbol> {
    let parts = text.split(|character| !unicode_ident::is_xid_continue(character));
    let joined = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
    if joined.is_empty() {
        return None;
    }
    let mut candidates = ["", "_"].into_iter().map(|prefix| label_symbol(&format!("{prefix}{joined}")));
    candidates.find(|label| is_label(label.as_str()))
}

/// The words as a path, if they begin with a Label and have no space outside brackets.
pub fn path(code: &Code, mut range: Range<usize>) -> Option<Path> {
    if code.kind(range.start) != Kind::Label {
        return None;
    }
    let last = code.outermost(range.clone()).last()?;
    let parameters = code.partner(last).map(|closer| code.span(last..closer + 1));
    if parameters.is_some() {
        range.end = last - usize::from(code.kind(last - 1) == Kind::Dot);
    }
    let mut labels = Vec::new();
    let mut start = range.start;
    for at in code.outermost(range.clone()).chain([range.end]) {
        if at > range.start && at < range.end && code.words[at - 1].span.end != code.words[at].span.start {
            return None;
        } else if at == range.end || code.kind(at) == Kind::Dot {
            labels.push(nearest_label(code.slice(start..at))?);
            start = at + 1;
        }
    }
    let (&head, steps) = labels.split_first()?;
    Some(Path { head, steps: steps.to_vec(), parameters })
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
