//! What the dictionary holds, for the shell's listings, and clearing the Workspace.

use super::{Interpreter, value};
use crate::catalog::{self, Mode};
use crate::error::Error;
use crate::heap::{self, Heap};
use crate::records::{Batch, Occupant, Records, WaitingKind};
use crate::report::{InstanceSummary, StructureSummary};
use crate::symbol::{Name, Symbol};
use crate::values;
use crate::vm::{Machine, Outcome, lookup, program};
use std::ops::ControlFlow;
use uypo_store::Address;

/// One Object of the Workspace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum WorkspaceEntry {
    Instance(InstanceSummary),
    /// A Global with an Address of its own, and its value in brief.
    Global {
        address: Address,
        label: String,
        value: String,
    },
}

/// The Context between statements.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ContextSummary {
    /// The fields of `Context`, then the settings, then any Locals declared at the top level; values in brief.
    pub fields: Vec<(String, String)>,
}

impl Interpreter {
    /// The Structures of the main dictionary, or of an imported one, in Address order.
    pub fn structures(&mut self, dictionary: Option<&str>) -> Result<Vec<StructureSummary>, Error> {
        self.reading(|machine| {
            let heap = &mut machine.heap;
            let records = heap.schema().structures(dictionary.map_or(Symbol::MAIN, Symbol::new))?;
            let summary = |record: &crate::records::StructureRecord| {
                let structure = heap.structure(&record.id);
                StructureSummary::of(heap, &structure)
            };
            records.iter().map(summary).collect()
        })
    }

    /// The names of the imported dictionaries.
    pub fn dictionaries(&self) -> Result<Vec<String>, Error> {
        Ok(self
            .machine
            .heap
            .schema()
            .dictionaries()?
            .into_iter()
            .filter(|name| *name != Symbol::MAIN)
            .map(|name| name.to_string())
            .collect())
    }

    /// Visits the Instances and Globals of the main dictionary in Address order, until told to stop.
    pub fn visit_workspace(
        &mut self,
        mut visit: impl FnMut(WorkspaceEntry) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.reading(|machine| {
            for found in machine.heap.schema().clone().under(Symbol::MAIN, None) {
                machine.clock.tick()?;
                let (address, occupant) = found?;
                if workspace_entry(&mut machine.heap, address, occupant)?
                    .is_some_and(|entry| visit(entry).is_break())
                {
                    break;
                }
            }
            Ok(())
        })
    }

    /// The pronouns, settings and top-level Locals as they are now.
    pub fn context(&mut self) -> Result<ContextSummary, Error> {
        self.reading(|machine| {
            let mut fields = Vec::new();
            for row in crate::builtins::all().filter(|row| row.label != "Scope") {
                if let (
                    crate::builtins::Kind::Named(owner @ ("Context" | "Interpreter")),
                    crate::builtins::Action::Property(read),
                ) = (row.subject, row.action)
                {
                    let name = if owner == "Context" {
                        row.label.to_owned()
                    } else {
                        format!("{owner}.{}", row.label)
                    };
                    fields.push((name, read(machine, &heap::Value::Null)?));
                }
            }
            fields.extend(machine.session.locals().map(|(name, value)| (format!("Local {name}"), value)));
            let fields = fields
                .into_iter()
                .map(|(name, value)| Ok((name, values::brief(&mut machine.heap, &value)?)))
                .collect::<Outcome<_>>()?;
            Ok(ContextSummary { fields })
        })
    }

    /// Whether a Label names a Structure rather than an Instance or a value. One that names nothing does not.
    pub fn is_structure(&mut self, label: &str) -> Result<bool, Error> {
        self.reading(|machine| Ok(matches!(named(machine, label)?, heap::Value::Structure(_))))
    }

    /// How many Instances have an earlier version of this Structure as their Prototype.
    pub fn unmigrated_count(&self, structure: &StructureSummary) -> Result<u64, Error> {
        let records = self.machine.heap.schema();
        let (mut id, mut seen, mut count) = (structure.id.clone(), Vec::new(), 0);
        while let Some(address) = records.structure(&id)?.and_then(|record| record.predecessor)
            && !seen.contains(&address)
        {
            seen.push(std::mem::replace(&mut id.address, address));
            count += records.instance_count(&id)?;
        }
        Ok(count)
    }

    /// The Mode of what a Label names.
    pub fn mode(&mut self, label: &str) -> Result<Mode, Error> {
        self.reading(|machine| match named(machine, label)? {
            heap::Value::Unset => {
                Err(Error::request(format!("{label} is not in the Dictionary"), "check its spelling").into())
            }
            value => Ok(catalog::mode_of(&mut machine.heap, &value)?.0),
        })
    }

    /// Removes every Instance, Global and parked statement of the main dictionary, as one commit. Structures
    /// and watchers stay. Says how many Instances and Globals went.
    pub fn reset(&mut self) -> Result<usize, Error> {
        let (count, _) = self.transaction(":reset", |machine| {
            program::completed(machine, |machine| {
                let heap = &mut machine.heap;
                let parked = heap.schema().all_waiting().collect::<Result<Vec<_>, _>>()?;
                let parked: Vec<_> = parked
                    .into_iter()
                    .filter(|record| matches!(record.kind, WaitingKind::Parked(_)))
                    .collect();
                crate::stalls::drop_waiting(heap, &parked)?;
                let mut records = heap.fold()?.clone();
                let batch = emptying(&records)?;
                let count = batch.objects.len() + batch.globals.len();
                let orphans = records.apply(batch)?;
                records.sweep(orphans)?;
                heap.switch(heap.branch(), records)?;
                Ok(count)
            })
        })?;
        self.machine.session.forget_locals();
        (self.machine.context.it, self.machine.context.that) = Default::default();
        Ok(count)
    }
}

fn named(machine: &mut Machine, label: &str) -> Outcome<heap::Value> {
    let binding = machine.heap.bindings.get(Symbol::MAIN, value::label(label)?);
    match lookup::global(&mut machine.heap, &binding)?.1 {
        heap::Value::Unset => Ok(catalog::structure_named(&mut machine.heap, &binding)?
            .map_or(heap::Value::Unset, heap::Value::Structure)),
        value => Ok(value),
    }
}

fn workspace_entry(heap: &mut Heap, address: Address, occupant: Occupant) -> Outcome<Option<WorkspaceEntry>> {
    Ok(match occupant {
        Occupant::Structure(_) => None,
        Occupant::Instance(record) => {
            let instance = heap.adopt(record);
            InstanceSummary::of(heap, &instance)?.map(WorkspaceEntry::Instance)
        }
        Occupant::Global(label) => {
            let stored = heap.schema().global(Name { dictionary: Symbol::MAIN, label })?;
            let value = stored.map_or(heap::Value::Null, |record| heap.value(record.value));
            Some(WorkspaceEntry::Global {
                address,
                label: label.to_string(),
                value: values::brief(heap, &value)?,
            })
        }
    })
}

fn emptying(records: &Records) -> Outcome<Batch> {
    let mut batch = Batch::default();
    for found in records.under(Symbol::MAIN, None) {
        if let (_, Occupant::Instance(record)) = found? {
            batch.objects.push((record.id, None));
        }
    }
    for label in records.global_labels(Symbol::MAIN, "") {
        batch.globals.push((Name { dictionary: Symbol::MAIN, label: label? }, None));
    }
    Ok(batch)
}
