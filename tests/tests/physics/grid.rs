//! What only the grid method has: its tolerance, the mirror image that makes a channel, and its freedom in the
//! choice of nodes.

use std::f64::consts::{PI, TAU};

use multiblob_fcm::Grid;
use multiblob_geometry::Boundaries;
use multiblob_lie::{Mat3, Vec3};
use multiblob_mobility::{Draw, Key};
use multiblob_simd::VectorPath;
use multiblob_tests::reference::{self, BOXES};
use multiblob_tests::rig::{Method, Rig, domain};
use multiblob_tests::{A, ETA, mobility, relative_error, scenario};

use crate::blobs::{flat, normal_vectors, reference_blobs};

#[test]
fn the_mobilities_are_within_the_tolerance_asked() {
    for (name, digits) in
        BOXES.into_iter().flat_map(|name| (2..=8).map(move |digits| (name, digits)))
    {
        let tolerance = 10_f64.powi(-digits);
        let bodies = reference::bodies(name);
        let (rig, expected) = reference_blobs(name);
        let error =
            relative_error(&rig.with_grid(tolerance).blob_mobility(VectorPath::best()), &expected);
        assert!(error < tolerance, "M, {name}: {error:e} at {tolerance:e}");
        assert!(error > 1e-3 * tolerance, "{name}: the grid is needlessly fine at {tolerance:e}");

        let overrides = [&format!("domain.tolerance={tolerance}"), "solver.tolerance=1e-11"];
        let found = mobility(&scenario(name, &bodies.tables(), &overrides)).mobility;
        let error = relative_error(&found.concat(), &bodies.mobility.concat());
        assert!(error < tolerance, "N, {name}: {error:e} at {tolerance:e}");
    }
}

#[test]
fn odd_and_even_grids_and_stencils_are_within_their_estimated_error() {
    let choices = [
        ([23, 17, 19], 5),
        ([24, 17, 20], 6),
        ([31, 22, 27], 7),
        ([38, 27, 33], 11),
        ([45, 34, 39], 14),
        ([64, 31, 47], 20),
    ];
    for (name, (nodes, stencil)) in
        BOXES.into_iter().flat_map(|name| choices.map(|choice| (name, choice)))
    {
        let (rig, expected) = reference_blobs(name);
        let grid = Grid::new(rig.domain, 1e-4, Some(nodes), Some(stencil)).unwrap();
        let rig = Rig { grid: Some(grid), ..rig };
        for path in VectorPath::available() {
            let error = relative_error(&rig.blob_mobility(path), &expected);
            assert!(
                error < grid.error(),
                "{name} {nodes:?} {path:?}: {error:e} against {:e}",
                grid.error()
            );
        }
    }
}

/// The block of M between two Gaussian blobs in a periodic box: Σ exp(−k²/π) cos(k·d) (I − k̂k̂)/(k² V) over k ≠ 0.
fn fourier_sum(size: [f64; 3], separation: Vec3) -> Mat3 {
    let waves = size.map(|side| {
        let most = (1.6 * side) as i32;
        (-most..=most).map(|m| TAU * f64::from(m) / side).collect::<Vec<_>>()
    });
    let mut sum = Mat3::ZERO;
    for (&x, &y) in waves[0].iter().flat_map(|x| waves[1].iter().map(move |y| (x, y))) {
        for k in waves[2].iter().map(|&z| Vec3::new(x, y, z)).filter(|&k| k != Vec3::ZERO) {
            let k2 = k.norm_squared();
            let weight = (-k2 / PI).exp() * k.dot(separation).cos() / k2;
            sum = sum + weight * (Mat3::IDENTITY - Mat3::outer(k / k2, k));
        }
    }
    size.iter().product::<f64>().recip() * sum
}

/// Stencils longer than the box, and blobs on nodes, where the error is largest.
#[test]
fn tiny_and_lopsided_boxes_match_the_fourier_sum() {
    for size in [[2.0, 2.5, 3.0], [21.0, 2.2, 4.0], [3.0, 19.0, 7.5], [6.0, 6.0, 6.0]] {
        for (name, tolerance) in
            BOXES.into_iter().flat_map(|name| [(name, 1e-2), (name, 1e-4), (name, 1e-7)])
        {
            let nodes = Grid::new(domain(name, size), tolerance, None, None).unwrap().nodes();
            let on_node = Vec3::from([0, 1, 2].map(|axis| 1.5 * size[axis] / nodes[axis] as f64));
            let positions =
                [on_node, Vec3::new(-40.3, 0.2, 100.1), Vec3::new(0.9, size[1] - 0.6, 0.4)];
            let block = |x: Vec3, y: Vec3| {
                if name == "periodic" {
                    return fourier_sum(size, x - y);
                }
                let doubled = [size[0], 2.0 * size[1], size[2]];
                let mirror = Mat3::IDENTITY - 2.0 * Mat3::outer(Vec3::Y, Vec3::Y);
                fourier_sum(doubled, x - y) + fourier_sum(doubled, x - mirror * y) * mirror
            };
            let blocks = positions.map(|x| positions.map(|y| block(x, y).to_rows()));
            // The 9 × 9 matrix, row by row, from its 3 × 3 blocks.
            let expected: Vec<f64> =
                (0..81).map(|e| blocks[e / 27][e % 9 / 3][e / 9 % 3][e % 3]).collect();
            for width in [1.0, 1.6] {
                let rig = Rig::loose_blobs(domain(name, size), positions)
                    .with_wide_grid(tolerance, width);
                let error = relative_error(&rig.blob_mobility(VectorPath::best()), &expected);
                assert!(error < tolerance, "{name} {size:?} {width}: {error:e} at {tolerance:e}");
            }
        }
    }
}

#[test]
fn the_periodic_self_mobility_follows_its_closed_form() {
    for side in [8.0_f64, 13.7, 30.0] {
        let tables = "[[bodies]]\nshape = 'blob'\nposes = [[0.3, -7.1, 0.05, 1, 0, 0, 0]]";
        let overrides = [&format!("domain.size={:?}", [side * A; 3]), "domain.tolerance=1e-8"];
        let found = mobility(&scenario("periodic", tables, &overrides)).mobility;
        let exact = (1.0 - 2.837297479 / side + 4.0 / side.powi(3)) / (6.0 * PI * ETA * A);
        assert!(relative_error(&[0, 1, 2].map(|i| found[i][i]), &[exact; 3]) < 1e-8, "{side}");
    }
}

/// The Stokes solve is symmetric, so M is symmetric to rounding only if averaging is the adjoint of
/// spreading. On so coarse a grid, anything less would leave a difference of the size of its error.
#[test]
fn spreading_and_averaging_are_adjoint() {
    for (name, (nodes, stencil)) in
        BOXES.into_iter().flat_map(|name| [(name, ([7, 4, 9], 4)), (name, ([8, 5, 10], 13))])
    {
        let domain = domain(name, [7.3, 4.2, 9.9]);
        let inside = |p: &Vec3| Vec3::new(9.0 * p.x, (5.0 * p.y).rem_euclid(4.2), 9.0 * p.z);
        let rig = Rig::loose_blobs(domain, normal_vectors(300, 1).iter().map(inside));
        let rig = Rig { grid: Grid::new(domain, 1e-4, Some(nodes), Some(stencil)).ok(), ..rig };
        let f = normal_vectors(300, 2);
        let g = normal_vectors(300, 3);
        for path in VectorPath::available() {
            let mut solver = rig.solver(Method::Iterative(1e-3), path);
            let mut velocities = f.clone();
            let [fg, gf] = [(&f, &g), (&g, &f)].map(|(left, right)| {
                solver.at(&rig.x).apply(right, &mut velocities);
                left.iter().zip(&velocities).map(|(a, &b)| a.dot(b)).sum::<f64>()
            });
            assert!(
                relative_error(&[fg], &[gf]) < 1e-12,
                "{name} {nodes:?} {path:?}: {fg} and {gf}"
            );
        }
    }
}

#[test]
fn normal_mobility_and_normal_noise_vanish_at_the_walls() {
    let positions = [Vec3::new(1.0, 0.0, 2.0), Vec3::new(4.3, 6.5, 0.1), Vec3::new(2.0, 1.5, 2.5)];
    for tolerance in [1e-2, 1e-4] {
        let rig = Rig::loose_blobs(Boundaries::slip_channel([9.0, 6.5, 7.0]), positions)
            .with_grid(tolerance);
        let matrix = rig.blob_mobility(VectorPath::best());
        let mut noise = positions;
        let mut solver = rig.solver(Method::Iterative(1e-3), VectorPath::best());
        solver.at(&rig.x).noise(Draw::Fresh(Key::new(1, 0)), 1.0, &mut noise).unwrap();
        for (row, (entries, noise)) in matrix.chunks(9).zip(flat(&noise)).enumerate() {
            let largest = entries.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
            // An odd stencil has one more node on one side of a blob that is exactly on a cell's face.
            let vanishes = |value: f64| value.abs() < 1e-2 * tolerance;
            // Rows 1 and 4 are the y components of the two blobs that lie on the walls.
            assert_eq!(
                [vanishes(largest), vanishes(noise)],
                [row == 1 || row == 4; 2],
                "{row}: {largest} {noise}"
            );
        }
    }
}

#[test]
fn a_finite_difference_keeps_its_nodes_across_the_edge_of_a_cell() {
    let rig = |x: f64| {
        Rig::loose_blobs(Boundaries::periodic([8.0; 3]), [Vec3::new(x, 1.2, 3.4)]).with_grid(0.1)
    };
    let grid = rig(0.0).grid.unwrap();
    // A place where the stencil jumps by one node.
    let edge = (2.0 + 0.5 * ((grid.stencil() + 1) % 2) as f64) * 8.0 / grid.nodes()[0] as f64;
    let before = rig(edge - 1e-7);
    let after = rig(edge + 1e-7);
    let mut solver = before.solver(Method::Iterative(1e-3), VectorPath::best());
    let mut noise = [[Vec3::ZERO]; 3];
    solver.at(&before.x).noise(Draw::Fresh(Key::new(1, 0)), 1.0, &mut noise[0]).unwrap();
    solver.near(&after.x).noise(Draw::Again, 1.0, &mut noise[1]).unwrap();
    solver.at(&after.x).noise(Draw::Again, 1.0, &mut noise[2]).unwrap();
    let [kept, chosen_anew] = [1, 2].map(|i| (noise[i][0] - noise[0][0]).norm() / 2e-7);
    assert!(kept < 1.0 && chosen_anew > 100.0, "{kept} and {chosen_anew}");
}

#[test]
fn the_preconditioners_block_is_the_limit_of_a_large_box() {
    use multiblob_mobility::Mobility;
    let positions = [0.0, 1e-3, 0.11, 0.12, 1.7].map(|r| r * Vec3::new(0.6, 0.0, 0.8));
    let side = 40.0_f64;
    let mut block = ndarray::Array2::zeros((15, 15));
    let rig = Rig::loose_blobs(Boundaries::periodic([side; 3]), positions).with_grid(1e-6);
    multiblob_fcm::FcmPlan::new(rig.grid.unwrap(), VectorPath::best())
        .build()
        .free_space_block(&positions, block.view_mut());
    for (entry, periodic) in rig.blob_mobility(VectorPath::best()).into_iter().enumerate() {
        let row = entry / 15;
        let column = entry % 15;
        let backflow = if row % 3 == column % 3 { 2.837297479 / (6.0 * PI * side) } else { 0.0 };
        // The next term of the box's correction is of the order of r²/L³.
        assert!(
            row < column || (block[[row, column]] - periodic - backflow).abs() < 1.0 / side.powi(3)
        );
    }
}
