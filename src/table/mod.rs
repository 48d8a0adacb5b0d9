//! The three tables: a range in, Arrow batches out.

mod batch;
mod batches;
mod filter;
mod group_batches;
mod group_runs;
mod group_table;
mod grouping;
mod guard;
mod named;
mod narrowing;
mod numbers;
mod ordered;
mod query;
mod rows;
mod schema;
mod screen;
mod settings;
mod stream;

pub(crate) use batch::{Batch, Row, RowError};
pub use batches::Batches;
pub(crate) use filter::{Filter, Stage};
pub(crate) use group_batches::{Wide, batches_of, deferred};
pub(crate) use group_runs::{Run, merge_runs, read_run, write_run};
pub(crate) use group_table::GroupTable;
pub(crate) use grouping::Grouping;
pub(crate) use named::Named;
pub use numbers::{OrderFinder, OrderRow};
pub(crate) use ordered::Ordered;
pub use query::Query;
pub(crate) use rows::{Output, Rows, compare_outputs};
pub(crate) use schema::Column;
pub use schema::Table;
pub(crate) use screen::Screen;
pub use settings::Encoding;
pub(crate) use settings::Settings;
pub(crate) use stream::{Engine, Observer, TableStream};
