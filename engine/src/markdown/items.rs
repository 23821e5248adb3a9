//! Says what kind of statement each piece is, from its outline alone. What defines nothing is passed over here.

use super::Reason;
use super::ledger::Ledger;
use super::names::{self, Path, WrittenAddress};
use super::outlines::statement;
use super::pieces::split;
use super::words::{Code, OPEN_BRACE, OPEN_PAREN};
use crate::symbol::Symbol;
use crate::syntax::lexer::Kind;
use crate::syntax::{Source, Span, Statement, StatementKind, parse};
use std::ops::Range;

/// Structures and Scopes, one inside another.
const DEEPEST_BLOCK: usize = 64;

pub struct Item {
    pub kind: ItemKind,
    /// For a Structure or a Scope, only its head.
    pub span: Span,
}

pub enum ItemKind {
    Declaration(Declaration),
    Scope {
        address: Option<WrittenAddress>,
        items: Vec<Item>,
    },
    /// `Path := value`, with no Address.
    Definition {
        path: Path,
        value: Span,
        makes_instance: bool,
    },
    Assertion {
        path: Path,
        assertions: Vec<Assertion>,
    },
}

pub struct Declaration {
    pub form: Form,
    pub label: Symbol,
    /// What was written for the Label, if that is none.
    pub respelt: Option<Span>,
    pub alias: Option<Symbol>,
    pub address: Option<WrittenAddress>,
    pub contents: Option<Span>,
    /// Words after the closing parenthesis of a triple.
    pub remark: Option<Span>,
    pub body: Vec<Item>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Structure,
    Evolve,
    Entry,
}

pub struct Assertion {
    pub key: Symbol,
    pub value: Option<Span>,
    pub is_constraint: bool,
}

impl Declaration {
    pub fn new(form: Form, label: Symbol, address: Option<WrittenAddress>) -> Self {
        Declaration {
            form,
            label,
            respelt: None,
            alias: None,
            address,
            contents: None,
            remark: None,
            body: Vec::new(),
        }
    }
}

pub fn read(code: &Code, ledger: &mut Ledger) -> Vec<Item> {
    Outliner { code, ledger, depth: 0 }.items(0..code.words.len(), false)
}

struct Outliner<'a, 'source> {
    code: &'a Code<'a>,
    ledger: &'a mut Ledger<'source>,
    depth: usize,
}

impl Outliner<'_, '_> {
    fn items(&mut self, range: Range<usize>, in_scope: bool) -> Vec<Item> {
        let code = self.code;
        let mut items = Vec::new();
        for mut piece in split(code, range, in_scope) {
            let span = code.span(piece.clone());
            piece.end -= usize::from(matches!(code.word(piece.end - 1), "." | "," | ";"));
            if self.depth > DEEPEST_BLOCK {
                self.ledger.pass_over(span, Reason::TooDeep);
            } else if is_rule(code, piece.clone()) {
                self.ledger.rule(code.span(piece));
            } else if let Some(block) = self.block(piece.clone(), span) {
                items.push(block);
            } else {
                match statement(code, piece, in_scope) {
                    Ok(kind) => items.push(Item { kind, span }),
                    Err(reason) => self.ledger.pass_over(span, reason),
                }
            }
        }
        items
    }

    /// A Structure, an Evolve or a Scope.
    fn block(&mut self, piece: Range<usize>, whole: Span) -> Option<Item> {
        let code = self.code;
        let brace = code.find(piece.clone(), &[OPEN_BRACE]).unwrap_or(piece.end);
        let mut kind = block_head(code, piece.start..brace, brace < piece.end)?;
        let span = code.span(piece.start..(brace + 1).min(piece.end));
        if brace == piece.end {
            self.ledger.loaded(whole);
            return Some(Item { kind, span });
        }
        let closer = code.partner(brace).filter(|closer| *closer < piece.end);
        let inside = brace + 1..closer.unwrap_or(piece.end);
        self.depth += 1;
        match &mut kind {
            _ if code.slice(inside.clone()) == "..." => self.ledger.loaded(code.span(inside)),
            ItemKind::Scope { items, .. } => *items = self.items(inside, true),
            ItemKind::Declaration(declaration) => declaration.body = self.items(inside, false),
            _ => {}
        }
        self.depth -= 1;
        match closer {
            Some(closer) if closer + 1 < piece.end => {
                self.ledger.pass_over(code.span(closer + 1..piece.end), Reason::FreeNotation);
                self.ledger.loaded(code.span(closer..closer + 1));
            }
            Some(closer) => self.ledger.loaded(code.span(closer..closer + 1).to(whole)),
            None => self.ledger.warn(span, "this `{` is never closed", "end the block with `}`"),
        }
        Some(Item { kind, span })
    }
}

fn is_rule(code: &Code, piece: Range<usize>) -> bool {
    code.find(piece.clone(), &[Kind::RuleArrow]).is_some()
        && matches!(
            parse(&Source::new("", code.slice(piece))).as_deref(),
            Ok([Statement { kind: StatementKind::Rule { .. }, .. }])
        )
}

fn block_head(code: &Code, head: Range<usize>, has_body: bool) -> Option<ItemKind> {
    let at_sign = code.find(head.clone(), &[Kind::At]);
    let address = at_sign.map(|at| names::address(code, at + 1..head.end));
    let mut name = head.start..at_sign.unwrap_or(head.end);
    name.start += usize::from(code.word(name.start) == "Published");
    if name.is_empty() || !(has_body || at_sign.is_some()) {
        return None;
    }
    let define = code.find(head, &[Kind::Define]);
    match (code.word(name.start), name.len()) {
        ("Scope", 1) if has_body => Some(ItemKind::Scope { address, items: Vec::new() }),
        ("Scope", _) if has_body && code.kind(name.start + 1) == OPEN_PAREN && define.is_none() => {
            let address = Some(names::address(code, name.start + 2..name.end - 1));
            Some(ItemKind::Scope { address, items: Vec::new() })
        }
        ("Structure", 2..) if define.is_none() && names::begins_name(code.kind(name.start + 1)) => {
            let written = name.start + 1..name.end;
            let (label, respelt) = names::declared_label(code, written.clone())?;
            let alias = names::path(code, written).map(|path| path.dotted());
            Some(ItemKind::Declaration(Declaration {
                alias,
                respelt,
                ..Declaration::new(Form::Structure, label, address)
            }))
        }
        _ => {
            name.end -= usize::from(code.kind(name.end - 1) == Kind::Dot);
            let path = names::path(code, define.map_or(name.start, |define| define + 1)..name.end)?;
            let alias =
                define.and_then(|define| names::path(code, name.start..define)).map(|name| name.dotted());
            let declaration = match path.steps.last() {
                Some(step) if *step == "Evolve" => Declaration::new(Form::Evolve, path.head, address),
                _ if has_body && at_sign.is_some() && define.is_none() => {
                    Declaration::new(Form::Structure, path.last(), address)
                }
                _ => return None,
            };
            Some(ItemKind::Declaration(Declaration { alias, respelt: path.respelt, ..declaration }))
        }
    }
}
