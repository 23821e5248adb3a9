//! Indexes, and how a query is answered.

use super::{INPUT, Interpreter};
use crate::error::Error;
use crate::query::Plan;
use crate::query::indexes::{self, Index};
use crate::syntax::Source;
use crate::vm::program;

impl Interpreter {
    /// Stores an index, named as in `Person.City`, on the current branch. False if it was there already.
    pub fn create_index(&mut self, name: &str) -> Result<bool, Error> {
        Ok(self.transaction(&format!(":index {name}"), |machine| indexes::create(machine, name))?.0)
    }

    /// Removes an index from the current branch. It is an error if there is none of this name.
    pub fn drop_index(&mut self, name: &str) -> Result<(), Error> {
        self.transaction(&format!(":indexes drop {name}"), |machine| indexes::drop(machine, name)).map(drop)
    }

    /// The indexes of the current branch, in order of name.
    pub fn indexes(&mut self) -> Result<Vec<Index>, Error> {
        self.reading(indexes::list)
    }

    /// Runs an expression as [`Interpreter::query`] does, and gives a plan for each use of `All` in it.
    pub fn explain(&mut self, expression: &str) -> Result<Vec<Plan>, Error> {
        let source = Source::new(INPUT, expression);
        self.machine.queries.plans = Some(Vec::new());
        let result = self.reading(|machine| program::evaluate(machine, &source, &[]));
        let plans = self.machine.queries.plans.take().unwrap_or_default();
        result.map(|_| plans)
    }
}
