//! A table as Arrow batches.

use super::{Ordered, Query};
use crate::{control::Monitor, error::Result};
use arrow::array::RecordBatch;
use std::{fmt, panic::AssertUnwindSafe};

impl Query {
    /// The rows in order of b and then cycle, in bounded memory.
    ///
    /// They are computed a little ahead of the caller, on threads of their own, so this is safe
    /// inside any rayon pool. The first come at once, however long the range. Dropping the iterator
    /// ends the work.
    pub fn batches(&self) -> Batches {
        self.monitored_batches(&Monitor::new())
    }

    /// [`Query::batches`], which `monitor` can cancel while a batch is awaited.
    pub fn monitored_batches(&self, monitor: &Monitor) -> Batches {
        let (columns, schema) = (self.settings.columns.clone(), self.schema());
        // Workers catch their own panics, so none can leave the iterator half changed.
        Batches(AssertUnwindSafe(Ordered::new(self, monitor, move |rows| {
            let batch = rows.to_batch(&columns, &schema)?;
            Ok((batch.get_array_memory_size(), batch))
        })))
    }
}

/// The iterator of [`Query::batches`]. No batch is empty, and none follows an error.
pub struct Batches(AssertUnwindSafe<Ordered<RecordBatch>>);

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Batches").finish_non_exhaustive()
    }
}
