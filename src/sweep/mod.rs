//! A sweep: its estimate, its chunk plan and its scheduler.

mod calibration;
mod estimate;
#[cfg(test)]
mod fault_tests;
mod forecast;
mod group_count;
mod job;
mod piece;
mod plan;
mod regrid;
mod repair;
mod request;
mod run;
mod sample;
mod scheduler;
mod self_test;
mod stored_size;
#[cfg(test)]
mod tests;

pub(crate) use forecast::Forecast;
pub use job::Outcome;
pub use request::Sweep;
pub use run::Estimate;
