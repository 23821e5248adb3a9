//! The fastest pass over a range of a View: each value is lent from the page that holds it.

use std::ops::{Bound, ControlFlow};

use crate::disk::{AFTER_VERSIONS, Next};
use crate::lineage::{Lineage, Stamp, value_of};
use crate::scan::STEPS_PER_SEEK;
use crate::view::Changes;
use crate::{Result, View};

impl View {
    /// Shows `visit` the entries with `from <= key < before`, ascending, until it breaks.
    pub fn visit(
        &self,
        from: &[u8],
        before: &[u8],
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let touches = |changes: &Changes| {
            changes.range::<_, [u8]>((Bound::Included(from), Bound::Excluded(before))).next().is_some()
        };
        if from < before && !touches(&self.changes) && !touches(&self.unflushed) {
            return visit_stored(&self.stored, from, before, visit)
                .map_err(|error| self.stored.disk.name_file(error));
        }
        for entry in self.range(from, before) {
            let (key, value) = entry?;
            if visit(&key, &value)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

fn visit_stored(
    lineage: &Lineage,
    from: &[u8],
    before: &[u8],
    mut visit: impl FnMut(&[u8], &[u8]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    // The last key whose visible version was found, and how many rows have been passed over since.
    let (mut settled, mut passed) = (None::<Vec<u8>>, 0);
    lineage.snapshot()?.walk(from, |row| {
        let (key, suffix) = row.position();
        if key >= before {
            return Ok(Next::Stop);
        }
        let stamp = Stamp::from_suffix(suffix)?;
        let visible = lineage.visible_at_or_below(stamp).filter(|_| settled.as_deref() != Some(key));
        if visible != Some(stamp) {
            passed += 1;
            return Ok(match visible {
                _ if passed % STEPS_PER_SEEK != 0 => Next::Step,
                Some(older) => Next::Seek(older.suffix()),
                None => Next::Seek(AFTER_VERSIONS.into()),
            });
        }
        passed = 0;
        key.clone_into(settled.get_or_insert_default());
        let flow = value_of(row.content()?)?.map(|value| visit(key, value)).transpose()?;
        Ok(if flow.is_some_and(|flow| flow.is_break()) { Next::Stop } else { Next::Step })
    })
}
