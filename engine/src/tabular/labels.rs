//! Turns headers and JSON keys into distinct Labels.

use super::problems::{Caution, excerpt};
use crate::symbol::Symbol;
use crate::syntax::{is_label, is_reserved};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// Whether every Object answers to this name already, so that a property of that name could not be read.
pub(super) fn has_reserved_meaning(name: &str) -> bool {
    matches!(name, "Address" | "Mode" | "Prototype" | "Instance_ID" | "Created_At" | "Contents" | "Metadata")
        || matches!(name, "Must_Hold" | "Must_Be_Unique" | "Must_Be_Acyclic" | "On_Write")
        // The compiler takes these as steps of its own before any property is looked for.
        || matches!(name, "Then" | "Try" | "Must" | "Yield" | "Resume" | "Export")
}

/// A Label for each header, and a caution for each one that the user would not guess.
pub(super) fn for_headers(
    headers: &[impl AsRef<str>],
    keep_reserved_meanings: bool,
) -> (Vec<Symbol>, Vec<Caution>) {
    let is_taken_by_language =
        |name: &str| is_reserved(name) || !keep_reserved_meanings && has_reserved_meaning(name);
    // Each name in use, and the last suffix tried after it. A header that is a Label as it stands has first claim.
    let mut taken = FxHashMap::<String, usize>::default();
    let claims: Vec<bool> = (headers.iter().map(AsRef::as_ref))
        .map(|name| {
            spelling(name) == name
                && is_label(name)
                && !is_taken_by_language(name)
                && taken.insert(name.into(), 1).is_none()
        })
        .collect();
    let mut cautions = Vec::new();
    let mut label_for = |position: usize, written: &str| {
        let spelled = spelling(written);
        let reserved = is_taken_by_language(&spelled);
        let base = match spelled.as_str() {
            "" => format!("Column_{}", position + 1),
            name if reserved => format!("{name}_"),
            name if is_label(name) => name.into(),
            name => Some(format!("Column_{name}"))
                .filter(|name| is_label(name))
                .unwrap_or(format!("Column_{}", position + 1)),
        };
        let mut name = base.clone();
        while taken.contains_key(&name) {
            let suffix = taken.entry(base.clone()).and_modify(|suffix| *suffix += 1).or_insert(2);
            name = format!("{}_{suffix}", base.trim_end_matches('_'));
        }
        let (header, label) = (excerpt(written), Symbol::new(&name));
        if spelled.is_empty() {
            cautions.push(Caution::UnnamedColumn { header, label });
        } else if reserved {
            cautions.push(Caution::ReservedHeader { header, label });
        } else if name != base {
            cautions.push(Caution::RepeatedHeader { header, label });
        }
        taken.insert(name, 1);
        label
    };
    let labels = (headers.iter().map(AsRef::as_ref).zip(claims).enumerate())
        .map(
            |(position, (header, claimed))| {
                if claimed { Symbol::new(header) } else { label_for(position, header) }
            },
        )
        .collect();
    (labels, cautions)
}

/// The header's words in NFC, joined by underscores.
fn spelling(header: &str) -> String {
    let composed: String = header.nfc().collect();
    let words = composed.split(|c| !unicode_ident::is_xid_continue(c)).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}
