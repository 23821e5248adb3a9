//! Structures as ordinary declarations: how they are spelled, and what such text declares.

use crate::catalog::{Draft, Placement};
use crate::heap::Heap;
use crate::records::StructureRecord;
use crate::symbol::Symbol;
use crate::syntax::{
    self, Declaration, DeclarationForm, Source, Statement, StatementKind, TermKind, printable, quote,
};
use crate::vm::Outcome;

/// The Structures that these statements declare, and the other statements.
pub fn drafts<'s>(
    heap: &Heap,
    source: &Source,
    dictionary: Symbol,
    statements: &'s [Statement],
) -> Outcome<(Vec<Draft>, Vec<&'s Statement>)> {
    let mut placement = Placement::new(heap, source, dictionary);
    let mut rest = placement.place(statements)?;
    rest.retain(|statement| {
        let StatementKind::Structure(declaration) = &statement.kind else { return true };
        let Some(record) = version(&placement, declaration) else { return true };
        placement.drafts.push(draft(record, declaration.span));
        false
    });
    Ok((placement.drafts, rest))
}

pub fn draft(record: StructureRecord, span: syntax::Span) -> Draft {
    Draft { record, span, is_triple: false, is_reopened: false }
}

/// An `Evolve` that gives both Addresses depends on nothing that runs, so Instances can be of that version.
fn version(placement: &Placement, declaration: &Declaration) -> Option<StructureRecord> {
    if declaration.form != DeclarationForm::Evolve || !declaration.scopes.is_empty() {
        return None;
    }
    let named = declaration.assertions.iter().find(|assertion| assertion.key == "Predecessor")?;
    let TermKind::At(predecessor) = &named.value.as_ref()?.terms.first()?.kind else { return None };
    let mut record = placement.record(declaration, declaration.address.clone()?);
    record.properties.retain(|property| property.key != "Predecessor");
    record.predecessor = Some(predecessor.clone());
    Some(record)
}

pub fn is_same_structure(one: &StructureRecord, other: &StructureRecord) -> bool {
    StructureRecord { origin: other.origin.clone(), ..one.clone() } == *other
}

/// Whether source can stand in a file as it is: it holds no control character but line ends and tabs.
pub fn is_plain(source: &str) -> bool {
    source.split(['\n', '\t']).all(|piece| printable(piece) == piece)
}

/// How a Structure is written.
pub enum Spelling {
    Statement(String),
    /// A line for this Scope, which neighbours may share.
    Entry {
        scope: String,
        line: String,
    },
}

/// A declaration that is known to give exactly this record back, if there is one.
pub fn spelling(heap: &Heap, record: &StructureRecord) -> Option<Spelling> {
    let (label, address) = (record.label, &record.id.address);
    if record.is_entry {
        let scope = format!("Scope({})", address.parent().as_ref().unwrap_or(address));
        let contents = record.contents.as_ref().map(|text| format!(" := {text}")).unwrap_or_default();
        let line = format!("{label} @ {address}{contents}");
        return reads_back(heap, record, &format!("{scope} {{\n{line}\n}}"))
            .then_some(Spelling::Entry { scope, line });
    }
    let heads = match record.predecessor {
        Some(_) => vec![format!("{label}.Evolve")],
        None => vec![format!("Structure {label}"), format!("Published Structure {label}")],
    };
    let body = body(record);
    let mut texts = heads.into_iter().map(|head| format!("{head} @ {address} {{{body}}}"));
    texts.find(|text| reads_back(heap, record, text)).map(Spelling::Statement)
}

fn body(record: &StructureRecord) -> String {
    let mut lines = Vec::new();
    lines.extend(record.contents.as_ref().map(|contents| format!(":= {contents}")));
    lines.extend(record.predecessor.as_ref().map(|address| format!(": Predecessor = @{address}")));
    if !record.aliases.is_empty() {
        lines
            .push(format!(": Also_Named = {}", quoted_list(record.aliases.iter().map(|name| name.as_str()))));
    }
    lines.extend(record.doc.as_ref().map(|doc| format!(": Doc = {}", quote(doc))));
    lines.extend(record.properties.iter().map(|property| match &property.value {
        Some(value) => {
            format!(": {} {} {value}", property.key, if property.is_constraint { ':' } else { '=' })
        }
        None => format!(": {}", property.key),
    }));
    let body: String = lines.iter().map(|line| format!("\n    {} {line}", record.label)).collect();
    if body.is_empty() { body } else { body + "\n" }
}

pub fn quoted_list<'t>(texts: impl IntoIterator<Item = &'t str>) -> String {
    format!("[{}]", texts.into_iter().map(quote).collect::<Vec<_>>().join(", "))
}

/// It is tried inside a Dictionary block, which is as deep as it can stand.
fn reads_back(heap: &Heap, record: &StructureRecord, text: &str) -> bool {
    let source = Source::new("", format!("Dictionary D {{\n{text}\n}}"));
    is_plain(text)
        && matches!(syntax::parse(&source).as_deref(),
        Ok([Statement { kind: StatementKind::Dictionary { statements, .. }, .. }])
        if drafts(heap, &source, record.id.dictionary, statements).is_ok_and(|(found, rest)| {
            rest.is_empty() && matches!(found.as_slice(), [only] if is_same_structure(&only.record, record))
        }))
}
