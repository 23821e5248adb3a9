//! Rules, and the goals that ask about them. docs/rules.md describes the language and the method.
//!
//! `clause` reads goals, `storing` keeps each rule as a Structure, and `book` finds those of a Label again.
//! For each question, `program` gathers and orders what it needs, and `solver` runs that over `facts`.

mod asking;
mod book;
mod clause;
mod derivation;
mod facts;
mod kinds;
mod nodes;
mod plan;
mod program;
mod scan;
mod solver;
mod storing;
#[cfg(test)]
mod tests;
mod typos;

pub use asking::{Question, answers, hides_built_in, step};
pub use book::{Book, is_derived};
pub use derivation::derivation;
pub use storing::{declare, declare_published};

use crate::heap::Value;
use crate::vm::{Machine, Outcome};

/// Runs a guard or a computed property. Nothing is inferred, and one that stalls on the values it meets has no value. A Label that
/// names nothing, or a stall that can never resolve, is a fault in the code and travels on.
fn leniently(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome<Value>) -> Outcome<Value> {
    match crate::inference::paused(machine, |machine| machine.atomically(work)) {
        Err(exit)
            if exit.stall().is_some_and(|it| it.parks && (it.missing.is_none() || it.owner.is_set())) =>
        {
            Ok(Value::Null)
        }
        result => result,
    }
}
