//! Values as plain data, for code outside the interpreter.

use crate::catalog::{self, Entry};
use crate::error::Error;
use crate::heap::{self, Rare};
use crate::number::Number;
use crate::symbol::Symbol;
use crate::time::{Duration, Time};
use crate::vm::{Machine, Outcome, control, lookup, property};
use crate::{syntax, values};
use uypo_store::{Address, ObjectId};

/// Data nested deeper than this, or inside itself, is given as [`Value::Other`].
const DEEPEST: usize = 200;

/// A result that is still inside the interpreter, which can print it or turn it into a [`Value`].
#[derive(Clone)]
pub struct Answer(pub(crate) heap::Value);

impl std::fmt::Debug for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Answer")
    }
}

/// A copy of a value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    Null,
    Boolean(bool),
    Number(Number),
    Text(String),
    List(Vec<Value>),
    Record(Vec<(String, Value)>),
    Instance(Box<Instance>),
    /// A Structure, a Concept or a Mode, by its Label.
    Label(String),
    Address(Address),
    /// Microseconds since 1970, and a zone's name or an offset if it is not in UTC.
    Time(i64, Option<String>),
    /// Microseconds.
    Duration(i64),
    /// Anything else, as it prints: Logic, a File, a State, a Branch.
    Other(String),
}

/// A copy of an Instance. Passed to an interpreter, it means the stored one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// Absent for a Local Instance.
    pub id: Option<ObjectId>,
    pub label: Option<String>,
    pub address: Option<Address>,
    pub prototype: String,
    /// Own and inherited, with no Logic run. An Instance inside another has none: ask for it by itself.
    pub properties: Vec<(String, Value)>,
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Boolean(truth)
    }
}

impl From<i64> for Value {
    fn from(whole: i64) -> Value {
        Value::Number(whole.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::Text(text)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}

pub(crate) fn export(machine: &mut Machine, value: &heap::Value) -> Outcome<Value> {
    Exporter { machine, within: Vec::new(), parts: 0 }.value(value, true)
}

struct Exporter<'e> {
    machine: &'e mut Machine,
    within: Vec<usize>,
    /// Sharing can make a small value into a huge tree.
    parts: usize,
}

impl Exporter<'_> {
    fn value(&mut self, value: &heap::Value, opens_instances: bool) -> Outcome<Value> {
        self.machine.clock.tick()?;
        self.parts += 1;
        if self.parts > 2 * heap::MAX_LIST_LENGTH {
            return Err(Error::request(
                "this value has too many parts to copy",
                "ask for less of it, with Take or Select",
            )
            .into());
        }
        let heap = &mut self.machine.heap;
        if matches!(value, heap::Value::Object(object) if heap.is_gone(object)?) {
            return Ok(Value::Other(values::quoted(heap, value)?));
        }
        let value = values::acting_as(heap, value)?;
        Ok(match &value {
            heap::Value::Unset | heap::Value::Null | heap::Value::Captured(_) => Value::Null,
            heap::Value::False => Value::Boolean(false),
            heap::Value::True => Value::Boolean(true),
            heap::Value::Whole(whole) => Value::from(*whole),
            heap::Value::Number(number) => Value::Number(Number::clone(number)),
            heap::Value::Text(text) => Value::Text(text.to_string()),
            heap::Value::Structure(_) | heap::Value::Concept(_) => Value::Label(values::text(heap, &value)?),
            heap::Value::Rare(rare) if let Rare::Address(address) = &**rare => {
                Value::Address(address.clone())
            }
            heap::Value::Rare(rare) if let Rare::Time(time) = &**rare => {
                Value::Time(time.micros, time.zone.map(|zone| zone.to_string()))
            }
            heap::Value::Rare(rare) if let Rare::Duration(duration) = &**rare => {
                Value::Duration(duration.micros)
            }
            heap::Value::Rare(_) | heap::Value::Logic(_) => Value::Other(values::text(heap, &value)?),
            heap::Value::List(_) | heap::Value::Object(_) => {
                let pointer = value.pointer().unwrap_or_default();
                if value.as_instance().is_none()
                    && (self.within.len() >= DEEPEST || self.within.contains(&pointer))
                {
                    return Ok(Value::Other("...".to_owned()));
                }
                self.within.push(pointer);
                let shared = crate::deep::descend(|| self.shared(&value, opens_instances))?;
                self.within.pop();
                shared
            }
        })
    }

    fn shared(&mut self, value: &heap::Value, opens_instances: bool) -> Outcome<Value> {
        let heap = &mut self.machine.heap;
        if let heap::Value::List(list) = value {
            let items = heap.items(list)?.to_vec();
            return items
                .iter()
                .map(|item| self.value(item, opens_instances))
                .collect::<Outcome<_>>()
                .map(Value::List);
        }
        let Some(instance) = value.as_instance() else {
            return self.properties(value, opens_instances).map(Value::Record);
        };
        let (row, kind) = (heap.open(instance)?.row.clone(), catalog::kind_of_value(heap, value)?);
        Ok(Value::Instance(Box::new(Instance {
            id: instance.id(),
            label: row.as_ref().and_then(|row| row.label).map(|label| label.to_string()),
            address: row.map(|row| row.address),
            prototype: catalog::definition(heap, &kind)?.label().to_string(),
            properties: if opens_instances { self.properties(value, false)? } else { Vec::new() },
        })))
    }

    fn properties(&mut self, owner: &heap::Value, opens_instances: bool) -> Outcome<Vec<(String, Value)>> {
        let properties = property::all(&mut self.machine.heap, owner)?;
        let shown = properties
            .into_iter()
            .filter(|(name, _)| !catalog::is_directive(*name) || owner.as_instance().is_none());
        shown
            .map(|(name, entry)| match entry {
                Entry::Value(value) => Ok((name.to_string(), self.value(&value, opens_instances)?)),
                Entry::Expression(logic) => {
                    Ok((name.to_string(), Value::Other(logic.text.expression().to_owned())))
                }
            })
            .collect()
    }
}

pub(crate) fn label(name: &str) -> Result<Symbol, Error> {
    let label = syntax::label_symbol(name);
    let is_usable = syntax::is_label(label.as_str()) && !syntax::is_reserved(label.as_str());
    is_usable.then_some(label).ok_or_else(|| {
        Error::request(
            format!("{name:?} cannot be a Label"),
            "use letters, digits and underscores, not starting with a digit, and no reserved word",
        )
    })
}

pub(crate) fn import(machine: &mut Machine, value: &Value) -> Outcome<heap::Value> {
    Ok(match value {
        Value::Null => heap::Value::Null,
        Value::Boolean(truth) => heap::Value::truth(*truth),
        Value::Number(number) => number.clone().into(),
        Value::Text(text) | Value::Other(text) => {
            values::checked_text(text.len())?;
            heap::Value::text(text)
        }
        Value::List(items) => {
            let items = crate::deep::descend(|| {
                items.iter().map(|item| import(machine, item)).collect::<Outcome<_>>()
            })?;
            machine.heap.new_list(items)
        }
        Value::Record(fields) => {
            let fields = crate::deep::descend(|| {
                fields
                    .iter()
                    .map(|(name, value)| Ok((label(name)?, import(machine, value)?)))
                    .collect::<Outcome<Vec<_>>>()
            })?;
            machine.heap.new_record(fields)
        }
        Value::Instance(instance) => {
            let found = instance
                .id
                .map(|id| control::attempt(machine, |machine| lookup::by_identity(machine, id)))
                .transpose()?
                .flatten();
            found.ok_or_else(|| {
                Error::request(
                    "that Instance is not on this branch",
                    "it may have been deleted; ask for it again",
                )
            })?
        }
        Value::Label(name) => {
            let binding = machine.heap.bindings.get(Symbol::MAIN, label(name)?);
            catalog::resolve_concept(&mut machine.heap, heap::Value::Concept(binding))?
        }
        Value::Address(address) => Rare::Address(address.clone()).into(),
        Value::Time(micros, zone) => {
            let time = Time::utc(0).plus(Duration { micros: *micros })?;
            Rare::Time(zone.as_deref().map_or(Ok(time), |zone| time.in_zone(zone))?).into()
        }
        Value::Duration(micros) => Rare::Duration(Duration { micros: *micros }).into(),
    })
}
