//! A large unbounded product, with its exact velocities at a few of the blobs.

use std::f64::consts::PI;

use anyhow::Result;
use multiblob::Simulation;
use multiblob_lie::Vec3;
use multiblob_mobility::{Key, Purpose};
use rayon::prelude::*;

use crate::boomerangs::{Boomerangs, blob_centres};

/// About this many blobs are the targets at which an error is measured.
const TARGETS: usize = 300;

/// The interaction that a code sums, with a = η = 1.
#[derive(Clone, Copy)]
pub enum Kernel {
    /// The flow of a point force, which leaves out the force on the point itself.
    Stokeslet,
    /// The Rotne-Prager-Yamakawa tensor of blobs.
    Rpy,
}

impl Kernel {
    /// The velocity at the offset `d` from a blob that bears `force`.
    fn velocity(self, d: Vec3, force: Vec3) -> Vec3 {
        let r = d.norm();
        let along = if r > 0.0 { d.dot(force) / (r * r) * d } else { Vec3::ZERO };
        match self {
            Self::Stokeslet if r == 0.0 => Vec3::ZERO,
            Self::Stokeslet => (force + along) / (8.0 * PI * r),
            Self::Rpy if r < 2.0 => (force + r / 32.0 * (3.0 * along - 9.0 * force)) / (6.0 * PI),
            Self::Rpy => {
                (force + along + 2.0 / (3.0 * r * r) * (force - 3.0 * along)) / (8.0 * PI * r)
            }
        }
    }
}

/// Blobs with a random force on each. Lengths are in blob radii.
pub struct Problem {
    pub positions: Vec<Vec3>,
    pub forces: Vec<Vec3>,
    /// The direct sum of Stokeslets at each target.
    stokeslet_sums: Vec<Vec3>,
    /// The direct sum of the RPY tensor at each target.
    rpy_sums: Vec<Vec3>,
}

impl Problem {
    /// The blobs of a system at its starting poses.
    pub fn new(system: &Boomerangs) -> Result<Self> {
        let positions = blob_centres(&Simulation::new(&system.scenario()?, 0)?.poses())?;
        let mut forces = vec![[0.0; 3]; positions.len()];
        Key::new(1, 0).fill_normal(Purpose::Placement, forces.as_flattened_mut());
        let forces: Vec<Vec3> = forces.into_iter().map(Vec3::from).collect();
        let direct_sums = |kernel: Kernel| {
            let sum_at = |&target: &Vec3| {
                let sources = positions.iter().zip(&forces);
                sources.map(|(&source, &force)| kernel.velocity(target - source, force)).sum()
            };
            positions.par_iter().step_by(stride(positions.len())).map(sum_at).collect()
        };
        let stokeslet_sums = direct_sums(Kernel::Stokeslet);
        let rpy_sums = direct_sums(Kernel::Rpy);
        Ok(Self { positions, forces, stokeslet_sums, rpy_sums })
    }

    /// The targets are the blobs whose indices are multiples of this.
    pub fn stride(&self) -> usize {
        stride(self.positions.len())
    }

    /// The L2 norm of the error of the targets' `velocities`, over that of the direct sum.
    pub fn error(&self, kernel: Kernel, velocities: impl ExactSizeIterator<Item = Vec3>) -> f64 {
        let exact = match kernel {
            Kernel::Stokeslet => &self.stokeslet_sums,
            Kernel::Rpy => &self.rpy_sums,
        };
        assert_eq!(velocities.len(), exact.len(), "one velocity for each target");
        let errors = velocities.zip(exact).map(|(found, &exact)| (found - exact).norm_squared());
        (errors.sum::<f64>() / exact.iter().map(|exact| exact.norm_squared()).sum::<f64>()).sqrt()
    }

    /// All positions and then all forces, as little-endian doubles.
    pub fn to_bytes(&self) -> Vec<u8> {
        let vectors = self.positions.iter().chain(&self.forces);
        vectors.flat_map(|vector| vector.to_array()).flat_map(f64::to_le_bytes).collect()
    }
}

fn stride(blobs: usize) -> usize {
    blobs.div_ceil(TARGETS)
}
