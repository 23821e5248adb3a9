//! Branches and tags: listing, making, choosing and discarding them, and reading an earlier version.

use super::{Commit, Interpreter};
use crate::branching;
use crate::error::Error;
use crate::report::Event;
use crate::symbol::Symbol;
use crate::versions::{self, RevisionError};
use crate::vm::{Exit, Machine, Outcome, program};
use uypo_store::{CommitId, StoreError};

/// A live branch, and how it stands to its parent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    pub name: String,
    /// The branch it was made from, or `main` if that is gone. Absent for `main`.
    pub parent: Option<String>,
    /// How many of its commits the parent lacks.
    pub ahead: u64,
    /// How many of the parent's commits it lacks.
    pub behind: u64,
    pub head: Commit,
}

/// A branch that is gone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Discarded {
    /// Its last commit. Until garbage is collected, a new branch can be made there.
    pub head: CommitId,
    /// How many of its commits neither its parent nor the current branch has.
    pub unmerged: u64,
}

impl Interpreter {
    /// The branch that requests run on. At first that is `main`.
    pub fn branch(&self) -> &str {
        self.machine.heap.branch().as_str()
    }

    /// The live branches, in order of name.
    pub fn branch_names(&self) -> Result<Vec<String>, Error> {
        Ok(self.machine.heap.store.branches()?.into_iter().map(|branch| branch.name).collect())
    }

    /// As [`Interpreter::branch_names`], with how each stands to its parent.
    pub fn branches(&self) -> Result<Vec<Branch>, Error> {
        let store = &self.machine.heap.store;
        let mut branches = Vec::new();
        for branch in store.branches()? {
            let parent = branching::live_parent(store, branch.parent)?;
            let (ahead, behind) =
                parent.as_ref().map_or(Ok((0, 0)), |(_, theirs)| store.ahead_behind(branch.head, *theirs))?;
            let head = Commit::of(store.commit_info(branch.head)?);
            branches.push(Branch {
                name: branch.name,
                parent: parent.map(|(name, _)| name),
                ahead,
                behind,
                head,
            });
        }
        Ok(branches)
    }

    /// Forks the current branch, at its head or at a REV, and stays where it is. Gives the fork's commit.
    pub fn create_branch(&mut self, name: &str, at: Option<&str>) -> Result<CommitId, Error> {
        let at = self.revision(at.unwrap_or("~0"))?;
        self.command(&format!(":branch {name}"), |machine| branching::create(machine, Some(name), Some(at)))?;
        Ok(at)
    }

    /// Makes later requests run on this branch. It ends [`Interpreter::view_at`], and changes nothing stored.
    pub fn switch_branch(&mut self, name: &str) -> Result<(), Error> {
        self.refresh_if_reader()?;
        let head = self.head_of(name)?;
        self.stand_at(Symbol::new(name), head, false)
    }

    /// Makes later requests read the dictionary as it was at a REV. One that would change it fails.
    pub fn view_at(&mut self, revision: &str) -> Result<CommitId, Error> {
        self.refresh_if_reader()?;
        let commit = self.revision(revision)?;
        self.stand_at(self.machine.heap.branch(), commit, true).map(|()| commit)
    }

    fn stand_at(&mut self, branch: Symbol, commit: CommitId, is_in_the_past: bool) -> Result<(), Error> {
        let machine = &mut self.machine;
        let records = branching::records_at(machine, commit)?;
        machine.heap.switch(branch, records)?;
        machine.session.open_triples.clear();
        machine.session.whereabouts.is_in_the_past = is_in_the_past;
        Ok(())
    }

    /// Refuses `main` and the current branch. Branches made from it stay.
    pub fn discard_branch(&mut self, name: &str) -> Result<Discarded, Error> {
        let head = self.head_of(name)?;
        let unmerged = branching::unmerged(&self.machine, Symbol::new(name))?;
        self.command(&format!(":discard {name}"), |machine| branching::discard(machine, Symbol::new(name)))?;
        Ok(Discarded { head, unmerged })
    }

    /// The tags and their commits, in order of name.
    pub fn tags(&self) -> Result<Vec<(String, CommitId)>, Error> {
        Ok(self.machine.heap.store.tags()?)
    }

    /// Names the head of the current branch, or a REV. A tag never moves, and keeps its commit from collection.
    pub fn create_tag(&mut self, name: &str, at: Option<&str>) -> Result<CommitId, Error> {
        let (commit, store) = (self.revision(at.unwrap_or("~0"))?, &self.machine.heap.store);
        if store.head(name)?.is_some() {
            return Err(Error::request(
                format!("{name} is the name of a branch"),
                "choose another for the tag",
            ));
        }
        if let Some(other) = store.tag(name)?.filter(|other| *other != commit) {
            return Err(Error::request(
                format!("the tag {name} is at {other} already"),
                "drop it first, or choose another name",
            ));
        }
        self.command(&format!(":tag {name}"), |machine| {
            branching::check_name(name)?;
            machine.heap.save_world()?;
            Ok(machine.heap.store.set_tag(name, commit)?)
        })?;
        Ok(commit)
    }

    /// Gives the commit that the tag named.
    pub fn drop_tag(&mut self, name: &str) -> Result<CommitId, Error> {
        let absent =
            || Error::request(format!("there is no tag named {name:?}"), "list the tags to see their names");
        let commit = self.machine.heap.store.tag(name)?.ok_or_else(absent)?;
        self.command(&format!(":tag drop {name}"), |machine| {
            machine.heap.save_world()?;
            Ok(machine.heap.store.remove_tag(name)?)
        })?;
        Ok(commit)
    }

    /// The commit that a REV names: a branch, a tag, the Label of a State, a commit, `REV~N` or a time.
    pub fn revision(&self, text: &str) -> Result<CommitId, Error> {
        let heap = &self.machine.heap;
        versions::resolve(&heap.store, heap.schema(), self.branch(), text).map_err(|error| match error {
            RevisionError::Store(error)
                if !matches!(error, StoreError::NoSuchCommit { .. } | StoreError::NoSuchBranch { .. }) =>
            {
                Error::Storage(error)
            }
            other => {
                let text = other.to_string();
                let (message, help) = text.rsplit_once("; ").unwrap_or((&text, "see the log"));
                Error::request(message, help)
            }
        })
    }

    /// What the current branch's own changes are measured from: the latest commit that it shares with its
    /// parent. For `main` it is the commit before the head.
    pub fn comparison_point(&self) -> Result<CommitId, Error> {
        let (head, store) = (self.head_of(self.branch())?, &self.machine.heap.store);
        let point = match branching::live_parent(
            store,
            store.branch(self.branch())?.and_then(|branch| branch.parent),
        )? {
            Some((_, parent)) => store.merge_bases(head, parent)?.first().copied(),
            None => store.commit_info(head)?.parent,
        };
        Ok(point.unwrap_or(head))
    }

    fn head_of(&self, name: &str) -> Result<CommitId, Error> {
        if let Some(head) = self.machine.heap.store.head(name)? {
            return Ok(head);
        }
        let names = self.branch_names()?;
        let is_near =
            |other: &&String| strsim::osa_distance(&other.to_lowercase(), &name.to_lowercase()) <= 2;
        let help = match names.iter().find(is_near) {
            Some(near) => format!("did you mean {near:?}?"),
            None => "`uypo branch` and :branches list them".to_owned(),
        };
        Err(Error::request(format!("there is no branch named {name:?}"), help))
    }

    /// Lets a read-only interpreter see what a writer has committed since it last looked.
    pub(super) fn refresh_if_reader(&mut self) -> Result<(), Error> {
        let machine = &mut self.machine;
        if machine.heap.store.is_read_only() && !machine.session.whereabouts.is_in_the_past {
            machine.heap.store.refresh()?;
            machine.heap.catch_up()?;
        }
        Ok(())
    }

    /// One transaction that is one statement, with all that it wakes. A stall refuses the request.
    pub(super) fn command<T>(
        &mut self,
        message: &str,
        work: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Result<(T, Vec<Event>), Error> {
        self.transaction(message, |machine| {
            branching::check_writable(machine)
                .and_then(|()| program::completed(machine, work))
                .map_err(refusal)
        })
    }
}

/// A stall in the words of an error, since a command has no place in any source.
pub(super) fn refusal(exit: Exit) -> Exit {
    let stall = match exit.into_stall() {
        Ok(stall) => stall,
        Err(other) => return other,
    };
    let help = stall.suggestion.unwrap_or_else(|| "nothing was changed".to_owned());
    let mut letters = help.chars();
    let help: String = letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
    Error::request(stall.reason, help).into()
}
