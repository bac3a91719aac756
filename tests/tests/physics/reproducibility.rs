//! What must not change a trajectory, and what must.

use multiblob::{Job, Scenario, Simulation};
use multiblob_analysis::Mean;
use multiblob_formats::TrajectoryReader;
use multiblob_integrators::SchemeKind;
use multiblob_tests::reference::BOXES;
use multiblob_tests::{BOUND, relative_error, scenario};

fn poses_after(scenario: &Scenario, steps: usize) -> Vec<[f64; 7]> {
    let mut simulation = Simulation::new(scenario, 0).unwrap();
    for _ in 0..steps {
        simulation.step().unwrap();
    }
    simulation.poses()
}

#[test]
fn threads_do_not_change_a_bit() {
    for kind in SchemeKind::ALL {
        // Enough blobs for several tiles, and for threads in the forces. gdc-fd can afford few bodies.
        let bodies = if *kind == SchemeKind::GdcFd {
            ["bodies.0.shape=sphere-162", "bodies.0.count=4"]
        } else {
            ["seed=1", "bodies.0.count=75"]
        };
        let suspension = Scenario::example(
            "boomerang-suspension",
            &[
                bodies[0],
                bodies[1],
                "bodies.0.region.1.2=8",
                &format!("run.scheme={}", kind.name()),
            ],
        )
        .unwrap();
        assert!(is_the_same_on_any_threads(&suspension), "{kind:?}");
    }
}

#[test]
fn threads_do_not_change_a_bit_on_a_grid() {
    // Enough nodes and blobs for threads in every pass, in the weights and in the forces.
    let tables = "[[bodies]]\nshape = 'sphere-12'\ncount = 180\n\
                  [[forces]]\nkind = 'soft-sphere'\nstrength = 2\nrange = 0.1\n\
                  [run]\ndt = 0.01\nsteps = 1";
    for (domain, kind) in
        BOXES.into_iter().flat_map(|domain| SchemeKind::ALL.iter().map(move |kind| (domain, kind)))
    {
        let overrides = [
            "domain.size=[16, 13, 14]",
            "domain.tolerance=1e-2",
            &format!("run.scheme={}", kind.name()),
        ];
        assert!(
            is_the_same_on_any_threads(&scenario(domain, tables, &overrides)),
            "{domain} {kind:?}"
        );
    }
}

fn is_the_same_on_any_threads(scenario: &Scenario) -> bool {
    let [one, two, three] = [1, 2, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| poses_after(scenario, 2))
    });
    one == two && one == three
}

/// The text of one system with every force, whose typical length, energy and time have the values `l`, `e` and `t`.
fn in_units(l: f64, e: f64, t: f64) -> String {
    // A force and a stiffness.
    let f = e / l;
    let k = e / (l * l);
    format!(
        "seed = 4
         fluid = {{ viscosity = {:e}, kT = {:e}, blob_radius = {l:e} }}
         domain.kind = 'wall'
         run = {{ dt = {:e}, steps = 1 }}
         bodies = [
           {{ shape = 'boomerang', count = 2, region = [[0, 0, {l:e}], [{side:e}, {side:e}, {side:e}]], torque = [0, {e:e}, 0] }},
           {{ shape = [[0, 0, 0], [{side:e}, 0, 0]], poses = [[0, 0, {low:e}, 1, 0, 0, 1]], force = [{f:e}, 0, 0] }},
         ]
         forces = [
           {{ kind = 'gravity', per_blob = [0, 0, {:e}] }},
           {{ kind = 'wall-yukawa', strength = {e:e}, range = {l:e} }},
           {{ kind = 'wall-soft', strength = {e:e}, range = {l:e} }},
           {{ kind = 'wall-harmonic', stiffness = {k:e}, cutoff = {low:e} }},
           {{ kind = 'yukawa', strength = {e:e}, range = {l:e}, cutoff = {side:e} }},
           {{ kind = 'soft-sphere', strength = {e:e}, range = {l:e}, gaussians = [{{ height = {e:e}, centre = {low:e}, width = {l:e} }}] }},
           {{ kind = 'spring', bodies = [0, 2], stiffness = {k:e}, length = {side:e} }},
         ]",
        0.05 * e * t / l.powi(3),
        0.8 * e,
        0.02 * t,
        -0.1 * f,
        side = 6.0 * l,
        low = 3.0 * l,
    )
}

#[test]
fn si_units_give_the_trajectory_of_reduced_ones() {
    let length = 3.7e-7;
    for (kind, method) in
        SchemeKind::ALL.iter().flat_map(|kind| [(kind, "dense"), (kind, "iterative")])
    {
        for extra in ["seed=4", "fluid.kT=0"] {
            let overrides =
                [&format!("run.scheme={}", kind.name()), &format!("solver.method={method}"), extra];
            let run = |text: String| poses_after(&Scenario::parse(&text, &overrides).unwrap(), 20);
            let mut si = run(in_units(length, 4.1e-21, 0.23));
            for coordinate in si.iter_mut().flat_map(|pose| &mut pose[..3]) {
                *coordinate /= length;
            }
            assert!(
                relative_error(&si.concat(), &run(in_units(1.0, 1.0, 1.0)).concat()) < 1e-7,
                "{overrides:?}"
            );
        }
    }
}

#[test]
fn replicas_and_seeds_are_uncorrelated() {
    let tables = "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n\
                  [run]\ndt = 0.1\nsteps = 5000\nreplicas = 3";
    let mut increments: Vec<Vec<f64>> = Vec::new();
    for seed in ["seed=1", "seed=2"] {
        let folder = tempfile::tempdir().unwrap();
        Job::new(&folder).run(&scenario("unbounded", tables, &[seed])).unwrap();
        for replica in 0..3 {
            let frames =
                TrajectoryReader::open(&folder.path().join(format!("trajectory-{replica}.gsd")))
                    .unwrap();
            let x: Vec<f64> = frames.map(|frame| frame.unwrap().poses[0][0]).collect();
            increments.push(x.windows(2).map(|pair| pair[1] - pair[0]).collect());
        }
    }
    for (i, j, lag) in (0..36).flat_map(|pair| [0, 1, 2].map(|lag| (pair / 6, pair % 6, lag))) {
        let correlation: Mean =
            increments[i].iter().zip(&increments[j][lag..]).map(|(a, b)| a * b).collect();
        assert_eq!(
            correlation.estimate().deviation(0.0) > BOUND,
            i == j && lag == 0,
            "{i} and {j} at lag {lag}"
        );
    }
}
