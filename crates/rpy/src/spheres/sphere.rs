//! One sphere, as the formulas for a pair need it.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Lanes, Real};

use crate::distances::Points;
use crate::packet::Vectors;

/// A sphere that is clear of any wall, with its lengths in a unit near the largest radius.
#[derive(Clone, Copy)]
pub struct Sphere {
    /// The point at which the tensor is evaluated.
    pub centre: Vec3,
    /// The radius a.
    pub radius: f64,
    /// The factors w for the sphere's rows and columns of translation and of rotation, such that M = w B w for the
    /// blocks B of the pairs.
    pub weights: [f64; 2],
}

impl Sphere {
    /// The three numbers (a, 1/a, a²/3), as a vector so that a packet can hold them.
    pub fn size(self) -> Vec3 {
        Vec3::new(self.radius, self.radius.recip(), self.radius * self.radius / 3.0)
    }
}

/// A sphere in each lane.
#[derive(Clone, Copy)]
pub struct SphereLanes<S: Isa, T: Real> {
    /// The centre, with its rounding error.
    pub centre: Points<S, T>,
    /// The radius a.
    pub radius: Lanes<S, T>,
    /// The inverse radius 1/a.
    pub inverse_radius: Lanes<S, T>,
    /// The coefficient a²/3, which is twice that of the Laplacian in Faxén's law.
    pub faxen: Lanes<S, T>,
}

impl<S: Isa, T: Real> SphereLanes<S, T> {
    /// The spheres at `centre`, with the three numbers of [`Sphere::size`].
    #[inline(always)]
    pub fn new(centre: Points<S, T>, [radius, inverse_radius, faxen]: Vectors<S, T>) -> Self {
        Self { centre, radius, inverse_radius, faxen }
    }

    /// The z of the centre.
    #[inline(always)]
    pub fn height(self) -> Lanes<S, T> {
        self.centre[0][2]
    }
}
