//! The virtual machine. [`Machine`] holds the parts; each module beside it runs one kind of step.

mod arguments;
pub mod block;
pub mod call;
pub mod chain;
pub mod control;
mod cursor;
mod effects;
mod exit;
pub mod lookup;
pub mod loops;
pub mod modules;
pub mod operand;
mod overloads;
pub mod ownership;
mod parallel;
pub mod place;
pub mod program;
pub mod property;
pub mod resolve;
mod session;
mod settings;
mod shortcut;
mod stack;
pub mod targets;
mod trees;

pub use cursor::{Cursor, Usage};
pub use effects::{Effects, FileChange, TapeMark};
pub use exit::{Exit, Fault, Outcome};
pub use settings::{Clock, Interrupter, Settings, StallMode};
pub use stack::Stack;

use crate::heap::{Heap, Logic, Object, TrailMark, Value, World};
use crate::host::Host;
use crate::report::Event;
use crate::stalls::Ledger;
use std::rc::Rc;

pub struct Machine {
    pub heap: Heap,
    pub stack: Stack,
    pub effects: Effects,
    pub settings: Settings,
    pub clock: Clock,
    pub context: Context,
    pub ledger: Ledger,
    pub session: session::Session,
    pub constraints: crate::constraints::Registry,
    pub rules: crate::rules::Book,
    pub inferences: crate::inference::Memory,
    pub host_functions: crate::host_functions::HostFunctions,
    pub queries: crate::query::Log,
    /// What the present transaction has to report. Undoing a statement takes its events back too.
    pub events: Vec<Event>,
}

/// What the pronouns mean, and what is in flight.
#[derive(Default)]
pub struct Context {
    pub it: Value,
    pub that: Value,
    /// The value of a `Yield` or `Resume` on its way out.
    pub passing: Value,
    /// What `Stall` means in the running fallback or handler.
    pub stall: Value,
    /// The blocks of the enclosing `Handle`s, innermost last.
    pub handlers: Vec<Rc<Logic>>,
    /// Objects born under this serial or a later one were made by the running top-level statement.
    pub fresh_since: u64,
    /// Instances whose Label was set to Null, to be deleted if nothing refers to them when the statement ends.
    pub released: Vec<Rc<Object>>,
    /// Whether any Instance has been made by `New.As.Local`.
    pub has_local_instances: bool,
}

/// A point that the machine can go back to. Marks nest, and each is closed by `keep` or `undo`.
#[derive(Clone, Copy)]
pub struct Mark {
    pub trail: TrailMark,
    pub tape: TapeMark,
    stack: usize,
    events: usize,
}

impl Machine {
    pub fn new(heap: Heap, host: Box<dyn Host>) -> Machine {
        Machine {
            heap,
            stack: Stack::default(),
            effects: Effects::new(host),
            settings: Settings::default(),
            clock: Clock::default(),
            context: Context::default(),
            ledger: Ledger::default(),
            session: session::Session::default(),
            constraints: Default::default(),
            rules: Default::default(),
            inferences: Default::default(),
            host_functions: Default::default(),
            queries: crate::query::Log::default(),
            events: Vec::new(),
        }
    }

    /// Starts a transaction, and gives what to return to if it fails. `message` describes its commits.
    pub fn begin(&mut self, message: &str) -> Outcome<World> {
        const LONGEST_MESSAGE: usize = 1_000;
        self.clock.start();
        self.heap.now = self.effects.host.now();
        self.ledger.hints_given = 0;
        self.inferences.begin_request();
        self.events.clear();
        self.session.message = message[..message.floor_char_boundary(LONGEST_MESSAGE)].to_owned();
        self.heap.world()
    }

    /// Ends a transaction that failed, wherever it had got to.
    pub fn abandon(&mut self, before: World) {
        self.heap.abandon(before);
        self.stack = Stack::default();
        self.effects.reset();
        self.ledger = Ledger::default();
        self.context =
            Context { it: self.context.it.clone(), that: self.context.that.clone(), ..Context::default() };
        self.session.loading.clear();
        self.session.open_triples.clear();
        self.events.clear();
    }

    /// Settings are not undone with a statement, so a rehearsal must leave them alone.
    pub fn change_settings(&mut self, settings: Settings) {
        if !self.effects.is_rehearsing {
            self.settings = settings;
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark {
            trail: self.heap.mark(),
            tape: self.effects.mark(),
            stack: self.stack.values.len(),
            events: self.events.len(),
        }
    }

    #[inline]
    pub fn keep(&mut self, mark: Mark) {
        self.heap.keep(mark.trail);
    }

    /// Lines written and read stay so; everything else is as it was.
    pub fn undo(&mut self, mark: Mark) -> Outcome<()> {
        self.stack.values.truncate(mark.stack);
        self.events.truncate(mark.events);
        self.effects.forget_files(mark.tape);
        self.heap.undo(mark.trail)
    }

    /// Runs `work` whole, or if it stalls or halts, not at all.
    pub fn atomically<T>(&mut self, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Outcome<T> {
        let mark = self.mark();
        let result = work(self);
        match &result {
            Err(Exit::Fault(_)) => self.undo(mark)?,
            _ => self.keep(mark),
        }
        result
    }
}
