//! The smallest box around some blobs.

/// A box with its edges along the axes, in blob radii.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub lowest: [f64; 3],
    pub highest: [f64; 3],
}

impl Bounds {
    /// The box around no point at all.
    pub const EMPTY: Self = Self { lowest: [f64::INFINITY; 3], highest: [f64::NEG_INFINITY; 3] };

    pub fn around(points: impl Iterator<Item = [f64; 3]>) -> Self {
        points.fold(Self::EMPTY, Self::including)
    }

    #[inline]
    pub fn including(self, point: [f64; 3]) -> Self {
        self.union(Self { lowest: point, highest: point })
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            lowest: [0, 1, 2].map(|axis| smaller(self.lowest[axis], other.lowest[axis])),
            highest: [0, 1, 2].map(|axis| larger(self.highest[axis], other.highest[axis])),
        }
    }

    pub fn sides(self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.highest[axis] - self.lowest[axis])
    }

    /// The box moved along x and y.
    #[inline(always)]
    pub fn shifted(mut self, shift: [f64; 2]) -> Self {
        for (axis, shift) in shift.into_iter().enumerate() {
            self.lowest[axis] += shift;
            self.highest[axis] += shift;
        }
        self
    }

    /// The square of the shortest distance to the `other` box.
    #[inline(always)]
    pub fn squared_gap(self, other: Self) -> f64 {
        let mut sum = 0.0;
        for axis in 0..3 {
            let above = self.lowest[axis] - other.highest[axis];
            let below = other.lowest[axis] - self.highest[axis];
            let gap = larger(larger(above, below), 0.0);
            sum += gap * gap;
        }
        sum
    }
}

/// The smaller of two numbers. Unlike [`f64::min`], it takes one instruction.
#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The larger of two numbers. Unlike [`f64::max`], it takes one instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
