//! The smallest eigenvalue of a shape's own blob mobility, which limits the error that a near part may have.
//!
//! Blobs that are much closer than their radius make M nearly singular. The plain method stays positive there, whatever its
//! grid. A near part that is cut off does not, and once its error passes the smallest eigenvalues, solves go wrong.

use std::f64::consts::PI;

use multiblob_dense::Cholesky;
use multiblob_lie::Vec3;
use ndarray::Array2;

use crate::free_space;

/// The most crowded blobs of a shape whose surroundings are examined, and the blobs in each such patch.
const PATCHES: usize = 8;
const PATCH_BLOBS: usize = 32;

/// The eigenvalues that are tried, over a lone blob's mobility. Below the last, as in a sheet of blobs that are one radius
/// apart, fast FCM is not safe.
const LADDER: [f64; 7] = [0.32, 0.16, 0.08, 0.04, 0.02, 0.01, 0.005];

/// The highest rung of the ladder that no eigenvalue of a patch of any of these `shapes` is below, if there is one. A whole
/// shape may have eigenvalues that are ten or twenty times smaller.
pub fn softest_mode<'a>(shapes: impl Iterator<Item = &'a [Vec3]>) -> Option<f64> {
    let mut rungs = &LADDER[..];
    for patch in shapes.flat_map(patches) {
        let mut block = Array2::zeros((3 * patch.len(), 3 * patch.len()));
        free_space::assemble(&patch, block.view_mut());
        let is_below_all = |eigenvalue: &f64| {
            let mut shifted = block.clone();
            shifted.diag_mut().map_inplace(|entry| *entry -= eigenvalue / (6.0 * PI));
            Cholesky::new(shifted.view()).is_ok()
        };
        rungs = &rungs[rungs.iter().position(is_below_all)?..];
    }
    Some(rungs[0])
}

/// The blobs around each of the most crowded blobs of a shape. A small shape is its own patch.
fn patches(centres: &[Vec3]) -> Vec<Vec<Vec3>> {
    if centres.len() <= PATCH_BLOBS {
        return vec![centres.to_vec()];
    }
    let crowding = |&centre: &Vec3| {
        let terms = centres.iter().map(|&other| ((other - centre).norm_squared() + 0.01).powi(-2));
        (terms.sum::<f64>(), centre)
    };
    let mut by_crowding: Vec<_> = centres.iter().map(crowding).collect();
    by_crowding.sort_by(|a, b| b.0.total_cmp(&a.0));
    let around = |&(_, centre): &(f64, Vec3)| {
        let mut nearest = centres.to_vec();
        nearest
            .sort_by(|&a, &b| (a - centre).norm_squared().total_cmp(&(b - centre).norm_squared()));
        nearest.truncate(PATCH_BLOBS);
        nearest
    };
    by_crowding[..PATCHES].iter().map(around).collect()
}
