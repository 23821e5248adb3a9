//! The engine's errors as Python exceptions.

use crate::reports;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use uypo_engine::{Error, StoreError};

fn new<'py>(py: Python<'py>, class: &str, message: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("uypocode._errors")?.call_method1(class, (message,))
}

pub fn request(py: Python, message: &str) -> PyErr {
    new(py, "RequestError", message).map_or_else(|failure| failure, PyErr::from_value)
}

pub fn exception(py: Python, error: Error) -> PyErr {
    let class = match &error {
        Error::Interrupted => return PyKeyboardInterrupt::new_err(error.to_string()),
        Error::Syntax(_) => "ParseError",
        Error::Refused(_) => "RefusedError",
        Error::Halted(_) => "HaltError",
        Error::Stalled(_) => "StallError",
        Error::TimedOut(_) => "TimeLimitError",
        Error::ReadOnly | Error::Storage(StoreError::ReadOnly { .. }) => "ReadOnlyError",
        Error::Storage(_) | Error::File { .. } | Error::OutputClosed => "StorageError",
        Error::Request { .. } => "RequestError",
        _ => "UypocodeError",
    };
    // The engine's own words for these two point to the command line.
    let message = match &error {
        Error::ReadOnly => {
            "a query is read-only, and this one changes the dictionary; use eval or run".to_owned()
        }
        Error::TimedOut(limit) => {
            format!("stopped after {} s, the timeout; nothing was changed", limit.as_secs_f64())
        }
        _ => error.to_string(),
    };
    let described = new(py, class, &message).and_then(|exception| {
        match &error {
            Error::Stalled(stall) => exception.setattr("stall", reports::stall(py, stall)?)?,
            Error::Halted(halt) => exception.setattr("message", &halt.message)?,
            Error::Syntax(mistakes) if let Some(first) = mistakes.first() => {
                exception.setattr("file", &first.file)?;
                exception.setattr("line", first.line)?;
                exception.setattr("column", first.column)?;
            }
            _ => {}
        }
        Ok(exception)
    });
    described.map_or_else(|failure| failure, PyErr::from_value)
}
