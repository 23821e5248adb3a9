//! `[…].Parallel`. This thread runs the elements from the left while others run ahead on a snapshot.
//! A result from ahead is used only if it and everything before it changed nothing, so it is the one
//! that running in order would give. Any other element is simply run here in its turn.

use super::{Machine, Outcome, Settings, Usage, call, operand, program};
use crate::compile::Step;
use crate::heap::{Change, Heap, Logic, Value};
use crate::host::{Host, Stream};
use crate::records::{Datum, LogicDatum, Records};
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::vm::Interrupter;
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use uypo_store::Store;

/// A worker waits this long before starting, so that light elements cost no second interpreter.
const HEAD_START: Duration = Duration::from_micros(300);

/// A result as it crosses threads.
enum Portable {
    Stored(Datum),
    List(Vec<Portable>),
    Record(Vec<(Symbol, Portable)>),
}

struct Shared {
    records: Records,
    branch: Symbol,
    settings: Settings,
    elements: Vec<(LogicDatum, AtomicBool)>,
    stop: Interrupter,
    is_over: AtomicBool,
}

/// The workers, told to stop when this is dropped.
struct Ahead {
    shared: Arc<Shared>,
    arrivals: Receiver<(usize, Option<Portable>)>,
    results: Vec<Option<Option<Portable>>>,
}

impl Drop for Ahead {
    fn drop(&mut self) {
        self.shared.is_over.store(true, Ordering::Relaxed);
        self.shared.stop.interrupt();
    }
}

pub fn run(machine: &mut Machine, elements: &[Step]) -> Outcome<Value> {
    let elements: Vec<Rc<Logic>> =
        elements.iter().filter_map(|element| operand::logic(machine, element)).collect();
    let mut ahead = start(machine, &elements)?;
    let (mut values, mut changed) = (Vec::new(), FxHashSet::default());
    for (index, element) in elements.iter().enumerate() {
        if let Some(result) = ahead.as_mut().map(|ahead| ahead.result(machine, index)).transpose()?.flatten()
        {
            values.push(import(&mut machine.heap, result));
            continue;
        }
        let mark = machine.mark();
        let result = call::with_pronouns(machine, element, symbol!("Parallel"), &[], Usage::VALUE);
        let changes = machine.heap.changes_since(mark.trail);
        if machine.heap.has_changed_since(mark.trail) {
            ahead = None;
        }
        machine.keep(mark);
        values.push(result?);
        let instances: FxHashSet<_> = changes
            .into_iter()
            .filter_map(|change| if let Change::Instance(_, id) = change { Some(id) } else { None })
            .collect();
        if let Some(id) = instances.into_iter().find(|id| !changed.insert(*id)) {
            let instance = Value::Object(machine.heap.instance(id));
            let name = crate::values::brief(&mut machine.heap, &instance)?;
            return Err(Stall::permanent(format!("Two elements of a Parallel change {name}"))
                .suggest("Run them in order, or have each give a value and combine those")
                .into());
        }
    }
    Ok(machine.heap.new_list(values))
}

fn start(machine: &mut Machine, elements: &[Rc<Logic>]) -> Outcome<Option<Ahead>> {
    let workers =
        std::thread::available_parallelism().map_or(1, usize::from).min(elements.len()).saturating_sub(1);
    let uses_context = |element: &Rc<Logic>| {
        element
            .text
            .source
            .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .any(|word| matches!(word, "It" | "That" | "Stall"))
    };
    let context = &machine.context;
    if workers == 0
        || machine.heap.reads.is_some()
        || machine.session.runs_alone
        || machine.session.infers
        || context.has_local_instances
        || !context.handlers.is_empty()
        || elements.iter().any(uses_context)
    {
        return Ok(None);
    }
    // The elements' Locals are stored just long enough to be in the snapshot.
    let mark = machine.mark();
    if elements
        .iter()
        .flat_map(|element| &element.captured)
        .any(|local| matches!(local.get(), Value::List(_) | Value::Object(_) | Value::Logic(_)))
    {
        machine.heap.save_world()?;
    }
    let encoded = elements
        .iter()
        .map(|element| Ok((machine.heap.logic_datum(element)?, AtomicBool::new(false))))
        .collect::<Outcome<_>>()?;
    let records = machine.heap.fold()?.clone();
    machine.undo(mark)?;
    let (branch, settings) = (machine.heap.branch(), machine.settings.clone());
    let shared = Arc::new(Shared {
        records,
        branch,
        settings,
        elements: encoded,
        stop: Interrupter::default(),
        is_over: AtomicBool::new(false),
    });
    let (sender, arrivals) = mpsc::channel();
    for _ in 0..workers {
        let (shared, sender) = (shared.clone(), sender.clone());
        // With no thread to be had, every element is run here.
        drop(std::thread::Builder::new().spawn(move || work(&shared, &sender)));
    }
    Ok(Some(Ahead { shared, arrivals, results: elements.iter().map(|_| None).collect() }))
}

impl Ahead {
    /// Absent if this thread is to run the element.
    fn result(&mut self, machine: &Machine, index: usize) -> Outcome<Option<Portable>> {
        if !self.shared.elements[index].1.swap(true, Ordering::Relaxed) {
            return Ok(None);
        }
        while self.results[index].is_none() {
            match self.arrivals.recv_timeout(Duration::from_millis(10)) {
                Ok((arrived, result)) => self.results[arrived] = Some(result),
                Err(RecvTimeoutError::Timeout) => machine.clock.check()?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ok(self.results[index].take().flatten())
    }
}

/// Notes any attempt to reach the outside, which makes a result worthless.
struct Sealed(Rc<Cell<bool>>);

impl Host for Sealed {
    fn emit(&mut self, _: Stream, _: &str) -> std::io::Result<()> {
        Err(std::io::ErrorKind::BrokenPipe.into())
    }

    fn read_line(&mut self) -> std::io::Result<Option<String>> {
        self.0.set(true);
        Ok(None)
    }

    fn language_model(&mut self) -> Option<crate::LanguageModel> {
        self.0.set(true);
        None
    }

    fn allows_files(&mut self) -> bool {
        self.0.set(true);
        false
    }
}

fn work(shared: &Shared, results: &Sender<(usize, Option<Portable>)>) {
    std::thread::sleep(HEAD_START);
    let Some(store) = (!shared.is_over.load(Ordering::Relaxed)).then(Store::in_memory).and_then(Result::ok)
    else {
        return;
    };
    let reached_out = Rc::new(Cell::new(false));
    let mut machine = Machine::new(
        Heap::new(store, shared.branch, shared.records.clone()),
        Box::new(Sealed(reached_out.clone())),
    );
    machine.session.whereabouts.is_detached = true;
    (machine.settings, machine.clock.interrupter, machine.session.runs_alone) =
        (shared.settings.clone(), shared.stop.clone(), true);
    // From the right, so that this thread and the first meet in the middle.
    for (index, (element, is_claimed)) in shared.elements.iter().enumerate().skip(1).rev() {
        if shared.is_over.load(Ordering::Relaxed) || is_claimed.swap(true, Ordering::Relaxed) {
            continue;
        }
        let element = machine.heap.logic(element.clone());
        let mark = machine.mark();
        let value = program::in_frame(&mut machine, Vec::new(), 0, |machine| {
            call::with_pronouns(machine, &element, symbol!("Parallel"), &[], Usage::VALUE)
        });
        let is_pure = !machine.heap.has_changed_since(mark.trail) && !reached_out.take();
        let result = value
            .ok()
            .filter(|_| is_pure)
            .and_then(|value| export(&mut machine.heap, &value, &mut FxHashSet::default(), 0));
        if results.send((index, result)).is_err() || machine.undo(mark).is_err() {
            return;
        }
    }
}

/// Absent for what cannot be copied faithfully: new data that is shared, cyclic or very deep, and Logic.
fn export(heap: &mut Heap, value: &Value, seen: &mut FxHashSet<usize>, depth: usize) -> Option<Portable> {
    let is_new = matches!(value, Value::List(list) if list.id().is_none())
        || matches!(value, Value::Object(object) if object.id().is_none());
    if !is_new {
        return (!matches!(value, Value::Logic(_))).then(|| heap.datum(value).ok().map(Portable::Stored))?;
    }
    if depth > 100 || !seen.insert(value.pointer()?) {
        return None;
    }
    match value {
        Value::List(list) if !heap.is_frozen_list(list).ok()? => {
            let items = heap.items(list).ok()?.to_vec();
            items
                .iter()
                .map(|item| export(heap, item, seen, depth + 1))
                .collect::<Option<_>>()
                .map(Portable::List)
        }
        Value::Object(record) if record.is_record && !heap.open(record).ok()?.frozen => {
            let fields = heap.fields(record).ok()?;
            fields
                .iter()
                .map(|(field, value)| Some((field.name, export(heap, value, seen, depth + 1)?)))
                .collect::<Option<_>>()
                .map(Portable::Record)
        }
        _ => None,
    }
}

fn import(heap: &mut Heap, portable: Portable) -> Value {
    match portable {
        Portable::Stored(datum) => heap.value(datum),
        Portable::List(items) => {
            let values = items.into_iter().map(|item| import(heap, item)).collect();
            heap.new_list(values)
        }
        Portable::Record(fields) => {
            let fields: Vec<_> =
                fields.into_iter().map(|(name, value)| (name, import(heap, value))).collect();
            heap.new_record(fields)
        }
    }
}
