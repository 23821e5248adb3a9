//! From the syntax of saved values to stored ones.

use super::fields::{self, expected, mistake, name_in};
use super::outline::Outline;
use crate::heap::Heap;
use crate::records::{Datum, Field, Layout, ListRecord, LogicDatum, ObjectRecord, Referent, StructureId};
use crate::symbol::{Name, Symbol};
use crate::syntax::{Argument, Chain, Literal, Source, Span, Term, TermKind};
use crate::time::{Duration, Time, TimeError};
use crate::vm::{Exit, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use uypo_store::ObjectId;

pub enum Container {
    List(ListRecord),
    Record(ObjectRecord),
}

/// The Lists and Records written in place in one statement, by the new ids that they have been given.
pub type Fresh = FxHashMap<ObjectId, Container>;

pub struct Reader<'r> {
    pub heap: &'r mut Heap,
    pub source: &'r Source,
    pub outline: &'r Outline,
    /// That of the statement being read.
    pub dictionary: Symbol,
    pub fresh: Fresh,
}

/// Takes `.Word.last` off the end of some terms.
pub fn ending<'t>(terms: &mut &'t [Term], word: &str) -> Option<&'t Term> {
    let [rest @ .., marker, last] = *terms else { return None };
    if rest.is_empty() || !marker.is(word) {
        return None;
    }
    *terms = rest;
    Some(last)
}

fn span_of(terms: &[Term]) -> Span {
    terms.first().zip(terms.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

impl Reader<'_> {
    /// Takes `.In."Name"` off the end, and gives the dictionary that the rest belongs to.
    pub fn home(&self, terms: &mut &[Term]) -> Outcome<Symbol> {
        ending(terms, "In").map_or(Ok(self.dictionary), |name| Ok(self.outline.dictionary(self.name(name)?)))
    }

    pub fn name(&self, term: &Term) -> Outcome<Symbol> {
        name_in(term).ok_or_else(|| expected(self.source, term.span, "a Label"))
    }

    pub fn value(&mut self, terms: &[Term]) -> Outcome<Datum> {
        crate::deep::descend(|| self.any_value(terms))
    }

    fn any_value(&mut self, whole: &[Term]) -> Outcome<Datum> {
        let (source, span, mut terms) = (self.source, span_of(whole), whole);
        let dictionary = self.home(&mut terms)?;
        let (captured, name) = (ending(&mut terms, "Capturing"), ending(&mut terms, "Named"));
        let text = match terms {
            [Term { kind: TermKind::Block(_) | TermKind::Unwritten, .. }]
            | [
                Term { kind: TermKind::Group(_), .. },
                Term { kind: TermKind::Block(_) | TermKind::Unwritten, .. },
            ] => source.slice(span_of(terms)),
            [word, Term { kind: TermKind::Text(text), .. }] if word.is("Logic") => text,
            _ if captured.or(name).is_some() => return Err(self.not_a_value(span)),
            [only] => return self.single(only, dictionary),
            [first, second] => return self.pair(first, second, dictionary),
            [word, verb, text] if word.is("Time") && verb.is("Parse") => {
                return self.time(text).map(Datum::Time);
            }
            _ => return Err(self.not_a_value(span)),
        };
        Ok(Datum::Logic(Box::new(LogicDatum {
            dictionary,
            name: name.map(|name| self.name(name)).transpose()?,
            source: text.to_owned(),
            origin: source.origin(span),
            locals: captured
                .map(|group| self.locals(std::slice::from_ref(group)))
                .transpose()?
                .unwrap_or_default(),
        })))
    }

    fn not_a_value(&self, span: Span) -> Exit {
        let help =
            "nothing in a Saved statement is run; write the value itself, or set it in an ordinary statement";
        mistake(self.source, span, "this is not a saved value", help)
    }

    fn single(&mut self, term: &Term, dictionary: Symbol) -> Outcome<Datum> {
        Ok(match &term.kind {
            TermKind::Label(label) => match label.as_str() {
                "Null" => Datum::Null,
                "True" => Datum::Boolean(true),
                "False" => Datum::Boolean(false),
                _ => match self.outline.globals.get(&Name { dictionary, label: *label }) {
                    Some(Some(instance)) => Datum::Instance(*instance),
                    _ => Datum::Structure(self.structure_in(term, dictionary)?),
                },
            },
            TermKind::At(_) => Datum::Structure(self.structure_in(term, dictionary)?),
            TermKind::Digits { literal: Literal::Number(number), .. } => Datum::Number(number.clone()),
            TermKind::Digits { literal: Literal::Address(address), .. } => Datum::Address(address.clone()),
            TermKind::Text(text) => Datum::Text(text.into()),
            TermKind::Identity(id) => self.referent(*id, term.span)?,
            _ => self.container(term, false)?,
        })
    }

    fn pair(&mut self, first: &Term, second: &Term, dictionary: Symbol) -> Outcome<Datum> {
        let (source, span) = (self.source, first.span.to(second.span));
        let faulty =
            |error: &dyn std::error::Error| mistake(source, span, error.to_string(), "correct the value");
        Ok(match (first.label().map_or("", Symbol::as_str), &first.kind, &second.kind) {
            ("Concept", ..) => Datum::Concept(Name { dictionary, label: self.name(second)? }),
            ("Dictionary", ..) => Datum::Dictionary(self.outline.dictionary(self.name(second)?)),
            ("Address", _, TermKind::Text(text)) => {
                Datum::Address(text.parse().map_err(|error| faulty(&error))?)
            }
            ("Deleted", _, TermKind::Identity(id)) => match self.outline.referent(*id) {
                Some(_) => self.referent(*id, second.span)?,
                None => Datum::Instance(*id),
            },
            ("Time", _, TermKind::List(parts)) if let Some((micros, zone)) = parts.split_first() => {
                let zone = zone.first().map(|zone| fields::name(source, zone)).transpose()?;
                Datum::Time(Time { micros: fields::whole(source, micros)?, zone })
            }
            (_, TermKind::Text(path), _) if second.is("File") => Datum::File(path.clone()),
            (_, TermKind::Digits { literal: Literal::Number(amount), .. }, TermKind::Label(unit)) => {
                Datum::Duration(Duration::of(amount, unit.as_str()).map_err(|error| faulty(&error))?)
            }
            _ if second.is("Freeze") => self.container(first, true)?,
            _ => return Err(self.not_a_value(span)),
        })
    }

    /// A system with no zone database still keeps the name of the zone.
    pub fn time(&self, term: &Term) -> Outcome<Time> {
        let TermKind::Text(text) = &term.kind else { return Err(expected(self.source, term.span, "Text")) };
        let time = match (Time::parse(text), text.split_once('[')) {
            (Err(TimeError::NoZoneDatabase(zone)), Some((instant, _))) => {
                Time::parse(instant).map(|time| Time { zone: Some(Symbol::new(&zone)), ..time })
            }
            (parsed, _) => parsed,
        };
        time.map_err(|error| mistake(self.source, term.span, error.to_string(), "correct the Time"))
    }

    fn referent(&mut self, written: ObjectId, span: Span) -> Outcome<Datum> {
        match self.outline.referent(written) {
            Some(Referent::Instance(id)) => Ok(Datum::Instance(id)),
            Some(Referent::List(id)) => Ok(Datum::List(id)),
            Some(Referent::Record(id)) => Ok(Datum::Record(id)),
            _ if self.heap.schema().has_instance(written)? => Ok(Datum::Instance(written)),
            _ => Err(mistake(
                self.source,
                span,
                format!("nothing in this file has the id #{written}"),
                format!(
                    "put its statement back, or write Null, or for an Instance that is gone Deleted.#{written}"
                ),
            )),
        }
    }

    pub fn structure(&self, chain: &Chain) -> Outcome<StructureId> {
        let mut terms = chain.terms.as_slice();
        let dictionary = self.home(&mut terms)?;
        match terms {
            [term] => self.structure_in(term, dictionary),
            _ => Err(expected(self.source, chain.span, "a Structure")),
        }
    }

    fn structure_in(&self, term: &Term, dictionary: Symbol) -> Outcome<StructureId> {
        let label = match &term.kind {
            TermKind::At(address) => return Ok(StructureId { dictionary, address: address.clone() }),
            TermKind::Label(label) => *label,
            _ => return Err(expected(self.source, term.span, "a Structure")),
        };
        let (message, help) = match self.outline.structures.get(&Name { dictionary, label }) {
            Some(Some(address)) => return Ok(StructureId { dictionary, address: address.clone() }),
            Some(None) => (
                format!("several Structures are called {label}"),
                "name one by its Address, as in @1.4".into(),
            ),
            None => (
                format!("no Instance or Structure in this file is called {label}"),
                format!("put it back, or write Text in quotes, or a Concept as Concept.{label}"),
            ),
        };
        Err(mistake(self.source, term.span, message, help))
    }

    fn container(&mut self, term: &Term, frozen: bool) -> Outcome<Datum> {
        let id = self.heap.store.new_id();
        let (container, value) = match &term.kind {
            TermKind::List(items) => {
                let items = items.iter().map(|item| self.value(&item.terms)).collect::<Outcome<_>>()?;
                (Container::List(ListRecord { start: 0, items, frozen }), Datum::List(id))
            }
            TermKind::Group(arguments) => {
                let (fields, values) = self.fields(arguments)?;
                let layout = Arc::new(Layout { prototype: None, fields });
                (Container::Record(ObjectRecord { id, layout, values, frozen, row: None }), Datum::Record(id))
            }
            _ => return Err(self.not_a_value(term.span)),
        };
        self.fresh.insert(id, container);
        Ok(value)
    }

    pub fn locals(&mut self, terms: &[Term]) -> Outcome<Vec<(Symbol, Datum)>> {
        let [Term { kind: TermKind::Group(arguments), .. }] = terms else {
            return Err(expected(self.source, span_of(terms), "Locals, as in (Count = 1),"));
        };
        let mut last_child = 0;
        let named = arguments.iter().map(|argument| self.field(argument, &mut last_child));
        named.map(|local| local.map(|(field, value)| (field.name, value))).collect()
    }

    pub fn fields(&mut self, arguments: &[Argument]) -> Outcome<(Vec<Field>, Vec<Datum>)> {
        let (mut names, mut counts, mut last_child) = (FxHashSet::default(), FxHashSet::default(), 0);
        let read = arguments.iter().map(|argument| {
            let (field, value) = self.field(argument, &mut last_child)?;
            if !names.insert(field.name) || field.child.is_some_and(|count| !counts.insert(count)) {
                let message = format!("{} has the name or the Address of an earlier property", field.name);
                return Err(mistake(self.source, argument.span, message, "keep one of them"));
            }
            Ok((field, value))
        });
        read.collect()
    }

    fn field(&mut self, argument: &Argument, last_child: &mut u32) -> Outcome<(Field, Datum)> {
        let mut terms = argument.value.as_ref().map_or(&[][..], |chain| &chain.terms);
        let count =
            ending(&mut terms, "Child").map(|count| fields::whole_in(self.source, count)).transpose()?;
        let child = count.or(argument.is_child.then(|| last_child.saturating_add(1)));
        *last_child = child.unwrap_or(*last_child);
        let (name, value) = match (argument.name, terms) {
            (Some(name), _) if argument.constraint.is_none() => (name, terms),
            (None, [Term { kind: TermKind::Text(name), .. }, Term { kind: TermKind::Group(inner), .. }])
                if let [Argument { name: None, value: Some(value), .. }] = inner.as_slice() =>
            {
                (Symbol::new(name), value.terms.as_slice())
            }
            _ => return Err(expected(self.source, argument.span, "a property, as in Name = value,")),
        };
        Ok((Field { name, child }, self.value(value)?))
    }
}
