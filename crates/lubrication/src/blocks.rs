//! The 3 × 3 blocks of a resistance matrix that is symmetric about one axis.

use multiblob_lie::{Mat3, Vec3};

/// The unit vector along `direction`. Panics if that has no length, or is not finite.
pub fn unit(direction: Vec3) -> Vec3 {
    let length = direction.norm();
    assert!(length > 0.0 && length.is_finite(), "{direction:?} has no direction");
    direction / length
}

/// The tensor that scales a vector by `along` in the direction of a unit `axis`, and by `across`
/// at right angles to it.
pub fn axisymmetric(axis: Vec3, along: f64, across: f64) -> Mat3 {
    across * Mat3::IDENTITY + (along - across) * Mat3::outer(axis, axis)
}

/// Writes `block` into `matrix`, with its first entry at `row` and `column`.
pub fn place<const N: usize>(matrix: &mut [[f64; N]; N], row: usize, column: usize, block: Mat3) {
    for (line, entries) in matrix[row..].iter_mut().zip(block.to_rows()) {
        line[column..column + 3].copy_from_slice(&entries);
    }
}
