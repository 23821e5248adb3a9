//! Shortcuts: a guess that a chain is plain work on whole Numbers, in a form that runs without the dot's
//! general resolution. A shortcut that meets anything else gives up before it has changed or read
//! anything, and the chain runs as usual.

use super::{Arithmetic, Block, Chain, Governor, How, Role, Slot, Step, StepKind, Word};
use crate::heap::{Binding, Value};
use crate::symbol::Symbol;
use std::cell::Cell;
use std::rc::Rc;

/// Longer chains get no shortcut, which bounds both its depth and the work of building it.
const MOST_STEPS: usize = 48;

pub struct Shortcut {
    pub form: Form,
    /// Rises each time it gives up, until it is no longer tried.
    pub misses: Cell<u8>,
    /// It may call functions, so giving up can waste any amount of work.
    pub calls: bool,
}

pub enum Form {
    Value(Formula),
    /// The condition of the `Then` that ends the chain.
    Condition(Formula),
    Set(Variable, Formula),
    /// `As.Local`, which may make the Local.
    Declare(Slot, Formula),
    SetProperty(Property, Formula),
    /// With the cell for `Add`.
    Append(Variable, Rc<Binding>, Formula),
    /// `Owner.Label`, with an Argument or not: a property, or a Relation whose body is one shortcut.
    Step(Variable, Option<Formula>),
}

pub enum Variable {
    Local(Slot),
    Global(Rc<Binding>),
}

pub struct Property {
    pub owner: Variable,
    pub name: Symbol,
    pub position: Cell<(u64, u32)>,
}

/// An expression with no effects, whose value is a whole Number or a Boolean.
pub enum Formula {
    Whole(i64),
    Truth(bool),
    Local(Slot),
    Global(Rc<Binding>),
    Property(Box<Property>),
    /// With the cell for `Length`.
    Length(Box<(Variable, Rc<Binding>)>),
    Arithmetic(Box<Operation>),
    Choice(Box<[Formula; 3]>),
    Apply(Box<Application>),
}

pub struct Operation {
    pub verb: Arithmetic,
    pub cell: Rc<Binding>,
    pub left: Formula,
    pub right: Formula,
}

/// A function's call, or an index into a List: they are written alike.
pub struct Application {
    pub callee: Variable,
    pub arguments: Vec<Formula>,
    pub may_index: bool,
}

struct Reader<'r> {
    steps: &'r [Step],
    budget: usize,
    calls: bool,
}

pub fn of(steps: &[Step]) -> Option<Box<Shortcut>> {
    let mut reader = Reader { steps, budget: MOST_STEPS, calls: false };
    let form = reader.form()?;
    Some(Box::new(Shortcut { form, misses: Cell::new(0), calls: reader.calls }))
}

/// A function's whole body as one Formula: guards that `Yield`, then a last expression.
pub fn of_body(block: &Block) -> Option<Formula> {
    let (last, guards) = block.split_last()?;
    let mut reader = Reader { steps: &[], budget: 4 * MOST_STEPS, calls: false };
    let mut formula = reader.whole(yielded(&last.chain).unwrap_or(&last.chain))?;
    for guard in guards.iter().rev() {
        let (Step { kind: StepKind::Then(then), .. }, condition) = guard.chain.steps.split_last()? else {
            return None;
        };
        let result = yielded(&then.taken).filter(|_| then.otherwise.is_none())?;
        formula = Formula::Choice(Box::new([reader.all(condition)?, reader.whole(result)?, formula]));
    }
    Some(formula)
}

fn yielded(chain: &Chain) -> Option<&Chain> {
    match &*chain.steps {
        [Step { kind: StepKind::Governed(governed), .. }]
            if matches!(governed.by, Governor::Yield { .. }) =>
        {
            Some(&governed.chain)
        }
        _ => None,
    }
}

fn variable(word: &Word) -> Option<Variable> {
    match word.slots.first() {
        _ if word.role != Role::Plain => None,
        Some(&slot) => Some(Variable::Local(slot)),
        None => word.withs.is_empty().then(|| Variable::Global(word.binding.clone())),
    }
}

fn property(owner: &Step, name: &Step) -> Option<Property> {
    let name =
        name.word().filter(|name| name.role == Role::Plain && !crate::builtins::is_grammar(name.label))?;
    Some(Property { owner: variable(owner.word()?)?, name: name.label, position: Cell::default() })
}

impl<'r> Reader<'r> {
    fn form(&mut self) -> Option<Form> {
        let steps = self.steps;
        Some(match steps {
            [Step { kind: StepKind::Assign(assign), .. }] => {
                match assign.owner.as_ref().map(|owner| &*owner.steps) {
                    None => Form::Set(variable(assign.last.word()?)?, self.whole(&assign.value)?),
                    Some([owner]) if assign.how == How::Set => {
                        Form::SetProperty(property(owner, &assign.last)?, self.whole(&assign.value)?)
                    }
                    Some(_) => return None,
                }
            }
            [value @ .., verb, target] if verb.is("Into") => {
                Form::Set(variable(target.word()?)?, self.all(value)?)
            }
            [value @ .., verb, owner, name] if verb.is("Into") => {
                Form::SetProperty(property(owner, name)?, self.all(value)?)
            }
            [value @ .., verb, scope, name] if verb.is("As") && scope.is("Local") => {
                Form::Declare(*name.word()?.slots.first()?, self.all(value)?)
            }
            [list, verb, _]
                if verb.is("Add")
                    && let Some(list) = list.word().and_then(variable) =>
            {
                self.steps = &steps[2..];
                Form::Append(list, verb.word()?.binding.clone(), self.term(false)?)
            }
            [condition @ .., Step { kind: StepKind::Then(_), .. }] => Form::Condition(self.all(condition)?),
            [owner, verb, argument @ ..]
                if argument.len() <= 1
                    && let Some(step) = property(owner, verb)
                    && verb.word().is_some_and(|verb| verb.binding.builtins.is_empty()) =>
            {
                self.steps = argument;
                Form::Step(step.owner, if argument.is_empty() { None } else { Some(self.term(false)?) })
            }
            _ => Form::Value(self.all(steps)?),
        })
    }

    fn whole(&mut self, chain: &'r Chain) -> Option<Formula> {
        match chain.steps.split_last()? {
            (Step { kind: StepKind::Then(then), .. }, condition) => Some(Formula::Choice(Box::new([
                self.all(condition)?,
                self.whole(&then.taken)?,
                self.whole(then.otherwise.as_ref()?)?,
            ]))),
            _ => self.all(&chain.steps),
        }
    }

    /// These steps, if all of them make one Formula.
    fn all(&mut self, steps: &'r [Step]) -> Option<Formula> {
        self.budget = self.budget.checked_sub(steps.len())?;
        let outer = std::mem::replace(&mut self.steps, steps);
        let mut left = self.term(true)?;
        while let Some(word) = self.next().map(Step::word) {
            let (verb, cell) = word.and_then(|word| Some((word.arithmetic?, word.binding.clone())))?;
            left = Formula::Arithmetic(Box::new(Operation { verb, cell, left, right: self.term(false)? }));
        }
        self.steps = outer;
        Some(left)
    }

    fn next(&mut self) -> Option<&'r Step> {
        self.steps.split_off_first()
    }

    /// An argument reaches less far than the head of a chain does.
    fn term(&mut self, is_head: bool) -> Option<Formula> {
        let step = self.next()?;
        match &step.kind {
            StepKind::Digits(Value::Whole(whole), _) => Some(Formula::Whole(*whole)),
            StepKind::Constant(truth @ (Value::False | Value::True)) => Some(Formula::Truth(truth.is_true())),
            StepKind::Group(arguments)
                if let [only] = &**arguments
                    && only.name.is_none() =>
            {
                self.whole(&only.value)
            }
            StepKind::Word(word) => self.named(step, variable(word)?, is_head),
            _ => None,
        }
    }

    fn named(&mut self, step: &Step, named: Variable, is_head: bool) -> Option<Formula> {
        let (arguments, may_index) = match self.steps.first().map(|next| (next, &next.kind)) {
            Some((_, StepKind::Digits(Value::Whole(whole), _))) => (vec![Formula::Whole(*whole)], true),
            Some((_, StepKind::Group(arguments))) => {
                let unnamed = arguments
                    .iter()
                    .map(|argument| argument.name.is_none().then(|| self.whole(&argument.value))?);
                (unnamed.collect::<Option<_>>()?, is_head)
            }
            Some((next, StepKind::Word(word))) if word.arithmetic.is_none() => {
                self.next();
                return Some(if is_head && word.label == "Length" {
                    Formula::Length(Box::new((named, word.binding.clone())))
                } else {
                    Formula::Property(Box::new(property(step, next)?))
                });
            }
            _ => {
                return Some(match named {
                    Variable::Local(slot) => Formula::Local(slot),
                    Variable::Global(binding) => Formula::Global(binding),
                });
            }
        };
        self.next();
        self.calls = true;
        Some(Formula::Apply(Box::new(Application { callee: named, arguments, may_index })))
    }
}
