//! Free diffusion, through scenarios in the reference units.

use multiblob::Simulation;
use multiblob_analysis::Mean;
use multiblob_integrators::SchemeKind::{GdcRfd, ProjectedMidpoint};
use multiblob_lie::{Mat3, Vec3};
use multiblob_tests::diffusion::{diffusion_ratios, distant_boomerangs, relative_moves};
use multiblob_tests::sharp::drift_correcting;
use multiblob_tests::{BOUND, KT, TAU, mobility};

#[test]
fn the_steps_of_a_free_body_have_the_covariance_of_n() {
    let dt = 0.005;
    for kind in drift_correcting() {
        let scenario = distant_boomerangs(1, kind, dt);
        let exact = mobility(&scenario).mobility.concat();
        let mut simulation = Simulation::new(&scenario, 0).unwrap();
        let mut covariance = [Mean::default(); 36];
        for _ in 0..20_000 {
            let step = relative_moves(&mut simulation, 1)[0];
            let step = [step.position.to_array(), step.orientation.log().to_array()].concat();
            for entry in 0..36 {
                covariance[entry].push(step[entry / 6] * step[entry % 6] / (2.0 * KT * dt * TAU));
            }
        }
        let worst = |scale: f64| {
            covariance
                .iter()
                .zip(&exact)
                .map(|(mean, n)| mean.estimate().deviation(scale * n))
                .fold(0.0, f64::max)
        };
        assert!(worst(1.0) < BOUND, "{kind:?}: {}", worst(1.0));
        assert!(worst(1.1) > BOUND, "the test must see an error of a tenth");
    }
}

#[test]
fn over_long_times_a_free_body_spreads_and_forgets_its_orientation_as_n_says() {
    let dt = 0.2;
    let lag = 60;
    let scenario = distant_boomerangs(1, ProjectedMidpoint, dt);
    let exact = mobility(&scenario);
    let time = dt * TAU * lag as f64;
    let body = exact.single_body.unwrap();

    // The mean rotation matrix is exp(−(tr D − D) t), for the rotational diffusion tensor D.
    let diffusion =
        KT * Mat3::from_rows([3, 4, 5].map(|i| [3, 4, 5].map(|j| exact.mobility[i][j])));
    let exponent = time * (diffusion - diffusion.trace() * Mat3::IDENTITY);
    // The exponential is summed as a Taylor series, by Horner's rule.
    let mean_rotation = (1..30)
        .rev()
        .fold(Mat3::IDENTITY, |tail, k| Mat3::IDENTITY + (1.0 / f64::from(k)) * (exponent * tail));

    let mut simulation = Simulation::new(&scenario, 0).unwrap();
    let moves: Vec<_> = (0..6000).map(|_| relative_moves(&mut simulation, lag)[0]).collect();
    let centre = Vec3::from(body.centre_of_mobility);
    let spread: Mean =
        moves.iter().map(|pose| (pose.transform(centre) - centre).norm_squared()).collect();
    let decorrelation: Mean =
        moves.iter().map(|pose| 3.0 - pose.orientation.to_matrix().trace()).collect();
    for (measured, exact) in [
        (spread, 6.0 * body.translational_diffusion * time),
        (decorrelation, 3.0 - mean_rotation.trace()),
    ] {
        let measured = measured.estimate();
        assert!(
            measured.deviation(exact) < BOUND && measured.deviation(1.15 * exact) > BOUND,
            "{measured} against {exact}"
        );
    }
}

#[test]
#[ignore = "slow; cargo xtask validate runs it"]
fn sixty_four_distant_boomerangs_diffuse_as_one_does_but_not_under_gdc() {
    let measure = |count, kind, steps| {
        diffusion_ratios(
            &mut Simulation::new(&distant_boomerangs(count, kind, 0.1), 0).unwrap(),
            steps,
        )
    };
    let one = measure(1, ProjectedMidpoint, 40_000);
    let many = measure(64, ProjectedMidpoint, 600);
    for (one, many) in one.into_iter().zip(many) {
        assert!(
            many.minus(one).deviation(0.0) < BOUND && many.deviation(1.0) < BOUND,
            "{many} against {one}"
        );
    }
    let [control, _] = measure(64, GdcRfd, 2000);

    assert!(control.deviation(1.0) > BOUND, "{control}");
}
