//! A property that a query names, and what it is on each item.

use super::aggregate::Aggregate;
use super::source::Source;
use crate::builtins::{Action, Builtin, Kind};
use crate::catalog::{self, Entry, Structure};
use crate::compile::{Step, StepKind, Word};
use crate::heap::{Binding, Heap, Logic, Value};
use crate::records::Datum;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{self, Span};
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, Usage, call, property, resolve};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

pub struct Property {
    pub name: Symbol,
    word: Word,
    alone: OnceCell<LoneStep>,
    /// The function of this name, which answers for an item that lacks the property.
    function: Option<Rc<Logic>>,
    /// A Relation, a rule or a function of the host has this name.
    is_relation: bool,
    built_ins: Vec<&'static Builtin>,
    /// Whether any item has turned out to have it.
    pub is_seen: Cell<bool>,
    /// The first thing that lacked it.
    pub lacked_by: RefCell<Value>,
}

/// What a property holds, with nothing run.
pub enum Held {
    Missing,
    Value(Value),
    /// Only running something can tell.
    Computed,
}

impl Property {
    /// A name that is only ever a property, stored or built in.
    pub fn named(binding: Rc<Binding>) -> Property {
        let built_ins = binding
            .builtins
            .iter()
            .copied()
            .filter(|row| matches!(row.action, Action::Property(_)))
            .collect();
        Property {
            name: binding.name.label,
            word: Word::standing_alone(binding),
            alone: OnceCell::new(),
            function: None,
            is_relation: false,
            built_ins,
            is_seen: Cell::new(false),
            lacked_by: RefCell::default(),
        }
    }

    /// A step on the item, which a verb may answer too. `variable` is the Local or Global of that name.
    pub fn step(machine: &mut Machine, word: &Word, variable: Value) -> Outcome<Property> {
        Ok(Property {
            function: if let Value::Logic(function) = variable { Some(function) } else { None },
            is_relation: machine.host_functions.has(word.label)
                || crate::rules::is_derived(machine, word.binding.name)?
                || !catalog::meaning(&mut machine.heap, &word.binding)?.relations.is_empty(),
            built_ins: word.binding.builtins.to_vec(),
            ..Property::named(word.binding.clone())
        })
    }

    /// Whether an Instance that lacks it may have an answer all the same.
    pub fn is_computed(&self) -> bool {
        let takes_instances =
            |row: &&Builtin| matches!(row.subject, Kind::Any | Kind::Something | Kind::Object);
        self.function.is_some() || self.is_relation || self.built_ins.iter().any(takes_instances)
    }

    pub fn is_verb(&self) -> bool {
        self.function.is_some() || self.is_relation || self.built_ins.iter().any(|row| row.is_verb())
    }

    /// The aggregate that it is on a List, unless a Relation has taken the name.
    pub fn aggregate(&self) -> Option<Aggregate> {
        Aggregate::named(self.built_ins.first().filter(|_| !self.is_relation)?.label)
    }

    fn is_built_in_for(&self, heap: &mut Heap, item: &Value) -> Outcome<bool> {
        if self.built_ins.is_empty() {
            return Ok(false);
        }
        let acting = values::acting_as(heap, item)?;
        Ok(self.built_ins.iter().any(|row| row.subject.admits(item) || row.subject.admits(&acting)))
    }

    /// A property for which a Structure gives only a type is Null until an Instance sets it.
    pub fn held_by(&self, heap: &mut Heap, item: &Value) -> Outcome<Held> {
        let item = &catalog::resolve_concept(heap, item.clone())?;
        let Some(entry) = property::find(heap, item, self.name, &self.word.position)? else {
            let is_verb = self.function.is_some() || self.is_relation || self.is_built_in_for(heap, item)?;
            if is_verb && !item.is_null() {
                return Ok(Held::Computed);
            }
            if !item.is_null() && !self.lacked_by.borrow().is_set() {
                self.lacked_by.replace(item.clone());
            }
            return Ok(Held::Missing);
        };
        self.is_seen.set(true);
        Ok(match entry {
            Entry::Value(Value::Concept(_)) if is_unfilled(heap, item, self.name)? => {
                Held::Value(Value::Null)
            }
            Entry::Value(Value::Logic(_)) | Entry::Expression(_) => Held::Computed,
            Entry::Value(value) => Held::Value(catalog::resolve_concept(heap, value)?),
        })
    }

    /// Null if the item lacks it.
    pub fn on(&self, machine: &mut Machine, item: &Value) -> Outcome<Value> {
        match self.held_by(&mut machine.heap, item)? {
            Held::Missing => return Ok(Value::Null),
            Held::Value(value) => return Ok(value),
            Held::Computed => self.is_seen.set(true),
        }
        if let Some(value) = property::get(machine, item, self.name)? {
            return Ok(value);
        }
        match &self.function {
            Some(function) if !self.is_relation => call::with_item(machine, function, item, 0),
            _ => match crate::inference::paused(machine, |machine| self.stepped(machine, item)) {
                // One that is only Symmetric or an Inverse has no answer for some items.
                Err(exit)
                    if exit.stall().is_some_and(|it| it.site.is_none() && it.missing == Some(self.name)) =>
                {
                    Ok(Value::Null)
                }
                result => result,
            },
        }
    }

    /// What `item.Name` gives, stalls and all.
    pub fn stepped(&self, machine: &mut Machine, item: &Value) -> Outcome<Value> {
        self.alone.get_or_init(|| LoneStep::new(self.word.binding.clone())).apply(machine, item, None)
    }

    /// The stored value on the present row, if that settles it.
    #[inline]
    pub fn plain<'s>(&self, source: &'s Source) -> Option<&'s Datum> {
        source.plain(self.name).inspect(|_| self.is_seen.set(true))
    }
}

/// A Label applied as a chain of its own, so that it can take nothing from the chain it was written in.
pub struct LoneStep {
    /// The Label, then the place of its Argument.
    steps: RefCell<Vec<Step>>,
    binding: Rc<Binding>,
    source: Arc<syntax::Source>,
}

impl LoneStep {
    pub fn new(binding: Rc<Binding>) -> LoneStep {
        let source = syntax::Source::new("", binding.name.label.as_str());
        LoneStep { steps: RefCell::default(), binding, source }
    }

    pub fn apply(&self, machine: &mut Machine, subject: &Value, argument: Option<Value>) -> Outcome<Value> {
        let label = self.binding.name.label;
        let span = Span::of(0..label.as_str().len());
        let mut steps = self.steps.take();
        steps.resize_with(1, || Step {
            kind: StepKind::Word(Box::new(Word::standing_alone(self.binding.clone()))),
            span,
        });
        steps.extend(argument.map(|value| Step { kind: StepKind::Constant(value), span }));
        let mut cursor = Cursor { steps: &steps, source: &self.source, at: 1, usage: Usage::VALUE };
        let value = steps[0]
            .word()
            .map_or(Ok(Value::Null), |word| resolve::step(machine, subject, word, &mut cursor))?;
        if !cursor.is_done() {
            return Err(Stall::permanent(format!("{label} takes no Argument"))
                .suggest("Use a verb that joins two values, such as Add")
                .into());
        }
        self.steps.replace(steps);
        Ok(value)
    }
}

/// Whether the Structure's word on this property is `Name : Type` rather than a value.
pub fn is_only_typed(heap: &mut Heap, structure: &Rc<Structure>, name: Symbol) -> Outcome<bool> {
    for member in catalog::family(heap, structure)?.members.iter().filter_map(|it| it.structure.as_ref()) {
        let definition = catalog::definition(heap, member)?;
        if let Some(found) = definition.record.properties.iter().find(|property| property.key == name) {
            return Ok(found.is_constraint);
        }
    }
    Ok(false)
}

fn is_unfilled(heap: &mut Heap, item: &Value, name: Symbol) -> Outcome<bool> {
    let Some(instance) = item.as_instance() else { return Ok(false) };
    match heap.prototype(instance)? {
        Some(prototype) if !heap.own(instance, name)?.is_set() => is_only_typed(heap, &prototype, name),
        _ => Ok(false),
    }
}
