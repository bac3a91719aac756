//! Mixed precision against double. `MULTIBLOB_TEST_MIXED=1` puts the rest of this suite in mixed precision too.

use multiblob::Simulation;
use multiblob_integrators::SchemeKind;
use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_simd::VectorPath;
use multiblob_tests::rig::{Method, Rig, domain};
use multiblob_tests::{relative_error, scenario};

use crate::blobs::{crowd, flat, normal_vectors};

/// The domains whose default product has a form in single precision. The direct sum at a periodic wall has none.
const ROUNDED_DOMAINS: [&str; 4] = ["unbounded", "wall", "periodic", "slip-channel"];

#[test]
fn rounded_products_keep_five_digits_at_any_distance_from_the_origin() {
    let forces = normal_vectors(700, 3);
    for (name, far) in
        ROUNDED_DOMAINS.into_iter().flat_map(|name| [0.0, 1e4, 1e7].map(|far| (name, far)))
    {
        // Two crowds, so that no shift of the origin could serve both.
        let place = |(blob, p): (usize, Vec3)| {
            Vec3::new(p.x + far * (blob % 2) as f64 - 0.3 * far, p.y.abs().min(29.0) + 0.1, p.z)
        };
        let rig = Rig::loose_blobs(
            domain(name, [31.0, 30.0, 33.0]),
            crowd(700).into_iter().enumerate().map(place),
        )
        .with_grid(1e-4);
        for path in VectorPath::available() {
            let mut exact = forces.clone();
            let mut rounded = forces.clone();
            let mut solver = rig.solver_in(Precision::Mixed, Method::Iterative(1e-3), path);
            solver.at(&rig.x).apply(&forces, &mut exact);
            solver.at(&rig.x).apply_rounded(&forces, &mut rounded);
            let error = relative_error(&flat(&rounded), &flat(&exact));
            assert!(
                (1e-9..Precision::ROUNDED_TOLERANCE).contains(&error),
                "{name} at {far}, {path:?}: {error:e}"
            );
        }
    }
}

/// Six shells under a force, far from the origin.
fn suspension(domain: &str, overrides: &[&str]) -> multiblob::Scenario {
    let tables = "[[bodies]]\nshape = 'sphere-12'\ncount = 6\n\
                  region = [[3e4, 1.2, 1.2], [30005, 4, 5]]\nforce = [1, -2, 0.5]\n\
                  [run]\ndt = 0.01\nsteps = 1";
    scenario(domain, tables, overrides)
}

#[test]
fn a_mixed_solve_is_refined_to_a_tolerance_that_rounding_would_miss() {
    for domain in ROUNDED_DOMAINS {
        let [mixed, double] = ["mixed", "double"].map(|precision| {
            let overrides = [
                &format!("solver.precision={precision}"),
                "solver.method=iterative",
                "solver.tolerance=1e-11",
            ];
            multiblob::velocities(&suspension(domain, &overrides)).unwrap().velocities.concat()
        });
        assert!(mixed != double && relative_error(&mixed, &double) < 1e-9, "{domain}");
    }
}

#[test]
fn a_mixed_step_far_from_the_origin_is_the_double_one_within_the_tolerance() {
    for (domain, kind) in ROUNDED_DOMAINS
        .into_iter()
        .flat_map(|domain| SchemeKind::ALL.iter().map(move |kind| (domain, kind)))
    {
        let [mixed, double] = ["mixed", "double"].map(|precision| {
            let overrides = [
                &format!("solver.precision={precision}"),
                &format!("run.scheme={}", kind.name()),
                "solver.tolerance=1e-4",
            ];
            let mut simulation = Simulation::new(&suspension(domain, &overrides), 0).unwrap();
            let before = simulation.poses().concat();
            simulation.step().unwrap();
            simulation
                .poses()
                .concat()
                .iter()
                .zip(before)
                .map(|(after, before)| after - before)
                .collect::<Vec<_>>()
        });
        let error = relative_error(&mixed, &double);
        assert!(error > 0.0 && error < 1e-4, "{domain} {kind:?}: {error:e}");
    }
}
