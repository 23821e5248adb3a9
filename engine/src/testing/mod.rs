//! Runs a file of tests. `"name".Test.{…}` only declares one; it runs once its statement has completed, as
//! top-level statements that wake others and meet constraints, and then all that it did is undone.

mod comparison;

pub use comparison::{compared, explain_assert};

use crate::api::{TestFault, TestResult};
use crate::builtins::Action::Form;
use crate::builtins::{Builtin, Kind, row};
use crate::catalog::Update;
use crate::error::Error;
use crate::heap::{Local, Logic, Value};
use crate::report::{Event, Place, StallReport};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{self, Source, Statement, Term, TermKind};
use crate::vm::program::{self, Unit};
use crate::vm::{Cursor, Machine, Outcome, Usage, operand};
use std::rc::Rc;
use std::sync::Arc;

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("5.86", Kind::Any, "Test", Form(declare), "After a name, declares a test: a block that only `uypo test` runs, and then undoes.", r#""halving".Test.{ 8.Div.2.Eq.4.Assert }"#, "Null"),
];

/// How deep tests may stand inside one another.
const DEEPEST: usize = 32;
const UNIT: Unit =
    Unit { dictionary: Symbol::MAIN, update: Update::Refuse, last: Usage::EFFECT, is_nested: false };

/// What is kept while a file of tests runs.
#[derive(Default)]
pub struct Suite {
    declared: Vec<Test>,
    /// The names of the running tests, outermost first.
    running: Vec<String>,
    results: Vec<TestResult>,
    comparisons: comparison::Comparisons,
}

struct Test {
    name: String,
    place: Place,
    block: Rc<Logic>,
    /// As they were when it was declared.
    locals: Vec<(Symbol, Value)>,
}

fn declare(machine: &mut Machine, name: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Some((name, step)) = name.as_text().zip(cursor.peek()) else { return Ok(Value::Unset) };
    let Some(block) = operand::logic(machine, step) else { return Ok(Value::Unset) };
    let place = cursor.source.origin(cursor.steps.first().unwrap_or(step).span).into();
    cursor.at += 1;
    let counts = machine.session.loading.is_empty() && !machine.effects.is_rehearsing;
    if let Some(suite) = machine.session.tests.as_mut().filter(|_| counts) {
        if suite.running.len() == DEEPEST {
            return Err(Stall::permanent(format!("Tests can be nested at most {DEEPEST} deep"))
                .suggest("Declare this one further out")
                .into());
        }
        let locals =
            block.text.captures.iter().copied().zip(block.captured.iter().map(|it| it.get())).collect();
        suite.declared.push(Test { name: name.to_owned(), place, block, locals });
    }
    Ok(Value::Null)
}

/// The caller abandons the transaction.
pub fn run_file(
    machine: &mut Machine,
    source: &Arc<Source>,
    statements: &[Statement],
) -> Outcome<Vec<TestResult>> {
    machine.session.tests = Some(Box::default());
    machine.heap.bindings.shows_comparisons = true;
    let faults = faults_of(machine, source, statements, Vec::new());
    machine.heap.bindings.shows_comparisons = false;
    let mut results = machine.session.tests.take().map(|suite| suite.results).unwrap_or_default();
    let faults = faults?;
    if !faults.is_empty() {
        let place = Place { file: source.name.clone(), line: 1, column: 1 };
        results.push(TestResult { name: None, place, faults });
    }
    Ok(results)
}

/// Runs the tests that the last top-level statement declared.
pub fn run_declared(machine: &mut Machine) -> Outcome<()> {
    let Some(suite) = &mut machine.session.tests else { return Ok(()) };
    for test in std::mem::take(&mut suite.declared) {
        crate::deep::enter(|| run_test(machine, test))?;
    }
    Ok(())
}

fn run_test(machine: &mut Machine, test: Test) -> Outcome<()> {
    let source = Source::at(&test.block.text.origin, test.block.text.source.as_str());
    let block = syntax::parse_chain(&source).map_err(Error::Syntax)?;
    let Some(suite) = &mut machine.session.tests else { return Ok(()) };
    suite.running.push(test.name);
    let (name, position) = (Some(suite.running.join(" > ")), suite.results.len());
    let mark = machine.mark();
    let faults = match block.terms.as_slice() {
        [Term { kind: TermKind::Block(statements), .. }] => {
            faults_of(machine, &source, statements, test.locals)
        }
        _ => Ok(vec![TestFault::new(
            test.place.clone(),
            source.text.clone(),
            "This test is not written yet".into(),
        )]),
    };
    machine.undo(mark)?;
    if let Some(suite) = &mut machine.session.tests {
        suite.running.pop();
        suite.results.insert(position, TestResult { name, place: test.place, faults: faults? });
    }
    Ok(())
}

/// Runs statements with these Locals, and gives the stalls that are left, then any halt.
fn faults_of(
    machine: &mut Machine,
    source: &Arc<Source>,
    statements: &[Statement],
    locals: Vec<(Symbol, Value)>,
) -> Outcome<Vec<TestFault>> {
    let locals = locals.into_iter().map(|(name, value)| (name, Local::new(value))).collect();
    let outer = (machine.session.replace_locals(locals), machine.settings.clone(), machine.ledger.stalls);
    let pronouns = (machine.context.it.clone(), machine.context.that.clone());
    let first_event = machine.events.len();
    machine.clock.restart_timeout();
    let ending = program::run(machine, source, statements, UNIT);
    machine.clock.restart_timeout();
    machine.session.replace_locals(outer.0);
    (machine.settings, machine.ledger.stalls) = (outer.1, outer.2);
    (machine.context.it, machine.context.that) = pronouns;
    let mut faults = Vec::new();
    for event in machine.events.iter().skip(first_event) {
        if let Event::Stalled(stall) = event
            && is_left(machine, stall)?
        {
            let fault = TestFault::new(
                stall.place.clone(),
                stall.expression.clone(),
                format!("Stall: {}", stall.reason),
            );
            faults.push(TestFault { details: stall.suggestion.iter().cloned().collect(), ..fault });
        }
    }
    let start = || Place::from(source.origin(syntax::Span::default()));
    match ending.map_err(Error::from) {
        Ok(_) => {}
        Err(Error::Halted(halt)) => {
            let halt = *halt;
            let sides =
                machine.session.tests.as_mut().and_then(|suite| suite.comparisons.sides_in(&halt.expression));
            let mut details = sides.unwrap_or_else(|| halt.cause.into_iter().collect());
            details
                .extend((!halt.call_stack.is_empty()).then(|| format!("in {}", halt.call_stack.join(" > "))));
            faults.push(TestFault {
                details,
                ..TestFault::new(halt.place.unwrap_or_else(start), halt.expression, halt.message)
            });
        }
        Err(Error::TimedOut(limit)) => {
            let message = format!("Stopped after {} s, the time allowed", limit.as_secs_f64());
            faults.push(TestFault::new(start(), String::new(), message));
        }
        Err(Error::Refused(refusals)) => faults.extend(refusals.into_iter().map(|it| {
            let place = Place { file: source.name.clone(), line: it.line, column: it.column };
            TestFault {
                details: it.help.into_iter().collect(),
                ..TestFault::new(place, it.excerpt, it.message)
            }
        })),
        Err(other) => return Err(other.into()),
    }
    Ok(faults)
}

/// One that has woken since is no fault, and neither is one on a Branch that the test made for trying things.
fn is_left(machine: &Machine, stall: &StallReport) -> Outcome<bool> {
    match stall.record {
        Some((branch, id)) => {
            Ok(branch == machine.heap.branch() && machine.heap.schema().waiting(id)?.is_some())
        }
        None => Ok(true),
    }
}
