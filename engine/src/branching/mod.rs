//! States and Branches in a running program. `versions/` works out the records; this moves the machine to them.
//!
//! Everything here goes through `Heap::save_world`, so a stall or a `Try` takes back commits and branches too.

mod arrival;
mod differences;
mod merging;
mod names;
pub mod snapshots;
mod stays;
#[cfg(test)]
mod tests;
mod undoing;

pub use arrival::{Arrival, arrive, arrive_merged, restore};
pub use differences::{between, value_of};
pub use merging::{conflicts, forget_merge, merge, merge_in_progress, note_merge, trial};
pub use names::{
    bound, check_name, create, discard, discard_noting, handle_named, has_own_parked, live_head, live_parent,
    unmerged,
};
pub use stays::{commit, in_state, on_branch};
pub use undoing::{check_is_whole, note_collection, redo, thinned_before, undo};

use crate::error::Error;
use crate::records::Records;
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use uypo_store::{CommitId, StoreError};

/// Where the machine stands, beyond the branch that the heap knows.
#[derive(Default)]
pub struct Whereabouts {
    /// The branches that enclosing `With` blocks will come back to.
    departed: Vec<Symbol>,
    /// An earlier version is being read, so nothing may be written.
    pub is_in_the_past: bool,
    /// The machine runs ahead for `Parallel`, on a store that has no history.
    pub is_detached: bool,
}

/// An error rather than a stall, so that no `Try` hides it and the element is run again where history is.
fn check_attached(machine: &Machine) -> Outcome<()> {
    if machine.session.whereabouts.is_detached {
        return Err(Error::request("history is out of reach here", "run this outside Parallel").into());
    }
    Ok(())
}

fn past_is_fixed() -> Stall {
    Stall::permanent("An earlier version can be read but not changed")
        .suggest("Restore it, or make the change on a Branch")
}

pub fn check_writable(machine: &Machine) -> Outcome<()> {
    check_attached(machine)?;
    machine.heap.check_unconfined()?;
    if machine.session.whereabouts.is_in_the_past { Err(past_is_fixed().into()) } else { Ok(()) }
}

pub fn records_at(machine: &Machine, commit: CommitId) -> Outcome<Records> {
    check_attached(machine)?;
    match machine.heap.store.view(commit) {
        Err(StoreError::NoSuchCommit { .. }) => {
            Err(Stall::permanent(format!("State {commit} has been collected"))
                .suggest("Keep a State in a Global, or give it a tag, to keep it through gc")
                .into())
        }
        view => Ok(Records::new(view?)),
    }
}
