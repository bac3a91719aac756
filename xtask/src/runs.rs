//! Whole runs of the examples in folders of their own, kept so that an interrupted study can continue.

use std::fs;
use std::panic::resume_unwind;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use multiblob::{Analysis, Existing, Job, Sampler, Scenario, Simulation, Trajectory};
use multiblob_analysis::Estimate;
use multiblob_formats::TrajectoryReader;
use multiblob_lie::Vec3;

use crate::report::Report;
use crate::{shell, store};

/// The file in a run's folder that holds a hash of all that the run depends on.
const STAMP: &str = "stamp";

/// The bound on the mobility's error, unless a run sets its own. It is far below the statistical errors of small boxes,
/// and they take half the time that they would at the default.
const GRID_TOLERANCE: &str = "domain.tolerance=1e-2";

/// One point of a curve: an abscissa, and the value measured there.
pub type Point = (f64, Estimate);

#[derive(clap::Args)]
#[group(id = "runs")]
pub struct Options {
    /// Run the study at the paper's size
    #[arg(long)]
    paper: bool,
    /// Do every run again, even if it was kept
    #[arg(long)]
    fresh: bool,
    /// The folder for the results [default: target/STUDY/SIZE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// How much a study does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// Short runs in small boxes, which take minutes.
    Quick,
    /// Runs as large as the paper's, which take over an hour.
    Paper,
}

impl Options {
    pub fn size(&self) -> Size {
        if self.paper { Size::Paper } else { Size::Quick }
    }
}

/// How a run produces its frames.
#[derive(Clone, Copy, Hash)]
pub enum Method {
    Dynamics,
    MonteCarlo,
}

/// The folder that holds the runs of one study.
pub struct Runs {
    folder: PathBuf,
    /// The [`fingerprint`] of the code. A run that other code made is done again.
    fingerprint: u64,
    /// Whether to do every run again.
    fresh: bool,
}

/// A run that has ended.
pub struct Finished {
    folder: PathBuf,
    /// The wall time that it took.
    pub minutes: f64,
    /// The nodes along each axis, for dynamics on a grid.
    pub grid: Option<[u32; 3]>,
}

impl Runs {
    /// The runs of the study with this name, and its empty report.
    pub fn open(study: &str, title: &str, options: Options) -> Result<(Self, Report)> {
        let size = match options.size() {
            Size::Paper => "paper",
            Size::Quick => "quick",
        };
        Self::open_at(study, size, title, options)
    }

    /// The runs and the empty report of a study, at a `size` that has a name of its own.
    pub fn open_at(
        study: &str,
        size: &str,
        title: &str,
        options: Options,
    ) -> Result<(Self, Report)> {
        let folder = options.out.unwrap_or_else(|| shell::path("target").join(study).join(size));
        let runs =
            Self { folder: folder.join("runs"), fingerprint: fingerprint()?, fresh: options.fresh };
        Ok((runs, Report::new(&folder, &format!("{title} ({size} size)"))))
    }

    /// Runs an example with overrides, unless that run was kept. An interrupted run goes on from its checkpoint.
    pub fn finish(
        &self,
        name: &str,
        method: Method,
        example: &str,
        overrides: &[&str],
    ) -> Result<Finished> {
        let folder = self.folder.join(name);
        let overrides = [&[GRID_TOLERANCE], overrides].concat();
        let settings =
            Scenario::example_text(example)?.lines().filter(|line| !line.starts_with('#'));
        let stamp =
            store::hash((self.fingerprint, method, settings.collect::<Vec<_>>(), &overrides))
                .to_string();
        if self.fresh || fs::read_to_string(folder.join(STAMP)).ok().as_ref() != Some(&stamp) {
            if folder.exists() {
                fs::remove_dir_all(&folder)
                    .with_context(|| format!("cannot remove {}", folder.display()))?;
            }
            fs::create_dir_all(&folder)
                .with_context(|| format!("cannot create {}", folder.display()))?;
            fs::write(folder.join(STAMP), stamp)?;
        }
        // Only a run that has reached its end has a summary.
        if !folder.join("summary.json").exists() {
            // A line at each quarter of the run.
            let progress = &|done: u64, total: u64| {
                if 4 * done / total > 4 * (done - 1) / total {
                    eprintln!("{name}: {done}/{total}");
                }
            };
            let scenario = Scenario::example(example, &overrides)?;
            let job = Job::new(&folder).existing(Existing::Resume).progress(progress);
            match method {
                Method::Dynamics => job.run(&scenario),
                Method::MonteCarlo => job.sample(&scenario),
            }
            .with_context(|| format!("in the run {name}"))?;
        }
        let summary: serde_json::Value =
            serde_json::from_slice(&fs::read(folder.join("summary.json"))?)?;
        Ok(Finished {
            folder,
            grid: serde_json::from_value(summary["grid"].clone())?,
            minutes: summary["wall_seconds"].as_f64().context("no time in a summary")? / 60.0,
        })
    }
}

impl Finished {
    /// Analyses the frames from the time `transient` on.
    pub fn analyze(&self, transient: f64) -> Result<Analysis> {
        Ok(multiblob::analyze(&self.folder, transient, &|_, _| ())?)
    }

    /// The bodies' positions in each frame from the time `transient` on, for a run with one replica.
    pub fn positions(&self, transient: f64) -> Result<Vec<Vec<Vec3>>> {
        let mut frames = Vec::new();
        for frame in Trajectory::open(&self.folder, None)?.frames() {
            let (time, poses) = frame?;
            if time >= transient {
                frames.push(poses.iter().map(|&[x, y, z, ..]| Vec3::new(x, y, z)).collect());
            }
        }
        Ok(frames)
    }

    /// The mean amplitude of the flow between each frame and the next, from the time `transient` on, for a run with
    /// one replica.
    pub fn flow_amplitudes(&self, transient: f64) -> Result<Vec<f64>> {
        let mut amplitudes = Vec::new();
        for frame in TrajectoryReader::open(&self.folder.join("trajectory.gsd"))? {
            let frame = frame?;
            if frame.time > transient {
                let amplitude = frame.log.and_then(|log| log.flow_amplitude);
                amplitudes.push(amplitude.context("a frame has no amplitude of the flow")?);
            }
        }
        Ok(amplitudes)
    }
}

/// The result of each job, in order. The jobs start in that order, so put the longest first.
///
/// Each job has threads of its own, and only one if there are more jobs than cores. Runs side by side wait less for
/// each other than the threads of one run do.
pub fn side_by_side<J: Sync, T: Send>(
    jobs: &[J],
    work: impl Fn(&J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let cores = rayon::current_num_threads();
    let workers = cores.min(jobs.len());
    let queue = Mutex::new(jobs.iter().enumerate());
    let next_job = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let worker = || {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(cores / workers).build()?;
        let finish = |(index, job)| Ok((index, pool.install(|| work(job))?));
        std::iter::from_fn(next_job).map(finish).collect::<Result<Vec<_>>>()
    };
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..workers).map(|_| scope.spawn(worker)).collect();
        for thread in threads {
            results.extend(thread.join().unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        anyhow::Ok(())
    })?;
    results.sort_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// The single number with this name in an analysis, and its standard error.
pub fn estimate(analysis: &Analysis, name: &str) -> Result<Estimate> {
    let error = analysis.estimate(name).and_then(|found| found.error);
    let value = number(analysis, name)?;
    Ok(Estimate { value, error: error.with_context(|| format!("{name} has no standard error"))? })
}

/// The single number with this name in an analysis, such as a count, which need not have an error.
pub fn number(analysis: &Analysis, name: &str) -> Result<f64> {
    Ok(analysis.estimate(name).with_context(|| format!("the analysis has no {name}"))?.value)
}

/// The table with this name in an analysis.
pub fn curve(analysis: &Analysis, name: &str) -> Result<Vec<Point>> {
    let table = analysis.table(name).with_context(|| format!("the analysis has no {name}"))?;
    Ok(table
        .points
        .iter()
        .map(|p| (p.x, Estimate { value: p.value, error: p.error.unwrap_or(0.0) }))
        .collect())
}

/// A hash of the poses after a few steps and sweeps. A change to the physics alters it, and so outdates the kept runs.
fn fingerprint() -> Result<u64> {
    let short = ["run.relax_steps=2", "run.equilibrate_sweeps=0", "bodies.0.count=12"];
    let mut ends = Vec::new();
    for example in ["rods-narrow-small", "hedgehogs-repel-attract-repel-small"] {
        for scheme in ["run.scheme=gdc-fd", "run.scheme=projected-midpoint"] {
            let scenario =
                Scenario::example(example, &[&short[..], &[scheme, GRID_TOLERANCE]].concat())?;
            let mut simulation = Simulation::new(&scenario, 0)?;
            for _ in 0..3 {
                simulation.step()?;
            }
            ends.extend(simulation.poses());
        }
    }
    ends.extend(
        Sampler::new(&Scenario::example("rods-narrow-small", &["sample.burn_in=20"])?, 0)?.poses(),
    );
    Ok(store::hash(ends.into_iter().map(|pose| pose.map(f64::to_bits)).collect::<Vec<_>>()))
}
