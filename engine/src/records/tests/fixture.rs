//! The kept database holds every kind of record and value that this version can write.

use crate::records::archive::TAGS;
use crate::records::keys::space;
use crate::records::*;
use std::collections::BTreeSet;
use uypo_store::{Access, MAIN, Store};

const VALUE_KINDS: usize = 17;

/// A new kind of value stops this from compiling, until it is counted here and added to the fixture.
fn kind(value: &Datum) -> usize {
    match value {
        Datum::Null => 0,
        Datum::Boolean(_) => 1,
        Datum::Number(_) => 2,
        Datum::Text(_) => 3,
        Datum::Address(_) => 4,
        Datum::Time(_) => 5,
        Datum::Duration(_) => 6,
        Datum::File(_) => 7,
        Datum::Instance(_) => 8,
        Datum::Record(_) => 9,
        Datum::List(_) => 10,
        Datum::Structure(_) => 11,
        Datum::Concept(_) => 12,
        Datum::Logic(_) => 13,
        Datum::State(_) => 14,
        Datum::Branch(_) => 15,
        Datum::Dictionary(_) => VALUE_KINDS - 1,
    }
}

#[test]
fn the_fixture_holds_every_tag_key_space_and_kind_of_value() {
    let copy = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&copy, include_bytes!("../../../../tests/fixtures/format-1.db")).unwrap();
    let store = Store::open(copy.path(), Access::Read).unwrap();
    let records = Records::new(store.view(store.head(MAIN).unwrap().unwrap()).unwrap());

    let entries = records.view().range(&[], &[u8::MAX]).map(Result::unwrap);
    let (spaces, tags): (BTreeSet<u8>, BTreeSet<u8>) =
        entries.map(|(key, payload)| (key[0], payload[0])).unzip();
    assert_eq!(tags, TAGS.iter().chain(archive::MARKER).copied().collect());
    assert_eq!(spaces, space::ALL.iter().copied().collect());

    let batch = records.remains().unwrap().batch;
    let items = batch.lists.iter().flat_map(|it| &it.1).flat_map(|list| &list.items);
    let globals = batch.globals.iter().flat_map(|it| &it.1).map(|global| &global.value);
    assert_eq!(items.chain(globals).map(kind).collect::<BTreeSet<_>>(), (0..VALUE_KINDS).collect());
}
