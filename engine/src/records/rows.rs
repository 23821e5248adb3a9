//! Lazy walks over stored Instances, by rank or through an index.

use super::archive::unreadable;
use super::indexes::IndexScan;
use super::keys::{self, Key};
use super::model::{ObjectRecord, StructureId};
use super::objects::ObjectDecoder;
use super::pages::{self, PageCursor};
use crate::symbol::Symbol;
use uypo_store::{ObjectId, Reader, Scan, StoreError, View};

/// Instances as they stood when the walk began. It ends after an error.
pub struct Rows {
    view: View,
    reader: Reader,
    decoder: ObjectDecoder,
    whole: ObjectDecoder,
    places: Places,
}

enum Places {
    Pages { pages: Box<Scan>, entries: Vec<u8>, cursor: PageCursor },
    Index { scan: IndexScan, place: Key },
    Listed { rest: std::vec::IntoIter<(ObjectId, Key)>, place: Key },
    Ended,
}

impl Places {
    #[inline]
    fn next(&mut self) -> Result<Option<&Key>, StoreError> {
        match self {
            Places::Pages { pages, entries, cursor } => {
                let malformed = || StoreError::damaged("a page of Instances does not decode");
                while !cursor.advance(entries).ok_or_else(malformed)? {
                    let Some((key, payload)) = pages.next().transpose()? else { return Ok(None) };
                    pages::entries(&payload).ok_or_else(|| unreadable(&key))?.clone_into(entries);
                    *cursor = PageCursor::default();
                }
                Ok(Some(&cursor.place))
            }
            Places::Index { scan, place } => Ok(scan.next_entry()?.map(|(_, key)| {
                *place = key;
                &*place
            })),
            Places::Listed { rest, place } => Ok(rest.next().map(|(_, key)| {
                *place = key;
                &*place
            })),
            Places::Ended => Ok(None),
        }
    }

    fn current(&self) -> Option<&Key> {
        match self {
            Places::Pages { cursor, .. } => Some(&cursor.place),
            Places::Index { place, .. } | Places::Listed { place, .. } => Some(place),
            Places::Ended => None,
        }
    }
}

impl Rows {
    fn new(view: &View, places: Places) -> Rows {
        let (decoder, whole) = Default::default();
        Rows { view: view.clone(), reader: view.reader(), decoder, whole, places }
    }

    pub(super) fn by_rank(view: &View, prototype: &StructureId) -> Rows {
        let pages = Box::new(view.prefix(&keys::rank_pages(prototype)));
        Rows::new(view, Places::Pages { pages, entries: Vec::new(), cursor: PageCursor::default() })
    }

    pub(super) fn by_index(view: &View, scan: IndexScan) -> Rows {
        Rows::new(view, Places::Index { scan, place: Key::default() })
    }

    /// `places` are ranks, each with the key of its Instance.
    pub(super) fn listed(view: &View, places: Vec<(ObjectId, Key)>) -> Rows {
        Rows::new(view, Places::Listed { rest: places.into_iter(), place: Key::default() })
    }

    /// The Instance last given, with all its fields.
    pub fn whole(&mut self) -> Result<ObjectRecord, StoreError> {
        let key = self.places.current().ok_or_else(|| super::refused("the walk has ended"))?;
        let payload = self.reader.get(key)?.ok_or_else(|| unreadable(key))?;
        self.whole.decode(&self.view, key, payload)
    }

    /// Decodes just these fields, leaving the others Null.
    pub fn only(self, fields: &[Symbol]) -> Rows {
        Rows { decoder: ObjectDecoder::only(fields), ..self }
    }

    /// Overwrites `object` with the next Instance, reusing its allocations. False at the end.
    #[inline]
    pub fn next_into(&mut self, object: &mut ObjectRecord) -> Result<bool, StoreError> {
        self.step(object).inspect_err(|_| self.places = Places::Ended)
    }

    fn step(&mut self, object: &mut ObjectRecord) -> Result<bool, StoreError> {
        let Some(key) = self.places.next()? else { return Ok(false) };
        let payload = self.reader.get(key)?.ok_or_else(|| unreadable(key))?;
        self.decoder.decode_into(&self.view, key, payload, object)?;
        Ok(true)
    }
}

impl Iterator for Rows {
    type Item = Result<ObjectRecord, StoreError>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut object = ObjectRecord::blank();
        self.next_into(&mut object).map(|found| found.then_some(object)).transpose()
    }
}
