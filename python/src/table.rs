//! A table that can be read any number of times.

use crate::{errors::exception, stream::Stream, watch::watch};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyCapsule};
use quasiorder::{
    Dataset, Error, Monitor, Query,
    arrow::{
        array::{ArrayRef, AsArray, RecordBatch, RecordBatchIterator},
        datatypes::{DataType, Decimal128Type, Int8Type, Int64Type, SchemaRef},
        ffi_stream::FFI_ArrowArrayStream,
    },
};
use std::sync::Arc;

#[derive(Clone)]
pub enum Source {
    Computed(Box<Query>),
    Stored(Box<Dataset>),
    InMemory(Arc<[RecordBatch]>),
}

impl Source {
    pub fn batches(&self, monitor: &Monitor) -> Result<Box<dyn Iterator<Item = Result<RecordBatch, Error>>>, Error> {
        Ok(match self.clone() {
            Self::Computed(query) => Box::new(query.monitored_batches(monitor)),
            Self::Stored(dataset) => Box::new(dataset.batches(monitor)?),
            Self::InMemory(batches) => Box::new((0..batches.len()).map(move |at| Ok(batches[at].clone()))),
        })
    }
}

#[pyclass(frozen, module = "quasiorder._native")]
pub struct Table {
    pub source: Source,
    pub schema: SchemaRef,
}

impl Table {
    pub fn in_memory(batches: Vec<RecordBatch>, schema: SchemaRef) -> Self {
        Self { source: Source::InMemory(batches.into()), schema }
    }
}

#[pymethods]
impl Table {
    fn names(&self) -> Vec<&str> {
        self.schema.fields().iter().map(|field| field.name().as_str()).collect()
    }

    /// `None` unless it is in memory.
    fn row_count(&self) -> Option<usize> {
        let Source::InMemory(batches) = &self.source else { return None };
        Some(batches.iter().map(RecordBatch::num_rows).sum())
    }

    fn stream<'py>(&self, py: Python<'py>, is_main_thread: bool) -> PyResult<Bound<'py, PyCapsule>> {
        let reader = RecordBatchIterator::new(Stream::new(self.source.clone(), is_main_thread), self.schema.clone());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), c"arrow_array_stream")
    }

    /// The first rows, in memory.
    fn collect(&self, limit: Option<usize>, display: &Bound<PyAny>) -> PyResult<Self> {
        let batches = watch(display, |monitor| {
            let mut missing = limit.unwrap_or(usize::MAX);
            let mut batches = self.source.batches(monitor)?;
            let mut kept = Vec::new();
            while missing > 0
                && let Some(batch) = batches.next().transpose()?
            {
                let count = batch.num_rows().min(missing);
                missing -= count;
                kept.push(batch.slice(0, count));
            }
            Ok(kept)
        })?;
        Ok(Self::in_memory(batches, self.schema.clone()))
    }

    /// Each column as a list, of a table in memory.
    fn lists(&self, py: Python) -> PyResult<Vec<Vec<Py<PyAny>>>> {
        let mut lists: Vec<_> = self.schema.fields().iter().map(|_| Vec::new()).collect();
        for batch in self.source.batches(&Monitor::new()).map_err(exception)? {
            py.check_signals()?;
            for (list, array) in lists.iter_mut().zip(batch.map_err(exception)?.columns()) {
                for row in 0..array.len() {
                    list.push(value(py, array, row)?);
                }
            }
        }
        Ok(lists)
    }
}

fn value(py: Python, array: &ArrayRef, row: usize) -> PyResult<Py<PyAny>> {
    match array.data_type() {
        DataType::Boolean => array.as_boolean().value(row).into_py_any(py),
        DataType::Int8 => array.as_primitive::<Int8Type>().value(row).into_py_any(py),
        DataType::Int64 => array.as_primitive::<Int64Type>().value(row).into_py_any(py),
        _ => array.as_primitive::<Decimal128Type>().value(row).into_py_any(py),
    }
}
