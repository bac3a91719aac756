//! The RPY mobility of spheres of unequal radii, which carry forces and torques.
//!
//! The mobility is the Green's function of the fluid, averaged over the surfaces of both spheres. In every formula
//! the target is sphere i, the source is sphere j, d = rᵢ − rⱼ, and η = 1.

mod assembly;
mod free_space;
mod kernel;
mod pair;
mod product;
mod sphere;
mod spin;
mod tile;
mod wall;

pub use kernel::SphereKernel;
