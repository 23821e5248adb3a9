//! Takes a chain's [`Shortcut`], if its guess holds. One that gives up has changed nothing, so a statement
//! that takes one needs no mark to be undone to.

use super::{Machine, Usage};
use crate::compile::shortcut::{Application, Form, Formula, Shortcut, Variable};
use crate::compile::{Arithmetic, Body, Chain, Pronoun};
use crate::heap::{CallEnd, Scalar, Value};

/// After this many misses in a row a shortcut is left alone. A miss in a call counts for a quarter of them,
/// and is never forgiven.
const PATIENCE: u8 = 16;
/// Formulas nested deeper than this, through calls, are left to the general machine, which can grow its stack.
const DEEPEST: u32 = 400;

/// The chain's value, or a miss.
#[inline(always)]
pub fn take(machine: &mut Machine, chain: &Chain, usage: Usage) -> Scalar {
    match &chain.shortcut {
        Some(shortcut) if !matches!(shortcut.form, Form::Condition(_)) => {
            attempt(machine, chain, shortcut, usage)
        }
        _ => Scalar::Miss,
    }
}

/// The truth of the condition of the `Then` that ends the chain.
#[inline(always)]
pub fn condition(machine: &mut Machine, chain: &Chain, usage: Usage) -> Option<bool> {
    match &chain.shortcut {
        Some(shortcut) if matches!(shortcut.form, Form::Condition(_)) => {
            truth(attempt(machine, chain, shortcut, usage))
        }
        _ => None,
    }
}

#[inline(always)]
pub fn truth(scalar: Scalar) -> Option<bool> {
    match scalar {
        Scalar::Whole(value) | Scalar::Truth(value) => Some(value != 0),
        Scalar::Miss => None,
    }
}

fn attempt(machine: &mut Machine, chain: &Chain, shortcut: &Shortcut, usage: Usage) -> Scalar {
    let misses = shortcut.misses.get();
    if misses >= PATIENCE || usage.has(Usage::REMEMBERED) || machine.heap.reads.is_some() {
        return Scalar::Miss;
    }
    let result = perform(machine, chain, &shortcut.form, usage);
    match (result, shortcut.calls) {
        (Scalar::Miss, calls) => shortcut.misses.set(misses + if calls { PATIENCE / 4 } else { 1 }),
        (_, false) => shortcut.misses.set(0),
        (_, true) => {}
    }
    result
}

#[inline(always)]
fn perform(machine: &mut Machine, chain: &Chain, form: &Form, usage: Usage) -> Scalar {
    let value = match form {
        Form::Step(owner, argument) => return step(machine, chain, owner, argument.as_ref(), usage),
        Form::Value(formula)
        | Form::Condition(formula)
        | Form::Set(_, formula)
        | Form::Declare(_, formula)
        | Form::SetProperty(_, formula)
        | Form::Append(_, _, formula) => operand(machine, formula, 0),
    };
    let Machine { heap, stack, .. } = machine;
    let is_done = match form {
        _ if value == Scalar::Miss => false,
        Form::Value(_) | Form::Condition(_) | Form::Step(..) => true,
        Form::Set(Variable::Global(binding), _) => heap.overwrite_global(binding, value),
        Form::Set(Variable::Local(slot), _) => {
            value.overwrite(&mut stack.values[stack.base + *slot as usize]) != Scalar::Miss
        }
        Form::Declare(slot, _) => {
            stack.assign(heap, *slot, value.to_value());
            true
        }
        Form::SetProperty(property, _) => changing(
            machine,
            &property.owner,
            |heap, owner| matches!(owner, Value::Object(object) if heap.overwrite_own(object, property.name, &property.position, value)),
        ),
        Form::Append(list, verb, _) => {
            // Until it runs, `X.Add.Y` may as well be a sum.
            if let (Scalar::Whole(left), Scalar::Whole(right)) =
                (reading(machine, list, |_, held| Scalar::of(held)), value)
            {
                let is_plain = verb.keeps_numbers_at.get() == machine.heap.schema_epoch();
                return if is_plain { arithmetic(Arithmetic::Add, left, right) } else { Scalar::Miss };
            }
            // The value of an append is the List, which is no scalar.
            let is_plain =
                verb.no_relation_at.get() == machine.heap.schema_epoch() && !usage.has(Usage::VALUE);
            is_plain
                && changing(
                    machine,
                    list,
                    |heap, held| matches!(held, Value::List(list) if heap.append_scalar(list, value)),
                )
        }
    };
    if is_done { value } else { Scalar::Miss }
}

#[inline(never)]
fn step(
    machine: &mut Machine,
    chain: &Chain,
    owner: &Variable,
    argument: Option<&Formula>,
    usage: Usage,
) -> Scalar {
    let subject = match owner {
        Variable::Local(slot) => machine.stack.first(&[*slot]),
        Variable::Global(binding) => {
            machine.heap.global_at_hand(binding).map_or(Value::Unset, |value| value.clone())
        }
    };
    let (Value::Object(object), Some(word)) = (&subject, chain.steps.get(1).and_then(|step| step.word()))
    else {
        return Scalar::Miss;
    };
    let Some(relation) = super::overloads::last_relation(machine, object, word) else {
        return if argument.is_none() {
            machine.heap.own_scalar(object, word.label, &word.position)
        } else {
            Scalar::Miss
        };
    };
    let Some(code) = relation.logic.text.code.get() else { return Scalar::Miss };
    let Body::Written(block) = &code.body else { return Scalar::Miss };
    let [only] = &**block else { return Scalar::Miss };
    let given = argument.map(|argument| operand(machine, argument, 0));
    let fits = match given {
        Some(Scalar::Whole(_)) => relation.takes_argument && relation.takes_numbers,
        Some(_) => false,
        None => !relation.takes_argument,
    };
    // One that is itself a Step could lead back here without end.
    let is_simple = only.chain.shortcut.as_ref().is_some_and(|inner| !matches!(inner.form, Form::Step(..)));
    if !fits || !is_simple || machine.stack.calls.len() >= machine.settings.max_depth() {
        return Scalar::Miss;
    }
    let start = machine.stack.values.len();
    (0..code.frame_size).for_each(|_| machine.stack.values.push(Value::Unset));
    let caller = std::mem::replace(&mut machine.stack.base, start);
    if let (Some(slot), Some(given)) = (code.pronouns[Pronoun::Argument as usize], given) {
        machine.stack.bind(slot, given.to_value());
    }
    if let Some(slot) = code.pronouns[Pronoun::Subject as usize] {
        machine.stack.bind(slot, subject);
    }
    let result = take(machine, &only.chain, usage);
    machine.stack.base = caller;
    machine.stack.pop_to(start);
    if result != Scalar::Miss {
        word.binding.last_call.set(CallEnd::Succeeded);
    }
    result
}

#[inline(always)]
fn reading(
    machine: &Machine,
    variable: &Variable,
    read: impl FnOnce(&crate::heap::Heap, &Value) -> Scalar,
) -> Scalar {
    match variable {
        Variable::Local(slot) => {
            read(&machine.heap, &machine.stack.values[machine.stack.base + *slot as usize])
        }
        Variable::Global(binding) => {
            machine.heap.global_at_hand(binding).map_or(Scalar::Miss, |value| read(&machine.heap, &value))
        }
    }
}

#[inline(always)]
fn changing(
    machine: &mut Machine,
    variable: &Variable,
    change: impl FnOnce(&mut crate::heap::Heap, &Value) -> bool,
) -> bool {
    match variable {
        Variable::Local(slot) => {
            change(&mut machine.heap, &machine.stack.values[machine.stack.base + *slot as usize])
        }
        Variable::Global(binding) => {
            machine.heap.global_at_hand(binding).is_some_and(|value| change(&mut machine.heap, &value))
        }
    }
}

/// The leaves, in line.
#[inline(always)]
fn operand(machine: &mut Machine, formula: &Formula, depth: u32) -> Scalar {
    match formula {
        Formula::Whole(whole) => Scalar::Whole(*whole),
        Formula::Local(slot) => Scalar::of(&machine.stack.values[machine.stack.base + *slot as usize]),
        Formula::Global(binding) => {
            machine.heap.global_at_hand(binding).map_or(Scalar::Miss, |value| Scalar::of(&value))
        }
        _ => compute(machine, formula, depth),
    }
}

fn compute(machine: &mut Machine, formula: &Formula, depth: u32) -> Scalar {
    match formula {
        Formula::Arithmetic(operation) => {
            let Scalar::Whole(left) = operand(machine, &operation.left, depth + 1) else {
                return Scalar::Miss;
            };
            let Scalar::Whole(right) = operand(machine, &operation.right, depth + 1) else {
                return Scalar::Miss;
            };
            if operation.cell.keeps_numbers_at.get() == machine.heap.schema_epoch() {
                arithmetic(operation.verb, left, right)
            } else {
                Scalar::Miss
            }
        }
        Formula::Choice(parts) => match truth(operand(machine, &parts[0], depth + 1)) {
            Some(is_taken) => operand(machine, if is_taken { &parts[1] } else { &parts[2] }, depth + 1),
            None => Scalar::Miss,
        },
        Formula::Apply(application) => apply(machine, application, depth + 1),
        Formula::Truth(truth) => Scalar::truth(*truth),
        Formula::Property(property) => reading(machine, &property.owner, |heap, owner| match owner {
            Value::Object(object) => heap.own_scalar(object, property.name, &property.position),
            _ => Scalar::Miss,
        }),
        Formula::Length(parts) => reading(machine, &parts.0, |heap, held| match held {
            Value::List(list) if parts.1.no_relation_at.get() == heap.schema_epoch() => {
                heap.length_at_hand(list).map_or(Scalar::Miss, |length| Scalar::Whole(length as i64))
            }
            _ => Scalar::Miss,
        }),
        Formula::Whole(_) | Formula::Local(_) | Formula::Global(_) => operand(machine, formula, depth),
    }
}

/// A miss where the answer is not a small whole Number or a Boolean.
#[inline(always)]
pub fn arithmetic(verb: Arithmetic, left: i64, right: i64) -> Scalar {
    let whole = |answer: Option<i64>| answer.map_or(Scalar::Miss, Scalar::Whole);
    match verb {
        Arithmetic::Add => whole(left.checked_add(right)),
        Arithmetic::Sub => whole(left.checked_sub(right)),
        Arithmetic::Mul => whole(left.checked_mul(right)),
        Arithmetic::Div => whole(left.checked_div(right).filter(|quotient| quotient * right == left)),
        Arithmetic::Mod => whole((right > 0).then(|| left.rem_euclid(right))),
        Arithmetic::Eq => Scalar::truth(left == right),
        Arithmetic::Gt => Scalar::truth(left > right),
        Arithmetic::Lt => Scalar::truth(left < right),
        Arithmetic::Gte => Scalar::truth(left >= right),
        Arithmetic::Lte => Scalar::truth(left <= right),
    }
}

#[inline(never)]
fn apply(machine: &mut Machine, application: &Application, depth: u32) -> Scalar {
    let function = match &application.callee {
        Variable::Global(binding) => match machine.heap.global_at_hand(binding).as_deref() {
            Some(Value::Logic(logic)) => Some((binding, logic.clone())),
            _ => None,
        },
        Variable::Local(_) => None,
    };
    let Some((binding, logic)) = function else { return index(machine, application, depth) };
    let Some((code, body)) = logic.text.code.get().and_then(|code| Some((code, code.formula.as_ref()?)))
    else {
        return Scalar::Miss;
    };
    let room = machine.settings.max_depth().saturating_sub(machine.stack.calls.len());
    let is_too_deep =
        depth > DEEPEST || depth as usize >= room || u64::from(depth) >= machine.settings.max_iterations();
    if is_too_deep || code.parameters.len() != application.arguments.len() || machine.clock.is_up() {
        return Scalar::Miss;
    }
    let start = machine.stack.values.len();
    for argument in &application.arguments {
        match operand(machine, argument, depth) {
            Scalar::Miss => {
                machine.stack.values.truncate(start);
                return Scalar::Miss;
            }
            value => machine.stack.values.push(value.to_value()),
        }
    }
    let caller = std::mem::replace(&mut machine.stack.base, start);
    let result = operand(machine, body, depth);
    machine.stack.base = caller;
    machine.stack.pop_to(start);
    if result != Scalar::Miss {
        binding.last_call.set(CallEnd::Succeeded);
    }
    result
}

fn index(machine: &mut Machine, application: &Application, depth: u32) -> Scalar {
    let ([index], true) = (application.arguments.as_slice(), application.may_index) else {
        return Scalar::Miss;
    };
    let Scalar::Whole(index @ 0..) = operand(machine, index, depth) else { return Scalar::Miss };
    reading(machine, &application.callee, |heap, held| {
        if let Value::List(list) = held { heap.item_scalar(list, index as usize) } else { Scalar::Miss }
    })
}
