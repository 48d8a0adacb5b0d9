//! Cycle sums and coach lengths: the closed form, the walk, and the choice between them.

mod cosets;
mod cost;
mod cycles;
mod labels;
mod search;
mod totals;
mod walk;

pub(crate) use cost::Method;
pub(crate) use cycles::{Cycle, CycleStream, Selection, Solver};
pub(crate) use totals::Sums;
