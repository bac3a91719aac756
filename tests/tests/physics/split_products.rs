//! The split product against the direct sum, and the properties that a step relies on.

use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, Draw, Key, Mobility, Precision};
use multiblob_rpy::{Kernel, PairwiseRpy, Tensor};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;
use multiblob_split::{SplitPlan, SplitRpy};
use multiblob_tests::split_errors::{Comparison, SYSTEMS, System, split};
use multiblob_watch::Watch;
use rayon::prelude::*;

const DOUBLE: Accuracy =
    Accuracy { tolerance: 1e-6, max_iterations: 100, precision: Precision::Double };
const MIXED: Accuracy = Accuracy { precision: Precision::Mixed, ..DOUBLE };
const TOLERANCES: [f64; 6] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7];
const LAYER: System = SYSTEMS[0];
const COLUMN: System = SYSTEMS[3];
const WITH_FAR_BODY: System = SYSTEMS[5];

/// Forces without a pattern, which differ with the `phase`.
fn forces(blobs: usize, phase: f64) -> Vec<Vec3> {
    let force = |blob: usize| [1.3, 2.9, 4.7].map(|k| (k * (blob * blob) as f64 + phase).sin());
    (0..blobs).map(|blob| force(blob).into()).collect()
}

fn product(mobility: &mut dyn Mobility, positions: &[Vec3]) -> Vec<Vec3> {
    let mut velocities = positions.to_vec();
    mobility.at(positions).apply_rounded(&forces(positions.len(), 0.4), &mut velocities);
    velocities
}

fn direct(tensor: Tensor) -> PairwiseRpy {
    PairwiseRpy::new(Kernel::new(tensor, VectorPath::best()), DOUBLE)
}

fn dot(a: &[Vec3], b: &[Vec3]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| a.dot(b)).sum()
}

fn difference(a: &[Vec3], b: &[Vec3]) -> Vec<Vec3> {
    a.iter().zip(b).map(|(&a, &b)| a - b).collect()
}

fn error(found: &[Vec3], exact: &[Vec3]) -> f64 {
    let error = difference(found, exact);
    (dot(&error, &error) / dot(exact, exact)).sqrt()
}

/// Checks every system in every domain, at the tolerances that `choose` gives for the number of each such case.
fn assert_tolerances_hold(choose: impl Fn(usize) -> Vec<f64> + Sync) {
    let cases: Vec<_> = (SYSTEMS.iter())
        .flat_map(|system| system.tensors().map(|tensor| (system, tensor)))
        .collect();
    let misses = |(case, (system, tensor)): (usize, (&System, Tensor))| {
        let mut comparison = None;
        let miss = |tolerance: f64| {
            let comparison =
                comparison.get_or_insert_with(|| Comparison::new(system.configuration(), tensor));
            let errors = comparison.errors(tolerance, VectorPath::best(), Precision::Double);
            (errors.product.max(errors.bodies) >= tolerance)
                .then(|| format!("{}, {tensor:?}, {tolerance:e}: {errors:?}", system.name))
        };
        choose(case).into_iter().filter_map(miss).collect::<Vec<_>>()
    };
    let misses: Vec<_> = cases.into_par_iter().enumerate().flat_map_iter(misses).collect();
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn products_and_velocities_of_bodies_keep_their_tolerance() {
    // Each system takes one of the two walls that repeat along one axis. Each case takes the default and another tolerance.
    assert_tolerances_hold(|case| match case % 10 {
        4 | 8 => Vec::new(),
        _ => vec![1e-4, [1e-2, 1e-3, 1e-5, 1e-6, 1e-7][(case + case / 5) % 5]],
    });
}

#[test]
#[ignore = "takes minutes"]
fn every_tolerance_holds_on_every_system() {
    assert_tolerances_hold(|_| [&TOLERANCES[..], &[1e-8, 1e-9, 1e-10]].concat());
}

#[test]
fn a_looser_tolerance_would_fail_the_comparison() {
    let mut comparison = Comparison::new(LAYER.configuration(), Tensor::AboveWall);
    let errors = comparison.errors(1e-3, VectorPath::best(), Precision::Double);
    assert!(errors.product > 1e-5 && errors.bodies > 1e-5, "{errors:?}");
}

#[test]
fn vector_paths_and_precisions_agree_to_their_rounding() {
    for system in [LAYER, COLUMN] {
        let x = system.configuration();
        for (tensor, tolerance) in system.tensors().into_iter().zip([1e-2, 1e-6, 1e-4, 1e-3, 1e-5])
        {
            let with = |path, accuracy| {
                product(&mut split(tensor, tolerance, path, accuracy), x.positions())
            };
            let reference = with(VectorPath::best(), DOUBLE);
            for path in VectorPath::available() {
                // From 1e-4 up, the multipliers are rounded to f32, and may differ by that between paths.
                let bound = if tolerance < 1e-4 { 1e-12 } else { 1e-7 };
                for (accuracy, bound) in [(DOUBLE, bound), (MIXED, 5e-6)] {
                    let error = error(&with(path, accuracy), &reference);
                    assert!(error < bound, "{error:e} on {path:?}, {}, {tensor:?}", system.name);
                }
            }
        }
    }
}

#[test]
fn the_product_is_symmetric_far_beyond_its_tolerance() {
    for system in [LAYER, COLUMN, WITH_FAR_BODY] {
        let x = system.configuration();
        let [f, g] = [0.0, 1.0].map(|phase| forces(x.positions().len(), phase));
        for tensor in system.tensors() {
            let mut split = split(tensor, 1e-3, VectorPath::best(), DOUBLE);
            let (mut u, mut v) = (f.clone(), g.clone());
            let here = split.at(x.positions());
            here.apply(&f, &mut u);
            here.apply(&g, &mut v);
            let asymmetry = (dot(&g, &u) - dot(&f, &v)) / dot(&f, &u);
            assert!(asymmetry.abs() < 1e-12, "{asymmetry:e} for {}, {tensor:?}", system.name);
        }
    }
}

#[test]
fn the_bits_depend_neither_on_the_threads_nor_on_earlier_positions() {
    for (system, earlier) in [(LAYER, COLUMN), (COLUMN, LAYER), (WITH_FAR_BODY, LAYER)] {
        let [x, earlier] = [system, earlier].map(|system| system.configuration());
        for tensor in &system.tensors()[..3] {
            for accuracy in [DOUBLE, MIXED] {
                let on = |threads: usize, history: &[&[Vec3]]| {
                    let pool =
                        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                    let mut split = split(*tensor, 1e-3, VectorPath::best(), accuracy);
                    pool.install(|| history.iter().map(|x| product(&mut split, x)).last())
                };
                let after_others = on(3, &[x.positions(), earlier.positions(), x.positions()]);
                assert_eq!(on(1, &[x.positions()]), after_others);
            }
        }
    }
}

#[test]
fn a_finite_difference_has_the_derivative_of_the_direct_sum() {
    const STEP: f64 = 1e-6;
    for system in [LAYER, WITH_FAR_BODY] {
        let x = system.configuration();
        let blobs = x.positions().len();
        let (forces, motion) = (forces(blobs, 0.0), forces(blobs, 2.0));
        let change = |mobility: &mut dyn Mobility| {
            mobility.at(x.positions());
            let [ahead, behind] = [STEP, -STEP].map(|step| {
                let moved: Vec<_> =
                    x.positions().iter().zip(&motion).map(|(&x, &v)| x + step * v).collect();
                let mut velocities = moved.clone();
                mobility.near(&moved).apply(&forces, &mut velocities);
                velocities
            });
            difference(&ahead, &behind)
        };
        for tensor in &system.tensors()[..3] {
            let found = change(&mut split(*tensor, 1e-4, VectorPath::best(), DOUBLE));
            let error = error(&found, &change(&mut direct(*tensor)));
            assert!(error < 1e-3, "{error:e} for {}, {tensor:?}", system.name);
        }
    }
}

#[test]
fn a_short_step_keeps_the_tolerance_without_a_new_layout() {
    let x = LAYER.configuration();
    let blobs = x.positions().len();
    let steps = x.positions().iter().zip(forces(blobs, 2.0));
    let moved: Vec<_> = steps.map(|(&x, step)| x + 0.05 * step).collect();
    for tensor in &LAYER.tensors()[..3] {
        let exact = product(&mut direct(*tensor), &moved);
        let mut split = split(*tensor, 1e-4, VectorPath::best(), MIXED);
        let mut found = product(&mut split, x.positions());
        assert!(error(&found, &exact) > 1e-3, "the step matters");
        split.near(&moved).apply_rounded(&forces(blobs, 0.4), &mut found);
        assert!(error(&found, &exact) < 1e-4, "{:e} for {tensor:?}", error(&found, &exact));
    }
}

#[test]
fn the_coarse_product_is_symmetric_and_keeps_the_error_that_it_declares() {
    let mut offers = 0;
    for (system, tolerance) in SYSTEMS.iter().zip([1e-4, 1e-4, 1e-6].into_iter().cycle()) {
        let x = system.configuration();
        let blobs = x.positions().len();
        let loads = [forces(blobs, 0.0), vec![Vec3::X; blobs], vec![Vec3::Z; blobs]];
        for tensor in &system.tensors()[..4] {
            let mut split = split(*tensor, tolerance, VectorPath::best(), DOUBLE);
            let here = split.at(x.positions());
            let Some(declared) = here.coarse_error() else { continue };
            offers += 1;
            let flows = loads.clone().map(|load| {
                let (mut fine, mut coarse) = (load.clone(), load.clone());
                here.apply(&load, &mut fine);
                here.apply_coarse(&load, &mut coarse);
                let error = error(&coarse, &fine);
                assert!(error > 0.0 && error < declared, "{error:e}: {}, {tensor:?}", system.name);
                coarse
            });
            let mut fine = loads[0].clone();
            here.apply(&loads[0], &mut fine);
            let of_random = error(&flows[0], &fine);
            assert!(
                of_random < multiblob_mobility::RANDOM_SHARE * declared,
                "{of_random:e}: {}",
                system.name
            );
            let asymmetry = dot(&loads[0], &flows[1]) - dot(&loads[1], &flows[0]);
            assert!(asymmetry.abs() < 1e-12 * dot(&loads[1], &flows[1]), "{}", system.name);
        }
    }
    assert!(offers >= 10, "only {offers} cases have a coarse product");
}

/// The direct sum's noise has the covariance M. A noise that is within the tolerance of it for the same W has that too.
#[test]
fn noise_with_coarse_products_is_as_accurate_as_with_fine_ones() {
    const TOLERANCE: f64 = 1e-3;
    let loose = Accuracy { tolerance: TOLERANCE, ..MIXED };
    let key = Key::new(1, 0);
    for system in [LAYER, SYSTEMS[1], WITH_FAR_BODY] {
        let x = system.configuration();
        let noise = |mobility: Box<dyn Mobility>, draw| {
            let mut noise = x.positions().to_vec();
            let mut solver = Solver::new(mobility, loose);
            solver.at(&x).noise(draw, 1.0, &mut noise).unwrap();
            assert_eq!(solver.cost().coarse_products > 0, draw == Draw::Once(key));
            noise
        };
        let tensor = Tensor::AboveWall;
        let split = || Box::new(split(tensor, 1e-4, VectorPath::best(), loose));
        let exact = noise(Box::new(direct(tensor)), Draw::Fresh(key));
        let [coarse, fine] = [Draw::Once(key), Draw::Fresh(key)].map(|draw| noise(split(), draw));
        // The two differ by more than rounding, which shows that some products were coarse.
        let change = error(&coarse, &fine);
        assert!(change > 2e-6 && change < 0.3 * TOLERANCE, "{change:e} for {}", system.name);
        assert!(error(&coarse, &exact) < 2.0 * TOLERANCE, "{}", system.name);
    }
}

#[test]
fn one_far_body_does_not_coarsen_the_grid() {
    let x = LAYER.configuration();
    for tensor in LAYER.tensors() {
        let mut split = split(tensor, 1e-4, VectorPath::best(), DOUBLE);
        split.at(x.positions());
        let without = split.cutoff().unwrap();
        for shift in [Vec3::new(0.0, 0.0, 1e6), Vec3::new(-3e5, 4e5, 0.0)] {
            let far_body = x.positions_of(0).iter().map(|&position| position + shift);
            split.at(&far_body.chain(x.positions().iter().copied()).collect::<Vec<_>>());
            assert!(split.cutoff().unwrap() < 1.5 * without, "{tensor:?}, {shift:?}");
            assert!(split.outliers() < x.positions().len() / 4, "{tensor:?}, {shift:?}");
        }
    }
}

#[test]
fn a_very_tall_column_keeps_the_tolerance_in_mixed_precision() {
    // A twisted string of blobs, which is dense enough for a fine grid.
    let blob = |index: u32| {
        let angle = 2.4 * f64::from(index);
        Vec3::new(3.0 * angle.cos(), 3.0 * angle.sin(), 1.0 + 0.9 * f64::from(index))
    };
    let column: Vec<_> = (0..1500).map(blob).collect();
    for tensor in &COLUMN.tensors()[..3] {
        let [found, exact] = falling(*tensor, &column, 1e-4, MIXED);
        let error = error(&found, &exact);
        assert!(error < 1e-4, "{error:e} for {tensor:?}");
    }
}

/// A square lattice of 10 × 10 blobs that fills a periodic cell. The flow back between them nearly stops their fall.
fn lattice(spacing: f64, height: f64) -> (Tensor, Vec<Vec3>) {
    let site = |site: u32| {
        Vec3::new(spacing * f64::from(site / 10), spacing * f64::from(site % 10), height)
    };
    (Tensor::PeriodicWall { periods: [Some(10.0 * spacing); 2] }, (0..100).map(site).collect())
}

/// The velocities under equal weights, by the split and by the direct sum.
fn falling(
    tensor: Tensor,
    positions: &[Vec3],
    tolerance: f64,
    accuracy: Accuracy,
) -> [Vec<Vec3>; 2] {
    let weights = vec![Vec3::Z; positions.len()];
    let [mut found, mut exact] = [weights.clone(), weights.clone()];
    let mut split = split(tensor, tolerance, VectorPath::best(), accuracy);
    split.at(positions).apply_rounded(&weights, &mut found);
    direct(tensor).at(positions).apply(&weights, &mut exact);
    [found, exact]
}

#[test]
fn errors_do_not_add_up_over_a_dense_falling_layer() {
    let (tensor, positions) = lattice(1.0, 20.0);
    let [found, exact] = falling(tensor, &positions, 1e-4, DOUBLE);
    let error = error(&found, &exact);
    assert!(error < 1e-4, "{error:e}");
}

#[test]
fn a_lattice_that_hardly_falls_keeps_the_tolerance_of_a_free_blob() {
    let free = 1.0 / (6.0 * std::f64::consts::PI);
    for (spacing, height) in [(2.0, 2.0), (2.0, 5.0), (2.5, 20.0), (1.0, 20.0)] {
        let (tensor, positions) = lattice(spacing, height);
        for tolerance in TOLERANCES {
            let [found, exact] = falling(tensor, &positions, tolerance, DOUBLE);
            let worst =
                difference(&found, &exact).iter().map(|error| error.norm()).fold(0.0, f64::max);
            assert!(
                worst < tolerance * free,
                "{worst:e} at {tolerance:e}, {spacing} apart at {height}"
            );
        }
    }
}

#[test]
fn a_few_blobs_in_a_very_tall_and_narrow_cell_go_without_a_grid() {
    let positions: Vec<_> =
        (0..20).map(|blob| Vec3::new(1.0, 2.0, 3.0 + 1e6 * f64::from(blob))).collect();
    let tensor = Tensor::PeriodicWall { periods: [Some(20.0); 2] };
    let mut split = split(tensor, 1e-7, VectorPath::best(), DOUBLE);
    split.at(&positions);
    assert_eq!(split.cutoff(), None);
}

#[test]
fn large_clumps_far_apart_are_no_worse_off_than_with_the_direct_sum() {
    let clump = SYSTEMS[4].configuration();
    let moved = |shift: Vec3| clump.positions().iter().map(move |&position| position + shift);
    let shifts = [Vec3::ZERO, 1e7 * Vec3::X, 1e7 * Vec3::Y];
    let positions: Vec<_> = shifts.into_iter().flat_map(moved).collect();
    for tensor in [Tensor::Unbounded, Tensor::AboveWall] {
        let found = product(&mut split(tensor, 1e-4, VectorPath::best(), MIXED), &positions);
        let error = error(&found, &product(&mut direct(tensor), &positions));
        assert!(error < 1e-4, "{error:e} for {tensor:?}");
    }
}

#[test]
fn the_smallest_systems_and_cells_keep_the_tolerance() {
    let blob = Vec3::new(0.3, -2.0, 0.7);
    let line: Vec<_> = (0..17).map(|index| blob + 1.5 * f64::from(index) * Vec3::Z).collect();
    let far_apart = [blob, Vec3::new(4e8, 0.0, 3.0)];
    let tiny = |periods| Tensor::PeriodicWall { periods };
    let tensors = [
        Tensor::Unbounded,
        Tensor::AboveWall,
        tiny([Some(4.0), Some(9.0)]),
        tiny([None, Some(5.0)]),
    ];
    for tensor in tensors {
        assert!(product(&mut split(tensor, 1e-4, VectorPath::best(), MIXED), &[]).is_empty());
        for positions in [&[blob][..], &[blob, blob], &line, &far_apart] {
            for accuracy in [DOUBLE, MIXED] {
                let found =
                    product(&mut split(tensor, 1e-4, VectorPath::best(), accuracy), positions);
                let error = error(&found, &product(&mut direct(tensor), positions));
                assert!(error < 1e-4, "{error:e} for {positions:?}, {tensor:?}");
            }
        }
    }
}

#[test]
fn a_product_that_is_stopped_is_not_a_number() {
    let watch = Watch::active();
    let plan = SplitPlan {
        tensor: Tensor::AboveWall,
        tolerance: 1e-3,
        path: VectorPath::best(),
        ranks: <_>::default(),
        watch: watch.clone(),
    };
    watch.request_stop();
    let velocities = product(&mut SplitRpy::new(plan, DOUBLE), LAYER.configuration().positions());
    assert!(velocities.iter().all(|velocity| velocity.x.is_nan()));
}
