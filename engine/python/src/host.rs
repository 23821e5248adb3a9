//! Output and input through `sys`, so that a notebook or a test can redirect them.

use crate::worker::Caller;
use pyo3::prelude::*;
use std::io;
use uypo_engine::{Host, Stream};

pub struct PythonHost {
    pub caller: Caller,
    pub allows_files: bool,
}

/// Absent where Python runs without a console.
fn stream<'py>(py: Python<'py>, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
    Ok(Some(py.import("sys")?.getattr(name)?).filter(|stream| !stream.is_none()))
}

impl Host for PythonHost {
    fn emit(&mut self, to: Stream, line: &str) -> io::Result<()> {
        let (name, line) = (if to == Stream::Out { "stdout" } else { "stderr" }, format!("{line}\n"));
        let write = move |py: Python| {
            stream(py, name)?.map_or(Ok(()), |out| out.call_method1("write", (line,)).map(drop))
        };
        self.caller.run(write).map_err(io::Error::other)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let read = |py: Python| match stream(py, "stdin")? {
            Some(input) => input.call_method0("readline")?.extract::<String>(),
            None => Ok(String::new()),
        };
        Ok(self.caller.run(read).map_err(io::Error::other)?.lines().next().map(str::to_owned))
    }

    fn allows_files(&mut self) -> bool {
        self.allows_files
    }
}
