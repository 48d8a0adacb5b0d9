//! The library's way to a table.

use super::{Engine, Settings, Table, TableStream};
use crate::{
    arith::{Kernel, OddRange},
    control::Control,
    error::Result,
    sums::Method,
};
use arrow::{array::RecordBatch, datatypes::SchemaRef};
use std::fmt;

/// A table over a range, to be computed as Arrow batches.
///
/// ```
/// use quasiorder::arrow::{array::AsArray, datatypes::Int64Type};
/// use quasiorder::{Query, Table};
///
/// // OEIS A216371: the primes with one coach.
/// let mut one_coach = 0;
/// for batch in Query::new(Table::Orders, 3, 100)?.primes_only().batches() {
///     let batch = batch?;
///     let counts = batch["coach_count"].as_primitive::<Int64Type>();
///     one_coach += counts.values().iter().filter(|&&count| count == 1).count();
/// }
/// assert_eq!(one_coach, 17);
/// # Ok::<(), quasiorder::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Query {
    range: OddRange,
    settings: Settings,
}

impl Query {
    /// The table for the odd b ≥ 3 in `[from, to]`.
    ///
    /// # Errors
    /// If the range is reversed, holds no such b, or ends past 2^63 − 1.
    pub fn new(table: Table, from: u64, to: u64) -> Result<Self> {
        let range = OddRange::of_sweep(from, to)?;
        Ok(Self { range, settings: Settings::whole(table, false, range.last) })
    }

    /// Keeps the prime b only, which is much faster than filtering on `is_prime`.
    #[must_use]
    pub fn primes_only(mut self) -> Self {
        self.settings.primes = true;
        self
    }

    /// The schema of every batch.
    ///
    /// `is_prime` is boolean, `sign` is int8 and the rest are int64. In a range that goes past
    /// 3,000,000,000, `cycle_sum` and `tour_length` are Decimal128(38, 0) instead.
    pub fn schema(&self) -> SchemaRef {
        self.settings.schema()
    }

    /// The rows in order of b and then cycle, computed as they are asked for, in bounded memory.
    ///
    /// The sieve runs on the calling thread. Its tables and the cycle sums use rayon's current pool.
    pub fn batches(&self) -> Batches {
        Batches { query: self.clone(), schema: self.schema(), stream: None, ended: false }
    }
}

/// The iterator of [`Query::batches`]. No batch is empty, and none follows an error.
pub struct Batches {
    query: Query,
    schema: SchemaRef,
    stream: Option<TableStream>,
    ended: bool,
}

impl Batches {
    fn advance(&mut self) -> Result<Option<RecordBatch>> {
        let (Query { range, settings }, control) = (&self.query, Control::default());
        let stream = match &mut self.stream {
            Some(stream) => stream,
            unopened => unopened
                .insert(Engine::new(*range, settings, Kernel::fastest(), Method::Auto, &control)?.stream(*range)),
        };
        while let Some(rows) = stream.next_rows(&control, &mut ())? {
            if rows.len() > 0 {
                return rows.to_batch(&settings.columns, &self.schema).map(Some);
            }
        }
        Ok(None)
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.ended { None } else { self.advance().transpose() };
        self.ended = !matches!(item, Some(Ok(_)));
        item
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Batches").field("query", &self.query).finish_non_exhaustive()
    }
}
