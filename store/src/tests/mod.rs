//! The store's tests, and what they share. `UYPO_LONG=1` runs many more seeds and flips.

mod addresses;
mod collection;
mod costs;
mod damage;
mod files;
mod fixture;
mod journal;
mod model;
mod power_loss;

use std::collections::BTreeMap;

use crate::{CommitId, CommitNote, Result, Store, View};

type Contents = BTreeMap<Vec<u8>, Vec<u8>>;

fn rounds(quick: u64, long: u64) -> u64 {
    if std::env::var_os("UYPO_LONG").is_some_and(|value| value == "1") { long } else { quick }
}

fn head(store: &Store, branch: &str) -> CommitId {
    store.head(branch).unwrap().unwrap()
}

fn head_view(store: &Store, branch: &str) -> View {
    store.view(head(store, branch)).unwrap()
}

fn row_key(number: u32) -> Vec<u8> {
    format!("row/{number:08}").into_bytes()
}

/// Commits `value` to each of these rows, without flushing.
fn fill(store: &mut Store, branch: &str, rows: std::ops::Range<u32>, value: &str) -> Result<CommitId> {
    let mut view = store.view(store.head(branch)?.unwrap())?;
    rows.for_each(|row| view.put(&row_key(row), value.as_bytes()));
    store.commit(branch, &view, CommitNote::new(format!("Write {value}"), 1))
}

fn contents(view: &View) -> Result<Contents> {
    view.prefix(b"").map(|entry| entry.map(|(key, value)| (key.to_vec(), value.to_vec()))).collect()
}

/// All that a user can reach by name: each branch's log and contents, the tags and the notes.
fn everything(store: &Store) -> Result<String> {
    let mut parts = vec![format!("{:?} {:?}", store.tags()?, store.notes(b"")?)];
    for branch in store.branches()? {
        let log = store.log(branch.head).collect::<Result<Vec<_>>>()?;
        let bytes: Vec<u8> = contents(&store.view(branch.head)?)?
            .into_iter()
            .flat_map(|(k, v)| [k, v])
            .collect::<Vec<_>>()
            .join(&0);
        let changed = store.changed_keys(CommitId(0), branch.head)?.len();
        parts.push(format!("{branch:?} {log:?} {changed} {:08x}", crc32fast::hash(&bytes)));
    }
    Ok(parts.join("\n"))
}
