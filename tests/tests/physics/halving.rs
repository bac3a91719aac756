//! Bad steps, which are replaced by two steps of half the length.

use std::f64::consts::PI;

use multiblob::Simulation;
use multiblob_analysis::{Estimate, Mean};
use multiblob_geometry::Boundaries;
use multiblob_integrators::{
    Fault, Interruption, Outcome, Scheme, SchemeKind, StepError, Stepper, System,
};
use multiblob_lie::{Pose, Vec3};
use multiblob_mobility::Key;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_tests::rig::{Method, Rig};
use multiblob_tests::{A, BOUND, ETA, KT, scenario};

const DT: f64 = 0.3;

/// A scheme whose bad steps are chosen by a rule. The rule sees the key and the number of each attempt, and gives the
/// key to step with, or `None` to make the attempt a bad step.
struct Forced {
    scheme: Box<dyn Scheme>,
    rule: fn(Key, u64) -> Option<Key>,
    attempts: u64,
}

impl Scheme for Forced {
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption> {
        let key = (self.rule)(key, self.attempts);
        self.attempts += 1;
        self.scheme.step(system, x, dt, key.ok_or(Interruption::BadStep(0, Fault::Wall))?, velocity)
    }
}

/// A stepper for one free blob, under the `rule` of [`Forced`].
fn free_blob(rule: fn(Key, u64) -> Option<Key>) -> Stepper {
    let rig = Rig::new(Boundaries::unbounded(), [(vec![Vec3::ZERO], Pose::default())]);
    let system = rig.system(Method::Dense);
    let scheme =
        Forced { scheme: SchemeKind::ProjectedMidpoint.build(&system, &rig.x), rule, attempts: 0 };
    Stepper::new(system, Box::new(scheme), rig.x, DT, Key::new(1, 0))
}

/// The measured diffusion coefficient over kT/(6πηa), for a stepper that halves every step.
fn diffusion_over_stokes_einstein(mut stepper: Stepper) -> Estimate {
    let ratio = |_| {
        let before = stepper.configuration().positions()[0];
        stepper.step().unwrap();
        (stepper.configuration().positions()[0] - before).norm_squared()
            / (6.0 * DT * KT / (6.0 * PI))
    };
    let ratio = (0..30_000).map(ratio).collect::<Mean>().estimate();
    assert_eq!(stepper.health().halved_steps(), 30_000);
    ratio
}

#[test]
fn forced_halving_leaves_diffusion_unchanged() {
    let evenly = free_blob(|key, _| (key.depth() == 3).then_some(key));
    let raggedly = free_blob(|key, attempt| {
        (key.depth() == 5 || key.depth() > 0 && attempt % 3 != 0).then_some(key)
    });
    for ratio in [evenly, raggedly].map(diffusion_over_stokes_einstein) {
        assert!(ratio.deviation(1.0) < BOUND, "{ratio}");
    }
    let with_one_noise_for_both_halves =
        free_blob(|key, attempt| (key.depth() == 1).then(|| key.at_step(attempt / 3)));
    assert!(diffusion_over_stokes_einstein(with_one_noise_for_both_halves).deviation(1.0) > BOUND);
}

#[test]
fn sixty_nested_halvings_are_an_error_that_undoes_the_step() {
    // The first half step is taken, and nothing after it.
    let mut stepper = free_blob(|key, attempt| (attempt == 1).then_some(key));
    assert!(matches!(stepper.step(), Err(StepError::Halving { depth: 60, .. })));
    assert_eq!(
        (stepper.configuration().positions(), stepper.health().steps()),
        (&[Vec3::ZERO][..], 0)
    );
}

#[test]
fn halved_steps_cover_the_whole_interval() {
    let tables = "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n\
                  force = [90, 0, 0]\n\
                  [run]\ndt = 1.5\nsteps = 1";
    let mut simulation =
        Simulation::new(&scenario("unbounded", tables, &["fluid.kT=0"]), 0).unwrap();
    simulation.step().unwrap();
    assert_eq!(simulation.halved_steps(), 1);
    assert!((simulation.poses()[0][0] / (1.5 * 90.0 / (6.0 * PI * ETA * A)) - 1.0).abs() < 1e-13);
}

#[test]
fn a_singular_wall_neither_lets_a_blob_in_nor_kicks_it_away() {
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, {}, 1, 0, 0, 0]]\nforce = [0, 0, -9]\n\
         [[forces]]\nkind = 'wall-yukawa'\nstrength = 0.5\nrange = 0.1\n[run]\ndt = 0.5\nsteps = 1",
        A * (1.0 + 1e-6)
    );
    for kind in SchemeKind::ALL {
        let mut simulation = Simulation::new(
            &scenario("wall", &tables, &[&format!("run.scheme={}", kind.name())]),
            0,
        )
        .unwrap();
        for _ in 0..2000 {
            simulation.step().unwrap();
            assert!((A..30.0 * A).contains(&simulation.poses()[0][2]), "{kind:?}");
        }
        assert!(simulation.halved_steps() > 10, "{kind:?}");
    }
}
