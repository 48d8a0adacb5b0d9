//! A table's batches for a reader outside Rust, who pulls them through the Arrow C stream.
//!
//! The reader may hold the GIL or not, and be on any thread. So batches are made on a thread of their own,
//! which never touches Python. Only on Python's main thread does the wait look for Ctrl-C: any other
//! could block on a GIL that its caller holds.

use crate::{
    fork::{FORKED, Running, refuse_if_forked},
    source::Source,
    watch::PAUSE,
};
use pyo3::prelude::*;
use quasiorder::{
    Monitor,
    arrow::{array::RecordBatch, error::ArrowError},
};
use std::{
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread::ThreadId,
};

/// Batches that may wait for the reader.
const AHEAD: usize = 8;

type Message = Result<Option<RecordBatch>, quasiorder::Error>;

pub struct Stream {
    source: Source,
    monitor: Monitor,
    main_thread: Option<ThreadId>,
    /// From the first batch on. Readers often ask for the schema alone.
    receiver: Option<Receiver<Message>>,
    has_ended: bool,
}

fn external(cause: impl ToString) -> ArrowError {
    // The C stream cannot carry a NUL.
    ArrowError::ComputeError(cause.to_string().replace('\0', " "))
}

impl Stream {
    pub fn new(source: Source, is_main_thread: bool) -> Self {
        let main_thread = is_main_thread.then(|| std::thread::current().id());
        Self { source, monitor: Monitor::new(), main_thread, receiver: None, has_ended: false }
    }

    fn start(&self) -> Result<Receiver<Message>, ArrowError> {
        let running = Running::begin().map_err(|_| external(FORKED))?;
        let (sender, receiver) = mpsc::sync_channel(AHEAD);
        let source = self.source.clone();
        let monitor = self.monitor.clone();
        let make = move || {
            let outcome = source.batches(&monitor).and_then(|batches| {
                for batch in batches {
                    if sender.send(Ok(Some(batch?))).is_err() {
                        break;
                    }
                }
                Ok(None)
            });
            // The reader may fork as soon as it has the end.
            drop(running);
            sender.send(outcome).ok();
        };
        std::thread::Builder::new().spawn(make).map_err(external)?;
        Ok(receiver)
    }

    fn wait(&mut self) -> Result<Option<RecordBatch>, ArrowError> {
        if self.receiver.is_none() {
            self.receiver = Some(self.start()?);
        }
        while let Some(receiver) = &self.receiver {
            refuse_if_forked().map_err(|_| external(FORKED))?;
            if self.main_thread == Some(std::thread::current().id()) {
                // An interpreter that is exiting has no signals to look at.
                Python::try_attach(check_signals).transpose()?;
            }
            match receiver.recv_timeout(PAUSE) {
                Ok(message) => return message.map_err(external),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Err(external("an internal fault ended the computation"))
    }
}

/// The reader will raise an error of its own, and `_errors.py` puts what a signal's handler has raised in its place.
fn check_signals(py: Python) -> Result<(), ArrowError> {
    py.check_signals().map_err(|raised| {
        let error = external(&raised);
        py.import("quasiorder._errors").and_then(|module| module.call_method1("raise_through_reader", (raised,))).ok();
        error
    })
}

impl Iterator for Stream {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.has_ended { None } else { self.wait().transpose() };
        self.has_ended = !matches!(item, Some(Ok(_)));
        if self.has_ended {
            self.monitor.cancel();
            self.receiver = None;
        }
        item
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}
