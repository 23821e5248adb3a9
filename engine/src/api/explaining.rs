//! Asking why a goal or an expression has its answer.

use super::{INPUT, Interpreter};
use crate::error::Error;
use crate::why::{self, Explanation};

impl Interpreter {
    /// For goals, how their first answer is derived; for an expression, which step of resolution answers
    /// each dot. Nothing is changed or written, and a stall is part of the explanation.
    pub fn why(&mut self, question: &str) -> Result<Explanation, Error> {
        self.reading(|machine| why::explain(machine, INPUT, question))
    }
}
