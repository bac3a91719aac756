//! Forces and slips that a program supplies, against the scenario's own and against closed forms.

use std::error::Error as _;
use std::sync::{Arc, Mutex};

use multiblob::{Drive, DriveError, Existing, Job, Sampler, Simulation};
use multiblob_integrators::SchemeKind;
use multiblob_tests::{A, ETA, relative_error, scenario};

const BLOB: &str =
    "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n[run]\ndt = 0.25\nsteps = 4";

/// A force and a torque on the first body, as a function of the poses and the time.
struct Load<Law>(Law);

impl<Law: Fn(&[[f64; 7]], f64) -> Result<[f64; 6], DriveError> + Send + Sync> Drive for Load<Law> {
    fn loads(
        &self,
        poses: &[[f64; 7]],
        time: f64,
        loads: &mut [[f64; 6]],
    ) -> Result<(), DriveError> {
        self.0(poses, time).map(|load| loads[0] = load)
    }
}

/// One slip velocity for all 15 blobs of a boomerang that is the first body.
struct Slip([f64; 3]);

impl Drive for Slip {
    fn slips(&self, _: &[[f64; 7]], _: f64, slips: &mut [[f64; 3]]) -> Result<(), DriveError> {
        slips[..15].fill(self.0);
        Ok(())
    }
}

#[test]
fn drives_give_the_trajectory_of_the_same_forces_and_slips_in_a_scenario() {
    let tables = "[[bodies]]\nshape = 'boomerang'\nposes = [[1, 2, 7, 0.9, 0.1, -0.3, 0.2]]\n\
                  [[bodies]]\nshape = 'blob'\nposes = [[0, 0, 9, 1, 0, 0, 0]]\nfixed = true\n\
                  [run]\ndt = 0.02\nsteps = 1";
    let spring = |poses: &[[f64; 7]], _| {
        Ok([-1.9 * poses[0][0], -1.9 * poses[0][1], -1.9 * (poses[0][2] - 9.0), -2.0, 1.0, 0.5])
    };
    for kind in SchemeKind::ALL {
        let scheme = format!("run.scheme={}", kind.name());
        let built_in = [
            &scheme,
            "forces=[{kind='spring', bodies=[0, 1], stiffness=1.9, length=0}]",
            "bodies.0.torque=[-2, 1, 0.5]",
            &format!("bodies.0.slip={:?}", [[0.2, -0.1, 0.4]; 15]),
        ];
        let driven = scenario("wall", tables, &[&scheme])
            .with_drive(Load(spring))
            .with_drive(Slip([0.2, -0.1, 0.4]));
        let [expected, found] = [scenario("wall", tables, &built_in), driven].map(|scenario| {
            let mut simulation = Simulation::new(&scenario, 0).unwrap();
            for _ in 0..20 {
                simulation.step().unwrap();
            }
            [simulation.poses().concat(), simulation.velocities().unwrap().velocities.concat()]
                .concat()
        });
        assert!(relative_error(&found, &expected) < 1e-8, "{kind:?}");
    }
}

#[test]
fn each_scheme_asks_at_its_own_times() {
    for (scheme, expected) in [
        ("projected-midpoint", &[0.125, 0.375][..]),
        ("gdc-rfd", &[0.125, 0.375]),
        ("em-traction", &[0.0, 0.25]),
        ("trapezoidal-slip", &[0.0, 0.25, 0.25, 0.5]),
    ] {
        let times = Arc::new(Mutex::new(Vec::new()));
        let seen = times.clone();
        let mut simulation =
            Simulation::new(&scenario("unbounded", BLOB, &[&format!("run.scheme={scheme}")]), 0)
                .unwrap();
        simulation.add_drive(Load(move |_: &[_], time| {
            seen.lock().unwrap().push(time);
            Ok([0.0; 6])
        }));
        for _ in 0..2 {
            simulation.step().unwrap();
        }
        assert_eq!(*times.lock().unwrap(), expected, "{scheme}");
    }
}

#[test]
fn a_growing_force_is_integrated_exactly_through_halved_steps() {
    let overrides = ["fluid.kT=0", "run.scheme=trapezoidal-slip", "run.max_move=0.01"];
    let ramp = Load(|_: &[_], time: f64| Ok([3.0 * time, 0.0, 0.0, 0.0, 0.0, 0.0]));
    let mut simulation =
        Simulation::new(&scenario("unbounded", BLOB, &overrides).with_drive(ramp), 0).unwrap();
    for _ in 0..4 {
        simulation.step().unwrap();
    }
    let expected = 1.5 / (6.0 * std::f64::consts::PI * ETA * A);
    assert!(
        simulation.halved_steps() >= 2 && (simulation.poses()[0][0] / expected - 1.0).abs() < 1e-12
    );
}

#[test]
fn a_failing_drive_leaves_a_run_that_resumes_to_the_same_end() {
    let plain = scenario("unbounded", BLOB, &[]);
    let until = |end: f64| {
        plain.with_drive(Load(move |_: &[_], time: f64| {
            if time < end {
                Ok([time.cos(), 0.0, 0.0, 0.0, 0.0, 0.0])
            } else {
                Err(std::fmt::Error.into())
            }
        }))
    };
    let whole = tempfile::tempdir().unwrap();
    let parted = tempfile::tempdir().unwrap();
    Job::new(&whole).run(&until(9.0)).unwrap();
    let job = Job::new(&parted).existing(Existing::Resume);
    assert!(job.run(&until(0.5)).unwrap_err().source().unwrap().is::<std::fmt::Error>());
    assert!(job.run(&plain).unwrap_err().to_string().contains("resume it from that program"));
    job.run(&until(9.0)).unwrap();
    let [whole, parted] = [&whole, &parted].map(|folder| {
        multiblob::Trajectory::open(folder, None)
            .unwrap()
            .frames()
            .map(Result::unwrap)
            .collect::<Vec<_>>()
    });
    assert_eq!(whole, parted);
}

#[test]
fn what_would_be_dropped_in_silence_is_refused() {
    let plain = scenario("unbounded", BLOB, &["sample.sweeps=1"]);
    for (load, message) in [([0.0, 0.0, 0.0, 1.0, 0.0, 0.0], "cannot turn"), ([f64::NAN; 6], "NaN")]
    {
        let driven = plain.with_drive(Load(move |_: &[_], _| Ok(load)));
        let error = Simulation::new(&driven, 0).unwrap().step().unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(message), "{error}");
        assert!(
            Sampler::new(&driven, 0)
                .is_err_and(|error| error.to_string().contains("needs energies"))
        );
    }
}
