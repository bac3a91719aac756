//! Replicas side by side, on threads and on ranks. Dynamics and Monte Carlo share this.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use multiblob_model::Schedule;
use multiblob_ranks::Ranks;

use super::Job;
use super::checkpoints::Checkpoints;
use super::files::Files;
use super::folder::Folder;
use super::replica::{Reached, Replica};
use crate::agreement::{Agreed, agree, collect, unless_stopped, vote};
use crate::{Error, Scenario};

/// How often ranks with replicas of their own exchange their progress.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A replica's number, and how far it came.
type Numbered<R> = (u64, Reached<<R as Replica>::Totals>);

/// What all replicas of a running job share.
pub struct Recording<'a> {
    pub job: &'a Job<'a>,
    pub scenario: &'a Scenario,
    pub folder: &'a Folder,
    /// The checkpoints of the run that is being resumed, if there is one.
    pub earlier: Option<Checkpoints>,
    pub schedule: Schedule,
    /// The identity of the run, as in its plan.
    pub run: u64,
    /// When this job began.
    pub started: Instant,
    /// The run's wall time before this job, in seconds.
    pub earlier_seconds: f64,
    /// The steps and sweeps that all replicas have taken.
    pub done: AtomicU64,
    /// Whether every replica should stop at a checkpoint.
    pub halted: AtomicBool,
}

impl Recording<'_> {
    /// Takes every replica to its end or to a halt, and returns how far each came. `ranks` are all the job's processes.
    pub fn record_all<R: Replica>(&self, ranks: &Ranks) -> Result<Vec<Reached<R::Totals>>, Error> {
        self.scenario.watch().report(R::WORK, self.done.load(Relaxed), self.total());
        let ranks_share_replicas = self.scenario.ranks().count() > 1;
        if ranks_share_replicas {
            return (0..self.schedule.replicas).map(|index| self.record_one::<R>(index)).collect();
        }
        let is_busy = AtomicBool::new(true);
        let done_before = self.done.load(Relaxed);
        let own = std::thread::scope(|scope| {
            if ranks.count() > 1 {
                scope.spawn(|| self.exchange_progress(ranks, done_before, &is_busy));
            }
            let own = self.record_on_threads::<R>(ranks);
            is_busy.store(false, Relaxed);
            own
        });
        let mut all: Vec<_> = collect(ranks, agree(ranks, own)?).into_iter().flatten().collect();
        all.sort_by_key(|&(index, _)| index);
        Ok(all.into_iter().map(|(_, reached)| reached).collect())
    }

    /// The run's wall time so far, in seconds.
    pub fn seconds(&self) -> f64 {
        self.earlier_seconds + self.started.elapsed().as_secs_f64()
    }

    /// Records this rank's replicas. Each thread holds one at a time, which bounds the memory. A thread that finds
    /// none left helps inside the others' steps.
    fn record_on_threads<R: Replica>(&self, ranks: &Ranks) -> Result<Vec<Numbered<R>>, Error> {
        let next = AtomicU64::new(ranks.rank() as u64);
        let by_thread = rayon::broadcast(|_| {
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(ranks.count() as u64, Relaxed);
                if index >= self.schedule.replicas {
                    return results;
                }
                let result = self.record_one::<R>(index);
                self.halted.fetch_or(result.is_err(), Relaxed);
                results.push((index, result));
            }
        });
        // Of several errors, that of the first replica is reported, whichever thread met it.
        let mut results: Vec<_> = by_thread.into_iter().flatten().collect();
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(index, result)| Ok((index, result?))).collect()
    }

    /// Passes on progress, and any rank's halt, until no rank is busy. No other thread uses the ranks meanwhile.
    fn exchange_progress(&self, ranks: &Ranks, done_before: u64, is_busy: &AtomicBool) {
        let mut counted_elsewhere = 0;
        loop {
            std::thread::sleep(PROGRESS_INTERVAL);
            let done_here = self.done.load(Relaxed) - done_before - counted_elsewhere;
            let reports = ranks.each([
                done_here,
                self.must_stop(Duration::ZERO).into(),
                is_busy.load(Relaxed).into(),
            ]);
            let [done, halted, busy] =
                [0, 1, 2].map(|item| reports.iter().map(|report| report[item]).sum::<u64>());
            self.halted.fetch_or(halted > 0, Relaxed);
            let done_elsewhere = done - done_here;
            if done_elsewhere > counted_elsewhere {
                self.count_progress(done_elsewhere - counted_elsewhere);
                counted_elsewhere = done_elsewhere;
            }
            if busy == 0 {
                return;
            }
        }
    }

    /// Starts or resumes one replica, and takes it as far as it may go.
    fn record_one<R: Replica>(&self, index: u64) -> Result<Reached<R::Totals>, Error> {
        let Self { scenario, folder, schedule, .. } = *self;
        let ranks = scenario.ranks();
        let saved = match &self.earlier {
            Some(earlier) => {
                earlier.of_replica::<R>(folder, scenario, schedule, index).map_err(Error::from)
            }
            None => Ok(None),
        };
        let Agreed { value: saved, must_stop } =
            vote(ranks, saved, self.must_stop(Duration::ZERO))?;
        let mut files = Files::new(scenario, folder, self.run, index, schedule.replicas);

        let Some(saved) = saved else {
            let placed =
                if must_stop { None } else { unless_stopped(ranks, R::start(scenario, index))? };
            return match placed {
                Some(replica) => self.advance(replica, 0, files),
                None => Ok(Reached { done: 0, totals: None }),
            };
        };
        let is_finished = saved.done == schedule.length() && saved.frames > 0;
        if is_finished || !must_stop {
            agree(ranks, files.resume(&saved))?;
        }
        if is_finished || must_stop {
            let totals = (saved.frames > 0).then(|| R::totals(&saved.state));
            return Ok(Reached { done: saved.done, totals });
        }
        let replica = agree(ranks, R::resume(scenario, index, &saved.state))?;
        drop(saved.state);
        self.advance(replica, saved.done, files)
    }

    /// Takes steps or sweeps from `done` on, with frames and checkpoints, until the end, a halt or an error. A
    /// checkpoint comes first and last.
    fn advance<R: Replica>(
        &self,
        mut replica: R,
        mut done: u64,
        mut files: Files,
    ) -> Result<Reached<R::Totals>, Error> {
        let ranks = self.scenario.ranks();
        let mut saved_at = Instant::now();
        agree(ranks, files.save(done, self.seconds(), replica.state()))?;

        // A lap is one turn of this loop: a step, with any frame and checkpoint.
        let mut lap_start = saved_at;
        let mut longest_lap = Duration::ZERO;
        let outcome = loop {
            let mut written = files.confirm_owner();
            if files.frames() < self.schedule.frames(done) {
                written =
                    written.and_then(|()| files.append(&replica.frame(), replica.configuration()));
            }
            if (lap_start - saved_at).as_secs_f64() >= self.schedule.checkpoint_seconds {
                written = written.and_then(|()| files.save(done, self.seconds(), replica.state()));
                saved_at = Instant::now();
            }
            let now = Instant::now();
            longest_lap = longest_lap.max(now - lap_start);
            lap_start = now;

            // To go on, there must be time for one more step and then a checkpoint.
            let agreed = vote(ranks, written, self.must_stop(2 * longest_lap))?;
            if agreed.must_stop || done == self.schedule.length() {
                break Ok(());
            }
            // Ranks that share a step find the same bits, so it fails on all or on none.
            if let Err(error) = replica.advance() {
                break if error.is_stop() { Ok(()) } else { Err(error) };
            }
            done += 1;
            self.count_progress(1);
        };

        let state = replica.state();
        let totals = (files.frames() > 0).then(|| R::totals(&state));
        agree(ranks, outcome.and(files.save(done, self.seconds(), state)))?;
        Ok(Reached { done, totals })
    }

    /// Counts `more` steps or sweeps, and reports the progress.
    fn count_progress(&self, more: u64) {
        (self.job.progress)(self.done.fetch_add(more, Relaxed) + more, self.total());
    }

    /// The steps and sweeps of all replicas in the whole run.
    fn total(&self) -> u64 {
        self.schedule.replicas.saturating_mul(self.schedule.length())
    }

    /// Whether to stop, rather than begin work that takes the time `needed`. Once one replica must, all must.
    fn must_stop(&self, needed: Duration) -> bool {
        let is_asked = self.scenario.watch().is_stopped()
            || self.job.stop.is_some_and(|flag| flag.load(Relaxed));
        if is_asked || self.job.is_late(self.started.elapsed() + needed) {
            self.halted.store(true, Relaxed);
        }
        self.halted.load(Relaxed)
    }
}
