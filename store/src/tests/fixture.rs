//! The kept database holds every kind of row that this version can write.

use std::collections::BTreeSet;

use crate::disk::{Table, Tag};
use crate::{Access, Store};

#[test]
fn the_fixture_holds_every_tag() {
    let copy = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&copy, include_bytes!("../../../tests/fixtures/format-1.db")).unwrap();
    let store = Store::open(copy.path(), Access::Read).unwrap();
    let (snapshot, mut found) = (store.ledger.disk.snapshot().unwrap(), BTreeSet::new());
    for table in Table::ALL {
        let mut rows = snapshot.all(table).unwrap();
        while let Some(row) = rows.next().unwrap() {
            found.insert(row.content().unwrap().0 as u8);
        }
    }
    assert_eq!(found, (0..=u8::MAX).filter(|byte| Tag::from_byte(*byte).is_some()).collect());
}
