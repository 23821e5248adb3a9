//! Cuts words into statements. Where a bracket is left open, indentation says how far its statement goes.

use super::words::{Code, OPEN_BRACE, begins_declaration};
use crate::syntax::lexer::Kind;
use std::ops::Range;

/// Each piece keeps the dot or comma that ends it.
pub fn split(code: &Code, range: Range<usize>, at_commas: bool) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = range.start;
    while start < range.end {
        let end = end_of_piece(code, start..range.end, at_commas);
        pieces.push(start..end);
        start = end;
    }
    pieces
}

fn end_of_piece(code: &Code, range: Range<usize>, at_commas: bool) -> usize {
    let first = code.words[range.start];
    let is_block = matches!(code.word(range.start), "Structure" | "Scope" | "Published");
    let mut defines = is_block;
    let (mut is_left_open, mut has_open_brace) = (false, false);
    let mut at = range.start;
    while at < range.end {
        let word = code.words[at];
        if word.starts_line && at > range.start {
            let is_deeper = word.indent > first.indent;
            let goes_on = if has_open_brace && is_block && is_deeper {
                true
            } else if code.declares_at(at) {
                false
            } else if is_left_open && matches!(word.kind, Kind::Close(_)) {
                true
            } else if has_open_brace {
                is_deeper
            } else {
                !code.defines_at(at)
                    && ((is_deeper && defines && !at_commas) || joins_previous_line(code, at))
            };
            if !goes_on {
                return at;
            }
        }
        if at > range.start && defines && !is_left_open && !word.starts_line && follows_declaration(code, at)
        {
            return at;
        }
        defines |= matches!(word.kind, Kind::Define | Kind::Colon | Kind::At) || code.word(at) == "Evolve";
        match (word.kind, word.partner) {
            // Usage that wraps declarations must not hide them.
            (_, Some(closer)) if defines || code.words[closer].declarations == word.declarations => {
                at = closer
            }
            (Kind::Open(_), None) => {
                is_left_open = true;
                has_open_brace |= word.kind == OPEN_BRACE;
            }
            (Kind::Comma, _) if at_commas && !is_left_open => return at + 1,
            (Kind::Stop, _) if !is_left_open && !ends_branch_word(code, at) && code.defines_at(at + 1) => {
                return at + 1;
            }
            _ => {}
        }
        at += 1;
    }
    range.end
}

/// Whether a second declaration begins here, on the line of a first.
fn follows_declaration(code: &Code, at: usize) -> bool {
    (matches!(code.kind(at - 1), Kind::Close(_) | Kind::Comma) || code.word(at - 1) == ";")
        && begins_declaration(code.rest(at))
}

fn ends_branch_word(code: &Code, stop: usize) -> bool {
    code.kind(stop) == Kind::Stop && matches!(code.word(stop.saturating_sub(1)), "Then" | "Else")
}

fn joins_previous_line(code: &Code, at: usize) -> bool {
    matches!(code.kind(at), Kind::Dot | Kind::Stop | Kind::Bar | Kind::Comma | OPEN_BRACE)
        || matches!(code.kind(at - 1), Kind::Define | Kind::Equals | Kind::Bar | Kind::RuleArrow)
        || ends_branch_word(code, at - 1)
}
