//! The differences between two views, by value and by property.

use super::sameness::{Across, both_identical, same_structure};
use super::subject::Touched;
use super::{Result, Shown, Subject, is_handle};
use crate::records::{
    Datum, Delta, DictionaryRecord, Import, ObjectRecord, Records, WaitingKind, WaitingRecord,
};
use crate::symbol::{Name, Symbol, symbol};
use uypo_store::Store;

/// An Instance that came or went has one with no property, followed by one for each of its properties.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    pub subject: Subject,
    /// For a field of a Record that a property holds, both names with a dot between.
    pub property: Option<Symbol>,
    /// Absent if it did not exist.
    pub was: Option<Shown>,
    pub now: Option<Shown>,
}

/// Structures, dictionaries and indexes first, then Globals by Label, Instances by age and waiting statements.
pub fn diff(store: &Store, before: &Records, after: &Records) -> Result<Vec<Difference>> {
    let mut delta = Delta::between(store, before, after)?;
    let touched = Touched::by(&delta, after)?;
    let mut differ = Differ { before, after, touched: &touched, found: Vec::new() };
    differ.declarations(&delta)?;
    for name in &touched.globals {
        let [was, now] = [before.global(*name)?, after.global(*name)?]
            .map(|global| global.map(|global| global.value).filter(|value| !is_handle(value)));
        if !differ.is_said_by_its_instance(*name, was.as_ref(), now.as_ref())? {
            differ.value(|| Subject::Global(*name), None, was.as_ref(), now.as_ref())?;
        }
    }
    for id in &touched.objects {
        let [was, now] = match delta.objects.remove(id) {
            Some(pair) => pair,
            None => [before.object(*id)?, after.object(*id)?],
        };
        differ.instance(was.as_ref(), now.as_ref())?;
    }
    for id in delta.waiting {
        let (was, now) = (before.waiting(id)?, after.waiting(id)?);
        let Some(WaitingRecord { number, kind, .. }) = now.as_ref().or(was.as_ref()) else { continue };
        let subject =
            Subject::Statement { is_watcher: matches!(kind, WaitingKind::Watcher { .. }), number: *number };
        differ.note(subject, None, was.map(statement), now.map(statement));
    }
    Ok(differ.found)
}

fn statement(waiting: WaitingRecord) -> Shown {
    Shown::Source(match waiting.kind {
        WaitingKind::Parked(_) => waiting.source,
        WaitingKind::Watcher { block, .. } => format!("{}.Watch.{}", waiting.source, block.source),
    })
}

pub(super) fn import_source(import: &Import) -> Shown {
    let alias = import.alias.map(|alias| format!(".As.{alias}")).unwrap_or_default();
    Shown::Source(format!("{}{alias}", import.dictionary))
}

fn settings(dictionary: Option<DictionaryRecord>) -> [Option<Shown>; 3] {
    let DictionaryRecord { exports, imports, infers } = dictionary.unwrap_or_default();
    let label = |label: Symbol| Shown::Source(label.to_string());
    [
        exports.map(|labels| Shown::List(labels.into_iter().map(label).collect())),
        (!imports.is_empty()).then(|| Shown::List(imports.iter().map(import_source).collect())),
        infers.then_some(Shown::Datum(Datum::Boolean(true))),
    ]
}

/// Visits the properties that it has now, and then those that it lost.
fn each_property(
    was: Option<&ObjectRecord>,
    now: Option<&ObjectRecord>,
    mut visit: impl FnMut(Symbol, Option<&Datum>, Option<&Datum>) -> Result<()>,
) -> Result<()> {
    let [old, new] = [was, now].map(|side| side.map(ObjectRecord::properties).unwrap_or_default());
    for (field, value) in now.iter().flat_map(|now| now.fields()) {
        visit(field.name, old.get(&field.name).map(|(_, old)| *old), Some(value))?;
    }
    let mut lost =
        was.iter().flat_map(|was| was.fields()).filter(|(field, _)| !new.contains_key(&field.name));
    lost.try_for_each(|(field, value)| visit(field.name, Some(value), None))
}

struct Differ<'a> {
    before: &'a Records,
    after: &'a Records,
    touched: &'a Touched,
    found: Vec<Difference>,
}

impl Differ<'_> {
    fn note(&mut self, subject: Subject, property: Option<Symbol>, was: Option<Shown>, now: Option<Shown>) {
        if was != now {
            self.found.push(Difference { subject, property, was, now });
        }
    }

    /// Whether a Label only came or went with the Instance that prints as it.
    fn is_said_by_its_instance(&self, name: Name, was: Option<&Datum>, now: Option<&Datum>) -> Result<bool> {
        let (id, with, without) = match (was, now) {
            (None, Some(Datum::Instance(id))) => (*id, self.after, self.before),
            (Some(Datum::Instance(id)), None) => (*id, self.before, self.after),
            _ => return Ok(false),
        };
        let label = with.object(id)?.and_then(|instance| instance.row?.label);
        Ok(label == Some(name.label) && !without.has_instance(id)?)
    }

    fn value(
        &mut self,
        subject: impl Fn() -> Subject,
        property: Option<Symbol>,
        was: Option<&Datum>,
        now: Option<&Datum>,
    ) -> Result<()> {
        let untouched = both_identical(was, now) && !self.touched.reaches(now);
        if untouched {
            return Ok(());
        }
        if let (Some(Datum::Record(old)), Some(Datum::Record(new))) = (was, now)
            && let Some((old, new)) = self.before.record(*old)?.zip(self.after.record(*new)?)
        {
            return each_property(Some(&old), Some(&new), |field, was, now| {
                let path = property.map_or(field, |property| Symbol::new(&format!("{property}.{field}")));
                self.whole_value(&subject, Some(path), was, now)
            });
        }
        self.whole_value(subject, property, was, now)
    }

    fn whole_value(
        &mut self,
        subject: impl Fn() -> Subject,
        property: Option<Symbol>,
        was: Option<&Datum>,
        now: Option<&Datum>,
    ) -> Result<()> {
        if !Across(self.before, self.after).same(was, now)? {
            let (was, now) = (Shown::optional(self.before, was)?, Shown::optional(self.after, now)?);
            self.found.push(Difference { subject: subject(), property, was, now });
        }
        Ok(())
    }

    fn instance(&mut self, was: Option<&ObjectRecord>, now: Option<&ObjectRecord>) -> Result<()> {
        let Some(either) = now.or(was).filter(|object| object.row.is_some()) else { return Ok(()) };
        let subject = || Subject::of(either);
        if let Some((was, now)) = was.zip(now) {
            let [old, new] = [was, now].map(|object| object.layout.prototype.clone().map(Datum::Structure));
            self.value(subject, Some(symbol!("Prototype")), old.as_ref(), new.as_ref())?;
            let [old, new] = [was, now].map(|object| Datum::Boolean(object.frozen));
            self.value(subject, Some(symbol!("Frozen")), Some(&old), Some(&new))?;
        } else {
            let [was, now] = [was, now].map(|side| side.map(|_| Shown::instance(either.id, side)));
            self.note(subject(), None, was, now);
        }
        each_property(was, now, |name, was, now| self.value(subject, Some(name), was, now))
    }

    fn declarations(&mut self, delta: &Delta) -> Result<()> {
        for id in &delta.structures {
            let (was, now) = (self.before.structure(id)?, self.after.structure(id)?);
            if let Some(either) = now.as_ref().or(was.as_ref())
                && !same_structure(was.as_ref(), now.as_ref())
            {
                let subject = Subject::Structure { id: id.clone(), label: either.label };
                self.note(
                    subject,
                    None,
                    was.as_ref().map(Shown::declaration),
                    now.as_ref().map(Shown::declaration),
                );
            }
        }
        for name in &delta.dictionaries {
            let (was, now) =
                (settings(self.before.dictionary(*name)?), settings(self.after.dictionary(*name)?));
            for ((property, was), now) in ["Exports", "Imports", "Infers"].into_iter().zip(was).zip(now) {
                self.note(Subject::Dictionary(*name), Some(Symbol::new(property)), was, now);
            }
        }
        for (index, present) in &delta.indexes {
            let side = if *present { self.after } else { self.before };
            let label = side.structure(&index.structure)?.map(|structure| structure.label);
            let [was, now] =
                [!*present, *present].map(|has| has.then_some(Shown::Datum(Datum::Boolean(true))));
            self.note(Subject::Index { index: index.clone(), label }, None, was, now);
        }
        Ok(())
    }
}
