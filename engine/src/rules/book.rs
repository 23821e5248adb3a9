//! The rules of each Label, with those that `Symmetric` and `Inverse` stand for.

use super::clause::{self, Clause};
use crate::catalog::{self, Definition, Entry};
use crate::heap::{Heap, Value};
use crate::records::{Origin, Wait};
use crate::report::Place;
use crate::stalls::Stall;
use crate::symbol::{Name, Symbol, symbol};
use crate::syntax::{self, Source, Statement, StatementKind};
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What has been worked out about rules, kept until the heap's schema epoch moves.
#[derive(Default)]
pub struct Book {
    epoch: u64,
    pages: FxHashMap<Name, Rc<Page>>,
    subjects: Option<Rc<[Value]>>,
    /// How many Objects and facts all questions so far have read or derived.
    #[cfg(test)]
    pub(super) work: usize,
}

#[derive(Default)]
pub struct Page {
    pub rules: Vec<Rc<Rule>>,
    /// Whether any was written as a rule.
    pub is_declared: bool,
    /// Whether a Relation with Logic has this Label.
    pub is_verb: bool,
}

pub struct Rule {
    pub clause: Clause,
    pub dictionary: Symbol,
    /// As a derivation cites it.
    pub citation: String,
}

fn book(machine: &mut Machine) -> &mut Book {
    let epoch = machine.heap.schema_epoch();
    let book = &mut machine.rules;
    if book.epoch != epoch {
        (book.epoch, book.pages, book.subjects) = (epoch, FxHashMap::default(), None);
    }
    book
}

pub fn page(machine: &mut Machine, name: Name) -> Outcome<Rc<Page>> {
    machine.heap.note(|| Wait::Label(name.label));
    if let Some(known) = book(machine).pages.get(&name) {
        return Ok(known.clone());
    }
    let page = Rc::new(read_page(&mut machine.heap, name)?);
    book(machine).pages.insert(name, page.clone());
    Ok(page)
}

/// Whether a dot with this Label is for rules to answer, when nothing else does.
pub fn is_derived(machine: &mut Machine, name: Name) -> Outcome<bool> {
    let page = page(machine, name)?;
    Ok(page.is_declared || !page.rules.is_empty() && !page.is_verb)
}

fn read_page(heap: &mut Heap, name: Name) -> Outcome<Page> {
    let (binding, label) = (heap.bindings.get(name.dictionary, name.label), name.label);
    let meaning = catalog::meaning(heap, &binding)?;
    let mut page = Page { is_verb: !meaning.relations.is_empty(), ..Page::default() };
    let mut converses: Vec<(Symbol, String)> = Vec::new();
    for structure in &meaning.structures {
        let definition = catalog::definition(heap, structure)?;
        if let Some(text) = definition.rule() {
            let origin = &definition.record.origin;
            let citation = format!("rule {text} ({})", Place::from(origin.clone()));
            page.rules.push(parsed(origin, structure.id.dictionary, label, text, citation)?);
            page.is_declared = true;
        }
        if let Some(Entry::Value(Value::True)) = definition.property(symbol!("Symmetric")) {
            converses.push((label, format!("{label} is Symmetric")));
        }
        converses
            .extend(inverse(&definition).map(|other| (other, format!("{label} has the Inverse {other}"))));
    }
    for id in heap.schema().structures_with_inverses()? {
        let structure = heap.structure(&id);
        let other = catalog::definition(heap, &structure)?.label();
        let binding = heap.bindings.get(name.dictionary, other);
        for visible in &catalog::meaning(heap, &binding)?.structures {
            if inverse(&*catalog::definition(heap, visible)?) == Some(label) {
                converses.push((other, format!("{other} has the Inverse {label}")));
            }
        }
    }
    converses.sort_by_key(|(other, _)| *other);
    converses.dedup_by_key(|(other, _)| *other);
    for (other, citation) in converses {
        // A built-in such as Gt can be marked Symmetric or be an Inverse, and has no facts to turn round.
        let text = format!("?X.{label}.?Y <- [?Y.{other}.?X]");
        page.rules.extend(parsed(&Origin::default(), name.dictionary, label, &text, citation).ok());
    }
    Ok(page)
}

fn inverse(definition: &Definition) -> Option<Symbol> {
    match definition.property(symbol!("Inverse"))? {
        Entry::Value(Value::Concept(binding)) => Some(binding.name.label),
        _ => None,
    }
}

fn parsed(
    origin: &Origin,
    dictionary: Symbol,
    label: Symbol,
    text: &str,
    citation: String,
) -> Outcome<Rc<Rule>> {
    let source = Source::at(origin, text);
    let clause = match syntax::parse(&source).as_deref() {
        Ok([Statement { kind: StatementKind::Rule { head, goals }, .. }]) => {
            clause::read(&source, dictionary, &[], Some(head), goals).ok()
        }
        _ => None,
    };
    match clause.filter(|clause| clause.head.is_some_and(|head| head.label == label)) {
        Some(clause) => Ok(Rc::new(Rule { clause, dictionary, citation })),
        None => {
            Err(Stall::permanent(format!("The Rule of the Structure {label} is no rule for {label}: {text}"))
                .suggest(format!("Evolve that Structure with a Rule of the form ?X.{label}.?Y <- [goals]"))
                .into())
        }
    }
}

/// The Structures that goals range over: the latest versions in every dictionary, apart from rules.
pub fn subjects(machine: &mut Machine) -> Outcome<Rc<[Value]>> {
    machine.heap.note(|| Wait::Structures);
    if let Some(known) = &book(machine).subjects {
        return Ok(known.clone());
    }
    let heap = &mut machine.heap;
    let mut dictionaries = heap.schema().dictionaries()?;
    dictionaries.retain(|name| *name != Symbol::MAIN);
    let mut found = Vec::new();
    for dictionary in std::iter::once(Symbol::MAIN).chain(dictionaries) {
        let records = heap.schema().structures(dictionary)?;
        let superseded: Vec<_> = records.iter().filter_map(|record| record.predecessor.as_ref()).collect();
        for record in records.iter().filter(|record| !superseded.contains(&&record.id.address)) {
            let structure = heap.structure(&record.id);
            if catalog::definition(heap, &structure)?.rule().is_none() {
                found.push(Value::Structure(structure));
            }
        }
    }
    Ok(book(machine).subjects.insert(found.into()).clone())
}
