//! The error of each scheme at kT = 0, for a boomerang that falls and is spun above a wall.

use std::sync::LazyLock;

use multiblob::{Scenario, Simulation};
use multiblob_analysis::{Estimate, fit_order};
use multiblob_integrators::SchemeKind;
use multiblob_lie::Pose;

use crate::scenarios::scenario;
use crate::units::A;

/// The length of the motion, in the reference units. The body falls by a few radii, and turns by about a radian.
const DURATION: f64 = 6.0;

/// The numbers of steps that the duration is cut into.
const STEPS: [u32; 5] = [16, 32, 64, 128, 256];

/// The true end pose. Its own error is a ten-thousandth of the smallest that is measured.
static TRUE_END: LazyLock<Pose> =
    LazyLock::new(|| end_pose(SchemeKind::TrapezoidalSlip, 100 * STEPS[STEPS.len() - 1]));

/// A scheme's distances from the true end pose: that of the position in blob radii, plus that of the orientation in
/// radians.
pub struct Errors {
    /// Each time step, with its distance. A distance has no statistical error.
    pub by_time_step: Vec<(f64, Estimate)>,
}

impl Errors {
    /// Runs the scheme with each time step.
    pub fn of(kind: SchemeKind) -> Self {
        let error = |steps: u32| {
            let miss = TRUE_END.inverse() * end_pose(kind, steps);
            let distance = miss.position.norm() / A + miss.orientation.log().norm();
            (DURATION / f64::from(steps), Estimate { value: distance, error: 0.0 })
        };
        Self { by_time_step: STEPS.map(error).into() }
    }

    /// The power p in a fit of C Δtᵖ to the distances, or 0 if there is no fit.
    pub fn order(&self) -> f64 {
        fit_order(&self.by_time_step).map_or(0.0, |order| order.value)
    }
}

/// Whether a fitted order is within 0.05 of the scheme's order at kT = 0, which is 2 for trapezoidal-slip and 1 for
/// the rest.
pub fn is_order_of(kind: SchemeKind, order: f64) -> bool {
    let expected = if kind == SchemeKind::TrapezoidalSlip { 2.0 } else { 1.0 };
    (order - expected).abs() < 0.05
}

fn falling(kind: SchemeKind, dt: f64) -> Scenario {
    let tables = "[[bodies]]\nshape = 'boomerang'\nposes = [[0, 0, 3.5, 0.9, 0.3, -0.2, 0.1]]\n\
                  torque = [9, -14, 20]\n\
                  [[forces]]\nkind = 'gravity'\nper_blob = [0.2, 0, -0.7]\n[run]\nsteps = 1";
    scenario(
        "wall",
        tables,
        &["fluid.kT=0", &format!("run.dt={dt}"), &format!("run.scheme={}", kind.name())],
    )
}

fn end_pose(kind: SchemeKind, steps: u32) -> Pose {
    let mut simulation = Simulation::new(&falling(kind, DURATION / f64::from(steps)), 0)
        .expect("the scenario is valid");
    for _ in 0..steps {
        simulation.step().expect("the motion is smooth");
    }
    assert_eq!(simulation.halved_steps(), 0);
    Pose::from_array(simulation.poses()[0]).expect("the pose is finite")
}
