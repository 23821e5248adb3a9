//! Stalls: undoing the statement, finding what it waits on, storing it, and waking it.
//!
//! Running code notes none of its reads. A statement that stalls is undone and rehearsed once more, with
//! reads noted and output muted, so only stalls pay for knowing what they wait on.

mod advice;
mod guard;
mod hints;
mod park;
mod stall;
mod wake;
mod watchers;

pub use advice::{advise, conversion};
pub use guard::{guarded, guarded_top, guarded_turn, report};
pub use hints::{add_hint, nearest, stored_labels};
pub use park::{
    branch_name, drop_waiting, next_number, observe_number, release_state, report_of, tracking, waits_for,
};
pub use stall::{Site, Stall};
pub use wake::{retry_all, supersede, wake};
pub use watchers::watch;

#[derive(Default)]
pub struct Ledger {
    /// How many statements have stalled and been passed over. A call that raises it has a hole in it.
    pub stalls: u64,
    /// How many stalls of this transaction have had a search for a likely typo.
    pub hints_given: u32,
    /// While a woken statement runs, where strict mode must not halt the statement that woke it.
    is_waking: bool,
}
