//! The time averages of long runs, against quadrature and Monte Carlo.

use anyhow::Result;
use multiblob::{Sampler, Scenario, Simulation};
use multiblob_analysis::{Estimate, Mean};
use multiblob_integrators::SchemeKind::{self, EulerMaruyama, GdcFd, ProjectedMidpoint};
use multiblob_tests::{A, BOUND, KT, TAU, reference, scenario};
use rayon::prelude::*;

use crate::checklist::{CONTROL, Checklist};

/// The independent runs behind each average. Their spread gives its standard error.
const REPLICAS: u64 = 64;

/// The width of the channel that confines the dumbbell, in the reference units.
const CHANNEL_WIDTH: f64 = 4.4 * A;

/// A dumbbell between the soft walls of a slip channel, on a grid whose spacing is about a, against Monte Carlo.
pub fn confined_dumbbell(checklist: &mut Checklist) -> Result<()> {
    let sampled = mean_over_replicas(|replica| {
        let mut sampler = Sampler::new(&dumbbell_in_channel(ProjectedMidpoint), replica)?;
        dumbbell_moments(20_000, || {
            sampler.sweep();
            Ok(sampler.poses()[0])
        })
    })?;
    for kind in [ProjectedMidpoint, GdcFd, EulerMaruyama] {
        let scenario = dumbbell_in_channel(kind);
        let found = mean_over_replicas(|replica| {
            let mut simulation = Simulation::new(&scenario, replica)?;
            dumbbell_moments(3000, || {
                simulation.step()?;
                Ok(simulation.poses()[0])
            })
        })?;
        let deviations =
            found.iter().zip(sampled).map(|(found, sampled)| found.minus(sampled).deviation(0.0));
        let agrees = deviations.fold(0.0, f64::max) < BOUND;
        let is_control = kind == EulerMaruyama;
        let list = |moments: [Estimate; 3]| moments.map(|moment| moment.to_string()).join(", ");
        let description = format!(
            "confined dumbbell's ⟨y²⟩, ⟨y⁴⟩ and ⟨sin²θ⟩, {}: {} against Monte Carlo's {}{}",
            kind.name(),
            list(found),
            list(sampled),
            if is_control { CONTROL } else { "" }
        );
        checklist.check(agrees != is_control, description);
    }
    Ok(())
}

fn dumbbell_in_channel(kind: SchemeKind) -> Scenario {
    let tables = format!(
        "[[bodies]]\nshape = [[-{A}, 0, 0], [{A}, 0, 0]]\ncount = 1\n\
         [[forces]]\nkind = 'wall-harmonic'\nstiffness = {stiffness}\ncutoff = {cutoff}\n\
         [run]\nscheme = '{scheme}'\ndt = {dt}\nsteps = 1\nequilibrate_sweeps = 200\n\
         [sample]\nsweeps = 1",
        stiffness = 6.0 * KT / (A * A),
        cutoff = 1.2 * A,
        scheme = kind.name(),
        dt = 0.04 * TAU
    );
    let size = format!("domain.size={:?}", [6.0 * A, CHANNEL_WIDTH, 6.0 * A]);
    scenario("slip-channel", &tables, &[&size, "domain.tolerance=0.1"])
}

/// The means of y², y⁴ and sin²θ over successive poses. y is the distance from the middle of the channel in units
/// of a, and θ is the angle between the dumbbell and the walls.
fn dumbbell_moments(
    samples: u32,
    mut next_pose: impl FnMut() -> Result<[f64; 7]>,
) -> Result<[f64; 3]> {
    let mut means = [0.0; 3];
    for _ in 0..samples {
        let [_, y, _, q0, q1, q2, q3] = next_pose()?;
        let offset = (y - 0.5 * CHANNEL_WIDTH) / A;
        // The y component of the body's x axis.
        let sine = 2.0 * (q1 * q2 + q0 * q3);
        for (mean, value) in means.iter_mut().zip([offset.powi(2), offset.powi(4), sine.powi(2)]) {
            *mean += value / f64::from(samples);
        }
    }
    Ok(means)
}

/// The boomerang's mean height under the default scheme at a long step, against quadrature. The convergence study
/// judges every scheme, at a shorter step.
pub fn boomerang(checklist: &mut Checklist) -> Result<()> {
    let exact = reference::boomerang_equilibrium().mean_height;
    for kind in [ProjectedMidpoint, EulerMaruyama] {
        let overrides = ["run.dt=0.25", &format!("run.scheme={}", kind.name())];
        let boomerang = Scenario::example("boomerang", &overrides)?;
        let height = time_average(&boomerang, 100_000, |poses| poses[0][2])?;
        let is_control = kind == EulerMaruyama;
        let note = if is_control { CONTROL } else { "" };
        let description =
            format!("boomerang's mean height, {}: {height} against {exact}{note}", kind.name());
        checklist.check((height.deviation(exact) < BOUND) != is_control, description);
    }
    Ok(())
}

/// The mean distance of two blobs with a spring and a repulsion, against quadrature. The run is on the iterative
/// path, and in the reference units.
pub fn tethered_pair(checklist: &mut Checklist) -> Result<()> {
    let stiffness = 3.0;
    let strength = 0.9;
    let range = 0.3;
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, 0, 1, 0, 0, 0], [1, 0, 0, 1, 0, 0, 0]]\n\
         [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = {stiffness}\nlength = 0\n\
         [[forces]]\nkind = 'soft-sphere'\nstrength = {strength}\nrange = {range}\n\
         [run]\ndt = {}\nsteps = 1\n[solver]\nmethod = 'iterative'",
        0.01 * TAU
    );
    let distance = |poses: &[[f64; 7]]| {
        (0..3).map(|axis| (poses[0][axis] - poses[1][axis]).powi(2)).sum::<f64>().sqrt()
    };
    let measured = time_average(&scenario("unbounded", &tables, &[]), 50_000, distance)?;

    // ⟨r⟩ with the weight r² exp(−U(r)/kT), by the midpoint rule.
    let mean_distance = |kt: f64| {
        let weight = |r: f64| {
            let overlap = (2.0 * A - r) / range;
            let repulsion = strength * if overlap > 0.0 { 1.0 + overlap } else { overlap.exp() };
            r * r * (-(0.5 * stiffness * r * r + repulsion) / kt).exp()
        };
        let nodes = (0..5000).map(|i| 1e-3 * (f64::from(i) + 0.5));
        nodes.clone().map(|r| r * weight(r)).sum::<f64>() / nodes.map(weight).sum::<f64>()
    };
    let exact = mean_distance(KT);
    checklist.check(
        measured.deviation(exact) < BOUND,
        format!("tethered pair's mean distance: {measured} against {exact:.4}"),
    );
    let warmer = mean_distance(1.15 * KT);
    checklist.check(
        measured.deviation(warmer) > BOUND,
        format!("the same against {warmer:.4}, at 1.15 kT{CONTROL}"),
    );
    Ok(())
}

/// The mean of a function of the poses, over replicas and `steps`. Each replica first takes a twentieth as many steps,
/// to forget its start.
fn time_average(
    scenario: &Scenario,
    steps: u32,
    observe: impl Fn(&[[f64; 7]]) -> f64 + Sync,
) -> Result<Estimate> {
    let [mean] = mean_over_replicas(|replica| {
        let mut simulation = Simulation::new(scenario, replica)?;
        for _ in 0..steps / 20 {
            simulation.step()?;
        }
        let mut sum = 0.0;
        for _ in 0..steps {
            simulation.step()?;
            sum += observe(&simulation.poses());
        }
        Ok([sum / f64::from(steps)])
    })?;
    Ok(mean)
}

/// The mean of each of the N numbers that `run` gives for a replica. The replicas run in parallel.
fn mean_over_replicas<const N: usize>(
    run: impl Fn(u64) -> Result<[f64; N]> + Send + Sync,
) -> Result<[Estimate; N]> {
    let replicas: Vec<_> = (0..REPLICAS).into_par_iter().map(run).collect::<Result<_>>()?;
    Ok(std::array::from_fn(|i| replicas.iter().map(|means| means[i]).collect::<Mean>().estimate()))
}
