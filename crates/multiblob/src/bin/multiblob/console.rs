//! Messages on standard error, which only the first rank prints.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// Whether this process prints no messages. It is set on every rank but the first, which prints for all.
static IS_SILENT: AtomicBool = AtomicBool::new(false);

/// Drops every later message of this process.
pub fn silence() {
    IS_SILENT.store(true, Relaxed);
}

/// Whether this process drops its messages.
pub fn is_silent() -> bool {
    IS_SILENT.load(Relaxed)
}

/// Prints a line on standard error. Unlike `eprintln!`, this lets a run go on when its terminal has gone.
pub fn print_line(line: std::fmt::Arguments) {
    if !is_silent() {
        let _ = writeln!(io::stderr(), "{line}");
    }
}

/// Prints each warning on a line of its own, unless it has been printed before. A run's summary repeats the warnings
/// that came before and during the work.
pub fn warn(warnings: &[String]) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    for warning in warnings.iter().filter(|&warning| printed.insert(warning.clone())) {
        print_line(format_args!("warning: {warning}"));
    }
}

/// Prints the error that ends the command. Any rank may, since the ranks first settle which of them reports.
pub fn print_error(message: &str) {
    // One write keeps the line whole among those of other processes.
    let _ = io::stderr().write_all(format!("error: {message}\n").as_bytes());
}
