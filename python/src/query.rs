//! Queries and sweeps, from their keywords.

use crate::{
    dataset::Dataset,
    errors::exception,
    table::{Source, Table},
    watch::watch,
};
use pyo3::prelude::*;
use quasiorder::Error;
use std::path::PathBuf;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct QueryOptions {
    first: u64,
    last: u64,
    table: String,
    primes: bool,
    base: i64,
    conditions: Vec<String>,
    columns: Option<Vec<String>>,
    keys: Vec<String>,
    sums: Vec<String>,
    threads: Option<usize>,
    kernel: String,
    method: String,
}

impl QueryOptions {
    fn query(&self) -> Result<quasiorder::Query, Error> {
        let mut query = quasiorder::Query::new(self.table.parse()?, self.first, self.last)?
            .base(self.base)?
            .kernel(self.kernel.parse()?)?
            .method(self.method.parse()?)?;
        if self.primes {
            query = query.primes_only();
        }
        query = self.conditions.iter().try_fold(query, |query, text| query.filter(text))?;
        query = self.columns.iter().try_fold(query, |query, names| query.columns(names))?;
        query = self.keys.iter().try_fold(query, |query, text| query.group_by(text))?;
        query = self.sums.iter().try_fold(query, |query, text| query.sum(text))?;
        self.threads.into_iter().try_fold(query, quasiorder::Query::threads)
    }
}

#[pyclass(frozen, module = "quasiorder._native")]
pub struct Query(quasiorder::Query);

#[pymethods]
impl Query {
    #[new]
    fn new(options: QueryOptions) -> PyResult<Self> {
        options.query().map(Self).map_err(exception)
    }

    fn describe(&self) -> String {
        self.0.to_string()
    }

    fn table(&self) -> Table {
        Table { source: Source::Computed(Box::new(self.0.clone())), schema: self.0.schema() }
    }

    fn sweep(
        &self,
        out: Option<PathBuf>,
        summary_only: bool,
        no_summary: bool,
        encoding: &str,
        shard: &str,
        force: bool,
    ) -> PyResult<Sweep> {
        let mut sweep = quasiorder::Sweep::new(self.0.clone())
            .encoding(encoding.parse().map_err(exception)?)
            .shard(shard.parse().map_err(exception)?)
            .force(force);
        if summary_only {
            sweep = sweep.summary_only();
        }
        if no_summary {
            sweep = sweep.no_summary();
        }
        // The dataset stays where it is if the process changes its folder later.
        let folder = out.unwrap_or_else(|| sweep.path());
        Ok(Sweep(sweep.folder(std::path::absolute(&folder).unwrap_or(folder))))
    }
}

#[pyclass(frozen, module = "quasiorder._native")]
pub struct Sweep(quasiorder::Sweep);

#[pymethods]
impl Sweep {
    fn run(&self, display: &Bound<PyAny>) -> PyResult<Dataset> {
        Ok(Dataset(watch(display, |monitor| self.0.run(monitor))?.dataset))
    }

    fn estimate(&self, display: &Bound<PyAny>) -> PyResult<String> {
        let estimate = watch(display, |monitor| self.0.estimate(monitor))?;
        let record = serde_json::json!({
            "rows": estimate.rows,
            "seconds": estimate.seconds,
            "bytes": estimate.bytes,
            "chunks": estimate.chunks,
            "chunks_to_do": estimate.chunks_to_do,
            "objection": estimate.objection.map(|error| error.to_string()),
        });
        Ok(record.to_string())
    }
}
