//! The pronouns, the Context, and the interpreter's settings.

use super::Action::Property;
use super::Kind::{Named, Nothing};
use super::{Builtin, row};
use crate::catalog;
use crate::heap::{Change, Rare, Value};
use crate::number::Number;
use crate::records::Wait;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome, Settings};

/// What `Workspace.Capacity` is until it is set.
const ROOM: u64 = 1 << 40;

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("", Nothing, "It", Property(it), "The Subject of the last step of the previous statement.", "[7, 8].Length\nIt", "[7, 8]"),
    row("", Nothing, "That", Property(that), "The result of the previous statement.", "[7, 8].Length\nThat", "2"),
    row("", Named("Context"), "Previous_Subject", Property(it), "What It means.", "4.Neg\nContext.Previous_Subject", "4"),
    row("", Named("Context"), "Previous_Result", Property(that), "What That means.", "4.Neg\nContext.Previous_Result", "-4"),
    row("", Named("Context"), "Current_Object", Property(current_object), "The Object whose Logic is running, or Null.", "Structure Cup @ 1.1 { Cup : Who = {Context.Current_Object} }\nCup.Who", "Cup"),
    row("", Named("Context"), "Current_Iteration", Property(|machine, _| in_loop(machine, 0)), "The Item of the innermost running loop, or Null.", "[5].Cycle.{ Context.Current_Iteration }", "[5]"),
    row("", Named("Context"), "Current_Index", Property(|machine, _| in_loop(machine, 1)), "The Index of the innermost running loop, or Null.", "[5].Cycle.{ Context.Current_Index }", "[0]"),
    row("", Named("Context"), "Call_Stack", Property(call_stack), "The running calls, outermost first. Repeated tail calls appear once.", "Here.Return.{ Context.Call_Stack.Length }\nHere", "1"),
    row("", Named("Context"), "Scope_Address", Property(scope_address), "4.1 at the top level, and an Address under 4.2 in a call or a loop.", "Context.Scope_Address", "4.1"),
    row("", Named("Context"), "Scope", Property(scope_address), "The same as Scope_Address.", "1.Times.{ Context.Scope }", "[4.2.1]"),
    row("", Named("Interpreter"), "Stall_Mode", Property(|machine, _| Ok(Value::text(machine.settings.stall_mode.as_str()))), "A setting: \"Lenient\", \"Strict\", \"Speculative\" or \"Interactive\".", "Interpreter.Stall_Mode", "Lenient"),
    row("", Named("Interpreter"), "Max_Depth", Property(|machine, _| Ok(Value::count(machine.settings.max_depth()))), "A setting: how deep calls may nest.", "Interpreter.Max_Depth", "10000"),
    row("", Named("Interpreter"), "Max_Iterations", Property(|machine, _| whole(machine.settings.max_iterations())), "A setting: how often a While may turn, or tail calls follow one another.", "Interpreter.Max_Iterations", "100000000"),
    row("", Named("SemanticEngine"), "Threshold", Property(|machine, _| Ok(Number::from_float(machine.settings.threshold)?.into())), "A setting: the confidence, from 0 to 1, that an inference needs.", "SemanticEngine.Threshold", "0.8"),
    row("", Named("Workspace"), "Capacity", Property(|machine, _| whole(capacity(machine))), "A setting: how many Instances there may be. Past it, New stalls.", "Workspace.Capacity = 50\nWorkspace.Capacity", "50"),
    row("", Named("Workspace"), "Used", Property(|machine, _| whole(machine.heap.population()?)), "How many Instances there are.", "Structure Cup @ 1.1 { }\nCup.New\nWorkspace.Used", "1"),
    row("", Named("Workspace"), "Available", Property(|machine, _| whole(capacity(machine).saturating_sub(machine.heap.population()?))), "How many more there may be.", "Workspace.Capacity = 50\nWorkspace.Available", "50"),
];

fn whole(count: u64) -> Outcome<Value> {
    Ok(Value::Whole(i64::try_from(count).unwrap_or(i64::MAX)))
}

fn capacity(machine: &Machine) -> u64 {
    machine.settings.capacity.unwrap_or(ROOM)
}

fn it(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    Ok(machine.context.it.clone().or_null())
}

fn that(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    Ok(machine.context.that.clone().or_null())
}

fn current_object(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    let owners = machine.stack.calls.iter().rev().filter_map(|call| call.owner);
    Ok(owners.map(|position| machine.stack.at(position)).find(Value::is_set).unwrap_or(Value::Null))
}

fn in_loop(machine: &mut Machine, offset: usize) -> Outcome<Value> {
    Ok(machine.stack.loops.last().map_or(Value::Null, |item| machine.stack.at(item + offset).or_null()))
}

fn call_stack(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    let names = machine
        .stack
        .call_names()
        .into_iter()
        .map(|name| Value::Concept(machine.heap.bindings.get(Symbol::BUILT_IN, name)))
        .collect();
    Ok(machine.heap.new_list(names))
}

fn scope_address(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    let depth = (machine.stack.calls.len() + machine.stack.loops.len()) as u64;
    Ok(Rare::Address(if depth == 0 {
        catalog::global_area().clone()
    } else {
        catalog::local_area().child(depth)
    })
    .into())
}

/// Says whether `owner.name` is a setting.
pub fn change_setting(machine: &mut Machine, owner: Symbol, name: Symbol, value: &Value) -> Outcome<bool> {
    let invalid = |wanted: &str| {
        Stall::permanent(format!("{owner}.{name} must be {wanted}")).suggest(format!("See :help {name}"))
    };
    let count = |least: u64, most: u64| {
        let given = value.as_whole().and_then(|whole| u64::try_from(whole).ok());
        given
            .filter(|count| (least..=most).contains(count))
            .ok_or_else(|| invalid(&format!("a whole Number from {least} to {most}")))
    };
    let word = crate::values::text(&mut machine.heap, value)?;
    let mut settings = machine.settings.clone();
    match (owner.as_str(), name.as_str()) {
        ("Interpreter", "Stall_Mode") => {
            settings.stall_mode = word
                .parse()
                .map_err(|_| invalid("\"Lenient\", \"Strict\", \"Speculative\" or \"Interactive\""))?
        }
        ("Interpreter", "Max_Depth") => {
            settings.set_limits(count(1, Settings::DEEPEST as u64)? as usize, settings.max_iterations())
        }
        ("Interpreter", "Max_Iterations") => {
            settings.set_limits(settings.max_depth(), count(1, i64::MAX.unsigned_abs())?)
        }
        ("Workspace", "Capacity") => settings.capacity = Some(count(0, ROOM)?),
        ("SemanticEngine", "Threshold") => {
            let given = value.as_number().map(|number| number.to_float());
            settings.threshold = given
                .filter(|confidence| (0.0..=1.0).contains(confidence))
                .ok_or_else(|| invalid("a Number from 0 to 1"))?;
        }
        _ => return Ok(false),
    }
    machine.heap.note_change(Change::Other(Wait::Label(name)));
    machine.change_settings(settings);
    Ok(true)
}
