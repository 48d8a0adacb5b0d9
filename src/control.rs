//! What a long computation shares with its owner: a request to stop, and the work done so far.

use crate::error::{Error, ErrorKind, Result};
use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
};

#[derive(Debug, Default)]
pub(crate) struct Control {
    stop: Arc<AtomicBool>,
    /// In nanoseconds of the cost model.
    work: AtomicU64,
}

impl Control {
    /// Stops when this one does, but counts its work apart.
    pub fn with_own_count(&self) -> Self {
        Self { stop: Arc::clone(&self.stop), work: AtomicU64::new(0) }
    }

    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    /// Fails once a stop was requested. Long loops call it at least once a second.
    pub fn check(&self) -> Result<()> {
        match self.stop.load(Relaxed) {
            true => Err(Error::new(ErrorKind::Interrupted, "interrupted")),
            false => Ok(()),
        }
    }

    pub fn add_work(&self, nanoseconds: f64) {
        self.work.fetch_add(nanoseconds as u64, Relaxed);
    }

    pub fn work(&self) -> f64 {
        self.work.load(Relaxed) as f64
    }
}
