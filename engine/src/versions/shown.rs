//! A value copied out of its view, so that it can be shown or rebuilt anywhere.

use super::Result;
use crate::records::{Datum, ObjectRecord, Records, StructureId, StructureRecord};
use crate::symbol::Symbol;
use crate::syntax::{printable, quote};
use rustc_hash::FxHashSet;
use std::fmt;
use uypo_store::{Address, ObjectId};

const MAX_DEPTH: usize = 64;
/// Shared Lists are copied each time they are met, which could otherwise double at every level.
const MAX_REPEATED_ITEMS: usize = 100_000;

/// It prints as `Emit` would, with control characters escaped; `{:#}` also quotes a lone Text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shown {
    /// Never a List, a Record, an Instance or a Structure.
    Datum(Datum),
    List(Vec<Shown>),
    Record(Vec<(Symbol, Shown)>),
    /// It has no Address once it is deleted.
    Instance {
        id: ObjectId,
        label: Option<Symbol>,
        address: Option<Address>,
    },
    /// A built-in one has no Label here.
    Structure {
        id: StructureId,
        label: Option<Symbol>,
    },
    /// A declaration or a statement.
    Source(String),
    /// Stands for a List or Record that holds itself, or lies too deep.
    Elided,
}

impl Shown {
    pub fn of(records: &Records, value: &Datum) -> Result<Shown> {
        Copier { records, path: Vec::new(), met: FxHashSet::default(), repeated: 0 }.copy(value)
    }

    pub(super) fn optional(records: &Records, value: Option<&Datum>) -> Result<Option<Shown>> {
        value.map(|value| Shown::of(records, value)).transpose()
    }

    /// The own properties of an Instance, as a Record.
    pub(super) fn properties(records: &Records, object: &ObjectRecord) -> Result<Shown> {
        let fields = object.fields().map(|(field, value)| Ok((field.name, Shown::of(records, value)?)));
        fields.collect::<Result<_>>().map(Shown::Record)
    }

    pub(super) fn instance(id: ObjectId, object: Option<&ObjectRecord>) -> Shown {
        let row = object.and_then(|object| object.row.as_ref());
        Shown::Instance {
            id,
            label: row.and_then(|row| row.label),
            address: row.map(|row| row.address.clone()),
        }
    }

    pub(super) fn declaration(structure: &StructureRecord) -> Shown {
        let label = structure.label;
        let contents = structure.contents.iter().map(|contents| format!("{label} := {contents}"));
        let properties = structure.properties.iter().map(|property| match &property.value {
            Some(value) if property.is_constraint => format!("{} : {value}", property.key),
            Some(value) => format!("{label} : {} = {value}", property.key),
            None => format!("{label} : {}", property.key),
        });
        let doc = structure.doc.iter().map(|doc| format!("{label} : Doc = {}", quote(doc)));
        let body = contents.chain(properties).chain(doc).collect::<Vec<_>>().join(". ");
        Shown::Source(format!("Structure {label} @ {} {{ {body} }}", structure.id.address))
    }
}

struct Copier<'a> {
    records: &'a Records,
    path: Vec<ObjectId>,
    met: FxHashSet<ObjectId>,
    repeated: usize,
}

impl Copier<'_> {
    fn copy(&mut self, value: &Datum) -> Result<Shown> {
        Ok(match value {
            Datum::Instance(id) => Shown::instance(*id, self.records.object(*id)?.as_ref()),
            Datum::Structure(id) => Shown::Structure {
                id: id.clone(),
                label: self.records.structure(id)?.map(|found| found.label),
            },
            Datum::List(id) | Datum::Record(id) if self.is_elided(*id) => Shown::Elided,
            Datum::List(id) => match self.records.list(*id)? {
                Some(list) => Shown::List(self.copy_inside(*id, &list.items)?),
                None => Shown::Elided,
            },
            Datum::Record(id) => match self.records.record(*id)? {
                Some(record) => {
                    let names = record.layout.fields.iter().map(|field| field.name);
                    Shown::Record(names.zip(self.copy_inside(*id, &record.values)?).collect())
                }
                None => Shown::Elided,
            },
            _ => Shown::Datum(value.clone()),
        })
    }

    fn is_elided(&self, id: ObjectId) -> bool {
        self.path.len() == MAX_DEPTH
            || self.path.contains(&id)
            || self.repeated > MAX_REPEATED_ITEMS && self.met.contains(&id)
    }

    fn copy_inside(&mut self, id: ObjectId, values: &[Datum]) -> Result<Vec<Shown>> {
        if !self.met.insert(id) {
            self.repeated += values.len();
        }
        self.path.push(id);
        let copies = values.iter().map(|value| self.copy(value)).collect();
        self.path.pop();
        copies
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |position| if position == 0 { "" } else { ", " };
        match self {
            Shown::Datum(value) => write_datum(value, f),
            Shown::List(items) => {
                f.write_str("[")?;
                items.iter().enumerate().try_for_each(|(at, item)| write!(f, "{}{item:#}", comma(at)))?;
                f.write_str("]")
            }
            Shown::Record(fields) => {
                f.write_str("{")?;
                for (at, (name, value)) in fields.iter().enumerate() {
                    write!(f, "{}{}: {value:#}", comma(at), printable(name.as_str()))?;
                }
                f.write_str("}")
            }
            Shown::Instance { label: Some(label), .. } | Shown::Structure { label: Some(label), .. } => {
                f.write_str(&printable(label.as_str()))
            }
            Shown::Instance { address: Some(address), .. } => write!(f, "@{address}"),
            Shown::Instance { .. } => f.write_str("(deleted)"),
            Shown::Structure { id, .. } => write!(f, "@{}", id.address),
            Shown::Source(source) => f.write_str(&printable(source)),
            Shown::Elided => f.write_str("…"),
        }
    }
}

fn write_datum(value: &Datum, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match value {
        Datum::Null => f.write_str("Null"),
        Datum::Boolean(value) => f.write_str(if *value { "True" } else { "False" }),
        Datum::Number(number) => write!(f, "{number}"),
        Datum::Text(text) if f.alternate() => f.write_str(&quote(text)),
        Datum::Text(text) => f.write_str(&printable(text)),
        Datum::Address(address) => write!(f, "{address}"),
        Datum::Time(time) => write!(f, "{time}"),
        Datum::Duration(duration) => write!(f, "{duration}"),
        Datum::File(path) => write!(f, "{}.File", quote(path)),
        Datum::Instance(id) | Datum::Record(id) | Datum::List(id) => write!(f, "{id}"),
        Datum::Structure(id) => write!(f, "@{}", id.address),
        Datum::Concept(name) => f.write_str(&printable(name.label.as_str())),
        Datum::Logic(logic) => f.write_str(&printable(&logic.source)),
        Datum::State(commit) => write!(f, "State {commit}"),
        Datum::Branch(name) | Datum::Dictionary(name) => f.write_str(&printable(name.as_str())),
    }
}
