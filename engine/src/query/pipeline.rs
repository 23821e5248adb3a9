//! Runs a query, pulling one item at a time through its stages.

use super::access;
use super::asked::{Asked, Origin};
use super::key::Key;
use super::log::Tally;
use super::ordering::{self, Sorter};
use super::plan::{End, Query, Stage, wanted_by};
use super::source::{Source, is_gone};
use crate::catalog::{self, Structure};
use crate::heap::{MAX_LIST_LENGTH, Value};
use crate::stalls::Stall;
use crate::symbol::symbol;
use crate::vm::{Cursor, Machine, Outcome, loops};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use uypo_store::ObjectId;

/// Past this many, the rows chosen for a loop are remembered by id alone.
const ROWS_HELD: usize = 4_096;

pub fn run(machine: &mut Machine, mut query: Query, cursor: &mut Cursor) -> Outcome<Value> {
    let mut summary = None;
    let (source, ways) = match (&query.origin, &query.end) {
        (Origin::Instances(structure), End::Length) if query.stages.is_empty() => {
            return count_instances(machine, structure);
        }
        (Origin::Instances(structure), _) => {
            let needs = query.needs();
            let access = access::choose(machine, structure, &needs)?;
            if query.may_be_summarised()
                && let Some(bulk) = access.in_bulk()?
            {
                let rows = bulk.rows;
                summary = bulk.summarise(machine, &query)?.map(|summary| (summary, rows));
            }
            if summary.is_some() { (Source::default(), access.ways) } else { access.open(machine, &needs)? }
        }
        (Origin::Items(items), _) => (Source::of_values(items.clone()), Vec::new()),
    };
    let equalities = super::empty::equalities(&query);
    let mut pipeline = Pipeline::new(source);
    if let Some((summary, rows)) = summary {
        (pipeline.source.rows_read, pipeline.given) = (rows, summary.items);
        if let End::Aggregate(aggregate, _) = &mut query.end {
            aggregate.add_summary(summary)?;
        }
    }
    let Query { origin, stages, end, asked, written } = query;
    let mut rest = stages.into_iter();
    while let Some(stage) = rest.next() {
        match stage {
            Stage::Sort(sorting) => {
                let mut sorter = Sorter::new(sorting, wanted_by(rest.as_slice(), &end));
                while pipeline.advance(machine)? {
                    sorter.add(machine, &mut pipeline.source)?;
                }
                let rows_read = pipeline.source.rows_read;
                pipeline = Pipeline::new(Source::of_values(Rc::new(sorter.finish())));
                pipeline.source.rows_read = rows_read;
            }
            stage => pipeline.push(stage),
        }
    }
    let value = match end {
        End::Cycle => Some(pipeline.cycle(machine, &asked, &origin, cursor)?),
        end => pipeline.finish(machine, end)?,
    };
    let rows_read = pipeline.source.rows_read + asked.check(machine, &origin)?;
    if pipeline.given == 0 {
        super::empty::explain(machine, &origin, &equalities, cursor.source)?;
    }
    if let Origin::Instances(structure) = &origin {
        let steps = written.iter().map(|span| cursor.source.slice(*span));
        super::log::record(
            machine,
            structure,
            Some(&ways),
            steps,
            Tally { rows_read, given: pipeline.given },
        )?;
    }
    Ok(value.ok_or_else(|| Stall::out_of_range("0", 0))?)
}

fn count_instances(machine: &mut Machine, structure: &Rc<Structure>) -> Outcome<Value> {
    let mut given = crate::builtins::local_instances(machine, structure)?.len() as u64;
    for kind in access::kinds_with_rows(machine, structure)? {
        given += machine.heap.schema().instance_count(&kind.id)?;
    }
    super::log::record(machine, structure, None, ["Length"].into_iter(), Tally { rows_read: 0, given })?;
    Ok(Value::Whole(i64::try_from(given).unwrap_or(i64::MAX)))
}

/// A source and the stages after it, none of which sorts.
struct Pipeline {
    source: Source,
    stages: Vec<Stage>,
    /// A `Take` has had all that it wants.
    is_spent: bool,
    given: u64,
}

impl Pipeline {
    fn new(source: Source) -> Pipeline {
        Pipeline { source, stages: Vec::new(), is_spent: false, given: 0 }
    }

    fn push(&mut self, stage: Stage) {
        self.is_spent |= matches!(stage, Stage::Take(0));
        self.stages.push(stage);
    }

    /// Moves the source to the next item that passes every stage.
    #[inline]
    fn advance(&mut self, machine: &mut Machine) -> Outcome<bool> {
        'items: while !self.is_spent && self.source.advance(machine)? {
            for stage in &mut self.stages {
                match stage {
                    Stage::Where(filter) => {
                        if !filter.admits(machine, &mut self.source)? {
                            continue 'items;
                        }
                    }
                    Stage::Take(left) => {
                        *left -= 1;
                        self.is_spent |= *left == 0;
                    }
                    Stage::Drop(0) | Stage::Sort(_) => {}
                    Stage::Drop(left) => {
                        *left -= 1;
                        continue 'items;
                    }
                    Stage::Select(columns) => {
                        let mut fields = Vec::with_capacity(columns.len());
                        for (name, key) in columns {
                            fields.push((*name, key.read(machine, &mut self.source)?));
                        }
                        self.source.replace(machine.heap.new_record(fields));
                    }
                }
            }
            self.given += 1;
            return Ok(true);
        }
        Ok(false)
    }

    /// Absent if one item was wanted and there is none.
    fn finish(&mut self, machine: &mut Machine, end: End) -> Outcome<Option<Value>> {
        let mut items = Vec::new();
        match end {
            End::Length => {
                while self.advance(machine)? {}
                return Ok(Some(Value::Whole(i64::try_from(self.given).unwrap_or(i64::MAX))));
            }
            End::First | End::Last => {
                let mut found = None;
                while (found.is_none() || matches!(end, End::Last)) && self.advance(machine)? {
                    found = Some(match self.source.row().filter(|_| matches!(end, End::Last)) {
                        Some(row) => Value::Object(machine.heap.instance(row.id)),
                        None => self.source.value(machine)?,
                    });
                }
                return found.map(|item| catalog::resolve_concept(&mut machine.heap, item)).transpose();
            }
            End::Aggregate(mut aggregate, key) => {
                if self.stages.is_empty() && matches!(key, Key::Itself) {
                    self.given += self.source.skip_values(|values| aggregate.add_wholes(values)) as u64;
                }
                while self.advance(machine)? {
                    aggregate.add_item(machine, &key, &mut self.source)?;
                }
                return aggregate.finish().map(Some);
            }
            End::Group(key) => items = self.groups(machine, &key)?,
            End::Unique(key) => {
                // The keys are kept, since some are told apart by where they are in memory.
                let (mut seen, mut keys) = (FxHashSet::default(), Vec::new());
                while self.advance(machine)? {
                    let value = key.read(machine, &mut self.source)?;
                    if seen.insert(ordering::for_sameness(machine, &value)?) {
                        keys.push(value);
                        push(&mut items, self.source.value(machine)?)?;
                    }
                }
            }
            End::List | End::Cycle => {
                while self.advance(machine)? {
                    push(&mut items, self.source.value(machine)?)?;
                }
            }
        }
        Ok(Some(machine.heap.new_list(items)))
    }

    fn groups(&mut self, machine: &mut Machine, key: &Key) -> Outcome<Vec<Value>> {
        let (mut positions, mut groups) = (FxHashMap::default(), Vec::<(Value, Vec<Value>)>::new());
        while self.advance(machine)? {
            let value = key.read(machine, &mut self.source)?;
            let position = *positions.entry(ordering::for_sameness(machine, &value)?).or_insert(groups.len());
            if position == groups.len() {
                push(&mut groups, (value, Vec::new()))?;
            }
            push(&mut groups[position].1, self.source.value(machine)?)?;
        }
        let heap = &mut machine.heap;
        let record = |(key, items)| {
            let items = heap.new_list(items);
            heap.new_record([(symbol!("Key"), key), (symbol!("Items"), items)])
        };
        Ok(groups.into_iter().map(record).collect())
    }

    /// A `Where` is finished before the first turn, so that what the loop changes cannot change who gets one.
    fn cycle(
        &mut self,
        machine: &mut Machine,
        asked: &Asked,
        origin: &Origin,
        cursor: &mut Cursor,
    ) -> Outcome<Value> {
        let mut chosen = Vec::new();
        let is_filtered = self.stages.iter().any(|stage| matches!(stage, Stage::Where(_)));
        while is_filtered && self.advance(machine)? {
            let is_held = chosen.len() < ROWS_HELD;
            chosen.push(match self.source.row().filter(|_| !is_held) {
                Some(row) => Chosen::Stored(row.id),
                None => {
                    let value = self.source.value(machine)?;
                    let id = value.as_instance().and_then(|instance| instance.id()).filter(|_| !is_held);
                    id.map_or(Chosen::Held(value), Chosen::Stored)
                }
            });
        }
        self.source.rows_read += asked.check(machine, origin)?;
        let mut chosen = chosen.into_iter();
        let mut next = |machine: &mut Machine| loop {
            let item = match chosen.next() {
                Some(Chosen::Held(value)) => value,
                Some(Chosen::Stored(id)) => Value::Object(machine.heap.instance(id)),
                None if !is_filtered && self.advance(machine)? => self.source.value(machine)?,
                None => return Ok(None),
            };
            if !is_gone(machine, &item)? {
                return Ok(Some(item));
            }
        };
        loops::over(machine, &mut next, cursor)
    }
}

enum Chosen {
    Held(Value),
    Stored(ObjectId),
}

pub fn push<T>(items: &mut Vec<T>, item: T) -> Outcome<()> {
    if items.len() >= MAX_LIST_LENGTH {
        return Err(Stall::list_too_long().into());
    }
    items.push(item);
    Ok(())
}
