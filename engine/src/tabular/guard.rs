//! The apostrophe that keeps Text in a CSV or TSV cell as it is.
//!
//! Writing adds one where `needs_guard` holds, and reading removes one where it holds for the rest.
//! `needs_guard` looks past leading apostrophes, so every Text comes back, and `'tis` is left alone.

use compact_str::CompactString;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc, is_nfc_quick};

pub(super) const GUARD: char = '\'';

/// Whether a spreadsheet would run the text as a formula, or reading would compose its accents.
pub(super) fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches(GUARD);
    text.starts_with(['\t', '\r', '\n'])
        || text
            .trim_start_matches(|c: char| c.is_whitespace() || c.is_control())
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || has_separate_accents(text)
}

/// The Text that a cell stands for.
#[inline]
pub(super) fn read_text(cell: &str) -> CompactString {
    match cell.strip_prefix(GUARD) {
        Some(rest) if needs_guard(rest) => rest.into(),
        _ if has_separate_accents(cell) => cell.nfc().collect(),
        _ => cell.into(),
    }
}

/// Whether the text looks like what a person would type but does not equal it.
#[inline]
pub(super) fn is_look_alike(text: &str) -> bool {
    !text.is_ascii() && (text.contains('\u{A0}') || has_separate_accents(text))
}

/// As macOS stores them. Text with a character that NFC would replace outright, such as the ohm sign, is not counted.
#[inline]
fn has_separate_accents(text: &str) -> bool {
    // No character below U+0300, whose first byte is 0xCC, joins the one before it.
    text.bytes().any(|byte| byte >= 0xCC)
        && is_nfc_quick(text.chars()) == IsNormalized::Maybe
        && !is_nfc(text)
}
