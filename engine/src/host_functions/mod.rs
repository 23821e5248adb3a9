//! Functions of the embedding program, called as verbs. Each result goes on the statement's input tape, so
//! that a rehearsal or a retry gets it again without a second call.

mod tape;

use crate::api::{self, export, import};
use crate::compile::{StepKind, Word};
use crate::error::Error;
use crate::heap::Value;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::vm::{Cursor, Machine, Outcome, chain, operand};
use rustc_hash::FxHashMap;

pub type Function = Box<dyn FnMut(&[api::Value]) -> Result<api::Value, Box<dyn std::error::Error>>>;

/// By Label, each with the number of values it takes.
#[derive(Default)]
pub struct HostFunctions(FxHashMap<Symbol, (usize, Function)>);

impl HostFunctions {
    pub fn register(&mut self, label: Symbol, parameters: usize, function: Function) {
        self.0.insert(label, (parameters, function));
    }

    #[inline]
    pub fn has(&self, label: Symbol) -> bool {
        !self.0.is_empty() && self.0.contains_key(&label)
    }
}

/// Absent if the host has no function of this name. After a dot, the Subject is its first value.
pub fn call(
    machine: &mut Machine,
    word: &Word,
    subject: Option<&Value>,
    cursor: &mut Cursor,
) -> Outcome<Option<Value>> {
    let label = word.label;
    let Some(&(wanted, _)) = machine.host_functions.0.get(&label) else { return Ok(None) };
    let mut given: Vec<Value> = subject.filter(|_| wanted > 0).cloned().into_iter().collect();
    match cursor.peek().map(|step| &step.kind) {
        Some(StepKind::Group(arguments)) if given.len() < wanted || arguments.is_empty() => {
            cursor.at += 1;
            if arguments.iter().any(|argument| argument.name.is_some()) {
                given.push(operand::group(machine, arguments)?);
            } else {
                for argument in arguments {
                    given.push(chain::value(machine, &argument.value)?);
                }
            }
        }
        _ if given.len() < wanted => given.extend(operand::optional(machine, cursor)?),
        _ => {}
    }
    if given.len() != wanted {
        let plural = if wanted == 1 { "" } else { "s" };
        return Err(Stall::new(format!(
            "{label} takes {wanted} argument{plural}, and was given {}",
            given.len()
        ))
        .suggest(format!("Call it as {label}.( … ); after a dot, the Subject is the first"))
        .into());
    }
    let given = given.iter().map(|value| export(machine, value)).collect::<Outcome<Vec<_>>>()?;
    let (functions, clock) = (&mut machine.host_functions.0, &machine.clock);
    let recorded = machine.effects.replayable_call(&tape::key(label, &given), |_| {
        let result = functions.get_mut(&label).map(|(_, function)| function(&given)).transpose();
        clock.check()?;
        let result = result.map_err(|error| failure(label, &error))?;
        Ok(tape::encode(&result.unwrap_or(api::Value::Null)))
    })?;
    let result = tape::decode(&recorded).ok_or_else(|| failure(label, &"its result cannot be stored"))?;
    import(machine, &result).map(Some).map_err(|exit| match exit.into_stall().map_err(Error::from) {
        Ok(stall) => stall.into(),
        Err(error @ Error::Request { .. }) => failure(label, &error).into(),
        Err(error) => error.into(),
    })
}

fn failure(label: Symbol, error: &dyn std::fmt::Display) -> Stall {
    Stall::new(format!("{label} failed: {error}"))
        .suggest("Put that right and retry, or give a fallback with Try")
}
