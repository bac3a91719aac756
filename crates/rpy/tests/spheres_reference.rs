//! The mobility of unequal spheres against `tests/reference/spheres-*.json`, which are good to about 1e-8.

use multiblob_lie::Vec3;
use multiblob_rpy::{SphereKernel, Tensor};
use multiblob_simd::VectorPath;
use serde_json::{Value, from_value};

#[test]
fn the_matrix_matches_the_reference_for_separate_overlapping_and_nested_spheres() {
    for (name, tensor) in [("unbounded", Tensor::Unbounded), ("wall", Tensor::AboveWall)] {
        let path =
            format!("{}/../../tests/reference/spheres-{name}.json", env!("CARGO_MANIFEST_DIR"));
        let file: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        let radii: Vec<f64> = from_value(file["radii"].clone()).unwrap();
        let positions: Vec<[f64; 3]> = from_value(file["positions"].clone()).unwrap();
        let positions: Vec<Vec3> = positions.into_iter().map(Vec3::from).collect();
        let expected: Vec<Vec<f64>> = from_value(file["M"].clone()).unwrap();
        let viscosity = file["viscosity"].as_f64().unwrap();

        let mut kernel = SphereKernel::new(tensor, VectorPath::best());
        kernel.bind(&radii, &positions);
        let matrix = kernel.matrix() / viscosity;
        assert_eq!(matrix.nrows(), expected.len());
        for ((i, j), found) in matrix.indexed_iter() {
            let error = (found - expected[i][j]).abs() / (expected[i][i] * expected[j][j]).sqrt();
            assert!(error < 1e-7, "{name}: {error:e} in row {i}, column {j}");
        }
    }
}
