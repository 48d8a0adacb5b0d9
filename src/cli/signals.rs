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
