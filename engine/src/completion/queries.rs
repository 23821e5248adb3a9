//! Which Structure's rows a half-typed query is about, and the properties that they have.

use crate::catalog::{self, Structure};
use crate::heap::Value;
use crate::symbol::Symbol;
use crate::syntax::TokenClass;
use crate::vm::{Machine, Outcome, property};
use std::ops::Range;
use std::rc::Rc;

/// Rows may have properties that their Structure does not declare, so this many of each version are read.
const ROWS_SAMPLED: usize = 20;

/// The Labels of the Structures that bear on the end of the text.
pub struct Query<'t> {
    /// The next word is a property of this one.
    pub key_of: Option<&'t str>,
    /// `Item` is an Instance of this one.
    pub item_of: Option<&'t str>,
}

/// The text outside every bracket, or inside one that is still open.
#[derive(Clone, Copy, Default)]
struct Level<'t> {
    /// The Structure whose Instances the chain gives so far.
    rows: Option<&'t str>,
    /// The Structure whose Instances the chain's last verb was given.
    given: Option<&'t str>,
    /// Set if the bracket is the argument of a query's verb.
    key_of: Option<&'t str>,
    item_of: Option<&'t str>,
}

fn takes_keys(verb: &str) -> bool {
    matches!(verb, "Where" | "Sort_By" | "Unique") || (verb != "Cycle" && gives_other_items(verb))
}

fn gives_other_items(verb: &str) -> bool {
    matches!(verb, "Select" | "Group_By" | "Cycle" | "Sum" | "Min" | "Max" | "Mean" | "Median" | "Std_Dev")
}

pub fn surrounding<'t>(typed: &'t str, tokens: &[(Range<usize>, TokenClass)]) -> Query<'t> {
    let (mut level, mut outer) = (Level::default(), Vec::new());
    let (mut before_last, mut last, mut end) = ("", "", 0);
    for (span, _) in tokens {
        let word = typed.get(span.clone()).unwrap_or_default();
        let is_step = last == "." && span.start == end;
        if !is_step && word != "." {
            (level.rows, level.given) = (None, None);
        }
        match word {
            "(" | "[" | "{" => {
                let key_of = level.given.filter(|_| takes_keys(before_last) && word != "{");
                let item_of = level.given.or(level.item_of);
                outer.push(Level { given: None, ..level });
                level = Level { key_of, item_of, ..Level::default() };
            }
            ")" | "]" | "}" => level = outer.pop().unwrap_or_default(),
            "." => {}
            "All" if is_step => level.rows = Some(before_last),
            verb if gives_other_items(verb) => level.given = level.rows.take(),
            verb => level.given = level.rows.filter(|_| takes_keys(verb)),
        }
        (before_last, last, end) = (last, word, span.end);
    }
    let key_of = match last {
        "." => level.given.filter(|_| takes_keys(before_last)),
        "(" | "[" | "," => level.key_of,
        _ => None,
    };
    Query { key_of, item_of: level.item_of }
}

pub fn properties(machine: &mut Machine, structure: &Rc<Structure>) -> Outcome<Vec<Symbol>> {
    let heap = &mut machine.heap;
    let declared = property::all(heap, &Value::Structure(structure.clone()))?.into_iter();
    let mut names: Vec<Symbol> =
        declared.map(|(name, _)| name).filter(|name| !catalog::is_directive(*name)).collect();
    for version in catalog::lineage(heap, structure)? {
        for row in heap.schema().instances(&version.id).take(ROWS_SAMPLED) {
            names.extend(row?.layout.fields.iter().map(|field| field.name));
        }
    }
    Ok(names)
}
