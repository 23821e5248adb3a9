//! What the entry at a key is to its owner, for messages about damage. It must work on damaged views.

use super::keys::{self, Key, KeyParts, space};
use super::pages::{self, PageCursor};
use super::{Holder, Occupant, Records, StructureId};
use crate::symbol::{Name, Symbol};
use crate::versions::Subject;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use uypo_store::ObjectId;

pub(crate) struct Meanings {
    records: Records,
    ids: OnceCell<FxHashMap<Key, ObjectId>>,
    labels: OnceCell<FxHashMap<StructureId, Symbol>>,
}

impl Meanings {
    pub fn new(records: Records) -> Meanings {
        Meanings { records, ids: OnceCell::new(), labels: OnceCell::new() }
    }

    /// Absent for a derived entry, which holds nothing of the user's.
    pub fn of(&self, key: &[u8]) -> Option<String> {
        let (&space, rest) = key.split_first()?;
        let mut parts = KeyParts(rest);
        let meaning = match space {
            space::PLACE => self.occupant(key, &mut parts)?,
            space::GLOBAL => format!("the Label {}", Subject::Global(parts.name()?)),
            space::LIST => format!("part of {}", self.container("List", parts.id()?)),
            space::RECORD => self.container("Record", parts.id()?),
            space::STRUCTURE => {
                let (dictionary, address) = parts.place()?;
                self.structure(&StructureId { dictionary, address })
            }
            space::DICTIONARY => {
                format!("the imports and exports of {}", Subject::Dictionary(parts.symbol()?))
            }
            space::WAITING => match self.records.waiting(parts.id()?) {
                Ok(Some(waiting)) => format!("the waiting {}", crate::report::one_line(&waiting.source)),
                _ => "a parked statement or a watcher".to_owned(),
            },
            space::INDEX => {
                let index = parts.index()?;
                format!("the index on {} of {}", index.property, self.structure(&index.structure))
            }
            space::LAYOUT => "the property names that some Objects share".to_owned(),
            _ => return None,
        };
        Some(crate::syntax::printable(&meaning))
    }

    pub fn container(&self, kind: &str, id: ObjectId) -> String {
        match Subject::holding(&self.records, id) {
            Ok((Subject::Object { label: None, address: None, .. }, _)) | Err(_) => {
                format!("the {kind} {id}")
            }
            Ok((owner, Some(property))) => format!("a {kind} in {owner}.{property}"),
            Ok((owner, None)) => format!("a {kind} in {owner}"),
        }
    }

    fn structure(&self, id: &StructureId) -> String {
        match self.labels.get_or_init(|| self.records.labels_by_structure().unwrap_or_default()).get(id) {
            Some(label) => format!("the Structure {label} at {}", id.address),
            None => format!("the Structure at {}", id.address),
        }
    }

    fn occupant(&self, key: &[u8], parts: &mut KeyParts) -> Option<String> {
        let (dictionary, address) = parts.place()?;
        let place = if dictionary == Symbol::MAIN {
            address.to_string()
        } else {
            format!("{address} in {dictionary}")
        };
        let id = self.ids.get_or_init(|| self.ids_by_place()).get(&Key::default().bytes(key));
        let label = match self.records.occupant(dictionary, &address) {
            Ok(Some(Occupant::Instance(object))) => object.row.and_then(|row| row.label),
            Ok(Some(_)) if id.is_none() => return None,
            _ => id.and_then(|id| self.global_holding(*id)).map(|name| name.label),
        };
        Some(match (label, id) {
            (Some(label), _) => format!("the Instance {label} at {place}"),
            (None, Some(_)) => format!("the Instance at {place}"),
            (None, None) => format!("what stood at {place}"),
        })
    }

    fn global_holding(&self, id: ObjectId) -> Option<Name> {
        let mut holders = self.records.referrers(id).ok()?.into_iter();
        holders.find_map(|holder| if let Holder::Global(name) = holder { Some(name) } else { None })
    }

    fn ids_by_place(&self) -> FxHashMap<Key, ObjectId> {
        let mut ids = FxHashMap::default();
        for (key, payload) in self.records.view.prefix(&[space::ID_PAGE]).map_while(Result::ok) {
            let Ok(page) = keys::parse(&key, 1, |parts| parts.number()) else { continue };
            let (entries, mut cursor) = (pages::entries(&payload).unwrap_or_default(), PageCursor::default());
            while cursor.advance(entries) == Some(true) {
                ids.insert(cursor.place.clone(), cursor.slot.in_page(page));
            }
        }
        ids
    }
}
