//! Checking a program without running it, and running tests without keeping what they do.

use super::Interpreter;
use super::loading::read_source;
use crate::error::Error;
use crate::report::{Place, one_line};
use crate::syntax::{self, Diagnostic, Source, printable};
use crate::vm::{Machine, Outcome, program};
use crate::{check, testing};
use std::fmt;
use std::path::Path;

/// How one test ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestResult {
    /// Absent for the statements of a file that are outside its tests, which have a result only if they fail.
    pub name: Option<String>,
    pub place: Place,
    /// Empty if it passed.
    pub faults: Vec<TestFault>,
}

/// A stall that a test left, or the halt that ended it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestFault {
    pub place: Place,
    pub expression: String,
    pub message: String,
    /// The values involved, or a suggestion.
    pub details: Vec<String>,
}

impl TestFault {
    pub(crate) fn new(place: Place, expression: String, message: String) -> TestFault {
        TestFault { place, expression, message, details: Vec::new() }
    }
}

impl fmt::Display for TestFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, printable(&self.message))?;
        let lines =
            std::iter::once(one_line(&self.expression)).chain(self.details.iter().map(|it| printable(it)));
        lines.filter(|line| !line.is_empty()).try_for_each(|line| write!(f, "\n    {line}"))
    }
}

impl Interpreter {
    /// What is sure to go wrong in a file, as errors, and what a later definition could put right, as warnings.
    /// Nothing is run and nothing is stored. A file that does not parse is [`Error::Syntax`].
    pub fn check(&mut self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.check_source(&read_source(path.as_ref())?)
    }

    /// As [`Interpreter::check`], for text. `name` stands for it in messages, and imports are looked for beside it.
    pub fn check_text(&mut self, name: &str, text: &str) -> Result<Vec<Diagnostic>, Error> {
        let text = syntax::decode(name, text.as_bytes()).map_err(|fault| Error::Syntax(vec![fault]))?;
        self.check_source(&Source::new(name, text))
    }

    fn check_source(&mut self, source: &std::sync::Arc<Source>) -> Result<Vec<Diagnostic>, Error> {
        if program::is_markdown(source) {
            return Ok(crate::markdown::read(source, crate::symbol::Symbol::MAIN).warnings);
        }
        let statements = syntax::parse(source).map_err(Error::Syntax)?;
        self.throwaway(|machine| check::check(machine, source, &statements))
    }

    /// Runs a file and each `"name".Test.{…}` in it, and then undoes all of that, so the database may be
    /// read-only. Output goes to the host, and files that the tests write stay written.
    pub fn test(&mut self, path: impl AsRef<Path>) -> Result<Vec<TestResult>, Error> {
        let source = read_source(path.as_ref())?;
        let statements = syntax::parse(&source).map_err(Error::Syntax)?;
        let may_write_files = std::mem::replace(&mut self.machine.effects.may_write_files, true);
        let results = self.throwaway(|machine| testing::run_file(machine, &source, &statements));
        self.machine.effects.may_write_files = may_write_files;
        results
    }

    fn throwaway<T>(&mut self, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Result<T, Error> {
        self.refresh_if_reader()?;
        let before = self.machine.begin("test")?;
        let result = work(&mut self.machine);
        self.machine.abandon(before);
        Ok(result?)
    }
}
