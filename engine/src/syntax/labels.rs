//! Which words are Labels.

use crate::symbol::Symbol;
use unicode_normalization::{UnicodeNormalization, is_nfc};

pub(super) fn starts_label(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

pub(super) fn continues_label(character: char) -> bool {
    unicode_ident::is_xid_continue(character)
}

/// Whether source can spell exactly this Label. Labels are kept in NFC, so text in another form is not one.
pub fn is_label(text: &str) -> bool {
    text.starts_with(starts_label) && text.chars().all(continues_label) && (text.is_ascii() || is_nfc(text))
}

/// Whether a program is barred from declaring or assigning this Label.
pub fn is_reserved(text: &str) -> bool {
    matches!(text, "It" | "That" | "Null" | "True" | "False" | "Structure" | "Scope" | "Self")
}

/// The Symbol for a word as written, in NFC.
pub fn label_symbol(word: &str) -> Symbol {
    if word.is_ascii() { Symbol::new(word) } else { Symbol::new(&word.nfc().collect::<String>()) }
}
