//! Numbers that are given one by one.

use crate::{errors::exception, fork::refuse_if_forked, table::Table, watch::watch};
use pyo3::{exceptions::PyValueError, prelude::*};
use quasiorder::{Integer, Monitor};
use std::time::Duration;

fn integer(text: &str) -> PyResult<Integer> {
    text.parse().map_err(exception)
}

/// Numbers cross in hexadecimal, since Python limits their length in decimal.
#[pyfunction]
pub fn parse_integer(text: &str) -> PyResult<String> {
    Ok(format!("{:x}", integer(text)?))
}

#[pyclass(frozen, module = "quasiorder._native")]
pub struct OrderFinder(quasiorder::OrderFinder);

#[pymethods]
impl OrderFinder {
    #[new]
    fn new(base: i64, factors: Vec<String>, budget: Option<f64>, threads: Option<usize>) -> PyResult<Self> {
        let factors: Vec<_> = factors.iter().map(|text| integer(text)).collect::<PyResult<_>>()?;
        let mut finder = quasiorder::OrderFinder::new(base).map_err(exception)?.known_factors(factors);
        if let Some(seconds) = budget {
            finder = finder.budget(
                Duration::try_from_secs_f64(seconds).map_err(|cause| PyValueError::new_err(cause.to_string()))?,
            );
        }
        if let Some(threads) = threads {
            finder = finder.threads(threads).map_err(exception)?;
        }
        Ok(Self(finder))
    }

    /// φ, the order, the quasi-order and the coach count; then `is_prime`, `sign` and `probable`.
    fn row(&self, b: &str, display: &Bound<PyAny>) -> PyResult<(Vec<String>, bool, i8, bool)> {
        refuse_if_forked()?;
        let b = integer(b)?;
        let row = match b.to_u64() {
            // A thread would take longer to start.
            Some(_) => self.0.row(&b, &Monitor::new()).map_err(exception)?,
            None => watch(display, |monitor| self.0.row(&b, monitor))?,
        };
        let integers = [row.phi, row.mult_order, row.quasi_order, row.coach_count].map(|n| format!("{n:x}"));
        Ok((integers.into(), row.is_prime, row.sign, row.probable))
    }

    /// `words` are 64-bit integers, in the machine's order of bytes.
    fn table(&self, words: &[u8], display: &Bound<PyAny>) -> PyResult<Table> {
        let numbers: Vec<i64> = words.as_chunks().0.iter().copied().map(i64::from_ne_bytes).collect();
        Ok(Table::in_memory(watch(display, |monitor| self.0.batches(&numbers, monitor))?, self.0.schema()))
    }
}
