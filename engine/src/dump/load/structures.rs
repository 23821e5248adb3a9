//! Declares the Structures of a saved dictionary, with the versions among them.

use super::Statement;
use super::fields::{self, Fields, expected, list_of, mistake};
use crate::catalog::{self, Declared, Draft, Update};
use crate::dump::declarations::{draft, is_same_structure};
use crate::error::Error;
use crate::heap::Heap;
use crate::records::{Property, StructureId, StructureRecord};
use crate::symbol::{Name, Symbol};
use crate::syntax::{Chain, Diagnostic, Source, TermKind};
use crate::vm::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};
use uypo_store::Address;

/// `Saved Structure`, which gives a record field by field.
pub fn read(source: &Source, statement: &Statement) -> Outcome<Draft> {
    let saved = statement.saved;
    let names = ["Entry", "Contents", "Predecessor", "Also_Named", "Doc", "Properties"];
    let fields = Fields::parse(source, saved, 0, &names)?;
    let address = |source: &Source, chain: &Chain| match fields::only(chain) {
        Some(TermKind::At(address)) => Ok(address.clone()),
        _ => Err(expected(source, chain.span, "an Address, as in @1.4,")),
    };
    let record = StructureRecord {
        id: StructureId { dictionary: statement.dictionary, address: statement.address(source)?.clone() },
        label: statement.label(source)?,
        aliases: fields.read("Also_Named", list_of(fields::name))?.unwrap_or_default(),
        contents: fields.read("Contents", fields::text)?,
        properties: fields.read("Properties", list_of(property))?.unwrap_or_default(),
        doc: fields.read("Doc", fields::text)?,
        predecessor: fields.read("Predecessor", address)?,
        is_entry: fields.read("Entry", fields::name)?.is_some_and(|truth| truth == "True"),
        origin: source.origin(statement.span),
    };
    Ok(draft(record, statement.head()))
}

fn property(source: &Source, chain: &Chain) -> Outcome<Property> {
    match list_of(fields::text)(source, chain)?.as_slice() {
        [key] => Ok(Property { key: Symbol::new(key), value: None, is_constraint: false }),
        [key, sign, value] if sign == "=" || sign == ":" => {
            Ok(Property { key: Symbol::new(key), value: Some(value.clone()), is_constraint: sign == ":" })
        }
        _ => Err(expected(source, chain.span, r#"["Key"], ["Key", "=", "value"] or ["Key", ":", "Type"]"#)),
    }
}

/// The drafts are of one dictionary.
pub fn declare(
    heap: &mut Heap,
    source: &Source,
    drafts: Vec<Draft>,
    update: Update,
) -> Outcome<Vec<Declared>> {
    let (mut outcomes, mut news) = (Vec::new(), Vec::new());
    for draft in drafts {
        match heap.schema().structure(&draft.record.id)? {
            Some(stored) if is_same_structure(&stored, &draft.record) => {
                outcomes.push(Declared::Unchanged(stored.id))
            }
            _ => news.push(draft),
        }
    }
    check_versions(heap, source, &news)?;
    outcomes.extend(catalog::store_drafts(heap, source, news, update)?);
    Ok(outcomes)
}

/// The versions of a Structure make one line, from a first.
fn check_versions(heap: &Heap, source: &Source, drafts: &[Draft]) -> Outcome<()> {
    let drafted: FxHashMap<&Address, &StructureRecord> =
        drafts.iter().map(|draft| (&draft.record.id.address, &draft.record)).collect();
    let mut followed = FxHashSet::default();
    for Draft { record, span, .. } in drafts {
        let Some(predecessor) = &record.predecessor else { continue };
        let (dictionary, label) = (record.id.dictionary, record.label);
        let mut stored = Vec::new();
        for address in heap.schema().structures_named(Name { dictionary, label })? {
            stored.extend(heap.schema().structure(&StructureId { dictionary, address })?);
        }
        let is_there = drafted.get(predecessor).is_some_and(|earlier| earlier.label == label)
            || stored.iter().any(|earlier| earlier.id.address == *predecessor);
        let earlier = std::iter::successors(Some(predecessor), |at| drafted.get(at)?.predecessor.as_ref());
        if !is_there || earlier.take(drafts.len()).any(|at| *at == record.id.address) {
            let message = format!("there is no earlier version of {label} at {predecessor}");
            return Err(mistake(source, *span, message, "put that version back, or correct the Predecessor"));
        }
        let is_rival =
            |other: &StructureRecord| other.predecessor == record.predecessor && other.id != record.id;
        if !followed.insert(predecessor) || stored.iter().any(is_rival) {
            let refusal =
                Diagnostic::error(source, *span, format!("{label} at {predecessor} already has a successor"))
                    .with_help("keep the file apart with `uypo load --as NAME` (`:load FILE as NAME`)");
            return Err(Error::Refused(vec![refusal]).into());
        }
    }
    Ok(())
}
