//! The key spaces of a dictionary, and how each part of a key is written so that keys sort as their parts do.

use super::model::{IndexRecord, StructureId, Target, Wait};
use crate::symbol::{Name, Symbol};
use smallvec::SmallVec;
use uypo_store::{Address, ObjectId, StoreError};

/// The first byte of a key. Upper case is primary; lower case is derived from primary records.
pub(super) mod space {
    macro_rules! spaces {
        ($($name:ident = $byte:literal;)+) => {
            $(pub const $name: u8 = $byte;)+
            #[cfg(test)]
            pub const ALL: &[u8] = &[$($byte),+];
        };
    }

    spaces! {
        PLACE = b'A';
        DICTIONARY = b'D';
        GLOBAL = b'G';
        INDEX = b'I';
        LIST = b'L';
        RECORD = b'R';
        STRUCTURE = b'S';
        WAITING = b'W';
        LAYOUT = b'Y';
        INSTANCE_COUNT = b'c';
        FREE_RANGE = b'f';
        HOLDER = b'h';
        ID_PAGE = b'i';
        RANK_PAGE = b'k';
        STRUCTURE_LABEL = b'l';
        MARKED = b'm';
        WAITING_COUNT = b'p';
        TARGET = b't';
        WAIT = b'w';
        INDEX_ENTRY = b'x';
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(SmallVec<[u8; 32]>);

impl std::ops::Deref for Key {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Key {
    pub(super) fn new(space: u8) -> Key {
        Key::default().byte(space)
    }

    pub(super) fn byte(mut self, byte: u8) -> Key {
        self.0.push(byte);
        self
    }

    pub(super) fn bytes(mut self, bytes: &[u8]) -> Key {
        self.0.extend_from_slice(bytes);
        self
    }

    /// A length byte, then the significant bytes, most significant first.
    pub(super) fn number(self, number: u64) -> Key {
        let skipped = number.leading_zeros() as usize / 8;
        self.byte(8 - skipped as u8).bytes(&number.to_be_bytes()[skipped..])
    }

    pub(super) fn signed(self, number: i64) -> Key {
        self.bytes(&(number ^ i64::MIN).to_be_bytes())
    }

    /// Text without its closing 0. The bytes 0 and 1 are written as 1 1 and 1 2.
    pub(super) fn open_text(mut self, text: &str) -> Key {
        for byte in text.bytes() {
            match byte {
                0 | 1 => self.0.extend_from_slice(&[1, byte + 1]),
                _ => self.0.push(byte),
            }
        }
        self
    }

    pub(super) fn text(self, text: &str) -> Key {
        self.open_text(text).byte(0)
    }

    pub(super) fn symbol(self, symbol: Symbol) -> Key {
        self.text(symbol.as_str())
    }

    pub(super) fn name(self, name: Name) -> Key {
        self.symbol(name.dictionary).symbol(name.label)
    }

    pub(super) fn lineage(self, lineage: u64) -> Key {
        self.bytes(&lineage.to_be_bytes()[2..])
    }

    pub(super) fn id(self, id: ObjectId) -> Key {
        self.number(id.counter).lineage(id.lineage)
    }

    /// With a length, so that more can follow.
    pub(super) fn structure_id(self, id: &StructureId) -> Key {
        let address = id.address.key();
        self.symbol(id.dictionary).number(address.len() as u64).bytes(address)
    }

    /// The least key above every key that starts with this one.
    pub(super) fn after_prefix(mut self) -> Key {
        while let Some(last) = self.0.pop() {
            if last < u8::MAX {
                return self.byte(last + 1);
            }
        }
        self
    }

    /// Keeps the first `shared` bytes and adds `rest`. False if there are not that many.
    pub(super) fn replace_end(&mut self, shared: usize, rest: &[u8]) -> bool {
        let fits = shared <= self.0.len();
        self.0.truncate(shared);
        self.0.extend_from_slice(rest);
        fits
    }
}

pub(super) fn place(dictionary: Symbol, address: &Address) -> Key {
    Key::new(space::PLACE).symbol(dictionary).bytes(address.key())
}

pub(super) fn structure(id: &StructureId) -> Key {
    Key::new(space::STRUCTURE).symbol(id.dictionary).bytes(id.address.key())
}

pub(super) fn dictionary(name: Symbol) -> Key {
    Key::new(space::DICTIONARY).symbol(name)
}

pub(super) fn global(name: Name) -> Key {
    Key::new(space::GLOBAL).name(name)
}

pub(super) fn record(id: ObjectId) -> Key {
    Key::new(space::RECORD).id(id)
}

pub(super) fn list_head(id: ObjectId) -> Key {
    Key::new(space::LIST).id(id)
}

pub(super) fn list_chunk(id: ObjectId, chunk: usize) -> Key {
    list_head(id).number(chunk as u64)
}

pub(super) fn waiting(id: ObjectId) -> Key {
    Key::new(space::WAITING).id(id)
}

pub(super) fn index(index: &IndexRecord) -> Key {
    Key::new(space::INDEX).symbol(index.property).structure_id(&index.structure)
}

pub(super) fn layout(hash: u64) -> Key {
    Key::new(space::LAYOUT).bytes(&hash.to_be_bytes())
}

pub(super) fn id_page(id: ObjectId) -> Key {
    Key::new(space::ID_PAGE).number(id.counter / ObjectId::PAGE).lineage(id.lineage)
}

pub(super) fn rank_pages(prototype: &StructureId) -> Key {
    Key::new(space::RANK_PAGE).structure_id(prototype)
}

/// All lineages share a page of ranks, so that pages in key order give ranks in order.
pub(super) fn rank_page(prototype: &StructureId, rank: ObjectId) -> Key {
    rank_pages(prototype).number(rank.counter / ObjectId::PAGE)
}

pub(super) fn instance_count(prototype: &StructureId) -> Key {
    Key::new(space::INSTANCE_COUNT).structure_id(prototype)
}

pub(super) fn structure_label(name: Name) -> Key {
    Key::new(space::STRUCTURE_LABEL).name(name)
}

/// The Structures that must be found without reading all the others.
#[derive(Clone, Copy)]
pub(super) enum Marked {
    HasDirective = 0,
    HasInverse = 1,
}

pub(super) fn marked(mark: Marked) -> Key {
    Key::new(space::MARKED).byte(mark as u8)
}

/// Shared by the waits on an Object and on each of its properties.
pub(super) fn waits_on_object(id: ObjectId) -> Key {
    Key::new(space::WAIT).byte(1).id(id)
}

pub(super) fn wait(wait: &Wait) -> Key {
    let key = Key::new(space::WAIT);
    match wait {
        Wait::Label(label) => key.byte(0).symbol(*label),
        Wait::Object(id) => waits_on_object(*id).byte(0),
        Wait::Property(id, name) => waits_on_object(*id).byte(1).symbol(*name),
        Wait::Instances(prototype) => key.byte(2).structure_id(prototype),
        Wait::Workspace => key.byte(3),
        Wait::Structures => key.byte(4),
    }
}

pub(super) fn target(target: &Target) -> Key {
    let key = Key::new(space::TARGET);
    match target {
        Target::Global(name) => key.byte(0).name(*name),
        Target::Item(id, index) => key.byte(2).id(*id).number(*index as u64),
        Target::Property(id, name) => key.byte(1).id(*id).symbol(*name),
    }
}

/// Reads the parts of a key back.
pub(super) struct KeyParts<'a>(pub &'a [u8]);

/// Reads `key` from `offset` on. A key that does not have the shape is damage.
pub(super) fn parse<T>(
    key: &[u8],
    offset: usize,
    read: impl FnOnce(&mut KeyParts) -> Option<T>,
) -> Result<T, StoreError> {
    key.get(offset..)
        .and_then(|rest| read(&mut KeyParts(rest)))
        .ok_or_else(|| StoreError::damaged(format!("the key {} is malformed", key.escape_ascii())))
}

impl KeyParts<'_> {
    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn big_endian(&mut self, length: usize) -> Option<u64> {
        Some(self.0.split_off(..length)?.iter().fold(0, |sum, byte| sum << 8 | u64::from(*byte)))
    }

    pub fn number(&mut self) -> Option<u64> {
        let length = self.byte().filter(|length| *length <= 8)?;
        self.big_endian(length.into())
    }

    pub fn id(&mut self) -> Option<ObjectId> {
        Some(ObjectId { counter: self.number()?, lineage: self.big_endian(6)? })
    }

    pub fn symbol(&mut self) -> Option<Symbol> {
        let mut text = Vec::new();
        loop {
            match self.byte()? {
                0 if text.is_empty() => return Some(Symbol::MAIN),
                0 => return Some(Symbol::new(str::from_utf8(&text).ok()?)),
                1 => text.push(self.byte()?.checked_sub(1)?),
                byte => text.push(byte),
            }
        }
    }

    pub fn name(&mut self) -> Option<Name> {
        Some(Name { dictionary: self.symbol()?, label: self.symbol()? })
    }

    /// The rest of the key.
    pub fn address(&mut self) -> Option<Address> {
        Address::from_key(std::mem::take(&mut self.0))
    }

    /// A dictionary and then an Address that ends the key.
    pub fn place(&mut self) -> Option<(Symbol, Address)> {
        Some((self.symbol()?, self.address()?))
    }

    pub fn structure_id(&mut self) -> Option<StructureId> {
        let dictionary = self.symbol()?;
        let length = usize::try_from(self.number()?).ok()?;
        Some(StructureId { dictionary, address: Address::from_key(self.0.split_off(..length)?)? })
    }

    pub fn index(&mut self) -> Option<IndexRecord> {
        Some(IndexRecord { property: self.symbol()?, structure: self.structure_id()? })
    }
}
