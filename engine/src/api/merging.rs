//! Merging, settling conflicts, and repeating or reversing one commit.

use super::{Answer, Held, INPUT, Interpreter};
use crate::branching::{self, Arrival};
use crate::error::Error;
use crate::heap::Value;
use crate::records::Datum;
use crate::report::Event;
use crate::syntax::Source;
use crate::versions::{self, Choice, Choices, Merged, Shown, Side, Subject};
use crate::vm::{Machine, Outcome, program};
use uypo_store::CommitId;

/// The side that settles a conflict. Ours is the current branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prefer {
    Ours,
    Theirs,
}

impl Prefer {
    fn side(self) -> Side {
        match self {
            Prefer::Ours => Side::Ours,
            Prefer::Theirs => Side::Theirs,
        }
    }
}

/// How to settle one conflict.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resolution {
    Take(Prefer),
    /// An expression, which is worked out when it is given.
    Value(String),
}

/// Something that the two sides of a merge changed in different ways.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// Its place among all the conflicts of the merge, settled ones too, from 1.
    pub number: usize,
    /// Such as `Ann.Balance`.
    pub place: String,
    pub reason: String,
    /// Each is absent where that version lacks it.
    pub base: Option<Held>,
    pub ours: Option<Held>,
    pub theirs: Option<Held>,
    /// What was chosen for it, if anything.
    pub resolution: Option<Resolution>,
}

/// What a merge, a revert or a pick did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Merge {
    /// The new head. Absent if there was nothing to bring in, or if conflicts are open.
    pub commit: Option<CommitId>,
    /// The open conflicts. If there are any, the dictionary is unchanged.
    pub conflicts: Vec<Conflict>,
    /// How many conflicts were settled by choices or by preference.
    pub settled: usize,
    pub events: Vec<Event>,
}

/// Open and settled together, in an order that settling does not change.
fn numbered(merged: Merged) -> Vec<(versions::Conflict, bool)> {
    let open = merged.conflicts.into_iter().map(|conflict| (conflict, true));
    let mut all: Vec<_> = open.chain(merged.settled.into_iter().map(|conflict| (conflict, false))).collect();
    all.sort_by_cached_key(|(conflict, _)| (conflict.place(), conflict.key.clone()));
    all
}

fn described(
    machine: &mut Machine,
    merged: Merged,
    choices: &Choices,
    wants_settled: bool,
) -> Outcome<Vec<Conflict>> {
    let mut conflicts = Vec::new();
    for (number, (conflict, is_open)) in (1..).zip(numbered(merged)) {
        let resolution = match choices.of(&conflict) {
            _ if !is_open && !wants_settled => continue,
            Some(Choice::Ours) => Some(Resolution::Take(Prefer::Ours)),
            Some(Choice::Theirs) => Some(Resolution::Take(Prefer::Theirs)),
            Some(Choice::Value(value)) => {
                Some(Resolution::Value(format!("{:#}", Shown::of(machine.heap.schema(), value)?)))
            }
            None => None,
        };
        conflicts.push(Conflict {
            number,
            place: conflict.place(),
            reason: conflict.kind.to_string(),
            base: Held::of(machine, conflict.base)?,
            ours: Held::of(machine, conflict.ours)?,
            theirs: Held::of(machine, conflict.theirs)?,
            resolution,
        });
    }
    Ok(conflicts)
}

impl Interpreter {
    /// Merges a branch, or any REV, into the current branch, using the choices stored by [`Interpreter::resolve`].
    /// `prefer` settles the other conflicts; without it they are given back.
    pub fn merge(&mut self, source: &str, prefer: Option<Prefer>) -> Result<Merge, Error> {
        let theirs = self.merge_source(source)?;
        self.merging(&format!(":merge {source}"), |machine| {
            let merged = branching::merge(machine, source, theirs, prefer.map(Prefer::side))?;
            if merged.as_ref().is_some_and(|merged| !merged.conflicts.is_empty()) {
                branching::note_merge(machine, source)?;
            }
            Ok(merged)
        })
    }

    /// Makes on this branch the change that one commit made.
    pub fn pick(&mut self, revision: &str, prefer: Option<Prefer>) -> Result<Merge, Error> {
        let (before, after) = self.change_of(revision)?;
        self.apply_change(&format!(":pick {after}"), [before, after], prefer, Arrival::NewFacts)
    }

    /// Reverses the change that one commit made, and keeps all that came after it.
    pub fn revert(&mut self, revision: &str, prefer: Option<Prefer>) -> Result<Merge, Error> {
        let (before, after) = self.change_of(revision)?;
        self.apply_change(&format!(":revert {after}"), [after, before], prefer, Arrival::OldFacts)
    }

    /// The conflicts of merging `source` here, with those that stored choices settle.
    pub fn conflicts(&mut self, source: &str) -> Result<Vec<Conflict>, Error> {
        self.refresh_if_reader()?;
        let theirs = self.merge_source(source)?;
        self.inspecting(|machine| {
            let merged = branching::trial(machine, source, theirs, None)?;
            let choices = Choices::remembered(&machine.heap.store, machine.heap.branch().as_str(), source)?;
            described(machine, merged, &choices, true)
        })
    }

    /// The number of the conflict that a path such as `Ann.Boss.Salary` leads to on this branch, if there is one.
    pub fn conflict_at(&mut self, source: &str, path: &str) -> Result<Option<usize>, Error> {
        let theirs = self.merge_source(source)?;
        let all =
            self.inspecting(|machine| Ok(numbered(branching::trial(machine, source, theirs, None)?)))?;
        // A conflict lies in an Object, in a property of one, or in a field of that property's Record.
        let ends = path.rmatch_indices('.').map(|(dot, _)| dot).take(2);
        for (owner, rest) in [path.len()].into_iter().chain(ends).map(|end| path.split_at(end)) {
            let Ok(Answer(Value::Object(object))) = self.query(owner) else { continue };
            let found = all.iter().position(|(conflict, _)| {
                let steps = conflict.property.iter().chain(&conflict.field).map(|step| step.as_str());
                matches!(conflict.subject, Subject::Object { id, .. } if object.id() == Some(id))
                    && steps.eq(rest.split('.').skip(1))
            });
            if let Some(index) = found {
                return Ok(Some(index + 1));
            }
        }
        Ok(None)
    }

    /// Stores how to settle the conflict with this number, for whenever `source` is merged here. The choice
    /// lapses if either side changes that value again.
    pub fn resolve(&mut self, source: &str, number: usize, resolution: &Resolution) -> Result<(), Error> {
        let theirs = self.merge_source(source)?;
        let all =
            self.inspecting(|machine| Ok(numbered(branching::trial(machine, source, theirs, None)?)))?;
        let conflict = number.checked_sub(1).and_then(|index| all.get(index)).map(|(conflict, _)| conflict);
        let choice = match resolution {
            Resolution::Take(Prefer::Ours) => Choice::Ours,
            Resolution::Take(Prefer::Theirs) => Choice::Theirs,
            Resolution::Value(expression) => {
                Choice::Value(self.inspecting(|machine| lasting(machine, expression, conflict))?)
            }
        };
        self.command(":resolve", |machine| {
            let absent = || {
                let message = format!("merging {source} has no conflict with the number {number}");
                Error::request(message, "list the conflicts to see their numbers")
            };
            let conflict = conflict.ok_or_else(absent)?;
            if matches!(choice, Choice::Value(_)) && !conflict.takes_a_value() {
                let message = format!("no value can settle {} ({})", conflict.place(), conflict.kind);
                return Err(Error::request(message, "choose ours or theirs").into());
            }
            branching::note_merge(machine, source)?;
            let into = machine.heap.branch();
            machine.heap.save_world()?;
            Ok(Choices::remember(
                &mut machine.heap.store,
                into.as_str(),
                source,
                &conflict.sighting(),
                &choice,
            )?)
        })
        .map(drop)
    }

    /// What was last being merged into this branch, if conflicts have held that up.
    pub fn merge_in_progress(&self) -> Result<Option<String>, Error> {
        Ok(branching::merge_in_progress(&self.machine.heap.store, self.branch())?)
    }

    /// Makes `source` the merge in progress, without trying it.
    pub fn begin_merge(&mut self, source: &str) -> Result<(), Error> {
        self.merge_source(source)?;
        self.command(":conflicts", |machine| branching::note_merge(machine, source)).map(drop)
    }

    /// Forgets the choices stored for merging `source` here.
    pub fn abort_merge(&mut self, source: &str) -> Result<(), Error> {
        self.command(":merge --abort", |machine| branching::forget_merge(machine, source)).map(drop)
    }

    fn merge_source(&self, source: &str) -> Result<CommitId, Error> {
        if source == self.branch() {
            let help = "switch to the branch that is to take its changes";
            return Err(Error::request(format!("{source} cannot be merged into itself"), help));
        }
        self.revision(source)
    }

    /// A commit's first parent, and the commit.
    fn change_of(&self, revision: &str) -> Result<(CommitId, CommitId), Error> {
        let store = &self.machine.heap.store;
        let commit = store.commit_info(self.revision(revision)?)?;
        let empty = || {
            Error::request(
                format!("{} is the empty beginning, and changed nothing", commit.id),
                "see the log",
            )
        };
        let parent = commit.parent.ok_or_else(empty)?;
        branching::check_is_whole(store, &commit).map(|()| (parent, commit.id))
    }

    fn apply_change(
        &mut self,
        message: &str,
        [from, to]: [CommitId; 2],
        prefer: Option<Prefer>,
        arrival: Arrival,
    ) -> Result<Merge, Error> {
        let choices = Choices { prefer: prefer.map(Prefer::side), ..Choices::default() };
        self.merging(message, |machine| {
            let merged =
                versions::apply_change(&machine.heap.store, machine.heap.schema(), from, to, &choices)?;
            if merged.conflicts.is_empty() {
                branching::arrive_merged(machine, &merged, arrival)?;
            }
            Ok(Some(merged))
        })
    }

    fn merging(
        &mut self,
        message: &str,
        work: impl FnOnce(&mut Machine) -> Outcome<Option<Merged>>,
    ) -> Result<Merge, Error> {
        let before = self.machine.heap.schema().view().base();
        let ((settled, conflicts), events) = self.command(message, |machine| {
            let Some(merged) = work(machine)? else { return Ok((0, Vec::new())) };
            Ok((merged.settled.len(), described(machine, merged, &Choices::default(), false)?))
        })?;
        let commit = Some(self.machine.heap.schema().view().base()).filter(|head| *head != before);
        Ok(Merge { commit, conflicts, settled, events })
    }
}

/// The value of an expression, if it can be kept outside every branch.
fn lasting(machine: &mut Machine, expression: &str, settles: Option<&versions::Conflict>) -> Outcome<Datum> {
    let mut value = program::evaluate(machine, &Source::new(INPUT, expression), &[])?;
    if let Some(versions::Conflict {
        subject: Subject::Object { id, .. },
        property: Some(name),
        field: None,
        ..
    }) = settles.filter(|conflict| conflict.takes_a_value())
    {
        let instance = machine.heap.instance(*id);
        value = crate::constraints::normalised_for(machine, &instance, *name, value)?;
        value = crate::vm::place::checked(machine, *name, value)?;
    }
    let is_shared = match &value {
        Value::Object(object) => object.is_record || object.id().is_none(),
        other => matches!(other, Value::List(_) | Value::Logic(_)),
    };
    if is_shared {
        let help = "assign it on this branch, and then choose ours";
        return Err(Error::request("a List, a Record or Logic cannot be stored as a choice", help).into());
    }
    machine.heap.datum(&value)
}
