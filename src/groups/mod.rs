//! Counts and sums by key: in a table, in sorted runs, and as Arrow batches.

mod batches;
mod runs;
mod table;

pub(crate) use batches::{Wide, batches_of, deferred};
pub(crate) use runs::{Run, merge_runs, read_run, write_run};
pub(crate) use table::GroupTable;
