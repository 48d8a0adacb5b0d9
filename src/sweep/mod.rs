//! A sweep: its settings, its chunk plan and its scheduler.

mod calibration;
mod checks;
mod config;
mod estimate;
mod forecast;
mod job;
mod options;
mod piece;
mod plan;
mod sample;
mod scheduler;
mod stored_size;
#[cfg(test)]
mod tests;

pub(crate) use forecast::Forecast;
pub(crate) use job::{Job, Outcome};
pub(crate) use options::{Options, Request, parse_threads};
pub(crate) use scheduler::Progress;
