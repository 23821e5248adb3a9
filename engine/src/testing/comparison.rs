//! The two sides of the comparison that made an `Assert` fail, kept as it ran so that nothing runs twice.

use crate::heap::Value;
use crate::syntax::{Source, Span};
use crate::values;
use crate::vm::{Cursor, Machine, Outcome};
use std::sync::Arc;

/// A side is cut short after this many bytes.
const LONGEST: usize = 2_000;

#[derive(Default)]
pub struct Comparisons {
    /// The chain as far as its Argument, and the Subject and the Argument.
    last: Option<(Arc<Source>, Span, [Value; 2])>,
    /// The same as text, as of the last `Assert` that failed. Undoing the statement may change the values.
    failed: Option<(String, Vec<String>)>,
}

impl Comparisons {
    /// Absent if the last comparison was no part of this expression.
    pub fn sides_in(&mut self, expression: &str) -> Option<Vec<String>> {
        self.failed.take().filter(|(chain, _)| expression.contains(chain)).map(|(_, sides)| sides)
    }
}

/// Notes the operands of a built-in that has just given a Boolean.
#[cold]
pub fn compared(machine: &mut Machine, cursor: &Cursor, sides: [Value; 2]) {
    let taken = cursor.steps.get(..cursor.at).unwrap_or_default();
    if let (Some(suite), Some(first), Some(last)) = (&mut machine.session.tests, taken.first(), taken.last())
    {
        suite.comparisons.last = Some((cursor.source.clone(), first.span.to(last.span), sides));
    }
}

/// Call this when an `Assert` fails.
pub fn explain_assert(machine: &mut Machine) -> Outcome<()> {
    let Some(suite) = &mut machine.session.tests else { return Ok(()) };
    suite.comparisons.failed = None;
    let Some((source, span, sides)) = suite.comparisons.last.take() else { return Ok(()) };
    let mut lines = Vec::new();
    for (side, value) in ["left: ", "right:"].iter().zip(&sides) {
        let mut shown = values::quoted_within(&mut machine.heap, value, LONGEST)?;
        // An Instance prints as its Label, yet is compared by its properties.
        if let Some(instance) =
            value.as_instance().filter(|it| machine.heap.is_gone(it).is_ok_and(|gone| !gone))
        {
            let own = machine.heap.fields(instance)?.into_iter().map(|(field, value)| (field.name, value));
            let record = machine.heap.new_record(own.collect::<Vec<_>>());
            shown = format!("{shown} {}", values::quoted_within(&mut machine.heap, &record, LONGEST)?);
        }
        lines.push(format!("{side} {shown}"));
    }
    suite.comparisons.failed = Some((source.slice(span).to_owned(), lines));
    Ok(())
}
