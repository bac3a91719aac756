//! Bodies that are each one free blob, whose mobility problem takes one product.

use multiblob::{Job, Scenario};
use multiblob_tests::{relative_error, scenario};

/// Blobs with forces and a slip, in a shear if there is a wall.
fn cloud(domain: &str, force: f64, overrides: &[&str]) -> Scenario {
    let flow = if domain == "wall" { "[flow]\nkind = 'shear'\nrate = 0.3" } else { "" };
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\ncount = 30\nregion = [[0, 0, 0.5], [4, 4, 4]]\n\
         force = [{force:e}, 0, {force:e}]\n\
         [[bodies]]\nshape = 'blob'\ncount = 20\nregion = [[0, 0, 0.5], [4, 4, 4]]\n\
         force = [0, {force:e}, 0]\nslip = [[0, 0, {force:e}]]\n\
         [[bodies]]\nshape = 'blob'\nposes = [[2, 2, 5, 1, 0, 0, 0]]\n\
         {flow}\n[run]\ndt = 0.01\nsteps = 3"
    );
    scenario(domain, &tables, &[&["fluid.kT=0"], overrides].concat())
}

#[test]
fn one_product_gives_the_velocities_of_the_dense_solve() {
    // The last force is below the range of f32.
    for (domain, force) in [("wall", 1.7), ("unbounded", 1.7), ("unbounded", 1e-60)] {
        let solve = |overrides: &[&str]| multiblob::velocities(&cloud(domain, force, overrides));
        let exact = solve(&["solver.method=dense"]).unwrap();
        for (tolerance, bound) in
            [("solver.tolerance=1e-3", 1e-5), ("solver.tolerance=1e-8", 1e-11)]
        {
            let found =
                solve(&["solver.method=iterative", "solver.precision=mixed", tolerance]).unwrap();
            let error = relative_error(&found.velocities.concat(), &exact.velocities.concat());
            assert!(error < bound, "{domain}, force {force}, {tolerance}: {error}");
            assert_eq!(found.iterations, 0);
        }
    }
}

#[test]
fn a_step_without_noise_takes_one_product_unless_a_blob_is_fixed() {
    let products = |overrides: &[&str]| {
        let folder = tempfile::tempdir().unwrap();
        Job::new(&folder).run(&cloud("unbounded", 1.7, overrides)).unwrap().products_per_step
    };
    assert_eq!(products(&[]), 1.0);
    // One product finds the flow that the forces drive, and one iteration the force that holds the fixed blob.
    assert_eq!(products(&["bodies.2.fixed=true"]), 2.0);
}
