//! The three axes of the lab frame.

use multiblob_lie::Vec3;

/// An axis of the lab frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant is the axis of its name")]
pub enum Axis {
    X,
    Y,
    Z,
}

impl Axis {
    /// The axes in the order of a vector's components.
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// The place of this axis among a vector's components, from 0 to 2.
    #[inline]
    pub fn index(self) -> usize {
        self as usize
    }

    /// The unit vector along this axis.
    #[inline]
    pub fn direction(self) -> Vec3 {
        [Vec3::X, Vec3::Y, Vec3::Z][self.index()]
    }

    /// The component of `vector` along this axis.
    #[inline]
    pub fn of(self, vector: Vec3) -> f64 {
        vector.to_array()[self.index()]
    }

    /// `vector`, with its component along this axis set to `value`.
    #[inline]
    pub fn replace(self, vector: Vec3, value: f64) -> Vec3 {
        let mut components = vector.to_array();
        components[self.index()] = value;
        components.into()
    }
}

/// Prints the axis as `x`, `y` or `z`.
impl std::fmt::Display for Axis {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(["x", "y", "z"][self.index()])
    }
}
