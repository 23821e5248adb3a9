//! Runs a chain one step at a time, and writes a line for each.

use super::{Explanation, sources};
use crate::compile::{Argument, Chain, Governor, Step, StepKind};
use crate::heap::Value;
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, Usage, chain as running, control, operand, resolve};

pub fn chain(
    machine: &mut Machine,
    chain: &Chain,
    depth: usize,
    explanation: &mut Explanation,
) -> Outcome<Value> {
    steps(machine, Cursor::new(chain, Usage::VALUE), depth, explanation)
}

fn steps(
    machine: &mut Machine,
    mut cursor: Cursor,
    depth: usize,
    explanation: &mut Explanation,
) -> Outcome<Value> {
    let mut value = Value::Unset;
    while let Some(step) = cursor.peek() {
        let at = cursor.at;
        if let StepKind::Then(then) = &step.kind {
            let is_taken = values::is_truthy(&mut machine.heap, &value)?;
            explanation.add(
                depth,
                ".Then",
                format!("Grammar: the Subject is {}", if is_taken { "truthy" } else { "falsy" }),
            );
            let arm = if is_taken { Some(&then.taken) } else { then.otherwise.as_ref() };
            return arm.map_or(Ok(Value::Null), |arm| {
                crate::deep::descend(|| chain(machine, arm, depth, explanation))
            });
        }
        // What a step rests on is run once for its lines and undone, and then for real as part of the step.
        let (mark, mut inner) = (machine.mark(), Explanation::default());
        let explained = inner_chain(step)
            .filter(|_| at == 0)
            .map(|it| aside(machine, Cursor::new(it, Usage::VALUE), depth + 1, &mut inner));
        machine.undo(mark)?;
        explained.transpose()?;
        let source = match step.word() {
            Some(word) if at == 0 => Some(sources::label_source(machine, word)?),
            Some(word) => control::attempt(machine, |machine| {
                sources::property_source(&mut machine.heap, &value, word.label)
            })?
            .flatten(),
            None => Some(sources::term_source(step, at == 0).to_owned()),
        };
        let result = if at == 0 {
            operand::term(machine, &mut cursor)
        } else {
            take(machine, &value, step, &mut cursor)
        };
        let taken = cursor.steps.get(at + 1..cursor.at).unwrap_or_default();
        let span = step.span.to(taken.last().unwrap_or(step).span);
        let text = format!(
            "{}{}",
            if at == 0 { "" } else { "." },
            crate::report::one_line(cursor.source.slice(span))
        );
        let mut argument = None;
        if result.as_ref().err().is_none_or(|exit| exit.stall().is_some()) && is_argument(step, taken) {
            argument = aside(machine, Cursor { steps: taken, at: 0, ..cursor }, depth + 1, &mut inner)?;
        }
        let reason = match (source, step.word(), &result) {
            (Some(source), ..) => source,
            (None, Some(word), _) => {
                sources::verb_source(machine, &value, word, argument.as_ref(), result.is_ok())?
            }
            _ => String::new(),
        };
        match &result {
            Ok(next) if at == 0 && inner.steps.is_empty() && is_literal(step) && next.is_set() => {}
            Ok(next) => explanation.add(
                depth,
                &format!("{text} = {}", values::brief(&mut machine.heap, next)?),
                reason,
            ),
            Err(_) => explanation.add(depth, &format!("{text} stalls"), reason),
        }
        explanation.steps.append(&mut inner.steps);
        value = result?.or_null();
    }
    Ok(value)
}

/// Explains part of a step, whose stall is the step's to tell of.
fn aside(
    machine: &mut Machine,
    cursor: Cursor,
    depth: usize,
    explanation: &mut Explanation,
) -> Outcome<Option<Value>> {
    const DEEPEST: usize = 8;
    if depth > DEEPEST {
        return Ok(None);
    }
    control::attempt(machine, |machine| match cursor.steps {
        [only] if let Some(inner) = inner_chain(only) => chain(machine, inner, depth, explanation),
        _ => steps(machine, cursor, depth, explanation),
    })
}

fn inner_chain(step: &Step) -> Option<&Chain> {
    match &step.kind {
        StepKind::Group(arguments) if let [Argument { name: None, value, .. }] = &**arguments => Some(value),
        StepKind::Governed(governed) if !matches!(governed.by, Governor::While(_)) => Some(&governed.chain),
        _ => None,
    }
}

fn is_literal(step: &Step) -> bool {
    matches!(step.kind, StepKind::Constant(_) | StepKind::Digits(..))
}

/// Whether what a verb took after it is one value, rather than a block, a place or a list of arguments.
fn is_argument(verb: &Step, taken: &[Step]) -> bool {
    let is_form = verb.word().is_none_or(|word| {
        word.binding.builtins.iter().any(|row| matches!(row.action, crate::builtins::Action::Form(_)))
    });
    !is_form
        && taken.first().is_some_and(|first| {
            first.word().is_some()
                || is_literal(first)
                || inner_chain(first).is_some()
                || matches!(first.kind, StepKind::List(_) | StepKind::At(..))
        })
}

fn take(machine: &mut Machine, subject: &Value, step: &Step, cursor: &mut Cursor) -> Outcome<Value> {
    cursor.at += 1;
    match &step.kind {
        StepKind::Word(word) => resolve::step(machine, subject, word, cursor),
        _ => running::other_step(machine, subject, step, cursor),
    }
}
