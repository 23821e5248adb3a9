//! A database file that is opened afresh for each program, as separate processes would.

use std::path::PathBuf;
use uypo_engine::{Interpreter, MemoryHost};

pub struct Sittings(tempfile::TempDir);

impl Sittings {
    pub fn new() -> Sittings {
        Sittings(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn open(&self) -> (Interpreter, MemoryHost) {
        let (mut interpreter, host) = (Interpreter::open(self.path("dict.db")).unwrap(), MemoryHost::new());
        interpreter.set_host(host.clone());
        (interpreter, host)
    }

    /// What the program emits.
    pub fn run(&self, program: &str) -> String {
        self.run_with_input(program, "")
    }

    pub fn run_with_input(&self, program: &str, input: &str) -> String {
        let (mut interpreter, host) = self.open();
        host.add_input(input);
        interpreter.run("test", program).unwrap();
        host.take_output()
    }

    pub fn pending(&self) -> u64 {
        self.open().0.pending_count().unwrap()
    }
}
