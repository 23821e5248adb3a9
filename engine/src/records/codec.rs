//! Between the model and payloads, for every kind of record but Objects and pages.

use super::CHUNK;
use super::archive::*;
use super::keys::{self, KeyParts};
use super::model::*;
use super::packed_datum::{MAX_CAPTURE_DEPTH, unpack_all};
use super::packing::{Packer, Unpacker};
use crate::symbol::Symbol;
use rkyv::string::ArchivedString;
use uypo_store::{Address, StoreError};

type Payload = Result<Vec<u8>, StoreError>;

pub(super) fn packed(write: impl FnOnce(&mut Packer) -> &mut Packer) -> Payload {
    let mut packer = Packer { bytes: Vec::with_capacity(64), ..Packer::default() };
    if write(&mut packer).too_deep {
        return Err(super::refused(format!(
            "functions are nested over {MAX_CAPTURE_DEPTH} deep in each other's Locals; keep them in a List instead"
        )));
    }
    check_size(packer.bytes.len())?;
    Ok(packer.bytes)
}

fn symbol(text: &ArchivedString) -> Symbol {
    Symbol::new(text)
}

fn optional_address(key: Option<&[u8]>) -> Option<Option<Address>> {
    key.map_or(Some(None), |key| Address::from_key(key).map(Some))
}

pub(super) fn encode_global(global: &GlobalRecord) -> Payload {
    let address = global.address.as_ref().map(|address| address.key().to_vec());
    seal(&GlobalV1 { address, value: packed(|out| out.write(&global.value))? })
}

pub(super) fn decode_global(payload: &[u8]) -> Option<GlobalRecord> {
    let stored = open::<GlobalV1>(payload)?;
    let mut input = Unpacker::new(&stored.value);
    let global = GlobalRecord { value: input.read()?, address: optional_address(stored.address.as_deref())? };
    input.finish().map(|()| global)
}

impl Datum {
    /// As the record of a Global with no Address, for a value kept outside any branch.
    pub(crate) fn to_payload(&self) -> Payload {
        encode_global(&GlobalRecord { value: self.clone(), address: None })
    }

    pub(crate) fn from_payload(payload: &[u8]) -> Option<Datum> {
        decode_global(payload).map(|global| global.value)
    }
}

pub(super) fn encode_global_place(label: Symbol) -> Payload {
    seal(&GlobalPlaceV1 { label: label.to_string() })
}

pub(super) fn decode_global_place(payload: &[u8]) -> Option<Symbol> {
    Some(symbol(&open::<GlobalPlaceV1>(payload)?.label))
}

pub(super) fn encode_list_head(full_chunks: usize, frozen: bool, items: &[Datum]) -> Payload {
    let full_chunks = full_chunks.try_into().map_err(|_| too_large())?;
    seal(&ListHeadV1 { full_chunks, frozen, items: packed(|out| out.write_all(items))? })
}

pub(super) fn decode_list_head(payload: &[u8]) -> Option<ListRecord> {
    let stored = open::<ListHeadV1>(payload)?;
    let start = usize::try_from(stored.full_chunks.to_native()).ok()?.checked_mul(CHUNK)?;
    let mut items = Vec::new();
    unpack_all(&stored.items, &mut items)?;
    (items.len() < CHUNK).then_some(ListRecord { start, items, frozen: stored.frozen })
}

pub(super) fn encode_list_chunk(items: &[Datum]) -> Payload {
    seal(&ListChunkV1 { items: packed(|out| out.write_all(items))? })
}

pub(super) fn decode_list_chunk(payload: &[u8]) -> Option<Vec<Datum>> {
    let mut items = Vec::with_capacity(CHUNK);
    unpack_all(&open::<ListChunkV1>(payload)?.items, &mut items)?;
    (items.len() == CHUNK).then_some(items)
}

pub(super) fn encode_structure(structure: &StructureRecord) -> Payload {
    let property = |property: &Property| PropertyV1 {
        key: property.key.to_string(),
        value: property.value.clone(),
        is_constraint: property.is_constraint,
    };
    seal(&StructureV1 {
        label: structure.label.to_string(),
        aliases: structure.aliases.iter().map(Symbol::to_string).collect(),
        contents: structure.contents.clone(),
        properties: structure.properties.iter().map(property).collect(),
        doc: structure.doc.clone(),
        predecessor: structure.predecessor.as_ref().map(|address| address.key().to_vec()),
        is_entry: structure.is_entry,
        file: structure.origin.file.clone(),
        line: structure.origin.line,
        column: structure.origin.column,
    })
}

pub(super) fn decode_structure(key: &[u8], payload: &[u8]) -> Option<StructureRecord> {
    let (dictionary, address) = keys::parse(key, 1, |parts| parts.place()).ok()?;
    let stored = open::<StructureV1>(payload)?;
    let property = |property: &ArchivedPropertyV1| Property {
        key: symbol(&property.key),
        value: property.value.as_deref().map(String::from),
        is_constraint: property.is_constraint,
    };
    Some(StructureRecord {
        id: StructureId { dictionary, address },
        label: symbol(&stored.label),
        aliases: stored.aliases.iter().map(symbol).collect(),
        contents: stored.contents.as_deref().map(String::from),
        properties: stored.properties.iter().map(property).collect(),
        doc: stored.doc.as_deref().map(String::from),
        predecessor: optional_address(stored.predecessor.as_deref())?,
        is_entry: stored.is_entry,
        origin: Origin {
            file: stored.file.to_string(),
            line: stored.line.to_native(),
            column: stored.column.to_native(),
        },
    })
}

pub(super) fn encode_dictionary(dictionary: &DictionaryRecord) -> Payload {
    let import = |import: &Import| ImportV1 {
        dictionary: import.dictionary.to_string(),
        alias: import.alias.as_ref().map(Symbol::to_string),
    };
    seal(&DictionaryV1 {
        exports: dictionary.exports.as_ref().map(|labels| labels.iter().map(Symbol::to_string).collect()),
        imports: dictionary.imports.iter().map(import).collect(),
        infers: dictionary.infers,
    })
}

pub(super) fn decode_dictionary(payload: &[u8]) -> Option<DictionaryRecord> {
    let stored = open::<DictionaryV1>(payload)?;
    let import = |import: &ArchivedImportV1| Import {
        dictionary: symbol(&import.dictionary),
        alias: import.alias.as_ref().map(symbol),
    };
    Some(DictionaryRecord {
        exports: stored.exports.as_ref().map(|labels| labels.iter().map(symbol).collect()),
        imports: stored.imports.iter().map(import).collect(),
        infers: stored.infers,
    })
}

pub(super) fn encode_waiting(waiting: &WaitingRecord) -> Payload {
    let WaitingRecord { id: _, number, dictionary, source, origin, locals, waits, kind } = waiting;
    let packed = packed(|out| out.write(origin).write(locals).write(waits).write(kind))?;
    seal(&WaitingV1 { number: *number, dictionary: dictionary.to_string(), source: source.clone(), packed })
}

pub(super) fn decode_waiting(key: &[u8], payload: &[u8]) -> Option<WaitingRecord> {
    let stored = open::<WaitingV1>(payload)?;
    let mut input = Unpacker::new(&stored.packed);
    let waiting = WaitingRecord {
        id: KeyParts(key.get(1..)?).id()?,
        number: stored.number.to_native(),
        dictionary: symbol(&stored.dictionary),
        source: stored.source.to_string(),
        origin: input.read()?,
        locals: input.read()?,
        waits: input.read()?,
        kind: input.read()?,
    };
    input.finish().map(|()| waiting)
}

pub(super) fn encode_count(count: u64) -> Payload {
    seal(&CountV1 { count })
}

pub(super) fn decode_count(payload: &[u8]) -> Option<u64> {
    Some(open::<CountV1>(payload)?.count.to_native())
}

/// The numbers of parked statements and of watchers.
pub(super) fn decode_waiting_count(payload: &[u8]) -> Option<(u64, u64)> {
    open::<WaitingCountV1>(payload).map(|stored| (stored.parked.to_native(), stored.watchers.to_native()))
}
