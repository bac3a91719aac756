//! The bodies' velocities with the split sum, against those with the direct one. Lengths here are in blob radii.

use multiblob_tests::reference::PERIODIC_WALL;
use multiblob_tests::{A, relative_error, scenario};

const TOLERANCES: [f64; 6] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7];
/// The length that turns an angular velocity into a speed. It is about the radius of a boomerang.
const ARM: f64 = 4.0;

/// The loads on each body of the first group and of the second. Equal forces make the errors of all pairs add up, and a
/// force towards a wall leaves the least velocity to compare them with.
const LOADS: [[&str; 2]; 3] = [
    ["force = [0, 0, -1.3]"; 2],
    ["force = [1.1, -0.6, 0]"; 2],
    ["force = [0.7, 0.2, -0.9]\ntorque = [0, 0.8, 0.3]", "force = [-0.7, -0.2, 0.9]"],
];

/// Two groups of bodies, and the periods of a wall that holds them.
struct Arrangement {
    /// The keys of each `[[bodies]]` table, but for its loads.
    groups: [String; 2],
    periods: [f64; 2],
}

/// A group of `count` bodies that are placed at random, between two corners.
fn scattered(shape: &str, count: usize, corners: [[f64; 3]; 2]) -> String {
    let region = corners.map(|corner| corner.map(|coordinate| A * coordinate));
    format!("shape = '{shape}'\ncount = {count}\nregion = {region:?}")
}

impl Arrangement {
    /// Boomerangs at the concentration of the example `boomerang-suspension`.
    fn layer() -> Self {
        let half = scattered("boomerang", 24, [[0.0, 0.0, 2.0], [70.0, 53.0, 8.0]]);
        Self { groups: [half.clone(), half], periods: [70.0, 53.0] }
    }

    /// Two dense clumps, several times their size apart.
    fn clumps() -> Self {
        let clump = |x: f64| scattered("sphere-12", 30, [[x, 0.0, 4.0], [x + 22.0, 22.0, 26.0]]);
        Self { groups: [clump(0.0), clump(90.0)], periods: [200.0, 120.0] }
    }

    fn column() -> Self {
        let half = scattered("sphere-12", 30, [[0.0, 0.0, 4.0], [14.0, 14.0, 400.0]]);
        Self { groups: [half.clone(), half], periods: [30.0, 24.0] }
    }

    /// Dumbbells and loose blobs that overlap each other, and any wall.
    fn overlaps() -> Self {
        // Multiples of irrational numbers fill the layer evenly.
        let pose = |body: u32| {
            let [x, y, z] = [2.0, 3.0, 5.0].map(|n: f64| (f64::from(body) * n.sqrt()).fract());
            [90.0 * A * x, 12.0 * A * y, A * (0.4 + 2.0 * z), 1.0, 0.0, 0.0, 5.0 * (x - y)]
        };
        let dumbbells: Vec<_> = (0..200).map(pose).collect();
        let blobs: Vec<_> = (200..500).map(pose).collect();
        let shape = [[-0.6 * A, 0.0, 0.0], [0.6 * A, 0.0, 0.0]];
        let groups = [
            format!("shape = {shape:?}\nposes = {dumbbells:?}"),
            format!("shape = 'blob'\nposes = {blobs:?}"),
        ];
        Self { groups, periods: [90.0, 12.0] }
    }

    /// A layer, and one body far above and beside it.
    fn stray() -> Self {
        let layer = scattered("boomerang", 47, [[0.0, 0.0, 2.0], [70.0, 53.0, 8.0]]);
        let stray = scattered("boomerang", 1, [[9000.0, -7000.0, 5000.0]; 2]);
        Self { groups: [layer, stray], periods: [70.0, 53.0] }
    }

    /// Each domain, and the keys that it needs.
    fn domains(&self) -> [(&'static str, Vec<String>); 4] {
        let [x, y] = self.periods.map(|period| A * period);
        [
            ("unbounded", vec![]),
            ("wall", vec![]),
            (PERIODIC_WALL, vec![format!("domain.size=[{x}, {y}]")]),
            (PERIODIC_WALL, vec![format!("domain.size=[inf, {y}]")]),
        ]
    }

    /// The velocity of each body, and its angular velocity times [`ARM`].
    fn speeds(&self, domain: &str, loads: [&str; 2], overrides: &[String]) -> Vec<f64> {
        let table =
            |group: usize| format!("[[bodies]]\n{}\n{}\n", self.groups[group], loads[group]);
        let overrides: Vec<_> = overrides.iter().map(String::as_str).collect();
        let scenario = scenario(domain, &(table(0) + &table(1)), &overrides);
        let found = multiblob::velocities(&scenario).unwrap().velocities;
        let arm = A * ARM;
        found.iter().flat_map(|&[x, y, z, u, v, w]| [x, y, z, arm * u, arm * v, arm * w]).collect()
    }

    /// Asserts that the largest error, over the largest speed, is within every tolerance in every domain.
    fn assert_meets_every_tolerance(&self) {
        let mut misses = Vec::new();
        for (domain, keys) in self.domains() {
            for loads in LOADS {
                let speeds = |more: &[String]| self.speeds(domain, loads, &[&keys, more].concat());
                let direct =
                    speeds(&["solver.summation=direct".into(), "solver.tolerance=1e-11".into()]);
                for tolerance in TOLERANCES {
                    let split = speeds(&[
                        "solver.summation=split".into(),
                        format!("domain.tolerance={tolerance:e}"),
                        format!("solver.tolerance={:e}", 0.01 * tolerance),
                    ]);
                    let error = relative_error(&split, &direct);
                    if error >= tolerance {
                        misses
                            .push(format!("{domain} {keys:?} {loads:?} {tolerance:e}: {error:e}"));
                    }
                }
            }
        }
        assert!(misses.is_empty(), "{misses:#?}");
    }
}

#[test]
fn a_layer_meets_every_tolerance() {
    Arrangement::layer().assert_meets_every_tolerance();
}

#[test]
fn clumps_meet_every_tolerance() {
    Arrangement::clumps().assert_meets_every_tolerance();
}

#[test]
fn a_tall_column_meets_every_tolerance() {
    Arrangement::column().assert_meets_every_tolerance();
}

#[test]
fn overlapping_blobs_meet_every_tolerance() {
    Arrangement::overlaps().assert_meets_every_tolerance();
}

#[test]
fn a_layer_with_one_far_body_meets_every_tolerance() {
    Arrangement::stray().assert_meets_every_tolerance();
}

/// A split whose near part held every pair would be exact, and would pass the tests above without its grid.
#[test]
fn every_arrangement_is_wide_enough_for_the_grid_to_matter() {
    use Arrangement as Of;
    for arrangement in [Of::layer(), Of::clumps(), Of::column(), Of::overlaps(), Of::stray()] {
        for (domain, keys) in arrangement.domains() {
            let [coarse, fine] = ["1e-2", "1e-4"].map(|tolerance| {
                let more =
                    ["solver.summation=split".into(), format!("domain.tolerance={tolerance}")];
                arrangement.speeds(domain, LOADS[1], &[&keys[..], &more].concat())
            });
            assert!(relative_error(&coarse, &fine) > 1e-6, "{domain} {keys:?}");
        }
    }
}
