//! Reading the primary records of a view that has lost some entries, without trusting the derived ones.

use super::keys::{self, Key, space};
use super::model::*;
use super::objects::{self, ObjectDecoder};
use super::pages::{self, PageCursor};
use super::{Batch, Records, codec, packed_datum};
use crate::symbol::{Name, Symbol};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;
use uypo_store::{Address, ObjectId, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// What is left of a dictionary. The records may contradict each other.
#[derive(Default)]
pub(crate) struct Remains {
    pub batch: Batch,
    /// The Objects whose layout is gone, so that their properties are numbered instead of named.
    pub unnamed: Vec<ObjectId>,
    /// The Lists that lack a part.
    pub shortened: Vec<ObjectId>,
}

#[derive(Default)]
struct ListParts {
    chunks: Vec<(u64, Vec<Datum>)>,
    head: Option<ListRecord>,
}

impl ListParts {
    /// The List, and whether it is whole.
    fn joined(self) -> (ListRecord, bool) {
        let stored = self.chunks.last().map_or(0, |(number, _)| *number as usize + 1) * super::CHUNK;
        let mut items: Vec<Datum> = self.chunks.into_iter().flat_map(|(_, items)| items).collect();
        let is_whole = self.head.as_ref().is_some_and(|head| head.start == stored && stored == items.len());
        let frozen = self.head.as_ref().is_some_and(|head| head.frozen);
        // A head from before the last chunk was written holds items that the chunk has too.
        items.extend(self.head.filter(|head| head.start >= stored).into_iter().flat_map(|head| head.items));
        (ListRecord { start: 0, items, frozen }, is_whole)
    }
}

impl Records {
    pub(crate) fn remains(&self) -> Result<Remains> {
        let (mut remains, mut decoder) = (Remains::default(), ObjectDecoder::default());
        let (mut lists, mut prototypes) = (BTreeMap::<ObjectId, ListParts>::new(), None);
        for entry in self.view.range(&[], b"a") {
            let (key, payload) = entry?;
            let batch = &mut remains.batch;
            match key.first().copied().unwrap_or_default() {
                space::PLACE if !objects::is_instance(&payload) => {}
                space::PLACE | space::RECORD => {
                    let object = match decoder.decode(&self.view, &key, &payload) {
                        Ok(object) => Some(object),
                        Err(_) => {
                            let known = match &prototypes {
                                Some(known) => known,
                                None => prototypes.insert(self.prototypes_by_place()?),
                            };
                            without_layout(&key, &payload, known).inspect(|it| remains.unnamed.push(it.id))
                        }
                    };
                    batch.objects.extend(object.map(|object| (object.id, Some(object))));
                }
                space::LIST => {
                    let (id, chunk) = keys::parse(&key, 1, |parts| Some((parts.id()?, parts.number())))?;
                    let parts = lists.entry(id).or_default();
                    match chunk {
                        Some(at) => {
                            parts.chunks.extend(codec::decode_list_chunk(&payload).map(|it| (at, it)))
                        }
                        None => parts.head = codec::decode_list_head(&payload),
                    }
                }
                space::GLOBAL => batch
                    .globals
                    .push((keys::parse(&key, 1, |it| it.name())?, codec::decode_global(&payload))),
                space::STRUCTURE => (batch.structures)
                    .extend(codec::decode_structure(&key, &payload).map(|it| (it.id.clone(), Some(it)))),
                space::DICTIONARY => (batch.dictionaries)
                    .push((keys::parse(&key, 1, |it| it.symbol())?, codec::decode_dictionary(&payload))),
                space::WAITING => {
                    batch.waiting.extend(codec::decode_waiting(&key, &payload).map(|it| (it.id, Some(it))))
                }
                space::INDEX => batch.indexes.push((keys::parse(&key, 1, |it| it.index())?, true)),
                _ => {}
            }
        }
        for (id, parts) in lists {
            let (list, is_whole) = parts.joined();
            remains.shortened.extend((!is_whole).then_some(id));
            remains.batch.lists.push((id, Some(list)));
        }
        Ok(remains)
    }

    /// The prototype of each Instance, as far as the pages of ranks still say.
    fn prototypes_by_place(&self) -> Result<FxHashMap<Key, StructureId>> {
        let mut prototypes = FxHashMap::default();
        for entry in self.view.prefix(&[space::RANK_PAGE]) {
            let (key, payload) = entry?;
            let prototype = keys::parse(&key, 1, |parts| parts.structure_id())?;
            let (entries, mut cursor) = (pages::entries(&payload).unwrap_or_default(), PageCursor::default());
            while cursor.advance(entries) == Some(true) {
                prototypes.insert(cursor.place.clone(), prototype.clone());
            }
        }
        Ok(prototypes)
    }

    /// The Label of each Structure, as far as the derived entries still say.
    pub(crate) fn labels_by_structure(&self) -> Result<FxHashMap<StructureId, Symbol>> {
        let labels = self.parse_keys(&[space::STRUCTURE_LABEL], 1, |parts| {
            let Name { dictionary, label } = parts.name()?;
            Some((StructureId { dictionary, address: parts.address()? }, label))
        });
        labels.filter(|found| !matches!(found, Ok((_, label)) if label.as_str().contains('.'))).collect()
    }

    /// Where the derived entries last put an Instance.
    pub(crate) fn listed_address(&self, id: ObjectId) -> Option<Address> {
        let place = self.place_of(id).ok()??;
        keys::parse(&place, 1, |parts| parts.place()).ok().map(|(_, address)| address)
    }

    /// These Records with exactly the entries of `other`, as changes that can be committed.
    pub(crate) fn made_equal_to(&self, other: &Records) -> Result<Records> {
        let mut view = self.view.clone();
        for entry in self.view.range(&[], &[u8::MAX]) {
            let (key, _) = entry?;
            if other.view.get(&key)?.is_none() {
                view.remove(&key);
            }
        }
        let mut reader = self.view.reader();
        for entry in other.view.range(&[], &[u8::MAX]) {
            let (key, payload) = entry?;
            if reader.get(&key)? != Some(&payload[..]) {
                view.put(&key, &payload);
            }
        }
        Ok(Records::new(view))
    }
}

/// An Object with the properties `Recovered_1`, `Recovered_2` and so on.
fn without_layout(key: &[u8], payload: &[u8], known: &FxHashMap<Key, StructureId>) -> Option<ObjectRecord> {
    let mut object = ObjectRecord::blank();
    let (_, input) = objects::open_object(key, payload, &mut object)?;
    packed_datum::unpack_all(input.bytes, &mut object.values)?;
    let prototype = match (&object.row, known.get(&Key::default().bytes(key))) {
        (None, _) => None,
        (Some(_), Some(prototype)) => Some(prototype.clone()),
        (Some(row), None) => {
            Some(StructureId { dictionary: row.dictionary, address: "1.9999".parse().ok()? })
        }
    };
    let field = |count| Field { name: Symbol::new(&format!("Recovered_{count}")), child: None };
    object.layout = Arc::new(Layout { prototype, fields: (1..=object.values.len()).map(field).collect() });
    Some(object)
}
