//! Allocations, counted on one thread. The counting allocator needs a test program of its own.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use allocation_counter::measure;
use multiblob::{Scenario, Simulation};
use multiblob_integrators::SchemeKind;

#[test]
fn memory_grows_linearly_with_blobs_and_within_the_estimate() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    // The first run also pays for the buffer that faer keeps for each thread.
    let [_, small, large] = [(32, 16), (32, 16), (128, 32)].map(|(count, side)| {
        let overrides = [
            format!("bodies.0.count={count}"),
            format!("bodies.0.region=[[0, 0, 1], [{side}, {side}, 4]]"),
        ];
        let scenario =
            Scenario::example("boomerang-suspension", &[&overrides[0], &overrides[1]]).unwrap();
        let peak = pool.install(|| {
            measure(|| Simulation::new(&scenario, 0).unwrap().step().unwrap()).bytes_max
        });
        assert!(
            peak < multiblob::check(&scenario).unwrap().memory_bytes,
            "{peak} bytes for {count} bodies"
        );
        peak
    });
    assert!(large < 5 * small, "{small} bytes, and {large} for four times the blobs");
}

#[test]
fn the_steps_of_a_small_system_allocate_nothing() {
    for kind in SchemeKind::ALL {
        let scenario =
            Scenario::example("boomerang", &[&format!("run.scheme={}", kind.name())]).unwrap();
        assert_eq!(multiblob::check(&scenario).unwrap().method, "dense");
        let mut simulation = Simulation::new(&scenario, 0).unwrap();
        simulation.step().unwrap();
        assert_eq!(
            measure(|| (0..20).for_each(|_| simulation.step().unwrap())).count_total,
            0,
            "{kind:?}"
        );
    }
}
