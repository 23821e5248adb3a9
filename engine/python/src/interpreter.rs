//! The class `Interpreter`. Each method is one request to the engine's, made on its thread.

use crate::host::PythonHost;
use crate::worker::{Caller, Worker};
use crate::{errors, reports, values};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;
use uypo_engine::{Error, Interpreter as Engine, LoadOptions, Prefer, Value};

type Object<'py> = PyResult<Bound<'py, PyAny>>;
type Objects<'py> = PyResult<Vec<Bound<'py, PyAny>>>;

/// A database with an interpreter for it: the file at `path`, made if need be, or else one in memory.
///
/// Each call is one transaction: it is durable when it returns, or it has changed nothing. With `read_only`
/// it opens beside any writer. Without `files`, programs cannot use the file system. `timeout` bounds each
/// call, in seconds. Any thread may use it, one call at a time.
#[pyclass(frozen, module = "uypocode")]
pub struct Interpreter {
    /// Absent once closed.
    worker: Mutex<Option<Worker>>,
    is_read_only: bool,
}

impl Interpreter {
    fn lock(&self, py: Python) -> PyResult<MutexGuard<'_, Option<Worker>>> {
        match self.worker.try_lock() {
            Ok(worker) => Ok(worker),
            Err(TryLockError::Poisoned(worker)) => Ok(worker.into_inner()),
            Err(TryLockError::WouldBlock) => Err(errors::request(
                py,
                "this Interpreter is busy with a call, from another thread or around this host function; \
                 guard it with a lock, or open another with read_only=True",
            )),
        }
    }

    fn with_caller<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Engine, &Caller) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let closed = || errors::request(py, "this Interpreter is closed; open another");
        self.lock(py)?.as_mut().ok_or_else(closed)?.request(py, work)
    }

    fn request<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Engine) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        self.with_caller(py, |engine, _| work(engine))
    }
}

fn borrowed(pairs: &[(String, Value)]) -> Vec<(&str, Value)> {
    pairs.iter().map(|(name, value)| (name.as_str(), value.clone())).collect()
}

/// How many values a callable must be given.
fn required_parameters(function: &Bound<PyAny>) -> PyResult<usize> {
    let signature = function.py().import("inspect")?.call_method1("signature", (function,));
    let unknown =
        || PyTypeError::new_err("cannot tell how many values the function takes; give `parameters`");
    let signature = signature.map_err(|_| unknown())?;
    let accepts = |count: &usize| {
        PyTuple::new(function.py(), 0..*count)
            .and_then(|values| signature.call_method1("bind", values))
            .is_ok()
    };
    (0..=signature.getattr("parameters")?.len()?).find(accepts).ok_or_else(unknown)
}

#[pymethods]
impl Interpreter {
    #[new]
    #[pyo3(signature = (path=None, *, read_only=false, files=true, timeout=None))]
    fn new(
        py: Python,
        path: Option<PathBuf>,
        read_only: bool,
        files: bool,
        timeout: Option<f64>,
    ) -> PyResult<Self> {
        let limit = |seconds| Duration::try_from_secs_f64(seconds).ok().filter(|limit| !limit.is_zero());
        let invalid = || PyValueError::new_err("timeout must be a number of seconds above 0");
        let timeout = timeout.map(|seconds| limit(seconds).ok_or_else(invalid)).transpose()?;
        if read_only && path.is_none() {
            return Err(PyValueError::new_err("read_only needs the path of a database"));
        }
        let worker = Worker::start(py, move |caller| {
            let mut engine = match path {
                None => Engine::in_memory(),
                Some(path) if read_only => Engine::open_read_only(path),
                Some(path) => Engine::open(path),
            }?;
            engine.set_host(PythonHost { caller, allows_files: files });
            engine.set_timeout(timeout);
            Ok(engine)
        })?;
        Ok(Interpreter { worker: Mutex::new(Some(worker)), is_read_only: read_only })
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, py: Python, _exception: &Bound<PyTuple>) -> PyResult<()> {
        self.close(py)
    }

    /// Frees the database for another writer. Closing twice does no harm.
    fn close(&self, py: Python) -> PyResult<()> {
        let worker = self.lock(py)?.take();
        py.detach(|| drop(worker));
        Ok(())
    }

    /// The value of an expression, or of the last of several statements. Each keyword is a Local in it.
    /// A stall anywhere raises `StallError`, and nothing is parked.
    #[pyo3(signature = (expression, /, **parameters))]
    fn eval<'py>(
        &self,
        py: Python<'py>,
        expression: String,
        parameters: Option<&Bound<PyDict>>,
    ) -> Object<'py> {
        if self.is_read_only {
            return self.query(py, expression, parameters);
        }
        let parameters = values::named(parameters)?;
        values::to_python(py, &self.request(py, move |it| it.eval_with(&expression, &borrowed(&parameters)))?)
    }

    /// As `eval`, but one that would change the dictionary raises `ReadOnlyError`.
    #[pyo3(signature = (expression, /, **parameters))]
    fn query<'py>(
        &self,
        py: Python<'py>,
        expression: String,
        parameters: Option<&Bound<PyDict>>,
    ) -> Object<'py> {
        let parameters = values::named(parameters)?;
        values::to_python(
            py,
            &self.request(py, move |it| it.query_with(&expression, &borrowed(&parameters)))?,
        )
    }

    /// Runs a program. Statements that stall are parked, and wake when what they need arrives.
    #[pyo3(signature = (source, name="<input>"))]
    fn run<'py>(&self, py: Python<'py>, source: String, name: &str) -> Object<'py> {
        let name = name.to_owned();
        reports::report(py, &self.request(py, move |it| Ok(it.run(&name, &source)?.events))?)
    }

    /// Runs a `.upc` file, or takes in a Markdown dictionary. `as_name` keeps it as an imported dictionary,
    /// and `update` evolves the Structures whose text has changed.
    #[pyo3(signature = (path, *, as_name=None, update=false))]
    fn load<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        as_name: Option<String>,
        update: bool,
    ) -> Object<'py> {
        let mut options = LoadOptions::default();
        (options.as_name, options.update) = (as_name, update);
        reports::report(py, &self.request(py, move |it| Ok(it.load(path, &options)?.events))?)
    }

    /// Writes the current branch as a `.upc` file that `load` reads back.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.request(py, move |it| it.save(path).map(drop))
    }

    /// Whether a Label names a Structure, rather than an Instance, a value or nothing.
    fn is_structure(&self, py: Python, label: String) -> PyResult<bool> {
        self.request(py, move |it| it.is_structure(&label))
    }

    /// `"Strict"`, `"Guided"` or `"Open"`.
    fn get_mode(&self, py: Python, label: String) -> PyResult<&'static str> {
        self.request(py, move |it| Ok(it.mode(&label)?.as_str()))
    }

    /// Makes and stores an Instance of a Structure, with the keywords as its properties.
    #[pyo3(signature = (structure, /, **properties))]
    fn create_instance<'py>(
        &self,
        py: Python<'py>,
        structure: String,
        properties: Option<&Bound<PyDict>>,
    ) -> Object<'py> {
        let properties = values::named(properties)?;
        values::instance(
            py,
            &self.request(py, move |it| it.create_instance(&structure, &borrowed(&properties)))?,
        )
    }

    /// Makes a callable a verb: `Label.(A, B)`, or `A.Label.B`. It is given `parameters` values, by default
    /// as many as it requires. An exception in it is a stall. A retry repeats no call that succeeded.
    #[pyo3(signature = (label, function, parameters=None))]
    fn register_function<'py>(
        &self,
        py: Python<'py>,
        label: String,
        function: Bound<PyAny>,
        parameters: Option<usize>,
    ) -> Object<'py> {
        if !function.is_callable() {
            return Err(PyTypeError::new_err("the function must be callable"));
        }
        let parameters = parameters.map_or_else(|| required_parameters(&function), Ok)?;
        let function = Arc::new(function.unbind());
        let events = self.with_caller(py, move |it, caller| {
            let caller = caller.clone();
            let report = it.register_function(&label, parameters, move |given| {
                let (function, given) = (function.clone(), given.to_vec());
                Ok(caller.run(move |py| {
                    let given: PyResult<Vec<_>> =
                        given.iter().map(|value| values::to_python(py, value)).collect();
                    values::from_python(&function.bind(py).call1(PyTuple::new(py, given?)?)?)
                })?)
            });
            Ok(report?.events)
        })?;
        reports::report(py, &events)
    }

    /// The statements parked on this branch, oldest first.
    fn pending_stalls<'py>(&self, py: Python<'py>) -> Objects<'py> {
        self.request(py, |it| it.pending_stalls())?.iter().map(|it| reports::stall(py, it)).collect()
    }

    /// Runs every parked statement again, for what may have changed outside the database.
    fn retry<'py>(&self, py: Python<'py>) -> Object<'py> {
        reports::report(py, &self.request(py, |it| Ok(it.retry()?.events))?)
    }

    /// What has been inferred since this was opened, with confidence and evidence.
    fn inferences<'py>(&self, py: Python<'py>) -> Objects<'py> {
        self.request(py, |it| Ok(it.inferences()))?.iter().map(|it| reports::inference(py, it)).collect()
    }

    /// The branch that calls run on. At first that is `main`.
    #[getter]
    fn branch(&self, py: Python) -> PyResult<String> {
        self.request(py, |it| Ok(it.branch().to_owned()))
    }

    /// The names of the live branches, in order.
    fn branches(&self, py: Python) -> PyResult<Vec<String>> {
        self.request(py, |it| it.branch_names())
    }

    /// Forks the current branch, at its head or at the revision `at`, and stays where it is.
    #[pyo3(signature = (name, at=None))]
    fn create_branch(&self, py: Python, name: String, at: Option<String>) -> PyResult<()> {
        self.request(py, move |it| it.create_branch(&name, at.as_deref()).map(drop))
    }

    /// Makes later calls run on this branch.
    fn switch_branch(&self, py: Python, name: String) -> PyResult<()> {
        self.request(py, move |it| it.switch_branch(&name))
    }

    /// Removes a branch other than `main` and the current one.
    fn discard_branch(&self, py: Python, name: String) -> PyResult<()> {
        self.request(py, move |it| it.discard_branch(&name).map(drop))
    }

    /// What differs from one revision to another: branches, tags or commits.
    fn diff<'py>(&self, py: Python<'py>, old: String, new: String) -> Objects<'py> {
        self.request(py, move |it| it.diff(&old, &new))?
            .iter()
            .map(|it| reports::difference(py, it))
            .collect()
    }

    /// Merges a branch into the current one. If it returns conflicts, nothing was merged; `prefer`, which is
    /// `"ours"` or `"theirs"`, settles them.
    #[pyo3(signature = (source, prefer=None))]
    fn merge<'py>(&self, py: Python<'py>, source: String, prefer: Option<&str>) -> Objects<'py> {
        let prefer = match prefer {
            None => None,
            Some("ours") => Some(Prefer::Ours),
            Some("theirs") => Some(Prefer::Theirs),
            Some(_) => return Err(PyValueError::new_err(r#"prefer must be "ours", "theirs" or None"#)),
        };
        let conflicts = self.request(py, move |it| Ok(it.merge(&source, prefer)?.conflicts))?;
        conflicts.iter().map(|it| reports::conflict(py, it)).collect()
    }
}
