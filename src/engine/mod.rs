//! Runs a query: a range in, and Arrow batches out.

mod batch;
mod batches;
mod finder;
mod guard;
mod narrowing;
mod ordered;
mod rows;
mod screen;
mod stream;

pub(crate) use batch::{Batch, Row, RowError};
pub use batches::Batches;
pub(crate) use finder::BUDGET_SECONDS;
pub use finder::{OrderFinder, OrderRow};
pub(crate) use ordered::Ordered;
pub(crate) use rows::{Output, Rows, compare_outputs};
pub(crate) use screen::Screen;
pub(crate) use stream::{Engine, Observer, TableStream};
