//! Monte Carlo against equilibria that are known by quadrature.

use multiblob::{Sampler, Scenario, Simulation};
use multiblob_analysis::{Estimate, Histogram, Mean, Series};
use multiblob_lie::{Pose, Vec3};
use multiblob_tests::dumbbell::{self, Moments, dumbbell};
use multiblob_tests::{A, BOUND, KT, reference, scenario};

/// The poses after each sweep of an endless chain.
fn samples(scenario: &Scenario, replica: u64) -> impl Iterator<Item = Vec<Pose>> + use<> {
    let mut sampler = Sampler::new(scenario, replica).unwrap();
    std::iter::repeat_with(move || {
        sampler.sweep();
        sampler.poses().into_iter().filter_map(Pose::from_array).collect()
    })
}

/// The mean of successive samples, with an error that allows for their correlation.
fn mean(values: impl Iterator<Item = f64>) -> Estimate {
    values.collect::<Series>().estimate()
}

/// The estimate must agree with `exact`, and be sharp enough to refute a value `control` times that.
fn assert_resolves(estimate: Estimate, exact: f64, control: f64) {
    assert!(
        estimate.deviation(exact) < BOUND && estimate.deviation(control * exact) > BOUND,
        "{estimate} against {exact}"
    );
}

#[test]
fn the_boomerang_has_its_reference_equilibrium() {
    let exact = reference::boomerang_equilibrium();
    let poses: Vec<Pose> = samples(&Scenario::example("boomerang", &[]).unwrap(), 0)
        .take(2_000_000)
        .map(|poses| poses[0])
        .collect();
    assert_resolves(mean(poses.iter().map(|pose| pose.position.z)), exact.mean_height, 1.02);
    assert_resolves(
        mean(poses.iter().map(|pose| pose.orientation.rotate(Vec3::Z).z.powi(2))),
        exact.mean_cos2_theta,
        1.02,
    );

    let edges = exact.height_edges;
    let probabilities = exact.height_probability;
    let densities: Vec<_> = poses
        .chunks(5000)
        .map(|poses| {
            let mut histogram =
                Histogram::new(edges[0]..edges[edges.len() - 1], probabilities.len());
            for pose in poses {
                histogram.push(pose.position.z);
            }
            histogram.density()
        })
        .collect();
    // A bin that is almost never visited has no standard error to speak of.
    for (bin, probability) in
        probabilities.iter().enumerate().filter(|&(_, &probability)| probability > 1e-4)
    {
        let found =
            mean(densities.iter().map(|density| density[bin] * (edges[bin + 1] - edges[bin])));
        assert!(found.deviation(*probability) < BOUND, "bin {bin}: {found} against {probability}");
    }
}

#[test]
fn two_bodies_with_a_spring_and_a_pair_potential_have_their_exact_equilibrium() {
    // The blob is tied to one end of the dumbbell, and feels both. The opposed forces have no net effect.
    let length = 0.9;
    let pull = 0.5;
    let tables = format!(
        "[[bodies]]\nshape = [[0, 0, 0], [{length}, 0, 0]]\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n\
         force = [0, 0, -{pull}]\n\
         [[bodies]]\nshape = 'blob'\nposes = [[0, 1, 0, 1, 0, 0, 0]]\nforce = [0, 0, {pull}]\n\
         [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 2.5\nlength = 0.6\n\
         [[forces]]\nkind = 'yukawa'\nstrength = 9\nrange = 0.5\ncutoff = 1.2\n\
         [sample]\nsweeps = 1"
    );
    let yukawa =
        |r: f64| 9.0 * A * ((-r.min(1.2) / 0.5).exp() / r.min(1.2) - (-1.2_f64 / 0.5).exp() / 1.2);

    // Quadrature over the length r of the separation, and the cosine c of its angle to the dumbbell.
    // The pull is integrated in closed form.
    let mut sums = [0.0; 4];
    for (i, j) in (0..1000).flat_map(|i| (0..400).map(move |j| (i, j))) {
        let r = 0.006 * (f64::from(i) + 0.5);
        let c = 0.005 * (f64::from(j) + 0.5) - 1.0;
        let energy = 1.25 * (r - 0.6).powi(2)
            + yukawa(r)
            + yukawa((r * r + length * length - 2.0 * r * length * c).sqrt());
        let field = pull * r / KT;
        let weight = r * r * (-energy / KT).exp() * field.sinh() / field;
        let values = [1.0, r, c, r * (1.0 / field.tanh() - 1.0 / field)];
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum += weight * value;
        }
    }

    let observe = |poses: Vec<Pose>| {
        let separation = poses[1].position - poses[0].position;
        [
            separation.norm(),
            poses[0].orientation.rotate(Vec3::X).dot(separation) / separation.norm(),
            separation.z,
        ]
    };
    let observed: Vec<_> =
        samples(&scenario("unbounded", &tables, &[]), 0).take(1_000_000).map(observe).collect();
    for (quantity, control) in [1.01, 1.15, 1.08].into_iter().enumerate() {
        assert_resolves(
            mean(observed.iter().map(|values| values[quantity])),
            sums[quantity + 1] / sums[0],
            control,
        );
    }
}

#[test]
fn error_bars_cover_the_truth_as_often_as_they_claim() {
    let scenario = dumbbell(&[]);
    let exact = dumbbell::exact()[0].mean;
    let mut covered = Mean::default();
    let mut covered_naively = Mean::default();
    for replica in 0..1000 {
        let heights: Vec<f64> = samples(&scenario, replica)
            .take(4000)
            .map(|poses| dumbbell::observe(poses[0].to_array())[0])
            .collect();
        covered.push(f64::from(mean(heights.iter().copied()).deviation(exact) < 1.0));
        covered_naively.push(f64::from(
            heights.into_iter().collect::<Mean>().estimate().deviation(exact) < 1.0,
        ));
    }
    // The chance that a normal number is within one standard deviation of its mean.
    let claimed = 0.6827;
    assert!(covered.estimate().deviation(claimed) < BOUND, "{}", covered.estimate());
    assert!(
        covered_naively.estimate().deviation(claimed) > BOUND,
        "errors that ignore correlation must fail"
    );
}

#[test]
fn equilibration_starts_each_replica_from_its_own_sample() {
    let starts = |sweeps: &str| {
        let scenario = dumbbell(&[sweeps]);
        let starts: Vec<_> = (0..3000)
            .map(|replica| {
                dumbbell::observe(Simulation::new(&scenario, replica).unwrap().poses()[0])
            })
            .collect();
        [0, 1, 2]
            .map(|quantity| starts.iter().map(|start| start[quantity]).collect::<Mean>().estimate())
    };
    for ((equilibrated, given), Moments { mean: exact, .. }) in starts("run.equilibrate_sweeps=500")
        .into_iter()
        .zip(starts("run.equilibrate_sweeps=0"))
        .zip(dumbbell::exact())
    {
        assert!(
            equilibrated.deviation(exact) < BOUND && given.deviation(exact) > BOUND,
            "{equilibrated} against {exact}"
        );
    }
}

#[test]
fn bodies_on_a_stiff_spring_fall_and_turn_as_one() {
    let observe = |poses: Vec<Pose>| {
        let first = poses[0].position;
        let second = poses[1].position;
        dumbbell::observables(
            0.5 * (first.z + second.z) / A,
            (first.z - second.z) / (first - second).norm(),
        )
    };
    let observed: Vec<_> =
        samples(&dumbbell::tethered_blobs(), 0).take(300_000).map(observe).collect();
    for (quantity, Moments { mean: exact, standard_deviation: spread }) in
        dumbbell::exact().into_iter().enumerate()
    {
        assert_resolves(
            mean(observed.iter().map(|values| values[quantity])),
            exact,
            1.0 + 0.1 * spread / exact,
        );
    }
}
