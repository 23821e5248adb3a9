//! Takes in a saved dictionary: its Structures, then its imports and exports, then all that it holds.

mod addresses;
mod contents;
mod fields;
mod outline;
mod sameness;
mod structures;
mod values;
mod waiting;

use super::{FORMAT, declarations};
use crate::catalog::Update;
use crate::error::Error;
use crate::heap::Heap;
use crate::records::Import;
use crate::report::Event;
use crate::symbol::Symbol;
use crate::syntax::limits::MAX_DIAGNOSTICS;
use crate::syntax::{self, Diagnostic, Saved, Severity, Source, Span, StatementKind};
use crate::vm::{Exit, Fault, Machine, Outcome, modules, program};
use addresses::Addresses;
use contents::Loader;
use fields::{Fields, expected, list_of, mistake};
use outline::Outline;
use uypo_store::{Address, ObjectId};
use values::Reader;

pub fn is_saved(statement: &syntax::Statement) -> bool {
    matches!(statement.kind, StatementKind::Saved(_) | StatementKind::Dictionary { .. })
}

/// A `Saved` statement, with the dictionary that it goes into.
struct Statement<'s> {
    dictionary: Symbol,
    saved: &'s Saved,
    span: Span,
}

impl<'s> Statement<'s> {
    fn head(&self) -> Span {
        Span { start: self.span.start, end: self.saved.fields.start }
    }

    fn label(&self, source: &Source) -> Outcome<Symbol> {
        self.saved.label.ok_or_else(|| expected(source, self.head(), "a Label"))
    }

    fn address(&self, source: &Source) -> Outcome<&'s Address> {
        self.saved.address.as_ref().ok_or_else(|| expected(source, self.head(), "an Address"))
    }

    fn id(&self, source: &Source) -> Outcome<ObjectId> {
        self.saved.id.ok_or_else(|| expected(source, self.head(), "an id"))
    }
}

/// Gathers the faults of many statements, so that one load reports them all.
#[derive(Default)]
struct Mistakes(Vec<Diagnostic>);

impl Mistakes {
    fn note(&mut self, result: Outcome<()>) -> Outcome<()> {
        match &result {
            Err(Exit::Fault(fault)) if let Fault::Error(Error::Syntax(found)) = &**fault => {
                self.0.extend_from_slice(found);
                if self.0.len() < MAX_DIAGNOSTICS { Ok(()) } else { std::mem::take(self).finish() }
            }
            _ => result,
        }
    }

    fn finish(self) -> Outcome<()> {
        if self.0.is_empty() { Ok(()) } else { Err(Error::Syntax(self.0).into()) }
    }
}

/// Stores what the statements declare and what they have saved, and gives back those that are left to run.
pub fn load<'s>(
    machine: &mut Machine,
    target: Symbol,
    source: &Source,
    all: &'s [syntax::Statement],
    update: Update,
) -> Outcome<Vec<&'s syntax::Statement>> {
    machine.session.open_triples.clear();
    check_format(source, all)?;
    let (mut outline, mut statements, mut rest) = (Outline::new(target), Vec::new(), Vec::new());
    let mut parts = vec![(target, all)];
    outline.dictionaries.insert(target);
    while let Some((dictionary, part)) = parts.pop() {
        let (mut drafts, others) = declarations::drafts(&machine.heap, source, dictionary, part)?;
        for other in others {
            match &other.kind {
                StatementKind::Saved(saved) => {
                    let statement = Statement { dictionary, saved, span: other.span };
                    if saved.kind == "Structure" {
                        drafts.push(structures::read(source, &statement)?);
                    }
                    statements.push(statement);
                }
                _ if dictionary != target => {
                    let message = "a Dictionary block holds only declarations and Saved statements";
                    return Err(mistake(source, other.span, message, "move this out of the block"));
                }
                StatementKind::Dictionary { name, statements } if outline.dictionaries.insert(*name) => {
                    parts.push((*name, statements));
                }
                StatementKind::Dictionary { name, .. } => {
                    let help = "join the two blocks, or load the file under another name";
                    return Err(mistake(
                        source,
                        other.span,
                        format!("a second dictionary is called {name}"),
                        help,
                    ));
                }
                _ => rest.push(other),
            }
        }
        if dictionary != Symbol::MAIN {
            modules::change_dictionary(&mut machine.heap, dictionary, |_| {})?;
        }
        outline.add_structures(&drafts);
        let outcomes = structures::declare(&mut machine.heap, source, drafts, update)?;
        program::announce(machine, outcomes)?;
    }
    outline.add_heads(source, &statements)?;
    statements.iter().try_for_each(|statement| link(&mut machine.heap, source, &outline, statement))?;
    store_contents(machine, source, &outline, &statements)?;
    Ok(rest)
}

fn check_format(source: &Source, statements: &[syntax::Statement]) -> Outcome<()> {
    for statement in statements {
        if let StatementKind::Saved(saved) = &statement.kind
            && saved.kind == "Format"
            && let format = fields::whole::<u64>(source, Fields::parse(source, saved, 1, &[])?.unnamed(0)?)?
            && format != FORMAT
        {
            let message =
                format!("this file is saved in format {format}, and this uypo reads format {FORMAT}");
            return Err(mistake(source, statement.span, message, "load it with a newer uypo"));
        }
    }
    Ok(())
}

fn link(heap: &mut Heap, source: &Source, outline: &Outline, statement: &Statement) -> Outcome<()> {
    let (saved, dictionary) = (statement.saved, statement.dictionary);
    if saved.kind == "Exports" {
        let labels = list_of(fields::name)(source, Fields::parse(source, saved, 1, &[])?.unnamed(0)?)?;
        // Exporting wakes what waits on the Labels, which a file that brings no news must not do.
        let exported = heap.schema().dictionary(dictionary)?.and_then(|record| record.exports);
        let is_known = exported.is_some_and(|known| labels.iter().all(|label| known.contains(label)));
        return if is_known { Ok(()) } else { modules::export(heap, dictionary, &labels) };
    } else if saved.kind != "Import" {
        return Ok(());
    }
    let alias = Fields::parse(source, saved, 0, &["As"])?.read("As", fields::name)?;
    let name = outline.dictionary(statement.label(source)?);
    // A dictionary's name is in quotes, since one may be called English too.
    if name == "English" && !source.slice(statement.head()).contains('"') {
        modules::change_dictionary(heap, dictionary, |record| record.infers = true)
    } else if heap.schema().dictionary(name)?.is_some() {
        modules::link(heap, dictionary, Import { dictionary: name, alias })
    } else {
        let help = format!("put its `Dictionary {name} {{ … }}` block back, or remove this import");
        Err(mistake(source, statement.head(), format!("there is no dictionary {name}"), help))
    }
}

fn store_contents(
    machine: &mut Machine,
    source: &Source,
    outline: &Outline,
    statements: &[Statement],
) -> Outcome<()> {
    let Machine { heap, clock, events, .. } = machine;
    heap.save_world()?;
    statements.iter().filter_map(|statement| statement.saved.id).for_each(|id| heap.store.observe_id(id));
    let addresses = Addresses::plan(heap.schema(), source, outline, statements, clock)?;
    let reader = Reader { heap, source, outline, dictionary: outline.target, fresh: Default::default() };
    let (mut loader, mut mistakes) = (Loader::new(reader, addresses), Mistakes::default());
    for statement in statements {
        clock.tick()?;
        mistakes.note(loader.add(statement))?;
    }
    mistakes.finish()?;
    let notices = [
        (loader.addresses.moved, "Instances and Globals that took a new Address, since theirs was in use"),
        (loader.replaced, "stored Labels and Objects that took the values in this file"),
    ];
    for (count, what) in notices.into_iter().filter(|(count, _)| *count > 0) {
        let notice = Diagnostic::about_file(&source.name, format!("{what}: {count}"));
        events.push(Event::Warning(Box::new(Diagnostic { severity: Severity::Warning, ..notice })));
    }
    loader.finish()
}
