//! The RPY matrix of spheres with given radii and positions: its product, and its entries.

use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_ranks::Ranks;
use multiblob_simd::VectorPath;
use multiblob_watch::Watch;
use ndarray::Array2;

use super::assembly::assemble;
use super::product::Product;
use super::sphere::Sphere;
use crate::tensor::Tensor;
use crate::tiles::Tiles;

/// The evaluator of the RPY mobility M of spheres with unequal radii, which carry forces and torques.
///
/// M maps each sphere's load `[force, torque]` to its motion `[velocity, angular velocity]`. The viscosity is 1, and
/// radii and positions share any one unit of length. Spheres may overlap, or lie inside each other.
///
/// A sphere of radius a that overlaps the wall is evaluated at z = a, and all six of its rows and columns are
/// multiplied by z/a.
///
/// ```
/// use multiblob_lie::Vec3;
/// use multiblob_mobility::Precision;
/// use multiblob_rpy::{SphereKernel, Tensor};
/// use multiblob_simd::VectorPath;
///
/// // A torque about y rolls a sphere along x.
/// let mut kernel = SphereKernel::new(Tensor::AboveWall, VectorPath::best());
/// kernel.bind(&[0.5], &[Vec3::new(0.0, 0.0, 0.6)]);
/// let mut motions = [[Vec3::ZERO; 2]];
/// kernel.apply(Precision::Double, &[[Vec3::ZERO, Vec3::Y]], &mut motions);
/// let [velocity, angular_velocity] = motions[0];
/// assert!(velocity.x > 0.0 && angular_velocity.y > 0.0);
/// ```
pub struct SphereKernel {
    tensor: Tensor,
    tiles: Tiles,
    /// The spheres that were last bound.
    spheres: Vec<Sphere>,
    /// The spheres in double precision.
    double: Product<f64>,
    /// The spheres in single precision.
    single: Product<f32>,
}

impl SphereKernel {
    /// The kernel of `tensor`, on these vector instructions.
    ///
    /// # Panics
    ///
    /// If the tensor is periodic.
    pub fn new(tensor: Tensor, path: VectorPath) -> Self {
        let is_open = match tensor {
            Tensor::Unbounded | Tensor::AboveWall => true,
            Tensor::PeriodicWall { .. } => false,
        };
        assert!(is_open, "the mobility of spheres has no periodic images");
        Self {
            tensor,
            tiles: Tiles { path, ranks: Ranks::default(), watch: Watch::default() },
            spheres: Vec::new(),
            double: Product::default(),
            single: Product::default(),
        }
    }

    /// Sets the radii and the centres of the spheres, for all later products and matrices.
    ///
    /// # Panics
    ///
    /// If the lengths differ, a radius is not positive and finite, or a centre lies behind the wall.
    pub fn bind(&mut self, radii: &[f64], positions: &[Vec3]) {
        assert_eq!(radii.len(), positions.len(), "one radius per sphere");
        // The blocks hold high powers of lengths, which a unit near the largest radius keeps within the range of `f32`.
        // Dividing by a power of two rounds nothing.
        let unit = radii.iter().copied().fold(0.0, f64::max).log2().floor().exp2();
        self.spheres.clear();
        for (&radius, &position) in radii.iter().zip(positions) {
            assert!(radius > 0.0 && radius.is_finite(), "a radius is positive and finite");
            let mut centre = position;
            if self.tensor.has_wall() && position.z < radius {
                assert!(position.z >= 0.0, "no centre lies behind the wall");
                centre.z = radius;
            }
            // Translation's mobility scales as 1/length, and rotation's as 1/length³.
            let weight = self.tensor.weight(position / radius) / unit.sqrt();
            self.spheres.push(Sphere {
                centre: centre / unit,
                radius: radius / unit,
                weights: [weight, weight / unit],
            });
        }
        self.double.bind(&self.spheres);
        self.single.bind(&self.spheres);
    }

    /// Overwrites `motions` with M `loads`, by a direct sum whose bits do not depend on the number of threads. Mixed
    /// precision evaluates the pairs in `f32`.
    ///
    /// # Panics
    ///
    /// If there is not one load and one motion for each sphere.
    pub fn apply(&mut self, precision: Precision, loads: &[[Vec3; 2]], motions: &mut [[Vec3; 2]]) {
        let Self { tensor, tiles, spheres, double, single } = self;
        assert!(
            loads.len() == spheres.len() && motions.len() == spheres.len(),
            "one load and one motion per sphere"
        );
        match precision {
            Precision::Double => double.apply(*tensor, tiles, spheres, loads, motions),
            Precision::Mixed => single.apply(*tensor, tiles, spheres, loads, motions),
        }
    }

    /// The whole 6n × 6n matrix M, which is symmetric to rounding. Each sphere in turn has three rows for its velocity
    /// and three for its angular velocity.
    pub fn matrix(&self) -> Array2<f64> {
        if self.tensor.has_wall() {
            assemble::<true>(&self.spheres)
        } else {
            assemble::<false>(&self.spheres)
        }
    }
}
