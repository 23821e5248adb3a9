//! Verifying, backing up and recovering a database file.

use super::Interpreter;
use crate::error::Error;
use crate::upkeep::{self, Recovery, Verification};
use std::path::Path;

impl Interpreter {
    /// Checks every page and checksum, and the indexes and references of every branch, tag and held State.
    /// The first fault is a [`StoreError::Damaged`](crate::StoreError::Damaged).
    pub fn verify(&mut self) -> Result<Verification, Error> {
        self.settle()?;
        let store = &self.machine.heap.store;
        Ok(upkeep::verify(store).map_err(|error| error.in_file(store.path()))?)
    }

    /// Copies every branch and all history, as of one moment, to a new file, and gives that file's size.
    /// Another process may be writing meanwhile. An existing file is never replaced.
    pub fn backup(&mut self, to: impl AsRef<Path>) -> Result<u64, Error> {
        self.settle()?;
        Ok(self.machine.heap.store.backup(to.as_ref())?)
    }

    /// Salvages a damaged database, which is not changed, into a new file that passes [`Interpreter::verify`].
    pub fn recover(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<Recovery, Error> {
        upkeep::recover(from.as_ref(), to.as_ref())
    }

    /// Makes what this interpreter sees and what the file holds the same.
    fn settle(&mut self) -> Result<(), Error> {
        if self.machine.heap.store.is_read_only() { self.refresh_if_reader() } else { self.flush() }
    }
}
