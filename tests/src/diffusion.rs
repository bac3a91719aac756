//! The diffusion of free boomerangs, far enough apart to be independent.

use multiblob::{Scenario, Simulation};
use multiblob_analysis::{Estimate, Mean};
use multiblob_integrators::SchemeKind;
use multiblob_lie::Pose;

use crate::scenarios::{mobility, scenario};
use crate::units::{A, TAU};

/// Free boomerangs on a cubic lattice with a spacing of 10⁴ a. The time step `dt` is in τ_D.
pub fn distant_boomerangs(count: usize, scheme: SchemeKind, dt: f64) -> Scenario {
    let position =
        |body: usize| [body % 8, body / 8 % 8, body / 64].map(|index| 1e4 * A * index as f64);
    let poses: Vec<_> =
        (0..count).map(position).map(|[x, y, z]| [x, y, z, 1.0, 0.0, 0.0, 0.0]).collect();
    let run = format!("[run]\nscheme = '{}'\ndt = {}\nsteps = 1", scheme.name(), dt * TAU);
    scenario(
        "unbounded",
        &format!("[[bodies]]\nshape = 'boomerang'\nposes = {poses:?}\n{run}"),
        &[],
    )
}

/// Each body's pose after `steps` more steps, in the frame that the body had before them.
pub fn relative_moves(simulation: &mut Simulation, steps: usize) -> Vec<Pose> {
    let poses =
        |simulation: &Simulation| simulation.poses().into_iter().filter_map(Pose::from_array);
    let before = poses(simulation);
    for _ in 0..steps {
        simulation.step().unwrap_or_else(|error| panic!("{error}"));
    }
    before.zip(poses(simulation)).map(|(before, after)| before.inverse() * after).collect()
}

/// The translational and the rotational diffusion coefficient of [`distant_boomerangs`], measured over single steps.
/// Each is divided by the value that N gives for one boomerang.
pub fn diffusion_ratios(simulation: &mut Simulation, steps: usize) -> [Estimate; 2] {
    let alone = mobility(&distant_boomerangs(1, SchemeKind::ProjectedMidpoint, 0.1));
    let exact = alone.single_body.expect("there is one body");
    let mut ratios = [Mean::default(); 2];
    for _ in 0..steps {
        let before = simulation.time();
        let moves = relative_moves(simulation, 1);
        // A mean square is 6 D Δt. Bodies share gDC's ν, so only the means over whole steps are independent.
        let scale = 6.0 * (simulation.time() - before) * moves.len() as f64;
        let squared_shift = |step: &Pose| {
            (step.transform(exact.centre_of_mobility) - exact.centre_of_mobility.into())
                .norm_squared()
        };
        let squared_turn = |step: &Pose| step.orientation.log().norm_squared();
        ratios[0].push(
            moves.iter().map(squared_shift).sum::<f64>() / (scale * exact.translational_diffusion),
        );
        ratios[1].push(
            moves.iter().map(squared_turn).sum::<f64>() / (scale * exact.rotational_diffusion),
        );
    }
    ratios.map(|ratio| ratio.estimate())
}
