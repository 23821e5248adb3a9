//! `Where`: decided from the stored row if it can be, then from the Object, and last by running the code.

use super::asked::{Asked, Of};
use super::condition::{Comparison, Operator, Test, Verdict, simple};
use super::key::{Key, Keys};
use super::property::Property;
use super::recognise;
use super::source::Source;
use crate::compile::StepKind;
use crate::heap::Value;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, lookup, operand};
use std::rc::Rc;

#[derive(Default)]
pub struct Filter {
    /// They must all hold. One that plainly fails settles it, even if an earlier one would stall on a value of
    /// the wrong type: an index never reads such a row, and a scan must agree with it.
    tests: Vec<Test>,
    /// How many of the tests come before any that may run code.
    inert: usize,
    /// The same conditions as they were written, for when the tests cannot tell.
    checks: Vec<Check>,
}

enum Check {
    Truthy(Key),
    Matches(Rc<Property>, Value),
}

impl Filter {
    /// Takes the Argument of `Where`.
    pub fn take(machine: &mut Machine, keys: &Keys, cursor: &mut Cursor) -> Outcome<Filter> {
        let argument = match cursor.peek().map(|step| &step.kind) {
            Some(StepKind::Word(word)) => match lookup::variable(machine, word)? {
                Value::Object(record) if record.is_record => operand::argument(machine, cursor)?,
                function @ Value::Logic(_) => {
                    cursor.at += 1;
                    function
                }
                _ => return Ok(Filter::truthy(keys.take(machine, cursor)?)),
            },
            _ => written(machine, cursor)?,
        };
        match &argument {
            Value::Logic(logic) => {
                let test = recognise::block(machine, keys.asked, logic)?;
                let mut filter = Filter::default();
                filter.add(test, Check::Truthy(Key::Block(keys.block(logic.clone()))));
                Ok(filter)
            }
            Value::Object(record) if record.is_record => {
                let wanted =
                    machine.heap.fields(record)?.into_iter().map(|(field, value)| (field.name, value));
                Filter::matching(machine, keys.asked, keys.verb.binding.name.dictionary, wanted.collect())
            }
            _ => {
                let given = values::described(&mut machine.heap, &argument)?;
                Err(Stall::permanent(format!("Where needs a block or named values, not {given}"))
                    .suggest(r#"Write Where.{ Item.Age.Gt.20 } or Where.(City = "Oslo")"#)
                    .into())
            }
        }
    }

    fn truthy(key: Key) -> Filter {
        let test = match &key {
            Key::Path(property, rest) if rest.is_empty() => Test::Compare(Comparison {
                property: property.clone(),
                operator: Operator::Truthy,
                wanted: crate::records::Datum::Null,
            }),
            _ => Test::Opaque,
        };
        let mut filter = Filter::default();
        filter.add(test, Check::Truthy(key));
        filter
    }

    pub fn matching(
        machine: &mut Machine,
        asked: &Asked,
        dictionary: Symbol,
        mut wanted: Vec<(Symbol, Value)>,
    ) -> Outcome<Filter> {
        // The simple ones go first, where an index can serve them.
        wanted.sort_by_key(|(_, value)| simple(value).is_none());
        let mut filter = Filter::default();
        for (name, value) in wanted {
            let property = asked.add(Property::named(machine.heap.bindings.get(dictionary, name)), Of::Items);
            let test = simple(&value).map_or(Test::Opaque, |wanted| {
                Test::Compare(Comparison { property: property.clone(), operator: Operator::Matches, wanted })
            });
            filter.add(test, Check::Matches(property, value));
        }
        Ok(filter)
    }

    fn add(&mut self, test: Test, check: Check) {
        test.split_into(&mut self.tests);
        self.checks.push(check);
        self.count_inert();
    }

    fn count_inert(&mut self) {
        self.inert = self.tests.iter().take_while(|test| !test.may_run_code()).count();
    }

    /// Takes in the `Where` that comes next.
    pub fn extend(&mut self, next: Filter) {
        self.tests.extend(next.tests);
        self.checks.extend(next.checks);
        self.count_inert();
    }

    /// Whether it begins with something that a stored row can answer.
    pub fn is_plain(&self) -> bool {
        self.inert > 0
    }

    /// The comparisons that no item may fail.
    pub fn conjuncts(&self) -> Vec<&Comparison> {
        let tests = self.tests.iter().take(self.inert);
        tests.filter_map(|test| if let Test::Compare(it) = test { Some(it) } else { None }).collect()
    }

    /// The tests that must all hold, unless one of them may run code.
    pub fn without_code(&self) -> Option<&[Test]> {
        (self.inert == self.tests.len()).then_some(&self.tests)
    }

    pub fn is_only_conjuncts(&self) -> bool {
        self.conjuncts().len() == self.tests.len()
    }

    #[inline]
    fn judge(&self, mut compare: impl FnMut(&Comparison) -> Outcome<Verdict>) -> Outcome<Option<bool>> {
        let mut is_sure = self.inert == self.tests.len();
        for test in self.tests.iter().take(self.inert) {
            let verdict = if let Test::Compare(it) = test { compare(it)? } else { test.judge(&mut compare)? };
            if verdict.rejects() {
                return Ok(Some(false));
            }
            is_sure &= verdict == Verdict::Holds;
        }
        Ok(is_sure.then_some(true))
    }

    #[inline]
    pub fn admits(&mut self, machine: &mut Machine, source: &mut Source) -> Outcome<bool> {
        if let Some(row) = source.row() {
            let verdict = self.judge(|comparison| {
                let Some(found) = row.get(comparison.property.name) else { return Ok(Verdict::Unknown) };
                comparison.property.is_seen.set(true);
                Ok(comparison.on_stored(found))
            })?;
            if let Some(holds) = verdict {
                return Ok(holds);
            }
        }
        let item = source.value(machine)?;
        self.admits_value(machine, &item)
    }

    fn admits_value(&self, machine: &mut Machine, item: &Value) -> Outcome<bool> {
        if let Some(holds) = self.judge(|comparison| comparison.on_item(&mut machine.heap, item))? {
            return Ok(holds);
        }
        for check in &self.checks {
            let holds = match check {
                Check::Truthy(key) => {
                    let found = key.on(machine, item)?;
                    values::is_truthy(&mut machine.heap, &found)?
                }
                Check::Matches(property, wanted) => {
                    let found = property.on(machine, item)?;
                    values::same_item(&mut machine.heap, &found, wanted)?
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// An Argument that is no Label. `(Age.Gt.30)` stalls on `Age`, and was meant as a block.
fn written(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Value> {
    let step = cursor.peek();
    operand::single(machine, cursor).map_err(|mut exit| {
        if let Some(StepKind::Group(arguments)) = step.map(|step| &step.kind)
            && let [only] = &**arguments
            && let (None, [first, .., last]) = (only.name, &*only.value.steps)
            && let Some(stall) = exit.stall_mut()
            && let Some(missing) = stall.missing.filter(|missing| first.is(missing.as_str()))
        {
            let item = if missing == "Item" { "" } else { "Item." };
            let condition = cursor.source.slice(first.span.to(last.span));
            stall.suggestion = Some(format!("Did you mean Where.{{ {item}{condition} }}?"));
        }
        exit
    })
}
