//! Keeps a guess from deleting, merging or touching a file. Logic is read before it is chosen, through all
//! that it calls by name, and watched while it runs, for what it reaches in other ways.

use crate::catalog::{self, Entry};
use crate::heap::{Change, Logic, Value};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{self, Source};
use crate::vm::{Cursor, Machine, Outcome, lookup, property};
use rustc_hash::FxHashSet;
use std::rc::Rc;

fn destroys(label: Symbol) -> bool {
    matches!(
        label.as_str(),
        "Delete" | "Merge" | "Discard" | "Restore" | "File" | "Read" | "Write" | "Append"
    )
}

/// `Eval` counts, since the Text that it runs cannot be read beforehand.
fn is_drastic(label: Symbol) -> bool {
    destroys(label) || matches!(label.as_str(), "Branch" | "Import" | "Evolve" | "Migrate" | "Eval")
}

/// A later step of this chain that would destroy what a guess gave it.
pub fn drastic_step(cursor: &Cursor) -> Option<Symbol> {
    cursor
        .steps
        .iter()
        .skip(cursor.at)
        .filter_map(|step| Some(step.word()?.label))
        .find(|label| destroys(*label))
}

/// A verb that must not be run on a guess, if the Logic or anything it names uses one.
pub fn drastic_verb(machine: &mut Machine, subject: &Value, logic: &Rc<Logic>) -> Outcome<Option<Symbol>> {
    let (mut pending, mut seen) = (vec![logic.clone()], FxHashSet::default());
    while let Some(logic) = pending.pop() {
        machine.clock.tick()?;
        let mut labels = Vec::new();
        if let Ok(chain) = syntax::parse_chain(&Source::new("", logic.text.source.as_str())) {
            syntax::walk_terms(&chain.terms, &mut |term| labels.extend(term.label()));
        }
        for label in labels.into_iter().filter(|label| seen.insert((logic.text.dictionary, *label))) {
            if is_drastic(label) || machine.host_functions.has(label) {
                return Ok(Some(label));
            }
            let heap = &mut machine.heap;
            let binding = heap.bindings.get(logic.text.dictionary, label);
            pending
                .extend(catalog::meaning(heap, &binding)?.relations.iter().map(|found| found.logic.clone()));
            if let Value::Logic(function) = lookup::global(heap, &binding)?.1 {
                pending.push(function);
            }
            if let Some(Entry::Value(Value::Logic(owned)) | Entry::Expression(owned)) =
                property::find(heap, subject, label, &Default::default())?
            {
                pending.push(owned);
            }
        }
    }
    Ok(None)
}

/// Runs what was guessed, and undoes it if it deleted an Instance, moved a branch or wrote to a file.
pub fn watched(
    machine: &mut Machine,
    label: Symbol,
    work: impl FnOnce(&mut Machine) -> Outcome<Value>,
) -> Outcome<Value> {
    let standing = |machine: &Machine| {
        let (heap, files) = (&machine.heap, machine.effects.pending_files().count());
        (heap.branch(), heap.schema().view().base(), files, machine.context.released.len())
    };
    let (before, mark) = (standing(machine), machine.mark());
    let result = work(machine).and_then(|value| {
        let mut is_harmless = standing(machine) == before;
        for change in machine.heap.changes_since(mark.trail) {
            if let Change::Instance(_, id) = change {
                let instance = machine.heap.instance(id);
                is_harmless &= !machine.heap.is_gone(&instance)?;
            }
        }
        let stall =
            || Stall::new(format!("{label} deletes, merges or writes a file, so it is never inferred"));
        if is_harmless { Ok(value) } else { Err(stall().suggest(format!("Write {label} itself")).into()) }
    });
    match result {
        Ok(_) => machine.keep(mark),
        Err(_) => {
            machine.undo(mark)?;
            machine.context.released.truncate(before.3);
        }
    }
    result
}
