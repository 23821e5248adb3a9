//! The past: differences, the log, one value's history, going back, and collecting garbage.

use super::{Interpreter, Report, Value, value};
use crate::branching;
use crate::error::Error;
use crate::heap;
use crate::records::{Datum, Records};
use crate::symbol::{Name, Symbol};
use crate::syntax::{self, Source};
use crate::time::{Duration, Time};
use crate::versions::{self, Followed, Shown};
use crate::vm::{Machine, Outcome, program};
use std::fmt;
use uypo_store::{Collected, CommitId, CommitInfo, MAIN, Store};

/// One entry of the log.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Commit {
    pub id: CommitId,
    /// None for the first commit. A merge's second is what it merged.
    pub parents: Vec<CommitId>,
    /// The branch that it was made on.
    pub branch: String,
    /// The statement or command behind it, as it was written. It may hold any character.
    pub message: String,
    /// Microseconds since 1970; absent for the first commit.
    pub time: Option<i64>,
}

impl Commit {
    pub(super) fn of(info: CommitInfo) -> Commit {
        let CommitInfo { id, parent, merged, branch, message, time, .. } = info;
        Commit {
            id,
            parents: parent.into_iter().chain(merged).collect(),
            branch,
            message,
            time: parent.map(|_| time),
        }
    }

    /// Its time to the second, in UTC, such as `2031-03-09T14:05:00Z`.
    pub fn time_text(&self) -> Option<String> {
        self.time.map(|micros| Time::utc(micros - micros.rem_euclid(1_000_000)).to_string())
    }
}

/// A value as some version holds it. It prints on one line, with Text quoted and control characters escaped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Held {
    /// An Instance is a [`Value::Label`]: its Label, or `@` and its Address.
    pub value: Value,
    text: String,
}

impl fmt::Display for Held {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl Held {
    pub(super) fn of(machine: &mut Machine, shown: Option<Shown>) -> Outcome<Option<Held>> {
        shown.map(|shown| Ok(Held { text: format!("{shown:#}"), value: plain(machine, shown)? })).transpose()
    }
}

fn plain(machine: &mut Machine, shown: Shown) -> Outcome<Value> {
    Ok(match shown {
        Shown::Datum(Datum::Concept(name)) => Value::Label(name.label.to_string()),
        Shown::Datum(datum) => {
            let held = machine.heap.value(datum);
            value::export(machine, &held)?
        }
        Shown::List(items) => {
            Value::List(items.into_iter().map(|item| plain(machine, item)).collect::<Outcome<_>>()?)
        }
        Shown::Record(fields) => Value::Record(
            fields
                .into_iter()
                .map(|(name, field)| Ok((name.to_string(), plain(machine, field)?)))
                .collect::<Outcome<_>>()?,
        ),
        Shown::Instance { .. } | Shown::Structure { .. } => Value::Label(shown.to_string()),
        Shown::Source(source) => Value::Other(source),
        Shown::Elided => Value::Other(shown.to_string()),
    })
}

/// An Instance that came or went has one with no property, followed by one for each of its properties.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// A Global, an Instance, a Structure, an index or a parked statement, in words.
    pub object: String,
    pub property: Option<String>,
    /// Absent if it did not exist.
    pub was: Option<Held>,
    pub now: Option<Held>,
}

/// One of the values that something has had.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Version {
    pub commit: Commit,
    /// Absent if the commit removed it.
    pub value: Option<Held>,
}

impl Interpreter {
    /// What differs from one REV to another, by value. Labels that hold States and Branches are left out.
    pub fn diff(&mut self, from: &str, to: &str) -> Result<Vec<Difference>, Error> {
        self.refresh_if_reader()?;
        let (from, to) = (self.revision(from)?, self.revision(to)?);
        self.inspecting(|machine| {
            let (before, after) =
                (branching::records_at(machine, from)?, branching::records_at(machine, to)?);
            let mut differences = Vec::new();
            for found in versions::diff(&machine.heap.store, &before, &after)? {
                differences.push(Difference {
                    object: found.subject.to_string(),
                    property: found.property.map(|name| name.to_string()),
                    was: Held::of(machine, found.was)?,
                    now: Held::of(machine, found.now)?,
                });
            }
            Ok(differences)
        })
    }

    /// At most `limit` of the commits that lead to any of these REVs, merged ones too, newest first.
    pub fn log(&mut self, revisions: &[&str], limit: usize) -> Result<Vec<Commit>, Error> {
        self.refresh_if_reader()?;
        let heads = revisions.iter().map(|text| self.revision(text)).collect::<Result<Vec<_>, _>>()?;
        self.machine.heap.store.log_all(&heads).take(limit).map(|commit| Ok(Commit::of(commit?))).collect()
    }

    /// Each value that a Global, an Instance or one of its own properties has had on this branch, newest first.
    pub fn history(&mut self, place: &str) -> Result<Vec<Version>, Error> {
        self.reading(|machine| {
            let followed = followed(machine, place.trim())?;
            let head = machine.heap.schema().view().base();
            let found = versions::history(&machine.heap.store, head, followed)?;
            let thinned = branching::thinned_before(&machine.heap.store)?;
            let version = |mut found: versions::Version| {
                if found.commit.time < thinned {
                    found.commit.message.insert_str(0, "(collected) at or before: ");
                }
                Ok(Version { commit: Commit::of(found.commit), value: Held::of(machine, found.value)? })
            };
            found.into_iter().map(version).collect()
        })
    }

    /// Brings back the Instances, Globals and parked statements of a REV, as a new commit.
    pub fn restore(&mut self, revision: &str) -> Result<Report, Error> {
        let commit = self.revision(revision)?;
        let (_, events) =
            self.command(&format!(":restore {revision}"), |machine| branching::restore(machine, commit))?;
        Ok(Report { events, ..Report::default() })
    }

    /// Takes back the latest change on this branch that is still in effect, as a new commit. Gives that change.
    pub fn undo(&mut self) -> Result<(Commit, Report), Error> {
        let (undone, events) = self.command(":undo", branching::undo)?;
        Ok((Commit::of(undone), Report { events, ..Report::default() }))
    }

    /// Takes back the latest undo, if nothing has changed since. Gives the change that is in effect again.
    pub fn redo(&mut self) -> Result<(Commit, Report), Error> {
        let (redone, events) = self.command(":redo", branching::redo)?;
        Ok((Commit::of(redone), Report { events, ..Report::default() }))
    }

    /// Drops what no branch, tag, State or parked statement reaches, and compacts the file. With `keep`, a
    /// duration such as `30d`, older history goes too, except for what those name and what merges need.
    pub fn collect_garbage(&mut self, keep: Option<&str>) -> Result<Collected, Error> {
        let machine = &mut self.machine;
        branching::check_writable(machine)?;
        let span = |text: &str| {
            Duration::parse(text).ok().filter(|span| span.micros >= 0).ok_or_else(|| {
                Error::request(format!("{text:?} is no length of time"), "write one such as 30d, 12h or 0s")
            })
        };
        let keep_since =
            keep.map(span).transpose()?.map(|span| machine.effects.host.now().saturating_sub(span.micros));
        let heap = &mut machine.heap;
        if let Some(since) = keep_since {
            branching::note_collection(&mut heap.store, since)?;
        }
        heap.flush()?;
        // A view of the file would keep it from shrinking, so the heap waits on an empty store.
        let elsewhere = Store::in_memory()?;
        if let Some(root) = elsewhere.head(MAIN)? {
            heap.let_go(Records::new(elsewhere.view(root)?));
        }
        let collected = versions::collect(&mut heap.store, keep_since);
        heap.catch_up()?;
        Ok(collected?)
    }
}

fn followed(machine: &mut Machine, place: &str) -> Outcome<Followed> {
    let stored = |machine: &mut Machine, chain: &str| -> Outcome<_> {
        Ok(match program::evaluate(machine, &Source::new(super::INPUT, chain), &[])? {
            heap::Value::Object(object) => object.id(),
            _ => None,
        })
    };
    let followed = match place.rsplit_once('.') {
        _ if syntax::is_label(place) => {
            let name = Name { dictionary: Symbol::MAIN, label: syntax::label_symbol(place) };
            Some(match machine.heap.schema().global(name)?.map(|global| global.value) {
                Some(Datum::Instance(id)) => Followed::Object(id),
                _ => Followed::Global(name),
            })
        }
        Some((owner, property)) if syntax::is_label(property) => {
            stored(machine, owner)?.map(|id| Followed::Property(id, syntax::label_symbol(property)))
        }
        _ => stored(machine, place)?.map(Followed::Object),
    };
    let help = "name a Global, an Instance, or a property of one, as in Ann.Balance";
    Ok(followed.ok_or_else(|| Error::request(format!("{place} is nothing that has a history"), help))?)
}
