//! What a Structure's conditions may read beyond the Instance itself, told from their text.

use super::directives::Directives;
use crate::builtins;
use crate::catalog::{self, Entry, Structure};
use crate::heap::{Heap, Logic, Value};
use crate::symbol::Symbol;
use crate::syntax::label_symbol;
use crate::syntax::lexer::{Kind, code_tokens};
use crate::vm::Outcome;
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Default)]
pub struct Mentions {
    /// Every Label, and so every property that a path to another Instance may follow.
    pub links: FxHashSet<Symbol>,
    /// The Labels that are not directly after `Self`: Globals, and the properties of others.
    pub foreign: FxHashSet<Symbol>,
    /// No path to another Instance follows more references than this.
    pub hops: usize,
}

impl Mentions {
    /// Follows the conditions into the computed properties and the Relations that they name.
    pub fn of(heap: &mut Heap, structure: &Rc<Structure>, directives: &Directives) -> Outcome<Mentions> {
        let (mut mentions, family) = (Mentions::default(), catalog::family(heap, structure)?);
        let mut pending: Vec<Rc<Logic>> = directives.conditions.iter().map(|it| it.logic.clone()).collect();
        while let Some(logic) = pending.pop() {
            let (text, mut before) = (logic.text.source.as_str(), ["", ""]);
            for token in code_tokens(text) {
                let is_own = before == ["Self", "."];
                before = [before[1], token.text(text)];
                if token.kind != Kind::Label || token.text(text) == "Self" {
                    continue;
                }
                let label = label_symbol(token.text(text));
                if !is_own {
                    mentions.foreign.insert(label);
                    mentions.hops += usize::from(builtins::named(label).is_empty());
                }
                if mentions.links.insert(label) {
                    if let Some(Entry::Value(Value::Logic(inner)) | Entry::Expression(inner)) =
                        family.property(label)
                    {
                        pending.push(inner.clone());
                    }
                    let binding = heap.bindings.get(logic.text.dictionary, label);
                    pending.extend(
                        catalog::meaning(heap, &binding)?.relations.iter().map(|it| it.logic.clone()),
                    );
                }
            }
        }
        // A property may share its name with a built-in.
        mentions.hops += usize::from(!mentions.foreign.is_empty());
        Ok(mentions)
    }

    pub fn include(&mut self, other: &Mentions) {
        self.links.extend(&other.links);
        self.foreign.extend(&other.foreign);
        self.hops = self.hops.max(other.hops);
    }
}
