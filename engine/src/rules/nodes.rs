//! Small numbers for the values that one question meets. A stored Instance is known by its id alone.

use crate::catalog;
use crate::heap::{Heap, Rare, Value};
use crate::records::{Datum, Wait};
use crate::symbol::Symbol;
use crate::values;
use crate::vm::Outcome;
use compact_str::CompactString;
use rustc_hash::FxHashMap;
use uypo_store::ObjectId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node(u32);

impl Node {
    /// What an unbound variable holds.
    pub const FREE: Node = Node(u32::MAX);

    pub fn is_free(self) -> bool {
        self == Node::FREE
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Equal keys are one Node: plain values by `Eq`, and whatever is shared by identity.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Boolean(bool),
    Whole(i64),
    Number(Vec<u8>),
    Text(CompactString),
    Time(i64),
    Concept(Symbol),
    Shared(usize),
    Printed(String),
}

enum Meant {
    /// With whether it is known to exist.
    Instance(ObjectId, bool),
    Other(Value),
}

#[derive(Default)]
pub struct Nodes {
    meant: Vec<Meant>,
    /// Ids are handed out in runs, so a page of them is looked up at once.
    pages: FxHashMap<ObjectId, usize>,
    instances: Vec<[Node; PAGE]>,
    others: FxHashMap<Key, Node>,
}

const PAGE: usize = 16;

impl Nodes {
    pub fn count(&self) -> usize {
        self.meant.len()
    }

    #[inline]
    pub fn instance(&mut self, id: ObjectId) -> Node {
        let page =
            *self.pages.entry(ObjectId { counter: id.counter / PAGE as u64, ..id }).or_insert_with(|| {
                self.instances.push([Node::FREE; PAGE]);
                self.instances.len() - 1
            });
        let node = &mut self.instances[page][(id.counter % PAGE as u64) as usize];
        if node.is_free() {
            *node = Node(self.meant.len() as u32);
            self.meant.push(Meant::Instance(id, false));
        }
        *node
    }

    /// For an Instance whose record has just been read.
    #[inline]
    pub fn stored(&mut self, id: ObjectId) -> Node {
        let node = self.instance(id);
        self.meant[node.index()] = Meant::Instance(id, true);
        node
    }

    pub fn of_value(&mut self, heap: &mut Heap, value: Value) -> Outcome<Node> {
        let value = catalog::resolve_concept(heap, value)?;
        let key = match &value {
            _ if let Some(id) = value.as_instance().and_then(|instance| instance.id()) => {
                return Ok(self.instance(id));
            }
            _ if let Some(pointer) = value.pointer() => Key::Shared(pointer),
            _ if let Some(whole) = value.as_whole() => Key::Whole(whole),
            truth @ (Value::False | Value::True) => Key::Boolean(truth.is_true()),
            Value::Text(text) => Key::Text(text.as_ref().clone()),
            Value::Concept(binding) => Key::Concept(binding.name.label),
            Value::Number(number) => {
                let mut bytes = Vec::new();
                number.write_ordered(&mut bytes);
                Key::Number(bytes)
            }
            _ if let Some(Rare::Time(time)) = value.as_rare() => Key::Time(time.micros),
            _ => Key::Printed(values::fingerprint(heap, &value)?),
        };
        Ok(*self.others.entry(key).or_insert_with(|| {
            self.meant.push(Meant::Other(value));
            Node(self.meant.len() as u32 - 1)
        }))
    }

    pub fn value(&self, heap: &mut Heap, node: Node) -> Value {
        match self.meant.get(node.index()) {
            Some(Meant::Instance(id, _)) => Value::Object(heap.instance(*id)),
            Some(Meant::Other(value)) => value.clone(),
            None => Value::Null,
        }
    }

    /// As a record would hold it, if referrers or an index can find that.
    pub fn searchable(&self, node: Node) -> Option<Datum> {
        match self.meant.get(node.index())? {
            Meant::Instance(id, _) => Some(Datum::Instance(*id)),
            Meant::Other(Value::Text(text)) => Some(Datum::Text(text.as_ref().clone())),
            Meant::Other(truth @ (Value::False | Value::True)) => Some(Datum::Boolean(truth.is_true())),
            Meant::Other(value) => value.as_number().map(Datum::Number),
        }
    }

    pub fn is_instance(&self, node: Node) -> bool {
        matches!(self.meant.get(node.index()), Some(Meant::Instance(..)))
    }

    /// False for an Instance that was deleted.
    #[inline]
    pub fn exists(&mut self, heap: &mut Heap, node: Node) -> Outcome<bool> {
        let Some(Meant::Instance(id, is_known @ false)) = self.meant.get_mut(node.index()) else {
            return Ok(true);
        };
        heap.note(|| Wait::Object(*id));
        *is_known = heap.fold()?.has_instance(*id)?;
        Ok(*is_known)
    }
}
