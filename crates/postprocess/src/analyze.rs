//! One pass over a run's frames, with every observer that suits the run.

use std::cell::Cell;
use std::path::Path;

use multiblob_formats::folder::has_program_drives;

use crate::density::report_densities;
use crate::drives::has_external_forces;
use crate::findings::Findings;
use crate::history::History;
use crate::kinds::ACCEPTANCE;
use crate::motion::Motion;
use crate::observer::{Group, Observer};
use crate::orientation::Orientations;
use crate::position::Positions;
use crate::source::Source;
use crate::structure::Structure;
use crate::survey::Survey;
use crate::{Analysis, Context, Error};

const PROGRAM_WARNING: &str = "a program added forces or slips that scenario.toml lacks. They may \
    drive any motion, so no diffusion coefficient is given; see the mean squares instead";
const VISCOSITY_WARNING: &str = "some bodies are fixed, pushed or active, which changes the flow \
    too, so viscosity_ratio is a ratio of amplitudes and may not be the suspension's viscosity";

/// Analyses the run in `folder`, which may still be going.
///
/// Estimates leave out the frames before the time `skip`, which for Monte Carlo is in sweeps. `progress` is told how
/// far the work has come, as a number of frames, and the number of frames that there are.
pub fn analyze(folder: &Path, skip: f64, progress: &dyn Fn(u64, u64)) -> Result<Analysis, Error> {
    let source = Source::open(folder, skip)?;
    let total = source.trajectories.iter().map(|trajectory| trajectory.frames).sum();
    // Each frame is read twice, so two readings count as one frame.
    let readings = Cell::new(0_u64);
    let show_progress = || progress(readings.get().div_ceil(2), total);
    let on_frame = || {
        readings.set(readings.get() + 1);
        if readings.get() % 2 == 1 {
            show_progress();
        }
    };

    let survey = Survey::read(&source, &on_frame)?;
    let mut observers = observers(&source, &survey, &show_progress)?;
    show_frames(&source, &survey, &mut observers, &on_frame)?;

    let findings = findings(&source, &observers);
    let timeline = &survey.timeline;
    Ok(Analysis {
        frames: survey.counted_frames(),
        replicas: source.trajectories.len() as u64,
        finished: source.is_finished(),
        estimates: findings.estimates,
        tables: findings.tables,
        warnings: findings.warnings,
        context: Context {
            name: source.name(),
            suspension: source.model.suspension().clone(),
            run: source.run_settings()?,
            seed: source.model.starts().seed(),
            is_sample: source.is_sample,
            times: [timeline.counted_start, timeline.end],
            has_transient: timeline.start < timeline.counted_start,
            last_poses: survey.last_poses,
        },
    })
}

/// The observers that suit a run, in the order of their results. `on_solve` is called after each long solve.
fn observers(
    source: &Source,
    survey: &Survey,
    on_solve: &dyn Fn(),
) -> Result<Vec<Box<dyn Observer>>, Error> {
    let suspension = source.model.suspension();
    let groups: Vec<_> = suspension
        .named_groups()
        .enumerate()
        .map(|(index, (group, _, bodies))| Group { index, name: group.name.clone(), bodies })
        .collect();
    let motions = Motion::of_groups(source, survey, &groups, on_solve)?;
    let mut all: Vec<Box<dyn Observer>> = Vec::new();
    for (group, motion) in groups.iter().zip(motions) {
        if suspension.bodies.shape(group.bodies.start).is_fixed() {
            continue;
        }
        for positions in Positions::all(suspension, group, survey) {
            all.push(Box::new(positions));
        }
        if let Some(orientations) = Orientations::new(suspension, group, survey) {
            all.push(Box::new(orientations));
        }
        if let Some(motion) = motion {
            all.push(Box::new(motion));
        }
    }
    for structure in Structure::all(suspension, &groups, survey) {
        all.push(Box::new(structure));
    }
    if let Some(run) = source.run_settings()? {
        all.push(Box::new(History::new(suspension, survey, run.schedule, source.is_finished())));
    }
    Ok(all)
}

/// Shows every frame to every observer, and calls `on_frame` after each.
fn show_frames(
    source: &Source,
    survey: &Survey,
    observers: &mut [Box<dyn Observer>],
    on_frame: &dyn Fn(),
) -> Result<(), Error> {
    for (trajectory, counted) in source.trajectories.iter().zip(&survey.counted) {
        for observer in &mut *observers {
            observer.start_replica(counted.end - counted.start);
        }
        source.read(trajectory, 0..trajectory.frames, |snapshot| {
            for observer in &mut *observers {
                if snapshot.counts {
                    observer.observe(snapshot);
                } else {
                    observer.skip(snapshot);
                }
            }
            on_frame();
            Ok(())
        })?;
        if !counted.is_empty() {
            for observer in &mut *observers {
                observer.end_replica();
            }
        }
    }
    Ok(())
}

/// The results of the observers, after the warnings of the run itself.
fn findings(source: &Source, observers: &[Box<dyn Observer>]) -> Findings {
    let suspension = source.model.suspension();
    let mut findings = Findings::new(suspension.units);
    findings.warnings = source.warnings();
    let has_program = has_program_drives(&source.folder);
    if has_program && suspension.is_thermal() {
        findings.warnings.push(PROGRAM_WARNING.to_owned());
    }
    if suspension.flow.wave().is_some() && (has_program || has_external_forces(suspension)) {
        findings.warnings.push(VISCOSITY_WARNING.to_owned());
    }
    for observer in observers {
        observer.report(&mut findings);
    }
    report_densities(suspension, &mut findings);
    if let Some(acceptance) = source.acceptance() {
        findings.count(ACCEPTANCE, acceptance);
    }
    findings.warn_of_slow_quantities();
    findings
}
