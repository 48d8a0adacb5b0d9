//! A long call: on a thread of its own, while Python's thread minds signals and progress.

use crate::{errors::exception, fork::Running};
use pyo3::{exceptions::PyRuntimeError, prelude::*};
use quasiorder::{Error, Monitor, Notice};
use std::{
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

/// Between two looks at the signals.
pub const PAUSE: Duration = Duration::from_millis(100);

/// Runs `job` without the GIL. `display` is a `Display` of `_progress.py`.
///
/// An exception, such as that of Ctrl-C, cancels the job and waits for it to leave things in order.
pub fn watch<T: Send>(display: &Bound<PyAny>, job: impl FnOnce(&Monitor) -> Result<T, Error> + Send) -> PyResult<T> {
    let _running = Running::begin()?;
    let (notify, notices) = mpsc::channel();
    let monitor = &Monitor::with_listener(move |notice| _ = notify.send(notice.clone()));
    let py = display.py();
    let display = display.clone().unbind();
    let report = move |py: Python| {
        for notice in notices.try_iter() {
            match notice {
                Notice::Info(text) => display.call_method1(py, "inform", (text,))?,
                Notice::Hint(text, remedy) => display.call_method1(py, "hint", (text, format!("{remedy:?}")))?,
                other => display.call_method1(py, "warn", (other.to_string(),))?,
            };
        }
        if let Some(progress) = monitor.progress() {
            display.call_method1(py, "advance", (progress.share_done, progress.to_string()))?;
        }
        py.check_signals()
    };
    let outcome = py.detach(move || {
        std::thread::scope(|threads| {
            let (finish, finished) = mpsc::channel();
            let worker = threads.spawn(move || _ = finish.send(job(monitor)));
            let outcome = loop {
                let outcome = finished.recv_timeout(PAUSE);
                match (Python::attach(&report), outcome) {
                    (Err(raised), _) => break Err(raised),
                    (Ok(()), Ok(outcome)) => break Ok(outcome),
                    (Ok(()), Err(RecvTimeoutError::Timeout)) => {}
                    (Ok(()), Err(_)) => break Err(PyRuntimeError::new_err("an internal fault ended the computation")),
                }
            };
            if outcome.is_err() {
                monitor.cancel();
            }
            // A panic has been put into words above.
            worker.join().ok();
            outcome
        })
    });
    outcome?.map_err(exception)
}
