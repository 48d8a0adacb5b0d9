//! Errors as Python's exceptions.

use pyo3::prelude::*;
use quasiorder::{Error, Remedy};

/// `_errors.py` chooses the class, and words the remedies.
pub fn exception(error: Error) -> PyErr {
    let remedy =
        |remedy: &Remedy| if matches!(remedy, Remedy::Repair(_)) { "Repair".into() } else { format!("{remedy:?}") };
    let remedies: Vec<String> = error.remedies().iter().map(remedy).collect();
    let made = Python::attach(|py| {
        let arguments = (format!("{:?}", error.kind()), error.to_string(), remedies);
        Ok(PyErr::from_value(py.import("quasiorder._errors")?.call_method1("exception", arguments)?))
    });
    made.unwrap_or_else(|failure| failure)
}
