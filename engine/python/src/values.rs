//! Values, both ways.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use uypo_engine::{Instance, Number, Value};

/// As deep as the engine copies data out.
const DEEPEST: usize = 200;

/// A name from the Python half of the conversions.
fn helper<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    MODULE.get_or_try_init(py, || py.import("uypocode._values").map(Bound::unbind))?.bind(py).getattr(name)
}

pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Boolean(truth) => truth.into_bound_py_any(py),
        Value::Number(number) if number.is_float() => number.to_float().into_bound_py_any(py),
        Value::Number(number) => match number.as_whole() {
            Some(whole) => whole.into_bound_py_any(py),
            None if number.is_whole() => helper(py, "whole_from_digits")?.call1((number.to_string(),)),
            None => helper(py, "Decimal")?.call1((number.to_string(),)),
        },
        Value::Text(text) => text.into_bound_py_any(py),
        Value::List(items) => {
            items.iter().map(|item| to_python(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Record(properties) => dictionary(py, properties),
        Value::Instance(it) => instance(py, it),
        Value::Label(label) => helper(py, "Label")?.call1((label,)),
        Value::Address(address) => helper(py, "Address")?.call1((address.to_string(),)),
        Value::Time(micros, zone) => helper(py, "time_from_parts")?.call1((micros, zone)),
        Value::Duration(micros) => helper(py, "duration_from_micros")?.call1((micros,)),
        Value::Other(text) => helper(py, "Printed")?.call1((text,)),
        other => helper(py, "Printed")?.call1((format!("{other:?}"),)),
    }
}

pub fn instance<'py>(py: Python<'py>, it: &Instance) -> PyResult<Bound<'py, PyAny>> {
    let address = to_python(py, &it.address.clone().map_or(Value::Null, Value::Address))?;
    let id = it.id.map(|id| id.to_string());
    helper(py, "Instance")?.call1((id, &it.label, address, &it.prototype, dictionary(py, &it.properties)?))
}

fn dictionary<'py>(py: Python<'py>, properties: &[(String, Value)]) -> PyResult<Bound<'py, PyAny>> {
    let made = PyDict::new(py);
    properties.iter().try_for_each(|(name, value)| made.set_item(name, to_python(py, value)?))?;
    Ok(made.into_any())
}

pub fn from_python(object: &Bound<PyAny>) -> PyResult<Value> {
    nested(object, 0)
}

/// Keyword arguments, as parameters or properties.
pub fn named(keywords: Option<&Bound<PyDict>>) -> PyResult<Vec<(String, Value)>> {
    keywords.map_or(Ok(Vec::new()), |keywords| properties(keywords, 0))
}

fn properties(given: &Bound<PyDict>, depth: usize) -> PyResult<Vec<(String, Value)>> {
    // From a copy, since converting a value can run Python that changes the original.
    let pairs = given.copy()?.into_iter().map(|(key, value)| {
        let name = key.extract().map_err(|_| PyTypeError::new_err(format!("the key {key} is not a str")))?;
        Ok((name, nested(&value, depth)?))
    });
    pairs.collect()
}

fn nested(object: &Bound<PyAny>, depth: usize) -> PyResult<Value> {
    let py = object.py();
    let is = |class: &str| object.is_instance(&helper(py, class)?);
    let invalid = |error: &dyn std::fmt::Display| PyValueError::new_err(error.to_string());
    if depth > DEEPEST {
        return Err(PyValueError::new_err(format!(
            "the value contains itself, or nests deeper than {DEEPEST}"
        )));
    }
    py.check_signals()?;
    Ok(if object.is_none() {
        Value::Null
    } else if object.is_instance_of::<PyBool>() {
        Value::Boolean(object.extract()?)
    } else if object.is_exact_instance_of::<PyString>() {
        Value::Text(object.extract()?)
    } else if object.is_instance_of::<PyFloat>() {
        Value::try_from(object.extract::<f64>()?)
            .map_err(|_| invalid(&"an infinity or a NaN is no Number"))?
    } else if let Some(whole) = object.cast::<PyInt>().ok().and_then(|whole| whole.extract::<i64>().ok()) {
        whole.into()
    } else if object.is_instance_of::<PyInt>() || is("Decimal")? {
        let digits: String = helper(py, "digits_of")?.call1((object,))?.extract()?;
        digits.parse::<Number>().map_err(|error| invalid(&error))?.into()
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        Value::List(object.try_iter()?.map(|item| nested(&item?, depth + 1)).collect::<PyResult<_>>()?)
    } else if let Ok(given) = object.cast::<PyDict>() {
        Value::Record(properties(given, depth + 1)?)
    } else if is("Instance")? {
        let id = object.getattr("id")?.extract::<Option<String>>()?.and_then(|id| id.parse().ok());
        Instance::with_id(id.ok_or_else(|| invalid(&"this Instance was Local, so it is not stored"))?).into()
    } else if is("Label")? {
        Value::Label(object.extract()?)
    } else if is("Address")? {
        Value::Address(object.extract::<String>()?.parse().map_err(|error| invalid(&error))?)
    } else if object.is_instance_of::<PyString>() {
        Value::Text(object.extract()?)
    } else if is("date")? {
        let (micros, zone) = helper(py, "parts_of_time")?.call1((object,))?.extract()?;
        Value::Time(micros, zone)
    } else if is("timedelta")? {
        Value::Duration(helper(py, "micros_of")?.call1((object,))?.extract()?)
    } else if object.hasattr("__index__")? {
        nested(&object.call_method0("__index__")?, depth + 1)?
    } else {
        return Err(PyTypeError::new_err(format!(
            "a {} has no Uypocode value; pass None, a bool, a number, a str, a datetime, a timedelta, a list, \
             a dict or an Instance",
            object.get_type().name()?
        )));
    })
}
