//! M and its noise, in every domain and on every vector path.

use std::f64::consts::PI;

use multiblob_analysis::Mean;
use multiblob_dense::Cholesky;
use multiblob_fcm::Grid;
use multiblob_lie::{Mat3, Vec3};
use multiblob_mobility::{Draw, Key, NoiseSource, Purpose};
use multiblob_simd::VectorPath;
use multiblob_tests::reference::{self, BOXES, DOMAINS, OPEN_DOMAINS};
use multiblob_tests::rig::{Method, Rig, reference_domain};
use multiblob_tests::{A, BOUND, ETA, relative_error};
use ndarray::Array2;

/// The reference blobs, and their M with a = η = 1.
pub fn reference_blobs(domain: &str) -> (Rig, Vec<f64>) {
    let reference::Blobs { positions, mobility } = reference::blobs(domain);
    let rig = Rig::loose_blobs(
        reference_domain(domain),
        positions.into_iter().map(|at| Vec3::from(at) / A),
    );
    (rig, mobility.concat().iter().map(|entry| entry * ETA * A).collect())
}

pub fn normal_vectors(count: usize, seed: u64) -> Vec<Vec3> {
    let mut values = vec![[0.0; 3]; count];
    Key::new(seed, 0)
        .fill_normal(Purpose::Thermal(NoiseSource::WholeMobility), values.as_flattened_mut());
    values.into_iter().map(Vec3::from).collect()
}

pub fn flat(vectors: &[Vec3]) -> Vec<f64> {
    vectors.iter().flat_map(|vector| vector.to_array()).collect()
}

#[test]
fn products_match_the_reference() {
    for (domain, path) in DOMAINS
        .into_iter()
        .flat_map(|domain| VectorPath::available().map(move |path| (domain, path)))
    {
        let (rig, expected) = reference_blobs(domain);
        assert!(relative_error(&rig.blob_mobility(path), &expected) < 1e-12, "{domain} {path:?}");
    }
}

#[test]
fn the_mobility_of_a_crowd_is_symmetric_and_positive_definite() {
    for domain in DOMAINS {
        let inside = |p: Vec3| Vec3::new(0.4 * p.x, 0.05 + (0.4 * p.y).abs(), p.z);
        let rig = Rig::loose_blobs(reference_domain(domain), crowd(43).into_iter().map(inside))
            .with_grid(1e-2);
        let matrix =
            Array2::from_shape_vec((129, 129), rig.blob_mobility(VectorPath::best())).unwrap();
        assert!(
            (&matrix - &matrix.t()).iter().all(|difference| difference.abs() < 1e-15),
            "{domain}"
        );
        assert!(Cholesky::new(matrix.view()).is_ok(), "{domain}");
    }
}

/// The tensors as they are published, with none of the kernel's rearrangement.
fn published_block(wall: bool, mut i: Vec3, mut j: Vec3) -> Mat3 {
    let mut scale = 1.0 / (8.0 * PI);
    if wall {
        scale *= i.z.min(1.0) * j.z.min(1.0);
        (i.z, j.z) = (i.z.max(1.0), j.z.max(1.0));
    }
    let (d, r) = (i - j, (i - j).norm());
    let (c1, c2) = match r {
        0.0 => (4.0 / 3.0, 0.0),
        ..=2.0 => (4.0 / 3.0 - 3.0 * r / 8.0, 1.0 / (8.0 * r)),
        _ => (1.0 / r + 2.0 / (3.0 * r.powi(3)), r.powi(-3) - 2.0 * r.powi(-5)),
    };
    let mut block = c1 * Mat3::IDENTITY + c2 * Mat3::outer(d, d);
    if wall {
        let image = Vec3 { z: i.z + j.z, ..d };
        let (s, e) = (1.0 / image.norm(), image / image.norm());
        let (c, c2, p, s3, s5) = (e.z, e.z * e.z, i.z * j.z * s * s, s.powi(3), s.powi(5));
        let identity =
            (1.0 + 2.0 * p) * s + 2.0 / 3.0 * ((1.0 - 3.0 * c2) * s3 - (1.0 - 5.0 * c2) * s5);
        let ee =
            (1.0 - 6.0 * p) * s - 2.0 * (1.0 - 5.0 * c2) * s3 + 10.0 / 3.0 * (1.0 - 7.0 * c2) * s5;
        let ez = 2.0 * j.z * s * s - 12.0 * p * c * s - 4.0 * c * (1.0 - 5.0 * c2) * s3
            + 20.0 / 3.0 * c * (2.0 - 7.0 * c2) * s5;
        let ze = 2.0 * j.z * s * s - 20.0 / 3.0 * c * s5;
        let zz = 4.0 * (j.z * j.z + c2) * s3 + 4.0 / 3.0 * (2.0 - 15.0 * c2) * s5;
        block = block
            - identity * Mat3::IDENTITY
            - ee * Mat3::outer(e, e)
            - zz * Mat3::outer(Vec3::Z, Vec3::Z)
            + ez * Mat3::outer(e, Vec3::Z)
            + ze * Mat3::outer(Vec3::Z, e);
    }
    scale * block
}

/// Many overlaps, with each other and with the wall.
pub fn crowd(count: usize) -> Vec<Vec3> {
    normal_vectors(count, 2)
        .iter()
        .map(|p| Vec3::new(8.0 * p.x, 8.0 * p.y, 0.05 + 4.0 * p.z.abs()))
        .collect()
}

#[test]
fn tiled_products_match_the_published_formulas_at_every_size() {
    for (domain, count) in OPEN_DOMAINS
        .into_iter()
        .flat_map(|domain| [1, 7, 8, 9, 256, 257, 521, 1100].map(|count| (domain, count)))
    {
        let (positions, forces) = (crowd(count), normal_vectors(count, 3));
        let velocity = |&i: &Vec3| {
            positions
                .iter()
                .zip(&forces)
                .map(|(&j, &f)| published_block(domain == "wall", i, j) * f)
                .sum()
        };
        let expected: Vec<Vec3> = positions.iter().map(velocity).collect();
        let (rig, mut found) =
            (Rig::loose_blobs(reference_domain(domain), positions.clone()), forces.clone());
        for path in VectorPath::available() {
            rig.solver(Method::Iterative(1e-8), path).at(&rig.x).apply(&forces, &mut found);
            assert!(
                relative_error(&flat(&found), &flat(&expected)) < 1e-13,
                "{domain} {count} {path:?}"
            );
        }
    }
}

#[test]
fn the_assembled_matrix_agrees_with_the_products() {
    for domain in OPEN_DOMAINS {
        let rig = Rig::loose_blobs(reference_domain(domain), crowd(43));
        // For loose blobs N is M, here by way of the assembled matrix and its Cholesky factor.
        let translations =
            |row: &Vec<f64>| row.chunks(3).step_by(2).flatten().copied().collect::<Vec<_>>();
        let by_solves: Vec<f64> =
            rig.mobility().chunks(3).step_by(2).flatten().flat_map(translations).collect();
        assert!(
            relative_error(&by_solves, &rig.blob_mobility(VectorPath::best())) < 1e-11,
            "{domain}"
        );
    }
}

#[test]
fn noise_has_the_covariance_m() {
    // In so small a box, the modes that need special care carry much of the noise.
    let on_grid = |domain, nodes| {
        let rig = Rig::compact(domain);
        Rig { grid: Some(Grid::new(rig.domain, 1e-2, Some(nodes), None).unwrap()), ..rig }
    };
    let rigs = OPEN_DOMAINS.map(Rig::reference).into_iter().chain(
        BOXES
            .into_iter()
            .flat_map(|domain| [[6, 4, 6], [7, 5, 5]].map(|nodes| on_grid(domain, nodes))),
    );
    for (rig, method) in
        rigs.flat_map(|rig| rig.methods(1e-3).map(move |method| (rig.clone(), method)))
    {
        let (domain, exact) = (rig.domain, rig.blob_mobility(VectorPath::best()));
        let (mut solver, mut noise) =
            (rig.solver(method, VectorPath::best()), rig.x.positions().to_vec());
        let mut covariance = vec![Mean::default(); exact.len()];
        for step in 0..20_000 {
            solver
                .at(&rig.x)
                .noise(Draw::Fresh(Key::new(1, 0).at_step(step)), 1.0, &mut noise)
                .unwrap();
            let noise = flat(&noise);
            let products = noise.iter().flat_map(|a| noise.iter().map(move |b| a * b));
            covariance.iter_mut().zip(products).for_each(|(mean, product)| mean.push(product));
        }
        let worst = |scale: f64| {
            covariance
                .iter()
                .zip(&exact)
                .map(|(mean, m)| mean.estimate().deviation(scale * m))
                .fold(0.0, f64::max)
        };
        assert!(worst(1.0) < BOUND, "{domain:?} {method:?}: {}", worst(1.0));
        assert!(worst(1.1) > BOUND, "the test must see an error of a tenth");
    }
}
