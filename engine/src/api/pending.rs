//! Parked statements and watchers: listing, dropping and retrying them.

use super::{Interpreter, Report};
use crate::error::Error;
use crate::records::{Records, WaitingKind, WaitingRecord};
use crate::report::{Place, StallReport};
use crate::stalls;
use crate::vm::program;

/// A stored chain, and the block that runs when its value changes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Watcher {
    pub number: u64,
    pub chain: String,
    pub block: String,
    pub place: Place,
}

impl Interpreter {
    /// How many statements are parked on this branch.
    pub fn pending_count(&self) -> Result<u64, Error> {
        Ok(self.machine.heap.schema().parked_count()?)
    }

    /// The statements parked on this branch, oldest first.
    pub fn pending_stalls(&self) -> Result<Vec<StallReport>, Error> {
        let (records, branch) = (self.machine.heap.schema(), self.machine.heap.branch());
        let mut reports = Vec::new();
        for record in records.all_waiting() {
            let record = record?;
            if let Some(report) = stalls::report_of(branch, &record) {
                reports.push(StallReport { waits_for: stalls::waits_for(records, &record)?, ..report });
            }
        }
        Ok(reports)
    }

    /// The statements that this interpreter ran and that are still stalled, on any branch. Those that can
    /// never resolve are among them.
    pub fn unresolved(&self) -> Result<Vec<StallReport>, Error> {
        let store = &self.machine.heap.store;
        let mut reports = Vec::new();
        for stall in &self.own_stalls {
            match stall.record {
                None => reports.push(stall.clone()),
                Some((branch, id)) => {
                    let Some(head) = store.head(branch.as_str())? else { continue };
                    reports.extend(
                        Records::new(store.view(head)?)
                            .waiting(id)?
                            .and_then(|record| stalls::report_of(branch, &record)),
                    );
                }
            }
        }
        Ok(reports)
    }

    /// How many of these stalls have a Branch that keeps the State they stalled in.
    pub fn speculative_branch_count(&self, stalls: &[StallReport]) -> Result<usize, Error> {
        let mut count = 0;
        for number in stalls.iter().filter_map(|stall| stall.number) {
            count += usize::from(self.machine.heap.store.head(&stalls::branch_name(number))?.is_some());
        }
        Ok(count)
    }

    /// Runs every parked statement again, for what may have changed outside the database.
    pub fn retry(&mut self) -> Result<Report, Error> {
        let (_, events) =
            self.transaction(":retry", |machine| program::settled(machine, stalls::retry_all))?;
        Ok(Report { events, ..Report::default() })
    }

    /// Drops the parked statement with this number, or with none all of them. Says how many went.
    pub fn drop_stalls(&mut self, number: Option<u64>) -> Result<usize, Error> {
        self.drop_waiting(":stalls", number, |kind| matches!(kind, WaitingKind::Parked(_)))
    }

    /// The watchers on this branch, oldest first.
    pub fn watchers(&self) -> Result<Vec<Watcher>, Error> {
        let mut watchers = Vec::new();
        for record in self.machine.heap.schema().all_waiting() {
            if let WaitingRecord {
                number, source, origin, kind: WaitingKind::Watcher { block, .. }, ..
            } = record?
            {
                let chain = crate::heap::expression_in(&source);
                // The origin is that of the brace which was put before the chain.
                let column = origin.column.saturating_add(u32::from(chain != source));
                watchers.push(Watcher {
                    number,
                    chain: chain.to_owned(),
                    block: block.source,
                    place: Place { column, ..origin.into() },
                });
            }
        }
        Ok(watchers)
    }

    /// Drops the watcher with this number, or with none all of them. Says how many went.
    pub fn drop_watchers(&mut self, number: Option<u64>) -> Result<usize, Error> {
        self.drop_waiting(":watches", number, |kind| matches!(kind, WaitingKind::Watcher { .. }))
    }

    fn drop_waiting(
        &mut self,
        command: &str,
        number: Option<u64>,
        is_wanted: fn(&WaitingKind) -> bool,
    ) -> Result<usize, Error> {
        let mut records = self.machine.heap.schema().all_waiting().collect::<Result<Vec<_>, _>>()?;
        records
            .retain(|record| is_wanted(&record.kind) && number.is_none_or(|number| record.number == number));
        if let (Some(number), true) = (number, records.is_empty()) {
            return Err(Error::request(
                format!("nothing there has the number {number}"),
                format!("{command} lists the numbers"),
            ));
        }
        let message =
            format!("{command} drop {}", number.map_or("all".to_owned(), |number| number.to_string()));
        self.transaction(&message, |machine| stalls::drop_waiting(&mut machine.heap, &records))?;
        Ok(records.len())
    }
}
