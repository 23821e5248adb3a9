//! Stalls, differences, conflicts and inferences as the dataclasses of `_reports.py`.

use crate::values::to_python;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use uypo_engine::{Conflict, Difference, Event, Held, Inference, StallReport, Value};

type Made<'py> = PyResult<Bound<'py, PyAny>>;

fn new<'py>(py: Python<'py>, class: &str, fields: impl PyCallArgs<'py>) -> Made<'py> {
    py.import("uypocode._reports")?.call_method1(class, fields)
}

pub fn stall<'py>(py: Python<'py>, it: &StallReport) -> Made<'py> {
    let (mode, place, text) = (it.mode.as_str(), it.place.to_string(), it.to_string());
    let StallReport { statement, expression, reason, missing, suggestion, number, waits_for, .. } = it;
    new(
        py,
        "Stall",
        (statement, expression, reason, mode, missing, suggestion, place, number, waits_for, text),
    )
}

pub fn report<'py>(py: Python<'py>, events: &[Event]) -> Made<'py> {
    let (mut stalled, mut resolved, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for event in events {
        match event {
            Event::Stalled(it) => stalled.push(stall(py, it)?),
            Event::Resolved(it) => resolved.push(stall(py, it)?),
            Event::Warning(_) | Event::Dropped(_) => warnings.push(event.to_string()),
            _ => {}
        }
    }
    new(py, "Report", (stalled, resolved, warnings))
}

fn held<'py>(py: Python<'py>, side: &Option<Held>) -> Made<'py> {
    to_python(py, side.as_ref().map_or(&Value::Null, |held| &held.value))
}

pub fn difference<'py>(py: Python<'py>, it: &Difference) -> Made<'py> {
    new(py, "Difference", (&it.object, &it.property, held(py, &it.was)?, held(py, &it.now)?))
}

pub fn conflict<'py>(py: Python<'py>, it: &Conflict) -> Made<'py> {
    new(
        py,
        "Conflict",
        (&it.place, &it.reason, held(py, &it.base)?, held(py, &it.ours)?, held(py, &it.theirs)?),
    )
}

pub fn inference<'py>(py: Python<'py>, it: &Inference) -> Made<'py> {
    new(py, "Inference", (&it.question, &it.meaning, it.confidence, &it.evidence, it.mode.as_str()))
}
