//! Whether what has been read is stored already, in which case the stored Lists and Records keep their ids.

use super::values::{Container, Fresh};
use crate::records::{Datum, ObjectRecord, Records};
use uypo_store::StoreError;

type Result<T> = std::result::Result<T, StoreError>;

pub struct Comparison<'c> {
    pub records: &'c Records,
    pub fresh: &'c Fresh,
}

impl Comparison<'_> {
    /// It descends only into what was written in place, so the parser's limit on nesting bounds it.
    pub fn values(&self, read: &Datum, stored: &Datum) -> Result<bool> {
        crate::deep::descend(|| match (read, stored) {
            (Datum::Number(read), Datum::Number(stored)) => Ok(read.is_identical(stored)),
            (Datum::Logic(read), Datum::Logic(stored)) => Ok((read.dictionary, read.name, &read.source)
                == (stored.dictionary, stored.name, &stored.source)
                && read.locals.iter().map(|local| local.0).eq(stored.locals.iter().map(|local| local.0))
                && self
                    .all(read.locals.iter().zip(&stored.locals).map(|(one, other)| (&one.1, &other.1)))?),
            (Datum::List(id), Datum::List(other)) if let Some(Container::List(read)) = self.fresh.get(id) => {
                let Some(stored) = self.records.list(*other)? else { return Ok(false) };
                Ok((read.frozen, read.items.len()) == (stored.frozen, stored.items.len())
                    && self.all(read.items.iter().zip(&stored.items))?)
            }
            (Datum::Record(id), Datum::Record(other))
                if let Some(Container::Record(read)) = self.fresh.get(id) =>
            {
                self.records.record(*other)?.map_or(Ok(false), |stored| self.objects(read, &stored))
            }
            _ => Ok(read == stored),
        })
    }

    pub fn objects(&self, read: &ObjectRecord, stored: &ObjectRecord) -> Result<bool> {
        Ok((&read.layout, read.frozen, &read.row) == (&stored.layout, stored.frozen, &stored.row)
            && self.all(read.values.iter().zip(&stored.values))?)
    }

    fn all<'v>(&self, pairs: impl Iterator<Item = (&'v Datum, &'v Datum)>) -> Result<bool> {
        for (read, stored) in pairs {
            if !self.values(read, stored)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
