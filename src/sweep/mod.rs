//! A sweep: its settings, its chunk plan and its scheduler.

mod checks;
mod config;
mod estimate;
mod job;
mod options;
mod piece;
mod plan;
mod scheduler;
#[cfg(test)]
mod tests;

pub(crate) use estimate::Forecast;
pub(crate) use job::{Job, Outcome};
pub(crate) use options::{Options, Request, parse_threads};
pub(crate) use scheduler::Progress;
