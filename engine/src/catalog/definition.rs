//! A Structure's record, with its source text turned into values.

use super::relations::Relation;
use super::{Family, Structure, built_in, evolve};
use crate::heap::{Heap, Logic, LogicText, Value};
use crate::records::{Origin, StructureId, StructureRecord, Wait};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{self, Chain, Literal, Source, TermKind};
use crate::vm::Outcome;
use std::cell::OnceCell;
use std::rc::Rc;

pub struct Definition {
    /// For a later version, with all that it keeps from the earlier ones.
    pub record: StructureRecord,
    /// Where its first version is. Versions are of one kind.
    pub first_version: StructureId,
    pub contents: Option<Entry>,
    /// Its Contents are a choice of types, which it stands for rather than acts as.
    pub is_choice: bool,
    pub properties: Vec<(Symbol, Entry)>,
    /// The Label or Reference in its Contents, then each bare assertion.
    pub parents: Vec<Parent>,
    pub relation: Option<Rc<Relation>>,
    pub(super) family: OnceCell<Rc<Family>>,
    /// The Mode that it declares or inherits, and from which Structure.
    pub(super) mode: OnceCell<Option<(super::Mode, StructureId)>>,
}

#[derive(Clone)]
pub enum Entry {
    /// Labels in it are Concepts, which are looked up again each time they are read.
    Value(Value),
    /// Worked out when read.
    Expression(Rc<Logic>),
}

#[derive(Clone)]
pub enum Parent {
    /// A Label, and any children named after it.
    Named(Symbol, Vec<Symbol>),
    At(uypo_store::Address),
}

impl Definition {
    pub fn label(&self) -> Symbol {
        self.record.label
    }

    /// The source of the rule that this Structure keeps, if it is one.
    pub fn rule(&self) -> Option<&str> {
        match self.property(crate::symbol::symbol!("Rule")) {
            Some(Entry::Value(text)) if self.first_version.address.is_under(super::rule_area()) => {
                text.as_text()
            }
            _ => None,
        }
    }

    pub fn property(&self, key: Symbol) -> Option<&Entry> {
        self.properties.iter().find(|(known, _)| *known == key).map(|(_, entry)| entry)
    }
}

#[inline]
pub fn definition(heap: &mut Heap, structure: &Structure) -> Outcome<Rc<Definition>> {
    if let Some((epoch, known)) = &*structure.definition.borrow()
        && *epoch == heap.schema_epoch()
    {
        return Ok(known.clone());
    }
    let definition = Rc::new(read(heap, &structure.id)?);
    structure.definition.replace(Some((heap.schema_epoch(), definition.clone())));
    Ok(definition)
}

fn read(heap: &mut Heap, id: &StructureId) -> Outcome<Definition> {
    let found = if id.dictionary == Symbol::BUILT_IN {
        built_in::record(&id.address).map(|record| (record, id.clone()))
    } else {
        evolve::effective_record(heap.schema(), id)?
    };
    let Some((record, first_version)) = found else {
        heap.note(|| Wait::Structures);
        return Err(Stall::new(format!("There is no Structure at {} on this branch", id.address))
            .suggest("Declare it here, or merge the branch that has it")
            .into());
    };
    let mut reader = Reader { heap, record: &record };
    let is_relation = id.address.section() != 1;
    let (mut parents, mut is_choice) = (Vec::new(), false);
    let contents = record.contents.as_deref().map(|text| {
        let (entry, chain) = reader.entry(text, record.origin.clone(), is_relation);
        parents.extend(chain.as_ref().and_then(parent));
        is_choice = chain
            .is_some_and(|chain| chain.terms.iter().any(|term| matches!(term.kind, TermKind::Choice(_))));
        entry
    });
    let mut properties = Vec::new();
    let mut constraints = Vec::new();
    for property in &record.properties {
        let origin = Origin { file: format!("{}.{}", record.label, property.key), line: 1, column: 1 };
        let entry = match &property.value {
            Some(text) => reader.entry(text, origin, false).0,
            None => {
                parents.push(Parent::Named(property.key, Vec::new()));
                Entry::Value(Value::True)
            }
        };
        if property.is_constraint {
            constraints.push((property.key, entry.clone()));
        }
        properties.push((property.key, entry));
    }
    let relation = match &contents {
        Some(Entry::Value(Value::Logic(logic))) if is_relation => {
            Some(Rc::new(Relation::new(heap, &record, logic.clone(), &properties, &constraints)?))
        }
        _ => None,
    };
    Ok(Definition {
        record,
        first_version,
        contents,
        is_choice,
        properties,
        parents,
        relation,
        family: OnceCell::new(),
        mode: OnceCell::new(),
    })
}

fn parent(chain: &Chain) -> Option<Parent> {
    match &chain.terms.first()?.kind {
        TermKind::Reference(inner) => parent(inner),
        TermKind::At(address) if chain.terms.len() == 1 => Some(Parent::At(address.clone())),
        TermKind::Label(first) if constant(*first).is_none() => {
            let path = chain.terms[1..].iter().map(syntax::Term::label).collect::<Option<_>>()?;
            Some(Parent::Named(*first, path))
        }
        _ => None,
    }
}

fn constant(label: Symbol) -> Option<Value> {
    match label.as_str() {
        "True" => Some(Value::True),
        "False" => Some(Value::False),
        "Null" => Some(Value::Null),
        _ => None,
    }
}

struct Reader<'r> {
    heap: &'r mut Heap,
    record: &'r StructureRecord,
}

impl Reader<'_> {
    fn entry(&mut self, text: &str, origin: Origin, is_relation: bool) -> (Entry, Option<Chain>) {
        let source = Source::at(&origin, text);
        let Ok(chain) = syntax::parse_chain(&source) else { return (Entry::Value(Value::text(text)), None) };
        let entry = match self.value(&source, &chain, is_relation) {
            Some(value) => Entry::Value(value),
            None => Entry::Expression(
                LogicText::of_expression(self.record.id.dictionary, text, origin).into_logic(),
            ),
        };
        (entry, Some(chain))
    }

    /// The value of a chain that needs no running.
    fn value(&mut self, source: &Source, chain: &Chain, is_relation: bool) -> Option<Value> {
        let dictionary = self.record.id.dictionary;
        let is_unparsed = matches!(chain.terms.as_slice(), [word, text] if word.is("Unparsed") && matches!(text.kind, TermKind::Text(_)));
        let kind = match chain.terms.as_slice() {
            [only] => &only.kind,
            _ if is_unparsed => &TermKind::Unwritten,
            _ => return None,
        };
        Some(match kind {
            TermKind::Label(label) => {
                constant(*label).unwrap_or_else(|| Value::Concept(self.heap.bindings.get(dictionary, *label)))
            }
            TermKind::Digits { literal: Literal::Number(number), .. } => number.clone().into(),
            TermKind::Digits { literal: Literal::Address(address), .. } => {
                crate::heap::Rare::Address(address.clone()).into()
            }
            TermKind::Text(text) => Value::text(text),
            TermKind::Reference(inner) => self.value(source, inner, false)?,
            TermKind::List(items) | TermKind::Choice(items) => {
                let values = crate::deep::descend(|| {
                    items.iter().map(|item| self.value(source, item, false)).collect::<Option<_>>()
                })?;
                self.heap.new_declared_list(values)
            }
            TermKind::Group(fields) if !fields.is_empty() => {
                let values = crate::deep::descend(|| {
                    fields
                        .iter()
                        .map(|field| Some((field.name?, self.value(source, field.value.as_ref()?, false)?)))
                        .collect::<Option<Vec<_>>>()
                })?;
                self.heap.new_declared_record(values)
            }
            TermKind::Block(_) | TermKind::Unwritten => {
                let text = LogicText::new(
                    dictionary,
                    source.slice(chain.span).to_owned(),
                    source.origin(chain.span),
                );
                Value::Logic(
                    LogicText { is_relation, name: is_relation.then_some(self.record.label), ..text }
                        .into_logic(),
                )
            }
            _ => return None,
        })
    }
}
