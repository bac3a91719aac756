//! Warnings about results that would look plausible and be wrong, and about needless cost.

use multiblob_formats::Located;
use multiblob_formats::scenario::{Force, Run};
use multiblob_integrators::{Health, SchemeKind};
use multiblob_mcmc::{check_torques, clusters};

use crate::Viscosity;
use crate::domain::figure;
use crate::model::Model;

const MAX_HALVED_SHARE: f64 = 0.01;
const MAX_NU_SD: f64 = 0.3;
/// In radians per step. Beyond it, rotations about different axes no longer add.
const MAX_THERMAL_TURN: f64 = 0.5;
/// Where a thousand steps take most of a day on two cores, by the figures in `docs/performance.md`.
const MAX_PAIRWISE_BLOBS: usize = 100_000;
const STEP_SECONDS_PER_PAIR: f64 = 1.2e-8;
const MAX_GDC_FD_BODIES: usize = 4;
/// Independent samples: those that an error bar needs, and those that show the start to be forgotten.
const MIN_SAMPLES: f64 = 50.0;
const MIN_EQUILIBRATION_SAMPLES: f64 = 5.0;

pub fn always(model: &Model) -> Vec<String> {
    let cutoffs =
        model.file.forces.iter().filter_map(|force| short_cutoff(force, model.units.length));
    default_region(model)
        .into_iter()
        .chain(cutoffs)
        .chain(own_images(model))
        .chain(coarse_grid(model))
        .chain(thin_in_shear(model))
        .collect()
}

pub fn before_run(model: &Model) -> Vec<String> {
    let mut warnings = Vec::new();
    let Some(run) = &model.file.run else { return warnings };
    warnings.extend(unsaved("run", "steps", run.steps, run.save_every));
    if model.file.earlier_seed.is_some() && run.relax_steps + run.equilibrate_sweeps > 0 {
        warnings.push("run.relax_steps and run.equilibrate_sweeps move the bodies away from the frame that they start at; set both to 0 to start exactly there".to_owned());
    }
    if run.equilibrate_sweeps > 0 {
        warnings.extend(dispersal(model));
        if check_torques(&model.bodies, &model.interactions).is_err() {
            warnings.push(
                "run.equilibrate_sweeps leaves out the constant torques, which have no energy"
                    .to_owned(),
            );
        }
    }
    warnings.extend(too_many_pairs(model));
    if model.kt() > 0.0 {
        warnings.extend(costly_or_wrong_scheme(model, model.scheme));
        warnings.extend(large_turns(model, run));
    }
    warnings
}

pub fn after_run(
    health: Health,
    equilibration_samples: Option<f64>,
    viscosity: Option<Viscosity>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    if equilibration_samples.is_some_and(|samples| samples < MIN_EQUILIBRATION_SAMPLES) {
        warnings.push(
            "Monte Carlo was still drifting when the dynamics began; raise run.equilibrate_sweeps"
                .to_owned(),
        );
    }
    warnings.extend(long_steps(
        health.halved_steps() as f64 / health.steps().max(1) as f64,
        health.nu_sd(),
    ));
    warnings.extend(viscosity.and_then(Viscosity::warning));
    warnings
}

/// From the share of steps that were halved, and sd(ν).
pub fn long_steps(halved: f64, spread: f64) -> Vec<String> {
    let mut warnings = Vec::new();
    if halved > MAX_HALVED_SHARE {
        warnings.push(format!(
            "{:.1}% of the steps were halved, which biases the results; lower run.dt",
            100.0 * halved
        ));
    }
    if spread > MAX_NU_SD {
        warnings.push(format!(
            "gDC's factor nu has a standard deviation of {spread:.2}, which makes diffusion about {:.0}% too fast; \
             use projected-midpoint, or lower run.dt",
            100.0 * spread * spread));
    }
    warnings
}

pub fn before_sampling(model: &Model) -> Vec<String> {
    let unsaved = model
        .file
        .sample
        .as_ref()
        .and_then(|sample| unsaved("sample", "sweeps", sample.sweeps, sample.save_every));
    unsaved.into_iter().chain(dispersal(model)).collect()
}

pub fn after_sampling(effective_samples: f64) -> Option<String> {
    (effective_samples < MIN_SAMPLES).then(|| {
        format!(
            "a chain is worth only {effective_samples:.0} independent samples, so it may not have found the equilibrium; \
             raise sample.sweeps and sample.burn_in"
        )
    })
}

fn short_cutoff(force: &Located<Force>, blob_radius: f64) -> Option<String> {
    let (range, gaussians, cutoff) = match &force.value {
        Force::SoftSphere { range, gaussians, cutoff, .. } => (range, &gaussians[..], (*cutoff)?),
        Force::Yukawa { range, cutoff, .. } => (range, &[][..], (*cutoff)?),
        _ => return None,
    };
    // Where each term has fallen to 5% of its size at contact, or at its centre.
    let reach = gaussians
        .iter()
        .map(|g| g.centre + 1.73 * g.width)
        .fold(2.0 * blob_radius + 3.0 * range, f64::max);
    (cutoff < reach).then(|| {
        format!("{}: the cutoff of {cutoff} drops part of a potential that reaches to {reach:.3e}; raise it or remove it, unless that is meant", force.place)
    })
}

fn own_images(model: &Model) -> Option<String> {
    let ((axis, period), range) =
        model.interactions.boundaries.shortest_period().zip(model.interactions.pair_range())?;
    let needed =
        model.bodies.groups().map(|(shape, _)| shape.diameter() - 2.0 + range).fold(0.0, f64::max);
    (period < needed).then(|| format!(
  "a body can come within the cutoff of its own image along {axis}, and feels no pair force from it; make the periodic sides at least {} to rule that out",
  figure(needed * model.units.length)))
}

fn coarse_grid(model: &Model) -> Option<String> {
    let (given, error) =
        (model.file.domain.gridded_box()?, crate::hydrodynamics::grid(model).ok()??.error());
    (error > given.tolerance && (given.grid.is_some() || given.stencil.is_some())).then(|| format!(
  "on the given grid and stencil the mobility may be off by {error:.1e}, more than the domain.tolerance of {:.1e}; remove `grid` and `stencil`, or raise the tolerance if that is meant",
  given.tolerance))
}

fn thin_in_shear(model: &Model) -> Option<String> {
    let groups = model.file.bodies.iter().zip(model.bodies.groups());
    let (group, _) = groups
        .filter(|_| model.flow.is_moving() && model.flow.wave().is_none())
        .find(|(_, (shape, _))| shape.rank() == 5)?;
    Some(format!(
        "`{}` is a straight chain, which has no thickness for a shear to turn, so the flow aligns it and does not tumble it; give it a width, as `rod` has",
        group.name
    ))
}

fn too_many_pairs(model: &Model) -> Option<String> {
    let blobs = model.bodies.blob_count();
    (model.box_size().is_none() && blobs > MAX_PAIRWISE_BLOBS).then(|| format!(
        "in an open domain the time grows with the square of the blobs, and a step of {blobs} takes about {:.0} core-seconds; \
         past {MAX_PAIRWISE_BLOBS}, prefer a periodic box or a slip channel, whose time grows with the volume",
        STEP_SECONDS_PER_PAIR * (blobs as f64).powi(2)))
}

fn default_region(model: &Model) -> Option<String> {
    let [low, high] = model.default_region?;
    Some(format!(
        "`count` has no `region`, so bodies start in a dilute cube from {low:?} to {high:?}; give `region` to set the concentration"
    ))
}

fn unsaved(table: &str, unit: &str, count: u64, save_every: u64) -> Option<String> {
    let left = count % save_every;
    (left > 0).then(|| format!("the last {left} {unit} come after the last frame; make {table}.{unit} a multiple of {table}.save_every"))
}

fn dispersal(model: &Model) -> Option<String> {
    let open = model.interactions.boundaries.box_size().is_none();
    (open && clusters(&model.bodies, &model.interactions).len() > 1).then(|| {
        "the domain is open, so Monte Carlo spreads the bodies without limit, and their starting concentration is lost; \
         only single-body distributions, and those of bodies that springs join, have a meaning"
            .to_owned()
    })
}

fn costly_or_wrong_scheme(model: &Model, scheme: SchemeKind) -> Option<String> {
    let (bodies, gridded) = (model.bodies.count(), model.file.domain.gridded_box().is_some());
    match scheme {
        SchemeKind::EulerMaruyama => {
            Some("euler-maruyama omits the thermal drift, so it does not sample the equilibrium; use it only as a control".to_owned())
        }
        SchemeKind::GdcFd if bodies > MAX_GDC_FD_BODIES && !gridded => Some(format!(
            "gdc-fd evaluates the noise {} times a step for {bodies} bodies; projected-midpoint does so once",
            6 * bodies + 2
        )),
        _ => None,
    }
}

fn large_turns<'a>(model: &'a Model, run: &'a Run) -> impl Iterator<Item = String> + 'a {
    model.file.bodies.iter().zip(model.bodies.groups()).filter_map(|(group, (shape, _))| {
        let turn = (2.0 * model.kt() * run.dt / model.units.time * shape.free_draining_spin_mobility()).sqrt();
        (turn > MAX_THERMAL_TURN).then(|| {
            format!(
                "`{}` may turn by {turn:.1} radians a step, too far for its rotation to be right; lower run.dt, \
                 or if the shape is meant to be straight, put its blobs exactly on a line",
                group.name
            )
        })
    })
}
