//! Signals from users, terminals and queues, as requests to stop at a checkpoint.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::console;

/// The time after a first signal in which a Ctrl-C does not yet quit at once. Launchers pass one Ctrl-C on twice.
const GRACE_PERIOD: Duration = Duration::from_secs(1);
/// The time between two checks of whether a signal has come.
const POLLING_INTERVAL: Duration = Duration::from_millis(100);
/// A shell reports a process that a signal ended by this status plus the signal's number.
const SIGNAL_STATUS_BASE: u8 = 128;

/// The record of the signals that have come.
#[derive(Default)]
pub struct Signals {
    /// Whether a signal has asked the run to stop.
    pub stop: Arc<AtomicBool>,
    /// The number of the latest signal, or 0 if none has come.
    latest: Arc<AtomicUsize>,
}

impl Signals {
    /// Catches SIGINT, SIGTERM and the [`warnings`] from now on. If the system refuses, they end the process at once,
    /// and the run can still be resumed from its last checkpoint.
    pub fn catch() -> Self {
        let signals = Self::default();
        let quits_at_once = Arc::new(AtomicBool::new(false));
        let _ = flag::register_conditional_default(SIGINT, quits_at_once.clone());
        for signal in [SIGINT, SIGTERM].into_iter().chain(warnings()) {
            let _ = flag::register_usize(signal, signals.latest.clone(), signal as usize);
            let _ = flag::register(signal, signals.stop.clone());
        }
        let stop = signals.stop.clone();
        // The run can do without this thread, if the system has none to spare.
        let _ =
            std::thread::Builder::new().spawn(move || offer_to_quit_at_once(&stop, &quits_at_once));
        signals
    }

    /// The status by which a shell reports the latest signal, or 0 if none has come.
    pub fn exit_status(&self) -> u8 {
        match self.latest.load(Relaxed) {
            0 => 0,
            signal => SIGNAL_STATUS_BASE + signal as u8,
        }
    }
}

/// The signals by which a terminal or a queue warns that the end is near, and which would kill this process. One that
/// it was started to ignore, as `nohup` does with SIGHUP, is left out.
#[cfg(unix)]
fn warnings() -> Vec<c_int> {
    use signal_hook::consts::{SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};

    let ignored = ignored_signals();
    let would_kill = |&signal: &c_int| match ignored {
        Some(mask) => mask & (1 << (signal - 1)) == 0,
        None => kills_a_child(signal),
    };
    [SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU].into_iter().filter(would_kill).collect()
}

/// No signals, since only Unix warns a process by them.
#[cfg(not(unix))]
fn warnings() -> Vec<c_int> {
    Vec::new()
}

/// The signals that this process ignores, where Linux lists them. Signal n is bit n − 1.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Whether a child process that sends itself `signal` dies of it. A child inherits the signals that are ignored, so
/// this finds them on a system that does not list them, such as macOS.
#[cfg(unix)]
fn kills_a_child(signal: c_int) -> bool {
    use std::os::unix::process::ExitStatusExt;

    let script = format!("ulimit -c 0; kill -{signal} $$");
    let child = std::process::Command::new("/bin/sh").args(["-c", &script]).output();
    child.is_ok_and(|child| child.status.signal() == Some(signal))
}

/// Waits for a request to `stop` and for the grace period, then lets a further Ctrl-C quit at once, and says so.
fn offer_to_quit_at_once(stop: &AtomicBool, quits_at_once: &AtomicBool) {
    while !stop.load(Relaxed) {
        std::thread::sleep(POLLING_INTERVAL);
    }
    std::thread::sleep(GRACE_PERIOD);
    quits_at_once.store(true, Relaxed);
    console::print_line(format_args!(
        "Stopping at a checkpoint. Ctrl-C quits at once, and leaves the one before."
    ));
}

/// Catches SIGXFSZ, so that a limit on the size of files gives an error, as a full disk does, and does not kill the
/// process.
pub fn survive_file_limits() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
