//! The choice of RPY tensor, and how each treats a blob that overlaps the wall.

use multiblob_lie::Vec3;

/// The hydrodynamic radius a of a blob, which is the unit of length.
pub const BLOB_RADIUS: f64 = 1.0;

/// The distance 2a between the centres of two blobs that touch, in blob radii.
pub const CONTACT_DISTANCE: f64 = 2.0 * BLOB_RADIUS;

/// The tensor that gives the mobility between two blobs.
///
/// The wall's tensor holds only for blobs at a height z ≥ a. A lower blob is evaluated at z = a,
/// and its rows and columns of M are multiplied by z/a. That keeps M positive definite (Balboa
/// Usabiaga, Delmotte and Donev, J. Chem. Phys. 146, 2017).
#[derive(Clone, Copy, Debug)]
pub enum Tensor {
    /// The tensor of Rotne, Prager and Yamakawa, for a fluid without boundaries.
    Unbounded,
    /// The unbounded tensor plus Swan and Brady's correction for a no-slip wall at z = 0.
    AboveWall,
}

impl Tensor {
    /// The position at which the tensor is evaluated for a blob at `position`, in blob radii. A
    /// blob that overlaps the wall is lifted until it just touches.
    #[inline]
    pub fn evaluation_point(self, position: Vec3) -> Vec3 {
        match self {
            Self::Unbounded => position,
            Self::AboveWall => Vec3 { z: position.z.max(BLOB_RADIUS), ..position },
        }
    }

    /// The dimensionless factor for the rows and columns of a blob at `position`: z/a if the blob
    /// overlaps the wall, and 1 otherwise.
    #[inline]
    pub fn overlap_factor(self, position: Vec3) -> f64 {
        match self {
            Self::Unbounded => 1.0,
            Self::AboveWall => (position.z / BLOB_RADIUS).min(1.0),
        }
    }
}
