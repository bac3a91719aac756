//! The product of M with the forces in one precision: packs the blobs, sums over their pairs, and
//! unpacks the velocities.

use multiblob_lie::Vec3;
use multiblob_simd::Real;

use crate::coupling::PairTensor;
use crate::packet::Packet;
use crate::span::Span;
use crate::tensor::BLOB_RADIUS;
use crate::tiles::{Pairs, Tiles};

/// The position of the unused slots in the last packet. They bear no force, so any position at
/// which the blocks are finite will do.
const PADDING_POSITION: Vec3 = Vec3::new(0.0, 0.0, BLOB_RADIUS);

/// The storage for products in the precision `T`, with the blobs in packets.
#[derive(Default)]
pub struct Product<T: Real> {
    /// The centres of the blobs, in blob radii, rounded to `T`.
    pub positions: Vec<Packet<T>>,
    /// Each true centre minus the rounded one, in blob radii. It stays empty in `f64`.
    rounding_errors: Vec<Packet<T>>,
    /// Each blob's force times its weight.
    forces: Vec<Packet<T>>,
    /// Each blob's velocity, before it is multiplied by the blob's weight.
    velocities: Vec<Packet<T>>,
}

impl<T: Real> Product<T> {
    /// Sets the centres of the blobs, in blob radii.
    pub fn bind(&mut self, positions: impl ExactSizeIterator<Item = Vec3> + Clone) {
        Packet::fill(&mut self.positions, positions.clone(), PADDING_POSITION);
        if T::IS_SINGLE {
            let rounding_error =
                |position: Vec3| Vec3::from(position.to_array().map(|c| c - T::of(c).widened()));
            Packet::fill(&mut self.rounding_errors, positions.map(rounding_error), Vec3::ZERO);
        }
    }

    /// Overwrites `velocities` with uᵢ = wᵢ Σⱼ Bᵢⱼ wⱼ Fⱼ, for the `weights` w and the `forces` F.
    /// The blocks B are those of `tensor`, and the sum is over these `pairs`.
    pub fn apply(
        &mut self,
        tensor: impl PairTensor<T>,
        pairs: Pairs,
        tiles: &Tiles,
        weights: &[f64],
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        Packet::fill(
            &mut self.forces,
            forces.iter().zip(weights).map(|(&force, &weight)| weight * force),
            Vec3::ZERO,
        );
        self.velocities.clear();
        self.velocities.resize(self.positions.len(), Packet::default());

        // In f64 the rounding errors are never used, so any slice of the right length will do.
        let rounding_errors = if T::IS_SINGLE { &self.rounding_errors } else { &self.positions };
        let span = &mut Span {
            index: 0,
            positions: &self.positions,
            rounding_errors,
            forces: &self.forces,
            velocities: &mut self.velocities,
        };
        tiles.sum(tensor, pairs, span);

        for (blob, (velocity, &weight)) in velocities.iter_mut().zip(weights).enumerate() {
            *velocity = weight * self.velocities[blob / T::LINE].get(blob % T::LINE);
        }
        // A product that may lack tiles must not pass for a whole one. The sum takes the NaN to every rank, so that the
        // iteration which asked for the product ends on all of them together.
        if tiles.watch.is_stopped() {
            velocities.fill(Vec3::new(f64::NAN, f64::NAN, f64::NAN));
        }
        tiles.ranks.sum(bytemuck::cast_slice_mut(velocities));
    }
}
