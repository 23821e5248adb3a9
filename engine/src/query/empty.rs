//! Looks for the reason that a `Where` chose nothing: a renamed column, or a value of another type.
//!
//! It judges by the first items that the query began with, so an index changes nothing.

use super::asked::Origin;
use super::condition::simple;
use super::plan::{Query, Stage};
use super::property::{Held, Property};
use super::source::Source;
use crate::records::Datum;
use crate::report::Event;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{self, Diagnostic, Span};
use crate::vm::{Machine, Outcome, property};
use std::rc::Rc;

const ITEMS_SAMPLED: usize = 20;

/// A property that must equal a value.
pub struct Equality {
    property: Rc<Property>,
    wanted: &'static str,
    span: Span,
}

/// Those of the `Where` that the query begins with.
pub fn equalities(query: &Query) -> Vec<Equality> {
    let (Some(Stage::Where(filter)), Some(&span)) = (query.stages.first(), query.written.first()) else {
        return Vec::new();
    };
    let tests = filter.conjuncts().into_iter().filter(|test| test.operator.is_equality());
    tests
        .filter_map(|it| Some(Equality { property: it.property.clone(), wanted: type_of(&it.wanted)?, span }))
        .collect()
}

fn type_of(datum: &Datum) -> Option<&'static str> {
    Some(match datum {
        Datum::Boolean(_) => "a Boolean",
        Datum::Number(_) => "a Number",
        Datum::Text(_) => "Text",
        Datum::Time(_) => "a Time",
        Datum::Duration(_) => "a Duration",
        _ => return None,
    })
}

pub fn explain(
    machine: &mut Machine,
    origin: &Origin,
    equalities: &[Equality],
    source: &syntax::Source,
) -> Outcome<()> {
    // The query waits on all its items already.
    let reads = machine.heap.reads.take();
    let result = equalities.iter().try_for_each(|equality| examine(machine, origin, equality, source));
    machine.heap.reads = reads;
    result
}

fn examine(
    machine: &mut Machine,
    origin: &Origin,
    equality: &Equality,
    source: &syntax::Source,
) -> Outcome<()> {
    let (name, wanted) = (equality.property.name, equality.wanted);
    let mut items = match origin {
        Origin::Instances(structure) => super::instances(machine, structure)?,
        Origin::Items(items) => Source::of_values(items.clone()),
    };
    let mut found = None;
    for _ in 0..ITEMS_SAMPLED {
        let Some(item) = items.next(machine)? else { break };
        match equality.property.held_by(&mut machine.heap, &item)? {
            Held::Value(value) if !value.is_null() => match simple(&value).as_ref().and_then(type_of) {
                Some(other) if other != wanted && found.is_none_or(|it| it == other) => found = Some(other),
                _ => return Ok(()),
            },
            Held::Value(_) | Held::Missing => {}
            Held::Computed => {
                let column = Symbol::new(&format!("{name}_"));
                if property::find(&mut machine.heap, &item, column, &Default::default())?.is_none() {
                    return Ok(());
                }
                let reason = format!("Nothing has that {name}, which is built in; the data is in '{column}'");
                return Err(Stall::new(reason).suggest(format!("Did you mean '{column}'?")).into());
            }
        }
    }
    let Some(found) = found else { return Ok(()) };
    let help = match (found, wanted) {
        ("a Time", "Text") => r#"read the Text as a Time: Time.Parse."…""#.to_owned(),
        ("a Number" | "a Boolean", "Text") => "write the value without quotes".to_owned(),
        ("Text", _) => "write the value in quotes".to_owned(),
        _ => format!("compare it with {found}"),
    };
    let message =
        format!("nothing matched: {name} is {found} in the first items, and is compared with {wanted}");
    let warning = Diagnostic::warning(source, equality.span, message).with_help(help);
    // A query in a loop warns once.
    if !machine.events.iter().any(|event| matches!(event, Event::Warning(known) if **known == warning)) {
        machine.events.push(Event::warning(warning));
    }
    Ok(())
}
