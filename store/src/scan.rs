//! Lazy iteration over a range of a View: its changes, its unflushed commits and the disk, merged.

use std::collections::VecDeque;
use std::ops::Bound;
use std::sync::Arc;

use crate::disk::{Cursor, Entry, Snapshot, Table};
use crate::lineage::{Lineage, Stamp, VersionCursor, value_of};
use crate::view::{Changes, get_stored};
use crate::{Bytes, Result, View};

/// A seek costs about as much as this many steps.
pub(crate) const STEPS_PER_SEEK: usize = 8;

type Change = (Bytes, Option<Bytes>);

/// The keys that remain to be visited, and from which end.
#[derive(Clone)]
struct Span {
    from: Bound<Bytes>,
    before: Option<Bytes>,
    reversed: bool,
}

/// The entries of a range, as they were when it was made. It ends after its first error.
///
/// From its first item to its last it holds a read transaction.
pub struct Scan {
    /// Newest first.
    layers: [Layer; 2],
    stored: Stored,
    /// The next stored entry, once it has been read.
    upcoming: Option<(Bytes, Bytes)>,
}

impl Scan {
    pub(crate) fn new(view: &View, from: &[u8], before: Option<&[u8]>, reversed: bool) -> Scan {
        let is_empty = before.is_some_and(|before| before <= from);
        let from = Bytes::from(from);
        let span = Span { from: Bound::Included(from.clone()), before: before.map(Bytes::from), reversed };
        let layer = |changes: &Changes| Layer {
            rest: (!is_empty && !changes.is_empty()).then(|| (changes.clone(), span.clone())),
            batch: VecDeque::new(),
            batch_size: 2,
        };
        let layers = [layer(&view.changes), layer(&view.unflushed)];
        let place = if is_empty { Place::Finished } else { Place::Unstarted };
        let stored = Stored { lineage: view.stored.clone(), from, before: span.before, reversed, place };
        Scan { layers, stored, upcoming: None }
    }

    fn advance(&mut self) -> Result<Option<(Bytes, Bytes)>> {
        let reversed = self.stored.reversed;
        let precedes = |left: &Bytes, right: &Bytes| if reversed { left > right } else { left < right };
        loop {
            if self.upcoming.is_none() {
                self.upcoming = self.stored.next()?;
            }
            let [newer, older] = &mut self.layers;
            let (key, value) = match (newer.peek(), older.peek()) {
                (Some(newer), Some(older)) if precedes(&older.0, &newer.0) => older,
                (Some(first), _) | (None, Some(first)) => first,
                (None, None) => return Ok(self.upcoming.take()),
            };
            if self.upcoming.as_ref().is_some_and(|stored| precedes(&stored.0, key)) {
                return Ok(self.upcoming.take());
            }
            let (key, value) = (key.clone(), value.clone());
            self.upcoming.take_if(|stored| stored.0 == key);
            for layer in &mut self.layers {
                layer.batch.pop_front_if(|change| change.0 == key);
            }
            if let Some(value) = value {
                return Ok(Some((key, value)));
            }
        }
    }
}

impl Iterator for Scan {
    type Item = Result<(Bytes, Bytes)>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.advance().map_err(|error| {
            self.stored.place = Place::Finished;
            for layer in &mut self.layers {
                (layer.rest, layer.batch) = (None, VecDeque::new());
            }
            self.stored.lineage.disk.name_file(error)
        });
        outcome.transpose()
    }
}

/// A map's own iterator borrows it, so its entries are taken in batches of growing size.
struct Layer {
    rest: Option<(Changes, Span)>,
    batch: VecDeque<Change>,
    batch_size: usize,
}

impl Layer {
    fn peek(&mut self) -> Option<&Change> {
        if self.batch.is_empty()
            && let Some((changes, span)) = &mut self.rest
        {
            let before = span.before.clone().map_or(Bound::Unbounded, Bound::Excluded);
            let entries = changes.range::<_, Bytes>((span.from.clone(), before));
            let entries = entries.map(|(key, value)| (key.clone(), value.clone()));
            if span.reversed {
                self.batch.extend(entries.rev().take(self.batch_size));
            } else {
                self.batch.extend(entries.take(self.batch_size));
            }
            match self.batch.back().filter(|_| self.batch.len() == self.batch_size) {
                Some((last, _)) if span.reversed => span.before = Some(last.clone()),
                Some((last, _)) => span.from = Bound::Excluded(last.clone()),
                None => self.rest = None,
            }
            self.batch_size = (self.batch_size * 4).min(512);
        }
        self.batch.front()
    }
}

/// The visible entries on disk.
struct Stored {
    lineage: Arc<Lineage>,
    from: Bytes,
    before: Option<Bytes>,
    reversed: bool,
    place: Place,
}

enum Place {
    Unstarted,
    /// With the key whose older versions the cursor has yet to pass.
    Ascending(VersionCursor, Option<Bytes>),
    /// With the row that has been read but not used.
    Descending(Arc<Snapshot>, Box<(Cursor, Option<Entry>)>),
    Finished,
}

impl Stored {
    fn next(&mut self) -> Result<Option<(Bytes, Bytes)>> {
        loop {
            let found = match &mut self.place {
                Place::Finished => return Ok(None),
                Place::Unstarted => {
                    self.place = self.start()?;
                    continue;
                }
                Place::Ascending(cursor, last) => {
                    ascend(&self.lineage, cursor, last, self.before.as_deref())?
                }
                Place::Descending(snapshot, place) => {
                    descend(&self.lineage, snapshot, &mut place.0, &mut place.1, &self.from)?
                }
            };
            match found {
                Some((key, Some(value))) => return Ok(Some((key, value))),
                Some((_, None)) => {}
                None => self.place = Place::Finished,
            }
        }
    }

    fn start(&self) -> Result<Place> {
        if !self.reversed {
            return Ok(Place::Ascending(VersionCursor::at(&self.lineage, &self.from, 3)?, None));
        }
        let snapshot = self.lineage.snapshot()?;
        let mut rows = snapshot.before(Table::Versions, self.before.as_deref())?;
        let row = rows.next()?;
        Ok(Place::Descending(snapshot, Box::new((rows, row))))
    }
}

/// The next key that has any version, and its visible value.
fn ascend(
    lineage: &Lineage,
    cursor: &mut VersionCursor,
    last: &mut Option<Bytes>,
    before: Option<&[u8]>,
) -> Result<Option<Change>> {
    if let Some(last) = last {
        cursor.advance_past(last)?;
    }
    let next = cursor.key().filter(|key| before.is_none_or(|before| *key < before));
    let Some(key) = next.map(Bytes::from) else { return Ok(None) };
    let value = match cursor.find(lineage, &key)? {
        Some(_) => cursor.value()?.map(Bytes::from),
        None => None,
    };
    *last = Some(key.clone());
    Ok(Some((key, value)))
}

/// Backwards a key's versions come oldest first, so the last visible one counts.
fn descend(
    lineage: &Lineage,
    snapshot: &Snapshot,
    rows: &mut Cursor,
    row: &mut Option<Entry>,
    from: &[u8],
) -> Result<Option<Change>> {
    let next = row.as_ref().map(Entry::key).filter(|key| *key >= from);
    let Some(key) = next.map(Bytes::from) else { return Ok(None) };
    let mut newest = None;
    for _ in 0..=STEPS_PER_SEEK {
        let Some(version) = row.take_if(|row| *row.key() == *key) else {
            let value = newest.as_ref().map_or(Ok(None), |newest: &Entry| value_of(newest.content()?))?;
            return Ok(Some((key, value.map(Bytes::from))));
        };
        let stamp = Stamp::from_suffix(version.position().1)?;
        if lineage.visible_at_or_below(stamp) == Some(stamp) {
            newest = Some(version);
        }
        *row = rows.next()?;
    }
    *rows = snapshot.before(Table::Versions, Some(&key))?;
    *row = rows.next()?;
    let value = get_stored(lineage, &key)?;
    Ok(Some((key, value)))
}
