//! Spells values, into the text of one statement.

use super::census::{Census, missing};
use crate::dump::declarations::is_plain;
use crate::records::{Datum, Field, LogicDatum, Records, Referent, StructureId};
use crate::symbol::Symbol;
use crate::syntax::{self, Source, TermKind, is_label, quote};
use crate::time::Time;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::fmt::{self, Write};
use uypo_store::{ObjectId, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// A List or Record nested deeper than this gets a statement of its own, which bounds all recursion here.
const DEEPEST_IN_PLACE: usize = 24;
/// The levels of the parser's nesting that Logic written as it is must leave for what is around it.
const ROOM_AROUND_LOGIC: usize = 48;
/// A List goes on to a new line once it has passed this column.
const LINE_WIDTH: usize = 100;
const SOURCES_REMEMBERED: usize = 1_024;

pub struct Speller<'s> {
    records: &'s Records,
    census: &'s Census,
    /// The dictionary being written, whose names need no `In`.
    pub dictionary: Symbol,
    pub text: String,
    pub line_start: usize,
    /// The Lists and Records that have been referred to by id, and await their own statements.
    pub awaited: BTreeSet<Referent>,
    /// How many States and Branches have been written as Null.
    pub nulled: u64,
    named: FxHashSet<ObjectId>,
    depth: usize,
    stands_as_written: FxHashMap<String, bool>,
}

/// A name as a Label if it is one, and otherwise as Text.
pub fn spelled(name: Symbol) -> std::borrow::Cow<'static, str> {
    if is_label(name.as_str()) { name.as_str().into() } else { quote(name.as_str()).into() }
}

impl<'s> Speller<'s> {
    pub fn new(records: &'s Records, census: &'s Census) -> Speller<'s> {
        Speller {
            records,
            census,
            dictionary: Symbol::MAIN,
            text: String::new(),
            line_start: 0,
            awaited: BTreeSet::new(),
            nulled: 0,
            named: FxHashSet::default(),
            depth: 0,
            stands_as_written: FxHashMap::default(),
        }
    }

    pub fn put(&mut self, piece: impl fmt::Display) {
        // Writing to a String cannot fail.
        _ = write!(self.text, "{piece}");
    }

    pub fn value(&mut self, value: &Datum) -> Result<()> {
        match value {
            Datum::Null => self.put("Null"),
            Datum::Boolean(truth) => self.put(if *truth { "True" } else { "False" }),
            Datum::Number(number) => self.put(number.to_source()),
            Datum::Text(text) => self.put(quote(text)),
            Datum::Address(address) => self.put(format_args!("Address.\"{address}\"")),
            Datum::Time(time) => self.time(*time),
            Datum::Duration(duration) => self.put(duration.to_source()),
            Datum::File(path) => self.put(format_args!("{}.File", quote(path))),
            Datum::Instance(id) => match self.census.bound.get(id) {
                Some(name) if name.dictionary == self.dictionary => self.put(name.label),
                _ if self.records.has_instance(*id)? => self.put(format_args!("#{id}")),
                _ => self.put(format_args!("Deleted.#{id}")),
            },
            Datum::List(id) => self.held(Referent::List(*id), *id)?,
            Datum::Record(id) => self.held(Referent::Record(*id), *id)?,
            Datum::Structure(id) => self.structure(id),
            Datum::Concept(name) => {
                self.put(format_args!("Concept.{}", spelled(name.label)));
                self.home(name.dictionary);
            }
            Datum::Logic(logic) => self.logic(logic)?,
            Datum::Dictionary(name) => self.put(format_args!("Dictionary.{}", spelled(*name))),
            Datum::State(_) | Datum::Branch(_) => {
                self.nulled += 1;
                self.put("Null");
            }
        }
        Ok(())
    }

    /// A Time in a zone that this system lacks does not parse back, so it is written in microseconds.
    pub fn time(&mut self, time: Time) {
        if Time::parse(&time.to_text_with_zone()) == Ok(time) {
            return self.put(time.to_source());
        }
        let zone = time.zone.map(|zone| format!(", {}", quote(zone.as_str()))).unwrap_or_default();
        self.put(format_args!("Time.[{}{zone}]", time.micros));
    }

    pub fn structure(&mut self, id: &StructureId) {
        match self.census.labels.get(id).filter(|_| id.dictionary == self.dictionary) {
            Some(label) => self.put(label),
            None => self.put(format_args!("@{}", id.address)),
        }
        self.home(id.dictionary);
    }

    pub fn home(&mut self, dictionary: Symbol) {
        if dictionary != self.dictionary {
            self.put(format_args!(".In.{}", quote(dictionary.as_str())));
        }
    }

    fn held(&mut self, container: Referent, id: ObjectId) -> Result<()> {
        if self.depth < DEEPEST_IN_PLACE && !self.census.shared.contains(&id) {
            return self.contents(container);
        }
        if self.named.insert(id) {
            self.awaited.insert(container);
        }
        self.put(format_args!("#{id}"));
        Ok(())
    }

    /// What a List or Record holds.
    pub fn contents(&mut self, container: Referent) -> Result<()> {
        let is_frozen = match container {
            Referent::List(id) => {
                let list = self.records.list(id)?.ok_or_else(|| missing(id))?;
                self.list(&list.items, Speller::value)?;
                list.frozen
            }
            Referent::Record(id) => {
                let record = self.records.record(id)?.ok_or_else(|| missing(id))?;
                self.fields(record.fields())?;
                record.frozen
            }
            _ => false,
        };
        self.put(if is_frozen { ".Freeze" } else { "" });
        Ok(())
    }

    pub fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T) -> Result<()>) -> Result<()> {
        self.put('[');
        self.depth += 1;
        for (position, next) in items.iter().enumerate() {
            if position > 0 && self.text.len() - self.line_start > LINE_WIDTH && items.len() > 8 {
                self.put(',');
                self.new_line();
            } else if position > 0 {
                self.put(", ");
            }
            item(self, next)?;
        }
        self.depth -= 1;
        self.put(']');
        Ok(())
    }

    pub fn new_line(&mut self) {
        self.line_start = self.text.len() + 1;
        self.put("\n    ");
    }

    /// A child's count is given only where it is not one more than the last child's.
    pub fn fields<'v>(&mut self, fields: impl Iterator<Item = (Field, &'v Datum)>) -> Result<()> {
        self.put('(');
        self.depth += 1;
        let mut last_child = 0_u32;
        for (position, (Field { name, child }, value)) in fields.enumerate() {
            self.put(if position > 0 { ", " } else { "" });
            let has_label = is_label(name.as_str());
            if has_label {
                self.put(format_args!("{name} {} ", if child.is_some() { ":=" } else { "=" }));
                self.value(value)?;
            } else {
                self.put(format_args!("{}.(", spelled(name)));
                self.depth += 1;
                self.value(value)?;
                self.depth -= 1;
                self.put(')');
            }
            if let Some(count) = child {
                if !has_label || last_child.checked_add(1) != Some(count) {
                    self.put(format_args!(".Child.{count}"));
                }
                last_child = count;
            }
        }
        self.depth -= 1;
        self.put(')');
        Ok(())
    }

    pub fn locals(&mut self, locals: &[(Symbol, Datum)]) -> Result<()> {
        self.fields(locals.iter().map(|(name, value)| (Field { name: *name, child: None }, value)))
    }

    pub fn logic(&mut self, logic: &LogicDatum) -> Result<()> {
        if self.depth + 2 < ROOM_AROUND_LOGIC && self.stands_as_written(&logic.source) {
            self.put(&logic.source);
        } else {
            self.put(format_args!("Logic.{}", quote(&logic.source)));
        }
        if let Some(name) = logic.name {
            self.put(format_args!(".Named.{}", spelled(name)));
        }
        if !logic.locals.is_empty() {
            self.put(".Capturing.");
            self.locals(&logic.locals)?;
        }
        self.home(logic.dictionary);
        Ok(())
    }

    fn stands_as_written(&mut self, source: &str) -> bool {
        if let Some(known) = self.stands_as_written.get(source) {
            return *known;
        }
        if self.stands_as_written.len() == SOURCES_REMEMBERED {
            self.stands_as_written.clear();
        }
        let is_logic = syntax::parse_chain(&Source::new("", source)).is_ok_and(|chain| {
            let kinds: Vec<&TermKind> = chain.terms.iter().map(|term| &term.kind).collect();
            chain.span.range() == (0..source.len())
                && matches!(
                    kinds.as_slice(),
                    [TermKind::Block(_) | TermKind::Unwritten]
                        | [TermKind::Group(_), TermKind::Block(_) | TermKind::Unwritten]
                )
        });
        let buried = format!("{}{source}{}", "[".repeat(ROOM_AROUND_LOGIC), "]".repeat(ROOM_AROUND_LOGIC));
        let stands = is_logic && is_plain(source) && syntax::parse_chain(&Source::new("", buried)).is_ok();
        self.stands_as_written.insert(source.to_owned(), stands);
        stands
    }
}
