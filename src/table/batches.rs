//! A table as Arrow batches.

use super::{BATCH_GROUPS, GroupTable, Ordered, Query, groups_to_batch};
use crate::{control::Monitor, error::Result};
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
            return Batches::new(self.group_batches(monitor));
        }
        Batches::new(Ordered::new(self, monitor, move |rows| {
            let batch = rows.into_arrow(&schema)?;
            Ok((batch.get_array_memory_size(), batch))
        }))
    }

    /// The groups of each few thousand rows.
    pub(crate) fn partial_groups(&self, monitor: &Monitor) -> Ordered<GroupTable> {
        let grouping = self.settings.grouping.clone();
        Ordered::new(self, monitor, move |rows| {
            let mut table = GroupTable::new(&grouping);
            table.add_rows(&rows, &grouping)?;
            Ok((table.bytes(), table))
        })
    }

    fn group_batches(&self, monitor: &Monitor) -> impl Iterator<Item = Result<RecordBatch>> + use<> {
        let mut parts = self.partial_groups(monitor);
        let grouping = self.settings.grouping.clone();
        let schema = self.schema();
        let merged = std::iter::once_with(move || {
            let mut table = GroupTable::new(&grouping);
            let outcome = parts.try_for_each(|part| table.merge(part?, &grouping));
            let mut slots = table.sorted_slots().into_iter();
            std::iter::from_fn(move || {
                let rows: Vec<_> = slots.by_ref().take(BATCH_GROUPS).map(|slot| table.group(slot).values()).collect();
                (outcome.is_err() || !rows.is_empty())
                    .then(|| outcome.clone().and_then(|()| groups_to_batch(&rows, &schema)))
            })
        });
        merged.flatten()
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
