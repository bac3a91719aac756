//! What is special to the periodic wall: one open axis, and bodies, forces and flows across its faces.

use multiblob::{BlobMobility, Sampler, Scenario, Simulation};
use multiblob_analysis::Series;
use multiblob_integrators::SchemeKind;
use multiblob_lie::Vec3;
use multiblob_tests::reference::{PERIODIC_WALL, SIZE};
use multiblob_tests::{A, BOUND, KT, relative_error, scenario};

const BLOB: &str = "[[bodies]]\nshape = 'blob'\ncount = 1\n";
/// The reference wall, and a wall that repeats along x alone with the same period.
const SIZES: [&str; 2] = ["domain.size=[7, 5]", "domain.size=[7, inf]"];

fn position(pose: &[f64; 7]) -> Vec3 {
    Vec3::new(pose[0], pose[1], pose[2])
}

#[test]
fn along_one_axis_the_mobility_is_that_of_a_long_row_of_copies() {
    let cell = [Vec3::new(0.3, 0.2, 0.9), Vec3::new(6.1, -0.7, 1.6)];
    let forces = [[0.3, -1.1, 0.7], [0.8, 0.5, -0.2]];
    let velocities = |scenario: Scenario, shifts: &[Vec3]| {
        let copies = shifts.iter().flat_map(|&shift| cell.map(|blob| (blob + shift).to_array()));
        let mut mobility = BlobMobility::new(&scenario).unwrap();
        let mut bound = mobility.at(&copies.collect::<Vec<_>>()).unwrap();
        bound.apply(&forces.repeat(shifts.len())).unwrap()[..2].concat()
    };
    // The copies past the last one would add about h²a/(L³m²) = 1e-8, with m = 500.
    let row = |step: Vec3| {
        let others = (1..=500).flat_map(|copy| [copy, -copy]);
        let shifts = [0].into_iter().chain(others).map(|copy| f64::from(copy) * step);
        velocities(scenario("wall", BLOB, &[]), &shifts.collect::<Vec<_>>())
    };
    let rows = [row(SIZE[0] * Vec3::X), row(SIZE[0] * Vec3::Y)];
    for (axis, size) in ["domain.size=[7, inf]", "domain.size=[inf, 7]"].into_iter().enumerate() {
        let found = velocities(scenario(PERIODIC_WALL, BLOB, &[size]), &[Vec3::ZERO]);
        assert!(relative_error(&found, &rows[axis]) < 1e-6, "{size}");
        assert!(relative_error(&found, &rows[1 - axis]) > 1e-2, "{size}");
    }
}

/// A swimmer, a dumbbell on a spring and an obstacle in a shear, all within range of each other. Each is moved along
/// x by its entry of `shifts`.
fn busy(domain: &str, shifts: [f64; 3], overrides: &[&str]) -> Scenario {
    let [swimmer, dumbbell, obstacle] = shifts;
    let tables = format!(
        "[flow]\nkind = 'shear'\nrate = 0.4\n\
         [[bodies]]\nshape = [[0, 0, 0], [0.8, 0, 0], [0, 0.8, 0]]\nslip = {:?}\n\
         poses = [[{swimmer}, 0.1, 1.2, 0.9, 0.1, -0.3, 0.2]]\n\
         [[bodies]]\nshape = [[-0.4, 0, 0], [0.4, 0, 0]]\n\
         poses = [[{}, 0.6, 0.9, 1, 0, 0.2, 0.5]]\n\
         [[bodies]]\nshape = 'blob'\nfixed = true\nposes = [[{}, -0.8, 1, 1, 0, 0, 0]]\n\
         [[forces]]\nkind = 'soft-sphere'\nstrength = 2\nrange = 0.12\n\
         [[forces]]\nkind = 'wall-yukawa'\nstrength = 2\nrange = 0.2\n\
         [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 1.9\nlength = 0.5\n\
         [run]\ndt = 0.01\nsteps = 1",
        [[0.2, -0.1, 0.4]; 3],
        dumbbell - 1.1,
        obstacle - 0.3,
    );
    scenario(domain, &tables, overrides)
}

/// Moves of the [`busy`] bodies by whole periods.
const WRAPS: [f64; 3] = [-2.0 * SIZE[0], SIZE[0], 5.0 * SIZE[0]];

#[test]
fn forces_across_a_face_are_those_between_the_nearest_images() {
    let forces = |scenario| multiblob::velocities(&scenario).unwrap().forces.concat();
    let expected = forces(busy("wall", [0.0; 3], &[]));
    for size in SIZES {
        assert!(relative_error(&forces(busy(PERIODIC_WALL, WRAPS, &[size])), &expected) < 1e-12);
    }
    let open_along_x = forces(busy(PERIODIC_WALL, WRAPS, &["domain.size=[inf, 7]"]));
    assert!(relative_error(&open_along_x, &expected) > 1.0);
}

#[test]
fn no_scheme_tells_a_body_from_its_images() {
    for (kind, size) in SchemeKind::ALL.iter().flat_map(|kind| SIZES.map(|size| (kind, size))) {
        let scheme = format!("run.scheme={}", kind.name());
        let moves = |shifts, size| {
            let mut simulation =
                Simulation::new(&busy(PERIODIC_WALL, shifts, &[size, &scheme]), 0).unwrap();
            let before = simulation.poses().concat();
            simulation.step().unwrap();
            let after = simulation.poses().concat();
            after.iter().zip(before).map(|(after, before)| after - before).collect::<Vec<_>>()
        };
        let expected = moves([0.0; 3], size);
        assert!(relative_error(&moves(WRAPS, size), &expected) < 1e-6, "{scheme} {size}");
        assert!(relative_error(&moves([0.0; 3], "domain.size=[5, 5]"), &expected) > 1e-4);
    }
}

#[test]
fn the_field_vanishes_on_the_wall_and_repeats() {
    let lattice = "field={region=[[0.9, 1.7, 0], [14.9, 6.7, 2.5]], points=[3, 2, 2]}";
    for (size, repeats_along_y) in SIZES.into_iter().zip([true, false]) {
        let still = busy(PERIODIC_WALL, WRAPS, &[size, lattice, "flow.rate=0"]);
        let field = multiblob::field(&still).unwrap().velocities;
        let (on_wall, above) = field.split_at(6);
        let speed = Vec3::from(above[0]).norm();
        assert!(speed > 1e-4);
        assert!(on_wall.iter().all(|&flow| Vec3::from(flow).norm() < 1e-7 * speed), "{size}");
        let repeats = |point: usize| relative_error(&above[point], &above[0]) < 1e-8;
        assert!(repeats(1) && repeats(2), "{size}");
        assert_eq!(repeats(3), repeats_along_y);
    }
}

#[test]
fn bodies_without_a_region_start_in_a_layer_that_spans_the_periods() {
    let tables = "[[bodies]]\nshape = 'sphere-12'\ncount = 60\n[run]\ndt = 0.01\nsteps = 1";
    for (size, periodic_axes) in SIZES.into_iter().zip([2, 1]) {
        let placed = scenario(PERIODIC_WALL, tables, &[size]);
        assert!(placed.warnings()[0].contains("dilute layer"));
        let poses = Simulation::new(&placed, 0).unwrap().poses();
        let span = |axis: usize| {
            let coordinates = poses.iter().map(|pose| pose[axis]);
            coordinates.clone().fold(f64::MIN, f64::max) - coordinates.fold(f64::MAX, f64::min)
        };
        for axis in 0..periodic_axes {
            assert!(poses.iter().all(|pose| (0.0..=SIZE[axis]).contains(&pose[axis])));
            assert!(span(axis) > 0.8 * SIZE[axis], "{size}");
        }
        // The shells are 2.15 wide, and fill about a tenth of their region.
        let filling = 60.0 * 5.19 / (span(0) * span(1) * span(2));
        assert!((0.08..0.15).contains(&filling), "{size}: {filling}");
    }
}

/// Two blobs, of which the second is `periods` further along x than the image that its stiff spring ends on.
fn tethered(periods: f64, overrides: &[&str]) -> Scenario {
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\n\
         poses = [[-0.6, 1, 2, 1, 0, 0, 0], [{}, 1, 2, 1, 0, 0, 0]]\n\
         [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 1e8\nlength = 1.2\n\
         [[forces]]\nkind = 'gravity'\nper_blob = [0, 0, -0.4]\n\
         [[forces]]\nkind = 'yukawa'\nstrength = 9\nrange = 0.9\ncutoff = 1.25\n\
         [sample]\nsweeps = 1",
        0.6 + periods * SIZE[0]
    );
    scenario(PERIODIC_WALL, &tables, overrides)
}

#[test]
fn monte_carlo_turns_a_stiff_pair_that_is_joined_across_a_face() {
    // The centres stay above the wall, so a tilt c has the weight exp(−k|c|), with k = 0.4 × 1.2/kT.
    let k = 0.4 * 1.2 / KT;
    let mean_tilt = 1.0 / k - 1.0 / k.exp_m1();
    let mean_square = 2.0 / (k * k) - (1.0 + 2.0 / k) / k.exp_m1();
    for size in SIZES {
        let mut sampler = Sampler::new(&tethered(3.0, &[size]), 0).unwrap();
        let mut observed = [(); 2].map(|()| Series::default());
        for _ in 0..60_000 {
            sampler.sweep();
            let poses = sampler.poses();
            let bond = (position(&poses[1]) - position(&poses[0]) - 3.0 * SIZE[0] * Vec3::X) / 1.2;
            observed[0].push(bond.z.abs());
            observed[1].push(bond.x * bond.x);
        }
        for (series, exact) in observed.iter().zip([mean_tilt, 0.5 * (1.0 - mean_square)]) {
            let estimate = series.estimate();
            assert!(estimate.deviation(exact) < BOUND, "{size}: {estimate} against {exact}");
            assert!(estimate.deviation(1.1 * exact) > BOUND, "{size}: {estimate}");
        }
    }
}

#[test]
fn monte_carlo_does_not_turn_a_pair_that_could_feel_its_own_images() {
    // With a period of 2.5, the pair of length 1.2 is out of range of its images. A pair of wider bodies is not.
    let turn = |shape: &str| {
        let overrides = ["domain.size=[2.5, inf]", shape, "sample.burn_in=100"];
        let mut sampler = Sampler::new(&tethered(0.0, &overrides), 0).unwrap();
        let sideways = (0..200).map(|_| {
            sampler.sweep();
            let poses = sampler.poses();
            (poses[1][1] - poses[0][1]).abs()
        });
        sideways.fold(0.0, f64::max)
    };
    assert!(turn("bodies.0.shape=blob") > 2.0 * A);
    assert!(turn("bodies.0.shape=[[0, 0, -0.5], [0, 0, 0.5]]") < A);
}
