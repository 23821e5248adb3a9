//! What inference remembers while an interpreter lasts. None of it is stored.

use super::question::{Question, Wording};
use super::reading::Guess;
use crate::api::Inference;
use crate::english::{self, Finding, Link, ModelError};
use crate::symbol::Symbol;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A dictionary, and the schema epoch in which something was read from it.
type AsOf = (Symbol, u64);

#[derive(Default)]
pub struct Memory {
    pub(super) is_paused: bool,
    pub(super) imported: Option<(AsOf, bool)>,
    pub(super) relation_labels: Option<(AsOf, Rc<[Symbol]>)>,
    /// Answers about English depend on the words alone, so they never go stale. Modes and the threshold are
    /// checked afresh each time.
    pub(super) findings: FxHashMap<Wording, (Link, Finding)>,
    pub(super) advice: FxHashMap<Wording, Result<(Link, Finding), ModelError>>,
    /// A person's answers, by the question that was put.
    pub(super) confirmations: FxHashMap<String, bool>,
    likenesses: FxHashMap<(Symbol, Symbol), Finding>,
    accepted: BTreeMap<String, Inference>,
}

impl Memory {
    /// A new request may ask again where a language model failed or a person said no.
    pub fn begin_request(&mut self) {
        self.advice.retain(|_, advice| advice.is_ok());
        self.confirmations.retain(|_, agrees| *agrees);
    }

    pub fn accepted(&self) -> impl Iterator<Item = &Inference> {
        self.accepted.values()
    }

    pub(super) fn same_word(&mut self, asked: Symbol, existing: Symbol) -> Finding {
        let compare = || english::same_word(asked.as_str(), existing.as_str());
        self.likenesses.entry((asked, existing)).or_insert_with(compare).clone()
    }

    pub(super) fn accept(&mut self, question: &Question, guess: &Guess) {
        let inference = Inference {
            question: question.to_string(),
            meaning: guess.reading.to_string(),
            confidence: guess.finding.confidence,
            evidence: guess.finding.evidence.clone(),
            mode: question.mode,
        };
        self.accepted.insert(inference.question.clone(), inference);
    }
}
