//! Rotations as unit quaternions, with the exponential map and its inverse.

use std::ops::Mul;

use crate::{Mat3, Vec3};

/// The most that an entry may differ from that of a rotation matrix in
/// [`UnitQuaternion::from_matrix`].
const MATRIX_TOLERANCE: f64 = 1e-6;

/// A rotation, held as a quaternion of length one. `q` and `−q` are the same rotation.
///
/// The rotation by the angle θ about the unit vector n is `q = (cos(θ/2), sin(θ/2) n)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnitQuaternion {
    /// cos(θ/2), for the angle θ.
    scalar: f64,
    /// sin(θ/2) n, for the angle θ and the unit axis n.
    vector: Vec3,
}

impl UnitQuaternion {
    /// No rotation.
    pub const IDENTITY: Self = Self { scalar: 1.0, vector: Vec3::ZERO };

    /// The rotation whose quaternion is `[w, x, y, z]` divided by its length.
    ///
    /// A quaternion that is already of length one within rounding keeps its exact bits, so that
    /// saving and loading does not change it.
    ///
    /// Returns `None` if all components are zero, or if one is not finite.
    pub fn new(components: [f64; 4]) -> Option<Self> {
        let largest = components.iter().fold(0.0, |largest, c| c.abs().max(largest));
        if largest == 0.0 || components.iter().any(|c| !c.is_finite()) {
            return None;
        }
        let given = Self::unchecked(components);
        if (given.norm_squared() - 1.0).abs() <= 8.0 * f64::EPSILON {
            return Some(given);
        }
        // Scaling first keeps the squares from overflowing or underflowing.
        Some(Self::unchecked(components.map(|c| c / largest)).normalised())
    }

    /// The components `[w, x, y, z]`.
    #[inline]
    pub fn to_array(self) -> [f64; 4] {
        [self.scalar, self.vector.x, self.vector.y, self.vector.z]
    }

    /// The rotation by the angle `|u|`, in radians, about `u`.
    ///
    /// The result holds a NaN if `u` is not finite, or if `|u|²` overflows.
    #[inline]
    pub fn exp(u: impl Into<Vec3>) -> Self {
        let u = u.into();
        let squared = u.norm_squared();
        // For small angles, two terms of each Taylor series are exact, and nothing is divided by 0.
        if squared < 1e-8 {
            return Self { scalar: 1.0 - squared / 8.0, vector: (0.5 - squared / 48.0) * u };
        }
        let angle = squared.sqrt();
        let (sin, cos) = (0.5 * angle).sin_cos();
        Self { scalar: cos, vector: (sin / angle) * u }
    }

    /// The shortest rotation vector `u`, with `|u| ≤ π`, for which `exp(u)` is this rotation.
    pub fn log(self) -> Vec3 {
        let sin = self.vector.norm();
        let ratio = if sin < 1e-8 { 1.0 } else { sin.atan2(self.scalar.abs()) / sin };
        (2.0 * ratio).copysign(self.scalar) * self.vector
    }

    /// This rotation followed by a turn by `u` in the fixed frame: `exp(u) * self`. The product is
    /// normalised, so that rounding does not build up over many steps.
    ///
    /// The result holds a NaN if `u` is not finite, or if `|u|²` overflows.
    #[inline]
    #[must_use]
    pub fn turned(self, u: impl Into<Vec3>) -> Self {
        (Self::exp(u) * self).normalised()
    }

    /// The opposite rotation.
    #[inline]
    #[must_use]
    pub fn inverse(self) -> Self {
        Self { scalar: self.scalar, vector: -self.vector }
    }

    /// Rotates a vector. For many vectors, [`to_matrix`](Self::to_matrix) is faster.
    #[inline]
    pub fn rotate(self, v: impl Into<Vec3>) -> Vec3 {
        let v = v.into();
        let twice = 2.0 * self.vector.cross(v);
        v + self.scalar * twice + self.vector.cross(twice)
    }

    /// The rotation matrix.
    #[inline]
    pub fn to_matrix(self) -> Mat3 {
        let [w, x, y, z] = self.to_array();
        Mat3::from_rows([
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y - w * z), 2.0 * (x * z + w * y)],
            [2.0 * (x * y + w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z - w * x)],
            [2.0 * (x * z - w * y), 2.0 * (y * z + w * x), 1.0 - 2.0 * (x * x + y * y)],
        ])
    }

    /// The rotation with this matrix.
    ///
    /// Returns `None` if an entry is not finite, or is more than 1e-6 from that of a rotation
    /// matrix. So a reflection or a scaled rotation gives `None`.
    pub fn from_matrix(matrix: Mat3) -> Option<Self> {
        let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = matrix.to_rows();
        // Each row of the matrix 4 q qᵀ is a multiple of q. The row with the largest diagonal entry
        // is the best conditioned.
        let rows = [
            [1.0 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1.0 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1.0 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1.0 - xx - yy + zz],
        ];
        let best = (0..4).max_by(|&i, &j| rows[i][i].total_cmp(&rows[j][j]))?;
        let rotation = Self::new(rows[best])?;
        let misfit = (rotation.to_matrix() - matrix).to_rows();
        misfit
            .as_flattened()
            .iter()
            .all(|entry| entry.abs() <= MATRIX_TOLERANCE)
            .then_some(rotation)
    }

    /// The rows of the 4 × 3 matrix Ψ with `dq/dt = Ψ Ω`, for an angular velocity Ω in the fixed
    /// frame. A potential U(q) exerts the torque `−Ψᵀ ∂U/∂q`.
    pub fn psi(self) -> [[f64; 3]; 4] {
        let [w, x, y, z] = self.to_array().map(|c| 0.5 * c);
        [[-x, -y, -z], [w, z, -y], [-z, w, x], [y, -x, w]]
    }

    /// A rotation drawn uniformly, by the method of Shoemake (Graphics Gems III, 1992).
    #[cfg(feature = "rand")]
    pub fn random<R: rand::Rng + ?Sized>(rng: &mut R) -> Self {
        use rand::RngExt;
        use std::f64::consts::TAU;

        let [split, first, second]: [f64; 3] = std::array::from_fn(|_| rng.random());
        // The pairs (w, x) and (y, z) lie on two circles whose squared radii add up to one.
        let first_radius = split.sqrt();
        let second_radius = (1.0 - split).sqrt();
        let (first_sin, first_cos) = (TAU * first).sin_cos();
        let (second_sin, second_cos) = (TAU * second).sin_cos();
        Self::unchecked([
            first_radius * first_sin,
            first_radius * first_cos,
            second_radius * second_sin,
            second_radius * second_cos,
        ])
    }

    /// The quaternion with these components, whatever their length.
    fn unchecked([w, x, y, z]: [f64; 4]) -> Self {
        Self { scalar: w, vector: Vec3::new(x, y, z) }
    }

    #[inline]
    fn norm_squared(self) -> f64 {
        self.scalar * self.scalar + self.vector.norm_squared()
    }

    #[inline]
    fn normalised(self) -> Self {
        let norm = self.norm_squared().sqrt();
        Self { scalar: self.scalar / norm, vector: self.vector / norm }
    }
}

impl Default for UnitQuaternion {
    fn default() -> Self {
        Self::IDENTITY
    }
}

/// Hamilton's product: `p * q` rotates by `q`, then by `p`.
impl Mul for UnitQuaternion {
    type Output = Self;
    #[inline]
    fn mul(self, q: Self) -> Self {
        Self {
            scalar: self.scalar * q.scalar - self.vector.dot(q.vector),
            vector: self.scalar * q.vector + q.scalar * self.vector + self.vector.cross(q.vector),
        }
    }
}
