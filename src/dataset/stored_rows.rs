//! A dataset's rows, read back from its files.

use super::{Dataset, reader::StoredFile, receipt::Receipt};
use crate::{
    control::{Control, Monitor, Notice},
    engine::Batches,
    error::{Error, Remedy, Result, flattened},
};
use arrow::array::RecordBatch;
use std::path::PathBuf;

impl Dataset {
    /// The stored rows in order, with the schema of [`Dataset::query`]. Each file is first held against its digest.
    ///
    /// If the dataset is unfinished, a notice says so.
    ///
    /// ```
    /// use quasiorder::{Monitor, Query, Sweep, Table};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let query = Query::new(Table::Orders, 3, 1000)?.primes_only();
    /// let dataset = Sweep::new(query).folder(folder.path()).run(&Monitor::new())?.dataset;
    /// let batches: Vec<_> = dataset.batches(&Monitor::new())?.collect::<Result<_, _>>()?;
    /// assert_eq!(batches.iter().map(|batch| batch.num_rows()).sum::<usize>(), 167);
    /// # Ok::<(), quasiorder::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sweep stored no rows, a chunk is damaged, or a folder cannot be read.
    pub fn batches(&self, monitor: &Monitor) -> Result<Batches> {
        if self.table_folder().is_none() {
            return Err(Error::usage(format!("{} has no rows: its sweep kept only counts", self.root.display())));
        }
        let control = Control::new(monitor);
        let survey = self.threads.run(|| self.survey(false, &control))?;
        if let Some(damage) = survey.damaged.first() {
            return Err(Error::dataset(damage).with(Remedy::Repair(self.root.clone())));
        }
        if !survey.coverage(self.manifest.grid.range()).is_complete() {
            control.notify(Notice::Warning(format!("{} is unfinished, so rows are missing", self.root.display())));
        }
        let dataset = self.clone();
        let of_chunk = move |(_, receipt)| flattened(control.check().and_then(|()| dataset.batches_of(&receipt)));
        Ok(Batches::new(survey.done.into_iter().flat_map(of_chunk)))
    }

    fn batches_of(&self, receipt: &Receipt) -> Result<impl Iterator<Item = Result<RecordBatch>> + use<>> {
        let (settings, damaged) = (&self.manifest.settings, self.damaged_file(receipt.range));
        let open = |path: PathBuf| StoredFile::open(&path, &self.manifest, receipt)?.batches();
        let batches = self.checked_file(receipt)?.map(open).transpose().map_err(&damaged)?.into_iter().flatten();
        let schema = settings.schema();
        // The file's schema has its metadata too.
        let plain = move |batch: RecordBatch| RecordBatch::try_new(schema.clone(), batch.columns().to_vec());
        Ok(batches.map(move |batch| batch.and_then(&plain).map_err(|cause| damaged(cause.into()))))
    }
}
