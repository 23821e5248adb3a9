//! The interpreter's settings and its limits on time. They last for the process and are never stored.

use super::Outcome;
use crate::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What happens to a statement that stalls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StallMode {
    /// It is parked, and the program carries on.
    #[default]
    Lenient,
    /// The program halts.
    Strict,
    /// It is parked, and a Branch keeps the State it stalled in.
    Speculative,
    /// The host is asked for the missing value; with no answer it is parked.
    Interactive,
}

impl StallMode {
    /// Its name in the language.
    pub fn as_str(self) -> &'static str {
        match self {
            StallMode::Lenient => "Lenient",
            StallMode::Strict => "Strict",
            StallMode::Speculative => "Speculative",
            StallMode::Interactive => "Interactive",
        }
    }
}

impl std::str::FromStr for StallMode {
    type Err = Error;

    fn from_str(word: &str) -> Result<StallMode, Error> {
        let modes = [StallMode::Lenient, StallMode::Strict, StallMode::Speculative, StallMode::Interactive];
        let found = modes.into_iter().find(|mode| mode.as_str().eq_ignore_ascii_case(word));
        found.ok_or_else(|| {
            Error::request(
                format!("{word:?} is no stall mode"),
                "use Lenient, Strict, Speculative or Interactive",
            )
        })
    }
}

#[derive(Clone)]
pub struct Settings {
    pub stall_mode: StallMode,
    max_depth: usize,
    max_iterations: u64,
    /// The call depth from which a tail call reuses its caller's frame. Shallower ones keep theirs, so
    /// that the statement which made the call is still there to park.
    tail_depth: usize,
    pub capacity: Option<u64>,
    pub threshold: f64,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            stall_mode: StallMode::Lenient,
            max_depth: 10_000,
            max_iterations: 100_000_000,
            tail_depth: 64,
            capacity: None,
            threshold: crate::english::ACCEPTED,
        }
    }
}

impl Settings {
    /// The most that `Max_Depth` can be set to; each call takes about a kilobyte.
    pub const DEEPEST: usize = 1_000_000;

    #[inline]
    pub fn max_depth(&self) -> usize {
        self.max_depth
    }

    #[inline]
    pub fn max_iterations(&self) -> u64 {
        self.max_iterations
    }

    #[inline]
    pub fn tail_depth(&self) -> usize {
        self.tail_depth
    }

    pub fn set_limits(&mut self, max_depth: usize, max_iterations: u64) {
        (self.max_depth, self.max_iterations) = (max_depth, max_iterations);
        self.tail_depth = (max_depth / 2).min((max_iterations / 2).min(64) as usize).max(1);
    }
}

/// Stops the running statement from another thread, or from a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// The statement is undone and ends with [`Error::Interrupted`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Notices an interruption or a time-out.
#[derive(Clone, Default)]
pub struct Clock {
    pub interrupter: Interrupter,
    pub timeout: Option<Duration>,
    deadline: Option<Instant>,
    ticks: u8,
}

impl Clock {
    pub fn start(&mut self) {
        self.interrupter.0.store(false, Ordering::Relaxed);
        self.restart_timeout();
    }

    pub fn restart_timeout(&mut self) {
        self.deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    }

    /// Call this for each unit of work that a program can repeat.
    #[inline]
    pub fn tick(&mut self) -> Outcome<()> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(64) { self.check() } else { Ok(()) }
    }

    /// As a failed [`Clock::tick`], for code that cannot fail. The next tick fails too.
    #[inline(always)]
    pub fn is_up(&mut self) -> bool {
        let is_up = self.tick().is_err();
        self.ticks = self.ticks.wrapping_sub(is_up.into());
        is_up
    }

    #[inline(never)]
    pub fn check(&self) -> Outcome<()> {
        if self.interrupter.0.load(Ordering::Relaxed) {
            return Err(Error::Interrupted.into());
        }
        match self.deadline.zip(self.timeout) {
            Some((deadline, timeout)) if Instant::now() >= deadline => Err(Error::TimedOut(timeout).into()),
            _ => Ok(()),
        }
    }
}
