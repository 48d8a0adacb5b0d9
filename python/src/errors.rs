//! Errors as Python's exceptions.

use pyo3::prelude::*;
use quasiorder::{Error, Remedy};
use std::fmt::Display;

/// `_errors.py` chooses the class, and words the remedies.
fn made(kind: &str, cause: String, remedies: Vec<String>) -> PyErr {
    let made = Python::attach(|py| {
        Ok(PyErr::from_value(py.import("quasiorder._errors")?.call_method1("exception", (kind, cause, remedies))?))
    });
    made.unwrap_or_else(|failure| failure)
}

pub fn exception(error: Error) -> PyErr {
    let remedy =
        |remedy: &Remedy| if matches!(remedy, Remedy::Repair(_)) { "Repair".into() } else { format!("{remedy:?}") };
    made(&format!("{:?}", error.kind()), error.to_string(), error.remedies().iter().map(remedy).collect())
}

/// For the error that the value of a keyword gives.
pub fn blaming(keyword: &str) -> impl Fn(Error) -> PyErr {
    move |error| made("Usage", format!("{keyword}: {error}"), Vec::new())
}

/// For an error that is not the engine's.
pub fn failure(cause: impl Display) -> PyErr {
    made("Failed", cause.to_string(), Vec::new())
}
