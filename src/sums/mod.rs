//! Cycle sums and coach lengths: the closed form, the walk, the L-series, and the choice among them.

mod cosets;
mod cost;
mod cycles;
mod labels;
mod search;
mod seed_stream;
mod series;
mod splits;
mod totals;
mod walk;

pub(crate) use cost::Method;
pub(crate) use cycles::{CycleRow, CycleStream, Selection, Solver};
pub(crate) use seed_stream::SeedStream;
pub(crate) use series::LARGEST_SERIES_B;
pub(crate) use totals::Sums;
