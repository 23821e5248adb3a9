//! A position in a running chain, and what will become of the chain's value.

use crate::compile::{Chain, Step, Word};
use crate::syntax::Source;
use std::sync::Arc;

/// What the code around an expression does with its value.
#[derive(Clone, Copy, PartialEq)]
pub struct Usage(u8);

impl Usage {
    /// The value is needed.
    pub const VALUE: Usage = Usage(1);
    /// Nothing depends on the value, so statements inside may park alone.
    pub const EFFECT: Usage = Usage(2);
    /// It is the value of the running function.
    pub const TAIL: Usage = Usage(4);
    /// A `Then` that is not taken gives `Unset`, so that its block can pass over it.
    pub const PASSABLE: Usage = Usage(8);
    /// The Subject of the last step becomes `It`.
    pub const REMEMBERED: Usage = Usage(16);

    #[inline]
    pub fn has(self, other: Usage) -> bool {
        self.0 & other.0 != 0
    }

    #[inline]
    pub fn and(self, other: Usage) -> Usage {
        Usage(self.0 | other.0)
    }

    #[inline]
    pub fn without(self, other: Usage) -> Usage {
        Usage(self.0 & !other.0)
    }

    /// For a body that runs on behalf of this expression, with work still to do after it.
    #[inline]
    pub fn inner(self) -> Usage {
        Usage(self.0 & (Usage::VALUE.0 | Usage::EFFECT.0))
    }
}

pub struct Cursor<'c> {
    pub steps: &'c [Step],
    pub source: &'c Arc<Source>,
    /// The next step to take.
    pub at: usize,
    /// That of the whole chain.
    pub usage: Usage,
}

impl<'c> Cursor<'c> {
    #[inline]
    pub fn new(chain: &'c Chain, usage: Usage) -> Cursor<'c> {
        Cursor { steps: &chain.steps, source: &chain.source, at: 0, usage }
    }

    #[inline]
    pub fn peek(&self) -> Option<&'c Step> {
        self.steps.get(self.at)
    }

    #[inline]
    pub fn peek_word(&self) -> Option<&'c Word> {
        self.peek()?.word()
    }

    #[inline]
    pub fn advance(&mut self) -> Option<&'c Step> {
        let step = self.steps.get(self.at)?;
        self.at += 1;
        Some(step)
    }

    /// Takes the next step if it is this Label.
    pub fn take(&mut self, label: &str) -> bool {
        let is_next = self.peek().is_some_and(|step| step.is(label));
        self.at += usize::from(is_next);
        is_next
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.at >= self.steps.len()
    }

    /// The usage of what has been taken so far: the chain's own if nothing follows.
    #[inline]
    pub fn usage_here(&self) -> Usage {
        if self.is_done() { self.usage } else { Usage::VALUE }
    }
}
