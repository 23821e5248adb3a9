//! Queries over Instances and Lists, and walks over references.
//!
//! [`reading`] turns the steps after `All` or a List into a [`plan::Query`], [`access`] chooses which stored
//! rows to read, and [`pipeline`] pulls them through. An index only narrows the rows that are read: the whole
//! query still runs on those, in order of creation, so its answer never depends on one.

mod access;
mod aggregate;
mod asked;
mod bulk;
mod condition;
mod empty;
mod filter;
pub mod indexes;
mod key;
pub mod lists;
mod log;
mod mentions;
mod ordering;
pub mod paths;
mod pipeline;
mod plan;
mod property;
mod reading;
mod recognise;
mod source;
mod summary;
#[cfg(test)]
mod tests;
pub mod walks;

pub use access::kinds_with_rows;
pub use log::{Log, Plan};
pub use source::Source;

use crate::catalog::Structure;
use crate::heap::Value;
use crate::vm::{Cursor, Machine, Outcome};
use asked::Origin;
use std::rc::Rc;

/// `Structure.All`, with as many of the following steps as can share its pass over the rows.
pub fn all(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Value::Structure(structure) = subject else { return Ok(Value::Unset) };
    let query = reading::read(machine, Origin::Instances(structure.clone()), cursor)?;
    pipeline::run(machine, query, cursor)
}

/// Any verb that a pipeline on a List can begin with. It is the step that the cursor has just passed.
pub fn on_list(machine: &mut Machine, list: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let Value::List(list) = list else { return Ok(Value::Unset) };
    let items = Rc::new(machine.heap.items(list)?.to_vec());
    let query = reading::read(machine, Origin::Items(items), cursor)?;
    pipeline::run(machine, query, cursor)
}

/// The Instances of a Structure and its kinds, in order of creation. Pull them with [`Source::next`].
pub fn instances(machine: &mut Machine, structure: &Rc<Structure>) -> Outcome<Source> {
    Ok(access::open(machine, structure, &access::Needs::default())?.0)
}
