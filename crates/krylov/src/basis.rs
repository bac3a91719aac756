//! An orthonormal basis, grown by classical Gram-Schmidt done twice. That is as stable as the
//! modified form, and needs three exchanges per vector when vectors are distributed.

use crate::{Error, Operator};

#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    vectors: Vec<f64>,
    length: usize,
    count: usize,
    overlaps: Vec<f64>,
}

impl Basis {
    /// Starts again with the single vector `first / norm`.
    pub fn restart(&mut self, first: &[f64], norm: f64) {
        self.vectors.clear();
        (self.length, self.count) = (first.len(), 0);
        self.push(first, norm);
    }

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
        Ok(if remainder <= f64::EPSILON * largest(components) { 0.0 } else { remainder })
    }

    /// Overwrites `result` with the sum of the leading vectors times `weights`.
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

/// The Euclidean norm over all parts of a vector, safe from overflow and underflow.
pub(crate) fn norm(operator: &mut (impl Operator + ?Sized), vector: &[f64]) -> Result<f64, Error> {
    let mut total = |partial: f64| {
        let mut sum = [partial];
        operator.sum_across_parts(&mut sum);
        sum[0]
    };
    let squared = total(dot(vector, vector));
    if (1e-250..1e250).contains(&squared) {
        return Ok(squared.sqrt());
    }
    let scale = if squared < 1.0 { 1e200 } else { 1e-200 };
    let norm = total(vector.iter().map(|entry| (entry * scale).powi(2)).sum()).sqrt() / scale;
    if norm.is_finite() { Ok(norm) } else { Err(Error::NotFinite) }
}

pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// Eight running sums let the compiler vectorise, and keep the order fixed.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
