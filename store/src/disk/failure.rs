//! Turns redb's errors, and its panics, into the store's errors.

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Once;

use redb::{BackendError, StorageError};

use crate::{Result, StoreError};

/// Damage found below redb, on its way up through it.
pub(super) fn damage(what: impl Into<String>) -> BackendError {
    BackendError::Other(Box::new(StoreError::damaged(what)))
}

pub(super) trait Failure {
    fn into_error(self) -> StoreError;
}

impl<E: Into<redb::Error>> Failure for E {
    fn into_error(self) -> StoreError {
        use redb::Error::*;
        match self.into() {
            Io(error) if error.kind() == io::ErrorKind::InvalidData => StoreError::damaged(error.to_string()),
            Io(error) => io_error(error),
            Backend(error) => match error.downcast::<StoreError>() {
                Ok(error) => *error,
                Err(error) => io_error(io::Error::other(error)),
            },
            DatabaseAlreadyOpen | LockProtocolMismatch | TransactionInProgress => {
                StoreError::InUse { path: PathBuf::new() }
            }
            error @ (PreviousIo | DatabaseClosed | Unsupported | ValueTooLarge(_)) => {
                io_error(io::Error::other(error.to_string()))
            }
            error => StoreError::damaged(error.to_string()),
        }
    }
}

pub(super) fn backend_error(error: BackendError) -> StoreError {
    StorageError::from(error).into_error()
}

pub(super) fn io_error(error: io::Error) -> StoreError {
    StoreError::Io { path: None, kind: error.kind(), cause: error.to_string() }
}

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Keeps the panics that `guarded` catches off the terminal. Other panics print as before.
pub(super) fn silence_guarded_panics() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                previous(info);
            }
        }));
    });
}

/// Runs calls into redb, which panics on some pages that it cannot make sense of.
#[inline]
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|_| Err(StoreError::damaged("its tree of pages is inconsistent")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guarded_panic_is_damage_and_later_panics_are_heard_again() {
        silence_guarded_panics();
        let outcome: Result<()> = guarded(|| panic!("a page of an unknown type"));
        assert!(matches!(outcome, Err(StoreError::Damaged { .. })));
        assert!(!GUARDED.get());
    }
}
