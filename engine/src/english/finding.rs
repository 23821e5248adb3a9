//! The answer to a question about English: a confidence and the reasons for it.

/// The confidence from which an inference is accepted unless the dictionary sets another threshold.
pub const ACCEPTED: f64 = 0.8;
/// The confidence from which a person is asked about an inference that is not accepted.
pub const WORTH_ASKING: f64 = 0.5;

/// How a word bears on a Subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    Kind,
    Part,
    Ability,
}

/// A confidence from 0 to 1, with at least one short phrase that explains it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    pub confidence: f64,
    pub evidence: Vec<String>,
}

impl Finding {
    pub fn new(confidence: f64, reason: impl Into<String>) -> Finding {
        Finding { confidence, evidence: vec![reason.into()] }
    }

    /// Keeps the more confident of the two, and this one in a tie.
    pub(super) fn consider(&mut self, other: Finding) {
        if other.confidence > self.confidence {
            *self = other;
        }
    }

    pub(super) fn scaled(mut self, factor: f64, reason: impl Into<String>) -> Finding {
        self.confidence *= factor;
        self.evidence.push(reason.into());
        self
    }

    /// Rounds to the two places that are shown, so that what reads as 0.80 is accepted at 0.8.
    pub(super) fn rounded(mut self) -> Finding {
        self.confidence = (self.confidence * 100.0).round() / 100.0;
        self
    }
}
