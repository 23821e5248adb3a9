//! Tests of the syntax stage, through its public functions.

mod errors;
mod laws;
mod shapes;
mod texts;

use super::{Diagnostic, Source, parse};

/// Empty if the text parses.
fn errors_in(text: &str) -> Vec<Diagnostic> {
    parse(&Source::new("t.upc", text)).err().unwrap_or_default()
}
