//! The library: an [`Interpreter`] over one database. Each file here adds one group of requests to it.

mod assistance;
mod branches;
mod checking;
mod conversions;
mod embedding;
mod explaining;
mod history;
mod indexes;
mod inferences;
mod listing;
mod loading;
mod looking;
mod merging;
mod pending;
mod saving;
mod transfer;
mod upkeep;
mod value;

pub use assistance::{Completions, VerbPage};
pub use branches::{Branch, Discarded};
pub use checking::{TestFault, TestResult};
pub use history::{Commit, Difference, Held, Version};
pub use inferences::Inference;
pub use listing::{ContextSummary, WorkspaceEntry};
pub use loading::{LoadOptions, MarkdownSummary, PassedOverLine};
pub use merging::{Conflict, Merge, Prefer, Resolution};
pub use pending::Watcher;
pub use saving::SaveSummary;
pub(crate) use value::label;
pub use value::{Answer, Instance, Value};
pub(crate) use value::{export, import};

use crate::catalog::Update;
use crate::error::Error;
use crate::heap::Heap;
use crate::host::{Host, SystemHost};
use crate::records::Records;
use crate::report::{Event, StallReport};
use crate::symbol::Symbol;
use crate::syntax::{self, Source};
use crate::vm::program::{self, Unit};
use crate::vm::{Interrupter, Machine, Outcome, StallMode, Usage};
use std::path::Path;
use uypo_store::{Access, Store};

/// The name that typed-in source has in messages.
const INPUT: &str = "<input>";

/// A database with an interpreter for it.
///
/// Each request is one transaction: it is durable when it returns, or it has changed nothing.
pub struct Interpreter {
    machine: Machine,
    /// Whether each transaction is flushed as it ends.
    flushes: bool,
    /// The stalls of this interpreter's own statements.
    own_stalls: Vec<StallReport>,
}

/// What a run did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    pub events: Vec<Event>,
    /// The last statement's value; absent if it stalled, was a declaration, or was run for effect.
    pub answer: Option<Answer>,
    /// Whether a shell should print the answer: it is not an assignment's, and nothing was emitted for it.
    pub is_worth_showing: bool,
    /// Present if the source was a Markdown dictionary.
    pub markdown: Option<MarkdownSummary>,
}

impl Interpreter {
    /// A database that lasts as long as this value.
    pub fn in_memory() -> Result<Interpreter, Error> {
        Interpreter::on(Store::in_memory()?)
    }

    /// Opens a database for writing, making the file if there is none.
    pub fn open(path: impl AsRef<Path>) -> Result<Interpreter, Error> {
        Interpreter::on(Store::open(path.as_ref(), Access::Create)?)
    }

    /// Opens a database that must exist, for writing.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Interpreter, Error> {
        Interpreter::on(Store::open(path.as_ref(), Access::Write)?)
    }

    /// Opens a database for reading only, beside any writer. Programs cannot write files either.
    pub fn open_read_only(path: impl AsRef<Path>) -> Result<Interpreter, Error> {
        Interpreter::on(Store::open(path.as_ref(), Access::Read)?)
    }

    pub(crate) fn on(store: Store) -> Result<Interpreter, Error> {
        let main = crate::symbol::symbol!("main");
        let head = store
            .head(main.as_str())?
            .ok_or_else(|| uypo_store::StoreError::damaged("the branch main is missing"))?;
        let (records, is_read_only) = (Records::new(store.view(head)?), store.is_read_only());
        let mut machine = Machine::new(Heap::new(store, main, records), Box::new(SystemHost::new()));
        machine.effects.may_write_files = !is_read_only;
        Ok(Interpreter { machine, flushes: true, own_stalls: Vec::new() })
    }

    /// Where output goes and input comes from. At first that is [`SystemHost`].
    pub fn set_host(&mut self, host: impl Host + 'static) {
        self.machine.effects.host = Box::new(host);
    }

    /// What later statements do when they stall. At first they park.
    pub fn set_stall_mode(&mut self, mode: StallMode) {
        self.machine.settings.stall_mode = mode;
    }

    /// Bounds the time that each later request may take.
    pub fn set_timeout(&mut self, timeout: Option<std::time::Duration>) {
        self.machine.clock.timeout = timeout;
    }

    /// A handle that stops the running request from another thread.
    pub fn interrupter(&self) -> Interrupter {
        self.machine.clock.interrupter.clone()
    }

    /// Absent for a database in memory.
    pub fn path(&self) -> Option<&Path> {
        self.machine.heap.store.path()
    }

    /// Lets transactions share one write to disk: while this is on, they are durable only after [`Interpreter::flush`].
    pub fn defer_flushes(&mut self, defers: bool) {
        self.flushes = !defers;
    }

    /// Makes the deferred transactions durable. If that fails, they are gone.
    pub fn flush(&mut self) -> Result<(), Error> {
        Ok(self.machine.heap.flush()?)
    }

    /// Runs a program, or one entry in a shell. Statements that stall are parked and reported as events.
    /// `name` stands for the source in messages, and imports are looked for beside it.
    pub fn run(&mut self, name: &str, text: &str) -> Result<Report, Error> {
        let source = Source::new(
            name,
            syntax::decode(name, text.as_bytes()).map_err(|fault| Error::Syntax(vec![fault]))?,
        );
        self.run_source(&source, text.trim())
    }

    /// As [`Interpreter::run`], for text that begins at this line of a longer input.
    pub fn run_at(&mut self, name: &str, line: u32, text: &str) -> Result<Report, Error> {
        self.run_source(
            &Source::at(&crate::records::Origin { file: name.to_owned(), line, column: 1 }, text),
            text.trim(),
        )
    }

    fn run_source(&mut self, source: &std::sync::Arc<Source>, message: &str) -> Result<Report, Error> {
        let statements = syntax::parse(source).map_err(Error::Syntax)?;
        let unit = Unit {
            dictionary: Symbol::MAIN,
            update: Update::Refuse,
            last: Usage::EFFECT.and(Usage::VALUE),
            is_nested: false,
        };
        let (value, events) =
            self.transaction(message, |machine| program::run(machine, source, &statements, unit))?;
        let is_worth_showing = value.is_set()
            && statements.last().is_some_and(|last| self.machine.session.is_worth_showing(last, &value));
        Ok(Report {
            events,
            answer: value.is_set().then_some(Answer(value)),
            is_worth_showing,
            markdown: None,
        })
    }

    /// The value of an expression, or of the last of several statements. A stall anywhere is
    /// [`Error::Stalled`]: nothing is parked, and nothing is changed.
    pub fn evaluate(&mut self, expression: &str) -> Result<Answer, Error> {
        let source = Source::new(INPUT, expression);
        let (value, _) =
            self.transaction(expression.trim(), |machine| program::evaluate(machine, &source, &[]))?;
        Ok(Answer(value))
    }

    /// As [`Interpreter::evaluate`], but one that would change the dictionary or a file is [`Error::ReadOnly`].
    pub fn query(&mut self, expression: &str) -> Result<Answer, Error> {
        let source = Source::new(INPUT, expression);
        self.reading(|machine| program::evaluate(machine, &source, &[])).map(Answer)
    }

    /// As [`Interpreter::query`], with the warnings about what is unlikely to be meant.
    pub fn query_with_warnings(
        &mut self,
        expression: &str,
    ) -> Result<(Answer, Vec<syntax::Diagnostic>), Error> {
        let answer = self.query(expression)?;
        Ok((answer, self.machine.events.drain(..).filter_map(Event::into_warning).collect()))
    }

    /// Runs `work`, commits what it did, and makes that durable. On any failure, nothing was done.
    pub(crate) fn transaction<T>(
        &mut self,
        message: &str,
        work: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Result<(T, Vec<Event>), Error> {
        let machine = &mut self.machine;
        let before = machine.begin(message)?;
        let result = work(machine).and_then(|value| {
            crate::branching::commit(machine).map_err(branches::refusal)?;
            Ok(value)
        });
        let value = result.inspect_err(|_| machine.abandon(before))?;
        if self.flushes {
            machine.heap.flush()?;
        }
        let events = std::mem::take(&mut machine.events);
        self.own_stalls.extend(events.iter().filter_map(|event| {
            if let Event::Stalled(stall) = event { Some(StallReport::clone(stall)) } else { None }
        }));
        Ok((value, events))
    }

    /// Runs `work`, which must change nothing.
    pub(crate) fn reading<T>(&mut self, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Result<T, Error> {
        self.refresh_if_reader()?;
        self.inspecting(work)
    }

    /// As `reading`, but without looking for newer commits, so that an answer is shown as it was found.
    pub(crate) fn inspecting<T>(
        &mut self,
        work: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Result<T, Error> {
        let machine = &mut self.machine;
        let before = machine.begin("")?;
        let may_write_files = std::mem::replace(&mut machine.effects.may_write_files, false);
        machine.session.is_query = true;
        let result = work(machine).and_then(|value| {
            if machine.heap.differs_from(&before)? { Err(Error::ReadOnly.into()) } else { Ok(value) }
        });
        (machine.effects.may_write_files, machine.session.is_query) = (may_write_files, false);
        Ok(result.inspect_err(|_| machine.abandon(before))?)
    }

    /// An answer as `Emit` would write it.
    pub fn text(&mut self, answer: &Answer) -> Result<String, Error> {
        self.inspecting(|machine| crate::values::text(&mut machine.heap, &answer.0))
    }

    /// An answer as plain data.
    pub fn value(&mut self, answer: &Answer) -> Result<Value, Error> {
        self.inspecting(|machine| value::export(machine, &answer.0))
    }

    /// Evaluates an expression and gives its value as plain data.
    pub fn eval(&mut self, expression: &str) -> Result<Value, Error> {
        self.eval_with(expression, &[])
    }

    /// As [`Interpreter::eval`], with values passed as Locals rather than pasted into the source.
    pub fn eval_with(&mut self, expression: &str, parameters: &[(&str, Value)]) -> Result<Value, Error> {
        let source = Source::new(INPUT, expression);
        let (value, _) = self.transaction(expression.trim(), |machine| {
            let locals = embedding::imported(machine, parameters)?;
            let value = program::evaluate(machine, &source, &locals)?;
            value::export(machine, &value)
        })?;
        Ok(value)
    }
}
