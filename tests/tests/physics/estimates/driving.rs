//! Driven motion must never count as diffusion, and motion that a drive leaves alone must keep its coefficient.

use std::f64::consts::TAU;

use multiblob::{Analysis, Drive, DriveError, Job, Scenario};
use multiblob_analysis::Estimate;
use multiblob_lie::{Pose, Vec3};
use multiblob_tests::{A, BOUND, mobility, scenario};

use super::motion::{DUMBBELL, OCTAHEDRON};
use super::recording::{
    Dice, INTERVAL, Stride, analysed, assert_exact, at, find, frames, group, planned, value, walk,
    warns,
};

const GRAVITY: &str = "\n[[forces]]\nkind = 'gravity'\nper_blob = [0, 0, -40]\n";
/// About the motion of a small body from one frame to the next.
const STRIDE: Stride = Stride { length: 0.1, angle: 0.1 };

/// One turn of a helix about z.
fn helix() -> String {
    let blob = |index: u8| {
        let turns = f64::from(index) / 7.0;
        [2.0 * A * (TAU * turns).cos(), 2.0 * A * (TAU * turns).sin(), 7.5 * A * (turns - 0.5)]
    };
    format!("{:?}", (0..8).map(blob).collect::<Vec<_>>())
}

/// Whether `diffusion_x` and `rotational_diffusion` are given for the group `seen`.
fn coefficients(analysis: &Analysis) -> [bool; 2] {
    ["diffusion_x", "rotational_diffusion"].map(|name| find(analysis, name, "seen").is_some())
}

/// The coefficients from two frames, which are too few to show a drive. Only the scenario can tell of it.
fn coefficients_from(domain: &str, tables: &str, start: &[Pose]) -> [bool; 2] {
    let replica = walk(&mut Dice::new(12), start, &vec![STRIDE; start.len()], 2);
    coefficients(&analysed(&planned(domain, tables, &[]), &[replica]))
}

fn run(scenario: &Scenario) -> Analysis {
    let folder = tempfile::tempdir().unwrap();
    Job::new(&folder).run(scenario).unwrap();
    multiblob::analyze(&folder, 0.0, &|_, _| ()).unwrap()
}

#[test]
fn a_force_drives_whatever_the_shape_couples_to_it() {
    let tilted = [at(Vec3::ZERO).moved(Vec3::ZERO, [0.0, 0.8, 0.0])];
    let seen = |shape: &str| group("seen", shape, 1);
    // The force acts at the tracking point, which is one of the two blobs.
    let pulled = seen("[[0, 0, 0], [0.8, 0, 0]]") + "force = [0, 0, -80]";
    let bottom_heavy = seen("[[0, 0, 0], [0.8, 0, 0]]") + "force = [0, 0, 80]" + GRAVITY;
    let swimmer = seen(DUMBBELL) + "slip = [[1, 0, 0], [1, 0, 0]]";
    for (tables, expected) in [
        (seen(OCTAHEDRON) + GRAVITY, [true, true]),
        (seen(DUMBBELL) + GRAVITY, [false, true]),
        (seen(&helix()) + GRAVITY, [false, false]),
        (seen(&helix()) + &GRAVITY.replace("-40", "-0.01"), [true, true]),
        (pulled, [false, false]),
        (swimmer, [false, false]),
    ] {
        assert_eq!(coefficients_from("unbounded", &tables, &tilted), expected, "{tables}");
    }
    assert!(!coefficients_from("unbounded", &bottom_heavy, &tilted)[1]);
}

#[test]
fn the_fluid_carries_a_drive_to_other_bodies() {
    let seen = group("seen", OCTAHEDRON, 1);
    let pulled = group("other", "'blob'", 1) + "force = [0, 0, -300]\n";
    let beside = |distance: f64| [at(Vec3::ZERO), at([distance, 0.0, distance])];
    let tables = format!("{seen}{pulled}");
    assert_eq!(coefficients_from("unbounded", &tables, &beside(1.5)), [false, false]);
    assert_eq!(coefficients_from("unbounded", &tables, &beside(3000.0)), [true, true]);
    assert_eq!(coefficients_from("periodic", &tables, &beside(1.0)), [false, false]);

    let towed =
        tables + "[[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 2\nlength = 4000";
    assert_eq!(coefficients_from("unbounded", &towed, &beside(3000.0)), [false, false]);
    let obstacle = format!("{seen}{}fixed = true{GRAVITY}", group("post", "'blob'", 1));
    assert_eq!(coefficients_from("unbounded", &obstacle, &beside(0.9)), [false, false]);
}

#[test]
fn a_flow_or_a_torque_drives_a_body_across_its_own_direction() {
    let has_diffusion_z = |tables: &str, start: &[Pose]| {
        let replica = walk(&mut Dice::new(13), start, &vec![STRIDE; start.len()], 2);
        let analysis = analysed(&planned("unbounded", tables, &[]), &[replica]);
        assert!(analysis.estimate("rotational_diffusion").is_none());
        analysis.estimate("diffusion_z").is_some()
    };
    let shear = "[flow]\nkind = 'shear'\nrate = 20\n";
    let pair = [at(Vec3::ZERO), at([1.4, 0.0, 1.2])];
    assert!(has_diffusion_z(&(group("ball", OCTAHEDRON, 1) + shear), &pair[..1]));
    assert!(!has_diffusion_z(&(group("balls", OCTAHEDRON, 2) + shear), &pair));

    // A helix that is turned about its axis screws itself along it.
    let screw = group("screw", &helix(), 1) + "torque = [0, 0, 500]";
    let replica = walk(&mut Dice::new(13), &pair[..1], &[STRIDE], 2);
    let analysis = analysed(&planned("unbounded", &screw, &[]), &[replica]);
    assert!(analysis.estimate("translational_diffusion").is_none());
}

#[test]
fn gravity_drives_a_body_above_a_wall_only_while_it_falls() {
    let scenario = planned("wall", &(group("seen", &helix(), 1) + GRAVITY), &[]);
    for (fall, expected) in [(0.0, [true, true]), (0.5, [false, false])] {
        let before = at([0.0, 0.0, 50.0]).moved(Vec3::ZERO, [0.0, 0.8, 0.0]);
        let after = before.moved([0.1, 0.1, -fall], [0.0, 0.0, 0.1]);
        let analysis = analysed(&scenario, &[frames([vec![before], vec![after]])]);
        assert_eq!(coefficients(&analysis), expected, "{fall}");
    }
}

#[test]
fn a_periodic_wall_carries_a_drive_across_its_faces() {
    let tables =
        group("seen", OCTAHEDRON, 1) + &group("other", "'blob'", 1) + "force = [0, 300, 0]";
    let start = [at([0.7, 0.0, 2.0]), at([599.2, 1.5, 2.0])];
    for (size, expected) in [
        ("[600, 700]", [false, false]),
        ("[600, inf]", [false, false]),
        ("[1200, 700]", [true, true]),
        ("[inf, 600]", [true, true]),
    ] {
        let scenario = planned("periodic-wall", &tables, &[&format!("domain.size={size}")]);
        let replica = walk(&mut Dice::new(12), &start, &[STRIDE; 2], 2);
        assert_eq!(coefficients(&analysed(&scenario, &[replica])), expected, "{size}");
    }
}

#[test]
fn the_mean_velocity_along_a_periodic_wall_is_the_mobility_times_the_force() {
    let tables = group("seen", "'blob'", 1)
        .replace("count = 1", "poses = [[1, 1, 1.1, 1, 0, 0, 0]]")
        + "force = [0, -50, 0]\n[run]\ndt = 0.5\nsteps = 12\nsave_every = 3";
    let pulled = scenario("periodic-wall", &tables, &["domain.size=[3, 2]", "fluid.kT=0"]);
    let exact = -50.0 * mobility(&pulled).mobility[1][1];
    assert!(exact * 0.5 * 3.0 < -2.0, "the blob must pass a whole period between frames");
    let analysis = run(&pulled);
    assert_exact(value(&analysis, "mean_velocity_y", "seen"), exact);
    assert!(analysis.estimate("mean_velocity_x").is_none());
}

#[test]
fn a_mean_velocity_has_the_error_of_a_random_walk_and_none_is_given_across_a_wall() {
    const FRAMES: usize = 400;
    const DRIFT: f64 = 0.03;
    let tables = group("seen", "'blob'", 20) + "force = [5, 0, -5]";
    let start = [at([0.0, 0.0, 50.0]); 20];
    let mut replica = walk(&mut Dice::new(14), &start, &[STRIDE; 20], FRAMES + 1);
    for (index, frame) in replica.iter_mut().enumerate() {
        for pose in &mut frame.poses {
            pose[0] += DRIFT * index as f64;
        }
    }
    let analysis =
        analysed(&planned("periodic-wall", &tables, &["domain.size=[9, 8]"]), &[replica]);
    let found = find(&analysis, "mean_velocity_x", "seen").unwrap();
    let found = Estimate { value: found.value, error: found.error.unwrap() };
    assert!(found.deviation(DRIFT / INTERVAL) < BOUND && found.deviation(0.0) > BOUND, "{found}");
    let exact_error = STRIDE.length / (20.0 * FRAMES as f64).sqrt() / INTERVAL;
    assert!((0.7..2.0).contains(&(found.error / exact_error)), "{found}");
    assert!(analysis.estimate("mean_velocity_z").is_none());
}

#[test]
fn whole_turns_between_frames_get_a_warning() {
    let ball = group("seen", OCTAHEDRON, 1);
    let spin_mobility = mobility(&scenario("unbounded", &ball, &[])).mobility[5][5];
    for (turn, is_warned) in [(TAU, true), (0.5, false)] {
        let tables = format!("{ball}torque = [0, 0, {}]", turn / (INTERVAL * spin_mobility));
        let pose =
            |index: u8| vec![at(Vec3::ZERO).moved(Vec3::ZERO, f64::from(index) * turn * Vec3::Z)];
        let analysis =
            analysed(&planned("unbounded", &tables, &["fluid.kT=0"]), &[frames((0..3).map(pose))]);
        assert_eq!(warns(&analysis, "turn by 6.3 radians"), is_warned);
    }
}

#[test]
fn a_falling_helix_has_its_thermal_rotational_diffusion_or_none() {
    let body = group("seen", &helix(), 1);
    let exact =
        mobility(&scenario("unbounded", &body, &[])).single_body.unwrap().rotational_diffusion;
    let falling = |weight: f64| {
        let gravity = GRAVITY.replace("-40", &weight.to_string());
        run(&scenario(
            "unbounded",
            &format!("{body}{gravity}[run]\ndt = 0.3\nsteps = 4000\nsave_every = 4"),
            &[],
        ))
    };

    let light = falling(-0.5);
    let found = light.estimate("rotational_diffusion").unwrap();
    let found = Estimate { value: found.value, error: found.error.unwrap() };
    assert!(found.deviation(exact) < BOUND && found.deviation(1.3 * exact) > BOUND, "{found}");

    let heavy = falling(-20.0);
    let square = heavy.table("msd_rotation").unwrap().points[0];
    assert!(square.value - 6.0 * exact * square.x > BOUND * square.error.unwrap(), "it must spin");
    assert!(heavy.estimate("rotational_diffusion").is_none());
}

/// A force whose sign changes from one step to the next at random, so that the frames cannot tell it from noise.
struct Shaking;

impl Drive for Shaking {
    fn loads(&self, _: &[[f64; 7]], time: f64, loads: &mut [[f64; 6]]) -> Result<(), DriveError> {
        loads[0][0] = 30.0 * Dice::new((time / 0.1 + 0.25) as u64).signs().x;
        Ok(())
    }
}

#[test]
fn a_run_that_a_program_drove_has_no_coefficient() {
    let tables = group("seen", "'blob'", 1) + "[run]\ndt = 0.1\nsteps = 50";
    let free = scenario("unbounded", &tables, &[]);
    assert!(run(&free).estimate("translational_diffusion").is_some());
    let shaken = run(&free.with_drive(Shaking));
    assert!(shaken.estimates.iter().all(|found| !found.name.contains("diffusion")));
    assert!(shaken.table("msd_x").is_some() && warns(&shaken, "a program added forces"));
}

#[test]
fn bodies_that_a_repulsion_spreads_have_no_coefficient() {
    let has_coefficient = |strength: f64| {
        let tables = format!(
            "[[bodies]]\nshape = 'blob'\ncount = 10\nregion = [[0, 0, 0], [4, 4, 4]]\n\
             [[forces]]\nkind = 'yukawa'\nstrength = {strength:e}\nrange = 7.0\n\
             [run]\ndt = 0.03\nsteps = 300"
        );
        let analysis = run(&scenario("unbounded", &tables, &["fluid.kT=0.0007"]));
        ["translational_diffusion", "translational_diffusion_long"]
            .map(|name| analysis.estimates.iter().any(|estimate| estimate.name == name))
    };
    assert_eq!(has_coefficient(13.0), [false; 2]);
    assert_eq!(has_coefficient(1e-9), [true; 2]);
}
