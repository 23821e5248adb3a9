//! The thread that an interpreter lives on, since it cannot move between threads and Python's objects do.
//!
//! The calling thread waits without the GIL. It runs whatever Python the interpreter needs, so callbacks see
//! their caller's thread, and it looks for signals, so Ctrl-C stops a statement.

use crate::errors;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;
use uypo_engine::{Error, Interpreter, Interrupter};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut Interpreter, &Caller) + Send>;
type Callback = Box<dyn FnOnce(Python, &mut Raised) + Send>;

enum Message {
    Callback(Callback),
    Done,
}

/// What Python raised during one request.
#[derive(Default)]
struct Raised {
    /// The latest ordinary exception, which is the cause if the request fails.
    cause: Option<PyErr>,
    /// `KeyboardInterrupt` or the like, which no `Try` may swallow.
    stop: Option<PyErr>,
    interrupter: Interrupter,
}

/// The interpreter's way back to the thread that made the request.
#[derive(Clone)]
pub struct Caller(Sender<Message>);

/// An exception, in words.
#[derive(Debug)]
pub struct Failed(String);

impl std::fmt::Display for Failed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Failed {}

impl Caller {
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
    ) -> Result<T, Failed> {
        let (reply, replies) = mpsc::channel();
        let callback = move |py: Python, raised: &mut Raised| {
            let result = work(py).map_err(|error| {
                let failed = Failed(error.to_string());
                if error.is_instance_of::<PyException>(py) {
                    raised.cause = Some(error);
                } else {
                    raised.interrupter.interrupt();
                    raised.stop = Some(error);
                }
                failed
            });
            drop(reply.send(result));
        };
        drop(self.0.send(Message::Callback(Box::new(callback))));
        replies.recv().unwrap_or_else(|_| Err(Failed("the caller has gone".to_owned())))
    }
}

pub struct Worker {
    /// Absent once the worker is being dropped.
    running: Option<(Sender<Job>, JoinHandle<()>)>,
    messages: Receiver<Message>,
    interrupter: Interrupter,
    /// A forked child has no copy of the thread.
    process: u32,
}

impl Worker {
    pub fn start(
        py: Python,
        open: impl FnOnce(Caller) -> Result<Interpreter, Error> + Send + 'static,
    ) -> PyResult<Worker> {
        let ((jobs, queue), (caller, messages)) = (mpsc::channel::<Job>(), mpsc::channel());
        let (opened, opening) = mpsc::channel();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let caller = Caller(caller);
            let mut interpreter = match open(caller.clone()) {
                Ok(interpreter) => interpreter,
                Err(error) => return drop(opened.send(Err(error))),
            };
            drop(opened.send(Ok(interpreter.interrupter())));
            for job in queue {
                job(&mut interpreter, &caller);
                drop(caller.0.send(Message::Done));
            }
        })?;
        let opened = py.detach(move || opening.recv()).map_err(|_| stopped(py))?;
        let interrupter = opened.map_err(|error| errors::exception(py, error))?;
        Ok(Worker { running: Some((jobs, thread)), messages, interrupter, process: std::process::id() })
    }

    pub fn request<T: Send + 'static>(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut Interpreter, &Caller) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        if self.process != std::process::id() {
            return Err(errors::request(
                py,
                "this Interpreter belongs to the parent process; open another here",
            ));
        }
        let (reply, replies) = mpsc::channel();
        let job: Job = Box::new(move |interpreter, caller| drop(reply.send(work(interpreter, caller))));
        self.running.as_ref().and_then(|(jobs, _)| jobs.send(job).ok()).ok_or_else(|| stopped(py))?;
        let mut raised = Raised { interrupter: self.interrupter.clone(), ..Raised::default() };
        loop {
            let messages = &mut self.messages;
            match py.detach(move || messages.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(Message::Callback(callback)) => callback(py, &mut raised),
                Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {}
            }
            raised.stop = raised.stop.or_else(|| py.check_signals().err());
            // Again on each turn, since a request that has not begun yet would clear it.
            if raised.stop.is_some() {
                self.interrupter.interrupt();
            }
        }
        if let Some(stop) = raised.stop {
            return Err(stop);
        }
        replies.try_recv().map_err(|_| stopped(py))?.map_err(|error| {
            let exception = errors::exception(py, error);
            exception.set_cause(py, raised.cause);
            exception
        })
    }
}

/// Waits for the thread, so that the database is free to be opened again.
impl Drop for Worker {
    fn drop(&mut self) {
        let Some((jobs, thread)) = self.running.take() else { return };
        if self.process == std::process::id() {
            drop(jobs);
            drop(thread.join());
        } else {
            std::mem::forget((jobs, thread));
        }
    }
}

fn stopped(py: Python) -> PyErr {
    errors::request(
        py,
        "a fault in uypocode itself stopped this Interpreter; the database is at its last commit",
    )
}
