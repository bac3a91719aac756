//! Warnings before any work: of results that would look plausible and be wrong, and of needless cost.

use multiblob_forces::Magnetism;
use multiblob_formats::Located;
use multiblob_formats::scenario::{self, Force, ForceTable};
use multiblob_integrators::SchemeKind;
use multiblob_mcmc::{Nesting, check_torques, clusters, possible_nesting};
use multiblob_rigid::BLOB_DIAMETER;
use multiblob_rpy::IMAGE_SUM_COST;

use crate::domain::MobilityKind;
use crate::method::{Method, Task};
use crate::regions::Region;
use crate::{RunSettings, Schedule, Suspension, figure};

/// The largest thermal turn in a step, in radians. Beyond it, rotations about different axes no longer add.
const MAX_THERMAL_TURN: f64 = 0.5;
/// The largest turn of a magnetic field in a step, in radians. A step sees the field at one or two instants only.
const MAX_FIELD_TURN: f64 = 0.5;
/// The number of blobs at which a thousand steps take seven hours on two cores, by the figures in `docs/performance.md`.
const MAX_PAIRWISE_BLOBS: usize = 100_000;
/// The core-seconds of a step in an open domain, over the square of the number of blobs.
const STEP_SECONDS_PER_PAIR: f64 = 5e-9;
/// The number of blobs past which the direct sum at a periodic wall takes seconds for a step that the split takes in a
/// small fraction of one.
const MAX_PERIODIC_PAIRWISE_BLOBS: usize = 1500;
/// With more bodies, the six noises for each body dominate a step of gdc-fd in an open domain.
const MAX_GDC_FD_BODIES: usize = 4;
/// The number of decay lengths after which an exponential has fallen to 5%.
const RANGES_TO_FALL: f64 = 3.0;
/// The number of widths after which a Gaussian has fallen to 5%.
const WIDTHS_TO_FALL: f64 = 1.73;

/// The warnings that hold whatever is done with a scenario. `dilute_region` is the one chosen for lack of a `region`.
pub fn always(
    file: &scenario::Scenario,
    suspension: &Suspension,
    dilute_region: Option<Region>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    let form = if suspension.boundaries().has_images() { "layer" } else { "cube" };
    warnings.extend(dilute_region.map(|[low, high]| {
        format!(
            "`count` has no `region`, so bodies start in a dilute {form} from {low:?} to \
             {high:?}; give `region` to set the concentration"
        )
    }));
    warnings.extend(
        file.forces.iter().filter_map(|force| short_cutoff(force, suspension.units.length)),
    );
    warnings.extend(own_images(suspension));
    warnings.extend(coarse_grid(suspension));
    warnings.extend(thin_in_shear(suspension));
    warnings.extend(dipoles_without_moments(suspension));
    warnings
}

/// The further warnings about a scenario's dynamics.
pub fn before_run(
    file: &scenario::Scenario,
    suspension: &Suspension,
    run: &RunSettings,
) -> Vec<String> {
    let mut warnings = Vec::new();
    warnings.extend(unsaved("run", "steps", run.schedule));
    if file.start.is_some() && run.schedule.preparation > 0 {
        warnings.push(
            "run.relax_steps and run.equilibrate_sweeps move the bodies away from the frame that they start at; \
             set both to 0 to start exactly there"
                .to_owned(),
        );
    }
    if run.equilibrate_sweeps > 0 {
        warnings.extend(dispersal(suspension));
        warnings.extend(jumps_into_shells(suspension));
        if check_torques(&suspension.bodies, &suspension.interactions).is_err() {
            warnings.push(
                "run.equilibrate_sweeps leaves out the constant torques, which have no energy"
                    .to_owned(),
            );
        }
    }
    warnings.extend(too_many_pairs(file, suspension));
    warnings.extend(fast_field(suspension, run.dt));
    if suspension.is_thermal() {
        warnings.extend(costly_or_wrong_scheme(suspension, run.scheme));
        warnings.extend(large_turns(suspension, run.dt));
    }
    warnings
}

/// The further warnings about sampling a scenario.
pub fn before_sampling(suspension: &Suspension, sample: Option<Schedule>) -> Vec<String> {
    let unsaved = sample.and_then(|schedule| unsaved("sample", "sweeps", schedule));
    unsaved.into_iter().chain(dispersal(suspension)).chain(jumps_into_shells(suspension)).collect()
}

/// A hollow shape whose pair potential keeps smaller bodies out in the dynamics, but which a Monte Carlo move can jump into.
fn jumps_into_shells(suspension: &Suspension) -> Option<String> {
    suspension.interactions.pair_range()?;
    let Nesting { host, guest } = possible_nesting(&suspension.bodies)?;
    let [host, guest] = [host, guest].map(|group| &suspension.groups[group].name);
    Some(format!(
        "`{host}` is hollow, and Monte Carlo can move a body of `{guest}` through its shell in one jump; if \
         it stands for a solid particle, fill its shape with blobs"
    ))
}

/// A pair potential that is cut off while one of its terms is above 5% of its size at contact, or at its centre.
fn short_cutoff(force: &Located<ForceTable>, blob_radius: f64) -> Option<String> {
    let (range, gaussians, cutoff) = match &force.value.force {
        Force::SoftSphere { range, gaussians, cutoff, .. } => (range, &gaussians[..], (*cutoff)?),
        Force::Yukawa { range, cutoff, .. } => (range, &[][..], (*cutoff)?),
        Force::Gravity { .. }
        | Force::WallYukawa { .. }
        | Force::WallSoft { .. }
        | Force::WallHarmonic { .. }
        | Force::WallTable { .. }
        | Force::Table { .. }
        | Force::MagneticField { .. }
        | Force::Dipole { .. }
        | Force::Spring { .. } => return None,
    };
    let extent = gaussians
        .iter()
        .map(|gaussian| gaussian.centre + WIDTHS_TO_FALL * gaussian.width)
        .fold(BLOB_DIAMETER * blob_radius + RANGES_TO_FALL * range, f64::max);
    (cutoff < extent).then(|| {
        format!(
            "{}: the cutoff of {cutoff} drops part of a potential that reaches to {extent:.3e}; raise it or remove \
             it, unless that is meant",
            force.place
        )
    })
}

/// A box so small that a body's blobs come within range of its own image, with which it has no pair force.
fn own_images(suspension: &Suspension) -> Option<String> {
    let (axis, period) = suspension.boundaries().shortest_period()?;
    let range = suspension.interactions.pair_range()?;
    let needed = suspension
        .bodies
        .groups()
        .map(|(shape, _)| shape.diameter() - BLOB_DIAMETER + range)
        .fold(0.0, f64::max);
    (period < needed).then(|| {
        format!(
            "a body can come within the cutoff of its own image along {axis}, and feels no pair force from it; \
             make the periodic sides at least {} to rule that out",
            figure(needed * suspension.units.length)
        )
    })
}

/// A `grid` or a `stencil` of the user's that misses `domain.tolerance`.
fn coarse_grid(suspension: &Suspension) -> Option<String> {
    let settings = match &suspension.domain.mobility {
        MobilityKind::Fcm(settings) => settings,
        MobilityKind::Rpy(_) => return None,
    };
    let error = suspension.domain.grid(settings, None).ok()?.error();
    let is_given = settings.grid.is_some() || settings.stencil.is_some();
    (is_given && error > settings.tolerance).then(|| {
        format!(
            "on the given grid and stencil the mobility may be off by {error:.1e}, more than the domain.tolerance \
             of {:.1e}; remove `grid` and `stencil`, or raise the tolerance if that is meant",
            settings.tolerance
        )
    })
}

/// A straight chain in a shear, which a real rod's thickness would make tumble.
fn thin_in_shear(suspension: &Suspension) -> Option<String> {
    if !suspension.flow.is_shear() {
        return None;
    }
    let (group, ..) = suspension.named_groups().find(|(_, shape, _)| shape.is_free_chain())?;
    Some(format!(
        "`{}` is a straight chain, which has no thickness for a shear to turn, so the flow aligns it and does not \
         tumble it; give it a width, as `rod` has",
        group.name
    ))
}

/// A system so large that the direct sum over all pairs of blobs, if a run takes it, is not practical.
fn too_many_pairs(file: &scenario::Scenario, suspension: &Suspension) -> Option<String> {
    let blobs = suspension.bodies.blob_count();
    let has_images = suspension.boundaries().has_images();
    let limit = if has_images { MAX_PERIODIC_PAIRWISE_BLOBS } else { MAX_PAIRWISE_BLOBS };
    if blobs <= limit {
        return None;
    }
    let remedy = match Method::choose(file, suspension, Task::Dynamics, None, None).ok()? {
        Method::Dense(_) => "solver.method = \"iterative\" and solver.summation = \"split\"",
        Method::Pairwise(_) => "solver.summation = \"split\"",
        Method::Split { .. } | Method::Grid(_) => return None,
    };
    let cost = if has_images { IMAGE_SUM_COST } else { 1.0 };
    Some(format!(
        "the time of the direct sum grows with the square of the blobs, and a step of {blobs} \
         takes about {:.0} core-seconds; for a time in proportion to the blobs, start a run \
         with {remedy}",
        cost * STEP_SECONDS_PER_PAIR * (blobs as f64).powi(2)
    ))
}

/// Dipoles between bodies that have only a susceptibility, and no field to induce a moment.
fn dipoles_without_moments(suspension: &Suspension) -> Option<String> {
    let Magnetism { magnets, fields, dipoles } = &suspension.interactions.magnetism;
    let has_moment = magnets.iter().any(|magnet| magnet.moment.norm() > 0.0);
    (!dipoles.is_empty() && fields.is_empty() && !has_moment).then(|| {
        "the force `dipole` does nothing, since no field induces a moment; add a `magnetic-field`"
            .to_owned()
    })
}

/// A magnetic field that turns too far in a step of `dt`. One that turns full circle would even pass for steady.
fn fast_field(suspension: &Suspension, dt: f64) -> Option<String> {
    let fields = suspension.interactions.magnetism.fields.iter();
    let rate = fields.map(|field| field.angular_velocity.norm()).reduce(f64::max)?;
    let turn = rate * dt / suspension.units.time;
    (turn > MAX_FIELD_TURN).then(|| {
        format!(
            "a magnetic field turns by {} radians a step, too far for a step to follow; lower run.dt",
            figure(turn)
        )
    })
}

/// Steps or sweeps after the last frame, whose work is lost. `length_key` is their key in `table`.
fn unsaved(table: &str, length_key: &str, schedule: Schedule) -> Option<String> {
    let remainder = schedule.steps % schedule.save_every;
    (remainder > 0).then(|| {
        format!(
            "the last {remainder} {length_key} come after the last frame; make {table}.{length_key} a multiple of \
             {table}.save_every"
        )
    })
}

/// Bodies that Monte Carlo will spread along an open axis.
fn dispersal(suspension: &Suspension) -> Option<String> {
    let disperses = suspension.boundaries().has_open_axis()
        && clusters(&suspension.bodies, &suspension.interactions).len() > 1;
    disperses.then(|| {
        "the domain is open, so Monte Carlo spreads the bodies without limit, and their starting concentration is \
         lost; only single-body distributions, and those of bodies that springs join, have a meaning"
            .to_owned()
    })
}

fn costly_or_wrong_scheme(suspension: &Suspension, scheme: SchemeKind) -> Option<String> {
    let bodies = suspension.bodies.count();
    let has_local_noise = match suspension.domain.mobility {
        MobilityKind::Fcm(_) => true,
        MobilityKind::Rpy(_) => false,
    };
    match scheme {
        SchemeKind::EulerMaruyama => Some(
            "euler-maruyama omits the thermal drift, so it does not sample the equilibrium; use it only as a control"
                .to_owned(),
        ),
        SchemeKind::GdcFd if bodies > MAX_GDC_FD_BODIES && !has_local_noise => Some(format!(
            "gdc-fd evaluates the noise {} times a step for {bodies} bodies; projected-midpoint does so once",
            6 * bodies + 2
        )),
        SchemeKind::ProjectedMidpoint | SchemeKind::GdcFd | SchemeKind::GdcRfd | SchemeKind::TrapezoidalSlip | SchemeKind::EmTraction => None,
    }
}

/// Groups whose thermal turn √(2 kT Δt μ) in a step is too large, with μ their largest rotational mobility.
fn large_turns(suspension: &Suspension, dt: f64) -> impl Iterator<Item = String> {
    suspension.named_groups().filter_map(move |(group, shape, _)| {
        let turn = (2.0 * suspension.kt() * dt / suspension.units.time * shape.free_draining_spin_mobility()).sqrt();
        (turn > MAX_THERMAL_TURN).then(|| {
            format!(
                "`{}` may turn by {turn:.1} radians a step, too far for its rotation to be right; lower run.dt, \
                 or if the shape is meant to be straight, put its blobs exactly on a line",
                group.name
            )
        })
    })
}
