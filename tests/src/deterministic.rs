//! The error without noise, of a boomerang that falls and is spun above a wall.

use multiblob::{Scenario, Simulation};
use multiblob_analysis::{Estimate, fit_order};
use multiblob_integrators::SchemeKind;
use multiblob_lie::Pose;

use crate::{A, scenario};

/// The body falls by a few radii in this time, and turns by about a radian.
const DURATION: f64 = 6.0;

/// The numbers of steps that the duration is cut into.
const STEPS: [u32; 5] = [16, 32, 64, 128, 256];

/// A scheme's distance from the true end pose, by time step.
pub struct Errors(pub Vec<(f64, Estimate)>);

impl Errors {
    /// The error is that of the position in blob radii, plus that of the orientation in radians.
    pub fn of(kind: SchemeKind) -> Self {
        // Its own error is a ten-thousandth of the smallest that is measured.
        let truth = end_pose(SchemeKind::TrapezoidalSlip, 100 * STEPS[STEPS.len() - 1]);
        let error = |steps: u32| {
            let miss = truth.inverse() * end_pose(kind, steps);
            (
                DURATION / f64::from(steps),
                Estimate {
                    value: miss.position.norm() / A + miss.orientation.log().norm(),
                    error: 0.0,
                },
            )
        };
        Self(STEPS.map(error).into())
    }

    /// The fitted order, and whether it is within 0.05 of the scheme's own.
    pub fn order(&self, kind: SchemeKind) -> (f64, bool) {
        let order = fit_order(&self.0).map_or(0.0, |order| order.value);
        (order, (order - if kind == SchemeKind::TrapezoidalSlip { 2.0 } else { 1.0 }).abs() < 0.05)
    }
}

fn falling(kind: SchemeKind, dt: f64) -> Scenario {
    let tables = "[[bodies]]\nshape = 'boomerang'\nposes = [[0, 0, 3.5, 0.9, 0.3, -0.2, 0.1]]\ntorque = [9, -14, 20]\n\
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
    (0..steps).try_for_each(|_| simulation.step()).expect("the motion is smooth");
    assert_eq!(simulation.halved_steps(), 0);
    Pose::from_array(simulation.poses()[0]).expect("the pose is finite")
}
