//! A process that was forked while the engine ran has its locks, but not the threads that hold them.
//! There every call raises, since it might hang. After a fork at any other time, all is well.

use pyo3::{exceptions::PyRuntimeError, prelude::*};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

pub const FORKED: &str =
    "this process was forked while quasiorder was computing; use the start method spawn or forkserver";

static RUNNING: AtomicU32 = AtomicU32::new(0);
/// The process in which they run.
static OWNER: AtomicU32 = AtomicU32::new(0);

/// Held while threads of the engine run.
pub struct Running(());

impl Running {
    pub fn begin() -> PyResult<Self> {
        refuse_if_forked()?;
        OWNER.store(std::process::id(), SeqCst);
        RUNNING.fetch_add(1, SeqCst);
        Ok(Self(()))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, SeqCst);
    }
}

pub fn refuse_if_forked() -> PyResult<()> {
    if RUNNING.load(SeqCst) > 0 && OWNER.load(SeqCst) != std::process::id() {
        return Err(PyRuntimeError::new_err(FORKED));
    }
    Ok(())
}
