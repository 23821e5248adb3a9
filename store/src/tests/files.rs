//! Opening, sharing, copying and migrating real files.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{everything, fill, head, head_view, row_key};
use crate::disk::{Disk, Snapshot, Table, Tag, Writer};
use crate::{Access, CommitNote, FORMAT, MAIN, ObjectId, Result, Store, StoreError};

const EVERY_ACCESS: [Access; 3] = [Access::Read, Access::Write, Access::Create];

fn place() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("words.db");
    (folder, path)
}

fn written(path: &Path, value: &str) -> Store {
    let mut store = Store::open(path, Access::Create).unwrap();
    fill(&mut store, MAIN, 0..3, value).unwrap();
    store.flush().unwrap();
    store
}

fn first_row(store: &Store) -> String {
    String::from_utf8(head_view(store, MAIN).get(&row_key(0)).unwrap().unwrap().to_vec()).unwrap()
}

#[test]
fn other_files_are_refused_untouched() {
    let (folder, path) = place();
    drop(redb::Database::create(&path).unwrap());
    for bytes in [fs::read(&path).unwrap(), b"a shopping list".to_vec(), vec![0; 20_000]] {
        fs::write(&path, &bytes).unwrap();
        let refusal = StoreError::NotADatabase { path: path.clone() };
        for access in EVERY_ACCESS {
            assert_eq!(Store::open(&path, access).unwrap_err(), refusal);
        }
        assert_eq!(Store::recover(&path, &folder.path().join("new")), Err(refusal));
        assert!(fs::read(&path).unwrap() == bytes);
    }
    assert!(matches!(Store::open(folder.path(), Access::Create), Err(StoreError::NotADatabase { .. })));
}

#[test]
fn only_create_makes_a_database_of_a_missing_or_empty_file() {
    let (folder, path) = place();
    for access in [Access::Read, Access::Write] {
        assert_eq!(Store::open(&path, access).unwrap_err(), StoreError::Missing { path: path.clone() });
    }
    fs::write(&path, "").unwrap();
    for access in [Access::Read, Access::Write] {
        assert!(matches!(Store::open(&path, access), Err(StoreError::NotADatabase { .. })));
    }
    assert_eq!(first_row(&written(&path, "new")), "new");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_reader_keeps_its_commit_until_refreshed_and_cannot_flush() {
    let (_folder, path) = place();
    let mut writer = written(&path, "old");
    let mut reader = Store::open(&path, Access::Read).unwrap();
    fill(&mut writer, MAIN, 0..3, "new").unwrap();
    writer.flush().unwrap();
    assert_eq!(first_row(&reader), "old");
    reader.refresh().unwrap();
    assert_eq!(first_row(&reader), "new");
    assert_eq!(reader.verify(), writer.verify());
    assert_eq!(reader.verify().unwrap().versions, 6);
    fill(&mut reader, MAIN, 0..1, "trial").unwrap();
    assert_eq!(first_row(&reader), "trial");
    assert_eq!(reader.flush(), Err(StoreError::ReadOnly { path: Some(path) }));
    assert_eq!(first_row(&reader), "new");
}

#[test]
fn a_second_writer_is_told_that_the_file_is_in_use() {
    let (_folder, path) = place();
    let _first = written(&path, "first");
    assert_eq!(Store::open(&path, Access::Write).unwrap_err(), StoreError::InUse { path });
}

#[test]
fn writers_that_take_turns_lose_nothing() {
    let (_folder, path) = place();
    fs::write(&path, "").unwrap();
    std::thread::scope(|scope| {
        for row in 0..4 {
            let path = &path;
            scope.spawn(move || {
                let mut store = Store::open(path, Access::Create).unwrap();
                fill(&mut store, MAIN, row..row + 1, "mine").unwrap();
                store.flush().unwrap();
            });
        }
    });
    assert_eq!(Store::open(&path, Access::Read).unwrap().verify().unwrap().versions, 4);
}

#[test]
fn a_crashed_file_is_read_with_no_manual_step() {
    let (folder, path) = place();
    let _writer = written(&path, "durable");
    let (crashed, copy) = (fs::read(&path).unwrap(), folder.path().join("crashed.db"));
    fs::write(&copy, &crashed).unwrap();
    // A shared lock on the file keeps repair from writing to it, even for a superuser.
    let lock = redb::backends::FileBackend::new(fs::File::open(&copy).unwrap());
    let writer_byte = std::ops::Bound::Included(1 << 62);
    assert!(redb::StorageBackend::try_lock_shared_range(&lock, writer_byte, writer_byte).unwrap());
    assert_eq!(first_row(&Store::open(&copy, Access::Read).unwrap()), "durable");
    assert_eq!(Store::recover(&copy, &folder.path().join("saved.db")).unwrap().lost, []);
    assert!(fs::read(&copy).unwrap() == crashed);
    drop(lock);
    assert_eq!(first_row(&Store::open(&copy, Access::Read).unwrap()), "durable");
    assert!(fs::read(&copy).unwrap() != crashed);
}

#[test]
fn a_backup_beside_a_writer_holds_everything_and_replaces_nothing() {
    let (folder, path) = place();
    let (mut writer, copy) = (written(&path, "one"), folder.path().join("copy.db"));
    writer.create_branch("side", MAIN, head(&writer, MAIN), 5).unwrap();
    fill(&mut writer, "side", 0..900, "two").unwrap();
    writer.set_note(b"merge/side", Some(b"ours")).unwrap();
    writer.flush().unwrap();
    let (expected, reader) = (everything(&writer), Store::open(&path, Access::Read).unwrap());
    fill(&mut writer, MAIN, 0..900, "three").unwrap();
    writer.flush().unwrap();
    assert_eq!(reader.backup(&copy).unwrap(), fs::metadata(&copy).unwrap().len());
    let restored = Store::open(&copy, Access::Write).unwrap();
    assert_eq!(everything(&restored), expected);
    assert_eq!(restored.verify().unwrap().branches, 2);
    assert_eq!(reader.backup(&path), Err(StoreError::AlreadyExists { path }));
}

#[test]
fn ids_rise_across_openings_and_write_nothing_themselves() {
    let (_folder, path) = place();
    let mut store = written(&path, "one");
    store.observe_id(ObjectId { counter: 1000, lineage: 1 });
    let first = store.new_id();
    assert!(first.counter > 1000 && !store.has_pending());
    fill(&mut store, MAIN, 0..1, "two").unwrap();
    store.flush().unwrap();
    let outliving = head_view(&store, MAIN);
    drop(store);
    let second = Store::open(&path, Access::Write).unwrap().new_id();
    assert!(
        second > first && second.lineage != first.lineage && second.counter.is_multiple_of(ObjectId::PAGE)
    );
    assert!(matches!(outliving.get(b"any"), Err(StoreError::Io { .. })));
}

#[test]
fn a_commit_needs_the_head_of_a_live_branch() {
    let mut store = Store::in_memory().unwrap();
    let (stale, note) = (head_view(&store, MAIN), CommitNote::new("late", 0));
    let first = fill(&mut store, MAIN, 0..1, "one").unwrap();
    assert!(matches!(store.commit(MAIN, &stale, note.clone()), Err(StoreError::BranchMoved { .. })));
    assert!(matches!(store.commit("other", &stale, note), Err(StoreError::NoSuchBranch { .. })));
    assert_eq!(store.discard_branch(MAIN), Err(StoreError::MainIsPermanent));
    assert_eq!([0, 1].map(|time| store.commit_at(MAIN, time).unwrap()), [None, Some(first)]);
}

fn shout(before: &Snapshot, writer: &mut Writer) -> Result<()> {
    let mut rows = before.all(Table::Versions)?;
    while let Some(row) = rows.next()? {
        writer.put(
            Table::Versions,
            row.position(),
            Tag::Value,
            &[row.payload(Tag::Value)?, b"!"].concat(),
        )?;
    }
    Ok(())
}

#[test]
fn a_later_version_migrates_once_and_this_one_then_refuses_the_file() {
    let (_folder, path) = place();
    drop(written(&path, "word"));
    let open_later = |access| Store::on(Disk::open(&path, access, FORMAT + 2)?, &[shout, shout], true);
    let old = fs::read(&path).unwrap();
    assert_eq!(first_row(&open_later(Access::Read).unwrap()), "word!!");
    assert!(fs::read(&path).unwrap() == old);
    for access in [Access::Write, Access::Write, Access::Read] {
        assert_eq!(first_row(&open_later(access).unwrap()), "word!!");
    }
    let new = fs::read(&path).unwrap();
    for access in EVERY_ACCESS {
        let refusal = StoreError::NewerFormat { path: path.clone(), found: FORMAT + 2, supported: FORMAT };
        assert_eq!(Store::open(&path, access).unwrap_err(), refusal);
    }
    assert!(fs::read(&path).unwrap() == new);
}
