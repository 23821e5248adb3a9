//! The rules beyond grammar that a program can break without being run. None of them stops the parse.

use super::cursor::Cursor;
use crate::symbol::Symbol;
use crate::syntax::{Assertion, Chain, Span, Term, TermKind, is_reserved, same_code};
use rustc_hash::FxHashMap;
use uypo_store::Address;

pub const WORKSPACE_SECTION: u64 = 4;
const MODES: [&str; 3] = ["Strict", "Guided", "Open"];
/// Labels that are sure to stand for some other value.
const PRONOUNS: [&str; 5] = ["It", "That", "Item", "Subject", "Argument"];

pub type Claims = FxHashMap<Address, Claim>;

/// A declaration at an explicit Address.
#[derive(Clone, Copy)]
pub struct Claim {
    pub label: Symbol,
    /// Where to point in a message.
    pub at: Span,
    pub whole: Span,
    pub is_entry: bool,
}

pub fn claim(cursor: &mut Cursor, address: &Address, new: Claim) {
    let Some(old) = cursor.claims.get(address).copied() else {
        cursor.claims.insert(address.clone(), new);
        return;
    };
    let source = cursor.source;
    if old.label == new.label && old.is_entry != new.is_entry {
        cursor.claims.insert(address.clone(), if old.is_entry { new } else { old });
    } else if !same_code(source.slice(old.whole), source.slice(new.whole)) {
        let line = source.origin(old.at).line;
        let message = format!("Address {address} is already taken by {}, on line {line}", old.label);
        let help = match source.slice(new.at).ends_with('0') || source.slice(old.at).ends_with('0') {
            true => {
                "segments are decimal fractions, so 1.10 is 1.1; choose a free Address such as 1.11".into()
            }
            false if old.label == new.label => {
                format!("keep one, or add a version with `{}.Evolve`", old.label)
            }
            false => format!("give {} an Address of its own", new.label),
        };
        cursor.error(new.at, message, &help);
    }
}

pub fn not_reserved(cursor: &mut Cursor, label: Symbol, span: Span) {
    if is_reserved(label.as_str()) {
        let message = format!("{label} is a reserved Label, which cannot be declared or assigned");
        cursor.error(span, message, "choose another Label");
    }
}

/// The left side of `:=` or `=`.
pub fn target(cursor: &mut Cursor, target: &Chain) {
    match target.terms.as_slice() {
        [Term { kind: TermKind::Label(label), span }] => not_reserved(cursor, *label, *span),
        [Term { kind: TermKind::Digits { .. } | TermKind::Text(_) | TermKind::List(_), span }] => {
            let help = "put a Label on the left; to compare, write `A.Eq.B`";
            cursor.error(*span, "a literal value cannot be assigned to", help);
        }
        _ => {}
    }
}

/// The Labels that `Return`, `Into` and `As` bind.
pub fn bindings_in_chain(cursor: &mut Cursor, terms: &[Term]) {
    let bound = match terms {
        [name, verb, _, ..] if verb.is("Return") => name,
        [_, .., verb, name] if verb.is("Into") || verb.is("As") => name,
        [.., verb, place, name] if verb.is("As") && (place.is("Local") || place.is("Global")) => name,
        _ => return,
    };
    if let Some(label) = bound.label() {
        not_reserved(cursor, label, bound.span);
    }
}

/// Whether the value names a Mode, as a Label or as Text.
pub fn is_valid_mode(value: &Chain) -> bool {
    match value.terms.as_slice() {
        [Term { kind: TermKind::Label(label), .. }] => MODES.contains(&label.as_str()),
        [Term { kind: TermKind::Text(text), .. }] => MODES.contains(&text.as_str()),
        _ => false,
    }
}

fn invalid_mode(assertion: &Assertion) -> Option<&Chain> {
    let sets_mode = assertion.key == "Mode" && !assertion.is_constraint;
    assertion.value.as_ref().filter(|value| sets_mode && !is_valid_mode(value))
}

fn report_mode(cursor: &mut Cursor, value: &Chain, help: &str) {
    let found = super::mistakes::shortened(cursor.source.slice(value.span));
    cursor.error(value.span, format!("invalid Mode `{found}`: expected Strict, Guided or Open"), help);
}

pub fn mode(cursor: &mut Cursor, assertion: &Assertion) {
    if let Some(value) = invalid_mode(assertion) {
        report_mode(cursor, value, "Mode governs inference; a property of your own needs another name");
    }
}

/// Outside a Structure a Mode may be computed, so only a literal or a lone capitalised Label is judged.
pub fn mode_outside_structure(cursor: &mut Cursor, assertion: &Assertion) {
    let Some(value) = invalid_mode(assertion) else { return };
    match (value.label().map(Symbol::as_str), value.terms.as_slice()) {
        (Some(label), _) if label.starts_with(char::is_uppercase) && !PRONOUNS.contains(&label) => {
            report_mode(cursor, value, &format!("if {label} holds a Mode, write `Mode = ({label})`"));
        }
        (_, [Term { kind: TermKind::Text(_) | TermKind::Digits { .. } | TermKind::List(_), .. }]) => {
            mode(cursor, assertion);
        }
        _ => {}
    }
}
