//! Signals as requests to stop.

use signal_hook::{consts, flag};
use std::{
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

/// From the first call on, the first SIGINT or SIGTERM raises this flag, and a second ends the process.
/// SIGHUP raises it too. A closing terminal sends that twice, so it never does more. What the parent ignores stays ignored.
pub(super) fn interruption() -> &'static AtomicBool {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    FLAG.get_or_init(|| {
        let [interrupted, armed] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        for signal in [consts::SIGINT, consts::SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)) {
            flag::register_conditional_shutdown(signal, 130, Arc::clone(&armed)).ok();
            flag::register(signal, Arc::clone(&interrupted)).ok();
        }
        #[cfg(unix)]
        if !is_ignored(consts::SIGHUP) {
            flag::register(consts::SIGHUP, Arc::clone(&interrupted)).ok();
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

/// Asking `sigaction` would take unsafe code. Linux lists the ignored signals, and elsewhere a child
/// inherits them, so one that survives its own signal gives the answer.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok()) {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        None => {
            let child = std::process::Command::new("/bin/sh").args(["-c", &format!("kill -{signal} $$")]).status();
            child.is_ok_and(|end| end.success())
        }
    }
}
