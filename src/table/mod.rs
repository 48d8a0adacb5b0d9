//! The three tables: a range in, Arrow batches out.

mod filter;
mod query;
mod rows;
mod schema;
mod settings;
mod stream;

pub(crate) use filter::Filter;
pub use query::{Batches, Query};
pub(crate) use rows::{Row, Rows};
pub(crate) use schema::Column;
pub use schema::Table;
pub(crate) use settings::Settings;
pub(crate) use stream::{Engine, Observer, TableStream};
