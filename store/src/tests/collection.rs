//! What collection gives back, and what it leaves alone.

use super::{contents, fill, head, head_view, row_key};
use crate::{CommitNote, MAIN, Store, StoreError};

#[test]
fn a_discarded_branch_is_readable_until_collected_and_then_its_space_comes_back() {
    let mut store = Store::in_memory().unwrap();
    let base = fill(&mut store, MAIN, 0..10, "base").unwrap();
    store.create_branch("scrap", MAIN, base, 0).unwrap();
    let scrap = fill(&mut store, "scrap", 0..2000, &"wide".repeat(200)).unwrap();
    store.discard_branch("scrap").unwrap();
    assert_eq!(store.collect(&[scrap], None).unwrap().commits, 0);
    let view = store.view(scrap).unwrap();
    assert_eq!(view.prefix(b"").count(), 2000);
    let collected = store.collect(&[], None).unwrap();
    assert_eq!((collected.commits, collected.versions, collected.compacted), (1, 2000, true));
    assert!(collected.bytes_after * 10 < collected.bytes_before, "{collected:?}");
    assert_eq!(view.get(&row_key(0)), Err(StoreError::NoSuchCommit { id: scrap }));
}

#[test]
fn old_history_shrinks_to_one_version_of_each_live_key() {
    let mut store = Store::in_memory().unwrap();
    for round in 0..5 {
        let base = fill(&mut store, MAIN, 0..50, &format!("main {round}")).unwrap();
        store.create_branch("idea", MAIN, base, 0).unwrap();
        let idea = fill(&mut store, "idea", 0..50, "idea").unwrap();
        let mut view = head_view(&store, MAIN);
        (20..50).for_each(|row| view.remove(&row_key(row)));
        store.commit(MAIN, &view, CommitNote::new("Merge", 1).merging(idea)).unwrap();
        store.discard_branch("idea").unwrap();
    }
    let expected = contents(&head_view(&store, MAIN));
    store.collect(&[], Some(2)).unwrap();
    let verified = store.verify().unwrap();
    assert_eq!((verified.commits, verified.versions), (2, 20));
    assert_eq!(contents(&head_view(&store, MAIN)), expected);
    assert_eq!(store.key_history(head(&store, MAIN), &row_key(0)).unwrap().len(), 1);
}

#[test]
fn a_scan_in_progress_survives_collection_and_only_postpones_compaction() {
    let mut store = Store::in_memory().unwrap();
    fill(&mut store, MAIN, 0..500, "old").unwrap();
    store.flush().unwrap();
    let mut scan = head_view(&store, MAIN).prefix(b"");
    scan.next();
    fill(&mut store, MAIN, 0..500, "new").unwrap();
    assert!(!store.collect(&[], Some(2)).unwrap().compacted);
    assert_eq!(scan.filter(|entry| *entry.as_ref().unwrap().1 == *b"old").count(), 499);
}
