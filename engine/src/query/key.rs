//! What a verb works out for each item: a property, a path of them, a block, or several of these.

use super::asked::{Asked, Of, Origin};
use super::property::{Held, Property};
use super::source::Source;
use crate::compile::{Argument, Chain, Step, StepKind, Word};
use crate::heap::{Logic, Value};
use crate::records::Datum;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax;
use crate::values;
use crate::vm::{Cursor, Machine, Outcome, call, lookup, operand};
use std::cell::Cell;
use std::rc::Rc;

pub enum Key {
    Itself,
    /// The first property is the item's. Null as soon as one is missing.
    Path(Rc<Property>, Vec<Rc<Property>>),
    /// The property after `Cycle`, which stalls where it is missing.
    Cycled(Rc<Property>),
    Block(Block),
    /// Gives a List.
    Several(Vec<Key>),
}

/// Makes keys from steps.
pub struct Keys<'a> {
    pub asked: &'a Asked,
    pub of: Of,
    /// The verb that they are for.
    pub verb: &'a Word,
}

impl Keys<'_> {
    /// Takes the next step as a key.
    pub fn take(&self, machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Key> {
        let step = cursor.advance().ok_or_else(|| self.misuse())?;
        self.of_steps(machine, std::slice::from_ref(step))
    }

    pub fn of_steps(&self, machine: &mut Machine, steps: &[Step]) -> Outcome<Key> {
        crate::deep::descend(|| match steps {
            [only] if let Some(logic) = operand::logic(machine, only) => Ok(Key::Block(self.block(logic))),
            [Step { kind: StepKind::List(chains), .. }] => self.several(machine, chains.iter()),
            [Step { kind: StepKind::Group(arguments), .. }] => match &**arguments {
                [Argument { name: None, value, .. }] => self.of_steps(machine, &value.steps),
                [_, _, ..] if arguments.iter().all(|argument| argument.name.is_none()) => {
                    self.several(machine, arguments.iter().map(|argument| &argument.value))
                }
                _ => Err(self.misuse().into()),
            },
            [first, rest @ ..] => {
                let first = self.property(machine, first, self.of)?;
                let rest = rest.iter().map(|step| self.property(machine, step, Of::Others));
                Ok(Key::Path(first, rest.collect::<Outcome<_>>()?))
            }
            [] => Err(self.misuse().into()),
        })
    }

    fn several<'c>(&self, machine: &mut Machine, chains: impl Iterator<Item = &'c Chain>) -> Outcome<Key> {
        chains.map(|chain| self.of_steps(machine, &chain.steps)).collect::<Outcome<_>>().map(Key::Several)
    }

    fn property(&self, machine: &mut Machine, step: &Step, of: Of) -> Outcome<Rc<Property>> {
        let property = match &step.kind {
            StepKind::Word(word) => {
                let variable = lookup::variable(machine, word)?;
                Property::step(machine, word, variable)?
            }
            StepKind::Constant(Value::Text(name)) => Property::named(
                machine.heap.bindings.get(self.verb.binding.name.dictionary, Symbol::new(name)),
            ),
            _ => return Err(self.misuse().into()),
        };
        Ok(self.asked.add(property, of))
    }

    pub fn block(&self, logic: Rc<Logic>) -> Block {
        Block { logic, asked: self.asked.clone(), of: self.of, missed: Cell::default(), index: Cell::new(0) }
    }

    pub fn misuse(&self) -> Stall {
        let verb = self.verb.label;
        Stall::permanent(format!("{verb} needs the name of a property, or a block"))
            .suggest(format!("See how it is written with :help {verb}"))
    }
}

impl Key {
    /// Whether a stored row can usually answer without becoming an Object.
    pub fn is_plain(&self) -> bool {
        match self {
            Key::Path(_, rest) => rest.is_empty(),
            Key::Cycled(_) => true,
            Key::Several(keys) => keys.iter().all(Key::is_plain),
            Key::Itself | Key::Block(_) => false,
        }
    }

    /// The one property of the item that it is.
    #[inline]
    pub fn property(&self) -> Option<&Property> {
        match self {
            Key::Path(property, rest) if rest.is_empty() => Some(property),
            Key::Cycled(property) => Some(property),
            _ => None,
        }
    }

    #[inline]
    pub fn plain<'s>(&self, source: &'s Source) -> Option<&'s Datum> {
        self.property()?.plain(source)
    }

    /// Its value for the present item.
    pub fn read(&self, machine: &mut Machine, source: &mut Source) -> Outcome<Value> {
        if let Some(datum) = self.plain(source) {
            return Ok(machine.heap.value(datum.clone()));
        }
        if let Key::Several(keys) = self {
            let values: Outcome<_> =
                crate::deep::descend(|| keys.iter().map(|key| key.read(machine, source)).collect());
            return Ok(machine.heap.new_list(values?));
        }
        let item = source.value(machine)?;
        self.on(machine, &item)
    }

    pub fn on(&self, machine: &mut Machine, item: &Value) -> Outcome<Value> {
        match self {
            Key::Itself => Ok(item.clone()),
            Key::Path(first, rest) => first.on(machine, item).and_then(|it| follow(machine, it, rest)),
            Key::Cycled(property) => property.stepped(machine, item),
            Key::Block(block) => block.on(machine, item),
            Key::Several(keys) => {
                let values: Outcome<_> =
                    crate::deep::descend(|| keys.iter().map(|key| key.on(machine, item)).collect());
                Ok(machine.heap.new_list(values?))
            }
        }
    }
}

/// As in a chain, an aggregate takes the next Label as its key: `Items.Sum.Salary`.
fn follow(machine: &mut Machine, mut owner: Value, mut path: &[Rc<Property>]) -> Outcome<Value> {
    while let [next, rest @ ..] = path {
        (owner, path) = if let (Value::List(list), [key, later @ ..]) = (&owner, rest)
            && let Some(mut aggregate) = next.aggregate()
            && let items = Rc::new(machine.heap.items(list)?.to_vec())
            && (!key.is_verb() || Origin::Items(items.clone()).begins_with_owner_of(machine, key.name)?)
        {
            for item in items.iter() {
                machine.clock.tick()?;
                let value = key.on(machine, item)?;
                aggregate.add_value(machine, value)?;
            }
            (aggregate.finish()?, later)
        } else {
            (next.on(machine, &owner)?, rest)
        };
    }
    Ok(owner)
}

/// A block or function that is given each item.
pub struct Block {
    logic: Rc<Logic>,
    asked: Asked,
    of: Of,
    /// The names that some item lacked, which `asked` has been told of.
    missed: Cell<Vec<Symbol>>,
    index: Cell<usize>,
}

impl Block {
    /// Null, with the block's changes undone, if it stalls for want of a property of this item.
    pub fn on(&self, machine: &mut Machine, item: &Value) -> Outcome<Value> {
        let index = self.index.replace(self.index.get() + 1);
        let run = |machine: &mut Machine| {
            crate::inference::paused(machine, |machine| call::with_item(machine, &self.logic, item, index))
        };
        // An absent property is no fault, so no Handle hears of it.
        let handlers = std::mem::take(&mut machine.context.handlers);
        let result = machine.atomically(run);
        machine.context.handlers = handlers;
        match result.as_ref().err().and_then(|exit| exit.stall()) {
            Some(stall) if self.is_absence(machine, stall, item)? => Ok(Value::Null),
            Some(_) if !machine.context.handlers.is_empty() => run(machine),
            _ => result,
        }
    }

    fn is_absence(&self, machine: &mut Machine, stall: &Stall, item: &Value) -> Outcome<bool> {
        let heap = &mut machine.heap;
        let dictionary = self.logic.text.dictionary;
        if stall.owner.is_set() && values::identical(heap, &stall.owner, item)? {
            let Some(name) = stall.missing.filter(|_| !item.is_null()) else { return Ok(item.is_null()) };
            let mut missed = self.missed.take();
            if !missed.contains(&name) {
                missed.push(name);
                let property = self.asked.add(Property::named(heap.bindings.get(dictionary, name)), self.of);
                property.lacked_by.replace(item.clone());
            }
            self.missed.set(missed);
            return Ok(true);
        }
        // A verb refused Null, or the type that stands in an unfilled property. That is the item's doing
        // if the code names a property of it that is just so.
        if !matches!(stall.owner, Value::Null | Value::Structure(_) | Value::Concept(_)) {
            return Ok(false);
        }
        let stalled_in = stall.site.as_ref().map_or("", |site| site.text());
        let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let words = [stalled_in, &self.logic.text.source]
            .into_iter()
            .flat_map(|text| text.split(|letter| !is_word(letter)));
        for word in words.filter(|word| syntax::is_label(word)) {
            let name = Symbol::new(word);
            let property = Property::named(heap.bindings.get(dictionary, name));
            if matches!(property.held_by(heap, item)?, Held::Value(Value::Null))
                && let Some(read) = crate::vm::property::find(heap, item, name, &Cell::default())?
                && let crate::catalog::Entry::Value(read) = read
                && values::identical(heap, &read, &stall.owner)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
