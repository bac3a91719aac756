//! `analyze` on systems whose answers are known.

use std::f64::consts::PI;

use multiblob::{Analysis, Job, Scenario};
use multiblob_analysis::{Estimate, Mean};
use multiblob_tests::reference::{BOXES, SIZE};
use multiblob_tests::{A, BOUND, ETA, KT, TAU, mobility, scenario};

const FLOW: &str = "[flow]\nkind = 'sinusoidal-force'\nforce_density = 1.5\n";

/// Runs a scenario, and analyses its frames from the time `skip` on.
fn analysed(scenario: &Scenario, skip: f64) -> Analysis {
    let folder = tempfile::tempdir().unwrap();
    Job::new(&folder).run(scenario).unwrap();
    multiblob::analyze(&folder, skip, &|_, _| ()).unwrap()
}

/// Samples a scenario by Monte Carlo, and analyses the samples.
fn sampled(scenario: &Scenario) -> Analysis {
    let folder = tempfile::tempdir().unwrap();
    Job::new(&folder).sample(scenario).unwrap();
    multiblob::analyze(&folder, 0.0, &|_, _| ()).unwrap()
}

fn estimate(analysis: &Analysis, name: &str) -> Estimate {
    let found = analysis.estimate(name).unwrap_or_else(|| panic!("there is no {name}"));
    Estimate { value: found.value, error: found.error.unwrap() }
}

/// The largest distance of a table from a law, in standard errors, over the points that are known to 10%.
fn largest_deviation(analysis: &Analysis, name: &str, law: impl Fn(f64) -> f64) -> f64 {
    let points = &analysis.table(name).unwrap_or_else(|| panic!("there is no {name}")).points;
    let known: Vec<_> =
        points.iter().filter(|point| point.error.unwrap() < 0.1 * point.value).collect();
    assert!(2 * known.len() > points.len(), "most of {name} must be tested");
    let deviation = |point: &&multiblob::Point| {
        Estimate { value: point.value, error: point.error.unwrap() }.deviation(law(point.x))
    };
    known.iter().map(deviation).fold(0.0, f64::max)
}

/// A scenario needs a body. A lone blob has no constraint to hold, and so leaves the fluid as if there were none.
#[test]
fn the_fluid_alone_has_its_own_viscosity() {
    let tables =
        format!("{FLOW}[[bodies]]\nshape = 'blob'\ncount = 1\n[run]\ndt = 0.05\nsteps = 20");
    for overrides in ["fluid.kT=0", "run.scheme=projected-midpoint", "run.scheme=gdc-fd"] {
        let analysis = analysed(&scenario("periodic", &tables, &[overrides]), 0.0);
        assert!((estimate(&analysis, "viscosity_ratio").value - 1.0).abs() < 1e-12, "{overrides}");
        let shear_rate = 1.5 * SIZE[1] / (2.0 * PI * ETA);
        assert!(
            (estimate(&analysis, "shear_rate").value / shear_rate - 1.0).abs() < 1e-12,
            "{overrides}"
        );
    }
}

#[test]
fn a_dilute_sphere_shell_has_einsteins_coefficient() {
    // The shell's radius is 3.66 a, so it sees little of the flow's curvature, and takes 0.4% of the box.
    let size = [24.0, 120.0, 24.0].map(|side| side * A);
    let at = |y: f64| {
        format!("[[bodies]]\nshape = 'sphere-42'\nposes = [[1, {y}, 1, 0.9, 0.1, 0.3, -0.2]]\n")
    };
    let alone =
        mobility(&scenario("unbounded", &at(0.0), &[])).single_body.unwrap().hydrodynamic_radius;
    let fraction = 4.0 / 3.0 * PI * alone.powi(3) / size.iter().product::<f64>();
    // The excess viscosity varies as cos²(2πy/L), so its mean over these two heights is its mean over all.
    let excess = [0.0, 0.25 * size[1]].map(|y| {
        let tables = format!("{FLOW}{}[run]\ndt = 1e-6\nsteps = 2", at(y));
        let overrides = ["fluid.kT=0", "solver.tolerance=1e-8", &format!("domain.size={size:?}")];
        analysed(&scenario("periodic", &tables, &overrides), 0.0)
            .estimate("viscosity_ratio")
            .unwrap()
            .value
            - 1.0
    });
    let coefficient = 0.5 * (excess[0] + excess[1]) / fraction;
    // A shell's stresslet radius and its drag radius differ by a per cent or two, and FCM's blobs from RPY's as much.
    assert!((coefficient / 2.5 - 1.0).abs() < 0.1, "{coefficient}");
}

#[test]
fn an_ideal_gas_has_no_structure() {
    let gas = "[[bodies]]\nshape = 'blob'\ncount = 60\n[sample]\nsweeps = 3000\nreplicas = 2\n";
    // A channel narrower than the range, and a gas that gravity piles against one wall.
    let piled = format!("{gas}[[forces]]\nkind = 'gravity'\nper_blob = [0, -0.8, 0]");
    for (domain, tables, size) in
        [(BOXES[0], gas, SIZE), (BOXES[1], gas, [7.0, 1.5, 6.0]), (BOXES[1], &piled, SIZE)]
    {
        let analysis = sampled(&scenario(domain, tables, &[&format!("domain.size={size:?}")]));
        assert!(
            largest_deviation(&analysis, "pair_correlation", |_| 1.0) < BOUND,
            "{domain} {size:?}"
        );
        assert!(
            largest_deviation(&analysis, "pair_correlation", |_| 59.0 / 60.0) > BOUND,
            "the test must see one body miscounted"
        );
        if tables == piled {
            let law = |kt: f64| {
                move |y: f64| 0.8 / kt * (-0.8 * y / kt).exp() / (1.0 - (-0.8 * size[1] / kt).exp())
            };
            assert!(
                largest_deviation(&analysis, "profile_y", law(KT)) < BOUND
                    && largest_deviation(&analysis, "profile_y", law(1.1 * KT)) > BOUND
            );
        } else {
            assert!(
                largest_deviation(&analysis, "profile_y", |_| size[1].recip()) < BOUND,
                "{domain}"
            );
        }
    }
}

#[test]
fn a_dilute_pair_has_the_boltzmann_factor_as_its_correlation() {
    let tables = "[[bodies]]\nshape = 'blob'\ncount = 2\n[sample]\nsweeps = 100000\n\
                  [[forces]]\nkind = 'soft-sphere'\nstrength = 0.4\nrange = 0.3\ncutoff = 1.2";
    let analysis = sampled(&scenario("periodic", tables, &["domain.size=[2.4, 2.4, 2.4]"]));
    let energy = |r: f64| {
        0.4 * if r < 2.0 * A { 1.0 + (2.0 * A - r) / 0.3 } else { ((2.0 * A - r) / 0.3).exp() }
    };
    let factor = |r: f64| ((energy(1.2) - energy(r)) / KT).exp();
    // The volume that the repulsion takes from the pair, ∫ (1 − factor) 4πr² dr, which normalises g.
    let deficit: f64 = (0..1200)
        .map(|i| 1e-3 * (f64::from(i) + 0.5))
        .map(|r| 4e-3 * PI * r * r * (1.0 - factor(r)))
        .sum();
    let exact = |r: f64| factor(r) / (1.0 - deficit / 2.4_f64.powi(3));
    assert!(largest_deviation(&analysis, "pair_correlation", exact) < BOUND);
    assert!(largest_deviation(&analysis, "pair_correlation", |_| 1.0) > BOUND);
}

#[test]
fn free_diffusion_returns_the_coefficients_of_the_mobility() {
    for shape in ["'boomerang'", "[[0, 0, 0], [0.9, 0, 0], [2, 0, 0]]"] {
        let tables = format!(
            "[[bodies]]\nshape = {shape}\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n\
             [run]\ndt = {}\nsteps = 12000\nsave_every = 2\nreplicas = 4",
            0.02 * TAU
        );
        let free = scenario("unbounded", &tables, &[]);
        let exact = mobility(&free).single_body.unwrap();
        let analysis = analysed(&free, 0.0);
        for (name, exact) in [
            ("translational_diffusion", exact.translational_diffusion),
            ("rotational_diffusion", exact.rotational_diffusion),
        ] {
            let found = estimate(&analysis, name);
            assert!(
                found.deviation(exact) < BOUND && found.deviation(1.06 * exact) > BOUND,
                "{name}: {found} against {exact}"
            );
        }
        assert!(
            estimate(&analysis, "translational_diffusion_long")
                .deviation(exact.translational_diffusion)
                < BOUND
        );
    }
}

#[test]
fn driven_motion_is_not_called_diffusion() {
    let tables = "[[bodies]]\nshape = 'sphere-12'\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n\
                  force = [50, 0, 0]\ntorque = [0, 0, 1]\n\
                  [run]\ndt = 0.01\nsteps = 50";
    let analysis = analysed(&scenario("unbounded", tables, &[]), 0.0);
    let is_reported =
        ["diffusion_x", "translational_diffusion", "rotational_diffusion", "diffusion_y"]
            .map(|name| analysis.estimate(name).is_some());
    assert_eq!(is_reported, [false, false, false, true]);
    assert!(analysis.table("msd_x").is_some() && analysis.table("msd_rotation").is_some());

    // Falling from far above a wall, and rattling between two.
    let falling = "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, 2000, 1, 0, 0, 0]]\n\
                   force = [0, 0, -1.3]\n\
                   [run]\nsteps = 2000";
    let rattling = "[[bodies]]\nshape = 'blob'\ncount = 1\n[run]\nsteps = 6000\nsave_every = 10";
    let dt = format!("run.dt={TAU}");
    let narrow = ["domain.size=[2, 1.1, 2]", "domain.tolerance=0.1", "run.dt=0.5"];
    for (scenario, across) in [
        (scenario("wall", falling, &[&dt]), "diffusion_z"),
        (scenario("slip-channel", rattling, &narrow), "diffusion_y"),
    ] {
        let analysis = analysed(&scenario, 0.0);
        assert_eq!(
            [across, "translational_diffusion", "diffusion_x"]
                .map(|name| analysis.estimate(name).is_some()),
            [false, false, true]
        );
    }
}

#[test]
fn tracking_points_beyond_a_wall_are_counted() {
    let tables = "[[bodies]]\nshape = [[3, 0, 0], [3.8, 0, 0], [3.4, 0.6, 0]]\ncount = 30\n\
                  [sample]\nsweeps = 2000";
    let analysis = sampled(&scenario("slip-channel", tables, &["domain.size=[7, 3, 7]"]));
    assert!(largest_deviation(&analysis, "pair_correlation", |_| 1.0) < BOUND);
    let points = &analysis.table("profile_y").unwrap().points;
    assert!(
        (points.iter().map(|point| point.value).sum::<f64>() * (points[1].x - points[0].x) - 1.0)
            .abs()
            < 1e-9
    );
}

#[test]
fn orientations_are_those_of_the_chosen_axis() {
    let tables = "[[bodies]]\nshape = 'boomerang'\ncount = 100\n[sample]\nsweeps = 1500";
    let isotropic = sampled(&scenario("unbounded", tables, &[]));
    assert!(
        largest_deviation(&isotropic, "tilt", |theta| 0.5 * theta.sin()) < BOUND
            && largest_deviation(&isotropic, "tilt", |_| 1.0 / PI) > BOUND
    );
    assert!(estimate(&isotropic, "alignment").deviation(0.0) < BOUND);
    // N random axes have an order of about 0.8/√N.
    assert!((estimate(&isotropic, "nematic_order").value - 0.08).abs() < 0.005);

    // Two rods that are turned by 0.5 about z, of which one is then reversed.
    let (sine, cosine) = 0.25_f64.sin_cos();
    let tables = format!(
        "[[bodies]]\nshape = 'rod'\n\
         poses = [[1, 2.5, 1, {cosine}, 0, 0, {sine}], [1, 2.5, 4, -{sine}, 0, 0, {cosine}]]\n\
         [run]\ndt = 1\nsteps = 0"
    );
    for (axis, angle) in [("seed=1", 0.5), ("bodies.0.axis=[0,3,0]", 0.5 * PI - 0.5)] {
        let still =
            analysed(&scenario("slip-channel", &tables, &["domain.size=[7, 5, 7]", axis]), 0.0);
        let value = |name| still.estimate(name).unwrap().value;
        assert!(
            (value("nematic_order") - 1.0).abs() < 1e-7
                && (value("alignment") - 1.5 * angle.sin().powi(2) + 0.5).abs() < 1e-12
        );
        let points = &still.table("elevation").unwrap().points;
        assert!(
            points
                .iter()
                .all(|point| (point.value > 0.0) == ((point.x - angle).abs() < points[0].x))
        );
    }
}

/// The height stays correlated for several frames, so an error that ignored correlation would be far too small.
#[test]
fn errors_match_the_scatter_between_seeds() {
    let runs: Vec<Estimate> = (0..100)
        .map(|seed| {
            let overrides = [
                &format!("seed={seed}"),
                &format!("run.dt={}", 0.02 * TAU),
                "run.steps=3000",
                "run.save_every=4",
            ];
            estimate(
                &analysed(&multiblob_tests::dumbbell::dumbbell(&overrides), TAU),
                "mean_height",
            )
        })
        .collect();
    // The standard deviation of 100 runs is 10 times the error of their mean.
    let scatter = 10.0 * runs.iter().map(|run| run.value).collect::<Mean>().estimate().error;
    let claimed = (runs.iter().map(|run| run.error.powi(2)).sum::<f64>() / 100.0).sqrt();
    // A standard deviation from 100 samples has a relative error of 1/√198.
    assert!(
        (claimed / scatter - 1.0).abs() < BOUND / 198_f64.sqrt(),
        "{claimed} against {scatter}"
    );
}
