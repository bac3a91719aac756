//! One pass over a run's frames, with every observer that suits the run.

use std::path::Path;

use multiblob_model::Suspension;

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

/// Analyses the run in `folder`, which may still be going.
///
/// Estimates leave out the frames before the time `skip`, which for Monte Carlo is in sweeps. `progress` is told the
/// number of frames that have been read, and the number that there are.
pub fn analyze(folder: &Path, skip: f64, progress: &dyn Fn(u64, u64)) -> Result<Analysis, Error> {
    let source = Source::open(folder)?;
    let survey = Survey::read(&source, skip)?;
    let suspension = source.model.suspension();
    let mut observers = observers(suspension, &survey, source.is_finished())?;
    show_frames(&source, &survey, skip, &mut observers, progress)?;

    let mut findings = Findings::new(suspension.units);
    findings.warnings = source.warnings(survey.is_sample);
    for observer in &observers {
        observer.report(&mut findings);
    }
    if let Some(acceptance) = source.acceptance() {
        findings.count(ACCEPTANCE, acceptance);
    }
    findings.warn_of_slow_quantities();

    Ok(Analysis {
        frames: survey.replicas.iter().map(|replica| replica.counted).sum(),
        replicas: survey.replicas.len() as u64,
        finished: source.is_finished(),
        estimates: findings.estimates,
        tables: findings.tables,
        warnings: findings.warnings,
        context: Context {
            name: source.name(),
            suspension: suspension.clone(),
            run: source.model.run_settings().ok().filter(|_| !survey.is_sample).copied(),
            seed: source.model.starts().seed(),
            is_sample: survey.is_sample,
            times: survey.times,
            last_poses: survey.last_poses,
        },
    })
}

/// The observers that suit a run, in the order of their results.
fn observers(
    suspension: &Suspension,
    survey: &Survey,
    is_finished: bool,
) -> Result<Vec<Box<dyn Observer>>, Error> {
    let groups: Vec<_> = suspension
        .named_groups()
        .enumerate()
        .map(|(index, (group, _, bodies))| Group { index, name: group.name.clone(), bodies })
        .collect();
    let mut all: Vec<Box<dyn Observer>> = Vec::new();
    for group in
        groups.iter().filter(|group| !suspension.bodies.shape(group.bodies.start).is_fixed())
    {
        for positions in Positions::all(suspension, group, survey) {
            all.push(Box::new(positions));
        }
        if let Some(orientations) = Orientations::new(suspension, group, survey) {
            all.push(Box::new(orientations));
        }
        if !survey.is_sample {
            all.push(Box::new(Motion::new(suspension, group, survey)?));
        }
    }
    for structure in Structure::all(suspension, &groups, survey) {
        all.push(Box::new(structure));
    }
    if !survey.is_sample {
        all.push(Box::new(History::new(suspension, survey, is_finished)));
    }
    Ok(all)
}

/// Shows every frame that the survey found to every observer.
fn show_frames(
    source: &Source,
    survey: &Survey,
    skip: f64,
    observers: &mut [Box<dyn Observer>],
    progress: &dyn Fn(u64, u64),
) -> Result<(), Error> {
    let total = survey.replicas.iter().map(|replica| replica.frames).sum();
    let mut done = 0;
    for replica in &survey.replicas {
        for observer in &mut *observers {
            observer.start_replica(replica.counted);
        }
        source.read(replica.index, replica.frames, |snapshot| {
            for observer in &mut *observers {
                if snapshot.is_skipped(skip) {
                    observer.skip(snapshot);
                } else {
                    observer.observe(snapshot);
                }
            }
            done += 1;
            progress(done, total);
        })?;
        if replica.counted > 0 {
            for observer in &mut *observers {
                observer.end_replica();
            }
        }
    }
    Ok(())
}
