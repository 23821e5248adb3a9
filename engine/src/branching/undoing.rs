//! Undo and redo, as new commits.
//!
//! The log is the only record of them. An undo's message names the commit whose contents it brought back and
//! the one it left; a redo's names the commit that it stands for. No statement can begin as those messages do.

use super::{Arrival, arrive, check_writable, records_at};
use crate::error::Error;
use crate::records::{Delta, Records};
use crate::vm::{Machine, Outcome};
use uypo_store::{CommitId, CommitInfo, Store, StoreError};

/// The note with the time before which collection has run commits together.
const THINNED: &[u8] = b"thinned-before";

enum Step {
    Undo { from: CommitId, to: CommitId },
    Redo { to: CommitId },
    Change,
}

impl Step {
    fn of(commit: &CommitInfo) -> Step {
        // Only earlier commits count, so following steps always ends.
        let earlier = |text: &str| text.parse().ok().filter(|id| *id < commit.id);
        let step = match commit.message.splitn(6, ' ').collect::<Vec<_>>()[..] {
            [":undo", "from", from, "to", to] => {
                earlier(from).zip(earlier(to)).map(|(from, to)| Step::Undo { from, to })
            }
            [":redo", "to", to] => earlier(to).map(|to| Step::Redo { to }),
            _ => None,
        };
        step.unwrap_or(Step::Change)
    }
}

pub fn thinned_before(store: &Store) -> Result<i64, StoreError> {
    let note = store.note(THINNED)?.and_then(|bytes| <[u8; 8]>::try_from(&*bytes).ok());
    Ok(note.map_or(i64::MIN, i64::from_le_bytes))
}

pub fn note_collection(store: &mut Store, keep_since: i64) -> Result<(), StoreError> {
    store.set_note(THINNED, Some(&keep_since.max(thinned_before(store)?).to_le_bytes()))
}

/// Refuses a commit that may stand for many, since its parent may have been collected.
pub fn check_is_whole(store: &Store, commit: &CommitInfo) -> Result<(), Error> {
    if commit.time < thinned_before(store)? {
        return Err(Error::request(
            format!("the history before {} has been collected, so its own change is not known", commit.id),
            "restore a version that the log still has",
        ));
    }
    Ok(())
}

/// A commit that an undo or a redo names, which collection may since have taken.
fn named(store: &Store, commit: CommitId) -> Result<CommitInfo, Error> {
    store.commit_info(commit).map_err(|error| match error {
        StoreError::NoSuchCommit { .. } => Error::request(
            format!("that needs {commit}, which has been collected"),
            "restore a version that the log still has",
        ),
        other => other.into(),
    })
}

/// The ordinary commit whose contents this one has.
fn origin(store: &Store, mut commit: CommitId) -> Result<CommitInfo, Error> {
    loop {
        let info = named(store, commit)?;
        match Step::of(&info) {
            Step::Undo { to, .. } | Step::Redo { to } => commit = to,
            Step::Change => return Ok(info),
        }
    }
}

/// The commit before the statement that made this one, which may have made several.
fn before_statement(store: &Store, last: &CommitInfo) -> Result<Option<CommitId>, StoreError> {
    for commit in store.log(last.id) {
        let commit = commit?;
        if (commit.time, &commit.message, &commit.branch) != (last.time, &last.message, &last.branch) {
            return Ok(Some(commit.id));
        }
    }
    Ok(None)
}

/// The commit that the head stands for: itself, unless it is a redo.
fn standing(machine: &Machine) -> Result<CommitInfo, Error> {
    let store = &machine.heap.store;
    let head = store.commit_info(machine.heap.schema().view().base())?;
    if let Step::Redo { to } = Step::of(&head) { named(store, to) } else { Ok(head) }
}

/// The present records with exactly the contents of another commit. Absent if that changes nothing.
fn rewound(machine: &Machine, to: CommitId) -> Outcome<Option<Records>> {
    let (store, present, target) = (&machine.heap.store, machine.heap.schema(), records_at(machine, to)?);
    let mut view = present.view().clone();
    for key in store.changed_keys(view.base(), to)? {
        match target.view().get(&key)? {
            Some(value) => view.put(&key, &value),
            None => view.remove(&key),
        }
    }
    let records = Records::new(view);
    Ok((!Delta::between(store, present, &records)?.is_empty()).then_some(records))
}

/// Takes back the latest statement that is still in effect, and gives its commit. It stops at the branch's fork.
pub fn undo(machine: &mut Machine) -> Outcome<CommitInfo> {
    check_writable(machine)?;
    let (store, branch) = (&machine.heap.store, machine.heap.branch());
    let fork = store.branch(branch.as_str())?.map(|branch| branch.fork);
    let from = standing(machine)?.id;
    let mut to = from;
    loop {
        let undone = origin(store, to)?;
        let Some(before) = before_statement(store, &undone)?.filter(|_| Some(undone.id) > fork) else {
            let help = "the log lists earlier commits, which revert and restore can take";
            return Err(Error::request(format!("there is nothing to undo on {branch}"), help).into());
        };
        check_is_whole(store, &undone)?;
        to = before;
        if let Some(records) = rewound(machine, to)? {
            machine.session.message = format!(":undo from {from} to {to}");
            return arrive(machine, records, Arrival::OldFacts).map(|()| undone);
        }
    }
}

/// Takes back the latest undo, and gives the commit that is in effect again.
pub fn redo(machine: &mut Machine) -> Outcome<CommitInfo> {
    check_writable(machine)?;
    let Step::Undo { from, .. } = Step::of(&standing(machine)?) else {
        return Err(Error::request(
            "there is nothing to redo",
            "a redo follows an undo, with no change between",
        )
        .into());
    };
    let redone = origin(&machine.heap.store, from)?;
    machine.session.message = format!(":redo to {from}");
    rewound(machine, from)?.map_or(Ok(()), |records| arrive(machine, records, Arrival::OldFacts))?;
    Ok(redone)
}
