//! The choice of RPY tensor, and how each treats a blob that overlaps the wall.

use std::f64::consts::PI;

use multiblob_lie::Vec3;

/// The hydrodynamic radius a of a blob, which is the unit of length.
pub const BLOB_RADIUS: f64 = 1.0;

/// The distance 2a between the centres of two blobs that touch, in blob radii.
pub const CONTACT_DISTANCE: f64 = 2.0 * BLOB_RADIUS;

/// The shortest period along a wall, in blob radii. With it, a blob can overlap only the nearest image of another.
pub const MIN_PERIOD: f64 = 2.0 * CONTACT_DISTANCE;

/// The time of the direct sum at a periodic wall, with all images, over that at an open wall in mixed precision.
pub const IMAGE_SUM_COST: f64 = 250.0;

/// The tensor that gives the mobility between two blobs.
///
/// The wall's tensor holds only for blobs at a height z ≥ a. A lower blob is evaluated at z = a,
/// and its rows and columns of M are multiplied by z/a. That keeps M positive definite (Balboa
/// Usabiaga, Delmotte and Donev, J. Chem. Phys. 146, 2017).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tensor {
    /// The tensor of Rotne, Prager and Yamakawa, for a fluid without boundaries.
    Unbounded,
    /// The unbounded tensor plus Swan and Brady's correction for a no-slip wall at z = 0.
    AboveWall,
    /// The tensor above a wall, summed over all images of a cell that repeats along the wall.
    PeriodicWall {
        /// The periods along x and y, in blob radii. At least one axis repeats, and no period is under [`MIN_PERIOD`].
        periods: [Option<f64>; 2],
    },
}

impl Tensor {
    /// Whether there is a wall at z = 0.
    #[inline]
    pub fn has_wall(self) -> bool {
        match self {
            Self::Unbounded => false,
            Self::AboveWall | Self::PeriodicWall { .. } => true,
        }
    }

    /// For each axis, the distance after which the fluid repeats, in blob radii.
    #[inline]
    pub fn periods(self) -> [Option<f64>; 3] {
        match self {
            Self::Unbounded | Self::AboveWall => [None; 3],
            Self::PeriodicWall { periods: [x, y] } => [x, y, None],
        }
    }

    /// The position at which the tensor is evaluated for a blob at `position`, in blob radii. A
    /// blob that overlaps the wall is lifted until it just touches.
    #[inline]
    pub fn evaluation_point(self, position: Vec3) -> Vec3 {
        match self {
            Self::Unbounded => position,
            Self::AboveWall | Self::PeriodicWall { .. } => {
                Vec3 { z: position.z.max(BLOB_RADIUS), ..position }
            }
        }
    }

    /// The factor w of a blob at `position`, such that M = w B w for the blocks B of 8π times the tensor.
    #[inline]
    pub fn weight(self, position: Vec3) -> f64 {
        (8.0 * PI).sqrt().recip() * self.overlap_factor(position)
    }

    /// The dimensionless factor for the rows and columns of a blob at `position`: z/a if the blob
    /// overlaps the wall, and 1 otherwise.
    #[inline]
    pub fn overlap_factor(self, position: Vec3) -> f64 {
        match self {
            Self::Unbounded => 1.0,
            Self::AboveWall | Self::PeriodicWall { .. } => (position.z / BLOB_RADIUS).min(1.0),
        }
    }
}
