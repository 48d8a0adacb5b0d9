//! Running long computations: threads, progress and cancellation.

mod handle;
mod monitor;
mod threads;

pub(crate) use handle::Control;
pub use monitor::{Monitor, Notice, Progress};
pub(crate) use threads::{Threads, caught, locked};
