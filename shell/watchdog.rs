//! Ends the program when one step that cannot be interrupted, such as matching a pattern, outlasts `--timeout`.

use crate::failure::Status;
use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use uypo_engine::{Error, Interpreter};

/// How long the interpreter has to notice the time-out itself, which lets it end tidily.
const GRACE: Duration = Duration::from_secs(1);

/// Makes one request. Nothing is flushed while the program may be ended, so an ended request has stored nothing.
pub fn bounded<T>(
    interpreter: &mut Interpreter,
    timeout: Option<Duration>,
    request: impl FnOnce(&mut Interpreter) -> Result<T, Error>,
) -> Result<T, Error> {
    let Some(timeout) = timeout else { return request(interpreter) };
    interpreter.defer_flushes(true);
    let result = std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            if ended.recv_timeout(timeout.saturating_add(GRACE)) == Err(RecvTimeoutError::Timeout) {
                let _ = writeln!(std::io::stderr(), "error: {}", Error::TimedOut(timeout));
                std::process::exit(Status::Failed as i32);
            }
        });
        request(interpreter)
    });
    interpreter.defer_flushes(false);
    result.and_then(|value| interpreter.flush().map(|()| value))
}
