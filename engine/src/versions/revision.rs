//! Finding the commit that a user names.

use crate::records::{Datum, Records};
use crate::symbol::{Name, Symbol};
use crate::time::Time;
use uypo_store::{CommitId, Store, StoreError};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RevisionError {
    #[error("{text:?} names no version; {}", advice(nearest.as_deref()))]
    Unknown { text: String, nearest: Option<String> },
    #[error("{text:?} needs a whole number after its ~, as in main~2")]
    BadCount { text: String },
    #[error("{text:?} goes back too far: the history ends after {available}; see the log")]
    TooFarBack { text: String, available: u64 },
    #[error("the branch {branch:?} has no commit as early as {text}; see the log for when it begins")]
    TooEarly { text: String, branch: String },
    #[error(transparent)]
    Store(#[from] StoreError),
}

fn advice(nearest: Option<&str>) -> String {
    match nearest {
        Some(nearest) => format!("did you mean {nearest:?}?"),
        None => "give a branch, a tag, the Label of a State, a commit such as c12, REV~N, or a time such as \
                 2030-01-31T09:00"
            .to_owned(),
    }
}

/// Tries a branch, a tag, a Label in `records` that holds a State or Branch, a commit and a time on `branch`,
/// in that order. `REV~N` is N first parents back; `REV~` is one, and `~N` starts at the head of `branch`.
pub fn resolve(
    store: &Store,
    records: &Records,
    branch: &str,
    text: &str,
) -> Result<CommitId, RevisionError> {
    let (mut name, mut steps) = (text.trim(), 0_u64);
    let mut commit = loop {
        if let Some(commit) = named(store, records, branch, name)? {
            break commit;
        }
        let Some((rest, count)) = name.rsplit_once('~') else {
            return Err(RevisionError::Unknown {
                text: name.to_owned(),
                nearest: nearest(store, records, name)?,
            });
        };
        let count = if count.is_empty() { Ok(1) } else { count.parse() };
        steps = steps.saturating_add(count.map_err(|_| RevisionError::BadCount { text: text.to_owned() })?);
        name = rest;
        if rest.is_empty() {
            break head(store, branch)?;
        }
    };
    for available in 0..steps {
        let parent = store.commit_info(commit)?.parent;
        commit = parent.ok_or_else(|| RevisionError::TooFarBack { text: text.to_owned(), available })?;
    }
    Ok(commit)
}

fn head(store: &Store, branch: &str) -> Result<CommitId, StoreError> {
    store.head(branch)?.ok_or_else(|| StoreError::NoSuchBranch { name: branch.to_owned() })
}

fn held(records: &Records, label: Symbol) -> Result<Option<Datum>, StoreError> {
    let global = records.global(Name { dictionary: Symbol::MAIN, label })?;
    Ok(global.map(|global| global.value).filter(super::is_handle))
}

fn named(
    store: &Store,
    records: &Records,
    branch: &str,
    name: &str,
) -> Result<Option<CommitId>, RevisionError> {
    if let Some(commit) = store.head(name)?.or(store.tag(name)?) {
        return Ok(Some(commit));
    }
    let commit = match held(records, Symbol::new(name))? {
        Some(Datum::State(commit)) => Some(commit),
        Some(Datum::Branch(branch)) => Some(head(store, branch.as_str())?),
        _ => name.parse().ok(),
    };
    if let Some(commit) = commit {
        return Ok(Some(store.commit_info(commit)?.id));
    }
    let Ok(time) = Time::parse(name) else { return Ok(None) };
    let too_early = || RevisionError::TooEarly { text: time.to_string(), branch: branch.to_owned() };
    store.commit_at(branch, time.micros)?.map(Some).ok_or_else(too_early)
}

fn nearest(store: &Store, records: &Records, name: &str) -> Result<Option<String>, StoreError> {
    let mut names: Vec<String> = store.branches()?.into_iter().map(|branch| branch.name).collect();
    names.extend(store.tags()?.into_iter().map(|(name, _)| name));
    names.extend(records.state_labels()?.iter().map(|name| name.label.to_string()));
    let wanted = name.to_lowercase();
    let near = names.into_iter().filter(|other| other.len().abs_diff(name.len()) <= 4);
    let scored = near.map(|other| (strsim::osa_distance(&other.to_lowercase(), &wanted), other));
    Ok(scored.min().filter(|(distance, _)| *distance <= 2.min(wanted.len() / 2)).map(|(_, other)| other))
}
