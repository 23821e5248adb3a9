//! Stores a stalled statement with all it needs to run again, in any process.

use super::guard::{Run, report};
use super::{Site, Stall};
use crate::catalog::Mode;
use crate::compile::{Slot, Statement};
use crate::heap::{Change, Heap, Value};
use crate::records::{Parked, Records, Target, Wait, WaitingKind, WaitingRecord};
use crate::report::{Event, StallReport};
use crate::symbol::{Symbol, symbol};
use crate::vm::{Machine, Mark, Outcome, StallMode};
use rustc_hash::FxHashSet;
use uypo_store::StoreError;

const MAX_PARKED: u64 = 1_000_000;

/// The note in the store that counts waiting statements, so that their numbers differ across branches.
const COUNTER: &[u8] = b"waiting-count";

#[derive(Clone, Copy)]
pub struct Parking<'s> {
    pub statement: &'s Statement,
    /// The statement is a verb applied to the `Item` in this slot.
    pub item: Option<Slot>,
    pub is_top_level: bool,
}

impl Parking<'_> {
    pub fn site(&self) -> Site {
        Site {
            source: self.statement.chain.source.clone(),
            expression: self.statement.span,
            step: self.statement.span,
        }
    }
}

/// Runs `work` with its reads noted, and takes back all that it did.
pub fn tracking<T>(
    machine: &mut Machine,
    work: impl FnOnce(&mut Machine) -> Outcome<T>,
) -> Outcome<(Option<T>, Vec<Wait>)> {
    // Only what is stored has an id to wait on.
    machine.heap.fold()?;
    let outer = (
        machine.heap.reads.replace(FxHashSet::default()),
        std::mem::replace(&mut machine.effects.is_rehearsing, true),
    );
    let (stalls, ids) = (machine.ledger.stalls, machine.heap.derived_ids);
    let mark = machine.mark();
    let result = work(machine);
    let reads = std::mem::replace(&mut machine.heap.reads, outer.0);
    (machine.effects.is_rehearsing, machine.ledger.stalls, machine.heap.derived_ids) = (outer.1, stalls, ids);
    machine.undo(mark)?;
    let mut waits: Vec<Wait> = reads.into_iter().flatten().collect();
    waits.sort_unstable();
    let value = result.map(Some).or_else(|exit| exit.astray().into_failure().map(|_| None))?;
    Ok((value, waits))
}

/// What a statement that stalled under this mark reads before it does.
pub fn rehearse(machine: &mut Machine, mark: Mark, run: &mut Run) -> Outcome<Vec<Wait>> {
    let reached = machine.effects.mark();
    machine.effects.wind_to(mark.tape);
    let (_, waits) = tracking(machine, run)?;
    machine.effects.wind_to(reached);
    Ok(waits)
}

pub fn park(
    machine: &mut Machine,
    parking: Parking,
    stall: &Stall,
    waits: Vec<Wait>,
    mark: Mark,
) -> Outcome<()> {
    let (statement, site) = (parking.statement, parking.site());
    if machine.heap.schema().parked_count()? >= MAX_PARKED {
        let full =
            Stall::permanent(format!("{}; and {MAX_PARKED} statements are parked already", stall.reason));
        return report(machine, full.suggest("Resolve some, or drop them with :stalls drop"), Some(site));
    }
    let mut parked = Parked { target: target(machine, statement, &waits)?, ..Parked::default() };
    describe(&mut parked, stall, &site);
    machine.effects.record(mark.tape, &mut parked);
    let mut locals: Vec<(Symbol, Value)> =
        statement.locals.iter().map(|local| (local.name, machine.stack.first(&local.slots))).collect();
    let mut source = site.text().to_owned();
    if let Some(slot) = parking.item {
        source.insert_str(0, "Item.");
        locals.retain(|(name, _)| *name != "Item");
        locals.push((symbol!("Item"), machine.stack.first(&[slot])));
    }
    if statement.uses_context {
        let context = &machine.context;
        locals.extend([
            (symbol!("It"), context.it.clone()),
            (symbol!("That"), context.that.clone()),
            (symbol!("Stall"), context.stall.clone()),
        ]);
    }
    let (id, number) = (machine.heap.new_id(), next_number(&mut machine.heap)?);
    if machine.settings.stall_mode == StallMode::Speculative && machine.heap.confined_to.is_none() {
        parked.branch = Some(keep_state(&mut machine.heap, number)?);
    }
    let target = parked.target;
    let origin = site.source.origin(site.step);
    let mut record = WaitingRecord {
        id,
        number,
        dictionary: statement.dictionary,
        source,
        origin,
        locals: Vec::new(),
        waits,
        kind: WaitingKind::Parked(Box::new(parked)),
    };
    machine
        .events
        .extend(report_of(machine.heap.branch(), &record).map(|report| Event::Stalled(Box::new(report))));
    machine.heap.write(|heap, batch| {
        for (name, value) in locals.iter().filter(|(_, value)| value.is_set()) {
            record.locals.push((*name, heap.datum(value)?));
        }
        batch.waiting.push((id, Some(record)));
        Ok(())
    })?;
    if !parking.is_top_level {
        machine.heap.note_change(Change::Parked(id));
        target.into_iter().for_each(|target| machine.heap.log_next_write(target));
    }
    Ok(())
}

/// What the statement would set, unless it has read that.
fn target(machine: &mut Machine, statement: &Statement, waits: &[Wait]) -> Outcome<Option<Target>> {
    if !statement.is_plain_assignment {
        return Ok(None);
    }
    let target =
        tracking(machine, |machine| crate::vm::targets::target(machine, &statement.chain))?.0.flatten();
    Ok(target.filter(|target| waits.binary_search(&wait_on(*target)).is_err()))
}

pub(super) fn wait_on(target: Target) -> Wait {
    match target {
        Target::Global(name) => Wait::Label(name.label),
        Target::Property(id, name) => Wait::Property(id, name),
        Target::Item(list, _) => Wait::Object(list),
    }
}

pub(super) fn describe(parked: &mut Parked, stall: &Stall, statement: &Site) {
    let site = stall.site.as_ref().unwrap_or(statement);
    parked.expression = site.text().to_owned();
    parked.at = site.source.origin(site.step);
    parked.reason = stall.reason.clone();
    parked.missing = stall.missing;
    parked.mode = stall.mode_from.map_or(stall.mode.to_string(), |giver| format!("{} {giver}", stall.mode));
    parked.suggestion = stall.suggestion.clone();
}

/// The next number for a parked statement or a watcher.
pub fn next_number(heap: &mut Heap) -> Outcome<u64> {
    let number = last_number(heap)? + 1;
    observe_number(heap, number)?;
    Ok(number)
}

fn last_number(heap: &Heap) -> Outcome<u64> {
    Ok(heap
        .store
        .note(COUNTER)?
        .and_then(|bytes| <[u8; 8]>::try_from(&*bytes).ok())
        .map_or(0, u64::from_le_bytes))
}

/// Makes later numbers come after this one.
pub fn observe_number(heap: &mut Heap, number: u64) -> Outcome<()> {
    if number > last_number(heap)? {
        heap.save_world()?;
        heap.store.set_note(COUNTER, Some(&number.to_le_bytes()))?;
    }
    Ok(())
}

pub fn branch_name(number: u64) -> String {
    format!("stall-{number}")
}

/// Makes a Branch of the State that a statement stalled in.
fn keep_state(heap: &mut Heap, number: u64) -> Outcome<Symbol> {
    let name = Symbol::new(&branch_name(number));
    let commit = heap.commit(&format!("Before stall {number}"), None)?;
    heap.save_world()?;
    if heap.store.head(name.as_str())?.is_none() {
        let (parent, now) = (heap.branch(), heap.now);
        heap.store.create_branch(name.as_str(), parent.as_str(), commit, now)?;
    }
    Ok(name)
}

/// Removes parked statements or watchers, with any Branches they keep.
pub fn drop_waiting(heap: &mut Heap, records: &[WaitingRecord]) -> Outcome<()> {
    heap.write(|heap, batch| {
        for record in records {
            batch.waiting.push((record.id, None));
            if let WaitingKind::Parked(parked) = &record.kind
                && let Some(branch) = parked.branch
            {
                release_state(heap, branch)?;
            }
        }
        Ok(())
    })
}

/// Discards the Branch that a statement kept, unless it was parked on another branch or someone has worked there.
pub fn release_state(heap: &mut Heap, kept: Symbol) -> Result<(), StoreError> {
    if kept != heap.branch()
        && heap.confined_to.is_none()
        && let Some(branch) = heap.store.branch(kept.as_str())?
        && branch.head == branch.fork
        && match branch.parent.as_deref() {
            Some(parent) => heap.branch() == parent || heap.store.head(parent)?.is_none(),
            None => true,
        }
    {
        heap.store.discard_branch(kept.as_str())?;
    }
    Ok(())
}

/// Absent for a watcher. What it waits for is left to [`waits_for`], which has to read.
pub fn report_of(branch: Symbol, record: &WaitingRecord) -> Option<StallReport> {
    let WaitingKind::Parked(parked) = &record.kind else { return None };
    let (mode, mode_from) = parked
        .mode
        .split_once(' ')
        .map_or((parked.mode.as_str(), None), |(mode, giver)| (mode, Some(giver.to_owned())));
    Some(StallReport {
        number: Some(record.number),
        statement: record.source.clone(),
        statement_place: record.origin.clone().into(),
        expression: parked.expression.clone(),
        place: parked.at.clone().into(),
        reason: parked.reason.clone(),
        missing: parked.missing.map(|label| label.to_string()),
        mode: Mode::named(mode).unwrap_or_default(),
        mode_from,
        suggestion: parked.suggestion.clone(),
        waits_for: Vec::new(),
        record: Some((branch, record.id)),
    })
}

/// What a statement waits for, in words: the missing name if there is one, else the data it read.
pub fn waits_for(records: &Records, record: &WaitingRecord) -> Result<Vec<String>, StoreError> {
    let missing = match &record.kind {
        WaitingKind::Parked(parked) => parked.missing,
        WaitingKind::Watcher { .. } => None,
    };
    let owner = |id| -> Result<String, StoreError> {
        let row = records.object(id)?.and_then(|object| object.row);
        Ok(row.map_or("an Object".to_owned(), |row| {
            row.label.map_or(format!("@{}", row.address), |label| label.to_string())
        }))
    };
    let mut words = Vec::new();
    for wait in &record.waits {
        match wait {
            _ if words.len() >= 12 => break,
            Wait::Property(id, name)
                if missing.map_or(crate::builtins::named(*name).is_empty(), |missing| missing == *name) =>
            {
                words.push(format!("{}.{name}", owner(*id)?))
            }
            _ if missing.is_some() => {}
            Wait::Label(label)
                if records
                    .global(crate::symbol::Name { dictionary: record.dictionary, label: *label })?
                    .is_some() =>
            {
                words.push(label.to_string())
            }
            Wait::Instances(id) => {
                let word = records.structure(id)?.map(|kind| format!("{}.All", kind.label));
                words.extend(word.filter(|word| !words.contains(word)))
            }
            _ => {}
        }
    }
    if words.is_empty() {
        words.extend(missing.map(|label| label.to_string()));
    }
    Ok(words)
}
