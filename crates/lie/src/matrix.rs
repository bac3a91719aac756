//! 3 × 3 matrices and their algebra.

use std::ops::{Add, Mul, Sub};

use crate::Vec3;

/// A 3 × 3 matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mat3 {
    rows: [Vec3; 3],
}

impl Mat3 {
    /// The zero matrix.
    pub const ZERO: Self = Self { rows: [Vec3::ZERO; 3] };
    /// The identity matrix.
    pub const IDENTITY: Self = Self { rows: [Vec3::X, Vec3::Y, Vec3::Z] };

    /// The matrix with these rows.
    #[inline]
    pub fn from_rows(rows: [impl Into<Vec3>; 3]) -> Self {
        Self { rows: rows.map(Into::into) }
    }

    /// The entries, row by row.
    #[inline]
    pub fn to_rows(self) -> [[f64; 3]; 3] {
        self.rows.map(Vec3::to_array)
    }

    /// The matrix `[u×]`, which maps `v` to `u × v`.
    #[inline]
    pub fn skew(u: Vec3) -> Self {
        Self::from_rows([[0.0, -u.z, u.y], [u.z, 0.0, -u.x], [-u.y, u.x, 0.0]])
    }

    /// The outer product `u vᵀ`.
    #[inline]
    pub fn outer(u: Vec3, v: Vec3) -> Self {
        Self { rows: [u.x * v, u.y * v, u.z * v] }
    }

    /// The transpose.
    #[inline]
    pub fn transpose(self) -> Self {
        let [a, b, c] = self.rows;
        Self::from_rows([[a.x, b.x, c.x], [a.y, b.y, c.y], [a.z, b.z, c.z]])
    }

    /// The sum of the diagonal.
    #[inline]
    pub fn trace(self) -> f64 {
        self.rows[0].x + self.rows[1].y + self.rows[2].z
    }
}

impl Add for Mat3 {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { rows: [0, 1, 2].map(|i| self.rows[i] + other.rows[i]) }
    }
}

impl Sub for Mat3 {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -1.0 * other
    }
}

impl Mul<Mat3> for f64 {
    type Output = Mat3;
    #[inline]
    fn mul(self, matrix: Mat3) -> Mat3 {
        Mat3 { rows: matrix.rows.map(|row| self * row) }
    }
}

impl Mul<Vec3> for Mat3 {
    type Output = Vec3;
    #[inline]
    fn mul(self, v: Vec3) -> Vec3 {
        Vec3::new(self.rows[0].dot(v), self.rows[1].dot(v), self.rows[2].dot(v))
    }
}

impl Mul for Mat3 {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let [a, b, c] = other.rows;
        Self { rows: self.rows.map(|row| row.x * a + row.y * b + row.z * c) }
    }
}
