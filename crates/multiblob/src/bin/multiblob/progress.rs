//! The display of progress: a bar on a terminal, and a line for each tenth of the work in a log.

use std::io::{IsTerminal, stderr};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use indicatif::{ProgressBar, ProgressStyle};
use multiblob::Progress;

use crate::console;
use crate::report::duration;

/// The time before which no line goes to a log, in seconds. Short work thus leaves none.
const QUIET_SECONDS: f64 = 1.0;
/// The number of equal parts of the work. A log gets a line at the end of each but the last.
const LOGGED_PARTS: u64 = 10;

/// Calls `work`, and displays the progress that it reports. `unit` names what it counts, such as "steps".
pub fn with_progress<T>(unit: &str, work: impl FnOnce(Progress) -> T) -> T {
    if console::is_silent() {
        return work(&|_, _| ());
    }
    // The total is unknown until the first report.
    let meter = OnceLock::new();
    let result = work(&|done, total| {
        meter.get_or_init(|| Meter::new(unit, done - 1, total)).advance(done, total);
    });
    if let Some(meter) = meter.get() {
        meter.bar.finish_and_clear();
    }
    result
}

/// The progress of one piece of work.
struct Meter<'a> {
    unit: &'a str,
    /// The bar, which shows only on a terminal, but also keeps the time for a log.
    bar: ProgressBar,
    is_on_terminal: bool,
    /// The count before the first report. A resumed run does not start at zero.
    start: u64,
    /// The highest count so far. Other threads and ranks report too, so counts may jump and come out of order.
    highest: AtomicU64,
}

impl<'a> Meter<'a> {
    fn new(unit: &'a str, start: u64, total: u64) -> Self {
        let template =
            format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{elapsed}} so far, {{eta}} left ");
        let style = ProgressStyle::with_template(&template).expect("the template is valid");
        let bar = ProgressBar::new(total).with_style(style).with_position(start);
        bar.reset_eta();
        let is_on_terminal = stderr().is_terminal();
        Self { unit, bar, is_on_terminal, start, highest: AtomicU64::new(start) }
    }

    /// Takes a report that `done` of `total` units of work are finished.
    fn advance(&self, done: u64, total: u64) {
        let previous = self.highest.fetch_max(done, Relaxed);
        let finished_parts = |count: u64| LOGGED_PARTS * count / total;
        if self.is_on_terminal {
            self.bar.inc(done.saturating_sub(previous));
        } else if done < total && finished_parts(done) > finished_parts(previous) {
            self.log(done, total);
        }
    }

    /// Prints a line with the count, the time so far, and the time that remains at the mean rate so far.
    fn log(&self, done: u64, total: u64) {
        let elapsed = self.bar.elapsed().as_secs_f64();
        if elapsed > QUIET_SECONDS {
            let done_since_start = done.saturating_sub(self.start).max(1);
            let remaining = elapsed * (total - done) as f64 / done_since_start as f64;
            console::print_line(format_args!(
                "{done}/{total} {}, {} so far, {} left",
                self.unit,
                duration(elapsed),
                duration(remaining)
            ));
        }
    }
}
