//! Making, naming, finding and discarding branches.

use super::{check_attached, check_writable, commit, records_at};
use crate::heap::{Change, Rare, Value};
use crate::records::{Delta, Wait, WaitingKind};
use crate::report::Event;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{printable, quote};
use crate::time::Time;
use crate::versions::Choices;
use crate::vm::{Machine, Outcome};
use uypo_store::{CommitId, MAIN, Store, StoreError};

const LONGEST_NAME: usize = 200;
const AUTOMATIC: &str = "branch-";

/// The note that counts automatic names. None is used twice, so a stale handle never finds a stranger.
const COUNTER: &[u8] = b"branch-count";

fn is_numbered(name: &str, prefix: &str) -> bool {
    name.strip_prefix(prefix).is_some_and(|number| number.parse::<u64>().is_ok())
}

/// Refuses a name for a branch or a tag that could not be given back as a REV.
pub fn check_name(name: &str) -> Outcome<()> {
    let fault = if name.is_empty() || name.len() > LONGEST_NAME {
        format!("it must have 1 to {LONGEST_NAME} bytes")
    } else if name != name.trim() || name.starts_with('-') {
        "it cannot begin with a dash, or begin or end with a space".to_owned()
    } else if name.contains(['~', '"']) || printable(name) != name {
        "it cannot hold ~, a quotation mark or a control character".to_owned()
    } else if name.parse::<CommitId>().is_ok() || Time::parse(name).is_ok() {
        "it reads as a commit or a time".to_owned()
    } else if is_numbered(name, AUTOMATIC) || is_numbered(name, "stall-") {
        "names of that form are given automatically".to_owned()
    } else {
        return Ok(());
    };
    let shown = quote(&name[..name.floor_char_boundary(LONGEST_NAME)]);
    Err(Stall::permanent(format!("{shown} cannot be a name: {fault}"))
        .suggest("Choose another, such as Plan")
        .into())
}

fn check_free(store: &Store, name: &str) -> Outcome<()> {
    let (holder, remedy) = match (store.head(name)?, store.tag(name)?) {
        (Some(_), _) => ("Branch", format!("reach that one with Workspace.Branch.{}", quote(name))),
        (_, Some(_)) => ("tag", "drop the tag".to_owned()),
        _ => return Ok(()),
    };
    Err(Stall::permanent(format!("A {holder} named {name} exists already"))
        .suggest(format!("Choose another name, or {remedy}"))
        .into())
}

fn automatic_name(store: &mut Store) -> Outcome<String> {
    let counted = store.note(COUNTER)?.and_then(|bytes| <[u8; 8]>::try_from(&*bytes).ok());
    let mut number = counted.map_or(0, u64::from_le_bytes);
    loop {
        number = number.wrapping_add(1);
        let name = format!("{AUTOMATIC}{number}");
        if store.head(&name)?.is_none() {
            store.set_note(COUNTER, Some(&number.to_le_bytes()))?;
            return Ok(name);
        }
    }
}

/// Forks the current branch as it stands, or at an earlier commit.
pub fn create(machine: &mut Machine, name: Option<&str>, at: Option<CommitId>) -> Outcome<Symbol> {
    check_writable(machine)?;
    if let Some(name) = name {
        check_name(name)?;
        check_free(&machine.heap.store, name)?;
    }
    let head = commit(machine)?;
    let heap = &mut machine.heap;
    heap.save_world()?;
    let name = name.map_or_else(|| automatic_name(&mut heap.store), |name| Ok(name.to_owned()))?;
    let (parent, now) = (heap.branch(), heap.now);
    heap.store.create_branch(&name, parent.as_str(), at.unwrap_or(head), now)?;
    let name = Symbol::new(&name);
    heap.note_change(Change::Other(Wait::Label(name)));
    Ok(name)
}

/// The value to bind to a Label. A Branch that has no name yet takes the Label's; a Local's only if that is free.
#[cold]
pub fn bound(machine: &mut Machine, value: Value, label: Symbol, is_local: bool) -> Outcome<Value> {
    let Some(&Rare::Branch(old)) = value.as_rare() else { return Ok(value) };
    if !is_numbered(old.as_str(), AUTOMATIC) || is_in_use(machine, old) || check_writable(machine).is_err() {
        return Ok(value);
    }
    let heap = &mut machine.heap;
    let Some(branch) = heap.store.branch(old.as_str())? else { return Ok(value) };
    if !heap.fold()?.branch_holders(old)?.is_empty() {
        return Ok(value);
    }
    match check_free(&heap.store, label.as_str()) {
        Err(exit) if is_local && exit.stall().is_some() => return Ok(value),
        checked => checked?,
    }
    heap.save_world()?;
    heap.store.rename_branch(&branch.name, label.as_str())?;
    heap.note_change(Change::Other(Wait::Label(label)));
    Ok(Rare::Branch(label).into())
}

pub(super) fn is_in_use(machine: &Machine, name: Symbol) -> bool {
    name == machine.heap.branch() || machine.session.whereabouts.departed.contains(&name)
}

/// Branch names are shared, so a Label that means nothing else on this branch may mean the Branch.
pub fn handle_named(machine: &mut Machine, name: Symbol) -> Outcome<Option<Value>> {
    check_attached(machine)?;
    machine.heap.note(|| Wait::Label(name));
    Ok(machine.heap.store.head(name.as_str())?.map(|_| Rare::Branch(name).into()))
}

/// The last commit of a Branch. Whoever reads it waits on its name, which each change to it announces.
pub fn live_head(machine: &mut Machine, name: Symbol) -> Outcome<CommitId> {
    check_attached(machine)?;
    machine.heap.note(|| Wait::Label(name));
    let discarded = || {
        Stall::permanent(format!("The Branch {name} was discarded"))
            .suggest("Make a new one with Workspace.Branch.Create")
    };
    Ok(machine.heap.store.head(name.as_str())?.ok_or_else(discarded)?)
}

/// A branch's parent and its head, or main if that was discarded.
pub fn live_parent(store: &Store, parent: Option<String>) -> Result<Option<(String, CommitId)>, StoreError> {
    for name in parent.iter().flat_map(|parent| [parent, MAIN]) {
        if let Some(head) = store.head(name)? {
            return Ok(Some((name.to_owned(), head)));
        }
    }
    Ok(None)
}

/// How many of a branch's commits neither the current branch nor its live parent has.
pub fn unmerged(machine: &Machine, name: Symbol) -> Result<u64, StoreError> {
    let store = &machine.heap.store;
    let Some(branch) = store.branch(name.as_str())? else { return Ok(0) };
    let parent = live_parent(store, branch.parent)?;
    let here = store.ahead_behind(branch.head, machine.heap.schema().view().base())?.0;
    parent.map_or(Ok(here), |(_, parent)| Ok(here.min(store.ahead_behind(branch.head, parent)?.0)))
}

/// `B.Discard`, which says how to get unmerged work back.
pub fn discard_noting(machine: &mut Machine, name: Symbol) -> Outcome<Value> {
    let unmerged = unmerged(machine, name)?;
    let head = discard(machine, name)?;
    machine.events.extend((unmerged > 0).then(|| Event::Discarded(name.to_string(), head)));
    Ok(Value::Null)
}

/// Gives the commit that it ended at, which stays until it is collected.
pub fn discard(machine: &mut Machine, name: Symbol) -> Outcome<CommitId> {
    check_writable(machine)?;
    let head = live_head(machine, name)?;
    if name == MAIN {
        return Err(Stall::permanent("The Branch main cannot be discarded")
            .suggest("Restore an earlier State of it instead")
            .into());
    }
    if is_in_use(machine, name) {
        return Err(Stall::permanent(format!("{name} is the current Branch, so it cannot be discarded"))
            .suggest("Discard it from another Branch")
            .into());
    }
    let heap = &mut machine.heap;
    heap.save_world()?;
    heap.store.discard_branch(name.as_str())?;
    Choices::forget_branch(&mut heap.store, name.as_str())?;
    super::merging::forget_attempts(&mut heap.store, name.as_str())?;
    heap.note_change(Change::Other(Wait::Label(name)));
    Ok(head)
}

/// Whether statements are parked on it that were not there when it forked.
pub fn has_own_parked(machine: &mut Machine, name: Symbol) -> Outcome<bool> {
    let now = super::differences::branch_records(machine, name)?;
    let Some(branch) = machine.heap.store.branch(name.as_str())? else { return Ok(false) };
    if now.parked_count()? == 0 {
        return Ok(false);
    }
    let forked = records_at(machine, branch.fork)?;
    for id in Delta::between(&machine.heap.store, &forked, &now)?.waiting {
        let is_parked = now.waiting(id)?.is_some_and(|record| matches!(record.kind, WaitingKind::Parked(_)));
        if is_parked && forked.waiting(id)?.is_none() {
            return Ok(true);
        }
    }
    Ok(false)
}
