//! From bytes to a syntax tree: decoding, tokens, the parser and its diagnostics. Nothing here runs code.

mod decode;
mod diagnostic;
mod editing;
mod labels;
pub(crate) mod lexer;
pub mod limits;
mod parser;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod walk;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use editing::{Completeness, TokenClass, highlight, is_complete, same_code};
pub use labels::{is_label, is_reserved, label_symbol};
pub(crate) use parser::is_valid_mode;
pub use parser::{parse, parse_chain, parse_fields};
pub use source::Source;
pub use text::{printable, quote};
pub use tree::*;
pub use walk::{walk_statement, walk_terms, walk_with_rest};
