//! The small least-squares problem that GMRES solves in each cycle.

use crate::givens::Givens;
use crate::vector::{add_scaled, max_abs};

/// The problem of finding the y that minimises ‖β e₁ − H y‖, for a Hessenberg matrix H that grows
/// column by column.
///
/// Givens rotations keep it in the form ‖g − R y‖, with an upper triangular R. The last entry of g
/// then gives the least residual, without a solve.
#[derive(Clone, Debug, Default)]
pub(crate) struct LeastSquares {
    /// The columns of R down to the diagonal, back to back.
    triangle: Vec<f64>,
    /// Rotation k acts on rows k and k + 1, and removes the subdiagonal entry of column k.
    rotations: Vec<Givens>,
    /// The rotated right-hand side g, which has one more entry than H has columns.
    right_side: Vec<f64>,
}

impl LeastSquares {
    /// Starts again with no columns, and the right-hand side β e₁.
    pub fn restart(&mut self, beta: f64) {
        self.triangle.clear();
        self.rotations.clear();
        self.right_side.clear();
        self.right_side.push(beta);
    }

    /// The number of columns of H.
    pub fn columns(&self) -> usize {
        self.rotations.len()
    }

    /// The least value of ‖β e₁ − H y‖.
    pub fn residual(&self) -> f64 {
        self.right_side[self.columns()].abs()
    }

    /// Appends to H a `column`, which it overwrites, and the `subdiagonal` entry below it.
    ///
    /// Returns false, and appends nothing, if the column depends linearly on the earlier ones.
    pub fn push(&mut self, column: &mut [f64], subdiagonal: f64) -> bool {
        for (k, rotation) in self.rotations.iter().enumerate() {
            rotation.apply(column, k);
        }
        let last = self.columns();
        let pivot = column[last].hypot(subdiagonal);
        if pivot <= 8.0 * f64::EPSILON * max_abs(column) {
            return false;
        }
        let rotation = Givens { cos: column[last] / pivot, sin: subdiagonal / pivot };
        column[last] = pivot;
        self.triangle.extend_from_slice(column);
        self.rotations.push(rotation);
        self.right_side.push(-rotation.sin * self.right_side[last]);
        self.right_side[last] *= rotation.cos;
        true
    }

    /// Finds y by back substitution. That overwrites g, so a restart must follow.
    pub fn solve(&mut self) -> &[f64] {
        let columns = self.columns();
        for k in (0..columns).rev() {
            let column = &self.triangle[k * (k + 1) / 2..][..=k];
            let weight = self.right_side[k] / column[k];
            self.right_side[k] = weight;
            add_scaled(&mut self.right_side[..k], -weight, column);
        }
        &self.right_side[..columns]
    }
}
