//! An orthonormal basis of a Krylov space.
//!
//! It grows by classical Gram-Schmidt, done twice. That is as stable as modified Gram-Schmidt, and
//! needs only three sums across processes for each new vector when vectors are distributed. Each
//! sum takes one pass over the basis:
//!
//! ```text
//! h₁ = Vᵀ w
//! w ← w − V h₁,   h₂ = Vᵀ w
//! w ← w − V h₂,   ‖w‖
//! ```

use std::ops::Range;

use crate::blocks::{BlockSums, for_each_block};
use crate::operator::Operator;
use crate::outcome::Error;
use crate::vector::{add_scaled, dot, max_abs, norm_from_squares};

/// The orthonormal columns of a matrix V.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    /// The columns of V, and after them any that an earlier use left behind. Each has storage of
    /// its own, so a basis that grows neither moves its columns nor reserves room for more.
    columns: Vec<Vec<f64>>,
    /// The number of columns of V.
    count: usize,
    /// Storage for h₂, the components that rounding leaves after the first subtraction.
    corrections: Vec<f64>,
    sums: BlockSums,
}

impl Basis {
    /// Starts again with the single vector `first / norm`.
    pub fn restart(&mut self, first: &[f64], norm: f64) {
        self.count = 0;
        self.push(first, norm);
    }

    /// Appends `vector / norm`. The vector must already be orthogonal to the basis.
    pub fn push(&mut self, vector: &[f64], norm: f64) {
        if self.count == self.columns.len() {
            self.columns.push(vec![0.0; vector.len()]);
        }
        let column = &mut self.columns[self.count];
        column.resize(vector.len(), 0.0);
        for_each_block(column, |indices, block| {
            for (entry, given) in block.iter_mut().zip(&vector[indices]) {
                *entry = given / norm;
            }
        });
        self.count += 1;
    }

    pub fn newest(&self) -> &[f64] {
        &self.columns[self.count - 1]
    }

    /// Removes from `vector` its components along the basis, and leaves them in `components`.
    /// Returns the norm of what remains, or zero if that is only rounding.
    pub fn orthogonalise(
        &mut self,
        operator: &mut (impl Operator + ?Sized),
        vector: &mut [f64],
        components: &mut Vec<f64>,
    ) -> Result<f64, Error> {
        let Self { columns, count, corrections, sums } = self;
        let columns = &columns[..*count];
        components.resize(columns.len(), 0.0);
        corrections.resize(columns.len(), 0.0);

        // h₁ = Vᵀ w
        sums.find(vector, components, |indices, block, overlaps| {
            write_overlaps(columns, indices, block, overlaps);
        });
        operator.sum_across_parts(components);

        // w ← w − V h₁, and h₂ = Vᵀ w
        sums.find(vector, corrections, |indices, block, overlaps| {
            add_combination(columns, indices.clone(), -1.0, components, block);
            write_overlaps(columns, indices, block, overlaps);
        });
        operator.sum_across_parts(corrections);

        // w ← w − V h₂, and ‖w‖
        let mut own_squares = [0.0];
        sums.find(vector, &mut own_squares, |indices, block, squares| {
            add_combination(columns, indices, -1.0, corrections, block);
            squares[0] = dot(block, block);
        });
        let remainder = norm_from_squares(operator, vector, own_squares[0])?;

        add_scaled(components, 1.0, corrections);
        Ok(if remainder <= f64::EPSILON * max_abs(components) { 0.0 } else { remainder })
    }

    /// Overwrites `result` with Σₖ weightsₖ vₖ, over as many basis vectors vₖ as there are weights.
    pub fn combine(&self, weights: &[f64], result: &mut [f64]) {
        for_each_block(result, |indices, block| {
            block.fill(0.0);
            add_combination(&self.columns, indices, 1.0, weights, block);
        });
    }
}

/// Writes the scalar product of `block` with the entries of each column at the block's `indices`.
fn write_overlaps(
    columns: &[Vec<f64>],
    indices: Range<usize>,
    block: &[f64],
    overlaps: &mut [f64],
) {
    for (overlap, column) in overlaps.iter_mut().zip(columns) {
        *overlap = dot(&column[indices.clone()], block);
    }
}

/// Adds `sign` Σₖ weightsₖ vₖ to `block`, from the entries of the columns vₖ at the block's `indices`.
fn add_combination(
    columns: &[Vec<f64>],
    indices: Range<usize>,
    sign: f64,
    weights: &[f64],
    block: &mut [f64],
) {
    for (weight, column) in weights.iter().zip(columns) {
        add_scaled(block, sign * weight, &column[indices.clone()]);
    }
}
