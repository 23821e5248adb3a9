//! When two values, each in its own view, are the same. Origins never count.

use super::Result;
use crate::records::{Datum, LogicDatum, ObjectRecord, Property, Records, StructureRecord};
use crate::syntax::same_code;
use rustc_hash::FxHashSet;

fn same_text(a: &LogicDatum, b: &LogicDatum) -> bool {
    let same_names = a.locals.iter().map(|(name, _)| name).eq(b.locals.iter().map(|(name, _)| name));
    (a.dictionary, a.name, &a.source) == (b.dictionary, b.name, &b.source) && same_names
}

/// Equal, taking Lists and Records by id.
pub(super) fn identical(a: &Datum, b: &Datum) -> bool {
    match (a, b) {
        (Datum::Logic(a), Datum::Logic(b)) => {
            same_text(a, b) && a.locals.iter().zip(&b.locals).all(|((_, a), (_, b))| identical(a, b))
        }
        _ => a == b,
    }
}

pub(super) fn both_identical(a: Option<&Datum>, b: Option<&Datum>) -> bool {
    a.zip(b).map_or(a.is_none() && b.is_none(), |(a, b)| identical(a, b))
}

/// Compares Lists and Records by what they hold, and Instances by identity.
pub(super) struct Across<'a>(pub &'a Records, pub &'a Records);

type Pairs = Vec<(Datum, Datum)>;

impl Across<'_> {
    pub fn same(&self, a: Option<&Datum>, b: Option<&Datum>) -> Result<bool> {
        let Some((a, b)) = a.zip(b) else { return Ok(a.is_none() && b.is_none()) };
        self.same_items(std::slice::from_ref(a), std::slice::from_ref(b))
    }

    pub fn same_items(&self, a: &[Datum], b: &[Datum]) -> Result<bool> {
        let mut pending = Vec::new();
        Ok(a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| agree(a, b, &mut pending))
            && self.finish(pending)?)
    }

    /// Where an Instance stands and when it was made do not count.
    pub fn same_object(&self, a: &ObjectRecord, b: &ObjectRecord) -> Result<bool> {
        let mut pending = Vec::new();
        Ok(a.frozen == b.frozen && fields_agree(a, b, &mut pending) && self.finish(pending)?)
    }

    /// A pair met again is taken as equal, which ends cycles.
    fn finish(&self, mut pending: Pairs) -> Result<bool> {
        let mut met = FxHashSet::default();
        while let Some(pair) = pending.pop() {
            let agreed = match pair {
                (Datum::List(a), Datum::List(b)) if met.insert((a, b)) => {
                    let (a, b) = (self.0.list(a)?, self.1.list(b)?);
                    a.zip(b).is_some_and(|(a, b)| {
                        a.items.len() == b.items.len()
                            && a.items.iter().zip(&b.items).all(|(a, b)| agree(a, b, &mut pending))
                    })
                }
                (Datum::Record(a), Datum::Record(b)) if met.insert((a, b)) => self
                    .0
                    .record(a)?
                    .zip(self.1.record(b)?)
                    .is_some_and(|(a, b)| fields_agree(&a, &b, &mut pending)),
                _ => true,
            };
            if !agreed {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Compares as far as needs no read, leaving pairs of Lists and Records in `pending`.
fn agree(a: &Datum, b: &Datum, pending: &mut Pairs) -> bool {
    match (a, b) {
        (Datum::List(_), Datum::List(_)) | (Datum::Record(_), Datum::Record(_)) => {
            pending.push((a.clone(), b.clone()));
            true
        }
        (Datum::Logic(a), Datum::Logic(b)) => {
            same_text(a, b) && a.locals.iter().zip(&b.locals).all(|((_, a), (_, b))| agree(a, b, pending))
        }
        _ => a == b,
    }
}

fn fields_agree(a: &ObjectRecord, b: &ObjectRecord, pending: &mut Pairs) -> bool {
    same_fields(a, b, |a, b| agree(a, b, pending))
}

/// One prototype and the same properties, in any order.
pub(super) fn same_fields(
    a: &ObjectRecord,
    b: &ObjectRecord,
    mut same: impl FnMut(&Datum, &Datum) -> bool,
) -> bool {
    let others = b.properties();
    a.layout.prototype == b.layout.prototype
        && a.values.len() == b.values.len()
        && a.fields().all(|(field, a)| others.get(&field.name).is_some_and(|(_, b)| same(a, b)))
}

/// The same declaration, whatever its spacing and comments.
pub(super) fn same_structure(a: Option<&StructureRecord>, b: Option<&StructureRecord>) -> bool {
    let Some((a, b)) = a.zip(b) else { return a.is_none() && b.is_none() };
    let same_source = |a: &Option<String>, b: &Option<String>| {
        a == b || a.as_ref().zip(b.as_ref()).is_some_and(|(a, b)| same_code(a, b))
    };
    let same_property = |(a, b): (&Property, &Property)| {
        (a.key, a.is_constraint) == (b.key, b.is_constraint) && same_source(&a.value, &b.value)
    };
    (a.label, &a.aliases, &a.doc, &a.predecessor, a.is_entry)
        == (b.label, &b.aliases, &b.doc, &b.predecessor, b.is_entry)
        && same_source(&a.contents, &b.contents)
        && a.properties.len() == b.properties.len()
        && a.properties.iter().zip(&b.properties).all(same_property)
}
