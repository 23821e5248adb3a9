//! Spells a parked statement or a watcher, one field to a line.

use super::values::{Speller, spelled};
use crate::dump::declarations::quoted_list;
use crate::records::{Origin, Parked, Target, Wait, WaitingKind, WaitingRecord};
use crate::syntax::quote;
use std::fmt::Display;
use uypo_store::StoreError;

pub fn spell(speller: &mut Speller, record: &WaitingRecord) -> Result<(), StoreError> {
    let kind = if matches!(record.kind, WaitingKind::Parked(_)) { "Stall" } else { "Watcher" };
    speller.put(format_args!("Saved {kind} #{} (Number = {}", record.id, record.number));
    field(speller, "Source", quote(&record.source));
    field(speller, "Place", place(&record.origin));
    if !record.locals.is_empty() {
        field(speller, "Locals", "");
        speller.locals(&record.locals)?;
    }
    field(speller, "Waits", "");
    speller.list(&record.waits, |speller, next| {
        wait(speller, next);
        Ok(())
    })?;
    match &record.kind {
        WaitingKind::Parked(details) => parked(speller, details),
        WaitingKind::Watcher { block, seen } => {
            field(speller, "Block", "");
            speller.logic(block)?;
            seen.iter().for_each(|seen| field(speller, "Seen", quote(seen)));
        }
    }
    speller.put(')');
    Ok(())
}

fn field(speller: &mut Speller, name: &str, value: impl Display) {
    speller.put(',');
    speller.new_line();
    speller.put(format_args!("{name} = {value}"));
}

fn place(origin: &Origin) -> String {
    format!("[{}, {}, {}]", quote(&origin.file), origin.line, origin.column)
}

fn wait(speller: &mut Speller, wait: &Wait) {
    match wait {
        Wait::Label(label) => speller.put(format_args!("Label.{}", spelled(*label))),
        Wait::Property(id, name) => speller.put(format_args!("#{id}.{}", spelled(*name))),
        Wait::Object(id) => speller.put(format_args!("#{id}")),
        Wait::Instances(id) => {
            speller.put("All.(");
            speller.structure(id);
            speller.put(')');
        }
        Wait::Workspace => speller.put("Workspace"),
        Wait::Structures => speller.put("Structures"),
    }
}

fn parked(speller: &mut Speller, parked: &Parked) {
    field(speller, "Expression", quote(&parked.expression));
    field(speller, "At", place(&parked.at));
    field(speller, "Reason", quote(&parked.reason));
    parked.missing.iter().for_each(|name| field(speller, "Missing", spelled(*name)));
    field(speller, "Mode", quote(&parked.mode));
    parked.suggestion.iter().for_each(|text| field(speller, "Suggestion", quote(text)));
    match parked.target {
        Some(Target::Global(name)) => {
            field(speller, "Target", format_args!("Label.{}", spelled(name.label)));
            speller.home(name.dictionary);
        }
        Some(Target::Property(id, name)) => field(speller, "Target", format_args!("#{id}.{}", spelled(name))),
        Some(Target::Item(id, index)) => field(speller, "Target", format_args!("[#{id}, {index}]")),
        None => {}
    }
    if parked.lines_written > 0 || !parked.line_hashes.is_empty() {
        field(speller, "Lines_Written", parked.lines_written);
        field(speller, "Line_Hashes", format_args!("{:?}", parked.line_hashes));
    }
    if !parked.inputs.is_empty() {
        field(speller, "Inputs", quoted_list(parked.inputs.iter().map(String::as_str)));
    }
}
