//! Watchers: a stored chain that waits on what it reads, and a block that runs when its value changes.

use super::guard::report;
use super::park::{next_number, tracking};
use super::wake::{site_of, store};
use crate::constraints;
use crate::heap::{Logic, Value};
use crate::records::{LogicDatum, Origin, Wait, WaitingKind, WaitingRecord};
use crate::report::{Event, one_line};
use crate::symbol::symbol;
use crate::syntax::Diagnostic;
use crate::values;
use crate::vm::{Machine, Outcome, Usage, call, control};
use std::rc::Rc;

/// The chain's value as text, absent if it stalls, and what it read.
fn observe(machine: &mut Machine, chain: &Rc<Logic>) -> Outcome<(Option<String>, Vec<Wait>)> {
    tracking(machine, |machine| {
        let value = call::with_pronouns(machine, chain, symbol!("Watch"), &[], Usage::VALUE)?;
        values::fingerprint(&mut machine.heap, &value)
    })
}

/// Stores a watcher, unless the same one is stored already.
pub fn watch(machine: &mut Machine, chain: &Rc<Logic>, block: &Rc<Logic>) -> Outcome<Value> {
    // Its Locals are stored first, so that what it reads through them has ids.
    let (id, number) = (machine.heap.new_id(), next_number(&mut machine.heap)?);
    let mut stored = None;
    machine.heap.write(|heap, batch| {
        let LogicDatum { dictionary, source, origin, locals, .. } = heap.logic_datum(chain)?;
        let kind = WaitingKind::Watcher { block: Box::new(heap.logic_datum(block)?), seen: None };
        let record =
            WaitingRecord { id, number, dictionary, source, origin, locals, waits: Vec::new(), kind };
        batch.waiting.push((id, Some(stored.insert(record).clone())));
        Ok(())
    })?;
    let (seen, waits) = observe(machine, chain)?;
    let Some(record @ WaitingRecord { kind: WaitingKind::Watcher { block, .. }, .. }) = &stored else {
        return Ok(Value::Null);
    };
    if seen.is_none() {
        warn_of_stall(machine, chain, record)?;
    }
    for rival in
        waits.first().map(|wait| machine.heap.schema().waiting_on(wait)).transpose()?.unwrap_or_default()
    {
        if let Some(WaitingRecord { kind: WaitingKind::Watcher { block: other, .. }, source, locals, .. }) =
            machine.heap.schema().waiting(rival)?
            && (&source, &locals, &other.source, &other.locals)
                == (&record.source, &record.locals, &block.source, &block.locals)
        {
            return super::drop_waiting(&mut machine.heap, std::slice::from_ref(record))
                .map(|()| Value::Null);
        }
    }
    store(
        machine,
        record,
        WaitingRecord { waits, kind: WaitingKind::Watcher { block: block.clone(), seen }, ..record.clone() },
    )?;
    Ok(Value::Null)
}

/// A chain may be waiting for something to come, but a misspelt one would wait in silence for ever.
fn warn_of_stall(machine: &mut Machine, chain: &Rc<Logic>, record: &WaitingRecord) -> Outcome<()> {
    let (stall, _) = tracking(machine, |machine| {
        control::caught(machine, |machine| {
            call::with_pronouns(machine, chain, symbol!("Watch"), &[], Usage::VALUE)
        })
    })?;
    let Some(Err(mut stall)) = stall else { return Ok(()) };
    super::add_hint(machine, &mut stall, record.dictionary)?;
    let site = site_of(record);
    let message = format!("the watched chain {} stalls at present: {}", one_line(site.text()), stall.reason);
    let help = stall.suggestion.take().unwrap_or_else(|| "it fires once the chain has a value".to_owned());
    // The stored text begins with a brace, one column before the chain.
    let origin = Origin { column: record.origin.column.saturating_add(1), ..record.origin.clone() };
    machine.events.push(Event::warning(Diagnostic::warning_at(&origin, message).with_help(help)));
    Ok(())
}

/// Looks at a watcher's chain again, and says whether its block ran.
pub fn check(
    machine: &mut Machine,
    record: &WaitingRecord,
    block: &LogicDatum,
    seen: Option<&str>,
) -> Outcome<bool> {
    let WaitingRecord { dictionary, source, origin, locals, .. } = record.clone();
    let chain = machine.heap.logic(LogicDatum { dictionary, name: None, source, origin, locals });
    let (now, waits) = observe(machine, &chain)?;
    let has_changed = now.is_some() && now.as_deref() != seen;
    store(
        machine,
        record,
        WaitingRecord {
            waits,
            kind: WaitingKind::Watcher { block: Box::new(block.clone()), seen: now },
            ..record.clone()
        },
    )?;
    if has_changed {
        let block = machine.heap.logic(block.clone());
        let ran = control::caught(machine, |machine| {
            machine.context.that = call::with_pronouns(machine, &chain, symbol!("Watch"), &[], Usage::VALUE)?;
            constraints::upheld(machine, |machine| {
                call::with_pronouns(machine, &block, symbol!("Watch"), &[], Usage::EFFECT)
            })
        })?;
        ran.map(drop).or_else(|stall| report(machine, stall, Some(site_of(record))))?;
    }
    Ok(has_changed)
}
