//! Shows on a terminal that long work is going on, whenever nothing else has been printed for a moment.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const QUIET_BEFORE_SHOWING: Duration = Duration::from_millis(600);
const TICK: Duration = Duration::from_millis(100);

pub struct Spinner {
    /// Absent where there is no terminal to draw on.
    state: Option<Arc<Mutex<State>>>,
}

#[derive(Default)]
struct State {
    /// When the work began, and when the terminal was last used.
    work: Option<(Instant, Instant)>,
    drawn: Option<ProgressBar>,
    has_thread: bool,
}

impl Spinner {
    pub fn new(can_draw: bool) -> Spinner {
        Spinner { state: can_draw.then(Arc::default) }
    }

    pub fn start(&self) {
        let Some(shared) = &self.state else { return };
        let mut state = locked(shared);
        state.work = Some((Instant::now(), Instant::now()));
        if !std::mem::replace(&mut state.has_thread, true) {
            let shared = shared.clone();
            std::thread::spawn(move || while draw_next(&shared) {});
        }
    }

    pub fn stop(&self) {
        if let Some(mut state) = self.state.as_deref().map(locked) {
            (state.work, state.drawn) = (None, None);
        }
    }

    /// Keeps out of the way while something else writes to the terminal or reads from it.
    pub fn aside<T>(&self, use_terminal: impl FnOnce() -> T) -> T {
        let Some(mut state) = self.state.as_deref().map(locked) else { return use_terminal() };
        state.drawn = None;
        let result = use_terminal();
        state.work = state.work.map(|(began, _)| (began, Instant::now()));
        result
    }
}

/// Says whether the work goes on.
fn draw_next(shared: &Mutex<State>) -> bool {
    std::thread::sleep(TICK);
    let mut state = locked(shared);
    match state.work {
        Some((began, last_used)) if last_used.elapsed() >= QUIET_BEFORE_SHOWING => {
            state.drawn.get_or_insert_with(|| spinning(began.elapsed())).tick();
        }
        Some(_) => {}
        None => state.has_thread = false,
    }
    state.has_thread
}

/// It erases itself when dropped.
fn spinning(elapsed: Duration) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} Working, {elapsed} (Ctrl-C stops it)");
    let bar = ProgressBar::new_spinner().with_elapsed(elapsed).with_finish(ProgressFinish::AndClear);
    bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}

fn locked(shared: &Mutex<State>) -> MutexGuard<'_, State> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
