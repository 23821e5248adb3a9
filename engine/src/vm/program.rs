//! Runs a file, or one entry in the shell: its Structures first, then each statement in turn.

use super::{Exit, Machine, Outcome, Usage, block, ownership};
use crate::api::MarkdownSummary;
use crate::catalog::{self, Declared, Placement, Update};
use crate::check::ungrouped_comparisons;
use crate::compile;
use crate::constraints;
use crate::error::Error;
use crate::heap::Value;
use crate::records::StructureId;
use crate::report::{Event, StructureSummary};
use crate::stalls::{self, Site};
use crate::symbol::Symbol;
use crate::syntax::{self, Source, Statement, StatementKind};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub struct Unit {
    pub dictionary: Symbol,
    pub update: Update,
    /// What becomes of the last statement's value.
    pub last: Usage,
    /// An import runs inside a statement, which wakes and completes on behalf of all of it.
    pub is_nested: bool,
}

pub fn is_markdown(source: &Source) -> bool {
    let extension = std::path::Path::new(&source.name).extension();
    matches!(extension.map(|it| it.to_string_lossy().to_lowercase()).as_deref(), Some("md" | "markdown"))
}

/// Runs Uypocode, or takes in the definitions of a Markdown dictionary, as the source's name says.
pub fn load(
    machine: &mut Machine,
    source: &Arc<Source>,
    unit: Unit,
) -> Outcome<(Value, Option<MarkdownSummary>)> {
    if !is_markdown(source) {
        let statements = syntax::parse(source).map_err(Error::Syntax)?;
        return Ok((run(machine, source, &statements, unit)?, None));
    }
    let mut reading = crate::markdown::read(source, unit.dictionary);
    machine.events.extend(reading.warnings.iter().map(|warning| Event::Warning(Box::new(warning.clone()))));
    let mut summary = MarkdownSummary::of(&reading);
    // Loading Markdown runs nothing, so it wakes nothing either: that is left to the next `:retry`.
    let drafts = catalog::published_drafts(&machine.heap, source, std::mem::take(&mut reading.structures))?;
    let mut outcomes = catalog::store_drafts(&mut machine.heap, source, drafts, unit.update)?;
    let rules: Vec<_> =
        reading.rules.iter().map(|span| Source::at(&source.origin(*span), source.slice(*span))).collect();
    for rule in &rules {
        match crate::rules::declare_published(machine, unit.dictionary, rule)? {
            Some(declared) => {
                summary.structures += declared.len();
                outcomes.extend(declared);
            }
            None => summary.refuse_rule(rule),
        }
    }
    announce(machine, outcomes)?;
    Ok((Value::Unset, Some(summary)))
}

/// The value of the last statement; `Unset` if there was none, or if any of it stalled.
pub fn run(
    machine: &mut Machine,
    source: &Arc<Source>,
    statements: &[Statement],
    unit: Unit,
) -> Outcome<Value> {
    machine.events.extend(ungrouped_comparisons(source, statements).into_iter().map(Event::warning));
    let rest = enclosed(machine, unit, None, |machine| {
        register(machine, unit.dictionary, source, statements, unit.update)
    })?
    .unwrap_or_default();
    let mut value = Value::Unset;
    for (index, tree) in rest.iter().enumerate() {
        machine.clock.tick()?;
        let usage = match rest.get(index + 1) {
            None => unit.last,
            Some(next) if mentions_that(next) => Usage::EFFECT.and(Usage::VALUE),
            Some(_) => Usage::EFFECT,
        };
        let site = Site { source: source.clone(), expression: tree.span, step: tree.span };
        value = enclosed(machine, unit, Some(site), |machine| {
            top_level(machine, unit.dictionary, source, tree, usage)
        })?
        .unwrap_or_default();
        if !unit.is_nested {
            crate::testing::run_declared(machine)?;
        }
    }
    Ok(value)
}

/// Runs statements as one, for the value of the last. Nothing parks: a stall undoes them all and travels on.
pub fn evaluate(machine: &mut Machine, source: &Arc<Source>, locals: &[(Symbol, Value)]) -> Outcome<Value> {
    let statements = syntax::parse(source).map_err(Error::Syntax)?;
    machine.events.extend(ungrouped_comparisons(source, &statements).into_iter().map(Event::warning));
    let (names, values): (Vec<Symbol>, Vec<Value>) = locals.iter().cloned().unzip();
    completed(machine, |machine| {
        let rest: Vec<Statement> = register(machine, Symbol::MAIN, source, &statements, Update::Refuse)?
            .into_iter()
            .cloned()
            .collect();
        let (code, size) =
            compile::statements(&mut machine.heap.bindings, Symbol::MAIN, source, &rest, &names);
        let result = match in_frame(machine, values, size, |machine| block::run(machine, &code, Usage::VALUE))
        {
            Err(Exit::Yield) => Ok(std::mem::take(&mut machine.context.passing)),
            other => other.map(Value::or_null),
        };
        result.or_else(|exit| {
            let mut stall = exit.astray().into_stall()?;
            stalls::add_hint(machine, &mut stall, Symbol::MAIN)?;
            Err(stall.into())
        })
    })
}

fn enclosed<T>(
    machine: &mut Machine,
    unit: Unit,
    statement: Option<Site>,
    work: impl FnOnce(&mut Machine) -> Outcome<T>,
) -> Outcome<Option<T>> {
    if unit.is_nested { work(machine).map(Some) } else { settled_at(machine, statement, work) }
}

fn mentions_that(statement: &Statement) -> bool {
    let mut mentions = false;
    syntax::walk_statement(statement, &mut |term| mentions |= term.is("That") || term.is("Previous_Result"));
    mentions
}

/// Runs `work` as one top-level statement, followed by all that it wakes. A stall that reaches here
/// undoes the whole of that and is reported.
pub fn settled<T>(
    machine: &mut Machine,
    work: impl FnOnce(&mut Machine) -> Outcome<T>,
) -> Outcome<Option<T>> {
    settled_at(machine, None, work)
}

fn settled_at<T>(
    machine: &mut Machine,
    statement: Option<Site>,
    work: impl FnOnce(&mut Machine) -> Outcome<T>,
) -> Outcome<Option<T>> {
    match completed(machine, work) {
        Ok(value) => Ok(Some(value)),
        Err(exit) => stalls::report(machine, exit.into_stall()?, statement).map(|()| None),
    }
}

/// As [`settled`], but a stall is the caller's to deal with.
pub fn completed<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Outcome<T> {
    machine.heap.now = machine.effects.host.now();
    let mark = machine.mark();
    machine.context.fresh_since = machine.heap.serial();
    let pronouns_before = (machine.context.it.clone(), machine.context.that.clone());
    let result = work(machine).map_err(Exit::astray).and_then(|value| {
        ownership::reclaim(machine)?;
        constraints::check(machine, mark.trail)?;
        let pronouns = (machine.context.it.clone(), machine.context.that.clone());
        stalls::wake(machine, mark.trail)?;
        (machine.context.it, machine.context.that) = pronouns;
        Ok(value)
    });
    match result {
        Ok(_) => {
            machine.keep(mark);
            machine.effects.complete()?;
            machine.heap.fold_if_large()?;
        }
        Err(_) => {
            machine.undo(mark)?;
            machine.effects.reset();
            (machine.context.it, machine.context.that) = pronouns_before;
        }
    }
    result
}

/// Declares the Structures among these statements, and gives back the others.
pub fn register<'s>(
    machine: &mut Machine,
    dictionary: Symbol,
    source: &Source,
    statements: &'s [Statement],
    update: Update,
) -> Outcome<Vec<&'s Statement>> {
    if statements.iter().any(crate::dump::is_saved) {
        return crate::dump::load(machine, dictionary, source, statements, update);
    }
    let mut placement = Placement::new(&machine.heap, source, dictionary);
    let continues_triples = statements.iter().all(|statement| {
        matches!(statement.kind, StatementKind::Triple { .. } | StatementKind::Assert { .. })
    });
    let mut open = std::mem::take(&mut machine.session.open_triples);
    open.retain(|_| continues_triples);
    for id in &open {
        machine.heap.schema().structure(id)?.into_iter().for_each(|record| placement.reopen(record));
    }
    let (rules, rest): (Vec<_>, Vec<_>) = placement
        .place(statements)?
        .into_iter()
        .partition(|it| matches!(it.kind, StatementKind::Rule { .. }));
    let drafts = placement.drafts;
    let triples: Vec<StructureId> =
        drafts.iter().filter(|draft| draft.is_triple).map(|draft| draft.record.id.clone()).collect();
    let mut outcomes = catalog::store_drafts(&mut machine.heap, source, drafts, update)?;
    outcomes.extend(crate::rules::declare(machine, dictionary, source, &rules)?);
    if rest.is_empty() && continues_triples {
        let is_open = |id: &StructureId| {
            outcomes
                .iter()
                .any(|outcome| matches!(outcome, Declared::New(new) | Declared::Extended(new) if new == id))
        };
        // Only the latest stay open, since each `:` line reads them all.
        let latest = triples.len().saturating_sub(64);
        machine.session.open_triples = triples.into_iter().skip(latest).filter(is_open).collect();
    }
    announce(machine, outcomes)?;
    Ok(rest)
}

pub fn announce(machine: &mut Machine, outcomes: Vec<Declared>) -> Outcome<()> {
    for outcome in outcomes {
        machine.clock.tick()?;
        let (event, id): (fn(StructureSummary) -> Event, _) = match outcome {
            Declared::New(id) => (Event::Registered, id),
            Declared::Evolved(id) => (Event::Evolved, id),
            Declared::Unchanged(id) => (Event::AlreadyRegistered, id),
            Declared::Extended(_) => continue,
        };
        let structure = machine.heap.structure(&id);
        let summary = StructureSummary::of(&mut machine.heap, &structure)?;
        machine.events.push(event(summary));
        let warnings = constraints::likely_typos(machine, &structure)?;
        machine.events.extend(warnings.into_iter().map(Event::warning));
    }
    Ok(())
}

fn top_level(
    machine: &mut Machine,
    dictionary: Symbol,
    source: &Arc<Source>,
    tree: &Statement,
    usage: Usage,
) -> Outcome<Value> {
    let (names, values) = machine.session.locals_for(tree);
    let (statement, size) = compile::statement(&mut machine.heap.bindings, dictionary, source, tree, &names);
    let (stalls, lines) = (machine.ledger.stalls, machine.effects.lines_shown);
    let usage = usage.and(Usage::PASSABLE).and(Usage::REMEMBERED);
    let value = in_frame(machine, values, size, |machine| stalls::guarded_top(machine, &statement, usage))?;
    block::remember(machine, &value, stalls);
    (machine.session.last_had_effects, machine.session.last_emitted) =
        (machine.heap.has_changes(), machine.effects.lines_shown > lines);
    if let Some(instance) = value
        .as_instance()
        .filter(|instance| instance.born >= machine.context.fresh_since && machine.session.loading.is_empty())
    {
        let created = crate::report::InstanceSummary::of(&mut machine.heap, instance)?;
        machine.events.extend(created.map(Event::Created));
    }
    Ok(if machine.ledger.stalls == stalls { value } else { Value::Unset })
}

/// Runs code that is in no function, in a frame that begins with these Locals.
pub fn in_frame<T>(
    machine: &mut Machine,
    locals: Vec<Value>,
    size: usize,
    work: impl FnOnce(&mut Machine) -> T,
) -> T {
    let start = machine.stack.values.len();
    machine.stack.values.extend(locals);
    machine.stack.values.resize(start + size, Value::Unset);
    let outer = std::mem::replace(&mut machine.stack.base, start);
    let result = crate::deep::enter(|| work(machine));
    machine.stack.base = outer;
    machine.stack.values.truncate(start);
    result
}
