//! Givens rotations, which mix two neighbouring entries of a vector.

/// The plane rotation `[[cos, sin], [−sin, cos]]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Givens {
    pub cos: f64,
    pub sin: f64,
}

impl Givens {
    pub const IDENTITY: Self = Self { cos: 1.0, sin: 0.0 };

    #[inline]
    pub fn inverse(self) -> Self {
        Self { cos: self.cos, sin: -self.sin }
    }

    /// Rotates entries k and k + 1 of `vector`.
    #[inline]
    pub fn apply(self, vector: &mut [f64], k: usize) {
        let upper = vector[k];
        let lower = vector[k + 1];
        vector[k] = self.cos * upper + self.sin * lower;
        vector[k + 1] = self.cos * lower - self.sin * upper;
    }
}
