//! The Grammar of section 3 that steers a program and binds names.

use super::Action::{Form, Syntax, Unary};
use super::Kind::{Any, List, Nothing, Number};
use super::{Builtin, is_asked_about, row};
use crate::catalog;
use crate::compile::{How, StepKind};
use crate::heap::Value;
use crate::stalls::Stall;
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, Usage, block, chain, loops, operand, ownership, place};

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("3.1", Any, "Then", Syntax, "Runs the rest of the chain, up to its Else, if the Subject is truthy.", r#"7.Gt.2.Then."big""#, "big"),
    row("3.11", Any, "Else", Syntax, "Runs the rest of the chain if the nearest Then was not taken.", r#"0.Then."some".Else."none""#, "none"),
    row("3.12", Any, "When", Form(when), "Gives the result of the first pattern that the Subject equals, or Is.", r#"3.When.[1 : "one", Number : "many", Else : "?"]"#, "many"),
    row("3.2", List, "Cycle", Form(cycle), "Runs a block, a verb or a property on each Item, and lists the results.", "[1, 2].Cycle.{ Item.Mul.10 }", "[10, 20]"),
    row("3.22", Number, "Times", Form(times), "Runs an operation that many times, with Index counting from 0.", "3.Times.{ Index }", "[0, 1, 2]"),
    row("3.24", Any, "While", Syntax, "Runs a block for as long as the whole chain to its left is truthy.", "N := 1\nN.Lt.50.While.{ N = N.Mul.3 }", "81"),
    row("3.25", Any, "Break", Syntax, "Leaves the loop.", "9.Times.{ Index.Eq.2.Then.Break. Index }", "[0, 1]"),
    row("3.26", Any, "Skip", Syntax, "Goes on to the next turn of the loop.", "3.Times.{ Index.Eq.1.Then.Skip. Index }", "[0, 2]"),
    row("3.5", Any, "As", Form(alias), "Names the Subject: As.Name, As.Local.Name, As.Global.Name, or As.Owner.Child to move it under an Instance.", "6.As.Local.Side\nSide.Mul.Side", "36"),
    row("3.51", Any, "Into", Form(into), "Assigns the Subject to a Label, a property or an item.", "Pair := [0, 0]\n7.Into.Pair.1\nPair", "[0, 7]"),
    row("3.6", Any, "Return", Syntax, "Defines a function. Parameters may have types and defaults.", "Area.Return.(W : Number, H = 2).{ W.Mul.H }\nArea.(5)", "10"),
    row("3.62", Any, "Yield", Syntax, "Leaves the function with this value.", "Sign.Return.(N).{ N.Lt.0.Then.-1.Yield. 1 }\nSign.-8", "-1"),
    row("3.7", Any, "Try", Syntax, "If the chain to its left stalls or halts, undoes it and gives the fallback, or Null.", "1.Div.0.Try.{ Stall.Expression }", "1.Div.0"),
    row("3.71", Any, "Must", Syntax, "Halts the program, with a message if one is given, if the chain to its left stalls or is Null.", r#"4.Must."no value""#, "4"),
    row("3.72", Any, "Handle", Syntax, "Runs a block at the point where the chain to its left stalls, before anything is undone.", "2.Mul.Rate.Handle.{ 5.Resume }", "10"),
    row("3.73", Any, "Resume", Syntax, "In a Handle block, carries the work on with this value in place of what was missing.", r#"[Who, "!"].Handle.{ Stall.Missing.Resume }"#, r#"["Who", "!"]"#),
    row("3.74", Any, "Watch", Syntax, "Stores the chain to its left, and runs a block whenever its value changes, with That the new value.", "Level := 1\nLevel.Gt.5.Watch.{ Alarm := That }\nLevel = 9\nAlarm", "True"),
    row("3.8", Any, "With", Form(with), "Runs a block in which the Subject's properties are plain Labels.", "(W = 3, H = 4).With.{ W.Mul.H }", "12"),
    row("3.9", Nothing, "Import", Syntax, "Brings in a Kernel module, or a dictionary from a file beside this one or on UYPO_PATH.", "Import.Math.As.M\nM.Pi.Floor", "3"),
    row("3.91", Any, "Export", Syntax, "Makes a Label, or a List of them, all that importers of this dictionary see.", "Rate := 2\n[Rate].Export", "Null"),
    row("5.73", List, "Parallel", Unary(|_, list| Ok(list.clone())), "After a List written out, computes its elements on several cores, with the results of running them in order.", "[2.Pow.10, 3.Pow.3].Parallel", "[1024, 27]"),
    row("5.4", Nothing, "Stall", Form(stall), "Stalls on purpose, with a reason if one is given. In a fallback or a handler it has the stall's Expression, Reason, Missing, Mode and Suggestion.", r#"Stall."not yet".Try.{ Stall.Reason }"#, "not yet"),
];

fn when(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some(StepKind::Cases(cases)) = cursor.advance().map(|step| &step.kind) else {
        return Err(Stall::permanent("When needs its cases")
            .suggest("Write When.[pattern : result, Else : result]")
            .into());
    };
    for case in cases {
        let Some(pattern) = &case.pattern else { continue };
        let pattern = chain::value(machine, pattern)?;
        if values::equal(&mut machine.heap, subject, &pattern)?
            || catalog::distance(&mut machine.heap, subject, &pattern)?.is_some()
        {
            return result(machine, &case.result, cursor);
        }
    }
    cases
        .iter()
        .find(|case| case.pattern.is_none())
        .map_or(Ok(Value::Null), |case| result(machine, &case.result, cursor))
}

fn result(machine: &mut Machine, arm: &crate::compile::Chain, cursor: &Cursor) -> Outcome<Value> {
    chain::evaluate(machine, arm, cursor.usage_here().without(Usage::PASSABLE.and(Usage::REMEMBERED)))
}

/// The loop sees the items that the List had when it began.
fn cycle(machine: &mut Machine, list: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let items = super::list::items(machine, list)?.into_iter();
    loops::over(machine, &mut loops::Ready(items), cursor)
}

fn times(machine: &mut Machine, count: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some(count) = count.as_whole().filter(|count| *count >= 0) else {
        if count.as_number().is_some_and(|count| count.is_whole() && !count.is_negative()) {
            return Err(Stall::permanent(format!("Times can count to {} at most", i64::MAX))
                .suggest("Use a smaller Number, or While")
                .into());
        }
        return Err(Stall::new("Times needs a whole Number that is not negative")
            .suggest("Use Round or Abs first")
            .into());
    };
    loops::over(machine, &mut loops::Ready((0..count).map(Value::Whole)), cursor)
}

fn alias(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let path = cursor.steps[cursor.at..]
        .iter()
        .map_while(|step| step.word())
        .take_while(|word| !super::is_grammar(word.label));
    if let Some(length) = path
        .skip(1)
        .position(|word| word.label == "Child")
        .filter(|_| !cursor.peek().is_some_and(|step| step.is("Local") || step.is("Global")))
    {
        let end = cursor.at + length + 1;
        let mut owner = Cursor { steps: &cursor.steps[..end], usage: Usage::VALUE, ..*cursor };
        let found = operand::argument(machine, &mut owner)?;
        if owner.is_done() {
            cursor.at = end + 1;
            return match found.as_instance() {
                Some(owner) => ownership::adopt(machine, owner, subject).map(|()| subject.clone()),
                None => place::set_property(
                    machine,
                    &found,
                    crate::symbol::symbol!("Child"),
                    subject.clone(),
                    How::Define,
                )
                .map(|()| subject.clone()),
            };
        }
    }
    let (is_local, is_global) = (cursor.take("Local"), cursor.take("Global"));
    let Some(word) = cursor
        .advance()
        .and_then(|step| step.word())
        .filter(|word| !crate::syntax::is_reserved(word.label.as_str()))
    else {
        return Err(Stall::permanent("As needs a Label that is not reserved")
            .suggest("Write Value.As.Name")
            .into());
    };
    let place = match word.slots.first() {
        Some(&slot) if is_local => place::Place::Local(slot),
        _ if is_global => place::Place::Global(word.binding.clone()),
        _ => place::named(machine, word, How::Define)?,
    };
    place::bind(machine, place, word.label, subject.clone(), How::Define)
}

fn into(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let start = cursor.at;
    let target = crate::vm::targets::from_cursor(machine, cursor)?;
    if let Value::Rare(_) = subject
        && let Some(word) = cursor.steps.get(start).and_then(|step| step.word())
    {
        return place::bind(machine, target, word.label, subject.clone(), How::Set);
    }
    place::store(machine, target, subject.clone(), How::Set)?;
    Ok(subject.clone())
}

/// Runs the block that follows a `With`. A Subject of `Unset` gives it no implicit Object.
pub fn with(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some(StepKind::Inline(body)) = cursor.advance().map(|step| &step.kind) else {
        return Err(Stall::permanent("With needs a block").suggest("Write Object.With.{ … }").into());
    };
    machine.stack.bind(body.slots.start, subject.clone());
    let result = block::run(machine, &body.block, cursor.usage_here().inner());
    machine.stack.clear(&body.slots);
    result.map(Value::or_null)
}

fn stall(machine: &mut Machine, _: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let names_field = |label: &str| {
        matches!(label, "Expression" | "Reason" | "Missing" | "Suggestion" | "Emit" | "All" | "Kinds")
    };
    if is_asked_about(cursor) || cursor.peek_word().is_some_and(|next| names_field(next.label.as_str())) {
        return Ok(machine.context.stall.clone());
    }
    let reason = if cursor.take("Immediately") { None } else { operand::optional(machine, cursor)? };
    let reason = reason.map(|reason| values::text(&mut machine.heap, &reason)).transpose()?;
    Err(Stall::new(reason.unwrap_or_else(|| "Stalled on purpose".to_owned()))
        .suggest("It runs again when something that it read changes")
        .into())
}
