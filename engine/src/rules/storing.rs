//! Keeps each rule as a Structure, at an Address that its text decides, so that branches agree on where it is.

use super::clause::{self, Refusal};
use super::program::Program;
use crate::catalog::{self, Declared, Draft, Update};
use crate::error::Error;
use crate::records::{Property, StructureId, StructureRecord};
use crate::report::Event;
use crate::symbol::{Name, Symbol, symbol};
use crate::syntax::lexer::{Bracket, Kind, code_tokens};
use crate::syntax::{self, Diagnostic, Severity, Source, Statement, StatementKind};
use crate::vm::{Exit, Fault, Machine, Outcome};
use std::sync::Arc;

const ADDRESSES: u64 = 900_000_000_000;

/// Stores the rules among these statements: all of them, or with [`Error::Refused`] none.
pub fn declare(
    machine: &mut Machine,
    dictionary: Symbol,
    source: &Source,
    statements: &[&Statement],
) -> Outcome<Vec<Declared>> {
    let (mut drafts, mut refusals) = (Vec::new(), Vec::new());
    for statement in statements {
        match draft(source, dictionary, statement) {
            Ok(found) => drafts.extend(found),
            Err(refusal) => refusals.push(*refusal),
        }
    }
    if !refusals.is_empty() {
        return Err(Error::Refused(refusals).into());
    }
    if drafts.is_empty() {
        return Ok(Vec::new());
    }
    let heads: Vec<_> =
        drafts.iter().map(|draft| (Name { dictionary, label: draft.record.label }, draft.span)).collect();
    machine.atomically(|machine| {
        let outcomes = catalog::store_drafts(&mut machine.heap, source, drafts, Update::Refuse)?;
        let Err(exit) = Program::for_labels(machine, heads.iter().map(|(name, _)| *name)) else {
            return Ok(outcomes);
        };
        let stall = exit.into_stall()?;
        let blamed = heads.iter().rev().find(|(name, _)| stall.missing == Some(name.label)).or(heads.last());
        let refusal =
            Diagnostic::error(source, blamed.map(|(_, span)| *span).unwrap_or_default(), stall.reason);
        Err(Error::Refused(vec![refusal.with_help(stall.suggestion.unwrap_or_default())]).into())
    })
}

/// Stores a rule from a Markdown dictionary. One that is refused costs only itself, and earns a warning.
pub fn declare_published(
    machine: &mut Machine,
    dictionary: Symbol,
    rule: &Arc<Source>,
) -> Outcome<Option<Vec<Declared>>> {
    machine.clock.tick()?;
    let statements = syntax::parse(rule).map_err(|faults| Error::Refused(faults).into());
    match statements.and_then(|it| declare(machine, dictionary, rule, &it.iter().collect::<Vec<_>>())) {
        Err(Exit::Fault(ref fault)) if let Fault::Error(Error::Refused(refusals)) = &**fault => {
            let warning = refusals.first().map(|it| Diagnostic { severity: Severity::Warning, ..it.clone() });
            machine.events.extend(warning.map(|warning| Event::Warning(Box::new(warning))));
            Ok(None)
        }
        declared => declared.map(Some),
    }
}

fn draft(source: &Source, dictionary: Symbol, statement: &Statement) -> Result<Option<Draft>, Refusal> {
    let StatementKind::Rule { head, goals } = &statement.kind else { return Ok(None) };
    let Some(head) = clause::read(source, dictionary, &[], Some(head), goals)?.head else { return Ok(None) };
    let text = evenly_spaced(source.slice(statement.span));
    let count = xxhash_rust::xxh3::xxh3_64(text.as_bytes()) % ADDRESSES + 1;
    let record = StructureRecord {
        id: StructureId { dictionary, address: catalog::rule_area().child(count) },
        label: head.label,
        aliases: Vec::new(),
        contents: None,
        properties: vec![Property {
            key: symbol!("Rule"),
            value: Some(syntax::quote(&text)),
            is_constraint: false,
        }],
        doc: None,
        predecessor: None,
        is_entry: false,
        origin: source.origin(statement.span),
    };
    Ok(Some(Draft { record, span: statement.span, is_triple: false, is_reopened: false }))
}

/// The same tokens without comments, and with no trace of layout but the line ends between a guard's statements.
fn evenly_spaced(text: &str) -> String {
    let is_sign =
        |kind| matches!(kind, Kind::RuleArrow | Kind::Define | Kind::Equals | Kind::Colon | Kind::Bar);
    let (mut spaced, mut open, mut last) = (String::new(), Vec::new(), Kind::Dot);
    for token in code_tokens(text) {
        let is_joined = matches!(last, Kind::Open(_) | Kind::Dot | Kind::At)
            || matches!(token.kind, Kind::Close(_) | Kind::Dot | Kind::Comma | Kind::Stop);
        if last == Kind::Comma && matches!(token.kind, Kind::Close(_)) {
            spaced.pop();
        } else if !is_joined || is_sign(token.kind) {
            spaced.push(if token.starts_line && open.last() == Some(&Bracket::Curly) { '\n' } else { ' ' });
        }
        match token.kind {
            Kind::Open(bracket) => open.push(bracket),
            Kind::Close(_) => drop(open.pop()),
            _ => {}
        }
        spaced.push_str(token.text(text));
        last = token.kind;
    }
    spaced
}
