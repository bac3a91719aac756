//! M and its noise, in every domain and on every vector path.

use std::f64::consts::PI;

use multiblob_analysis::Mean;
use multiblob_dense::Cholesky;
use multiblob_fcm::Grid;
use multiblob_lie::{Mat3, Vec3};
use multiblob_mobility::{Draw, Key};
use multiblob_simd::VectorPath;
use multiblob_tests::reference::{
    BOXES, DOMAINS, OPEN_DOMAINS, PERIODIC_BLOBS_ERROR, PERIODIC_WALL, RPY_DOMAINS,
};
use multiblob_tests::rig::{Method, Rig, reference_domain};
use multiblob_tests::{BOUND, relative_error};
use ndarray::Array2;

use crate::blobs::{crowd, flat, normal_vectors, reference_blobs};

#[test]
fn products_match_the_reference() {
    for (domain, path) in DOMAINS
        .into_iter()
        .flat_map(|domain| VectorPath::available().map(move |path| (domain, path)))
    {
        let (rig, expected) = reference_blobs(domain);
        let bound = if domain == PERIODIC_WALL { PERIODIC_BLOBS_ERROR } else { 1e-12 };
        let error = relative_error(&rig.blob_mobility(path), &expected);
        assert!(error < bound, "{domain} {path:?}: {error:e}");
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

/// The 3 × 3 block of M between blobs at `i` and `j`, from the RPY tensor and the wall's correction as they are
/// published, with none of the kernel's rearrangement.
fn published_block(domain: &str, mut i: Vec3, mut j: Vec3) -> Mat3 {
    let wall = domain == "wall";
    let mut scale = 1.0 / (8.0 * PI);
    if wall {
        // A blob that overlaps the wall is slowed, and acts as if it only touched it.
        scale *= i.z.min(1.0) * j.z.min(1.0);
        i.z = i.z.max(1.0);
        j.z = j.z.max(1.0);
    }
    let d = i - j;
    let r = (i - j).norm();
    let (c1, c2) = match r {
        0.0 => (4.0 / 3.0, 0.0),
        ..=2.0 => (4.0 / 3.0 - 3.0 * r / 8.0, 1.0 / (8.0 * r)),
        _ => (1.0 / r + 2.0 / (3.0 * r.powi(3)), r.powi(-3) - 2.0 * r.powi(-5)),
    };
    let mut block = c1 * Mat3::IDENTITY + c2 * Mat3::outer(d, d);
    if wall {
        let image = Vec3 { z: i.z + j.z, ..d };
        let s = 1.0 / image.norm();
        let e = image / image.norm();
        let c = e.z;
        let c2 = e.z * e.z;
        let p = i.z * j.z * s * s;
        let s3 = s.powi(3);
        let s5 = s.powi(5);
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

#[test]
fn tiled_products_match_the_published_formulas_at_every_size() {
    for (domain, count) in OPEN_DOMAINS
        .into_iter()
        .flat_map(|domain| [1, 7, 8, 9, 256, 257, 521, 1100].map(|count| (domain, count)))
    {
        let positions = crowd(count);
        let forces = normal_vectors(count, 3);
        let velocity = |&i: &Vec3| {
            positions.iter().zip(&forces).map(|(&j, &f)| published_block(domain, i, j) * f).sum()
        };
        let expected: Vec<Vec3> = positions.iter().map(velocity).collect();
        let rig = Rig::loose_blobs(reference_domain(domain), positions.clone());
        let mut found = forces.clone();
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
    for domain in RPY_DOMAINS {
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
    // In so small a box, much of the noise is in the modes that need special care: those with a zero or a
    // Nyquist wavenumber.
    let on_grid = |domain, nodes| {
        let rig = Rig::compact(domain);
        Rig { grid: Some(Grid::new(rig.domain, 1e-2, Some(nodes), None).unwrap()), ..rig }
    };
    let rigs = OPEN_DOMAINS
        .map(Rig::reference)
        .into_iter()
        .chain(
            BOXES
                .into_iter()
                .flat_map(|domain| [[6, 4, 6], [7, 5, 5]].map(|nodes| on_grid(domain, nodes))),
        )
        .chain(BOXES.map(|domain| Rig::compact(domain).with_wide_grid(1e-2, 1.5)));
    for (rig, method) in
        rigs.flat_map(|rig| rig.methods(1e-3).map(move |method| (rig.clone(), method)))
    {
        let domain = rig.domain;
        let exact = rig.blob_mobility(VectorPath::best());
        let mut solver = rig.solver(method, VectorPath::best());
        let mut noise = rig.x.positions().to_vec();
        let mut covariance = vec![Mean::default(); exact.len()];
        for step in 0..20_000 {
            solver
                .at(&rig.x)
                .noise(Draw::Fresh(Key::new(1, 0).at_step(step)), 1.0, &mut noise)
                .unwrap();
            let noise = flat(&noise);
            let products = noise.iter().flat_map(|a| noise.iter().map(move |b| a * b));
            for (mean, product) in covariance.iter_mut().zip(products) {
                mean.push(product);
            }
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
