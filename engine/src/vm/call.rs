//! Calls: making a frame, and running tail calls in constant space.

use super::arguments::{check_count, complete_parameters, push_arguments};
use super::stack::Call;
use super::{Cursor, Exit, Machine, Outcome, Usage, block, operand};
use crate::compile::{self, Body, Code, Pronoun, StepKind, Word};
use crate::heap::{CallEnd, Logic, Value};
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use std::rc::Rc;

#[inline]
pub fn code<'l>(machine: &mut Machine, logic: &'l Logic) -> &'l Code {
    logic.text.code.get_or_init(|| compile::logic(&mut machine.heap.bindings, &logic.text))
}

/// Calls a function by its Label: at the head of a chain, or after a dot with the Subject as first parameter.
#[inline]
pub fn named(
    machine: &mut Machine,
    logic: &Rc<Logic>,
    word: &Word,
    subject: Option<&Value>,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    if !logic.captured.is_empty()
        && subject.is_none()
        && cursor.peek_word().is_some_and(|next| logic.property(next.label).is_some())
    {
        return Ok(Value::Logic(logic.clone()));
    }
    let stalls = machine.ledger.stalls;
    let result = from_cursor(machine, logic, word.label, subject, &Value::Unset, cursor);
    word.binding.last_call.set(CallEnd::of(&result, machine.ledger.stalls > stalls));
    result
}

/// Calls the Logic in a property.
pub fn owned(
    machine: &mut Machine,
    logic: &Rc<Logic>,
    word: &Word,
    owner: &Value,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    from_cursor(machine, logic, word.label, None, owner, cursor)
}

/// Calls Logic that was reached as a value, with the argument that follows it.
pub fn unnamed(machine: &mut Machine, logic: &Rc<Logic>, cursor: &mut Cursor) -> Outcome<Value> {
    if code(machine, logic).parameters.is_empty() {
        let argument = operand::argument(machine, cursor)?;
        return with_item(machine, logic, &argument, 0);
    }
    from_cursor(machine, logic, name_of(logic), None, &Value::Unset, cursor)
}

fn name_of(logic: &Logic) -> Symbol {
    logic.text.name.unwrap_or(symbol!("block"))
}

#[inline]
fn from_cursor(
    machine: &mut Machine,
    logic: &Rc<Logic>,
    name: Symbol,
    subject: Option<&Value>,
    owner: &Value,
    cursor: &mut Cursor,
) -> Outcome<Value> {
    let code = code(machine, logic);
    let start = machine.stack.values.len();
    let before = cursor.at;
    let mut argument = Value::Unset;
    if code.parameters.is_empty() {
        if matches!(cursor.peek().map(|step| &step.kind), Some(StepKind::Group(arguments)) if arguments.is_empty())
        {
            cursor.at += 1;
        } else if code.pronouns[Pronoun::Argument as usize].is_some()
            && !logic.text.captures.contains(&symbol!("Argument"))
        {
            argument = operand::optional(machine, cursor)?.unwrap_or_default();
        }
    } else {
        machine.stack.values.extend(subject.cloned());
        if let Err(exit) = push_arguments(machine, code, name, start, cursor) {
            machine.stack.values.truncate(start);
            return Err(exit);
        }
    }
    // The call is what these ask for; they are not steps on its result.
    let is_forced = cursor.at == before && (cursor.take("Eval") || cursor.take("Run"));
    open_frame(machine, logic, code, start);
    if code.pronouns.iter().any(Option::is_some) {
        let subject = subject.unwrap_or(owner);
        give(
            machine,
            code,
            start,
            &[(Pronoun::Subject, subject), (Pronoun::Owner, owner), (Pronoun::Argument, &argument)],
        );
    }
    run(machine, logic, name, start, if is_forced { Usage::VALUE } else { cursor.usage_here() })
}

/// Completes a frame whose arguments are on the stack from `start`.
#[inline]
fn open_frame(machine: &mut Machine, logic: &Logic, code: &Code, start: usize) {
    let values = &mut machine.stack.values;
    if values.len() != start + code.frame_size {
        let fill =
            |values: &mut Vec<Value>, length| (values.len()..length).for_each(|_| values.push(Value::Unset));
        fill(values, start + code.parameters.len());
        logic.captured.iter().for_each(|local| values.push(Value::Captured(local.clone())));
        fill(values, start + code.frame_size);
    }
}

#[inline]
fn give(machine: &mut Machine, code: &Code, start: usize, pronouns: &[(Pronoun, &Value)]) {
    for (pronoun, value) in pronouns {
        if let Some(slot) = code.pronouns[*pronoun as usize].filter(|_| value.is_set()) {
            std::mem::replace(&mut machine.stack.values[start + slot as usize], Value::clone(value))
                .discard();
        }
    }
}

/// Calls Logic that has no parameters, or whose parameters all have defaults.
#[inline]
pub fn with_pronouns(
    machine: &mut Machine,
    logic: &Rc<Logic>,
    name: Symbol,
    pronouns: &[(Pronoun, &Value)],
    usage: Usage,
) -> Outcome<Value> {
    let (code, start) = (code(machine, logic), machine.stack.values.len());
    check_count(machine, code, name, start)?;
    open_frame(machine, logic, code, start);
    give(machine, code, start, pronouns);
    run(machine, logic, name, start, usage)
}

/// Calls Logic with these as its parameters.
pub fn with_values(
    machine: &mut Machine,
    logic: &Rc<Logic>,
    values: &[Value],
    usage: Usage,
) -> Outcome<Value> {
    let (code, start, name) = (code(machine, logic), machine.stack.values.len(), name_of(logic));
    machine.stack.values.extend_from_slice(values);
    check_count(machine, code, name, start).inspect_err(|_| machine.stack.values.truncate(start))?;
    open_frame(machine, logic, code, start);
    run(machine, logic, name, start, usage)
}

/// Calls a block for one item, which is its `Item`, or a function, which takes it as its parameter.
#[inline]
pub fn with_item(machine: &mut Machine, logic: &Rc<Logic>, item: &Value, index: usize) -> Outcome<Value> {
    if code(machine, logic).parameters.is_empty() {
        with_pronouns(
            machine,
            logic,
            name_of(logic),
            &[(Pronoun::Item, item), (Pronoun::Index, &Value::count(index))],
            Usage::VALUE,
        )
    } else {
        with_values(machine, logic, std::slice::from_ref(item), Usage::VALUE)
    }
}

/// Runs the frame that begins at `start`, and takes it off the stack.
fn run(machine: &mut Machine, logic: &Rc<Logic>, name: Symbol, start: usize, usage: Usage) -> Outcome<Value> {
    let (depth, is_tail) = (machine.stack.calls.len(), usage.has(Usage::TAIL));
    if is_tail && depth >= machine.settings.tail_depth() {
        machine.stack.tail_call = Some((logic.clone(), name, start));
        return Err(Exit::TailCall);
    }
    if depth >= machine.settings.max_depth() {
        machine.stack.values.truncate(start);
        return Err(too_deep(depth).into());
    }
    let caller = std::mem::replace(&mut machine.stack.base, start);
    machine.stack.calls.push(Call { name, is_tail, owner: None });
    let usage = usage.inner().and(Usage::TAIL);
    let mut result = crate::deep::enter(|| body(machine, logic, usage));
    if matches!(result, Err(Exit::TailCall)) {
        result = crate::deep::enter(|| tail_calls(machine, usage));
    }
    machine.stack.calls.pop();
    machine.stack.base = caller;
    machine.stack.pop_to(start);
    match result {
        Ok(value) => Ok(value.or_null()),
        Err(Exit::Yield) => Ok(std::mem::take(&mut machine.context.passing)),
        Err(exit @ (Exit::Break | Exit::Skip)) => Err(exit.astray()),
        other => other,
    }
}

#[cold]
fn too_deep(depth: usize) -> Stall {
    Stall::permanent(format!("Maximum call depth exceeded ({depth})"))
        .suggest("Check that the recursion ends, or raise Interpreter.Max_Depth")
}

#[inline]
fn body(machine: &mut Machine, logic: &Logic, usage: Usage) -> Outcome<Value> {
    machine.clock.tick()?;
    let code = code(machine, logic);
    if let (Some(slot), Some(call)) = (code.pronouns[Pronoun::Owner as usize], machine.stack.calls.last_mut())
    {
        call.owner = Some(machine.stack.base + slot as usize);
    }
    if !code.has_plain_parameters {
        complete_parameters(machine, code)?;
    }
    match &code.body {
        Body::Written(block) => block::run(machine, block, usage),
        Body::Unwritten => Err(Stall::new("This Logic is not written yet")
            .suggest("Replace the {...} with statements")
            .into()),
        Body::Unparsed => Err(Stall::new("This Logic is free notation, which cannot be run")
            .suggest("Evolve the Structure with Logic in Uypocode")
            .into()),
    }
}

/// Runs each tail call in the frame of the one before.
fn tail_calls(machine: &mut Machine, usage: Usage) -> Outcome<Value> {
    let mut turns = machine
        .stack
        .calls
        .iter()
        .rev()
        .take_while(|call| call.is_tail)
        .take(machine.settings.tail_depth())
        .count() as u64;
    while let Some((logic, name, start)) = machine.stack.tail_call.take() {
        turns += 1;
        if turns > machine.settings.max_iterations() {
            return Err(Stall::permanent(format!(
                "Maximum call depth exceeded: {} tail calls in a row",
                turns - 1
            ))
            .suggest("Check that the recursion ends, or raise Interpreter.Max_Iterations")
            .into());
        }
        machine.stack.values.drain(machine.stack.base..start);
        if let Some(call) = machine.stack.calls.last_mut() {
            *call = Call { name, is_tail: true, owner: None };
        }
        match body(machine, &logic, usage) {
            Err(Exit::TailCall) => {}
            result => return result,
        }
    }
    Ok(Value::Null)
}
