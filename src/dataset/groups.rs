//! The groups of a dataset, and the views of them.

use super::{Dataset, receipt::Receipt};
use crate::{
    control::{Control, Monitor, Notice},
    engine::Batches,
    error::{Error, Result},
    groups::{Run, Wide, batches_of, deferred},
    query::Grouping,
    stats::Coverage,
};
use arrow::datatypes::{SchemaRef, i256};

/// The groups over the chunks that were done when [`Dataset::groups`] was called.
///
/// ```
/// use quasiorder::{Monitor, Query, Sweep, Table, arrow::{array::AsArray, datatypes::Int64Type}};
///
/// # let folder = tempfile::tempdir().unwrap();
/// // OEIS A226216: the primes whose index beats that of all before.
/// let query = Query::new(Table::Orders, 3, 1000)?.primes_only().group_by("index")?;
/// let dataset = Sweep::new(query).folder(folder.path()).run(&Monitor::new())?.dataset;
/// let records = dataset.groups(&Monitor::new())?.records()?.batches().next().unwrap()?;
/// assert_eq!(records["least_b"].as_primitive::<Int64Type>().values(), &[3, 7, 31, 73, 127, 601, 683]);
/// # Ok::<(), quasiorder::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Groups {
    dataset: Dataset,
    receipts: Vec<Receipt>,
    monitor: Monitor,
    pub(crate) coverage: Coverage,
    records_only: bool,
    cumulative: bool,
}

impl Dataset {
    /// Finds the chunks that are done. Damaged ones are left out, with a notice.
    ///
    /// # Errors
    /// If the query had no groups, or a folder cannot be read.
    pub fn groups(&self, monitor: &Monitor) -> Result<Groups> {
        if self.manifest.settings.grouping.is_empty() {
            return Err(Error::usage(format!(
                "{} has no groups: its sweep did not group the rows",
                self.root.display()
            )));
        }
        let control = Control::new(monitor);
        self.query().remark_on_two().map(|remark| control.notify(Notice::Info(remark.into())));
        let survey = self.survey_for_reading(false, &control)?;
        Ok(Groups {
            dataset: self.clone(),
            coverage: survey.coverage(self.manifest.grid.range()),
            receipts: survey.done.into_iter().map(|(_, receipt)| receipt).collect(),
            monitor: monitor.clone(),
            records_only: false,
            cumulative: false,
        })
    }
}

impl Groups {
    /// Whether the whole range is covered. If not, the counts are no totals.
    pub fn is_complete(&self) -> bool {
        self.coverage.is_complete()
    }

    /// The first and last b of each stretch that is covered.
    pub fn covered(&self) -> Vec<[u64; 2]> {
        self.coverage.covered.iter().map(|range| [range.first, range.last]).collect()
    }

    /// Keeps the groups whose key beats that of every group with a smaller `least_b`.
    ///
    /// # Errors
    /// If there are several keys.
    pub fn records(self) -> Result<Self> {
        match self.grouping().keys.len() {
            1 => Ok(Self { records_only: true, ..self }),
            count => Err(Error::usage(format!("records need one key, and these groups have {count}"))),
        }
    }

    /// Turns the counts and sums into running totals over all groups, in the order of the keys.
    #[must_use]
    pub fn cumulative(self) -> Self {
        Self { cumulative: true, ..self }
    }

    /// The keys, `count`, `least_b`, `greatest_b` and the sums, with the types of [`Query::schema`](crate::Query::schema).
    pub fn schema(&self) -> SchemaRef {
        self.grouping().schema(Wide::Digits38)
    }

    /// The groups in the order of their keys, merged in bounded memory. A sum past 38 digits is an error.
    pub fn batches(&self) -> Batches {
        self.batches_as(Wide::Digits38)
    }

    pub(crate) fn grouping(&self) -> &Grouping {
        &self.dataset.manifest.settings.grouping
    }

    pub(crate) fn batches_as(&self, wide: Wide) -> Batches {
        Batches::new(batches_of(self.rows(), self.grouping().schema(wide)))
    }

    pub(crate) fn rows(&self) -> Run {
        let Self { dataset, receipts, monitor, .. } = self.clone();
        let mut rows = deferred(move || dataset.merge_chunks(&receipts, &Control::new(&monitor)));
        if self.cumulative {
            let count = self.grouping().keys.len();
            let sums = self.grouping().sums.len();
            let mut totals: Vec<_> =
                [count].into_iter().chain((count + 3..).take(sums)).map(|column| (column, i256::ZERO)).collect();
            rows = Box::new(rows.map(move |row| {
                let mut row = row?;
                for (column, total) in &mut totals {
                    *total = total.wrapping_add(row[*column]);
                    row[*column] = *total;
                }
                Ok(row)
            }));
        }
        if self.records_only { deferred(|| records_among(rows)) } else { rows }
    }
}

/// The keys rise. So each group knocks out those before it that it precedes in b.
fn records_among(rows: Run) -> Result<Run> {
    const LEAST_B: usize = 2;
    let mut records: Vec<Vec<i256>> = Vec::new();
    for row in rows {
        let row = row?;
        while records.pop_if(|record| row[LEAST_B] < record[LEAST_B]).is_some() {}
        records.push(row);
    }
    Ok(Box::new(records.into_iter().map(Ok)))
}
