//! Retries the statements that a change concerns, oldest first, until nothing more wakes.

use super::guard::{outermost, report};
use super::park::{self, drop_waiting, report_of, wait_on};
use super::{Site, Stall, watchers};
use crate::catalog;
use crate::compile;
use crate::constraints;
use crate::heap::{Change, TrailMark, Value};
use crate::records::{Parked, StructureId, Target, Wait, WaitingKind, WaitingRecord};
use crate::report::Event;
use crate::symbol::Symbol;
use crate::syntax::{self, Source};
use crate::vm::{Effects, Machine, Outcome, Usage, ownership, program};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use uypo_store::ObjectId;

/// How often one watcher may fire, and how long a line of statements that each parked the next may grow,
/// for one top-level statement.
const MAX_CASCADE: u32 = 1_000;

#[derive(Default)]
struct Cascade {
    queue: BTreeSet<ObjectId>,
    /// For a watcher, how often it has fired. For a statement parked by a woken one, one more than that one's.
    depths: FxHashMap<ObjectId, u32>,
}

/// Wakes what the changes under an open mark concern.
pub fn wake(machine: &mut Machine, mark: TrailMark) -> Outcome<()> {
    if !machine.heap.has_changed_since(mark)
        || machine.heap.reads.is_some()
        || !machine.heap.schema().has_waiting()?
    {
        return Ok(());
    }
    let mut cascade = Cascade::default();
    let changes = machine.heap.changes_since(mark);
    cascade.absorb(machine, &changes, None)?;
    cascade.run(machine)
}

/// Retries every parked statement, for what no index can know of: a file, or input.
pub fn retry_all(machine: &mut Machine) -> Outcome<()> {
    let mut cascade = Cascade::default();
    for record in machine.heap.schema().all_waiting() {
        cascade.queue.insert(record?.id);
    }
    cascade.run(machine)
}

impl Cascade {
    fn run(&mut self, machine: &mut Machine) -> Outcome<()> {
        let outer = (
            std::mem::replace(&mut machine.ledger.is_waking, true),
            std::mem::take(&mut machine.context.handlers),
            machine.ledger.stalls,
        );
        let result = self.drain(machine);
        (machine.ledger.is_waking, machine.context.handlers, machine.ledger.stalls) = outer;
        result
    }

    fn drain(&mut self, machine: &mut Machine) -> Outcome<()> {
        while let Some(id) = self.queue.pop_first() {
            machine.clock.tick()?;
            let Some(record) = machine.heap.schema().waiting(id)? else { continue };
            if self.depths.get(&id).is_some_and(|depth| *depth > MAX_CASCADE) {
                return Err(runaway(&record).into());
            }
            let mark = machine.mark();
            let result = match &record.kind {
                WaitingKind::Parked(parked) => retry(machine, &record, parked),
                WaitingKind::Watcher { block, seen } => {
                    watchers::check(machine, &record, block, seen.as_deref())
                        .map(|fired| *self.depths.entry(id).or_default() += u32::from(fired))
                }
            };
            let result = result.and_then(|()| ownership::reclaim(machine));
            let changes = machine.heap.changes_since(mark.trail);
            machine.keep(mark);
            result?;
            self.absorb(machine, &changes, Some(&record))?;
        }
        Ok(())
    }

    /// Queues what waits on these changes, and drops the parked assignments that they make stale.
    fn absorb(
        &mut self,
        machine: &mut Machine,
        changes: &[Change],
        cause: Option<&WaitingRecord>,
    ) -> Outcome<()> {
        let parked_at: FxHashMap<ObjectId, usize> = changes
            .iter()
            .enumerate()
            .filter_map(
                |(position, change)| {
                    if let Change::Parked(id) = change { Some((*id, position)) } else { None }
                },
            )
            .collect();
        let loaded: FxHashSet<ObjectId> = changes
            .iter()
            .filter_map(|change| if let Change::Loaded(id) = change { Some(*id) } else { None })
            .collect();
        let woken =
            cause.filter(|record| matches!(record.kind, WaitingKind::Parked(_))).map(|record| record.id);
        let depth = cause.and_then(|record| self.depths.get(&record.id).copied()).unwrap_or(0);
        let mut waits: FxHashSet<Wait> = FxHashSet::default();
        let mut prototypes: FxHashSet<&StructureId> = FxHashSet::default();
        for (position, change) in changes.iter().enumerate() {
            match change {
                Change::Set(target) => {
                    waits.extend([
                        wait_on(*target),
                        if let Target::Property(id, _) | Target::Item(id, _) = target {
                            Wait::Object(*id)
                        } else {
                            Wait::Workspace
                        },
                    ]);
                    // A woken statement is as old as when it was written, and an old wish never drops a newer one.
                    let is_older = |id: &ObjectId| {
                        !loaded.contains(id)
                            && parked_at
                                .get(id)
                                .map_or(woken.is_none_or(|woken| *id < woken), |at| *at < position)
                    };
                    for id in machine.heap.schema().assigning(target)?.into_iter().filter(is_older) {
                        supersede(machine, id)?;
                    }
                }
                Change::Altered(id) | Change::Other(Wait::Object(id)) => {
                    self.queue.extend(machine.heap.schema().waiting_on_any_part(*id)?)
                }
                Change::Instance(prototype, _) | Change::Other(Wait::Instances(prototype)) => {
                    _ = prototypes.insert(prototype)
                }
                Change::Other(wait) => {
                    waits.insert(wait.clone());
                    waits.extend(if let Wait::Property(id, _) = wait {
                        Some(Wait::Object(*id))
                    } else {
                        None
                    });
                }
                // It parked midway, so it may have read what had no id yet to wait on. One retry settles that.
                Change::Parked(id) => {
                    self.queue.insert(*id);
                    self.depths.insert(*id, depth + 1);
                }
                Change::Loaded(_) | Change::Departed | Change::Returned => {}
            }
        }
        for prototype in prototypes {
            waits.insert(Wait::Workspace);
            let structure = machine.heap.structure(prototype);
            let Some(family) = crate::vm::control::attempt(machine, |machine| {
                catalog::family(&mut machine.heap, &structure)
            })?
            else {
                continue;
            };
            waits.extend(
                family.members.iter().filter_map(|member| member.first_version.clone()).map(Wait::Instances),
            );
        }
        for wait in &waits {
            self.queue.extend(machine.heap.schema().waiting_on(wait)?);
        }
        for id in loaded.iter().filter(|id| !parked_at.contains_key(id)) {
            self.queue.remove(id);
        }
        Ok(())
    }
}

/// Drops a parked assignment, with a notice.
pub fn supersede(machine: &mut Machine, id: ObjectId) -> Outcome<()> {
    let Some(record) = machine.heap.schema().waiting(id)? else { return Ok(()) };
    machine
        .events
        .extend(report_of(machine.heap.branch(), &record).map(|report| Event::Dropped(Box::new(report))));
    drop_waiting(&mut machine.heap, &[record])
}

pub(super) fn site_of(record: &WaitingRecord) -> Site {
    // A watcher's chain is stored inside braces.
    let start = usize::from(matches!(record.kind, WaitingKind::Watcher { .. }));
    let text = if start == 0 { &record.source } else { crate::heap::expression_in(&record.source) };
    let span = syntax::Span::of(start..start + text.len());
    Site { source: Source::at(&record.origin, record.source.as_str()), expression: span, step: span }
}

fn runaway(record: &WaitingRecord) -> Stall {
    let stall = Stall::permanent(format!(
        "Statements kept waking each other, past the limit of {MAX_CASCADE}; the change that began it is undone"
    ));
    let number = record.number;
    let suggestion = match record.kind {
        WaitingKind::Watcher { .. } => {
            format!("Break the cycle, or drop watcher #{number} with :watches drop {number}")
        }
        WaitingKind::Parked(_) => "Break the cycle, or drop one of them with :stalls drop".to_owned(),
    };
    Stall { site: Some(site_of(record)), ..stall.suggest(suggestion) }
}

fn retry(machine: &mut Machine, record: &WaitingRecord, parked: &Parked) -> Outcome<()> {
    let site = site_of(record);
    let Some(tree) = syntax::parse(&site.source).ok().and_then(|trees| trees.into_iter().next()) else {
        return Ok(());
    };
    let mut locals: Vec<(Symbol, Value)> =
        record.locals.iter().map(|(name, datum)| (*name, machine.heap.value(datum.clone()))).collect();
    let mut pronoun = |label: &str| {
        locals.iter().position(|(name, _)| *name == label).map(|at| locals.remove(at).1).unwrap_or_default()
    };
    let pronouns = (pronoun("It"), pronoun("That"), pronoun("Stall"));
    let (names, values): (Vec<Symbol>, Vec<Value>) = locals.into_iter().unzip();
    let (statement, size) =
        compile::statement(&mut machine.heap.bindings, record.dictionary, &site.source, &tree, &names);
    let mut run = |machine: &mut Machine| {
        let outer = machine.context.stall.clone();
        (machine.context.it, machine.context.that, machine.context.stall) = pronouns.clone();
        let result = program::in_frame(machine, values.clone(), size, |machine| {
            outermost(machine, &statement, Usage::EFFECT)
        });
        machine.context.stall = outer;
        result
    };
    Effects::replaying(machine, parked, |machine| {
        machine.heap.fold()?;
        let mark = machine.mark();
        machine
            .events
            .extend(report_of(machine.heap.branch(), record).map(|report| Event::Resolved(Box::new(report))));
        let outer_ids = machine.heap.derived_ids.replace((record.id, 0));
        let result = constraints::upheld(machine, run);
        machine.heap.derived_ids = outer_ids;
        let Err(exit) = result else {
            machine.keep(mark);
            return drop_waiting(&mut machine.heap, std::slice::from_ref(record));
        };
        machine.undo(mark)?;
        let stall = exit.into_failure()?;
        if !stall.parks {
            drop_waiting(&mut machine.heap, std::slice::from_ref(record))?;
            return report(machine, stall, Some(site_of(record)));
        }
        let waits = park::rehearse(machine, mark, &mut run)?;
        let mut again = parked.clone();
        if again.reason != stall.reason {
            park::describe(&mut again, &stall, &site);
        }
        machine.effects.record(mark.tape, &mut again);
        again.target = again.target.filter(|target| waits.binary_search(&wait_on(*target)).is_err());
        let updated = WaitingRecord { waits, kind: WaitingKind::Parked(Box::new(again)), ..record.clone() };
        store(machine, record, updated)
    })
}

pub(super) fn store(machine: &mut Machine, record: &WaitingRecord, updated: WaitingRecord) -> Outcome<()> {
    if updated == *record {
        return Ok(());
    }
    machine.heap.write(|_, batch| {
        batch.waiting.push((updated.id, Some(updated)));
        Ok(())
    })
}
