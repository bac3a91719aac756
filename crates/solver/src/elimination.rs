//! The elimination of λ from the mobility problem, given M = L Lᵀ. With Y = L⁻¹ K and y = L⁻¹ w,
//!
//! ```text
//! V = (YᵀY)⁻¹ (F + Yᵀ y),   Lᵀ λ = Y V − y
//! ```
//!
//! K has a column for each motion that moves a blob, and none for the others. That makes the inverse
//! a pseudo-inverse, and drops any load that the blobs cannot carry.

use bytemuck::cast_slice_mut;
use multiblob_dense::{Cholesky, FactorError};
use multiblob_lie::Vec3;
use multiblob_rigid::BodyVector;
use multiblob_watch::Watch;
use ndarray::{aview_mut1, aview1};

/// The columns of Y that are found at once. The work can stop between such batches.
const COLUMNS_PER_BATCH: usize = 1024;

/// Y, and the factor of YᵀY, for one configuration.
#[derive(Default)]
pub struct Elimination {
    /// The columns of Y, back to back.
    columns: Vec<f64>,
    /// The factor of YᵀY = Kᵀ M⁻¹ K, the resistance matrix of the modes.
    resistance: Cholesky,
    watch: Watch,
}

/// A column of K: one motion of one body.
pub struct Mode<'a> {
    pub motion: BodyVector,
    /// The number of the body's first blob.
    pub first_blob: usize,
    /// The body's blob centres, from its centroid.
    pub arms: &'a [Vec3],
}

impl Elimination {
    /// An empty elimination, whose work `watch` can stop.
    pub fn watched_by(watch: Watch) -> Self {
        Self { columns: Vec::new(), resistance: Cholesky::watched_by(watch.clone()), watch }
    }

    /// Finds Y and factorises YᵀY, from the `factor` L of this many blobs and the columns of K.
    pub fn rebuild<'a>(
        &mut self,
        factor: &Cholesky,
        blobs: usize,
        modes: impl Iterator<Item = Mode<'a>>,
    ) -> Result<(), FactorError> {
        let size = 3 * blobs;
        self.columns.clear();
        for Mode { motion, first_blob, arms } in modes {
            let start = self.columns.len();
            self.columns.resize(start + size, 0.0);
            let column: &mut [Vec3] = cast_slice_mut(&mut self.columns[start..]);
            for (entry, &arm) in column[first_blob..].iter_mut().zip(arms) {
                *entry = motion.velocity_at(arm);
            }
        }
        if self.columns.is_empty() {
            return Ok(());
        }
        for batch in self.columns.chunks_mut(COLUMNS_PER_BATCH * size) {
            self.watch.check()?;
            factor.solve_lower(batch);
        }

        let columns = || self.columns.chunks_exact(size).map(aview1).enumerate();
        self.resistance.refactorise(columns().len(), |mut gram| {
            // After a request to stop, the factorisation fails without reading the matrix.
            for (j, right) in columns().take_while(|_| !self.watch.is_stopped()) {
                for (i, left) in columns().skip(j) {
                    gram[[i, j]] = left.dot(&right);
                }
            }
        })
    }

    /// Turns `weights` from F into V, both by mode, and `whitened` from y into Lᵀ λ.
    pub fn solve(&self, whitened: &mut [f64], weights: &mut [f64]) {
        let columns = self.columns.chunks_exact(whitened.len()).map(aview1);
        for (weight, column) in weights.iter_mut().zip(columns.clone()) {
            *weight += column.dot(&aview1(whitened));
        }
        if !weights.is_empty() {
            self.resistance.solve(weights);
        }
        for entry in whitened.iter_mut() {
            *entry = -*entry;
        }
        for (&weight, column) in weights.iter().zip(columns) {
            aview_mut1(whitened).scaled_add(weight, &column);
        }
    }
}
