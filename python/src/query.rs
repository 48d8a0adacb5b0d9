//! Queries and sweeps, from their keywords.

use crate::{
    dataset::Dataset,
    errors::{blaming, exception},
    source::Source,
    table::Table,
    watch::watch,
};
use pyo3::prelude::*;
use quasiorder::{Monitor, Notice};
use std::{path::PathBuf, sync::mpsc};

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
    minima: Vec<String>,
    maxima: Vec<String>,
    threads: Option<usize>,
    kernel: String,
    method: String,
}

impl QueryOptions {
    fn query(&self) -> PyResult<quasiorder::Query> {
        let table = self.table.parse().map_err(blaming("table"))?;
        let mut query = quasiorder::Query::new(table, self.first, self.last).map_err(exception)?;
        query = query.base(self.base).map_err(blaming("base"))?;
        query = self.kernel.parse().and_then(|kernel| query.kernel(kernel)).map_err(blaming("kernel"))?;
        query = self.method.parse().and_then(|method| query.method(method)).map_err(blaming("method"))?;
        if self.primes {
            query = query.primes_only();
        }
        query = self.columns.iter().try_fold(query, |query, names| query.columns(names)).map_err(blaming("columns"))?;
        query = self.keys.iter().try_fold(query, |query, text| query.group_by(text)).map_err(blaming("group_by"))?;
        query = self.sums.iter().try_fold(query, |query, text| query.sum(text)).map_err(blaming("sum"))?;
        query = self.minima.iter().try_fold(query, |query, text| query.min(text)).map_err(blaming("min"))?;
        query = self.maxima.iter().try_fold(query, |query, text| query.max(text)).map_err(blaming("max"))?;
        query = self.conditions.iter().try_fold(query, |query, text| query.filter(text)).map_err(blaming("where"))?;
        self.threads.into_iter().try_fold(query, quasiorder::Query::threads).map_err(exception)
    }
}

#[pyclass(frozen, module = "quasiorder._native")]
pub struct Query(quasiorder::Query);

#[pymethods]
impl Query {
    #[new]
    fn new(options: QueryOptions) -> PyResult<Self> {
        options.query().map(Self)
    }

    fn describe(&self) -> String {
        self.0.to_string()
    }

    /// The warnings of a reading, which another library that reads would not get to hear.
    fn warnings(&self) -> Vec<String> {
        let (notify, notices) = mpsc::channel();
        drop(self.0.monitored_batches(&Monitor::with_listener(move |notice| _ = notify.send(notice.clone()))));
        notices
            .try_iter()
            .filter(|notice| matches!(notice, Notice::Warning(_)))
            .map(|notice| notice.to_string())
            .collect()
    }

    fn table(&self, limit: Option<usize>) -> Table {
        Table { source: Source::Computed(Box::new(self.0.clone())).limited(limit), schema: self.0.schema() }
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
            .encoding(encoding.parse().map_err(blaming("encoding"))?)
            .shard(shard.parse().map_err(blaming("shard"))?)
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
        let sweep = self.0.clone();
        Ok(Dataset(watch(display, move |monitor| sweep.run(monitor))?.dataset))
    }

    fn estimate(&self, display: &Bound<PyAny>) -> PyResult<String> {
        let sweep = self.0.clone();
        let estimate = watch(display, move |monitor| sweep.estimate(monitor))?;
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
