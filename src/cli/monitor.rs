//! Watches a long job: draws its progress, and turns signals into a request to stop.

use super::console::note;
use crate::{
    control::Control,
    error::{Error, Result},
    text::units::{duration, percent},
};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::{consts, flag};
use std::{
    io::IsTerminal,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

/// Sets the size of rayon's pool, before anything uses it.
pub(super) fn use_threads(threads: usize) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()
        .map_err(|cause| Error::failed(format!("cannot start {threads} threads: {cause}")))
}

/// From the first call on, the first SIGINT or SIGTERM raises this flag, and a second ends the process.
pub(super) fn interruption() -> &'static AtomicBool {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    FLAG.get_or_init(|| {
        let [interrupted, armed] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        for signal in [consts::SIGINT, consts::SIGTERM] {
            flag::register_conditional_shutdown(signal, 130, Arc::clone(&armed)).ok();
            flag::register(signal, Arc::clone(&interrupted)).ok();
        }
        // `timeout` sends its one signal twice, to the process and to its group. That is no second request.
        let first = Arc::clone(&interrupted);
        std::thread::spawn(move || {
            while !armed.load(Relaxed) {
                let is_raised = first.load(Relaxed);
                std::thread::sleep(Duration::from_millis(20));
                armed.store(is_raised, Relaxed);
            }
        });
        // With a handler, a write past the file size limit fails instead of killing the process.
        #[cfg(unix)]
        flag::register(consts::SIGXFSZ, Arc::default()).ok();
        interrupted
    })
}

/// Runs `job` on a thread of its own, which reports to `control` its share of `total_work`.
/// `detail` gets the seconds so far.
pub(super) fn watch<T: Send>(
    control: &Control,
    total_work: f64,
    detail: impl Fn(f64) -> String,
    job: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    const STEPS: f64 = 1000.0;
    let bar = std::io::stderr().is_terminal().then(|| {
        let style =
            ProgressStyle::with_template("{bar:24} {wide_msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(STEPS as u64).with_style(style)
    });
    let bar = bar.filter(|bar| !bar.is_hidden());
    let (interrupted, started, work_before) = (interruption(), Instant::now(), control.work());
    let mut next_line = 2.0;
    let (sender, receiver) = mpsc::channel();
    let outcome = std::thread::scope(|threads| {
        threads.spawn(move || sender.send(job()).ok());
        loop {
            if interrupted.load(Relaxed) {
                control.stop();
            }
            match receiver.recv_timeout(Duration::from_millis(100)) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => return Err(Error::failed("the job ended without a result")),
                Err(RecvTimeoutError::Timeout) => {}
            }
            // The total is an estimate, so the work done may overtake it.
            let (seconds, done) = (started.elapsed().as_secs_f64(), control.work() - work_before);
            let total = total_work.max(1.01 * done).max(1.0);
            let left = match done / total {
                0.0 => "unknown time left".into(),
                0.99.. => "finishing".into(),
                _ => format!("{} left", duration(seconds * (total - done) / done)),
            };
            let line = format!("{}  {}  {left}", percent(done, total), detail(seconds));
            if let Some(bar) = &bar {
                bar.set_position((STEPS * done / total) as u64);
                bar.set_message(line);
            } else if seconds >= next_line {
                note(format_args!("after {}: {line}", duration(seconds)));
                next_line = (2.0 * seconds).min(seconds + 60.0);
            }
        }
    });
    bar.inspect(ProgressBar::finish_and_clear);
    outcome
}
