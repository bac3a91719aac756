//! Allocations, counted on one thread. The counting allocator needs a test program of its own.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use allocation_counter::measure;
use multiblob::{Scenario, Simulation};
use multiblob_integrators::SchemeKind;
use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key};
use multiblob_simd::VectorPath;
use multiblob_tests::reference::BOXES;
use multiblob_tests::rig::{Method, Rig};
use rayon::ThreadPool;

/// The peak bytes of a step of `count` boomerangs on a square of this `side`. They must be within the estimate.
fn checked_peak(pool: &ThreadPool, summation: &str, count: u32, side: u32) -> u64 {
    let overrides = [
        format!("bodies.0.count={count}"),
        format!("bodies.0.region=[[0, 0, 1], [{side}, {side}, 4]]"),
        format!("solver.summation={summation}"),
    ];
    let overrides = overrides.each_ref().map(String::as_str);
    let scenario = Scenario::example("boomerang-suspension", &overrides).unwrap();
    let peak = pool
        .install(|| measure(|| Simulation::new(&scenario, 0).unwrap().step().unwrap()).bytes_max);
    let estimate = multiblob::check(&scenario).unwrap().memory_bytes;
    assert!(peak < estimate, "{summation}: {peak} bytes for {count} bodies");
    peak
}

#[test]
fn memory_grows_linearly_with_blobs_and_within_the_estimate() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    // The split starts past its break-even with the direct sum, since a smaller system has hardly any grid.
    for (summation, count, side) in [("direct", 32, 16), ("split", 128, 32)] {
        // The first run also pays for the buffer that faer keeps for each thread.
        let [_, small, large] = [(count, side), (count, side), (4 * count, 2 * side)]
            .map(|(count, side)| checked_peak(&pool, summation, count, side));
        assert!(large < 5 * small, "{summation}: {small} bytes, and {large} for 4 times the blobs");
    }
}

#[test]
fn the_steps_of_a_small_system_allocate_nothing() {
    for kind in SchemeKind::ALL {
        let scenario =
            Scenario::example("boomerang", &[&format!("run.scheme={}", kind.name())]).unwrap();
        assert_eq!(multiblob::check(&scenario).unwrap().method, "dense");
        let mut simulation = Simulation::new(&scenario, 0).unwrap();
        simulation.step().unwrap();
        let allocations = measure(|| {
            for _ in 0..20 {
                simulation.step().unwrap();
            }
        });
        assert_eq!(allocations.count_total, 0, "{kind:?}");
    }
}

#[test]
fn products_and_noise_on_a_grid_allocate_nothing() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for domain in BOXES {
        let rig = Rig::reference(domain).with_grid(1e-6);
        assert!(rig.grid.unwrap().is_threaded());
        let mut solver = rig.solver(Method::Iterative(1e-3), VectorPath::best());
        let mut velocities = [Vec3::ZERO; 6];
        let mut work = || {
            let mut here = solver.at(&rig.x);
            here.apply(&[Vec3::X; 6], &mut velocities);
            here.noise(Draw::Fresh(Key::new(1, 0)), 1.0, &mut velocities).unwrap();
        };
        pool.install(&mut work);
        assert_eq!(pool.install(|| measure(work).count_total), 0, "{domain}");
    }
}

#[test]
fn the_memory_of_a_grid_is_within_the_estimate() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let scenario = Scenario::example(
        "hedgehogs-repel-attract",
        &["bodies.0.count=20", "run.minimise_steps=0"],
    )
    .unwrap();
    let peak = pool
        .install(|| measure(|| Simulation::new(&scenario, 0).unwrap().step().unwrap()).bytes_max);
    let estimate = pool.install(|| multiblob::check(&scenario).unwrap().memory_bytes);
    assert!(peak < estimate && 3 * peak > 2 * estimate, "{peak} bytes against {estimate}");
}
