//! Salvaging a damaged file: the store saves its rows, and each version that is still in use is then mended.

use super::mend::{self, StandIns};
use super::{Result, named_commits, verify};
use crate::error::Error;
use crate::host::{Host, SystemHost, folder_of};
use crate::records::{Meanings, Records};
use crate::syntax::printable;
use std::collections::BTreeSet;
use std::path::Path;
use uypo_store::{Access, CommitId, CommitNote, Loss, MAIN, Store, StoreError};

/// No branch of a user's can have this name.
const SCRATCH: &str = "(recovery)";
const MESSAGE: &str = "uypo recover";

/// What a recovery saved, and what it could not. Each line is safe to print.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    pub commits: u64,
    pub branches: u64,
    /// What could not be salvaged. A record reads as it did before the commit whose change is lost.
    pub lost: Vec<String>,
    /// What was changed so that the surviving records agree.
    pub repairs: Vec<String>,
    /// The first commit that lacks something. History from there up to the repair is left unmended.
    pub unsound_since: Option<CommitId>,
}

pub fn recover(from: &Path, to: &Path) -> std::result::Result<Recovery, Error> {
    salvage(from, to).map_err(|error| match error {
        Error::Storage(StoreError::Damaged { what, .. }) => Error::File {
            path: from.display().to_string(),
            message: format!("it is damaged past recovery: {what}; restore a backup"),
        },
        other => other,
    })
}

/// The new file gets its name only once it has been verified.
fn salvage(from: &Path, to: &Path) -> std::result::Result<Recovery, Error> {
    if to.symlink_metadata().is_ok() {
        return Err(StoreError::AlreadyExists { path: to.to_owned() }.into());
    }
    let folder = tempfile::tempdir_in(folder_of(to)).map_err(|error| Error::of_file(to, &error))?;
    let draft = folder.path().join("recovered.db");
    let losses = Store::recover(from, &draft)?.lost;
    let mut store = Store::open(&draft, Access::Write)?;
    let lost = described(&store, &losses)?;
    let repairs = mend_all(&mut store)?.iter().map(|repair| printable(repair)).collect();
    store.flush()?;
    let verified = verify(&store)?;
    drop(store);
    let placed = tempfile::TempPath::try_from_path(draft)
        .and_then(|draft| draft.persist_noclobber(to).map_err(|refusal| refusal.error));
    placed.map_err(|error| Error::of_file(to, &error))?;
    // Not every system can sync a folder.
    let _ = std::fs::File::open(folder_of(to)).and_then(|folder| folder.sync_all());
    let unsound_since = losses.iter().filter_map(commit_of).min();
    Ok(Recovery { commits: verified.commits, branches: verified.branches, lost, repairs, unsound_since })
}

fn commit_of(loss: &Loss) -> Option<CommitId> {
    match loss {
        Loss::Version { commit, .. } | Loss::Commit { commit } | Loss::KeyList { commit } => Some(*commit),
        _ => None,
    }
}

fn described(store: &Store, losses: &[Loss]) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for group in losses.chunk_by(|left, right| commit_of(left) == commit_of(right)) {
        let mut context = None;
        for loss in group {
            let Loss::Version { commit, key } = loss else {
                lines.push(loss.to_string());
                continue;
            };
            let (meanings, branch) = match &context {
                Some(context) => context,
                None => context.insert((
                    Meanings::new(Records::new(store.view(*commit)?)),
                    printable(&store.commit_info(*commit)?.branch),
                )),
            };
            lines.extend(meanings.of(key).map(|what| format!("{what}, as {commit} on {branch} left it")));
        }
    }
    lines.dedup();
    Ok(lines)
}

fn mend_all(store: &mut Store) -> Result<BTreeSet<String>> {
    let (branches, mut repairs) = (store.branches()?, BTreeSet::new());
    // A merge reads its base, so each branch and its parent take a mended one as their common ancestor.
    let mut bases = Vec::new();
    for branch in &branches {
        let parent = branch.parent.as_deref().unwrap_or(MAIN);
        if let Some(head) = store.head(parent)?.filter(|_| parent != branch.name) {
            let shared = store.merge_bases(head, branch.head)?.into_iter();
            bases.extend(shared.flat_map(|base| [(parent.to_owned(), base), (branch.name.clone(), base)]));
        }
    }
    let named = named_commits(store)?.into_iter().map(|(commit, _)| commit);
    let in_use = with_states(store, named.chain(bases.iter().map(|(_, base)| *base)).collect())?;

    // A State is older than what holds it, so it is mended first.
    let (mut stand_ins, now) = (StandIns::new(), SystemHost::new().now());
    for commit in in_use {
        let records = Records::new(store.view(commit)?);
        let holds_a_mended_state = records.states()?.iter().any(|state| stand_ins.contains_key(state));
        if holds_a_mended_state || !records.verify()?.is_empty() {
            let empty = Records::new(store.view(CommitId::from_number(0))?);
            let mended = mend::mend(&records, empty, &stand_ins, &mut repairs)?;
            store.create_branch(SCRATCH, MAIN, commit, now)?;
            stand_ins.insert(commit, store.commit(SCRATCH, mended.view(), CommitNote::new(MESSAGE, now))?);
            store.discard_branch(SCRATCH)?;
        }
    }
    for (name, commit) in store.tags()? {
        stand_ins.get(&commit).map_or(Ok(()), |mended| store.set_tag(&name, *mended))?;
    }
    for branch in &branches {
        if let Some(&mended) = stand_ins.get(&branch.head) {
            let head =
                Records::new(store.view(branch.head)?).made_equal_to(&Records::new(store.view(mended)?))?;
            store.commit(&branch.name, head.view(), CommitNote::new(MESSAGE, now))?;
        }
    }
    for (name, base) in BTreeSet::from_iter(bases) {
        if let Some((head, mended)) = store.head(&name)?.zip(stand_ins.get(&base)) {
            store.commit(&name, &store.view(head)?, CommitNote::new(MESSAGE, now).merging(*mended))?;
        }
    }
    Ok(repairs)
}

/// These commits, and every surviving State that they hold at any depth.
fn with_states(store: &Store, mut pending: Vec<CommitId>) -> Result<BTreeSet<CommitId>> {
    let mut found = BTreeSet::new();
    while let Some(commit) = pending.pop() {
        match store.view(commit) {
            Err(StoreError::NoSuchCommit { .. }) => {}
            view if found.insert(commit) => pending.extend(mend::states(&Records::new(view?))?),
            _ => {}
        }
    }
    Ok(found)
}
