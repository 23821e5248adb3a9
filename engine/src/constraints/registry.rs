//! Which Structures have directives, kept until the heap's schema epoch moves.

use super::directives::Directives;
use super::mentions::Mentions;
use crate::catalog::{self, Structure};
use crate::records::StructureId;
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Registry {
    epoch: u64,
    declaring: Vec<StructureId>,
    summary: Option<Rc<Summary>>,
    /// By the Structure's handle, which lasts as long as the heap.
    directives: FxHashMap<usize, Rc<Directives>>,
    /// A `Try` inside a condition starts no check of its own.
    pub(super) is_checking: bool,
}

#[derive(Default)]
pub struct Summary {
    pub declarers: Vec<Declarer>,
    /// Those of all the declarers together.
    pub mentions: Mentions,
}

pub struct Declarer {
    pub structure: Rc<Structure>,
    pub label: Symbol,
    pub directives: Rc<Directives>,
    pub mentions: Mentions,
}

#[inline]
pub fn is_empty(machine: &mut Machine) -> Outcome<bool> {
    if machine.constraints.epoch != machine.heap.schema_epoch() {
        renew(machine)?;
    }
    Ok(machine.constraints.declaring.is_empty())
}

#[cold]
fn renew(machine: &mut Machine) -> Outcome<()> {
    machine.constraints = Registry {
        epoch: machine.heap.schema_epoch(),
        declaring: machine.heap.schema().structures_with_directives()?,
        is_checking: machine.constraints.is_checking,
        ..Registry::default()
    };
    Ok(())
}

pub fn directives(machine: &mut Machine, structure: &Rc<Structure>) -> Outcome<Rc<Directives>> {
    is_empty(machine)?;
    let key = Rc::as_ptr(structure).addr();
    if let Some(known) = machine.constraints.directives.get(&key) {
        return Ok(known.clone());
    }
    let found = Rc::new(Directives::of(&mut machine.heap, structure)?);
    machine.constraints.directives.insert(key, found.clone());
    Ok(found)
}

pub fn summary(machine: &mut Machine) -> Outcome<Rc<Summary>> {
    is_empty(machine)?;
    if let Some(known) = &machine.constraints.summary {
        return Ok(known.clone());
    }
    let mut summary = Summary::default();
    for id in machine.constraints.declaring.clone() {
        let structure = machine.heap.structure(&id);
        let directives = directives(machine, &structure)?;
        let mentions = Mentions::of(&mut machine.heap, &structure, &directives)?;
        summary.mentions.include(&mentions);
        let label = catalog::definition(&mut machine.heap, &structure)?.label();
        summary.declarers.push(Declarer { structure, label, directives, mentions });
    }
    Ok(machine.constraints.summary.insert(Rc::new(summary)).clone())
}

/// The Structures that have Instances, and whose directives pass a test.
pub fn prototypes_where(
    machine: &mut Machine,
    test: impl Fn(&Directives) -> bool,
) -> Outcome<Vec<StructureId>> {
    let mut found = Vec::new();
    for id in machine.heap.fold()?.prototypes()? {
        let structure = machine.heap.structure(&id);
        if test(&*directives(machine, &structure)?) {
            found.push(id);
        }
    }
    Ok(found)
}
