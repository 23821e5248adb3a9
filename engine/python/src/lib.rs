//! The native half of the Python package `uypocode`. Its plain data and exceptions are written in Python.

mod errors;
mod host;
mod interpreter;
mod reports;
mod values;
mod worker;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("WORDNET_NOTICE", uypo_engine::WORDNET_NOTICE)?;
    module.add_class::<interpreter::Interpreter>()
}
