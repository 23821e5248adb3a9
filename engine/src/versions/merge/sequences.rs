//! The three-way merge of the items of a List: both sides' removals apply, and additions stay, ours first.

use crate::records::Datum;
use crate::versions::Result;
use crate::versions::sameness::identical;
use imara_diff::{Algorithm, Diff, Token};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::{Hash, Hasher};

struct Item<'a>(&'a Datum);

impl PartialEq for Item<'_> {
    fn eq(&self, other: &Item) -> bool {
        identical(self.0, other.0)
    }
}

impl Eq for Item<'_> {}

impl Hash for Item<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.0 {
            Datum::Null => {}
            Datum::Boolean(value) => value.hash(state),
            Datum::Number(number) => number.hash(state),
            Datum::Text(text) => text.hash(state),
            Datum::Address(address) => address.hash(state),
            Datum::Time(time) => time.micros.hash(state),
            Datum::Duration(duration) => duration.micros.hash(state),
            Datum::File(path) => path.hash(state),
            Datum::Instance(id) | Datum::Record(id) | Datum::List(id) => id.hash(state),
            Datum::Structure(id) => id.hash(state),
            Datum::Concept(name) => name.hash(state),
            Datum::Logic(logic) => {
                logic.source.hash(state);
                logic.locals.iter().for_each(|(_, value)| Item(value).hash(state));
            }
            Datum::State(commit) => commit.hash(state),
            Datum::Branch(name) | Datum::Dictionary(name) => name.hash(state),
        }
    }
}

/// Items with their repeats.
struct Bag<'a>(FxHashMap<Item<'a>, usize>);

impl<'a> Bag<'a> {
    fn of(items: &'a [Datum]) -> Bag<'a> {
        let mut counts = FxHashMap::default();
        items.iter().for_each(|item| *counts.entry(Item(item)).or_default() += 1);
        Bag(counts)
    }

    fn take(&mut self, item: &'a Datum) -> bool {
        self.0.get_mut(&Item(item)).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    }
}

pub(super) fn in_common(items: &[Datum], others: &[Datum]) -> Vec<Datum> {
    let mut others = Bag::of(others);
    items.iter().filter(|item| others.take(item)).cloned().collect()
}

/// The items that are left once each of `others` has been taken away.
pub(super) fn beyond(items: &[Datum], others: &[Datum]) -> Vec<Datum> {
    let mut others = Bag::of(others);
    items.iter().filter(|item| !others.take(item)).cloned().collect()
}

/// For each item of the base, its position in `side` if it is still there.
///
/// The language removes items and appends them, so that reading wins unless another keeps more.
fn align(base: &[Token], side: &[Token], distinct: u32) -> Vec<Option<usize>> {
    let mut kept = 0;
    let keep = |token| (side.get(kept) == Some(token)).then(|| (kept, kept += 1).0);
    let appended: Vec<_> = base.iter().map(keep).collect();
    if kept == base.len().min(side.len()) {
        return appended;
    }
    let mut diff = Diff::default();
    diff.compute_with(Algorithm::Myers, base, side, distinct);
    if base.len() - diff.count_removals() as usize <= kept {
        return appended;
    }
    let mut unchanged = (0..side.len()).filter(|at| !diff.is_added(*at as u32));
    (0..base.len()).map(|at| if diff.is_removed(at as u32) { None } else { unchanged.next() }).collect()
}

/// Absent if both sides replaced one inner item, differently. An item that both sides add stays single
/// if `counts_once` says so, and as often as `once` holds it.
pub(super) fn merge(
    lists: [&[Datum]; 3],
    once: &[Datum],
    counts_once: impl Fn(&Datum) -> Result<bool>,
) -> Result<Option<Vec<Datum>>> {
    let mut numbers = FxHashMap::default();
    let mut number = |item| {
        let next = Token(numbers.len() as u32);
        *numbers.entry(Item(item)).or_insert(next)
    };
    let tokens = lists.map(|items| items.iter().map(&mut number).collect::<Vec<_>>());
    let [base, ours, theirs] = lists;
    let [in_ours, in_theirs] = [1, 2].map(|side| align(&tokens[0], &tokens[side], numbers.len() as u32));
    let kept: FxHashSet<usize> = in_ours.iter().flatten().copied().collect();
    let we_added: FxHashSet<_> =
        (0..ours.len()).filter(|at| !kept.contains(at)).map(|at| tokens[1][at]).collect();
    let mut once = Bag::of(once);
    let (mut merged, mut our_next, mut their_next) = (Vec::new(), 0, 0);
    for gap in 0..=base.len() {
        // A side's additions stand just before the next item that it kept, or at the end.
        let our_end = in_ours.get(gap).copied().unwrap_or(Some(ours.len()));
        let their_end = in_theirs.get(gap).copied().unwrap_or(Some(theirs.len()));
        let our_run = our_next..our_end.unwrap_or(our_next);
        let mut their_run = their_next..their_end.unwrap_or(their_next);
        if gap < base.len() && !our_run.is_empty() && !their_run.is_empty() {
            if tokens[1][our_run.clone()] == tokens[2][their_run.clone()] {
                their_run = 0..0;
            } else if gap > 0 && in_ours[gap - 1].is_none() && in_theirs[gap - 1].is_none() {
                return Ok(None);
            }
        }
        merged.extend(our_run.map(|at| (tokens[1][at], &ours[at])));
        for at in their_run {
            if !(we_added.contains(&tokens[2][at]) && (once.take(&theirs[at]) || counts_once(&theirs[at])?)) {
                merged.push((tokens[2][at], &theirs[at]));
            }
        }
        let kept_by_both = our_end.filter(|_| their_end.is_some() && gap < base.len());
        merged.extend(kept_by_both.map(|at| (tokens[1][at], &ours[at])));
        our_next = our_end.map_or(our_next, |end| end + 1);
        their_next = their_end.map_or(their_next, |end| end + 1);
    }
    let mut allowed = allowances(&tokens, numbers.len());
    merged.retain(|(token, _)| {
        let left = &mut allowed[token.0 as usize];
        *left -= 1;
        *left >= 0
    });
    Ok(Some(merged.into_iter().map(|(_, item)| item.clone()).collect()))
}

/// How often each item may appear. An item that moved looks removed and added; going by counts keeps it
/// single when both sides moved it, and gone when the other side removed it.
fn allowances(tokens: &[Vec<Token>; 3], distinct: usize) -> Vec<i64> {
    let mut counts = vec![[0_i64; 3]; distinct];
    for (side, tokens) in tokens.iter().enumerate() {
        tokens.iter().for_each(|token| counts[token.0 as usize][side] += 1);
    }
    let allowed = |[base, ours, theirs]: [i64; 3]| {
        base.min(ours).min(theirs) + (ours - base).max(0) + (theirs - base).max(0)
    };
    counts.into_iter().map(allowed).collect()
}
