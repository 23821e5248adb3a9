//! States, Branches and the snapshots of one Instance.

use super::Action::{Binary, Form, Optional, Property, Unary};
use super::Kind::{Any, Branch, Named, State};
use super::{Builtin, grammar, row};
use crate::branching::{self, snapshots};
use crate::catalog;
use crate::compile::StepKind;
use crate::heap::{Rare, Value};
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::values;
use crate::versions::Side;
use crate::vm::{Cursor, Machine, Outcome, Usage, operand};

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("", Named("Workspace"), "State", Property(|machine, _| Ok(Value::Structure(catalog::built_in(&mut machine.heap, "State")))), "Where States are captured.", "Workspace.State.Address", "4.7"),
    row("4.7.1", Named("State"), "Capture", Unary(capture), "A State: the whole dictionary as it is now. Nothing is copied.", "Fee := 4\nMonday := Workspace.State.Capture\nFee = 6\nMonday.With.{ Fee }", "4"),
    row("4.7.2", State, "Restore", Unary(restore), "Brings back the Instances, Globals and parked statements of a State, as a new commit.", "Fee := 4\nMonday := Workspace.State.Capture\nFee = 6\nMonday.Restore\nFee", "4"),
    row("3.8", State, "With", Form(in_state), "Runs a block that reads the dictionary as it was in the State. It cannot write.", "Then_Empty := Workspace.State.Capture\nFee := 4\nThen_Empty.With.{ Fee.Try.0 }", "0"),
    row("4.7.3", State, "Diff", Binary(Any, diff), "What differs in another State or a Branch, as Records of Object, Property, Was and Now.", "Fee := 4\nMonday := Workspace.State.Capture\nFee = 6\nMonday.Diff.(Workspace.State.Capture)", r#"[{Object: "Fee", Property: Null, Was: 4, Now: 6}]"#),
    row("", Named("Workspace"), "Branch", Property(|machine, _| Ok(Value::Structure(catalog::built_in(&mut machine.heap, "Branch")))), "Where Branches are made, and found by their names as Text.", r#"Workspace.Branch."main""#, "main"),
    row("4.71.1", Named("Branch"), "Create", Form(create), "Forks everything. The Branch is named by the Text given, or else by the Label it is first bound to.", "Trial := Workspace.Branch.Create\nTrial.Name", "Trial"),
    row("", Named("Branch"), "Current", Property(|machine, _| Ok(Rare::Branch(machine.heap.branch()).into())), "The Branch that this statement runs on.", "Workspace.Branch.Current", "main"),
    row("", Named("Branch"), "All", Property(all), "Every live Branch, by name.", "Trial := Workspace.Branch.Create\nWorkspace.Branch.All", "[Trial, main]"),
    row("", Branch, "Name", Property(|_, branch| Ok(Value::text(name_of(branch).as_str()))), "Its name, as Text.", "Workspace.Branch.Create.Name", "branch-1"),
    row("3.8", Branch, "With", Form(on_branch), "Runs a block on the Branch. A List or Record comes out as a copy.", "Fee := 4\nTrial := Workspace.Branch.Create\nTrial.With.{ Fee = 6 }\n[Fee, Trial.With.{ Fee }]", "[4, 6]"),
    row("4.71.2", Branch, "Merge", Optional(merge), "Brings its changes into the current Branch. Conflicts stall it, unless (Prefer = \"Ours\") or \"Theirs\" settles them.", "Trial := Workspace.Branch.Create\nTrial.With.{ Fee := 6 }\nTrial.Merge\nFee", "6"),
    row("4.71.3", Branch, "Conflicts", Unary(|machine, branch| branching::conflicts(machine, name_of(branch))), "What stands in the way of merging it, as Records of Object, Property, Base, Ours, Theirs and Reason.", "Trial := Workspace.Branch.Create\nTrial.With.{ Fee := 6 }\nFee := 5\nTrial.Conflicts.Cycle.{ [Item.Ours, Item.Theirs] }", "[[5, 6]]"),
    row("4.71.4", Branch, "Discard", Unary(|machine, branch| branching::discard_noting(machine, name_of(branch))), "Drops the Branch and frees its name. Branches made from it stay.", "Trial := Workspace.Branch.Create\nTrial.Discard\nWorkspace.Branch.All", "[main]"),
    row("4.7.3", Branch, "Diff", Binary(Any, diff), "What differs in another Branch or a State.", "Trial := Workspace.Branch.Create\nTrial.With.{ Fee := 6 }\nWorkspace.Branch.Current.Diff.Trial.Length", "1"),
    row("", Branch, "Succeeded", Property(|machine, branch| Ok(Value::truth(!branching::has_own_parked(machine, name_of(branch))?))), "Whether it has no parked statements of its own.", "Trial := Workspace.Branch.Create\nTrial.Succeeded", "True"),
    row("", Branch, "Failed", Property(|machine, branch| Ok(Value::truth(branching::has_own_parked(machine, name_of(branch))?))), "Whether it has parked statements of its own.", "Trial := Workspace.Branch.Create\nTrial.With.{ Fee := Unknown }\nTrial.Failed", "True"),
    row("4.72.1", Any, "Snapshot", Form(snapshot), "Keeps copies of an Instance's own properties, with a Tag if one is given.", "Structure Cup @ 1.1 { }\nMug := Cup.New.(Size = 3)\nMug.Snapshot.(Tag = \"new\").Values", "{Size: 3}"),
    row("4.72.2", Any, "Snapshots", Unary(snapshots::of), "The Snapshots of an Instance, oldest first.", "Structure Cup @ 1.1 { }\nMug := Cup.New\nClean := Mug.Snapshot\nMug.Snapshots", "[Clean]"),
    row("4.7.2", Any, "Restore", Binary(Any, |machine, instance, snapshot| snapshots::restore(machine, instance, &snapshot)), "Gives an Instance the properties that it had in one of its Snapshots.", "Structure Cup @ 1.1 { }\nMug := Cup.New.(Size = 3)\nSmall := Mug.Snapshot\nMug.Size = 9\nMug.Restore.Small\nMug.Size", "3"),
    row("4.7.3", Any, "Diff", Binary(Any, |machine, before, after| snapshots::differences(machine, before, &after)), "The own properties that differ in another Snapshot, Instance or Record.", "(A = 1, B = 2).Diff.(A = 1, B = 3).Cycle.{ Item.Property }", r#"["B"]"#),
];

/// The table lets only Branches reach the functions that ask.
fn name_of(branch: &Value) -> Symbol {
    if let Some(Rare::Branch(name)) = branch.as_rare() { *name } else { symbol!("main") }
}

fn capture(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    Ok(Rare::State(branching::commit(machine)?).into())
}

fn restore(machine: &mut Machine, state: &Value) -> Outcome<Value> {
    let Some(Rare::State(commit)) = state.as_rare() else { return Ok(Value::Unset) };
    branching::restore(machine, *commit).map(|()| Value::Null)
}

fn diff(machine: &mut Machine, before: &Value, after: Value) -> Outcome<Value> {
    branching::between(machine, before, &after)
}

/// The block is run for its value, since no line can park in the past.
fn in_state(machine: &mut Machine, state: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some(Rare::State(commit)) = state.as_rare() else { return Ok(Value::Unset) };
    let usage = std::mem::replace(&mut cursor.usage, Usage::VALUE);
    let result =
        branching::in_state(machine, *commit, &mut |machine| grammar::with(machine, &Value::Unset, cursor));
    cursor.usage = usage;
    result
}

fn on_branch(machine: &mut Machine, branch: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let keeps_value = cursor.usage.has(Usage::VALUE) || cursor.at + 1 < cursor.steps.len();
    branching::on_branch(machine, name_of(branch), keeps_value, &mut |machine| {
        grammar::with(machine, &Value::Unset, cursor)
    })
}

fn create(machine: &mut Machine, _: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let asks_about_it =
        cursor.peek_word().is_some_and(|next| next.binding.builtins.iter().any(|row| row.subject == Branch));
    let name = if asks_about_it { None } else { operand::optional(machine, cursor)? };
    if let Some(name) = name.as_ref().filter(|name| name.as_text().is_none()) {
        let given = values::described(&mut machine.heap, name)?;
        return Err(Stall::new(format!("The name of a Branch is Text, not {given}"))
            .suggest("Write Workspace.Branch.Create.\"name\"")
            .into());
    }
    Ok(Rare::Branch(branching::create(machine, name.as_ref().and_then(Value::as_text), None)?).into())
}

/// It takes one term and no more, so that the chain can go on to ask the Snapshot.
fn snapshot(machine: &mut Machine, instance: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let has_notes =
        matches!(cursor.peek().map(|step| &step.kind), Some(StepKind::Group(_) | StepKind::Constant(_)));
    let notes = has_notes.then(|| operand::single(machine, cursor)).transpose()?;
    snapshots::take(machine, instance, notes)
}

fn all(machine: &mut Machine, _: &Value) -> Outcome<Value> {
    branching::live_head(machine, symbol!("main"))?;
    let branches = machine.heap.store.branches()?;
    Ok(machine
        .heap
        .new_list(branches.iter().map(|branch| Rare::Branch(Symbol::new(&branch.name)).into()).collect()))
}

fn preference(machine: &mut Machine, options: &Value) -> Outcome<Side> {
    let prefer = match options {
        Value::Object(record) if machine.heap.fields(record)?.len() == 1 => {
            machine.heap.own(record, symbol!("Prefer"))?
        }
        _ => Value::Unset,
    };
    match prefer.as_text() {
        Some("Ours") => Ok(Side::Ours),
        Some("Theirs") => Ok(Side::Theirs),
        _ => Err(Stall::permanent("Merge takes only the side to Prefer")
            .suggest("Write Merge.(Prefer = \"Ours\") or Merge.(Prefer = \"Theirs\")")
            .into()),
    }
}

fn merge(machine: &mut Machine, branch: &Value, options: Option<Value>) -> Outcome<Value> {
    let name = name_of(branch);
    let prefer = options.map(|options| preference(machine, &options)).transpose()?;
    let theirs = branching::live_head(machine, name)?;
    if name == machine.heap.branch() {
        branching::check_writable(machine)?;
        return Err(Stall::permanent(format!("{name} cannot be merged into itself"))
            .suggest("Merge it from the Branch that is to take its changes")
            .into());
    }
    let conflicts = branching::merge(machine, name.as_str(), theirs, prefer)?.map(|merged| merged.conflicts);
    let Some([first, rest @ ..]) = conflicts.as_deref() else { return Ok(Value::Null) };
    let others = if rest.is_empty() { String::new() } else { format!(", and {} more", rest.len()) };
    Err(Stall::permanent(format!("Merging {name} conflicts at {} ({}){others}", first.place(), first.kind))
        .suggest("List them with Conflicts or :conflicts; settle them with :resolve, or Merge.(Prefer = \"Ours\") or \"Theirs\"")
        .into())
}
