//! Turns a written value into source that is sure to parse as one chain.

use super::ledger::Ledger;
use crate::syntax::{Source, Span, is_valid_mode, parse_chain, quote};

const PRODUCTIVE_STALL: &str = "PRODUCTIVE_STALL";

pub fn value(text: &str, span: Span, ledger: &mut Ledger) -> String {
    let written = text.get(span.range()).unwrap_or_default();
    let Err(errors) = parse_chain(&Source::at(&ledger.source.origin(span), written)) else {
        return written.to_owned();
    };
    if written.starts_with('{') || (written.starts_with('(') && written.ends_with('}')) {
        let help = errors.first().map(|error| format!("line {}: {}", error.line, error.message));
        let message = "this Logic does not parse, so it is kept as written and stalls when run";
        ledger.warn(span, message, help.unwrap_or_default());
        return format!("Unparsed.{}", quote(written));
    }
    if let Some(reason) = written.strip_prefix(PRODUCTIVE_STALL).filter(|rest| !rest.starts_with('_')) {
        return format!(
            "{PRODUCTIVE_STALL}.(Reason = {})",
            quote(&unindented(reason.trim_start_matches('.')))
        );
    }
    let inside = written.strip_prefix(['"', '“']).and_then(|rest| rest.strip_suffix(['"', '”']));
    let inside = inside.filter(|inside| !inside.contains(['"', '“', '”']));
    if inside.is_some() && written.contains(['“', '”']) {
        ledger.warn(span, "these curly quotes are read as straight ones", "write Text between \" and \"");
    }
    quote(&unindented(inside.unwrap_or(written)))
}

fn unindented(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join("\n")
}

pub fn names_a_mode(value: &str) -> bool {
    parse_chain(&Source::new("", value)).is_ok_and(|chain| is_valid_mode(&chain))
}
