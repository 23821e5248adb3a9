//! What the stored rows say about a file's columns. `5003` beside `0150` was Text, and must be so in the next file.

use crate::catalog::Structure;
use crate::records::{Datum, ObjectRecord};
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome};
use std::rc::Rc;

/// How many Instances of each prototype are looked at.
const SAMPLED: usize = 1_000;

/// How many Instances there are, and the positions of the columns in which they have Text and nothing else.
pub fn text_columns(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    columns: &[Symbol],
) -> Outcome<(u64, Vec<usize>)> {
    let positions: rustc_hash::FxHashMap<Symbol, usize> = columns.iter().copied().zip(0..).collect();
    let (mut is_text, mut count, mut object) = (vec![None; columns.len()], 0, ObjectRecord::blank());
    for kind in crate::query::kinds_with_rows(machine, structure)? {
        count += machine.heap.schema().instance_count(&kind.id)?;
        let mut rows = machine.heap.schema().instances(&kind.id);
        for _ in 0..SAMPLED {
            if !rows.next_into(&mut object)? {
                break;
            }
            for (field, value) in object.fields().filter(|(_, value)| **value != Datum::Null) {
                if let Some(&at) = positions.get(&field.name) {
                    *is_text[at].get_or_insert(true) &= matches!(value, Datum::Text(_));
                }
            }
        }
    }
    Ok((count, (0..columns.len()).filter(|at| is_text[*at] == Some(true)).collect()))
}
