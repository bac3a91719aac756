//! An orthonormal basis of a Krylov space.
//!
//! It grows by classical Gram-Schmidt, done twice. That is as stable as modified Gram-Schmidt, and
//! needs only three sums across processes for each new vector when vectors are distributed.

use crate::operator::Operator;
use crate::outcome::Error;
use crate::vector::{add_scaled, dot, max_abs, norm};

/// The orthonormal columns of a matrix V.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    /// The columns of V, back to back.
    vectors: Vec<f64>,
    /// The number of entries in each column.
    length: usize,
    /// The number of columns.
    count: usize,
    /// Storage for Vᵀ w, for the vector w in one pass of Gram-Schmidt.
    overlaps: Vec<f64>,
}

impl Basis {
    /// Starts again with the single vector `first / norm`.
    pub fn restart(&mut self, first: &[f64], norm: f64) {
        self.vectors.clear();
        self.length = first.len();
        self.count = 0;
        self.push(first, norm);
    }

    /// Appends `vector / norm`. The vector must already be orthogonal to the basis.
    pub fn push(&mut self, vector: &[f64], norm: f64) {
        self.vectors.extend(vector.iter().map(|entry| entry / norm));
        self.count += 1;
    }

    pub fn newest(&self) -> &[f64] {
        self.vector(self.count - 1)
    }

    /// Removes from `vector` its components along the basis, and leaves them in `components`.
    /// Returns the norm of what remains, or zero if that is only rounding.
    pub fn orthogonalise(
        &mut self,
        operator: &mut (impl Operator + ?Sized),
        vector: &mut [f64],
        components: &mut Vec<f64>,
    ) -> Result<f64, Error> {
        components.clear();
        components.resize(self.count, 0.0);
        self.overlaps.resize(self.count, 0.0);
        for _ in 0..2 {
            for k in 0..self.count {
                self.overlaps[k] = dot(self.vector(k), vector);
            }
            operator.sum_across_parts(&mut self.overlaps);
            for (k, component) in components.iter_mut().enumerate() {
                add_scaled(vector, -self.overlaps[k], self.vector(k));
                *component += self.overlaps[k];
            }
        }
        let remainder = norm(operator, vector)?;
        Ok(if remainder <= f64::EPSILON * max_abs(components) { 0.0 } else { remainder })
    }

    /// Overwrites `result` with Σₖ weightsₖ vₖ, over as many basis vectors vₖ as there are weights.
    pub fn combine(&self, weights: &[f64], result: &mut [f64]) {
        result.fill(0.0);
        for (k, &weight) in weights.iter().enumerate() {
            add_scaled(result, weight, self.vector(k));
        }
    }

    fn vector(&self, k: usize) -> &[f64] {
        &self.vectors[k * self.length..][..self.length]
    }
}
