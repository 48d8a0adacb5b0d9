//! A table as Arrow batches.

use super::Ordered;
use crate::{
    control::{Control, Monitor, Notice},
    error::Result,
    groups::{GroupTable, Run, batches_of, deferred},
    query::Query,
};
use arrow::array::RecordBatch;
use std::{fmt, sync::Mutex};

impl Query {
    /// The rows in order of b and then cycle, in bounded memory.
    ///
    /// They are computed a little ahead of the caller, on threads of their own, so this is safe
    /// inside any rayon pool. The first come at once, however long the range. Dropping the iterator
    /// ends the work. Groups come only once the whole range is computed.
    pub fn batches(&self) -> Batches {
        self.monitored_batches(&Monitor::new())
    }

    /// [`Query::batches`], which `monitor` can cancel while a batch is awaited.
    pub fn monitored_batches(&self, monitor: &Monitor) -> Batches {
        let schema = self.schema();
        if !self.settings.grouping.is_empty() {
            return Batches::new(batches_of(self.groups(monitor), schema));
        }
        Batches::new(Ordered::new(self, monitor, move |rows| {
            let batch = rows.into_arrow(&schema)?;
            Ok((batch.get_array_memory_size(), batch))
        }))
    }

    fn groups(&self, monitor: &Monitor) -> Run {
        let control = Control::new(monitor);
        self.remark_on_two().map(|remark| control.notify(Notice::Info(remark.into())));
        let grouping = self.settings.grouping.clone();
        let mut table = GroupTable::new(&grouping, &control);
        let mut parts = Ordered::new(self, monitor, move |rows| {
            let mut part = GroupTable::new(&grouping, &control);
            part.add_rows(&rows)?;
            Ok((part.bytes(), part))
        });
        deferred(move || parts.try_for_each(|part| table.merge(part?)).map(|()| table.into_run()))
    }
}

/// The iterator of [`Query::batches`]. No batch is empty, and none follows an error.
pub struct Batches(Mutex<Option<Box<dyn Iterator<Item = Result<RecordBatch>> + Send>>>);

impl Batches {
    pub(crate) fn new(batches: impl Iterator<Item = Result<RecordBatch>> + Send + 'static) -> Self {
        // The mutex is never locked. It makes the type `Sync` and unwind safe, whatever is inside.
        Self(Mutex::new(Some(Box::new(batches))))
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let batches = self.0.get_mut().ok()?;
        let item = batches.as_mut()?.next();
        if !matches!(item, Some(Ok(_))) {
            *batches = None;
        }
        item
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Batches").finish_non_exhaustive()
    }
}
