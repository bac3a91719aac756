//! Exact Stokes resistances of a sphere at a no-slip wall, and of two spheres, at a viscosity of 1.
//!
//! A resistance R gives the forces and torques that keep the spheres moving in a fluid that is at
//! rest far away, `(F, T) = R (U, Ω)`. Torques are taken about each sphere's centre.
//!
//! The exact solutions are series in bispherical coordinates, which need thousands of terms near
//! contact. So a [`WallTable`] or a [`PairTable`] sums them once, at a few dozen gaps, and then
//! interpolates by one smooth function from [`SMALLEST_GAP`] to infinity.
//!
//! ```
//! use std::f64::consts::PI;
//!
//! use multiblob_lie::Vec3;
//! use multiblob_lubrication::PairTable;
//!
//! let equal_spheres = PairTable::new(1.0);
//! let (radius, gap) = (2.0, 0.2);
//! let matrix = equal_spheres.at(radius, gap).matrix(Vec3::X);
//!
//! // The drag on the first sphere, as both approach each other at unit speed.
//! let drag = matrix[0][0] - matrix[0][6];
//! assert!((drag / (6.0 * PI * radius) - 7.4133).abs() < 1e-4);
//! ```

mod axial;
mod bispherical;
mod blocks;
mod gap_series;
mod pair;
mod spin;
mod transverse;
mod tridiagonal;
mod wall;

pub use gap_series::SMALLEST_GAP;
pub use pair::{LARGEST_RATIO, PairResistance, PairTable};
pub use wall::{WallResistance, WallTable};
