//! The display of progress: a bar on a terminal, and a line for each tenth of the work in a log.
//!
//! Work that comes before the first step, or has no steps, is shown by the counts of its watch.

use std::io::{IsTerminal, stderr};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use multiblob::Progress;
use multiblob_watch::{Counts, Watch};

use crate::console;
use crate::report::duration;

/// The time before which no line goes to a log, in seconds. Short work thus leaves none.
const QUIET_SECONDS: f64 = 1.0;
/// The number of equal parts of the work. A log gets a line at the end of each but the last.
const LOGGED_PARTS: u64 = 10;
/// The time between two looks at a watch.
const REFRESH_INTERVAL: Duration = Duration::from_millis(200);
/// The time of the first line with a watch's counts in a log, in seconds. The time doubles from line to line.
const FIRST_STATUS_SECONDS: f64 = 2.0;
/// The longest time between two lines with a watch's counts in a log, in seconds.
const LONGEST_STATUS_GAP: f64 = 60.0;
/// The time between two lines of a meter in a log, beside those for each tenth of the work, in seconds.
const METER_GAP: f64 = 600.0;

/// Calls `work`, and displays the counts and the warnings of the watch that it is given.
pub fn with_status<T>(work: impl FnOnce(&Watch) -> T) -> T {
    with_progress("", |watch, _| work(watch))
}

/// Calls `work`, and displays the progress that it reports. `unit` names what it counts, such as "steps". Until its
/// first report, the counts of the watch are displayed.
pub fn with_progress<T>(unit: &str, work: impl FnOnce(&Watch, Progress) -> T) -> T {
    let watch = &Watch::active();
    if console::is_silent() {
        return work(watch, &|_, _| ());
    }
    // The total is unknown until the first report.
    let meter = &OnceLock::new();
    let status = &Status::new();
    let result = thread::scope(|scope| {
        // Dropping the sender ends the thread, also if `work` panics.
        let (_while_working, end) = channel();
        // If the system has no thread to spare, the work goes on without this display.
        let _ =
            thread::Builder::new().spawn_scoped(scope, move || status.follow(watch, meter, &end));
        work(watch, &|done, total| {
            let start = || {
                status.line.finish_and_clear();
                Meter::new(unit, done - 1, total)
            };
            meter.get_or_init(start).advance(done, total);
        })
    });
    status.line.finish_and_clear();
    if let Some(meter) = meter.get() {
        meter.bar.finish_and_clear();
    }
    console::warn(&watch.take_warnings());
    result
}

/// The display of a watch's counts.
struct Status {
    /// The line that is rewritten on a terminal.
    line: ProgressBar,
    started: Instant,
}

impl Status {
    fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        Self { line: ProgressBar::no_length().with_style(style), started: Instant::now() }
    }

    /// Prints the warnings of `watch` as they come, and its counts until there is a `meter`. It returns at the `end`.
    fn follow(&self, watch: &Watch, meter: &OnceLock<Meter>, end: &Receiver<()>) {
        let is_on_terminal = stderr().is_terminal();
        let mut shown = Counts::default();
        let mut description = None;
        let mut due = if is_on_terminal { QUIET_SECONDS } else { FIRST_STATUS_SECONDS };
        let mut meter_due = METER_GAP;
        while end.recv_timeout(REFRESH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            let bar = meter.get().map_or(&self.line, |meter| &meter.bar);
            let warnings = watch.take_warnings();
            if !warnings.is_empty() {
                bar.suspend(|| console::warn(&warnings));
            }
            let elapsed = self.started.elapsed().as_secs_f64();
            if let Some(meter) = meter.get() {
                // The clock of the bar goes on within a long step.
                bar.tick();
                if !is_on_terminal && elapsed >= meter_due {
                    meter.log(meter.highest.load(Relaxed), bar.length().unwrap_or_default());
                    meter_due = elapsed + METER_GAP;
                }
            } else if elapsed >= due {
                let counts = watch.counts();
                description = counts.describe_since(&shown).or(description);
                shown = counts;
                let what = description.as_deref().unwrap_or("Preparing");
                let text = format!("{what}, {} so far", duration(elapsed));
                if is_on_terminal {
                    self.line.set_message(text);
                } else {
                    console::print_line(format_args!("{text}"));
                    due = elapsed + elapsed.min(LONGEST_STATUS_GAP);
                }
            }
        }
    }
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
            let remaining = elapsed * total.saturating_sub(done) as f64 / done_since_start as f64;
            console::print_line(format_args!(
                "{done}/{total} {}, {} so far, {} left",
                self.unit,
                duration(elapsed),
                duration(remaining)
            ));
        }
    }
}
