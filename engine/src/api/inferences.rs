//! The inferences that this interpreter has made.

use super::Interpreter;
use crate::catalog::Mode;
use crate::syntax::printable;
use std::fmt;

/// A step that nothing explicit answered, and what it was taken to mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inference {
    /// The step in terms of kinds, such as `Animal.Sleep`.
    pub question: String,
    /// What it was read as, such as `an ability` or `the property Color`.
    pub meaning: String,
    /// From 0 to 1.
    pub confidence: f64,
    /// The reasons, as short phrases.
    pub evidence: Vec<String>,
    /// The Subject's Mode at the time.
    pub mode: Mode,
}

impl fmt::Display for Inference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Inference { question, meaning, confidence, evidence, mode } = self;
        write!(f, "{question}: {meaning} (Confidence: {confidence:.2}, Mode: {mode})")?;
        evidence.iter().try_for_each(|reason| write!(f, "\n  {}", printable(reason)))
    }
}

impl Interpreter {
    /// The inferences accepted since this interpreter was opened, in alphabetical order.
    pub fn inferences(&self) -> Vec<Inference> {
        self.machine.inferences.accepted().cloned().collect()
    }
}
