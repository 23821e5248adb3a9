//! Statements that are acted on as written: declarations inside a block, imports, entries of a Workspace Scope.

use super::{Machine, Outcome, chain, lookup, modules, ownership, parallel, program};
use crate::catalog::{self, Update};
use crate::compile::{Chain, How, Tree, TreeKind};
use crate::error::Error;
use crate::heap::Value;
use crate::records::Occupant;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{DeclarationForm, Source, Statement, StatementKind};
use std::sync::Arc;
use uypo_store::Address;

pub fn run(machine: &mut Machine, tree: &Tree, source: &Arc<Source>) -> Outcome<Value> {
    match &tree.kind {
        TreeKind::Statement(statement) => {
            declare(machine, tree.dictionary, source, statement).map(|()| Value::Null)
        }
        TreeKind::Import(module, alias) => {
            modules::import(machine, tree.dictionary, module, *alias, &source.name)
        }
        TreeKind::Export(labels) => {
            modules::export(&mut machine.heap, tree.dictionary, labels).map(|()| Value::Null)
        }
        TreeKind::Placed { label, address, is_exact, value } => {
            put(machine, tree.dictionary, *label, address, *is_exact, value)
        }
        TreeKind::Parallel(elements) => parallel::run(machine, elements),
        TreeKind::Match(question) => crate::rules::answers(machine, question),
        TreeKind::Fault(reason, suggestion) => Err(Stall::permanent(reason).suggest(suggestion).into()),
    }
}

fn declare(
    machine: &mut Machine,
    dictionary: Symbol,
    source: &Arc<Source>,
    statement: &Statement,
) -> Outcome<()> {
    let declared = match &statement.kind {
        StatementKind::Structure(declaration) if declaration.form == DeclarationForm::Evolve => {
            catalog::evolve(&mut machine.heap, source, dictionary, declaration)
                .and_then(|outcome| program::announce(machine, vec![outcome]))
        }
        StatementKind::Saved(_) | StatementKind::Dictionary { .. } => {
            Err(Stall::permanent("This can only be written at the top level of a file")
                .suggest("Move it out of the block")
                .into())
        }
        _ => program::register(machine, dictionary, source, std::slice::from_ref(statement), Update::Refuse)
            .map(drop),
    };
    // Inside running code, a refusal is one statement's stall rather than the whole file's error.
    declared.map_err(|exit| match &exit {
        super::Exit::Fault(fault)
            if let super::Fault::Error(Error::Refused(refusals)) = &**fault
                && let Some(first) = refusals.first() =>
        {
            Stall { suggestion: first.help.clone(), ..Stall::permanent(&first.message) }.into()
        }
        _ => exit,
    })
}

/// Binds a Label at an Address in the Workspace, or at the next free one under it.
fn put(
    machine: &mut Machine,
    dictionary: Symbol,
    label: Symbol,
    address: &Address,
    is_exact: bool,
    value: &Chain,
) -> Outcome<Value> {
    let mut value = chain::value(machine, value)?;
    if let (true, Value::Structure(kind)) = (is_exact, &value) {
        value = crate::builtins::instantiate(machine, &kind.clone(), Vec::new(), false)?;
    }
    let parent = if is_exact { address.parent() } else { Some(address.clone()) };
    if let Some(above) = parent.filter(|above| above.depth() > 2) {
        let owner = lookup::at_address(machine, dictionary, &above)?;
        super::place::set_property(machine, &owner, label, value.clone(), How::Define)?;
        return Ok(value);
    }
    let binding = machine.heap.bindings.get(dictionary, label);
    ownership::bind_global(machine, &binding, value.clone(), How::Define)?;
    if is_exact {
        match (machine.heap.fold()?.occupant(dictionary, address)?, value.as_instance()) {
            (None, Some(instance)) => {
                ownership::relocate(&mut machine.heap, instance, dictionary, address.clone())?
            }
            (None, None) => machine.heap.move_global(&binding, Some(address.clone())),
            (Some(Occupant::Global(holder)), None) if holder == label => {}
            (Some(Occupant::Instance(holder)), Some(instance)) if Some(holder.id) == instance.id() => {}
            (Some(_), _) => {
                return Err(Stall::permanent(format!("{address} is already in use"))
                    .suggest("Leave the Address out to take the next free one")
                    .into());
            }
        }
    }
    Ok(value)
}
